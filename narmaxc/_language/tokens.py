"""Text to tokens, in the spellings that people type or paste."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from .._base.errors import NarmaxError
from .._base.text import printable

NAME, NUMBER, NEWLINE, END = "name", "number", "newline", "end"
TIME_INDICES = ("k", "t", "n")

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_FROM_SUPERSCRIPT = str.maketrans(_SUPERSCRIPTS, "0123456789-")
_MINUS = "-−–‐‑－"
_SPELLINGS = {
    **dict.fromkeys(_MINUS, "-"),
    **dict.fromkeys((".*", "·", "×", "⋅", "∗", "∙"), "*"),
    **dict.fromkeys(("**", ".^"), "^"),
    **dict.fromkeys(("./", "÷"), "/"),
    "∼": "~",
}
_LETTER = rf"[^\W\d{_SUPERSCRIPTS}]"
_NAME = rf"{_LETTER}(?:(?!_\s*\{{)[^\W{_SUPERSCRIPTS}]|[\u0300-\u036f])*"
# In 2e1[k-1] and 2e1(k-1) the e1 is a signal, not an exponent.
_INDEX_FOLLOWS = rf"[ \t]*(?:\[|_\{{|\([ \t]*[ktn][ \t]*(?:[+{re.escape(_MINUS)}][ \t]*[0-9]+[ \t]*)?\))"
_EXPONENT = rf"[eE](?:[+{re.escape(_MINUS)}][0-9]+|[0-9]+(?![0-9]|{_INDEX_FOLLOWS}))"
_TOKEN = re.compile(
    rf"""(?P<skip>^[ \t]*%.*|(?:[^\S\n]|[\u200b\ufeff])+|\#.*|(?:\\|\.\.\.)[ \t]*(?:\#.*)?\n)
    |(?P<symbol>\*\*|\.[*^/]|_[ \t]*\{{|[+*/^()\[\]{{}},;=~·×⋅∗∙÷∼{re.escape(_MINUS)}])
    |(?P<{NUMBER}>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:{_EXPONENT})?)
    |(?P<{NAME}>{_NAME})
    |(?P<{NEWLINE}>\n)
    |(?P<superscript>[{_SUPERSCRIPTS}]+)
    |(?P<other>.)""",
    re.VERBOSE | re.MULTILINE,
)


class Token(NamedTuple):
    """`kind` is NAME, NUMBER, NEWLINE, END or the symbol itself; the span indexes the text."""

    kind: str
    text: str
    start: int
    end: int


@dataclass(frozen=True)
class Source:
    """A model's text, with plain line ends, and the name to give it in messages."""

    text: str
    name: str

    def place(self, start: int) -> str:
        line = self.text.count("\n", 0, start) + 1
        column = start - self.text.rfind("\n", 0, start)
        return f"{printable(self.name)}:{line}:{column}"

    def error(self, first: Token, last: Token, message: str, hint: str = "") -> NarmaxError:
        """An error that shows the line and underlines the tokens from `first` to `last`."""
        line_start = self.text.rfind("\n", 0, first.start) + 1
        line_end = (self.text + "\n").find("\n", first.start)
        left, right = max(line_start, first.start - 60), min(line_end, first.start + 60)
        before = "..." if left > line_start else ""
        shown = before + printable(self.text[left:right]) + ("..." if right < line_end else "")
        marks = " " * (len(before) + first.start - left) + "^" * max(1, min(last.end, right) - first.start)
        return NarmaxError(message, hint, self.place(first.start), f"  {shown}\n  {marks}")

    def quote(self, first: Token, last: Token) -> str:
        text = printable(self.text[first.start : last.end])
        return text if len(text) <= 60 else text[:57] + "..."


def is_name(text: str) -> bool:
    return re.fullmatch(_NAME, text) is not None


def tokenize(source: Source) -> list[Token]:
    tokens = []
    for match in _TOKEN.finditer(source.text):
        kind = match.lastgroup
        if kind == "skip":
            continue
        text, (start, end) = match.group(), match.span()
        if kind == "symbol":
            symbol = "_{" if text[0] == "_" else _SPELLINGS.get(text, text)
            tokens.append(Token(symbol, symbol, start, end))
        elif kind == NAME:
            tokens.append(Token(NAME, unicodedata.normalize("NFC", text), start, end))
        elif kind == NUMBER:
            plain = text if text.isascii() else "".join(_SPELLINGS.get(c, c) for c in text)
            tokens.append(Token(NUMBER, plain, start, end))
        elif kind == NEWLINE:
            tokens.append(Token(NEWLINE, text, start, end))
        elif kind == "superscript" and re.fullmatch("-?[0-9]+", plain := text.translate(_FROM_SUPERSCRIPT)):
            tokens += [Token("^", "^", start, end), Token(NUMBER, plain, start, end)]
        else:
            token = Token("?", text, start, end)
            raise source.error(token, token, f"unexpected character {text[0]!r}")
    return tokens
