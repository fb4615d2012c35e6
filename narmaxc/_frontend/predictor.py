"""The one-step predictor: measured outputs for the past, and its own residuals for the lagged noise."""

from __future__ import annotations

from functools import cached_property

from .._base.errors import NarmaxError
from .._model.functions import RECIPROCAL
from .._model.innovations import linear_in_noise
from .._model.polynomial import Signal
from .._program.graph import ONE, ZERO, Graph, Term, scaled
from .._program.lines import COVARIANCE, NOISE, OUTPUT, Line
from .._program.program import MEASURED, OBSERVE, STEP, VARIANCE, Derived, Port
from .._quadrature.arguments import AveragingError
from .._quadrature.plan import Planner
from .algebra import FRESH, Powers, Random, Variable, around, known, random_part
from .assembly import assemble, observing, reading_variances, stepping
from .noisy import Given
from .sample import Sample
from .structure import Structure


class _Prediction(Sample):
    """A sample that is predicted, and then measured."""

    def __init__(self, structure: Structure, order: int, graph: Graph | None = None) -> None:
        super().__init__(structure, graph or Graph())
        self._revealed_by = _revealing_outputs(structure)
        self._order = order

    def output(self, name: str, lag: int) -> Random:
        return known(self.graph.past(Line(OUTPUT, name), lag))

    def noise(self, name: str, lag: int) -> Random:
        if lag and name in self._revealed_by:
            return known(self.graph.past(Line(NOISE, name), lag))
        return self.fresh(name, lag)

    def planner(self) -> Planner:
        def is_source(signal: Signal) -> bool:
            return signal.name in self.structure.noises and not (
                signal.lag and signal.name in self._revealed_by
            )

        return Planner(self.structure.model, 0, is_source)

    def remember(self, line: Line) -> Term:
        if line.kind == OUTPUT:
            return self.measured(line.signal)
        if line.kind == COVARIANCE:
            return self._error_moment(line.signal)
        mean = self.noise_moment(Variable(FRESH, 0, line.signal), 1)
        return self.graph.add([mean, self._surprise(line.signal)])

    def _error_moment(self, output: str) -> Term:
        varying = random_part(self.equation(output, 0))
        error = {**varying, **known(scaled(self.moments.expect(varying), -1))}
        return self.moments.expect(Powers(self.graph, error)[self._order])

    def _surprise(self, noise: str) -> Term:
        """The noise less its mean: what is left of an output's residual, over the noise's gain in it."""
        graph, output = self.graph, self._revealed_by[noise]
        gains = self._gains.of(output)
        explained = [
            graph.multiply(gain, self._surprise(other)) for other, gain in gains.items() if other != noise
        ]
        left = self._left_of(output, [self.mean(output), *explained])
        # Where the gain is 0 the noise stays hidden, and so at its mean: divide by 1, and multiply by 0.
        gain = gains.get(noise, ZERO)
        shows = graph.call("abs", [graph.call("sign", [gain])])
        is_hidden = graph.call("abs", [graph.subtract(ONE, shows)])
        return graph.multiply(left, shows, graph.call(RECIPROCAL, [graph.add([gain, is_hidden])]))

    def _left_of(self, output: str, expected: list[Term]) -> Term:
        """The measurement less the terms that are expected in it."""
        return self.graph.add([self.measured(output), *(scaled(term, -1) for term in expected)])

    @cached_property
    def _gains(self) -> _Gains:
        return _Gains(self.structure, self._order, self.graph)


class _Gains(_Prediction):
    """The same sample, for the equations that are linear in its noises. Each of those is one variable."""

    def noise(self, name: str, lag: int) -> Random:
        return super().noise(name, lag) if lag else around(ZERO, Variable(FRESH, 0, name))

    def of(self, output: str) -> dict[str, Term]:
        """The mean of what multiplies each of this sample's noises."""
        factors: dict[str, Random] = {}
        for monomial, coefficient in random_part(self.equation(output, 0)).items():
            newest, _ = monomial[0]
            if (newest.kind, newest.lag) == (FRESH, 0):
                factors.setdefault(newest.name, {})[monomial[1:]] = coefficient
        return {name: self.moments.expect(factor) for name, factor in factors.items()}


class _Bridging(_Prediction):
    """A sample whose measurements may be missing. The prediction then stands in for one.

    Each output has a flag among the inputs, which is 1 where it is missing. What is passed as the measurement
    is then added to the prediction, and so is normally 0.
    """

    def remember(self, line: Line) -> Term:
        if line.kind != OUTPUT:
            return super().remember(line)
        stand_in = self.graph.multiply(self._is_missing(line.signal), self.mean(line.signal))
        return self.graph.add([self.measured(line.signal), stand_in])

    def _left_of(self, output: str, expected: list[Term]) -> Term:
        is_measured = self.graph.subtract(ONE, self._is_missing(output))
        return super()._left_of(output, [self.graph.multiply(is_measured, self.graph.add(expected))])

    def _is_missing(self, output: str) -> Term:
        return self._input(_flag(output), 0)


class _WarmUp(Given):
    """A sample whose residual counts as zero, so that its noise is at its mean."""

    def remember(self, line: Line) -> Term:
        if line.kind == NOISE:
            return self.noise_moment(Variable(FRESH, 0, line.signal), 1)
        return super().remember(line)


def derive_predictor(structure: Structure, order: int = 0, bridges: bool = False) -> Derived:
    """A program whose step gives the prediction and takes the measurement.

    With an `order`, its `variance` gives that central moment of the prediction's error. One that `bridges`
    missing measurements takes a flag for each output after the inputs.
    """
    if bridges:
        structure = structure.with_inputs([_flag(output) for output in structure.model.outputs])
    model = structure.model
    prediction = (_Bridging if bridges else _Prediction)(structure, order)
    warm_up = "Take one of the first samples, which cannot be predicted yet: its residual counts as zero."
    step = "Predict one sample, and then take its measurement."
    drafts = {
        OBSERVE: observing(warm_up, model, _WarmUp(structure, Graph())),
        STEP: stepping(step, model, prediction, Port(MEASURED, model.outputs)),
    }
    if order:
        drafts[VARIANCE] = reading_variances(f"Moment {order} of the latest prediction's error.", model)
    try:
        return assemble(structure, drafts)
    except AveragingError as error:
        raise NarmaxError(f"the one-step predictor cannot take this model: {error.message}") from None


def hidden_noises(structure: Structure) -> list[str]:
    """The lagged noises that no measurement reveals, over which the predictor must average."""
    model, revealed = structure.model, _revealing_outputs(structure)
    return [name for name in model.noises if model._lags[name] and name not in revealed]


def _flag(output: str) -> str:
    return f"{output}.missing"


def _revealing_outputs(structure: Structure) -> dict[str, str]:
    """For each noise that a measurement reveals, the output whose equation can be solved for it."""
    linear = linear_in_noise(structure.model)
    revealed: dict[str, str] = {}
    for _ in structure.noises:
        for output, noises in linear.items():
            unknown = noises - revealed.keys()
            if len(unknown) == 1:
                revealed[unknown.pop()] = output
    return revealed
