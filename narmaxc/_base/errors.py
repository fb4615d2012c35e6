"""The errors and warnings that users see."""

from __future__ import annotations

import difflib
import numbers
import sys
import warnings
from collections.abc import Collection, Iterable
from types import FrameType
from typing import Any


class NarmaxError(Exception):
    """Any error that a user can cause. Its text says where, what, and what to do."""

    def __init__(self, message: str, hint: str = "", where: str = "", excerpt: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.where = where
        self.excerpt = excerpt

    def __str__(self) -> str:
        lines = [f"{self.where}: error: {self.message}" if self.where else self.message]
        if self.excerpt:
            lines.append(self.excerpt)
        if self.hint:
            lines.append(f"  hint: {self.hint}")
        return "\n".join(lines)


class DivergenceError(NarmaxError):
    """The `NarmaxError` for an output that stopped being finite.

    Attributes:
        index: The sample at which it did, counted from 0.
        outputs: The samples before that one.
    """

    _names_term = False  # whether a term left its domain, and the message says which

    def __init__(self, message: str, hint: str = "", index: int = 0, outputs: Any = None) -> None:
        super().__init__(message, hint)
        self.index = index
        self.outputs = outputs


class NarmaxWarning(UserWarning):
    """The work was done, but its result may not be what was meant."""


def warn(message: str) -> None:
    """Warn at the line of the user's program that called into the package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("narmaxc."):
        frame = frame.f_back
        level += 1
    warnings.warn(message, NarmaxWarning, stacklevel=level)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A hint that names the closest known word, or nothing if none is close."""
    by_folded = {word.casefold(): word for word in known}
    close = difflib.get_close_matches(name[:100].casefold(), by_folded, n=1)
    return f"did you mean {by_folded[close[0]]}?" if close else ""


def check_choice(what: str, value: object, choices: Collection[str]) -> str:
    """`value`, if it is one of `choices`."""
    if isinstance(value, str) and value in choices:
        return value
    hint = f"{did_you_mean(str(value), choices)} choose from {', '.join(choices)}"
    raise NarmaxError(f"unknown {what} {value!r}", hint.strip())


def check_count(what: str, value: object, least: int = 0, most: int | None = None) -> int:
    """`value` as an int, if it is a whole number in range."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # as in runs=1e5
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise NarmaxError(f"{what} must be a whole number of {least} or more, not {value!r}")
    if most is not None and int(value) > most:
        raise NarmaxError(f"{what} is {int(value):,}; the limit is {most:,}")
    return int(value)
