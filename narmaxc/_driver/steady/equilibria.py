"""The equilibria of a method's simulator, each with its stability."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..._base.errors import NarmaxError, check_choice, check_count
from ..._frontend.methods import METHODS
from ..._model.bounds import Bounds
from ..._model.model import Model
from ..._plant.equilibria.search import Solutions, equilibria, is_near, static_equations
from ..._plant.point import Point
from ..._program.nodes import Machine
from ..._program.simulation import Simulation
from .local import MARGINAL, STABLE, UNSTABLE, Local
from .setting import Setting, assigned, outside_ranges
from .settled import Settled, Settling

NOISE_FREE = "noise-free"
# Two fixed states whose outputs agree to this share are one.
_SAME = 1e-7


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """With `free` outputs, it is one of a continuum. `settled` is None for the noise-free model."""

    model: Model
    point: Point
    free: Mapping[str, Bounds]
    settled: Settled | None = None

    @property
    def outputs(self) -> dict[str, float]:
        return {name: self.point[name] + 0.0 for name in self.model.outputs}

    @property
    def outside(self) -> list[str]:
        """The outputs that are outside their ranges."""
        return outside_ranges(self.model, self.outputs)

    @cached_property
    def local(self) -> Local:
        return Local(self.model, self.point)

    @property
    def stability(self) -> str:
        return (self.settled or self.local).stability

    @property
    def continuum(self) -> str:
        """A sentence if it is one."""
        parts = [f"{name} can rest at any value{_between(bounds)}" for name, bounds in self.free.items()]
        return f"the equilibria form a continuum: {', and '.join(parts)}" if parts else ""

    def __str__(self) -> str:
        return f"{assigned(self.outputs)} ({'one of a continuum' if self.free else self.stability})"


def _between(bounds: Bounds) -> str:
    ends = {"from": bounds.low, "up to": bounds.high}
    return "".join(f" {word} {end + 0.0:.10g}" for word, end in ends.items() if abs(end) < float("inf"))


class Found(NamedTuple):
    """At least one equilibrium."""

    equilibria: list[Equilibrium]
    label: str  # of the method
    is_complete: bool
    has_more: bool


def find(
    setting: Setting,
    method: str = NOISE_FREE,
    depth: int | None = None,
    compiled: Simulation[Machine] | None = None,
) -> Found:
    """All that can be found, or else an error. `compiled` is the method's simulator, if that is at hand."""
    model = setting.model
    check_choice("method", method, METHODS)
    check_count("depth", depth or 0)
    plain = equilibria(model, setting.start, setting.guess)
    settling = None if method == NOISE_FREE else Settling(setting, method, depth, compiled)
    if settling is None or settling.is_noise_free:
        if not plain.found:
            raise _none(setting, plain)
        found = [Equilibrium(model, *solution) for solution in plain.found]
        return Found(found, settling.label if settling else method, plain.is_complete, plain.has_more)

    found = []
    for equilibrium in _of_the_method(setting, settling, plain):
        if not any(is_near(model, equilibrium.point, old.point, _SAME) for old in found):
            found.append(equilibrium)
    if not found:
        raise _never_settles(setting, settling, plain)
    found.sort(key=lambda each: list(each.outputs.values()))
    return Found(found, settling.label, settling.is_linear and plain.is_complete, plain.has_more)


def _of_the_method(setting: Setting, settling: Settling, plain: Solutions) -> Iterator[Equilibrium]:
    """Noise moves the model's own equilibria, so the search starts from those."""
    is_empty, starts = True, plain.found
    if settling.gives_variance:  # which seldom settles about an unstable one, and is slow to find that out
        starts = [each for each in starts if Local(setting.model, each.point).stability != UNSTABLE] or starts
    for point, free in starts:
        if settled := settling.near(point):
            is_empty = False
            still_free = free if settled.stability == MARGINAL else {}
            yield Equilibrium(setting.model, {**point, **settled.outputs}, still_free, settled)
    # At a depth, the points of a cycle of depth+1 samples are fixed states too, and must not be sought.
    settled = settling.near(setting.start) if is_empty or not settling.depth else None
    if settled and (settled.stability == STABLE or not any(free for _, free in plain.found)):
        yield Equilibrium(setting.model, {**setting.start, **settled.outputs}, {}, settled)


def _none(setting: Setting, plain: Solutions) -> NarmaxError:
    if not plain.is_complete:
        return NarmaxError(
            f"no steady state was found{setting.at}",
            "the search cannot be complete for this model; if you know of one, give a guess near it",
        )
    message = f"the model has no steady state{setting.at}"
    try:
        changes = static_equations(setting.model, setting.start)
    except NarmaxError as error:
        return NarmaxError(f"{message}: {error.message}", "hold the inputs where every term has a value")
    for name, change in zip(setting.model.outputs, changes, strict=True):
        if change.value:
            why = f"{name} integrates, and {'rises' if change.value > 0 else 'falls'} without end"
            return NarmaxError(f"{message}: {why}", "an integrator rests only where what enters it is zero")
    hint = "a run diverges, or keeps moving" + "; try other inputs" * bool(setting.inputs)
    return NarmaxError(f"{message}: its equations have no real solution", hint)


def _never_settles(setting: Setting, settling: Settling, plain: Solutions) -> NarmaxError:
    if not plain.found:
        error = _none(setting, plain)
        return NarmaxError(f"{error.message}; nor was one found for {settling.label}", error.hint)
    why = (
        "its variance or its mean does not settle" if settling.gives_variance else "the noise leaves it none"
    )
    return NarmaxError(
        f"no steady state of {settling.label} was found{setting.at}: {why}",
        f"the method noise-free has one: {Equilibrium(setting.model, *plain.found[0])}",
    )
