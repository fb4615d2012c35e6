"""A long run, cut into pieces that vector lanes take side by side.

`templates/host/pieces.c.j2` tries one stretch of the run, and says how much of it is proven to have the bits
of the serial run. This module chooses the stretches, so that little is lost on a plant that never forgets.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

from .._backends.layout import Layout
from .._base.errors import NarmaxError
from .._program.numbers import Real
from .._program.program import Scheduled
from .arrays import Array
from .kernels import Kernel

# A shorter run gains less than a millisecond, which is not worth building a second kernel for.
LONG = 200_000
# A stretch that fails costs up to twice its serial time. So the first is a small share of the run, and each
# later one risks about what those before it have saved.
_FIRST_SHARE, _GROWTH = 1 / 24, 5
_SHORTEST_PIECE = 256


class Rows(NamedTuple):
    """What a kernel reads and fills. `measured` ends after the given rows, unless every step takes one."""

    u: Array
    measured: Array
    y: Array
    variance: Array | None

    def after(self, samples: int) -> Rows:
        variance = None if self.variance is None else self.variance[samples:]
        return Rows(self.u[samples:], self.measured[samples:], self.y[samples:], variance)


class Pieces:
    """Holds no state of a run. Its kernel is built when the first long run needs it."""

    def __init__(self, program: Scheduled, real: Real, serial: Kernel) -> None:
        self._program, self._real, self._serial = program, real, serial

    @cached_property
    def _kernel(self) -> Kernel | None:
        """None if lanes cannot be had, or would not round as the serial kernel does."""
        try:
            kernel = Kernel.of("pieces", self._program, self._real)
        except NarmaxError:
            return None
        rounds_alike = kernel.library.nx_fuses() == self._serial.library.nx_fuses()
        return kernel if rounds_alike and kernel.library.nx_pieces() else None

    def run(self, state: Any, rows: Rows, given: int) -> int:
        """What the serial kernel's `nx_run` does, to the same `state`."""
        done = min(given + self._program.settled_age, len(rows.u))
        is_finite = self._serially(state, rows, given, done)
        if is_finite:
            done += self._in_lanes(state, rows.after(done))
        return self._serially(state, rows.after(done), 0, len(rows.u) - done) and is_finite

    def _serially(self, state: Any, rows: Rows, given: int, samples: int) -> int:
        u, measured, y, variance = map(self._serial.pointer, rows)
        return int(self._serial.library.nx_run(state, u, measured, given, y, variance, samples))

    def _in_lanes(self, state: Any, rows: Rows) -> int:
        """Go on from a state that is past its start-up, for as long as lanes pay.

        Returns how many rows are filled. They are all finite, and `state` is then the one after them.
        """
        kernel = self._kernel
        if kernel is None:
            return 0
        pieces, samples = kernel.library.nx_pieces(), len(rows.u)
        scratch, done, wanted = kernel.scratch(), 0, samples * _FIRST_SHARE
        while (length := self._piece(min(wanted, samples - done), pieces)) >= _SHORTEST_PIECE:
            right = kernel.library.nx_stretch(scratch, state, *map(kernel.pointer, rows.after(done)), length)
            done += right
            if right == pieces * length:
                wanted *= _GROWTH
            elif 2 * right <= pieces * length:
                break
        return done

    def _piece(self, stretch: float, pieces: int) -> int:
        """The length of each piece of a stretch of about so many samples.

        The lanes share the head of the ring, which must be back in its place after each piece. With an odd
        multiple of the unit, their rows do not compete for the same lines of the processor's cache.
        """
        unit = pieces * self._ring_length
        return ((int(stretch) // pieces // unit - 1) | 1) * unit

    @cached_property
    def _ring_length(self) -> int:
        return max(Layout(self._program).ring_length, 1)

    def __deepcopy__(self, memo: object) -> Pieces:
        return self
