"""The one-step predictor: measured outputs for the past, and its own residuals for the lagged noise."""

from __future__ import annotations

from .._base.errors import warn
from .._model.functions import RECIPROCAL
from .._model.model import Model
from .._model.polynomial import Signal
from .._program.graph import ONE, ZERO, Graph, Term, scaled
from .._program.lines import COVARIANCE, NOISE, OUTPUT, Line
from .._program.program import Program
from .algebra import FRESH, Powers, Random, Variable, around, known, random_part
from .assembly import assemble
from .sample import Sample
from .stochastic import Given
from .structure import Structure


class _Prediction(Sample):
    def __init__(self, structure: Structure, revealed_by: dict[str, str], order: int) -> None:
        super().__init__(structure, Graph())
        self._revealed_by = revealed_by
        self._order = order

    def output(self, name: str, lag: int) -> Random:
        return known(self.graph.past(Line(OUTPUT, name), lag))

    def noise(self, name: str, lag: int) -> Random:
        if lag and name in self._revealed_by:
            return known(self.graph.past(Line(NOISE, name), lag))
        return around(ZERO, Variable(FRESH, lag, name))

    def remember(self, line: Line) -> Term:
        if line.kind == OUTPUT:
            return self.measured(line.signal)
        if line.kind == COVARIANCE:
            varying = random_part(self.equation(line.signal, 0))
            error = {**varying, **known(scaled(self.moments.expect(varying), -1))}
            return self.moments.expect(Powers(self.graph, error)[self._order])
        mean = self.noise_moment(Variable(FRESH, 0, line.signal), 1)
        return self.graph.add([mean, self._surprise(line.signal)])

    def _surprise(self, noise: str) -> Term:
        """The noise less its mean: what is left of an output's residual, over the noise's gain in it."""
        graph, output = self.graph, self._revealed_by[noise]
        parts: dict[str, Random] = {}
        for monomial, coefficient in self.equation(output, 0).items():
            if monomial and monomial[0][0].lag == 0:
                parts.setdefault(monomial[0][0].name, {})[monomial[1:]] = coefficient
        gains = {name: self.moments.expect(part) for name, part in parts.items()}
        explained = [
            graph.multiply(gain, self._surprise(name)) for name, gain in gains.items() if name != noise
        ]
        left = graph.add([self.measured(output), *(scaled(t, -1) for t in (self.mean(output), *explained))])
        # Where the gain is 0 the noise stays hidden, and so at its mean: divide by 1, and multiply by 0.
        gain = gains.get(noise, ZERO)
        shows = graph.call("abs", [graph.call("sign", [gain])])
        hidden = graph.call("abs", [graph.add([ONE, scaled(shows, -1)])])
        return graph.multiply(left, shows, graph.call(RECIPROCAL, [graph.add([gain, hidden])]))


class _WarmUp(Given):
    """A sample whose residual counts as zero, so that its noise is at its mean."""

    def remember(self, line: Line) -> Term:
        return (
            self.noise_moment(Variable(FRESH, 0, line.signal), 1)
            if line.kind == NOISE
            else super().remember(line)
        )


def derive_predictor(model: Model, order: int = 0) -> Program:
    """With an `order`, the program's variances are that central moment of the prediction's error."""
    structure = Structure(model)
    revealed_by = _revealing_outputs(structure)
    for name in model.noises:
        if not order and model._lags[name] and name not in revealed_by:
            warn(
                f"no equation can be solved for {name}[k], so the one-step predictor averages "
                f"over the past values of {name} instead of feeding residuals back"
            )
    moments = [Line(COVARIANCE, name, 0, name, 0) for name in model.outputs if order]
    return assemble(_Prediction(structure, revealed_by, order), _WarmUp(structure, Graph()), (), moments)


def _revealing_outputs(structure: Structure) -> dict[str, str]:
    """For each noise that a measurement reveals, the output whose equation can be solved for it."""
    current = {Signal(name, 0) for name in structure.noises}
    linear: dict[str, set[str]] = {}
    for output, equation in structure.equations.items():
        terms = [[(atom.name, p) for atom, p in monomial if atom in current] for monomial in equation.terms]
        if all(sum(power for _, power in term) <= 1 for term in terms):
            linear[output] = {name for term in terms for name, _ in term}
    revealed: dict[str, str] = {}
    for _ in structure.noises:
        for output, noises in linear.items():
            unknown = noises - revealed.keys()
            if len(unknown) == 1:
                revealed[unknown.pop()] = output
    return revealed
