"""The states that a floating-point program goes through in a trial."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._conditioning.survey import Array
from .._program.lines import Line
from .._program.nodes import Argument, Param, Read
from .._program.program import INPUTS, Scheduled
from .runs import Record, respond

# Of each run, the first of these many samples are looked at, and as many from the rest.
_SAMPLES = 300


class Watch:
    """The records are run when something is first asked of them."""

    def __init__(self, program: Scheduled, records: Sequence[Record]) -> None:
        self._program, self._records = program, records

    def line_size(self, line: Line) -> float:
        """The largest value in a line. Given samples may put anything there, and so do not count."""
        runs = zip(self._records, self._pushed, strict=True)
        return max((size_of(pushed[line][record.given :]) for record, pushed in runs), default=0.0)

    def read(self, leaf: Read, with_given: bool) -> Array:
        """What a block would read there, at some samples of each run. The given ones begin at rest."""
        runs = zip(self._records, self._pushed, strict=True)
        return np.concatenate([np.empty(0), *(self._read(leaf, with_given, *run) for run in runs)])

    @cached_property
    def _pushed(self) -> list[dict[Line, Array]]:
        return [respond(self._program, record, True).pushed for record in self._records]

    def _read(self, leaf: Read, with_given: bool, record: Record, pushed: dict[Line, Array]) -> Any:
        every = np.arange(0 if with_given else record.given, len(record.u))
        k = np.concatenate([every[:_SAMPLES], every[_SAMPLES :: 1 + len(every) // _SAMPLES]])
        if isinstance(leaf, Param):
            return np.full(len(k), list(record.parameters.values())[leaf.position])
        if isinstance(leaf, Argument):
            return (record.u if leaf.port == INPUTS else record.y)[k, leaf.position]
        past = pushed[leaf.line][np.maximum(k - leaf.lag, 0)]
        return np.where(k >= leaf.lag, past, self._program.at_rest.get(leaf.line, 0.0))


def size_of(values: Any) -> float:
    """The largest that is finite."""
    sizes = np.abs(np.atleast_1d(values))
    return float(sizes[np.isfinite(sizes)].max(initial=0.0))
