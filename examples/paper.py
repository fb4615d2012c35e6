"""Tables I and II and the two figures of Khandelwal, Schoukens and Tóth (2018).

Run `python examples/paper.py [FOLDER]`. The figures need Matplotlib.
"""

import argparse
import sys
from pathlib import Path

import numpy as np

import narmaxc

try:
    from matplotlib.figure import Figure
except ImportError:
    sys.exit("This example needs matplotlib. With the same Python, run: python -m pip install matplotlib")

MODELS = Path(__file__).parent / "models"
SAMPLES, TRANSIENT = 3000, 5
# The paper's y^(3) drops E[y[k-2]^4] without expanding it, so no method at any depth gives it.
THIRD = "y[k] = u[k] - 0.1*u[k-1]^2 - 0.1 + 0.02*u[k-1]*(u[k-2]^2 + 1)"
Row = tuple[str, narmaxc.Simulator, tuple[float, float]]  # with the paper's two figures
random = np.random.default_rng(0)


def noisy_periods(equation: str, u: np.ndarray, periods: int) -> np.ndarray:
    """The system's output, a row a period. Its noise is a second input, so narmaxc simulates it too."""
    system = narmaxc.compile(narmaxc.parse(f"input u, w\n{equation}"), "noise-free")
    while True:
        inputs = np.column_stack([np.tile(u, periods), random.normal(size=periods * SAMPLES)])
        try:
            return system.simulate(inputs).reshape(periods, SAMPLES)[TRANSIENT:]
        except narmaxc.DivergenceError as error:
            print(
                f"(The system escaped at sample {error.index:,}, as it does now and then. Drawing new noise.)"
            )


def table(title: str, u: np.ndarray, outputs: np.ndarray, rows: list[Row]) -> dict[str, np.ndarray]:
    """Print each simulator's errors beside the paper's, and return its periodic response."""
    print(f"\n{title}\n{'':34}{'RMS from the mean':>20}{'RMS from a period':>22}")
    print(f"{'':34}{'here':>11}{'paper':>9}{'here':>13}{'paper':>9}")
    responses = {}
    for label, simulator, printed in rows:
        y = responses[label] = simulator.simulate(np.tile(u, 2))[SAMPLES:]
        from_mean = np.sqrt(np.mean((outputs.mean(axis=0) - y) ** 2))
        from_periods = np.sqrt(np.mean((outputs - y) ** 2, axis=1)).mean()
        print(f"{label:34}{from_mean:11.4f}{printed[0]:9.4f}{from_periods:13.4f}{printed[1]:9.4f}")
    return responses


def example_1() -> Figure:
    model, u = narmaxc.load(MODELS / "offset.narmax"), 3 + random.normal(size=SAMPLES)
    outputs = noisy_periods("y[k] = u[k] + w[k-1]^2 + w[k]", u, 1024)
    rows = [
        ("y_s    l-approx, exact", narmaxc.compile(model, "l-approx"), (0.0544, 1.7305)),
        ("y_s'   noise-free", narmaxc.compile(model, "noise-free"), (1.0001, 1.9976)),
    ]
    exact, noise_free = table("Table I: Example 1, 1024 periods", u, outputs, rows).values()
    figure = Figure((10, 3.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(outputs[:20, :50].T, color="gold", linewidth=0.5)[0].set_label("noisy periods")
    left.plot(outputs.mean(axis=0)[:50], "k", label="their mean")
    left.plot(exact[:50], "--", color="tab:blue", label="simulation model")
    left.plot(noise_free[:50], ":", color="tab:red", label="noise set to zero")
    left.set(xlabel="sample", ylabel="y", title="Example 1")
    left.legend(ncols=2)
    right.hist(outputs.mean(axis=0) - exact, bins=50)
    right.set(xlabel="mean of the periods less the simulation model", ylabel="samples")
    return figure


def example_2() -> Figure:
    model, u = narmaxc.load(MODELS / "quadratic.narmax"), random.normal(size=SAMPLES)
    # The paper does not state the number of periods. This one gives its figures.
    outputs = noisy_periods("y[k] = u[k] - 0.1*y[k-1]^2 + w[k]", u, 2048)
    rows = [
        ("y^(1)  noise-free", narmaxc.compile(model, "noise-free"), (0.1165, 1.0407)),
        ("y^(2)  truncated at depth 1", narmaxc.compile(model, "truncated", 1), (0.0618, 1.036)),
        ("y^(3)  written out as a model", narmaxc.compile(narmaxc.parse(THIRD)), (0.0360, 1.0348)),
        ("y^(4)  l-approx at depth 1", narmaxc.compile(model, "l-approx", 1), (0.0348, 1.0348)),
    ]
    responses = table("Table II: Example 2, 2048 periods", u, outputs, rows)
    figure = Figure((10, 6), layout="constrained")
    figure.supxlabel("Example 2: mean of the periods less the simulation model")
    for axes, (label, y) in zip(figure.subplots(2, 2, sharex=True).flat, responses.items(), strict=True):
        axes.hist(outputs.mean(axis=0) - y, bins=np.linspace(-0.3, 0.3, 81))
        axes.axvline(0, color="k", linewidth=0.8)
        axes.set(title=label, ylabel="samples")
    return figure


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", nargs="?", type=Path, default=Path(), help="where the figures go")
folder = parser.parse_args().folder
folder.mkdir(parents=True, exist_ok=True)
for name, figure in (("figure1.png", example_1()), ("figure2.png", example_2())):
    figure.savefig(folder / name, dpi=120)
print(f"\nWrote figure1.png and figure2.png in {folder.resolve()}")
