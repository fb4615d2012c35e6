"""Episodes in which rounding could decide on which side of a jump a value falls.

Slopes do not show a jump. So the program is run with what it rounds moved one way, and then the other.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._model.functions import FUNCTIONS
from ..._model.jumps import has_jump
from ..._program.nodes import Apply, Constant, Machine, Operation, Operator, Param
from ..._program.program import Scheduled
from ..c_blocks import libm_calls
from .schedule import Array, Schedule
from .tape import Call, Tape

# A value moves by up to this many roundings.
_ROUNDINGS = 16
# Each odd number gives another pattern of moves.
_PATTERNS = (0x9E3779B1, 0x85EBCA6B)


def is_clear_of_jumps(
    program: Scheduled,
    schedule: Schedule,
    arrays: tuple[Array, ...],
    tape: Tape,
    unit: float,
    rounding: Array,
) -> Any:
    """For each episode of `tape`. `rounding` is its first-order bound, for roundings of `unit`."""
    is_clear: Any = True
    if not any(has_jump(function) for block in program.blocks for function in block.functions):
        return is_clear
    for pattern in _PATTERNS:
        up, down = (
            _Shaken(program, schedule, arrays, tape, pattern, sign * _ROUNDINGS * unit).checked - tape.checked
            for sign in (1, -1)
        )
        # Smooth changes cancel. So do those of sign() from exactly 0, which show by their size.
        is_smooth = (np.abs(up + down) <= rounding) & (np.abs(up) <= 2 * _ROUNDINGS * rounding)
        is_clear &= is_smooth.all(axis=0)
    return is_clear


class _Shaken(Tape):
    """The run of `plain` again, with each value that float32 would round moved by up to `share` of it."""

    def __init__(
        self,
        program: Scheduled,
        schedule: Schedule,
        arrays: tuple[Array, ...],
        plain: Tape,
        pattern: int,
        share: float,
    ) -> None:
        self._plain, self._pattern, self._share = plain, np.uint32(pattern), share
        super().__init__(program, schedule, *arrays)

    def _value(self, node: Machine, call: Call) -> Any:
        value = super()._value(node, call)
        if not _rounds(node):
            return value
        plain = np.abs(self._plain.calls[len(self.calls)].values[len(call.values)])
        narrow = np.asarray(plain, np.float32)
        # Equal values move alike, as they round alike: a clipped signal stays equal to its limit.
        scatter = narrow.view(np.uint32) * self._pattern / 2.0**31 - 1
        return value * (1 + self._share * scatter * (narrow != plain))


def _rounds(node: Machine) -> bool:
    if isinstance(node, Apply):
        return bool(libm_calls(node.function)) or FUNCTIONS[node.function].can_fail
    if isinstance(node, Operation):
        return node.operator is not Operator.NEGATE
    return isinstance(node, Constant | Param)
