"""Points at which a model has a value. One with 1/u[k-1] or log(y[k-1]) has none at rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .._domains.hazards import Hazard, hazards_of
from .._domains.outlook import fails_at_rest
from .._model.model import Model
from .._model.polynomial import Parameter, Signal
from .exact import SampleEvaluator
from .point import Point
from .unmeasured.numbers import value_of

# A signal that then moves by 1 stays as far again from where it began.
_ASIDE = 2.0


def has_value(model: Model, point: Point) -> bool:
    """Whether every equation has one."""
    evaluator = SampleEvaluator(model, point)
    return all(evaluator.value(equation) is not None for _, equation in model._equations)


def obstacle_at_rest(model: Model) -> Hazard | None:
    """A term that stops every run from rest. In exp(2*log(u[k-1])), the logarithm's infinity does not."""
    failing = [hazard for hazard in hazards_of(model).values() if fails_at_rest(model, hazard)]
    if not failing:
        return None
    present = {**dict.fromkeys(model.inputs, 1.0), **model.params}

    def lookup(atom: Signal | Parameter) -> np.float64:
        is_past = isinstance(atom, Signal) and atom.lag > 0
        return np.float64(0.0 if is_past else present.get(atom.name, 0.0))

    with np.errstate(all="ignore"):
        for output in model._chains.order:
            present[output] = float(value_of(model._chains.equations[output], lookup))
    shows = not np.isfinite(list(present.values())).all()
    return next((hazard for hazard in failing if shows or hazard.may_be_hidden), None)


def point_aside(model: Model, point: Point, movable: Sequence[str]) -> Point | None:
    """A point nearby at which the model has a value, with some of the `movable` signals moved."""
    return next((other for other in _moved(model, point, movable) if has_value(model, other)), None)


def _moved(model: Model, point: Point, movable: Sequence[str]) -> Iterator[Point]:
    inputs = [name for name in movable if name in model.inputs]
    outputs = [name for name in movable if name in model.outputs]
    for names in dict.fromkeys(map(tuple, (outputs, inputs, movable))):
        for step in (_ASIDE, -_ASIDE):
            yield {**point, **{name: point[name] + step for name in names}}
            # A denominator may be the difference of two signals.
            yield {**point, **{name: point[name] + step * (1 + 2 * i) for i, name in enumerate(names)}}
