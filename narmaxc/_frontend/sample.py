"""One sample's equations in a graph. A method says what stands for each output and noise in them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Iterable
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

from .._base.errors import NarmaxError
from .._model.distributions import Distribution
from .._model.functions import BRACKET
from .._model.jumps import switch_of
from .._model.polynomial import Atom, Call, Monomial, Parameter, Polynomial, Signal
from .._program.graph import ZERO, Graph, Term
from .._program.lines import INPUT, Line
from .._program.nodes import Argument, Note, Param
from .._program.program import INPUTS, MEASURED
from .._quadrature.arguments import Site
from . import algebra
from .algebra import FRESH, TAIL, Powers, Random, Variable, around, constant_part, known, random_part, varies
from .moments import Moments
from .noted import noted_call
from .structure import Structure

# They need NumPy, which the commands' help should not wait for.
if TYPE_CHECKING:
    from .._quadrature.planner import Planner
    from .averaging.expansion import Averaging
from .thresholds import switched

# The end of the name of a variable that is a noise less its mean, over its scale.
_UNSCALED = ".unscaled"
_MOST_BITS = 2**18


class Sample(ABC):
    """Builds one block of a Program, on demand: its results, and what it pushes into a line."""

    centred = False
    is_given = False  # whether this sample's outputs are arguments

    def __init__(self, structure: Structure, graph: Graph) -> None:
        self.structure = structure
        self.graph = graph
        self.moments = Moments(self)
        self._equations: dict[Signal, Random] = {}
        self._means: dict[Signal, Term] = {}
        self._powers: dict[tuple[Atom, int], Powers] = {}
        self._link_powers: dict[Signal, Powers] = {}
        self._noise_moments: dict[tuple[Variable, int], Term] = {}

    @abstractmethod
    def output(self, name: str, lag: int) -> Random:
        """What stands for an output `lag` samples ago, for a lag of 1 or more."""

    @abstractmethod
    def noise(self, name: str, lag: int) -> Random:
        """What stands for a noise `lag` samples ago."""

    @abstractmethod
    def remember(self, line: Line) -> Term:
        """The value to push into a line of the method's own."""

    def link(self, name: str, lag: int) -> Random:
        """What stands for a link in a product of random factors. It may be shorter than its equation."""
        return self.equation(name, lag)

    def planner(self) -> Planner | None:
        """How it averages functions of random signals; None if nothing in it is random."""
        return None

    @cached_property
    def averaging(self) -> Averaging | None:
        """None if no function has a random argument. Otherwise every variable is a deviation from a mean."""
        from .averaging.expansion import Averaging

        planner = self.planner() if self.structure.has_random_function else None
        return Averaging(self, planner) if planner and planner.is_needed else None

    def mean(self, name: str, lag: int = 0) -> Term:
        """The expectation of an output's equation."""
        if not self.structure.is_realised and not self.structure.has_links:
            return self.moments.expect(self.equation(name, lag))
        if (key := Signal(name, lag)) not in self._means:
            for link in self._links_behind(key, self._means):
                self.mean(link, lag)
            self._means[key] = self._mean_in_steps(name, lag)
        return self._means[key]

    def past_mean(self, name: str, lag: int) -> Term:
        """The expectation of `output`."""
        return self.moments.expect(self.output(name, lag))

    def results(self) -> list[Term]:
        return [self.mean(name) for name in self.structure.model.outputs]

    def push(self, line: Line) -> Term:
        return self._input(line.signal, 0) if line.kind == INPUT else self.remember(line)

    def measured(self, name: str) -> Term:
        return self.graph.read(Argument(MEASURED, self.structure.model.outputs.index(name)))

    def parameter(self, name: str, lag: int) -> Term:
        """What stands for a parameter in the equations of `lag` samples ago."""
        return self.graph.read(Param(self.structure.parameter_index[name]))

    def equation(self, name: str, lag: int) -> Random:
        """The right side of an output's equation, `lag` samples ago."""
        key = Signal(name, lag)
        if key not in self._equations:
            for link in self._links_behind(key, self._equations):
                self.equation(link, lag)
            self._equations[key] = self._new_equation(name, lag)
        return self._equations[key]

    def factor(self, atom: Atom, power: int, shift: int, within: Monomial) -> Random:
        """atom^power, `shift` samples ago, as a factor of the term `within`."""
        if self.structure.is_multiplied_link(atom, within) and not self.averaging:
            if (key := Signal(atom.name, shift)) not in self._link_powers:
                self._link_powers[key] = Powers(self.graph, self.link(*key))
            return self._link_powers[key][power]
        if (atom, shift) not in self._powers:
            self.graph.budget.spend(2)
            self._powers[atom, shift] = Powers(self.graph, self._atom(atom, shift))
        return self._powers[atom, shift][power]

    def known_value(self, polynomial: Polynomial, shift: int = 0) -> Term:
        """The value of a polynomial that holds nothing random, `shift` samples ago."""
        return constant_part(self._value(polynomial, shift))

    def signal(self, signal: Signal) -> Random:
        """What stands for a signal in this sample's equations."""
        return self._atom(signal, 0)

    def fresh(self, name: str, lag: int) -> Random:
        """A noise that keeps its exact distribution."""
        if not self.averaging:
            return around(ZERO, Variable(FRESH, lag, name))
        noise = self.structure.noises[name]
        mean = self.while_live(self._of_noise(name, Distribution.moment, 1, lag), lag)
        if noise.family == "Normal":
            return around(mean, Variable(TAIL, lag, name))
        scale = self.while_live(self.known_value(noise.scale, lag), lag)
        return algebra.collect(
            self.graph, [((), mean), (((Variable(FRESH, lag, name + _UNSCALED), 1),), scale)]
        )

    def definition(self, output: Variable) -> Random:
        return self.equation(output.name, output.lag)

    def rank(self, output: Variable) -> int:
        return self.structure.chains.ranks[output.name] if self.structure.has_links else 0

    def noise_moment(self, noise: Variable, order: int) -> Term:
        if (noise, order) not in self._noise_moments:
            name = noise.name.removesuffix(_UNSCALED)
            if name != noise.name:
                value = self._of_noise(name, Distribution.unscaled_moment, order, noise.lag)
            else:
                moment = Distribution.central_moment if self.centred else Distribution.moment
                value = self.while_live(self._of_noise(name, moment, order, noise.lag), noise.lag)
            self._noise_moments[noise, order] = value
        return self._noise_moments[noise, order]

    def normal_variance(self, noise: Variable) -> Term | None:
        distribution = self.structure.noises[noise.name]
        if distribution.family != "Normal":
            return None
        return self.while_live(self.known_value(distribution.scale_power(2), noise.lag), noise.lag)

    def covariance(self, first: Variable, second: Variable) -> Term:
        if FRESH in (first.kind, second.kind):
            return self.noise_moment(first, 2) if first == second else ZERO
        if self.averaging and (self.averaging.owns(first) or self.averaging.owns(second)):
            return self.averaging.covariance(first, second)
        return self.tail_covariance(first, second)

    def tail_covariance(self, first: Variable, second: Variable) -> Term:
        """Of two normal signals. Unless a method has a normal tail, they are noises."""
        return (self.normal_variance(first) or ZERO) if first == second else ZERO

    def function_mean(self, polynomial: Random) -> Term:
        assert self.averaging
        return self.averaging.mean(polynomial)

    def while_live(self, term: Term, lag: int) -> Term:
        """`term` if the sample `lag` ago was simulated, and so had noise; otherwise 0."""
        return term

    def _of_noise(
        self, name: str, moment: Callable[[Distribution, int], Polynomial], order: int, lag: int
    ) -> Term:
        self.graph.budget.spend(order)  # first, since a chain of squares asks for any order
        try:
            value = moment(self.structure.noises[name], order)
        except NarmaxError as error:
            raise NarmaxError(f"noise {name}: {error.message}", error.hint) from None
        self.graph.budget.spend(order * max(0, len(value.terms) - 1))
        return self.known_value(value, lag)

    def _links_behind(self, output: Signal, done: Container[Signal]) -> Iterable[str]:
        if self.is_given or not self.structure.has_links:
            return ()
        return self.structure.chains.needed_by(output.name, lambda link: Signal(link, output.lag) in done)

    def _polynomial(self, name: str) -> Polynomial | None:
        """The equation in force at this sample; None for an output that is given, or for a carry."""
        realisation = self.structure.realisation
        if self.is_given:
            return realisation.given.get(name)
        return None if name in realisation.carries else realisation.equations[name]

    def _new_equation(self, name: str, lag: int) -> Random:
        polynomial = self._polynomial(name)
        if polynomial is None:
            return known(self.measured(name) if self.is_given else self._carry(name, lag))
        equation = self._value(polynomial, lag)
        if name in self.structure.kept_whole:
            return {**known(self._whole(constant_part(equation))), **random_part(equation)}
        return equation

    def _mean_in_steps(self, name: str, lag: int) -> Term:
        """The mean of a linear term is taken from that of its signal, so each sum keeps its own order."""
        polynomial = self._polynomial(name)
        if polynomial is None:
            return constant_part(self.equation(name, lag))
        graph, terms = self.graph, []
        with_functions: list[tuple[algebra.Monomial, Term]] = []
        for monomial, coefficient in polynomial.terms.items():
            linear_in = self._lone_state(monomial)
            if linear_in is None and (link := self._scaled_link(monomial)):
                gain = self._term(tuple(f for f in monomial if f[0] != link), coefficient, lag)
                terms.append(graph.multiply(constant_part(gain), self.mean(link.name, lag)))
            elif linear_in is None:
                for random, factor in self._term(monomial, coefficient, lag).items():
                    if algebra.holds_function(random):
                        with_functions.append((random, factor))
                    else:
                        terms.append(graph.multiply(factor, self.moments.moment(random)))
            elif linear_in.lag:
                mean = self.past_mean(linear_in.name, linear_in.lag + lag)
                terms.append(graph.multiply(graph.constant(coefficient), mean))
            else:
                terms.append(graph.multiply(graph.constant(coefficient), self.mean(linear_in.name, lag)))
        if with_functions:
            terms.append(self.moments.expect(algebra.collect(graph, with_functions)))
        total = graph.add(terms)
        return self._whole(total) if name in self.structure.kept_whole else total

    def _lone_state(self, monomial: Monomial) -> Signal | None:
        if len(monomial) != 1:
            return None
        ((atom, power),) = monomial
        return (
            atom
            if power == 1 and isinstance(atom, Signal) and atom.name in self.structure.equations
            else None
        )

    def _scaled_link(self, monomial: Monomial) -> Atom | None:
        """The link that is a term's only random factor."""
        structure = self.structure
        if not structure.has_links or structure.random_degree(monomial) != 1:
            return None
        return next(
            (a for a, _ in monomial if structure.chains.is_link(a) and structure.is_random(a.name)), None
        )

    def _carry(self, name: str, lag: int) -> Term:
        total, increment = self.structure.realisation.carries[name]
        added = self.graph.subtract(self.mean(total, lag), self.past_mean(total, lag + 1))
        return self._whole(self.graph.subtract(self.mean(increment, lag), self._whole(added)))

    def _whole(self, term: Term) -> Term:
        number, _ = term
        if isinstance(number, Fraction) and number.denominator.bit_length() > _MOST_BITS:
            raise OverflowError  # each square in a chain doubles the digits of an exact constant
        return self.graph.call(BRACKET, [term])

    def _bracket(self, polynomial: Polynomial, shift: int) -> Random:
        """Unlike a function, a bracket may hold what is random. Only its known part is computed whole."""
        value = self._value(polynomial, shift)
        return {**known(self._whole(constant_part(value))), **random_part(value)}

    def _call(self, call: Call, shift: int) -> Random:
        arguments = [self._value(argument, shift) for argument in call.arguments]
        site = Site(self.structure.realisation.stated_calls.get(call, call), shift)
        if self.averaging and self.averaging.planner.is_random(site):
            return self.averaging.calls.add(site, arguments, self.structure.hazards.get(site.call))
        assert not any(map(varies, arguments))
        if not self.graph.exact and (switch := switch_of(call)):
            variable = constant_part(self._term(switch.variable, Fraction(1), shift))
            return known(switched(self.graph, switch, variable))
        note = Note(self.structure.hazards.get(site.call), shift)
        return known(noted_call(self.graph, call.name, list(map(constant_part, arguments)), note))

    def _value(self, polynomial: Polynomial, shift: int) -> Random:
        terms = (item for term in polynomial.terms.items() for item in self._term(*term, shift).items())
        return algebra.collect(self.graph, terms)

    def _input(self, name: str, lag: int) -> Term:
        if lag:
            return self.graph.past(Line(INPUT, name), lag)
        return self.graph.read(Argument(INPUTS, self.structure.input_index[name]))

    def _term(self, monomial: Monomial, coefficient: Fraction, shift: int) -> Random:
        self.graph.budget.spend(len(monomial))
        factors = [self.factor(atom, power, shift, monomial) for atom, power in monomial]
        certain = [constant_part(factor) for factor in factors if not varies(factor)]
        result = known(self.graph.multiply(self.graph.constant(coefficient), *certain))
        for factor in filter(varies, factors):
            result = algebra.multiply(self.graph, result, factor)
        return result

    def _atom(self, atom: Atom, shift: int) -> Random:
        if isinstance(atom, Parameter):
            return known(self.parameter(atom.name, shift))
        if isinstance(atom, Call) and atom.name == BRACKET:
            return self._bracket(atom.arguments[0], shift)
        if isinstance(atom, Call):
            return self._call(atom, shift)
        if atom.name in self.structure.equations:
            return self.output(atom.name, atom.lag + shift) if atom.lag else self.equation(atom.name, shift)
        if atom.name in self.structure.noises:
            return self.noise(atom.name, atom.lag + shift)
        return known(self._input(atom.name, atom.lag + shift))
