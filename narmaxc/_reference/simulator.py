"""A simulator for every method, a sample at a time."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal

from numpy.typing import ArrayLike

from .._base.errors import NarmaxError
from .._model.lagged_powers import with_lagged_powers_shown
from .._model.model import Model
from .._model.polynomial import Signal
from .._plant.unmeasured.sensors import sensors_of
from .._quadrature.planner import Planner
from .arithmetic import ZERO, exactly, high_precision
from .estimates import Estimate, Estimates
from .function_window import FunctionWindow
from .history import History, named
from .structure import Structure
from .unmeasured import completed
from .window import ESTIMATING_METHODS, Window

_METHODS = ("noise-free", "truncated", "l-approx", *ESTIMATING_METHODS)


class Reference:
    """Has the methods of the Simulator class in a generated Python module. Floats go in and come out.

    `params` may be changed between two calls, and acts from the next sample on. An earlier sample keeps
    the parameters it had, in its equations and in the distributions of its noises.
    """

    def __init__(
        self, model: Model, method: str, depth: int, params: Mapping[str, float] | None = None
    ) -> None:
        if method not in _METHODS:
            raise NarmaxError(f"the reference implementation does not have the method {method}")
        self.model, self.method, self.depth = model, method, depth
        self.params = {**model.params, **(params or {})}
        self._derived_from = with_lagged_powers_shown(model) if method == "gaussian" else model
        with high_precision():
            self._structure = Structure(self._derived_from)
        self._history = History(model, reach=model.max_lag + depth)
        self._estimates = Estimates(model._lags, depth)
        self._planners: dict[int, Planner] = {}
        self._sensors = sensors_of(model)
        self._start = 0  # the first sample after the last given one

    def observe(self, u: ArrayLike, measured: ArrayLike) -> None:
        """Take a sample whose outputs are given. Its own noises are zero, and nothing else is forgotten."""
        self._history.advance(u, self.params, is_given=True)
        k = self._history.k
        given, params = named(self.model.outputs, measured), self._history.setting(k).params
        given = completed(self.model, given, self._sensors, params, self._mean_so_far)
        self._history.record(given)
        self._start = k + 1
        if self.method in ESTIMATING_METHODS:
            certain = Estimate({(k, output): value for output, value in given.items()}, {})
            self._estimates.keep(k, self._estimates.back(1), certain)

    def step(self, u: ArrayLike = ()) -> list[float]:
        """Simulate a sample, and return the mean of each output."""
        self._history.advance(u, self.params, is_given=False)
        k = self._history.k
        # A given output is never replaced by its equation, so the window ends at it.
        first = max(k - self.depth, self._start)
        tail = self._estimates.back(k + 1 - first)
        with high_precision():
            derived = self._window(first, tail).estimate()

        outputs = {output: derived.mean[k, output] for output in self.model.outputs}
        if self.method in ESTIMATING_METHODS:
            self._estimates.keep(k, tail, derived)
        elif self.method != "truncated":  # whose tail stays zero
            self._history.record(outputs)
        return [float(value) for value in outputs.values()]

    def variance(self) -> list[float]:
        """The variance of each output at the last sample. It is zero but for `gaussian`."""
        covariance = self._estimates.back(1).covariance
        outputs = [(self._history.k, output) for output in self.model.outputs]
        return [max(float(covariance.get((output, output), ZERO)), 0.0) for output in outputs]

    def widen(self, factor: float) -> None:
        """Multiply every covariance that is kept between outputs by `factor`."""
        with high_precision():
            self._estimates.widen(self.model.outputs, *exactly(factor))

    def _mean_so_far(self, signal: Signal) -> Decimal:
        """What the method takes for the mean of an input, a noise or a past output."""
        name, t = signal.name, self._history.k - signal.lag
        if name in self._structure.noises:
            has_noise = self._history.is_simulated(t) and self.method != "noise-free"
            drawn_about = self._history.setting(t).moment(name, 1) if has_noise else ZERO
            return self._estimates.back(1).mean.get((t, name), drawn_about)
        if name in self._structure.equations and self.method in ESTIMATING_METHODS:
            return self._estimates.back(1).mean.get((t, name), ZERO)
        return self._history.value(name, t)

    def _window(self, first: int, tail: Estimate) -> Window:
        reach = self._history.k - first
        if reach not in self._planners:
            self._planners[reach] = Planner(self._derived_from, reach, self._is_source)
        if self.method != "noise-free" and self._planners[reach].is_needed:
            return FunctionWindow(
                self._structure, self._history, self.method, first, tail, self._planners[reach]
            )
        return Window(self._structure, self._history, self.method, first, tail)

    def _is_source(self, signal: Signal) -> bool:
        """Whether a signal is random even where no equation replaces it."""
        is_normal_output = self.method == "gaussian" and signal.name in self._structure.random_outputs
        return is_normal_output or signal.name in self._structure.noises
