"""Text to tokens, in the spellings that people type or paste."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from .._base import limits
from .._base.errors import NarmaxError
from .._base.text import printable

NAME, NUMBER, SUPERSCRIPT, NEWLINE, END = "name", "number", "superscript", "newline", "end"
TIME_INDICES = ("k", "t", "n")

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_MINUS = "-−–—‒‐‑－"
_SPELLINGS = {
    **dict.fromkeys(_MINUS, "-"),
    **dict.fromkeys((".*", *"·×⋅∗∙•＊"), "*"),
    **dict.fromkeys(("**", ".^", "ˆ", "＾"), "^"),
    **dict.fromkeys(("./", *"÷∕⁄／"), "/"),
    **dict.fromkeys("∼˜～", "~"),
    **dict(zip("＋＝（）［］，；", "+=()[],;", strict=True)),
    **{symbol: symbol for symbol in "+*/^()[]{},;=~"},
}
_SYMBOL = "|".join(map(re.escape, sorted(_SPELLINGS, key=len, reverse=True)))
# One class, since repeating a group costs the matcher memory for each repeat. Some have no width.
_SPACE = r"[ \t\v\f\xa0\u1680\u2000-\u200f\u202f\u205f-\u2062\u3000\ufeff]"
_SIGN = f"[+{re.escape(_MINUS)}]"
_NOT_IN_NAMES = f"{_SUPERSCRIPTS}ₖₜₙˆ"
_IN_NAME = rf"(?:(?!_{_SPACE}*\{{)[^\W{_NOT_IN_NAMES}]|[\u0300-\u036f])"
# This matches one character too many, so that a name over the limit shows.
_NAME = rf"[^\W\d{_NOT_IN_NAMES}]{_IN_NAME}{{0,{limits.NAME_LENGTH}}}"
# In 2e1[k-1] and 2e1(k-1) the e1 is a signal, not an exponent.
_ROUND_INDEX = rf"\({_SPACE}*[ktn]{_SPACE}*(?:{_SIGN}{_SPACE}*[0-9]+{_SPACE}*)?\)"
_INDEX_FOLLOWS = rf"[_ₖₜₙ]|{_SPACE}*(?:\[|_{_SPACE}*\{{|{_ROUND_INDEX})"
_EXPONENT = rf"[eE](?:{_SIGN}[0-9]+|[0-9]+(?![0-9]|{_INDEX_FOLLOWS}))"
# A % starts a comment only where it cannot be a remainder or a percentage. A continuation mark is
# skipped, not obeyed: lines are joined by the operator between them.
_COMMENT = rf"\#.*|(?:^|(?<=;)){_SPACE}*%.*|(?:\\|\.\.\.)(?={_SPACE}*(?:\#|$))"
_TOKEN = re.compile(
    rf"""(?P<skip>{_COMMENT}|{_SPACE}+)
    |(?P<symbol>{_SYMBOL}|_{_SPACE}*\{{)
    |(?P<{NUMBER}>(?:[0-9]+(?:\.(?![.^])[0-9]*)?|\.[0-9]+)(?:{_EXPONENT})?)
    |(?P<{NAME}>{_NAME})
    |(?P<{NEWLINE}>\n)
    |(?P<{SUPERSCRIPT}>⁻?[{_SUPERSCRIPTS[:-1]}]+)
    |(?P<subscript>[ₖₜₙ](?:[₊₋][₀-₉]+)?)
    |(?P<other>.)""",
    re.VERBOSE | re.MULTILINE,
)
_CHARACTER_HINTS = {
    "|": "write abs(...) for an absolute value",
    "\\": "LaTeX commands are not read; write xi or ξ for \\xi, and * for \\cdot",
    "%": "a comment starts with #",
    ":": "write = between the two sides, and input u with no colon",
    ".": "a decimal point needs a digit beside it, and an equation no full stop",
    "√": "write sqrt(...)",
    "\ufffd": "the file's encoding was not recognised; save it as UTF-8",
}


class Token(NamedTuple):
    """`kind` is one of the kinds above, or the symbol itself; the span indexes the text."""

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
    return len(text) <= limits.NAME_LENGTH and text.isidentifier() and re.fullmatch(_NAME, text) is not None


def tokenize(source: Source) -> list[Token]:
    tokens: list[Token] = []
    for match in _TOKEN.finditer(source.text):
        kind = match.lastgroup
        if kind == "skip":
            continue
        text, (start, end) = match.group(), match.span()
        if kind == "symbol":
            symbol = _SPELLINGS.get(text, "_{")
            tokens.append(Token(symbol, symbol, start, end))
        elif kind == NAME and len(text) > limits.NAME_LENGTH:
            name = Token(NAME, text, start, end)
            raise source.error(name, name, f"this name is longer than the limit, {limits.NAME_LENGTH}")
        elif kind in (NAME, NUMBER, SUPERSCRIPT, NEWLINE):
            tokens.append(Token(kind, text if text.isascii() else _plain(source, match), start, end))
        elif kind == "subscript":
            index = _plain(source, match)
            lag = [(index[1], index[1]), (NUMBER, index[2:])] if index[1:] else []
            tokens += [
                Token(*pair, start, end) for pair in [("_{", "_{"), (NAME, index[0]), *lag, ("}", "}")]
            ]
        else:
            raise _unexpected(source, start)
        if len(tokens) > limits.TOKENS:
            limit = f"the limit of {limits.TOKENS:,} names, numbers and operators"
            raise source.error(tokens[-1], tokens[-1], f"the model is longer than {limit}")
    return tokens


def _plain(source: Source, match: re.Match[str]) -> str:
    """One spelling for characters that look alike, such as the two μ, or the italic y of a PDF and y."""
    text = match.group()
    plain = "".join(_SPELLINGS.get(c, c) for c in unicodedata.normalize("NFKC", text))
    if match.lastgroup == NAME and not is_name(plain):
        odd = (i for i, c in enumerate(text) if not is_name("x" + unicodedata.normalize("NFKC", c)))
        raise _unexpected(source, match.start() + next(odd, 0))
    return plain


def _unexpected(source: Source, start: int) -> NarmaxError:
    character = source.text[start]
    token = Token("?", character, start, start + 1)
    hint = _CHARACTER_HINTS.get(character, "remove it, or put it in a comment after #")
    return source.error(token, token, f"unexpected character {character!r}", hint)
