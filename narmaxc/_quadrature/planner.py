"""Which axes and how many nodes a product of functions gets, and when it has a closed form."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from .._base import limits
from .._model.functions import FUNCTIONS
from .._model.model import Model
from .._model.polynomial import Atom, Call, Polynomial, Signal
from .._model.printing import atom_text
from .arguments import Arguments, AveragingError, Site
from .directions import Direction, Span, directions_of
from .noise_rules import has_rule, noise_rule
from .plan import Axis, Plan, along
from .roughness import PERIODIC, PIECEWISE_LINEAR, Judge, Roughness
from .rules import Rule, normal_rule

# The nodes of the axes that a rough function depends on, by their number. The first has most of the variance.
_ROUGH_NODES = {1: (32,), 2: (16, 12), 3: (9, 7, 5), 4: (5, 5, 5, 5)}
# A closed form tries each place where a function may switch.
_MOST_PLACES = 12
# One of a product of sines has twice the terms for each further factor.
_MOST_WAVES = 4
# By the number of nodes on one axis: the typical even degree of a leftover. That of a jump has none.
_LEFTOVER_DEGREES = {7: 4, 32: 6}


class Planner:
    """The plans of one method, which replaces outputs up to `reach` samples old.

    `is_source` says which noises, and which older outputs, it takes as random. Such outputs are normal.
    """

    def __init__(self, model: Model, reach: int, is_source: Callable[[Signal], bool]) -> None:
        self._noises, self._reach = dict(model._noises), reach
        self._arguments = Arguments(model, reach, is_source)
        self._judge = Judge(model, self._arguments)
        self._plans: dict[frozenset[Site], Plan] = {}
        self._lines: dict[Site, list[int]] = {}
        self._equations = model._equations

    @cached_property
    def is_needed(self) -> bool:
        """Whether any function of the model has a random argument."""
        atoms = {atom for _, equation in self._equations for term in equation.terms for atom, _ in term}
        return any(self._arguments.is_random(atom, 0) for atom in atoms if not isinstance(atom, Signal))

    def is_random(self, site: Site) -> bool:
        return self._arguments.is_random(*site)

    def plan(self, sites: Iterable[Site]) -> Plan:
        """The plan for a product of these functions."""
        key = frozenset(sites)
        if key not in self._plans:
            plan = self._new_plan(sorted(key))
            self._plans[key] = plan if plan.is_closed else self.shared(plan)
        return self._plans[key]

    def shared(self, plan: Plan) -> Plan:
        """The plan that gives the covariances.

        What is left of two rough functions along one axis covaries strongly, as in sign(v) - tanh(30*v).
        That is seen only on common nodes, so if one of them needs nodes, they all take the same.
        So do sines beside any other function, since they have no closed form in common.
        """
        if len(plan.axes) != 1 or not plan.axes[0].is_normal:
            return plan
        is_rough = plan.is_closed or len(plan.rules[0].nodes) >= _ROUGH_NODES[1][0]
        rule = self._shared_rules.get(plan.axes[0]) if is_rough else None
        return Plan(plan.axes, (rule,)) if rule else plan

    def leftover_degree(self, first: Plan, second: Plan) -> int | None:
        """How the leftovers of two plans covary; None if they count as independent.

        Hermite polynomials of degree n along two axes covary as the n-th power of the axes' correlation.
        A leftover's even part counts as of this degree, and its odd part as of the next. That is exact where
        the axes coincide, as those of a fitted network's neurons nearly do, with large weights that cancel.
        """
        if first.rules != second.rules or len(first.rules) != 1:
            return None
        axes = {*first.axes, *second.axes}
        if not all(axis.is_normal for axis in axes) or axes & self._rippling_axes:
            return None
        return _LEFTOVER_DEGREES.get(len(first.rules[0].nodes))

    @cached_property
    def _rippling_axes(self) -> set[Axis]:
        """Along these a function goes through whole periods, so its leftover has no bound on its degree."""
        periodic = (site for site in self._arguments.all_sites() if site.call.name in PERIODIC)
        return {axis for site in filter(self._judge.roughness, periodic) for axis in self._own_axes(site)}

    @cached_property
    def _shared_rules(self) -> dict[Axis, Rule]:
        roughest: dict[Axis, Roughness] = {}
        with_nodes: set[Axis] = set()
        with_waves: set[Axis] = set()
        with_others: set[Axis] = set()
        for site in self._arguments.all_sites():
            if len(axes := _independent(self._own_axes(site))) != 1:
                continue
            is_wave = self._is_wave(site)
            if not is_wave:
                with_others.add(axes[0])
            if roughness := self._judge.roughness(site):
                roughest[axes[0]] = max(roughest.get(axes[0], Roughness.SHARP), roughness)
                if not self._has_closed_form(self._with_inner([site])):
                    (with_waves if is_wave else with_nodes).add(axes[0])
        with_nodes |= with_waves & with_others
        return {axis: normal_rule(*_node_counts(1, 1, roughest[axis])) for axis in with_nodes}

    def axes_used(self, plan: Plan, site: Site) -> int:
        """A function of the product depends on this many of the plan's first axes."""
        return max((plan.axes_for(axis) or len(plan.axes) for axis in self._own_axes(site)), default=0)

    def keeps_its_sign(self, site: Site) -> bool:
        """Whether a function's argument plainly cannot be negative, as 1 + y^2 cannot."""
        terms = site.call.arguments[0].terms.items()
        return all(c > 0 and all(p % 2 == 0 or _is_never_negative(a) for a, p in term) for term, c in terms)

    def _new_plan(self, outer: list[Site]) -> Plan:
        sites = self._with_inner(outer)
        is_normal, roughness = self._is_normal(sites), {site: self._judge.roughness(site) for site in sites}
        # The axes of the rough functions come first, so that the others can have few nodes.
        rough = self._with_inner(site for site in sites if roughness[site])
        rough_axes = _independent(self._axes(rough, is_normal))
        axes = _independent([*rough_axes, *self._axes(sites, is_normal)])
        if len(axes) == 1 and axes[0].is_normal and self._has_closed_form(sites):
            return Plan(axes, ())
        are_waves = len(sites) <= _MOST_WAVES and all(map(self._is_wave, sites))
        if are_waves and rough_axes and all(axis.is_normal for axis in axes):
            return Plan(axes, (), is_periodic=True)
        counts = _node_counts(len(axes), len(rough_axes), max(roughness.values()))
        rules = tuple(self._rule(axis, count, outer) for axis, count in zip(axes, counts, strict=True))
        if math.prod(len(rule.nodes) for rule in rules) > limits.NODES:
            raise AveragingError(
                f"{_named(outer)} depends on {len(axes)} random quantities, "
                f"and averaging over them takes more than the limit of {limits.NODES:,} nodes",
                "use a smaller depth, or the method noise-free"
                if self._reach
                else "use the method noise-free",
            )
        return Plan(axes, rules)

    def _own_axes(self, site: Site) -> list[Axis]:
        sites = self._with_inner([site])
        return self._axes(sites, self._is_normal(sites))

    def _with_inner(self, sites: Iterable[Site]) -> list[Site]:
        found = list(dict.fromkeys(sites))
        seen = set(found)
        for site in found:
            new = [inner for inner in self._arguments.inner_sites(site) if inner not in seen]
            found += new
            seen.update(new)
        return found

    def _is_normal(self, sites: list[Site]) -> dict[Signal, bool]:
        """For each random signal. Beside an output, a noise in the tail counts as normal, as in a product."""
        sources = {source for site in sites for source in self._arguments.own_sources(site)}
        has_output = any(source.name not in self._noises for source in sources)
        return {
            source: source.name not in self._noises
            or self._noises[source.name].family == "Normal"
            or (has_output and source.lag > self._reach)
            for source in sources
        }

    def _axes(self, sites: list[Site], is_normal: dict[Signal, bool]) -> list[Axis]:
        """Axes that fix the arguments, in an order that does not depend on how the model is written."""
        arguments = self._arguments
        normal = {source for source in is_normal if is_normal[source]}
        others = {source for site in sites for source in arguments.own_sources(site)} - normal
        curved = Span()
        straight: list[Axis] = []
        for site in sites:
            for position, argument in enumerate(arguments.of(site)):
                first = Polynomial(term for term in argument.terms.items() if arguments.degree(term[0]) == 1)
                for direction in directions_of(argument - first, normal):
                    curved.add(direction)
                straight += _axis_of(first, normal, (site, position))
        own = [along(source, is_normal=False) for source in sorted(others)]
        return [*own, *map(Axis, curved.basis), *sorted(straight, key=_simplest_first)]

    def _has_closed_form(self, sites: list[Site]) -> bool:
        """A kink of a sum of n kinks may lie in 2^n places, and then nodes cost far less."""
        if not all(map(self._is_piecewise_linear, sites)):
            return False
        return all(math.prod(self._lines_in(site)) <= _MOST_PLACES for site in reversed(sites))

    def _lines_in(self, site: Site) -> list[int]:
        """How many straight lines each argument can follow, at most."""
        if site not in self._lines:
            stand_ins = self._arguments.sites
            inner = (set(argument.signals()) & stand_ins.keys() for argument in self._arguments.of(site))
            self._lines[site] = [math.prod(self._lines_of(stand_ins[x]) for x in each) for each in inner]
        return self._lines[site]

    def _lines_of(self, site: Site) -> int:
        if PIECEWISE_LINEAR[site.call.name] is Roughness.JUMPS:
            return 2
        return sum(self._lines_in(site)) * (2 if site.call.name == "abs" else 1)

    def _is_wave(self, site: Site) -> bool:
        is_periodic = site.call.name in PERIODIC
        return is_periodic and self._is_straight(site) and not self._arguments.inner_sites(site)

    def _is_piecewise_linear(self, site: Site) -> bool:
        return site.call.name in PIECEWISE_LINEAR and self._is_straight(site)

    def _is_straight(self, site: Site) -> bool:
        terms = (term for argument in self._arguments.of(site) for term in argument.terms)
        return all(self._arguments.degree(term) <= 1 for term in terms)

    def _rule(self, axis: Axis, count: int, sites: list[Site]) -> Rule:
        if axis.is_normal:
            return normal_rule(count)
        name = axis.direction[0][0].name
        if not has_rule(self._noises[name]):
            lacks = "says too little of it" if self._noises[name].family == "Moments" else "has no variance"
            raise AveragingError(
                f"{_named(sites)} cannot be averaged over the noise {name}, whose distribution {lacks}",
                "declare another distribution, or use the method noise-free",
            )
        return noise_rule(self._noises[name], count)


def _axis_of(first_degree: Polynomial, normal: set[Signal], argument: tuple[Site, int]) -> Iterator[Axis]:
    """The one axis of a sum of normal signals, if it has any."""
    terms = sorted(term for term in first_degree.terms.items() if any(atom in normal for atom, _ in term[0]))
    directions = directions_of(Polynomial(terms), normal)
    if len(directions) == 1:
        yield Axis(directions[0])
    elif directions:
        yield Axis((), True, Polynomial(terms) * (1 / terms[0][1]), argument, tuple(directions))


def _simplest_first(axis: Axis) -> tuple[bool, int, Direction, Polynomial]:
    return not axis.direction, len(axis.direction), axis.direction, axis.key or Polynomial()


def _independent(axes: list[Axis]) -> tuple[Axis, ...]:
    """Without those that the ones before them fix."""
    kept, span = [], Span()
    for axis in dict.fromkeys(axes):
        if not all(map(span.holds, axis.within or [axis.direction])):
            kept.append(axis)
            span.add(axis.direction)
    return tuple(kept)


def _node_counts(axes: int, rough_axes: int, roughness: Roughness) -> list[int]:
    rough = list(_ROUGH_NODES.get(rough_axes, [3] * rough_axes))
    if roughness is Roughness.JUMPS and (rough_axes == 1 or axes == 2):
        rough = [2 * count for count in rough]
    can_afford_five = axes <= (2 if rough_axes else 3)
    smooth = 7 if axes == 1 else 5 if can_afford_five else 3
    return rough + [smooth] * (axes - rough_axes)


def _is_never_negative(atom: Atom) -> bool:
    return isinstance(atom, Call) and FUNCTIONS[atom.name].bounds[0] >= 0


def _named(sites: list[Site]) -> str:
    return "*".join(f"{atom_text(site.call):.100}" for site in sites[:3])
