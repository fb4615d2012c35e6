"""The paper's point, for fitting: only a corrected simulator finds a noisy plant's true coefficients.

The data is the mean of many noisy runs of `duffing`, so it holds no noise to speak of, but all of the noise's
effect on the mean. Run `python examples/unbiased_fit.py`.
"""

from pathlib import Path

import numpy as np

import narmaxc

ROUGH = """
y[k] = 1.4*y[k-1] - 0.85*y[k-2] - 0.01*y[k-1]^3 + 0.3*u[k-1] + e[k]
e ~ Normal(0, 0.1)
"""

plant = narmaxc.load(Path(__file__).parent / "models" / "duffing.narmax")
u = 0.5 * np.random.default_rng(0).normal(size=2000)
mean = narmaxc.monte_carlo(plant, u, runs=50_000).mean
fits = {name: narmaxc.fit(narmaxc.parse(ROUGH), u, mean, method=name) for name in ("noise-free", "gaussian")}

print(f"{'':12}" + "".join(f"{term:>11}" for term in fits["gaussian"].params) + f"{'RMS error':>11}")
print(f"{'true':12}" + "".join(f"{value:11.4f}" for value in (1.5, -0.9, -0.02, 0.4)))
for name, fit in fits.items():
    print(
        f"{name:12}" + "".join(f"{value:11.4f}" for value in (*fit.params.values(), fit.after.held_out["y"]))
    )
