"""How much of the noise-free bias is removed where noise goes through a function, and at what cost.

Run `python -m benchmarks.function_bias`.
"""

from __future__ import annotations

import re

import numpy as np

import narmaxc
from narmaxc._analysis.reports import aligned

SAMPLES, RUNS, INPUTS = 500, 100_000, 8
# y[k] - e[k], with a for y[k-1] and b for y[k-2]; and the standard deviations of e and of a white, normal u.
MODELS = (
    ("a/(1 + a^2) + u^3", 0.3, 0.6),
    ("1.2*a - 0.7*b + 0.3*tanh(2*a) + 0.3*u", 0.15, 1),
    ("1.8*a - 0.85*b - 0.2*sin(a) + 0.1*u", 0.05, 1),
    ("a - 0.2*sqrt(max(a, 0)) + 0.3 + 0.1*u", 0.15, 1),
    ("a*b*(a + 2.5)/(1 + a^2 + b^2) + u", 0.2, 0.8),
    ("0.9*a + 0.3*clip(u - 2*a, -0.5, 0.5)", 0.1, 1),
    ("0.9*a - 0.2*a*abs(a) + 0.5*u", 0.3, 1),
    ("0.8*a - 0.2*sign(a) + 0.3*u", 0.15, 1),
)


def _model(right_side: str, noise: float) -> narmaxc.Model:
    signals = {"a": "y[k-1]", "b": "y[k-2]", "u": "u[k]"}
    text = re.sub(r"\b[abu]\b", lambda name: signals[name.group()], right_side)
    return narmaxc.parse(f"y[k] = {text} + e[k]; e ~ Normal(0, {noise})")


def main() -> None:
    table = [["y[k] - e[k]", "l-stable 1", "ops", "gaussian 0", "by input", "ops"]]
    for right_side, noise, level in MODELS:
        model = _model(right_side, noise)
        simulators = [narmaxc.compile(model, method) for method in ("noise-free", "l-stable", "gaussian")]
        squares = []
        for seed in range(INPUTS):
            u = np.random.default_rng(seed).normal(0, level, SAMPLES)
            mean = narmaxc.monte_carlo(model, u, runs=RUNS, seed=seed).mean
            squares.append([np.mean((simulator.simulate(u) - mean) ** 2) for simulator in simulators])
        bias, stable, gaussian = np.sqrt(np.mean(squares, axis=0))
        by_input = [1 - np.sqrt(row[2] / row[0]) for row in squares]
        table.append(
            [
                right_side,
                f"{1 - stable / bias:.0%}",
                str(simulators[1].ops),
                f"{1 - gaussian / bias:.0%}",
                f"{min(by_input):.0%} to {max(by_input):.0%}",
                str(simulators[2].ops),
            ]
        )
    print(aligned(table))


if __name__ == "__main__":
    main()
