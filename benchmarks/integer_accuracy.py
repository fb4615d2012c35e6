"""The error of int32 and of float32 against float64, on the example models.

    python -m benchmarks.integer_accuracy

It prints the table of docs/fixed-point.md.
"""

from __future__ import annotations

import numpy as np

import narmaxc

from .counting import example_inputs
from .measure import example

METHODS = ("noise-free", "l-stable", "gaussian")


def errors(model: narmaxc.Model, method: str, u: np.ndarray) -> list[float]:
    """The RMS error over the standard deviation, of the worst output. The ranges come from `u` backwards."""
    exact, other = narmaxc.compile(model, method), np.concatenate([u[::-1], u[::-1]])
    truth, found = exact.simulate(u), []
    for dtype in ("int32", "float32"):
        simulator = narmaxc.compile(model, method, dtype=dtype, data=(other, exact.simulate(other)))
        error = simulator.simulate(u) - truth
        found.append(float(np.max(np.sqrt(np.mean(error**2, axis=0)) / truth.std(axis=0))))
    return found


def main() -> None:
    print(f"| Model | {' | '.join(f'`{method}`' for method in METHODS)} |\n|---|" + "--:|" * len(METHODS))
    for name, u in example_inputs().items():
        pairs = (errors(example(name), method, np.concatenate([u] * 5)) for method in METHODS)
        cells = ("{:.0e} ({:.0e})".format(*pair).replace("e-0", "e-") for pair in pairs)
        print(f"| `{name}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
