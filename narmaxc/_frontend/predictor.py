"""The one-step predictor: measured outputs for the past, and its own residuals for the lagged noise."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection
from functools import cached_property

from .._base.errors import NarmaxError
from .._model.functions import RECIPROCAL
from .._model.polynomial import Signal
from .._plant.unmeasured.feedback import Feedback, feedback_of, follows_from_the_others
from .._plant.unmeasured.sensors import sensors_of
from .._program.graph import ONE, ZERO, Budget, Graph, OverBudgetError, Term, scaled
from .._program.lines import COVARIANCE, NOISE, OUTPUT, Line
from .._program.program import MEASURED, OBSERVE, STEP, VARIANCE, Derived, Port
from .._quadrature.arguments import AveragingError
from .._quadrature.planner import Planner
from .algebra import FRESH, Powers, Random, Variable, around, known, random_part
from .assembly import assemble, observing, reading_variances, stepping
from .filling import filled
from .noisy import Given
from .sample import Sample
from .simulation import default_limit
from .structure import Structure


class _Prediction(Sample):
    """A sample that is predicted, and then measured."""

    def __init__(
        self, structure: Structure, order: int, feedback: Feedback, graph: Graph | None = None
    ) -> None:
        super().__init__(structure, graph or Graph())
        self._feedback, self._revealed_by = feedback, feedback.revealed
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
            return self._outputs[line.signal]
        if line.kind == COVARIANCE:
            return self._error_moment(line.signal)
        mean = self.noise_moment(Variable(FRESH, 0, line.signal), 1)
        return self.graph.add([mean, self._surprise(line.signal)])

    @cached_property
    def _outputs(self) -> dict[str, Term]:
        """This sample's, after the measurement. Those that the others determine may be NaN."""
        model, feedback = self.structure.model, self._feedback
        passed = {name: None if name in feedback.unmeasured else self._taken(name) for name in model.outputs}
        needed = {
            name for name in model.outputs if not follows_from_the_others(model, name, self._revealed_by)
        }
        if feedback.unmeasured or any(model._lags[noise] for noise in self._revealed_by):
            return filled(self, passed, feedback.sensors, self._noise_afterwards, needed)
        # No residual is fed back, so a state that is passed as NaN can be taken from its sensor.
        sensors = [sensor for sensor in sensors_of(model) if sensor.state in needed]
        return filled(self, passed, sensors, self._noise_mean, needed - {sensor.state for sensor in sensors})

    def _taken(self, output: str) -> Term:
        return self.measured(output)

    def _noise_afterwards(self, name: str, lag: int) -> Term:
        if name not in self._revealed_by:
            return self._noise_mean(name, lag)
        return self.graph.past(Line(NOISE, name), lag) if lag else self.remember(Line(NOISE, name))

    def _noise_mean(self, name: str, lag: int) -> Term:
        return self.known_value(self.structure.noises[name].moment(1))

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
        return _Gains(self.structure, self._order, self._feedback, self.graph)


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

    def _taken(self, output: str) -> Term:
        stand_in = self.graph.multiply(self._is_missing(output), self.mean(output))
        return self.graph.add([self.measured(output), stand_in])

    def _left_of(self, output: str, expected: list[Term]) -> Term:
        is_measured = self.graph.subtract(ONE, self._is_missing(output))
        return super()._left_of(output, [self.graph.multiply(is_measured, self.graph.add(expected))])

    def _is_missing(self, output: str) -> Term:
        return self._input(_flag(output), 0)


class _WarmUp(Given):
    """A sample whose residual counts as zero, so that its noise is at its mean."""

    def __init__(self, structure: Structure, feedback: Feedback) -> None:
        super().__init__(structure, Graph())
        self._revealed_by = feedback.revealed

    def measured(self, name: str) -> Term:
        return self._filled[name] if len(self.structure.stated) > 1 else super().measured(name)

    @cached_property
    def _filled(self) -> dict[str, Term]:
        def noise(name: str, lag: int) -> Term:
            if lag and name in self._revealed_by:
                return self.graph.past(Line(NOISE, name), lag)
            return self.known_value(self.structure.noises[name].moment(1))

        model = self.structure.model
        passed = {name: Given.measured(self, name) for name in model.outputs}
        return filled(self, passed, sensors_of(model), noise)

    def remember(self, line: Line) -> Term:
        if line.kind == NOISE:
            return self.noise_moment(Variable(FRESH, 0, line.signal), 1)
        return super().remember(line)


def derive_predictor(
    structure: Structure, order: int = 0, bridges: bool = False, unmeasured: Collection[str] = ()
) -> Derived:
    """A program whose step gives the prediction and takes the measurement.

    With an `order`, its `variance` gives that central moment of the prediction's error. One that `bridges`
    missing measurements takes a flag for each output after the inputs. The step ignores what is passed for
    the `unmeasured` outputs.
    """
    feedback = feedback_of(structure.model, unmeasured)
    if bridges:
        structure = structure.with_inputs([_flag(output) for output in structure.model.outputs])
    model = structure.model
    # The parser has bounded the size of an equation, but not that of a chain, which is written out here.
    limit = default_limit(structure) if structure.has_links and not order else math.inf
    prediction = (_Bridging if bridges else _Prediction)(structure, order, feedback, Graph(Budget(limit)))
    warm_up = "Take one of the first samples, which cannot be predicted yet: its residual counts as zero."
    step = "Predict one sample, and then take its measurement."
    drafts = {
        OBSERVE: observing(warm_up, model, _WarmUp(structure, feedback)),
        STEP: stepping(step, model, prediction, Port(MEASURED, model.outputs)),
    }
    if order:
        drafts[VARIANCE] = reading_variances(f"Moment {order} of the latest prediction's error.", model)
    try:
        return assemble(structure, drafts)
    except (OverBudgetError, OverflowError):
        if not structure.has_links:
            raise
        raise NarmaxError(
            "the predictor needs too high a power of the noise, or too many operations, to derive",
            "it multiplies out each noisy output that another uses at lag 0; lower the degree of that chain",
        ) from None
    except AveragingError as error:
        raise NarmaxError(f"the one-step predictor cannot take this model: {error.message}") from None


def hidden_noises(structure: Structure, unmeasured: Collection[str] = ()) -> list[str]:
    """The noises that no measurement reveals, though past outputs hold them. The predictor averages those.

    One that has a single lag, as in x[k+1] = x[k] + w[k], is new in each sample, and averaging it is exact.
    """
    model, revealed = structure.model, feedback_of(structure.model, unmeasured).revealed
    signals = {signal for _, equation in model._equations for signal in equation.signals()}
    lags = Counter(signal.name for signal in signals)
    return [name for name in model.noises if lags[name] > 1 and name not in revealed]


def _flag(output: str) -> str:
    return f"{output}.missing"
