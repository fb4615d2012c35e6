"""What to tell a user whose values do not fit the ranges of a quantised program."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Mapping

import numpy as np

from ..._base.errors import NarmaxError
from ..._program.program import Scheduled
from ..arrays import Array, numeric

_WIDEN = "widen the range in the model, or compile with data that covers this run"
_OF_INNER = f"if float64 stays finite there, {_WIDEN}"
# The range of a covariance comes from the trial, and does not follow those of the signals.
_OF_VARIANCE = (
    "it may be a variance, which wider ranges do not help: one grows for ever in an integrator, and "
    "leaps in a slow plant that is given fewer samples than its largest lag; "
    "give that many, or use l-stable or floating point"
)
_AFTER = "from there on the run is not the model's"
AT_START = f"int32 saturated while it moved the state to start, so the run is not the model's; {_WIDEN}"
# An output can be saturated on a coarser grid than its own, and so this share of its range from the end.
_NEAR = 1e-5


def at_sample(program: Scheduled, sample: int, u: Array, y: Array) -> str:
    """The warning for the first sample that set the flag. The flag does not say which value did."""
    assert program.formats
    held, what = program.formats.signals, f"int32 saturated at sample {sample:,}"
    values = dict(zip((*program.inputs, *program.outputs), (*u.tolist(), *y.tolist()), strict=True))
    for name, value in values.items():
        if not math.isnan(value) and not held[name].takes(value):
            outside = f"{name} is {value:g}, outside its range {held[name].range_text}"
            return f"{what}: {outside}, and {_AFTER}; {_WIDEN}"
    for name in program.outputs:
        bounds = held[name].bounds
        if min(values[name] - bounds.low, bounds.high - values[name]) <= _NEAR * bounds.half_width:
            return (
                f"{what}: {name} reached the end of its range {held[name].range_text}, and {_AFTER}; {_WIDEN}"
            )
    cause = "a value within the step left its range or a function's domain"
    return f"{what}: {cause}, and {_AFTER}; {_OF_VARIANCE if program.gives_variance else _OF_INNER}"


def from_rest(samples: int) -> str:
    """The warning for a run that needs a start, and has none."""
    return (
        "the ranges of int32 do not hold this model's state at rest, so the run begins elsewhere; "
        f"give start (--start), or at least {samples:,} sample{'s' * (samples > 1)} of y0 (--warmup)"
    )


def check_parameters(program: Scheduled, params: object) -> None:
    """Refuse a value that would be clipped. What is wrong in any other way is left to the usual checks."""
    for key, value in params.items() if isinstance(params, Mapping) else ():
        name = unicodedata.normalize("NFKC", str(key))
        if name in program.parameters:
            hint = f"give it a wider one, as in `param {name} = VALUE in [LOW, HIGH]`"
            check_within(program, name, numeric(value, f"parameter {name}"), f"parameter {name}", hint)


def check_within(program: Scheduled, name: str, values: Array, what: str, hint: str = _WIDEN) -> None:
    """Refuse a finite value that is outside the range of a signal."""
    assert program.formats
    held, finite = program.formats.signals[name], values[np.isfinite(values)]
    for value in map(float, (finite.min(), finite.max())) if finite.size else ():
        if not held.takes(value):
            raise NarmaxError(f"{what} is {value:.10g}, outside its range in int32, {held.range_text}", hint)
