"""A trial as a model file, in the user's own names and units."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence

import numpy as np

from ..._importers.terms import noise_names
from ..._language.reader import parse_named
from ..._model.model import Model
from ..._model.printing import with_operator
from .regression import free_run
from .terms import Product, product_text
from .trials import Trial

# In units of its output's spread, the level of a noise that the data does not show.
_FAINTEST = 1e-12
_ROWS_FOR_GAIN = 10_000


def model_of(trial: Trial, blank: Model, comment: str) -> Model:
    """`blank` has the signals' names. Brackets keep an offset from costing digits."""
    names = [*blank.inputs, *blank.outputs]
    noises = noise_names(len(blank.outputs), names)
    lines = [f"# {line}" for line in textwrap.wrap(comment, 100)]
    if blank.inputs:
        lines.append(f"input {', '.join(blank.inputs)}")
    for output, (name, noise) in enumerate(zip(blank.outputs, noises, strict=True)):
        first, *rest = *_terms(trial, output, names), f"{noise}[k]"
        lines += ["", f"{name}[k] = {first}", *(" " * len(f"{name}[k] ") + with_operator(t) for t in rest)]
    lines.append("")
    lines += [
        f"{noise} ~ Normal(0, {level:.3g})" for noise, level in zip(noises, _levels(trial), strict=True)
    ]
    return parse_named("\n".join(lines) + "\n", "<identified model>", "model", quiet=True)


def _terms(trial: Trial, output: int, names: Sequence[str]) -> Iterator[str]:
    signals, equation = trial.pool.signals, trial.equations[output]
    scale, origin = signals.scales[signals.inputs + output], signals.origins[signals.inputs + output]

    def order(product: Product) -> tuple[object, ...]:
        return len(product), [(column < signals.inputs, column, lag) for column, lag in product]

    if (constant := origin + scale * equation.get((), 0.0)) or not any(equation):
        yield repr(constant)
    for product in sorted(filter(None, equation), key=order):
        coefficient = equation[product] * scale / math.prod(signals.scales[column] for column, _ in product)
        yield f"{coefficient!r}*{product_text(product, names, signals.origins)}"


def _levels(trial: Trial) -> Iterator[float]:
    """A first guess, which the fit corrects: the noise that each equation would amplify to its own error."""
    pool, signals = trial.pool, trial.pool.signals
    errors = np.sqrt(trial.squares.fitted / pool.records.fitted_count)
    runs = None if pool.predicts else pool.runs(trial)
    for output, equation in enumerate(trial.equations):
        level = errors[output]
        if runs:
            lagged = list({factor for product in equation for factor in product})
            regression = free_run(runs, output, equation, lagged, _ROWS_FOR_GAIN)
            level /= np.std(regression.effect(np.random.default_rng(0).normal(size=(regression.rows, 1))))
        yield signals.scales[signals.inputs + output] * (level if _FAINTEST < level < math.inf else _FAINTEST)
