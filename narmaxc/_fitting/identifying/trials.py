"""Fitting and scoring the models that a pool of terms can make. One compiled kernel runs them all."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..._driver import predictors, programs
from ..._language.reader import parse_named
from ..._model.model import Model
from ..._runtime.arrays import Array
from ..objective import Objective, Squares
from ..probe import Probe
from ..records import Record, Records
from ..search import Iterate, Search
from .ordeals import STURDY, frailty
from .signals import Signals
from .terms import Product, product_text
from .thinning import ROUNDING, Quadratic

# A trial's fit ends after so many steps, or if it has no finite run by then, after so many.
_STEPS, _STEPS_TO_RESCUE = 40, 120
# Work is counted in derivatives of an output. A step costs this much for each run, however short that is.
_WORK_A_STEP = 30_000
# A term must lower its output's RMS error by this share, and by so many held-out rows' part. That is more for
# a nonlinear term, since among so many candidates some help by chance.
_TERM_SHARE, _TERM_ROWS = 0.002, (1.5, 4)
# A model that escapes with a larger input counts as if its error were this many times as large.
_PRICE_OF_ESCAPE = 4
# How much the fitted rows count in the score, so that luck on the held-out ones does not win.
_FITTED_WEIGHT = 0.25


class Trial(NamedTuple):
    """A model of a pool. It has the terms whose `values`, an array for each output, are not 0."""

    pool: Pool
    values: list[Array]
    squares: Squares
    survives: bool
    frailty: float

    @property
    def equations(self) -> list[dict[Product, float]]:
        pairs = zip(self.pool.products, self.values, strict=True)
        return [{p: v for p, v in zip(own, values.tolist(), strict=True) if v} for own, values in pairs]

    @property
    def sizes(self) -> list[int]:
        """The terms of each output, besides its constant."""
        return [int(np.count_nonzero(values[1:])) for values in self.values]

    @property
    def is_sturdy(self) -> bool:
        return self.survives and self.frailty <= STURDY

    @property
    def degree(self) -> int:
        return max((len(product) for equation in self.equations for product in equation), default=0)

    @property
    def freedom(self) -> Array:
        """For each output, how many independent errors its terms could explain away by chance."""
        return np.array([sum(_TERM_ROWS[len(product) > 1] for product in own) for own in self.equations])

    @property
    def errors(self) -> Array:
        """Each output's RMS error on the held-out rows, or with none of those on the fitted ones."""
        records = self.pool.records
        held_out = self.squares.held_out / records.held_out_count
        fitted = self.squares.fitted / records.fitted_count
        return np.asarray(np.sqrt(np.where(records.held_out_count, held_out, fitted)))

    @property
    def score(self) -> float:
        """The logarithm of the error, so that each output counts alike however well it can be modelled."""
        records = self.pool.records
        fitted = np.sqrt(self.squares.fitted / records.fitted_count)
        error = (1 - _FITTED_WEIGHT) * np.log(self.errors + ROUNDING) + _FITTED_WEIGHT * np.log(
            fitted + ROUNDING
        )
        rows = np.where(records.held_out_count, records.held_out_count, records.fitted_count / 4)
        price = _TERM_SHARE * np.array([len(equation) for equation in self.equations]) + self.freedom / rows
        return float(np.mean(error + price)) + math.log(
            self.frailty * (1 if self.survives else _PRICE_OF_ESCAPE)
        )


class _Enough(Exception):
    """Ends a trial's search."""


class Pool:
    """`products` has each output's, of which the first is the constant. `work` counts what its fits cost."""

    def __init__(
        self, signals: Signals, products: Sequence[Sequence[Product]], lags: int, holdout: float
    ) -> None:
        self.signals, self.products, self.predicts = signals, products, not signals.is_driven
        self.work = 0
        model = _model(signals, products)
        self.records = Records(model, signals.trial, holdout, lags)
        simulator = programs.simulation_to_fit(model, "noise-free", None, None).program
        self._objective = Objective(model, simulator, list(model.params), self.records)
        self._probe = Probe(self._objective)
        self._probe.is_possible = True  # with no input, it still tells whether the free run escapes
        if self.predicts:
            predictor = predictors.predictor(model, bridges=True)
            self._objective = Objective(model, predictor, list(model.params), self.records)
        self._ends = np.cumsum([len(own) for own in products])[:-1]

    def tried(self, values: Sequence[Array]) -> Trial:
        """With these coefficients as they are."""
        flat = np.concatenate(values)
        squares, frail = self._objective.squares(flat), 1 if self.predicts else frailty(self._objective, flat)
        return Trial(self, list(values), squares, self._probe.survives(flat), frail)

    def fitted(self, values: Sequence[Array], all_terms: bool = False) -> Trial:
        """From these coefficients. Those that are 0 stay so, unless `all_terms` are fitted."""
        objective, flat = self._objective, np.concatenate(values)
        objective.high = np.where((flat != 0) | all_terms, math.inf, 0)
        objective.low = -objective.high

        def watch(best: Iterate) -> None:
            if search.steps >= (_STEPS if math.isfinite(best.score) else _STEPS_TO_RESCUE):
                raise _Enough

        search = Search(objective, flat, watch)
        with suppress(_Enough):
            search.run()
        rows = int(self.records.fitted_count.sum())
        self.work += search.steps * (rows * len(flat) + _WORK_A_STEP * len(self.records.runs))
        return self.tried(np.split(search.chosen()[0].values, self._ends))

    def quadratics(self, trial: Trial) -> list[Quadratic] | None:
        """Each output's, by its own coefficients. None if the derivatives overflow."""
        linear = self._objective.linear(np.concatenate(trial.values))
        if linear is None:
            return None
        roots = np.split(linear.root * linear.scales, self._ends, axis=1)
        rows = zip(roots, self.records.scales, trial.squares.fitted, self.records.fitted_count, strict=True)
        return [Quadratic(root * scale, error, count) for root, scale, error, count in rows]

    def runs(self, trial: Trial) -> list[tuple[Record, Array]]:
        """Each run, and the outputs that the trial gives for it."""
        return [
            (run, self._objective.outputs(run, np.concatenate(trial.values))) for run in self.records.runs
        ]

    def residuals(self, trial: Trial, held_out: bool) -> list[Array]:
        """Each output's errors at its measurements, in the held-out rows or in the fitted ones."""
        parts = [(run.y - y)[run.held_out if held_out else run.fitted] for run, y in self.runs(trial)]
        return [column[~np.isnan(column)] for column in np.concatenate(parts).T]


def _model(signals: Signals, products: Sequence[Sequence[Product]]) -> Model:
    """It has a parameter for each term."""
    names = [f"s{column}" for column in range(len(signals.scales))]
    lines = [f"input {name}" for name in names[: signals.inputs]]
    for name, own in zip(names[signals.inputs :], products, strict=True):
        lines += [f"param {name}c{number} = 0" for number in range(len(own))]
        terms = (f"{name}c{number}*{product_text(product, names) or 1}" for number, product in enumerate(own))
        lines.append(f"{name}[k] = {' + '.join(terms)}")
    return parse_named("\n".join(lines), "<candidate>", "candidate", quiet=True)
