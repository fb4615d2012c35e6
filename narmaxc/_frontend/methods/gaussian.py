"""The tail is jointly normal with the lagged noises, and its covariance is carried beside its mean.

Every variable here is a deviation from its mean, so no variance is a difference of large squares.
"""

from __future__ import annotations

from functools import cached_property

from ..._base.errors import NarmaxError
from ..._model import polynomial
from ..._model.lagged_powers import with_lagged_powers_shown
from ..._model.polynomial import Atom, Call, Signal
from ..._model.realisation import is_hidden
from ..._program.graph import ZERO, Graph, Term, scaled
from ..._program.lines import COVARIANCE, Line
from ..._program.simulation import Freedom
from .. import algebra
from ..algebra import FRESH, REPLACED, TAIL, Random, Variable, around, known, random_part, varies
from ..chaos import Chaos
from ..normal_sums import NormalSums
from ..orthogonal import normal_stand_in
from ..structure import Structure
from ..window import Phase
from .l_stable import LStable


class Gaussian(LStable):
    """l-stable with a random tail."""

    summary = "carry the variance too: the least bias, and an uncertainty band"
    default_depth = 0
    gives_variance = True
    centred = True

    def __init__(self, structure: Structure, graph: Graph, depth: int, phase: Phase, reach: int) -> None:
        super().__init__(structure, graph, depth, phase, reach)
        self._definitions: dict[Variable, Random] = {}
        self._chaos: dict[Variable, Chaos] = {}
        self._sums = NormalSums(graph, self._carried_covariance)

    @staticmethod
    def prepared(structure: Structure) -> Structure:
        model = with_lagged_powers_shown(structure.model)
        if model is structure.model:
            return structure
        return Structure(model, structure.realisation if structure.is_realised else None, linked=structure)

    @classmethod
    def depth_needed(cls, structure: Structure, depth: int) -> int:
        return 0 if structure.variance_is_exact else depth

    @classmethod
    def divergence_hint(cls, structure: Structure, depth: int) -> str:
        return "the variance has no bound where noisy runs escape: compare shows what stays finite"

    @classmethod
    def freedom(cls, structure: Structure, depth: int) -> Freedom:
        return Freedom.NOISE

    def tail(self, name: str, lag: int) -> Term:
        return self.own_past(name, lag) if self.structure.mean_is_exact else super().tail(name, lag)

    def output(self, name: str, lag: int) -> Random:
        if self.averaging and lag <= self.reach:
            return self.equation(name, lag)
        # Where depth 0 is exact for the mean, more depth serves the variance alone.
        in_tail = lag > self.reach or self.structure.mean_is_exact
        mean = self.tail(name, lag) if in_tail else self.mean(name, lag)
        deviation = self._deviation(name, lag)
        return around(mean, deviation) if deviation else known(mean)

    def link(self, name: str, lag: int) -> Random:
        if self.depth == 0:
            return self._sums.gathered(self.equation(name, lag))
        deviation = self._deviation(name, lag)
        return around(self.mean(name, lag), deviation) if deviation else self.equation(name, lag)

    def past_mean(self, name: str, lag: int) -> Term:
        if self.averaging:
            return super().past_mean(name, lag)
        return algebra.constant_part(self.output(name, lag))

    def is_source(self, signal: Signal) -> bool:
        return self.structure.is_random(signal.name)

    def noise(self, name: str, lag: int) -> Random:
        deviation = self._deviation(name, lag)
        if deviation is None:
            return {}
        if self.averaging and deviation.kind == FRESH:
            return self.fresh(name, lag)
        mean = self.known_value(self.structure.noises[name].moment(1), lag)
        return around(self.while_live(mean, lag), deviation)

    def factor(self, atom: Atom, power: int, shift: int, within: polynomial.Monomial) -> Random:
        """In a term with no past output, a noise in the tail keeps its exact moments."""
        structure = self.structure
        noise = structure.noises.get(atom.name)
        if power > 1 and isinstance(atom, Signal) and noise and noise.family != "Normal":
            deviation = self._deviation(atom.name, atom.lag + shift)
            outputs = (other.name for other, _ in within if other.name in structure.equations)
            is_alone = not any(map(structure.is_random, outputs)) and not self._has_random_call(within, shift)
            if deviation and deviation.kind == TAIL and is_alone:
                return self._stand_in(deviation, power)
        return super().factor(atom, power, shift, within)

    def definition(self, output: Variable) -> Random:
        if output not in self._definitions:
            varying = random_part(self.equation(output.name, output.lag))
            offset = known(scaled(self.moments.expect(varying), -1))
            if output.name in self.structure.multiplied_links:
                varying = self._sums.gathered(varying)
            self._definitions[output] = {**varying, **offset}
        return self._definitions[output]

    def tail_covariance(self, first: Variable, second: Variable) -> Term:
        return self._sums.covariance(first, second)

    def _carried_covariance(self, first: Variable, second: Variable) -> Term:
        noises = self.structure.noises
        first, second = sorted((first, second), key=lambda v: (v.lag, v.name in noises, v.name))
        if first.name in noises:
            # A noise is independent of everything before it, and of the other noises.
            return self.noise_moment(first, 2) if first == second else ZERO
        if not self.structure.sources[first.name] & self.structure.sources[second.name]:
            return ZERO
        offset, line_lag = self.locate(first.lag)
        line = Line(COVARIANCE, first.name, offset, second.name, second.lag - line_lag)
        return self.graph.past(line, line_lag)

    def remember(self, line: Line) -> Term:
        if line.kind != COVARIANCE:
            return super().remember(line)
        first = self._deviation(line.signal, line.offset)
        second = self._deviation(line.other, line.other_offset)
        if first is None or second is None:
            return ZERO
        if self.depth == 0 or self.averaging:
            covariance = self._expansion(first).covariance(self._expansion(second))
        else:
            covariance = self.moments.moment(polynomial.multiply_monomials(((first, 1),), ((second, 1),)))
        # Rounding could take a variance that is nearly zero below it.
        return self.graph.call("max", [covariance, ZERO]) if first == second else covariance

    def _deviation(self, name: str, lag: int) -> Variable | None:
        """The variable for a signal less its mean, unless the signal is certain."""
        if not self.structure.is_random(name):
            return None
        if not self.may_be_live(lag) and not is_hidden(name):
            return None  # the sample was given
        if lag > self.reach:
            # An output and its distance from a centre have one deviation, and need only one covariance.
            return Variable(TAIL, lag, self.structure.realisation.deviations.get(name, name))
        if name in self.structure.noises:
            return Variable(FRESH, lag, name)
        return Variable(REPLACED, lag, name) if varies(self.equation(name, lag)) else None

    def _expansion(self, variable: Variable) -> Chaos:
        if variable not in self._chaos:
            if variable.kind == REPLACED:
                value = self.equation(variable.name, variable.lag)
            elif variable.kind == FRESH:
                value = random_part(self.noise(variable.name, variable.lag))
            else:
                value = around(ZERO, variable)
            if self.averaging:
                value = self.averaging.stand_in(value, self._degree_of_stand_ins)
            self._chaos[variable] = Chaos(self.moments, value)
        return self._chaos[variable]

    @cached_property
    def _degree_of_stand_ins(self) -> int | None:
        assert self.averaging
        lags, structure = range(self.reach + 1), self.structure
        stated = (name for name in structure.equations if self._polynomial(name) is not None)
        random = list(filter(structure.is_random, stated))
        return self.averaging.degree_needed(self.equation(name, lag) for name in random for lag in lags)

    def _has_random_call(self, term: polynomial.Monomial, shift: int) -> bool:
        calls = (atom for atom, _ in term if isinstance(atom, Call))
        return any(any(map(algebra.holds_function, self.factor(call, 1, shift, term))) for call in calls)

    def _stand_in(self, deviation: Variable, power: int) -> Random:
        try:
            coefficients = normal_stand_in(self.structure.noises[deviation.name], power)
        except NarmaxError as error:
            raise NarmaxError(f"noise {deviation.name}: {error.message}", error.hint) from None
        constant, *others = (self.known_value(coefficient, deviation.lag) for coefficient in coefficients)
        varying: Random = {((deviation, order),): term for order, term in enumerate(others, 1)}
        return algebra.collect(self.graph, [((), self.while_live(constant, deviation.lag)), *varying.items()])
