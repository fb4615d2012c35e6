"""The paper's procedure: replace the newest outputs by their equations, and average out the noise."""

from __future__ import annotations

from abc import abstractmethod
from enum import Enum, auto
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

from .._model.polynomial import Signal
from .._plant.unmeasured.sensors import sensors_of
from .._program.graph import ONE, ZERO, Graph, Term
from .._program.lines import OUTPUT, PARAMETER, SIMULATED, Line
from .._program.simulation import Freedom
from .algebra import REPLACED, Random, Variable, around, known, varies
from .filling import filled
from .sample import Sample
from .structure import Structure

if TYPE_CHECKING:
    from .._quadrature.planner import Planner


class Phase(Enum):
    """Which of a simulator's blocks is being built."""

    OBSERVE = auto()  # the outputs are given
    START = auto()  # just `reach` samples have been simulated since one was given, or since rest
    SETTLE = auto()  # the tail may still reach back to samples that were given, and so had no noise
    STEADY = auto()


class Window(Sample):
    """The base of every method. Outputs up to `reach` samples old are replaced; older ones are the tail."""

    summary: ClassVar[str]  # for the command's help
    has_depth: ClassVar[bool] = True
    has_noise: ClassVar[bool] = True
    default_depth: ClassVar[int] = 1
    gives_variance: ClassVar[bool] = False
    # Why `compare` never recommends it, if so.
    left_aside: ClassVar[str] = ""

    def __init__(self, structure: Structure, graph: Graph, depth: int, phase: Phase, reach: int) -> None:
        super().__init__(structure, graph)
        self.depth = depth
        self.phase = phase
        self.reach = reach
        self.is_given = phase is Phase.OBSERVE

    @staticmethod
    def is_exact(structure: Structure) -> bool:
        """Whether the method gives the exact mean of this model."""
        return structure.mean_is_exact

    @classmethod
    def depth_needed(cls, structure: Structure, depth: int) -> int:
        """The least depth that gives the same result as `depth`."""
        return 0 if cls.is_exact(structure) else depth

    @staticmethod
    def prepared(structure: Structure) -> Structure:
        """The equations as the method needs them."""
        return structure

    @staticmethod
    def settling(structure: Structure) -> int:
        """For how many samples after the start-up the tail can tell given samples from simulated ones."""
        return structure.noise_lag

    @staticmethod
    def flaw(structure: Structure, depth: int) -> tuple[str, str]:
        """What is wrong with the method for this model: as a warning, and in a few words."""
        return "", ""

    @staticmethod
    def adds_poles(structure: Structure, depth: int) -> bool:
        """Whether the simulator has poles that the plant has not."""
        return False

    @classmethod
    def freedom(cls, structure: Structure, depth: int) -> Freedom:
        """The safe answer. A method whose result does not depend on the state variables can allow more."""
        return Freedom.INPUTS

    @classmethod
    def divergence_hint(cls, structure: Structure, depth: int) -> str:
        """Why the method's output may stop being finite where the plant's does not."""
        return "high moments grow fast: try a smaller depth" if depth else ""

    @abstractmethod
    def tail(self, name: str, lag: int) -> Term:
        """What stands for an output older than `reach`."""

    def planner(self) -> Planner | None:
        from .._quadrature.planner import Planner

        return Planner(self.structure.model, self.reach, self.is_source) if self.has_noise else None

    def is_source(self, signal: Signal) -> bool:
        """Whether a signal that is not replaced by its equation is random."""
        return signal.name in self.structure.noises

    def measured(self, name: str) -> Term:
        """Of several outputs, one that is passed as NaN was not measured, and is filled in."""
        return self._filled[name] if len(self.structure.stated) > 1 else super().measured(name)

    @cached_property
    def _filled(self) -> dict[str, Term]:
        model = self.structure.linked.model
        passed = {name: Sample.measured(self, name) for name in model.outputs}
        return filled(self, passed, sensors_of(model), lambda *noise: self.moments.expect(self.noise(*noise)))

    def past_mean(self, name: str, lag: int) -> Term:
        return self.tail(name, lag) if lag > self.reach else self.mean(name, lag)

    def results(self) -> list[Term]:
        return [] if self.phase is Phase.OBSERVE else super().results()

    def output(self, name: str, lag: int) -> Random:
        return known(self.tail(name, lag)) if lag > self.reach else self._replaced(name, lag)

    def link(self, name: str, lag: int) -> Random:
        return self._replaced(name, lag)

    def _replaced(self, name: str, lag: int) -> Random:
        equation = self.equation(name, lag)
        # A function needs its arguments whole, so beside one every equation is written out.
        is_written_out = self.averaging or not varies(equation)
        return equation if is_written_out else around(ZERO, Variable(REPLACED, lag, name))

    def noise(self, name: str, lag: int) -> Random:
        return self.fresh(name, lag) if self.may_be_live(lag) else {}

    def parameter(self, name: str, lag: int) -> Term:
        """A sample that is worked through again keeps the parameters that it had."""
        return self.graph.past(Line(PARAMETER, name), lag) if lag else super().parameter(name, 0)

    def while_live(self, term: Term, lag: int) -> Term:
        if not self.may_be_live(lag) or not term[0]:
            return ZERO
        if lag <= self.reach or self.phase is Phase.STEADY:
            return term
        return self.graph.multiply(term, self.graph.past(Line(SIMULATED, ""), lag))

    def may_be_live(self, lag: int) -> bool:
        """Whether the sample `lag` ago can have had noise. A given one has none."""
        if self.phase is Phase.OBSERVE:
            return lag > 0
        return self.phase is not Phase.START or lag != self.reach + 1

    def push(self, line: Line) -> Term:
        if line.kind == PARAMETER:
            return self.parameter(line.signal, 0)
        if line.kind == SIMULATED:
            return self.while_live(ONE, 0)
        return super().push(line)

    def remember(self, line: Line) -> Term:
        if line.offset <= self.reach:
            return self.mean(line.signal, line.offset)
        return self.tail(line.signal, line.offset)

    def own_past(self, name: str, lag: int) -> Term:
        """What the simulator put out `lag` samples ago."""
        return self.graph.past(Line(OUTPUT, name), lag)

    def locate(self, lag: int) -> tuple[int, int]:
        """Where the state vector derived reach+1 samples ago keeps its entry for `lag`: (offset, line lag).

        Each sample derives depth+1 entries and inherits the others from the vector of depth+1 samples
        before, so only those depth+1 are stored, each in a delay line.
        """
        offset = (lag - self.reach - 1) % (self.depth + 1)
        return offset, lag - offset
