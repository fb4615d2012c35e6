"""An operating point: every signal held at a constant value."""

from __future__ import annotations

from collections.abc import Mapping

from .._model.model import Model

# A value for every input, output and parameter. A noise that it does not name is at its mean.
Point = Mapping[str, float]


def rest(model: Model, params: Mapping[str, float] | None = None) -> Point:
    """The point at which every input and output is zero. `params` replace the model's own values."""
    signals = dict.fromkeys((*model.inputs, *model.outputs), 0.0)
    return {**signals, **model.params, **(params or {})}
