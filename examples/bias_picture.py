"""The README's picture: what setting the noise to zero costs, and what each correction gives back.

Run `python examples/bias_picture.py [OUT.png]`. It needs Matplotlib.
"""

import sys
from pathlib import Path

import numpy as np

import narmaxc

try:
    from matplotlib.figure import Figure
except ImportError:
    sys.exit("This example needs matplotlib. With the same Python, run: python -m pip install matplotlib")

model = narmaxc.load(Path(__file__).parent / "models" / "duffing.narmax")
u = 0.5 * np.random.default_rng(3).normal(size=200)
truth = narmaxc.monte_carlo(model, u, runs=1_000_000).mean
mean, std = narmaxc.compile(model, "gaussian").simulate(u, return_std=True)

figure = Figure((9, 4.4), layout="constrained")
top, bottom = figure.subplots(2, 1, sharex=True)
top.fill_between(
    range(len(u)), mean - 1.96 * std, mean + 1.96 * std, alpha=0.25, linewidth=0, label="gaussian's 95% band"
)
top.plot(truth, "k", linewidth=1, label="mean of a million noisy runs")
top.set(ylabel="y", xmargin=0)
for method, colour in (("noise-free", "tab:red"), ("l-stable", "tab:orange"), ("gaussian", "tab:blue")):
    simulator = narmaxc.compile(model, method)
    bias = simulator.simulate(u) - truth
    label = f"{method}: {np.sqrt(np.mean(bias**2)):.2g} RMS, {simulator.ops} ops"
    bottom.plot(bias, "--" if method == "l-stable" else "-", color=colour, linewidth=1.2, label=label)
bottom.set(xlabel="sample", ylabel="distance from that mean")
for axes in (top, bottom):
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, fontsize=9, borderaxespad=0)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "bias.png", dpi=110)
