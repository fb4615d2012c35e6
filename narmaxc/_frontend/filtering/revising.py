"""The filter's update: the state, conditioned on one measured output after another.

A measurement has no noise but the model's own, so it rotates all of the output's variance into one column,
which is the Kalman gain, and drops that column.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container

from ..._model.functions import AT_LEAST, FINITE, OR_ELSE, RECIPROCAL
from ..._program.graph import ONE, ZERO, Graph, Term
from ..._program.lines import DIAGONAL, LOWER, NOISE, OUTPUT, UNMEASURED, Line
from ..._program.nodes import Argument
from ..._program.numbers import Real
from ..._program.program import MEASURED
from ..assembly import Revision
from .certain import changes_of_certain, hidden_responses
from .factors import Column, Factoring, nonzero
from .state import FilterState, Place, entry_at


class Revising(Revision):
    """Only the entries of L in `places` are read. Its results are the normalised innovations."""

    def __init__(self, state: FilterState, graph: Graph, real: Real, places: Container[Place]) -> None:
        self.graph, self._state, self._structure = graph, state, state.structure
        self._factoring = Factoring(graph, real)
        self._prior = state.columns(graph, places)
        self.columns = list(self._prior)
        # What to add to the mean of each signal, by its name and lag.
        self._corrections: dict[tuple[str, int], list[Term]] = defaultdict(list)
        self._responses = hidden_responses(self._structure, graph)
        self._all_missing, self._is_first = ONE, True
        outputs = self._structure.model.outputs
        self._passed = {name: graph.read(Argument(MEASURED, i)) for i, name in enumerate(outputs)}
        self._measured = {name: graph.call(FINITE, [value]) for name, value in self._passed.items()}
        for name, change in changes_of_certain(state, graph, self._measured).items():
            self._replace(name, change)
        for name in sorted(filter(self._structure.is_random, outputs), key=self._row):
            self._condition_on(name)

    def results(self) -> list[Term]:
        graph, results = self.graph, []
        for name, passed in self._passed.items():
            mean = self._state.mean(graph, self._state.centred(name))
            innovation = graph.subtract(graph.call(OR_ELSE, [self._centred(name, passed), mean]), mean)
            variance = graph.call("max", [self._prior_variance(name), self._factoring.least])
            inverse_std = graph.call(RECIPROCAL, [graph.call("sqrt", [variance])])
            results.append(graph.multiply(innovation, inverse_std))
        return results

    def revised(self, line: Line) -> Term | None:
        graph, factoring = self.graph, self._factoring
        if line.kind in (DIAGONAL, LOWER):
            place = self._state.place(line)
            value = entry_at(self.columns, place)
            return None if value == entry_at(self._prior, place) else value
        if line.kind == UNMEASURED:
            return factoring.product(graph.past(line, 1), self._all_missing)
        if line.kind not in (OUTPUT, NOISE):
            return None
        carry = None if line.offset else self._structure.realisation.carries.get(line.signal)
        if carry and self._correction(carry.total)[0]:
            added = graph.subtract(self._corrected(carry.total), self._state.mean(graph, carry.total))
            return graph.subtract(self._increment(carry.total), factoring.whole(added))
        if not self._correction(line.signal, line.offset)[0]:
            return None
        corrected = self._corrected(line.signal, line.offset)
        for name, measured in () if line.offset else self._measured.items():
            if line.signal in (name, self._state.centred(name)):
                value = measured if line.signal == name else self._centred(name, measured)
                return graph.call(OR_ELSE, [value, corrected])
        return corrected

    def _condition_on(self, name: str) -> None:
        graph, factoring, row = self.graph, self._factoring, self._row(name)
        measured = self._measured[name]
        is_present = graph.call(OR_ELSE, [graph.call(AT_LEAST, [measured, measured]), ZERO])
        self._all_missing = factoring.product(self._all_missing, factoring.complement(is_present))
        # If earlier measurements fix this one, what is left of its variance is rounding, and tells nothing.
        bound = factoring.product(self._prior_variance(name), factoring.rounding, factoring.rounding)
        variance = factoring.covariance(self.columns, row, row)
        is_known = factoring.is_zero(variance, None if self._is_first else bound)
        self._is_first = False
        gains = self._rotated_out(row, factoring.product(is_present, factoring.complement(is_known)))

        mean = self._state.mean(graph, self._state.centred(name))
        surprise = graph.subtract(self._centred(name, measured), mean)
        left = graph.subtract(factoring.whole(surprise), self._correction(name))
        innovation = graph.call(OR_ELSE, [left, ZERO])
        telling = factoring.product(innovation, factoring.complement(is_known))
        for other, gain in {row: ONE, **gains}.items():
            self._corrections[self._state.variables[other]].append(factoring.product(gain, telling))
        self._replace(name, factoring.product(innovation, is_known))

    def _rotated_out(self, row: int, is_used: Term) -> dict[int, Term]:
        """Take a variable's variance out of the columns, and give the gains. If not `is_used`, they stay."""
        factoring, is_unused = self._factoring, self._factoring.complement(is_used)
        weight, entries = self.columns[row]
        pivot = Column(factoring.product(weight, is_used), {i: x for i, x in entries.items() if i != row})
        self.columns[row] = Column(factoring.product(weight, is_unused), entries)
        for index in reversed(range(row)):
            weight, entries = self.columns[index]
            if row in entries:
                others = Column(weight, {i: term for i, term in entries.items() if i != row})
                entry = factoring.product(entries[row], is_used)
                pivot, rest = factoring.rotated(pivot, others, entry, is_positive=False)
                own = nonzero({row: factoring.product(entries[row], is_unused)})
                self.columns[index] = Column(rest.weight, {**rest.entries, **own})
        return pivot.entries

    def _replace(self, name: str, change: Term) -> None:
        """Move an output that has no variance, and with it the hidden signals that stand for it."""
        gains = {
            self._state.alias(moved): gain for moved, gain in {name: ONE, **self._responses[name]}.items()
        }
        for moved, gain in gains.items():
            self._corrections[moved, 0].append(self._factoring.product(gain, change))

    def _correction(self, name: str, lag: int = 0) -> Term:
        return self._factoring.total(self._corrections[self._state.alias(name), lag])

    def _increment(self, name: str, lag: int = 0) -> Term:
        """A compensated sum takes its carry along, so that it loses no small correction."""
        carries = self._structure.realisation.carries
        own = [carry for carry in carries if carries[carry].total == name and not lag]
        carried = [self._state.mean(self.graph, carry) for carry in own]
        return self._factoring.total([self._correction(name, lag), *carried])

    def _corrected(self, name: str, lag: int = 0) -> Term:
        return self._factoring.total([self._state.mean(self.graph, name, lag), self._increment(name, lag)])

    def _centred(self, name: str, value: Term) -> Term:
        """An output's value, less the centre about which it is held."""
        given = self._structure.realisation.given.get(self._state.centred(name))
        return self._factoring.total([value, self.graph.constant(given.terms.get((), 0)) if given else ZERO])

    def _prior_variance(self, name: str) -> Term:
        row = self._state.row(name)
        return ZERO if row is None else self._factoring.covariance(self._prior, row, row)

    def _row(self, name: str) -> int:
        row = self._state.row(name)
        assert row is not None
        return row
