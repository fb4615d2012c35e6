"""Text to tokens, in the spellings that people type or paste."""

from __future__ import annotations

import re
import unicodedata

from .._base import limits
from .._base.errors import NarmaxError
from .source import COMMAND, IN, NAME, NEWLINE, NUMBER, PERCENT, SUM, SUPERSCRIPT, Source, Token

# These letters stand for the time in every model. Another does if a left side uses it.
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
    **dict.fromkeys("∣｜", "|"),
    "∑": SUM,
    "∈": IN,
    **dict.fromkeys("<＜", "<"),
    **dict.fromkeys(">＞", ">"),
    **dict.fromkeys(("<=", *"≤⩽≦"), "<="),
    **dict.fromkeys((">=", *"≥⩾≧"), ">="),
    **dict.fromkeys(("!=", "≠"), "!="),
    "==": "==",
    "⌋": ")",
    **{symbol: symbol for symbol in "+*/^()[]{},;=~|"},
}
_SYMBOL = "|".join(map(re.escape, sorted(_SPELLINGS, key=len, reverse=True)))
# Every kind of space, some of which have no width. They are one character class, because repeating a
# group of alternatives costs the matcher memory for each repeat.
_SPACE = r"[ \t\v\f\xa0\u1680\u2000-\u200f\u202f\u205f-\u2062\u3000\ufeff]"
_SIGN = f"[+{re.escape(_MINUS)}]"
_NOT_IN_NAMES = f"{_SUPERSCRIPTS}ₖₜₙˆ"
# A letter, digit, underscore or combining accent, but not the underscore that opens _{k-1}.
_IN_NAME = rf"(?:(?!_{_SPACE}*\{{)[^\W{_NOT_IN_NAMES}]|[\u0300-\u036f])"
# This matches one character too many, so that a name over the limit shows.
_NAME = rf"[^\W\d{_NOT_IN_NAMES}]{_IN_NAME}{{0,{limits.NAME_LENGTH}}}"
# In 2e1[k-1] and 2e1(k-1) the e1 is a signal, not an exponent.
_ROUND_INDEX = rf"\({_SPACE}*[ktn]{_SPACE}*(?:{_SIGN}{_SPACE}*[0-9]+{_SPACE}*)?\)"
_INDEX_FOLLOWS = rf"[_ₖₜₙ]|{_SPACE}*(?:\[|_{_SPACE}*\{{|{_ROUND_INDEX})"
_EXPONENT = rf"[eE](?:{_SIGN}[0-9]+|[0-9]+(?![0-9]|{_INDEX_FOLLOWS}))"
# The point in MATLAB's 2.^3 or 2... is not a decimal point.
_MANTISSA = r"(?:[0-9]+(?:\.(?![.^])[0-9]*)?|\.[0-9]+)"
# A % starts a comment only at the start of a line or after a semicolon. Elsewhere it may be meant as a
# remainder or a percentage.
_COMMENT = rf"\#.*|(?:^|(?<=;)){_SPACE}*%.*"
# A \ or ... at the end of a line is skipped, not obeyed: lines are joined by the operator between them.
_CONTINUATION = rf"(?:\\|\.\.\.)(?={_SPACE}*(?:\#|$))"
# These commands take what is not mathematics, so their arguments are part of their tokens.
_ARGUMENT = r"\s*\{(?:[^{}\n]|\{[^{}\n]{0,200}\}){0,200}\}"
_COMMAND = rf"""\\begin\s*\{{(?:array|alignat|alignedat|IEEEeqnarray)\*?\}}(?:\[[tbc]\])?{_ARGUMENT}
    |\\begin{_ARGUMENT}(?:\[[tbc]\])?
    |\\(?:end|label|tag|[hv]space|[hv]?phantom)\*?{_ARGUMENT}
    |\\(?:overset|stackrel){_ARGUMENT}(?=[\ {{]{{0,9}}\\sim)
    |\\\\\*?(?:\[-?[0-9.]+\ ?(?:pt|ex|em|mm|cm)\])?
    |\\[A-Za-z]+|\\.|\$\$?|&"""
_TOKEN = re.compile(
    rf"""(?P<skip>{_COMMENT}|{_CONTINUATION}|{_SPACE}+)
    |(?P<symbol>{_SYMBOL}|_{_SPACE}*\{{)
    |(?P<{NUMBER}>{_MANTISSA}(?:{_EXPONENT})?)
    |(?P<{NAME}>{_NAME})
    |(?P<{NEWLINE}>\n)
    |(?P<{SUPERSCRIPT}>⁻?[{_SUPERSCRIPTS[:-1]}]+)
    |(?P<subscript>[ₖₜₙ](?:[₊₋][₀-₉]+)?)
    |(?P<{COMMAND}>{_COMMAND})
    |(?P<{PERCENT}>%.*)
    |(?P<floor>⌊)
    |(?P<stop>\.(?!\.))
    |(?P<other>.)""",
    re.VERBOSE | re.MULTILINE,
)
NO_INFINITY = "every number is finite, also in a range"
NO_LOGIC = "comparisons give 0 or 1, so write a*b for 'and', max(a, b) for 'or', and 1 - a for 'not'"
NO_CHOICE = "write a choice as a sum, as in (u[k] > 0)*a + (u[k] <= 0)*b"
NO_DOTS = "write out every term, or use \\sum_{i=1}^{n}; delete a range such as k = 1, 2, ..."
_CHARACTER_HINTS = {
    **dict.fromkeys("!¬∧∨", NO_LOGIC),
    "?": NO_CHOICE,
    "∞": NO_INFINITY,
    **dict.fromkeys("…⋯", NO_DOTS),
    "%": "a comment starts with #",
    ":": "write = between the two sides, and input u with no colon",
    ".": "a decimal point needs a digit beside it; write * for a product, and every term in place of dots",
    "≈": "write =",
    "¼": "some PDFs copy = as ¼, a bracket as ð or Þ, and a minus sign as nothing; type the equation again",
    "√": "write sqrt(...)",
    "\ufffd": "the file's encoding was not recognised; save it as UTF-8",
}


def is_name(text: str) -> bool:
    """Whether `text` can be a name in a model."""
    return len(text) <= limits.NAME_LENGTH and text.isidentifier() and re.fullmatch(_NAME, text) is not None


def tokenize(source: Source) -> list[Token]:
    """The tokens, without spaces and comments, each in its one plain spelling."""
    tokens: list[Token] = []
    for match in _TOKEN.finditer(source.text):
        kind = match.lastgroup
        if kind == "skip":
            continue
        text = match.group()
        start, end = match.span()
        if kind == "symbol":
            symbol = _SPELLINGS.get(text, "_{")
            tokens.append(Token(symbol, symbol, start, end))
        elif kind == NAME and len(text) > limits.NAME_LENGTH:
            name = Token(NAME, text, start, end)
            raise source.error(name, name, f"this name is longer than the limit, {limits.NAME_LENGTH}")
        elif kind in (NAME, NUMBER, SUPERSCRIPT, NEWLINE):
            tokens.append(Token(kind, text if text.isascii() else _plain(source, match), start, end))
        elif kind in (COMMAND, PERCENT):
            tokens.append(Token(kind, text, start, end))
        elif kind == "floor":
            bracket = Token("(", "(", start, end)
            tokens += [bracket.function("floor"), bracket]
        elif kind == "stop":
            tokens.append(Token(".", ".", start, end))
        elif kind == "subscript":
            tokens += _subscript_tokens(_plain(source, match), start, end)
        else:
            raise unexpected_character(source, start)
        if len(tokens) > limits.TOKENS:
            limit = f"the limit of {limits.TOKENS:,} names, numbers and operators"
            raise source.error(tokens[-1], tokens[-1], f"the model is longer than {limit}")
    return tokens


def _subscript_tokens(index: str, start: int, end: int) -> list[Token]:
    """The tokens of _{k-1} for the `index` k-1, which was written ₖ₋₁. They all have its span."""
    time, sign, lag = index[0], index[1:2], index[2:]
    parts = [("_{", "_{"), (NAME, time)]
    if sign:
        parts += [(sign, sign), (NUMBER, lag)]
    parts.append(("}", "}"))
    return [Token(kind, text, start, end) for kind, text in parts]


def _plain(source: Source, match: re.Match[str]) -> str:
    """One spelling for characters that look alike, such as the two μ, or the italic y of a PDF and y."""
    text = match.group()
    plain = "".join(_SPELLINGS.get(c, c) for c in unicodedata.normalize("NFKC", text))
    if match.lastgroup == NAME and not is_name(plain):
        odd = (i for i, c in enumerate(text) if not is_name("x" + unicodedata.normalize("NFKC", c)))
        raise unexpected_character(source, match.start() + next(odd, 0))
    return plain


def unexpected_character(source: Source, start: int) -> NarmaxError:
    """The error for a character that has no meaning where it stands."""
    character = source.text[start]
    token = Token("?", character, start, start + 1)
    hint = _CHARACTER_HINTS.get(character, "remove it, or put it in a comment after #")
    return source.error(token, token, f"unexpected character {character!r}", hint)
