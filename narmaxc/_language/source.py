"""A model's text, the tokens that stand for parts of it, and the messages that point at them."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from .._base.errors import NarmaxError
from .._base.text import printable

NAME, NUMBER, SUPERSCRIPT, SUM, NEWLINE, END = "name", "number", "superscript", "sum", "newline", "end"
# The `in` of a range.
IN = "∈"
# A LaTeX command or mark, and a % with the rest of its line. Neither reaches the parser.
COMMAND, PERCENT = "command", "percent"


class Token(NamedTuple):
    """`kind` is one of the kinds above, or the symbol itself.

    The span indexes the user's own text, also in a token that was made from others. `is_word` marks a name
    that LaTeX set in one piece, as \\mathrm{flow} is. `is_function` marks one that can be nothing
    else, as \\tan cannot.
    """

    kind: str
    text: str
    start: int
    end: int
    is_word: bool = False
    is_function: bool = False

    def symbol(self, kind: str) -> Token:
        """The symbol `kind`, in this token's place."""
        return Token(kind, kind, self.start, self.end)

    def function(self, name: str) -> Token:
        """The function `name`, in this token's place."""
        return Token(NAME, name, self.start, self.end, is_function=True)


@dataclass(frozen=True)
class Source:
    """A model's text, with plain line ends, the name to give it in messages, and the warnings about it."""

    text: str
    name: str
    warnings: list[str] = field(default_factory=list)

    def place(self, start: int) -> str:
        return f"{printable(self.name)}:{self._line_and_column(start)}"

    def line(self, token: Token) -> int:
        return self.text.count("\n", 0, token.start) + 1

    def _line_and_column(self, start: int) -> str:
        line = self.text.count("\n", 0, start) + 1
        column = start - self.text.rfind("\n", 0, start)
        return f"{line}:{column}"

    def warn(self, token: Token, problem: str) -> None:
        self.warnings.append(f"{self.place(token.start)}: {problem}")

    def warn_once(self, problems: list[tuple[Token, str]]) -> None:
        """Warn of the first of several problems of one kind, and say where the next ones are."""
        if not problems:
            return
        (token, problem), *others = problems
        if others:
            places = ", ".join(self._line_and_column(other.start) for other, _ in others[:5])
            problem += f". Likewise at {places}" + (f" and {len(others) - 5} more" if others[5:] else "")
        self.warn(token, problem)

    def error(self, first: Token, last: Token, message: str, hint: str = "") -> NarmaxError:
        """An error that shows the line and underlines the tokens from `first` to `last`."""
        line_start = self.text.rfind("\n", 0, first.start) + 1
        line_end = (self.text + "\n").find("\n", first.start)
        # A long line is cut to 60 characters on each side of the fault.
        left = max(line_start, first.start - 60)
        right = min(line_end, first.start + 60)
        before = "..." if left > line_start else ""
        after = "..." if right < line_end else ""
        shown = before + printable(self.text[left:right]) + after
        indent = len(before) + first.start - left
        width = max(1, min(last.end, right) - first.start)
        marks = " " * indent + "^" * width
        return NarmaxError(message, hint, self.place(first.start), f"  {shown}\n  {marks}")

    def quote(self, first: Token, last: Token) -> str:
        text = printable(self.text[first.start : last.end])
        return text if len(text) <= 60 else text[:57] + "..."
