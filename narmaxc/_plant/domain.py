"""Points at which a model has a value. One with 1/u[k-1] or log(y[k-1]) has none at rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._model.model import Model
from .exact import SampleEvaluator
from .point import Point

# A signal that then moves by 1 stays as far again from where it began.
_ASIDE = 2.0


def has_value(model: Model, point: Point) -> bool:
    """Whether every equation has one."""
    evaluator = SampleEvaluator(model, point)
    return all(evaluator.value(equation) is not None for _, equation in model._equations)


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
