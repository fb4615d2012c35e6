"""Runs that carry the derivatives of their state by some unknowns, in float64."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .._backends.recurrence import Recurrence
from .._base import limits
from .._base.errors import NarmaxError
from .._base.log import stage
from .._program.differentiate import Differentiated, differentiate
from .._program.interpreter import Interpreter
from .._program.nodes import Param, Past
from .._program.numbers import FLOAT64
from .._program.program import OBSERVE, STEP, Scheduled
from . import arrays
from .arrays import Array
from .engines import SLICE_NANOSECONDS
from .kernels import Kernel

# The derivatives of this many values are handed over at once, so that they stay in the processor's cache.
_VALUES_AT_ONCE = 2**16
_FEWEST_ROWS = 512


class Samples(NamedTuple):
    """One run's rows. `lanes` says for its first rows which unknown each measured value is, or holds -1."""

    u: Array
    measured: Array
    is_given: NDArray[np.bool_]
    lanes: NDArray[np.intc] | None = None

    def part(self, rows: slice) -> Samples:
        is_given, lanes = self.is_given[rows], None
        if self.lanes is not None and rows.start < len(self.lanes):
            lanes = np.full((len(is_given), self.lanes.shape[1]), -1, np.intc)
            lanes[: len(self.lanes[rows])] = self.lanes[rows]
        return Samples(self.u[rows], self.measured[rows], is_given, lanes)


class _Run(Protocol):
    """It fills `y`, and `dy` if there is one, for its next rows."""

    def follow(self, samples: Samples, y: Array, dy: Array | None) -> None: ...


class Derivatives:
    """The unknowns are the `parameters`, by their positions, and after them `more` values that are given."""

    def __init__(
        self, program: Scheduled, parameters: Sequence[int], more: int = 0, in_c: bool = True
    ) -> None:
        with stage("differentiate") as outcome:
            self._differentiated = differentiate(program, parameters, by_given=bool(more))
            outcome.operations = operations = self._differentiated.program.step.operations
        recurrence = Recurrence(self._differentiated, parameters, more)
        self.width, self._parameters = recurrence.width, parameters
        self._stride = recurrence.padded if in_c else self.width
        if recurrence.ring_rows * self.width > limits.STATE_DERIVATIVES:
            raise NarmaxError(
                f"the state's derivatives take more than the limit of {limits.STATE_DERIVATIVES:,} values",
                "use fewer parameters, or shorter lags",
            )
        self._kernel = None
        if in_c:
            self._kernel = Kernel.of(
                "derivatives", self._differentiated.program, FLOAT64, recurrence=recurrence
            )
        nanoseconds = (operations + len(recurrence.tables["steady"]) * self.width / 16) * (1 if in_c else 100)
        rows = max(_VALUES_AT_ONCE // (self.width * len(program.outputs)), _FEWEST_ROWS)
        self._plain_rows = max(int(SLICE_NANOSECONDS / (nanoseconds + 1)), 1)
        self._rows = min(rows, self._plain_rows)

    def parts(
        self, params: Sequence[float], samples: Samples, y: Array, with_derivatives: bool = True
    ) -> Iterator[tuple[slice, Array]]:
        """Run from rest, filling `y`, and yield each few rows with their derivatives.

        Those have the shape (outputs, rows, width), and are overwritten by the next.
        """
        run: _Run
        if self._kernel:
            run = _Compiled(self._kernel, params)
        else:
            run = _Interpreted(self._differentiated, self._parameters, params)
        outputs, stride = y.shape[1], self._stride if with_derivatives else 0
        length = self._rows if with_derivatives else self._plain_rows
        memory = arrays.allocate((outputs * min(length, len(y)) * stride,), "float64", aligned=True)
        for start in range(0, len(y), length):
            rows = slice(start, min(start + length, len(y)))
            dy = memory[: outputs * (rows.stop - start) * stride].reshape(outputs, rows.stop - start, stride)
            run.follow(samples.part(rows), y[rows], dy if with_derivatives else None)
            yield rows, dy[..., : self.width]


class _Compiled:
    """The kernel's state, in memory of its own."""

    def __init__(self, kernel: Kernel, params: Sequence[float]) -> None:
        self._kernel, self._memory = kernel, kernel.scratch()
        kernel.library.nx_start(self._memory, params)

    def follow(self, samples: Samples, y: Array, dy: Array | None) -> None:
        self._kernel.library.nx_follow(self._memory, *map(self._kernel.pointer, (*samples, y, dy)), len(y))


class _Interpreted:
    """The same with no C compiler, for parameters alone."""

    def __init__(
        self, differentiated: Differentiated, varied: Sequence[int], params: Sequence[float]
    ) -> None:
        self._program, self._rows, lines = differentiated
        self._run, self._age = Interpreter(self._program, float, params), 0
        self._unit = dict(zip(varied, np.eye(len(varied)), strict=True))
        self._zero, lengths = np.zeros(len(varied)), self._program.lengths
        self._lines = {line: deque([self._zero] * lengths[line], lengths[line]) for line in lines}

    def follow(self, samples: Samples, y: Array, dy: Array | None) -> None:
        assert dy is not None
        dy[:] = 0
        limits = [limit for limit, _ in self._program.entries[STEP].start]
        for k, is_given in enumerate(samples.is_given):
            name, block = (OBSERVE, 0) if is_given else (STEP, sum(self._age >= limit for limit in limits))
            results = self._run.call(name, u=samples.u[k].tolist(), measured=samples.measured[k].tolist())
            self._age = 0 if is_given else self._age + 1
            y[k] = samples.measured[k] if is_given else results[: y.shape[1]]
            rows = self._rows[name][block]
            totals = [
                sum((results[place] * self._of(read) for read, place in row.terms), self._zero)
                for row in rows
            ]
            for row, total in zip(rows, totals, strict=True):
                if row.line is not None:
                    self._lines[row.line].appendleft(total)
                if row.output is not None:
                    dy[row.output, k] = total

    def _of(self, read: object) -> Array:
        if isinstance(read, Past):
            return self._lines[read.line][read.lag - 1]
        assert isinstance(read, Param)
        return np.asarray(self._unit[read.position])
