"""Delay lines: all that a simulator remembers between samples."""

from __future__ import annotations

from typing import NamedTuple

from .._model.realisation import is_hidden

INPUT, OUTPUT, NOISE, GIVEN, COVARIANCE, REUSED = "input", "output", "noise", "given", "covariance", "reused"
SIMULATED, PARAMETER = "simulated", "parameter"
DIAGONAL, LOWER, UNMEASURED = "diagonal", "lower", "unmeasured"
REMAINDER, AWAITED = "remainder", "awaited"


class Line(NamedTuple):
    """Each sample k pushes one value; reading at lag j gives the value that sample k-j pushed.

    An OUTPUT line holds the estimate of signal[k-offset] made at sample k, and a COVARIANCE line
    that of Cov(signal[k-offset], other[k-other_offset]). REUSED and REMAINDER lines are numbered by `offset`.
    The SIMULATED line holds 1 for a sample that had noise, and 0 for one that was given.

    A filter holds its covariance as L D L'. A DIAGONAL line is the entry of D for signal[k-offset], and a
    LOWER line the entry of L in that row and in the column of other[k-other_offset].
    """

    kind: str
    signal: str
    offset: int = 0
    other: str = ""
    other_offset: int = 0

    @property
    def name(self) -> str:
        """A readable name, not yet made safe or unique for any language."""
        first = _lagged_name(self.signal, self.offset)
        if self.kind == COVARIANCE:
            second = _lagged_name(self.other, self.other_offset)
            return f"var_{first}" if first == second else f"cov_{first}_{second}"
        if self.kind == DIAGONAL:
            return f"d_{first}"
        if self.kind == LOWER:
            return f"l_{first}_{_lagged_name(self.other, self.other_offset)}"
        if self.kind == UNMEASURED:
            return _lagged_name(UNMEASURED, self.offset)
        if self.kind in (REUSED, REMAINDER):
            return f"{self.kind}{self.offset}"
        if self.kind in (SIMULATED, AWAITED):
            return self.kind
        return f"given_{first}" if self.kind == GIVEN else first

    @property
    def meaning(self) -> str:
        """What sample k pushes."""
        first = _lagged(self.signal, self.offset)
        if self.kind == COVARIANCE:
            second = _lagged(self.other, self.other_offset)
            return f"variance of {first}" if first == second else f"covariance of {first} and {second}"
        if self.kind == DIAGONAL:
            return f"covariance factor D, for {first}"
        if self.kind == LOWER:
            return f"covariance factor L, for {first} and {_lagged(self.other, self.other_offset)}"
        if self.kind == UNMEASURED:
            return f"1 if nothing was measured or given from {_lagged('sample', self.offset)} on, otherwise 0"
        if self.kind == REUSED:
            return "a function of inputs that recurs later"
        if self.kind == REMAINDER:
            return "the low bits of an increment, which the next one takes along"
        if self.kind == AWAITED:
            return "how many more samples must be observed before a run can begin"
        if self.kind == SIMULATED:
            return "1 if sample k was simulated, 0 if it was given"
        if self.kind == PARAMETER:
            return f"parameter {self.signal} at sample k"
        if self.kind == GIVEN:
            return f"{first} if it was given, otherwise 0"
        if self.offset:
            return f"{first} as estimated at sample k"
        return f"state {first}" if is_hidden(self.signal) else f"{self.kind} {first}"


def _lagged_name(signal: str, lag: int) -> str:
    return f"{signal}_lag{lag}" if lag else signal


def _lagged(signal: str, lag: int) -> str:
    return f"{signal}[k-{lag}]" if lag else f"{signal}[k]"
