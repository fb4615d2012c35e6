"""What a run was lately given, so that it can be taken again up to a sample that failed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy, deepcopy
from typing import NamedTuple

import numpy as np

from ..._backends.layout import Layout
from ..._domains.fault import Fault
from ..._program.lines import Line
from ..._program.nodes import Past
from ..._program.numbers import FLOAT64
from ..._program.program import INPUTS, MEASURED, OBSERVE, STEP
from ..arrays import Array
from ..engines import Engine, Estimates, Run
from ..python_engines import PythonEngine, ReferenceEngine
from .trace import Trace

# The state is copied once in at least this many samples, and all before the last copy but one is dropped.
_PAGE = 4096
# A value that is not finite may pass through the state before it shows. It is followed back this many times.
_MOST_HOPS = 8
# Rows in one call when a run is taken again, which bounds the memory, and the wait for Ctrl-C.
_ROWS = 4096


class _Rows(NamedTuple):
    """One call, of whose samples the first are given."""

    u: Array
    measured: Array
    given: int


class _Filtered(NamedTuple):
    """A filter's measurement of the latest sample."""

    measured: Array


# One simulated sample: its only input, or the bytes of all.
_Step = float | bytes
# The list holds new parameters.
_Event = _Rows | _Filtered | _Step | list[float]


class _Page(NamedTuple):
    """What came after a copy of the run, or after rest."""

    first: int
    run: Run | None
    events: list[_Event]


class Journal:
    """It is told of each call before the run takes it."""

    def __init__(self, engine: Engine, params: Sequence[float], dtype: str) -> None:
        self._engine, self._params, self._dtype = engine, params, dtype
        self._pages = [_Page(0, None, [])]
        self._events = self._pages[-1].events
        self._samples = self._latest = 0  # all so far, and those before the latest call
        # The reference has another state than the program, so its run is taken again from rest, in Python.
        self._is_reference = isinstance(engine, ReferenceEngine)
        self._length = 2**62 if self._is_reference else max([_PAGE, *engine.program.lengths.values()])
        self._full_at = self._length

    @staticmethod
    def of(engine: Engine, params: Sequence[float], dtype: str) -> Journal | None:
        """None if the program has no term that can leave its domain."""
        return Journal(engine, params, dtype) if engine.program.hazards else None

    def add_rows(self, run: Run, u: Array, measured: Array, given: int) -> None:
        """The arrays are kept, and so must not change."""
        if self._samples >= self._full_at:
            self._turn_page(run)
        self._events.append(_Rows(u, measured, given))
        self._latest, self._samples = self._samples, self._samples + len(u)

    def add_step(self, run: Run, u: _Step) -> None:
        if self._samples >= self._full_at:
            self._turn_page(run)
        self._events.append(u)
        self._samples += 1

    def add_update(self, measured: Array) -> None:
        """The array may change."""
        self._events.append(_Filtered(measured.copy()))

    def start_again(self, run: Run) -> None:
        """For a run that has gone on unrecorded. The reference cannot be taken again then."""
        self._turn_page(run)
        del self._pages[0]

    def add_parameters(self, params: Sequence[float]) -> None:
        if self._events and isinstance(self._events[-1], list):
            self._events.pop()
        self._events.append(list(params))

    def forked(self) -> Journal:
        twin = copy(self)
        twin._pages = [page._replace(events=list(page.events)) for page in self._pages]
        twin._events = twin._pages[-1].events
        return twin

    def fault(self, row: int, index: int) -> Fault | None:
        """The term behind the failure at a row of the latest call, which the user knows as sample `index`."""
        failed = self._samples - 1 if isinstance(self._events[-1], _Step) else self._latest + row
        if self._is_reference and self._pages[0].run is not None:
            return None
        engine = PythonEngine(self._engine.program, FLOAT64) if self._is_reference else self._engine
        sample = failed
        line: Line | None = None
        for _ in range(_MOST_HOPS):
            if sample < self._pages[0].first:
                break
            cause = self._trace(engine, sample, max(0, sample + index - failed)).cause(line)
            if not isinstance(cause, Past):
                return cause
            sample, line = sample - cause.lag, cause.line
        return None

    def _turn_page(self, run: Run) -> None:
        self._pages = [self._pages[-1], _Page(self._samples, deepcopy(run), [])]
        self._events, self._full_at = self._pages[-1].events, self._samples + self._length

    def _trace(self, engine: Engine, sample: int, index: int) -> Trace:
        page = next(page for page in reversed(self._pages) if page.first <= sample)
        run = engine.start(self._params) if page.run is None else deepcopy(page.run)
        program, left = engine.program, sample - page.first
        y = np.empty((_ROWS, len(program.outputs)), self._dtype)
        for u, measured, given in self._calls(page, run):
            count = min(left, len(u))
            if count:
                run.bind(u[:count], measured[:count], min(given, count), y[:count], None)()
            if left < len(u):
                state = run.state(Layout(program))
                block = program.entries[OBSERVE if left < given else STEP].block_at(state.age)
                return Trace(
                    block, state, {INPUTS: u[left], MEASURED: measured[left : left + 1].ravel()}, index
                )
            left -= count
        raise AssertionError("the sample is in the journal")

    def _calls(self, page: _Page, run: Run) -> Iterator[_Rows]:
        """It sets the run's parameters on the way."""
        unmeasured = np.empty((0, len(self._engine.program.outputs)), self._dtype)
        for event in page.events:
            if isinstance(event, list):
                run.set_parameters(event)
            elif isinstance(event, _Filtered):
                run.bind_update(
                    event.measured, Estimates(*np.empty((3, *event.measured.shape), self._dtype))
                )()
            elif isinstance(event, float):
                yield _Rows(np.array([[event]], self._dtype), unmeasured, 0)
            elif isinstance(event, bytes):
                yield _Rows(np.frombuffer(event, self._dtype)[np.newaxis].copy(), unmeasured, 0)
            else:
                for start in range(0, len(event.u), _ROWS):
                    part = slice(start, start + _ROWS)
                    yield _Rows(event.u[part], event.measured[part], max(0, event.given - start))
