"""How much a linear plant amplifies its inputs, and a disturbance of its equations."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .frequencies import Array, Complex, Grid
from .poles import Loop
from .system import Matrix, independent_parts

# A loop that is not stable is damped until it forgets in this many samples, which makes its gains finite.
_HORIZON = 1e5
# The most values of the matrices A and B, over all frequencies, that a model may cost.
_MOST_VALUES = 1_500_000
# An angle costs at least as much as this many of those values.
_VALUES_AN_ANGLE = 10


class Gains(NamedTuple):
    """Matrices with a row for each output."""

    peak: Array  # the largest magnitude of 1/A over frequency
    noise: Array  # its mean square, which by Parseval's theorem is the impulse response's sum of squares
    inputs: Array  # the largest magnitude of B/A


def gains(a: Matrix, b: Matrix, inputs: Sequence[str], loops: Sequence[Loop]) -> Gains:
    """The gains of A(q) y = B(q) u, whose loops are given. A gain that overflows is infinite."""
    output_index = {name: position for position, name in enumerate(a)}
    input_index = {name: position for position, name in enumerate(inputs)}
    result = Gains(np.zeros((len(a), len(a))), np.zeros((len(a), len(a))), np.zeros((len(a), len(inputs))))
    for part in map(set, independent_parts(a)):
        own_loops = [loop for loop in loops if loop.outputs[0] in part]
        own_inputs = sorted({name for output in part for name in b[output]})
        found = _gains_of_part(a, b, own_inputs, own_loops)

        rows = np.array([output_index[name] for loop in own_loops for name in loop.outputs])
        input_columns = np.array([input_index[name] for name in own_inputs], dtype=int)
        for whole, block, columns in zip(result, found, (rows, rows, input_columns), strict=True):
            whole[rows[:, None], columns] = np.where(np.isnan(block), math.inf, block)
    return result


def _gains_of_part(a: Matrix, b: Matrix, inputs: list[str], loops: list[Loop]) -> Gains:
    # In the order of its loops A is block triangular, so inverting it keeps its zeros exact.
    dampings = {name: _damping(loop) for loop in loops for name in loop.outputs}
    outputs = list(dampings)
    longest_lag = max(max(taps) for m in (a, b) for name in outputs for taps in m[name].values())
    allowed_values = _MOST_VALUES * len(outputs) // len(a)
    most_angles = allowed_values // (len(outputs) * (len(outputs) + len(inputs)) + _VALUES_AN_ANGLE)
    grid = Grid([pair for loop in loops for pair in _resonances(loop)], longest_lag, most_angles)

    a_values = _on_grid(a, outputs, dampings, grid)
    try:
        inverse = 1 / a_values if len(outputs) == 1 else np.linalg.inv(a_values)
    except np.linalg.LinAlgError:
        inverse = np.full_like(a_values, math.nan)
    magnitudes = np.abs(inverse)
    mean_squares = np.einsum("k,kij->ij", grid.weights(), magnitudes**2)
    from_inputs = np.abs(inverse @ _on_grid(b, inputs, dampings, grid))
    return Gains(magnitudes.max(axis=0), mean_squares, from_inputs.max(axis=0))


def _damping(loop: Loop) -> float:
    return 0.0 if loop.rate < 0 else loop.rate + 1 / _HORIZON


def _resonances(loop: Loop) -> list[tuple[float, float]]:
    """The angle and half-width of each pole's peak. Of unknown poles, the slowest is taken as real."""
    damping = _damping(loop)
    if loop.poles is None:
        pairs = [(0.0, damping - loop.rate)]
    else:
        upper = loop.poles[loop.poles.imag >= 0]
        widths = damping - np.log(np.abs(upper))
        pairs = list(zip(np.abs(np.angle(upper)).tolist(), widths.tolist(), strict=True))
    return [(angle, width) for angle, width in pairs if width > 0]


def _on_grid(matrix: Matrix, columns: list[str], dampings: Mapping[str, float], grid: Grid) -> Complex:
    """The matrix at each angle. Its rows are the outputs in `dampings`, each damped as its own loop is."""
    index = {name: position for position, name in enumerate(columns)}
    values = np.zeros((len(grid.angles), len(dampings), len(columns)), np.complex128)
    for row, (output, damping) in enumerate(dampings.items()):
        if entries := matrix[output]:
            values[:, row, [index[name] for name in entries]] = grid.values(list(entries.values()), damping)
    return values
