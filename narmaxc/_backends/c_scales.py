"""What the integer C says of each signal: the macros of its format, and its range."""

from __future__ import annotations

from typing import NamedTuple

from .._program.integer.formats import Format
from .._program.program import Scheduled
from .names import Scope, identifier


class Scale(NamedTuple):
    """One input, output, parameter or variance."""

    meaning: str
    suffix: str  # of its macros
    held: Format

    @property
    def factor(self) -> str:
        """The literal by which a real value is multiplied."""
        return repr(1 / self.held.unit)


class Scales(NamedTuple):
    """By the name of the signal, and for a variance that of its output."""

    signals: dict[str, Scale]
    variances: dict[str, Scale]

    @property
    def all(self) -> list[Scale]:
        return [*self.signals.values(), *self.variances.values()]


def scales_of(program: Scheduled) -> Scales:
    """Of names that are the same in upper case, the later ones get a number."""
    assert program.formats
    roles = {"input": program.inputs, "output": program.outputs, "parameter": program.parameters}
    meanings = {name: f"{role} {name}" for role, names in roles.items() for name in names}
    wanted = [*meanings, *(f"variance_{name}" for name in program.formats.variances)]
    suffixes = iter(_distinct([identifier(name).upper() or "X" for name in wanted]))
    held = program.formats
    return Scales(
        {name: Scale(meaning, next(suffixes), held.signals[name]) for name, meaning in meanings.items()},
        {name: Scale(f"variance of {name}", next(suffixes), each) for name, each in held.variances.items()},
    )


def range_lines(program: Scheduled) -> list[str]:
    """For the description of a quantised program."""
    assert program.formats
    lines = [f"{name} in {each.held.range_text}" for name, each in scales_of(program).signals.items()]
    lines.append(
        "The code clips to these, and to ranges of its own within. That sets `saturated` in the state."
    )
    if not program.formats.holds_rest:
        lines.append("They do not hold the state at rest: begin each run with init_at or observe.")
    return lines


def _distinct(names: list[str]) -> list[str]:
    """The first of each keeps its name, and no other is given a name that one of them has."""
    scope = Scope(names)
    return [scope.claim(name) if name in names[:place] else name for place, name in enumerate(names)]
