"""The comment at the top of a fitted model, which says what it was fitted for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from .._base.text import printable

_FOR_PREDICTION = "# Fitted for one-step prediction, with --error prediction."
_FOR_SIMULATION = r"# Fitted for --method ([\w-]{1,40})(?: --depth ([0-9]{1,9}))?\."
# The bar tells a fit's remarks from the user's own comments, which a later fit must keep.
_REMARK = "# |"
_NOTE = re.compile(
    rf"^(?:{_FOR_SIMULATION}|{re.escape(_FOR_PREDICTION)}) *(?:\n|\Z)(?:{re.escape(_REMARK)}.*\n?)*",
    re.MULTILINE,
)


class FittedFor(NamedTuple):
    """A method, and its depth unless that is the method's own."""

    method: str
    depth: int | None


def fitted_for(text: str) -> FittedFor | None:
    """The simulation that a model's text says it was fitted for."""
    note = _NOTE.search(text)
    if note is None or note[1] is None:
        return None
    return FittedFor(note[1], None if note[2] is None else int(note[2]))


def with_note(text: str, remark: Sequence[str], method: str | None, depth: int | None) -> str:
    """`text` under a new note, and without any earlier one. No method stands for a fit by prediction."""
    options = f"--method {method}" + ("" if depth is None else f" --depth {depth}")
    lines = [_FOR_PREDICTION if method is None else f"# Fitted for {printable(options)}."]
    lines += [f"{_REMARK} {printable(line)}".rstrip() for line in remark]
    rest = _NOTE.sub("", text)
    if rest.startswith(_REMARK):
        lines.append("")
    return "\n".join([*lines, rest])
