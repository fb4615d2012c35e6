"""The self-test of a quantised program, which demands its bits exactly.

The C draws its own arguments, and folds every result, the state and the flag into a checksum for each
episode. So it holds no table. This module does in the interpreter just what
`templates/c/integer/parts/selftest.c.j2` does, function for function.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..._program.integer.formats import LARGEST, UNMEASURED, Format
from ..._program.interpreter import Interpreter
from ..._program.lines import Line
from ..._program.nodes import Constant
from ..._program.program import INPUTS, MEASURED, OBSERVE, STEP
from ..layout import Layout
from ..start import StartPlan

SEED, PHASES, BLOCK = 2_463_534_242, 3, 3
# A value is drawn from the middle 1 / 4^(reach - 1) of its range, or if WILD mostly from its ends.
# Below GENTLE, some arguments are beyond their ranges.
WILD, GENTLE, REACHES = 0, 2, 4
# One in so many of the samples from a drawn state is observed. It has no factor in common with REACHES.
OBSERVED_EVERY = 15
_WORD = 2**32 - 1
_SHORTEST_STRETCH = 16
# A change in the last place of a small term shows in few samples. So there are many, if they are cheap.
_WORK, _WORK_OF_A_DRAW, _FEWEST_STATES, _MOST_STATES = 200_000, 3, 256, 2048


class Episodes(NamedTuple):
    """The self-test of one program."""

    stretch: int  # samples that are computed in a row
    states: int  # how many are drawn
    ranges: dict[Line, Format]  # from which they are drawn
    calls: list[str]  # the entry points that make up a computed sample
    checksums: dict[str, int]  # by episode. There is none for a start that must settle, which takes long.


def episodes_of(layout: Layout, start: StartPlan) -> Episodes:
    """With the checksums that the interpreter gives."""
    program = layout.program
    assert program.formats
    calls = program.calls_of_a_sample
    work = sum(program.entries[name].block.operations for name in calls) + _WORK_OF_A_DRAW * layout.values
    ranges = {line: program.formats.lines[line] for line in program.lengths}
    for line in layout.settled:  # the step relies on what the start-up has left there
        constant = program.step.nodes[program.step.pushes[line]]
        assert isinstance(constant, Constant)
        ranges[line] = ranges[line]._replace(low=int(constant.value), high=int(constant.value))
    stretch = _SHORTEST_STRETCH + program.settled_age + max(program.lengths.values(), default=0)
    states = min(max(_WORK // (work + 1), _FEWEST_STATES), _MOST_STATES)
    plan = Episodes(stretch, states, ranges, calls, {})
    plan.checksums["gentle"] = _Test(layout, plan, GENTLE).runs(start.observed)
    plan.checksums["wild"] = _Test(layout, plan, WILD).runs(start.observed)
    plan.checksums["states"] = _Test(layout, plan, WILD).states()
    if not start.always_settles:
        plan.checksums["start"] = _Test(layout, plan, GENTLE).start(start)
    return plan


def _mixed(x: int) -> int:
    """Marsaglia's xorshift. No two words give the same, so a checksum never forgets one wrong value."""
    x ^= (x << 13) & _WORD
    x ^= x >> 17
    return x ^ ((x << 5) & _WORD)


class _Test:
    """One episode, from rest. Each public method is one, and returns its checksum."""

    def __init__(self, layout: Layout, plan: Episodes, reach: int) -> None:
        self._layout, program = layout, layout.program
        assert program.formats
        self._program, self._plan, self._held = program, plan, program.formats.signals
        self._seed, self._sum, self._reach = SEED, SEED, reach
        self._parameters = [int(value) for value in program.parameters.values()]
        self._run = Interpreter(program, int, self._parameters)

    def runs(self, observed: int) -> int:
        self._add(self._parameters)
        self._add_state()
        for _ in range(PHASES):
            for k in range(self._plan.stretch + observed):
                self._sample(is_observed=k >= self._plan.stretch)
            if STEP in self._program.entries:
                for arguments in [self._signals() for _ in range(BLOCK)]:
                    self._add(self._run.call(STEP, **arguments))
                self._add_state()
            self._parameters[:] = self._arguments(self._program.parameters)
        return self._sum

    def states(self) -> int:
        lengths, oldest = self._program.lengths, self._program.settled_age
        for k in range(self._plan.states):
            self._reach = k % REACHES
            self._parameters[:] = self._arguments(self._program.parameters)
            lines = {
                line: [self._draw(held.low, held.high) for _ in range(lengths[line])]
                for line, held in self._plan.ranges.items()
            }
            self._run.restore(lines, min(self._random() % (2 * oldest), oldest) if oldest else 0)
            self._sample(is_observed=k % OBSERVED_EVERY == 0)
        return self._sum

    def start(self, plan: StartPlan) -> int:
        run, arguments = self._run, self._signals()
        for _ in range(plan.observed):
            run.call(OBSERVE, **arguments)
        means = {line: run.line(line)[0] for line in plan.means}
        for _ in range(plan.filling):
            run.call(STEP, **arguments)
        if plan.filling and means:
            lengths = self._program.lengths
            lines = {line: [means.get(line, run.line(line)[0])] * lengths[line] for line in lengths}
            run.restore(lines, self._program.settled_age)
        self._add_state()
        for _ in range(self._plan.stretch):
            self._sample(is_observed=False)
        return self._sum

    def _sample(self, is_observed: bool) -> None:
        arguments = self._signals()
        for name in [OBSERVE] if is_observed else self._plan.calls:
            self._add(self._run.call(name, **arguments))
        self._add_state()

    def _add_state(self) -> None:
        for line, member in self._layout.members.items():
            values = self._run.line(line)
            self._add(values if member.start is None else [values[0]])
        self._add([self._run.saturated])
        if self._random() % 4:
            self._run.saturated = False

    def _add(self, values: Iterable[int]) -> None:
        for value in values:
            self._sum = _mixed((self._sum + value) & _WORD)

    def _signals(self) -> dict[str, Sequence[int]]:
        return {
            INPUTS: self._arguments(self._program.inputs),
            MEASURED: self._arguments(self._program.outputs),
        }

    def _arguments(self, names: Iterable[str]) -> list[int]:
        return [self._argument(self._held[name]) for name in names]

    def _argument(self, held: Format) -> int:
        pick = self._random() % 16
        if self._reach >= GENTLE or pick > 3:
            return self._draw(held.low, held.high)
        return self._draw(-LARGEST, LARGEST) if pick else UNMEASURED

    def _draw(self, low: int, high: int) -> int:
        pick = self._random() % 8
        if self._reach == WILD and pick > 1:
            return high if pick % 2 else low
        part = (high - low) >> (2 * max(self._reach - 1, 0))
        return low + (high - low - part) // 2 + self._random() % (part + 1)

    def _random(self) -> int:
        self._seed = _mixed(self._seed)
        return self._seed
