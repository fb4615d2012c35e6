"""A term that had no value at a sample, and the words for that."""

from __future__ import annotations

from typing import NamedTuple

from .hazards import Edge, Hazard


class Fault(NamedTuple):
    """`value` is that of the call's first argument, or None if that is 0 to within rounding."""

    hazard: Hazard
    sample: int
    value: float | None
    shift: int = 0  # the method was working through the equations of this many samples before
    at_node: bool = False  # whether it was averaging the call over the noise, and was away from the mean

    def __str__(self) -> str:
        subject = self.hazard.subject
        value = "0 to within rounding" if self.value is None else f"{self.value + 0.0:.6g}"
        if not self.at_node:
            return f"{subject} is {value} at sample {self.sample}"
        crossed = {Edge.ZERO: "through 0", Edge.POLE: "across a pole"}
        where = crossed.get(self.hazard.edge, f"to {value}")
        return f"the noise takes {subject} out of its domain, {where}, at sample {self.sample}"

    @property
    def reads_rest(self) -> bool:
        """Whether the call read a signal from before the run."""
        return self.sample - self.shift < self.hazard.lag

    def hint(self, is_prediction: bool = False) -> str:
        """What to do."""
        remedy, lag = self.hazard.remedy, self.hazard.warmup
        if self.at_node:
            other = "" if is_prediction else ", or use the method noise-free"
            return f"the term is averaged over the values that the noise allows; {remedy}{other}"
        if not self.reads_rest:
            return f"check the input, the start and the parameters; or {remedy}"
        samples = f"{lag:,} samples" if lag > 1 else "sample"
        how = f"warmup={lag}" if is_prediction else "y0, observe"
        return (
            f"it reads the time before sample 0, when every signal is 0: give all outputs of the first "
            f"{samples} ({how} or --warmup {lag}), and the inputs and outputs there serve as the past"
        )
