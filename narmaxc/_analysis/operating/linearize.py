"""The state-space model of small deviations from an operating point."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._base import limits
from ..._base.errors import NarmaxError, warn
from ..._driver.steady.choice import chosen
from ..._driver.steady.equilibria import find
from ..._driver.steady.local import STABLE, Local
from ..._driver.steady.setting import Setting, as_sample, assigned, values_by_name
from ..._model.model import Model
from ..._plant.domain import has_value
from ..._plant.equilibria.search import is_near
from ..._plant.frequencies import Array, Complex
from ..._plant.point import Point
from ..._plant.steady import steady_state
from ..reports import Part, Reported
from .report import Block

# Outputs count as an equilibrium if they are within this share of one.
_NEAR = 1e-8


@dataclass(frozen=True, eq=False)
class Linearization(Reported):
    """What `linearize` returns: `x[k+1] = A x[k] + B du[k]` and `dy[k] = C x[k] + D du[k]`.

    `du` and `dy` are the deviations from `u` and `y`. Each matrix has two axes, even with no input or no
    state.

    Attributes:
        A: The state matrix.
        B: The input matrix.
        C: The output matrix.
        D: The direct feedthrough.
        poles: The eigenvalues of `A`, largest first.
        gain: The steady gain, with a row for each output and a column for each input.
        u: The inputs at the operating point.
        y: The outputs there.
        stability: "stable", "marginal", "unstable" or "unknown".
        stable: Whether `stability` is "stable".
    """

    A: Array
    B: Array
    C: Array
    D: Array
    poles: Complex
    gain: Array
    u: Any
    y: Any
    stability: str
    _heading: str = field(repr=False)
    _block: Block = field(repr=False)

    @property
    def stable(self) -> bool:
        """Whether every pole is known to lie inside the unit circle."""
        return self.stability == STABLE

    def _parts(self) -> list[Part]:
        return [[self._heading], *self._block.parts()]

    def __str__(self) -> str:
        return f"{self._heading}\n\n{self._block}"


def linearize(
    model: Model, u: Any = None, y: Any = None, *, params: Mapping[str, float] | None = None
) -> Linearization:
    """Give the linear model that holds near an operating point, with the noise at zero.

    There is a warning at a kink, and if `y` is not an equilibrium.

    Args:
        model: The model.
        u: The constant inputs, as a number, a sequence or a dict by name. Leave it out if the model has none.
        y: The outputs to linearise about, in the same form. The default is the steady state for `u`.
        params: A dict of values for run-time parameters. The others keep their defaults.

    Returns:
        The state-space matrices, with the poles and the gain.

    Raises:
        NarmaxError: There is no one steady state to take, or the model has no derivative at the point.
    """
    setting = Setting.of(model, u, params)
    setting.warn_of_noise_means()
    if y is None:
        point, notes = chosen(setting, find(setting), "pass y= to choose").point, []
    else:
        point = {**setting.start, **values_by_name(y, "y", "output", model.outputs)}
        notes = _off_equilibrium(model, point)
    outputs = {name: point[name] + 0.0 for name in model.outputs}
    where = assigned({**setting.inputs, **outputs})
    local = Local(model, point)
    if local.gain is None:
        raise NarmaxError(
            f"the model cannot be linearised at {where}: {local.without_derivative}",
            "choose a point beside it",
        )
    a, b, c, d = _matrices(local)
    notes += local.notes
    for note in notes:
        warn(f"at {where}: {note}")
    poles = _eigenvalues(a) if local.poles is None else local.poles
    block = Block.of(model, outputs, local.stability, local.gain, poles, notes)
    heading = f"Linearised{setting.at}, with {len(a)} state{'s' * (len(a) != 1)}"
    sample = as_sample(setting.inputs), as_sample(outputs)
    return Linearization(a, b, c, d, poles, local.gain, *sample, local.stability, heading, block)


def _off_equilibrium(model: Model, point: Point) -> list[str]:
    """A slow plant changes little in a sample wherever it is, so the distance is what counts."""
    if not has_value(model, point):
        where = assigned({name: point[name] for name in (*model.inputs, *model.outputs)})
        raise NarmaxError(f"the model has no value at {where}", "choose a point at which every term has one")
    nearest = steady_state(model, point)
    if nearest and is_near(model, point, nearest, _NEAR):
        return []
    there = (
        f"; there is one at {assigned({name: nearest[name] for name in model.outputs})}" if nearest else ""
    )
    return [f"this is not an equilibrium, so the matrices leave out a constant drift{there}"]


def _matrices(local: Local) -> tuple[Array, Array, Array, Array]:
    if local.space.size > limits.LINEARISED_STATES:
        raise NarmaxError(
            f"the linearisation has {local.space.size:,} states; the limit is {limits.LINEARISED_STATES:,}",
            "each sample of delay is a state, so take a long delay out of the model, and shift the input",
        )
    matrices = local.space.matrices()
    if not all(np.isfinite(matrix).all() for matrix in matrices):
        raise NarmaxError("the linearisation overflows float64", "scale the signals to be nearer 1")
    return matrices


def _eigenvalues(a: Array) -> Complex:
    poles = np.linalg.eigvals(a).astype(np.complex128)
    return poles[np.argsort(-np.abs(poles), kind="stable")]
