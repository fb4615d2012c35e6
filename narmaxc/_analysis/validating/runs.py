"""The simulators and predictors that `validate` runs through the data, side by side."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from ..._base.errors import DivergenceError, NarmaxError
from ..._data.pieces import Piece
from ..._driver import programs
from ..._driver.loading import any_simulator, filtering, predictor
from ..._plant.unmeasured.feedback import check_predictable
from ..._program.nodes import Machine
from ..._program.simulation import Simulation
from ..._runtime.arrays import Array
from ..forecasting.ahead import Ahead
from ..predict import Prediction, rough_prediction
from ..starts import in_experiment
from .residuals import Residuals

# What is run. A user is told if one of the first four fails.
RESIDUALS, FREE_RUN, BAND, AHEAD = "one-step prediction", "free run", "band", "prediction ahead"
NOISE_FREE, VARIANCE, FOURTH_MOMENT = "noise-free run", "variance", "fourth moment"

# It takes the next inputs and measurements of an experiment, and its first outputs if these rows have them.
_Follower = Callable[[Array, Array, Array], Array]
# It makes a follower for a new experiment, which lacks these outputs.
_Starter = Callable[[tuple[str, ...]], _Follower]


class Runs:
    """One that cannot be built, or fails on any experiment, is dropped, and `failures` says why."""

    def __init__(
        self,
        simulation: Simulation[Machine],
        params: dict[str, float],
        max_ops: int | None,
        steps: int | None,
    ) -> None:
        self._model, self._params, self._max_ops = simulation.origin.model, params, max_ops
        self._simulation, self.steps = simulation, steps
        builders: dict[str, Callable[[], _Starter]] = {
            RESIDUALS: self._residuals,
            FREE_RUN: partial(self._simulator, simulation.origin.method),
            BAND: partial(self._simulator, "gaussian", with_std=True),
            NOISE_FREE: partial(self._simulator, "noise-free"),
            VARIANCE: partial(self._moment, 2),
            FOURTH_MOMENT: partial(self._moment, 4),
        }
        if not self._model.noises:
            del builders[BAND]
        if steps:
            builders[AHEAD] = partial(self._ahead, steps)
        self.failures: dict[str, str] = {}
        self.doubts: dict[str, None] = {}  # each way in which the one-step prediction is only rough
        self._starters: dict[str, _Starter] = {}
        self._followers: dict[str, _Follower] = {}
        for name, build in builders.items():
            try:
                self._starters[name] = build()
            except NarmaxError as error:
                self.failures[name] = error.message

    def start_experiment(self, unmeasured: tuple[str, ...]) -> None:
        if doubt := rough_prediction(self._model, unmeasured):
            self.doubts[doubt] = None
        for name, start in list(self._starters.items()):
            try:
                self._followers[name] = start(unmeasured)
            except NarmaxError as error:
                self.failures[name] = error.message
                del self._starters[name]

    def feed(self, piece: Piece, start: Array) -> dict[str, Array]:
        """The next rows of each run. Those of the band are the pair of its mean and standard deviation."""
        results = {}
        for name in list(self._starters):
            try:
                with in_experiment(piece.experiment):
                    results[name] = self._followers[name](piece.u, piece.measured, start)
            except NarmaxError as error:
                names_term = isinstance(error, DivergenceError) and error._names_term
                self.failures[name] = f"{error.message}; {error.hint}" if names_term else error.message
                del self._starters[name]
        return results

    def _residuals(self) -> _Starter:
        engine, params = cache(partial(predictor, self._model, 0, True)), list(self._params.values())

        def start(unmeasured: tuple[str, ...]) -> _Follower:
            check_predictable(self._model, unmeasured, self._params)
            return Residuals(self._model, engine(unmeasured), params, unmeasured).feed

        return start

    def _moment(self, order: int) -> _Starter:
        """The central moment that the model gives its residuals."""
        engine = cache(partial(predictor, self._model, order, True))

        def start(unmeasured: tuple[str, ...]) -> _Follower:
            prediction = Prediction(engine(unmeasured), list(self._params.values()))
            return lambda u, measured, first: np.asarray(
                prediction.feed(u, measured, first, with_moments=True)[1]
            )

        return start

    def _ahead(self, steps: int) -> _Starter:
        """The filter's mean and standard deviation. They are NaN in the rows that are fewer steps ahead."""
        simulator = filtering(self._model, self._max_ops)

        def start(_unmeasured: tuple[str, ...]) -> _Follower:
            ahead = Ahead(simulator, self._params, steps)

            def follow(u: Array, measured: Array, first_outputs: Array) -> Array:
                band = np.stack(ahead.feed(u, measured, first_outputs))
                band[:, : ahead.early] = np.nan
                return band

            return follow

        return start

    def _simulator(self, method: str, with_std: bool = False) -> _Starter:
        simulation = self._simulation
        if method != simulation.origin.method:
            simulation = programs.simulation(self._model, method, 0, self._max_ops)
        simulator = any_simulator(simulation)

        def start(_unmeasured: tuple[str, ...]) -> _Follower:
            stream = simulator.stream(self._params)

            def follow(u: Array, _measured: Array, first_outputs: Array) -> Array:
                y, std = stream._feed(u, first_outputs, with_std)
                return y if std is None else np.stack([y, std])

            return follow

        return start
