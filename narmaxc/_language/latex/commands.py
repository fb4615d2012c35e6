"""LaTeX's tokens to those of plain text. Each keeps its place, so messages point at what was written."""

from __future__ import annotations

import re
import unicodedata
from itertools import pairwise

from ..._base import limits
from ..._base.errors import NarmaxError
from ..._model.function_names import function_named
from ..brackets import CLOSES, kind_at, outermost
from ..source import COMMAND, NAME, NEWLINE, NUMBER, Source, Token
from ..tokens import is_name
from . import words
from .braces import spread, ungrouped
from .layout import command_name, without_layout


def translated(source: Source, tokens: list[Token]) -> list[Token]:
    """The tokens without a command among them."""
    return _Translator(source, [_as_symbol(token) for token in without_layout(source, tokens)]).sequence()


def _as_symbol(token: Token) -> Token:
    symbol = words.SYMBOLS.get(command_name(token)[1:])
    return token.symbol(symbol) if symbol else token


def _bracketed(tokens: list[Token], first: Token, last: Token, opening: str = "(") -> list[Token]:
    return [first.symbol(opening), *tokens, last.symbol(CLOSES[opening])]


class _Translator:
    """Reads groups and commands by recursive descent."""

    def __init__(self, source: Source, tokens: list[Token]) -> None:
        self._source = source
        self._ahead = tokens[::-1]
        self._last = Token(NEWLINE, "", 0, 0)
        self._nesting = 0
        self._plain_stems = {re.split("[0-9_]", token.text)[0] for token in tokens if token.kind == NAME}

    def sequence(self) -> list[Token]:
        """Everything up to the brace that closes the present group."""
        result: list[Token] = []
        while self._ahead and not (self._nesting and self._next_kind() == "}"):
            token = self._ahead[-1]
            if (
                token.kind == NAME
                and result
                and result[-1].kind in (NAME, NUMBER, "}")
                and token.text[0] == "_"
            ):
                self._split(1)
                result += self._subscript(self._take())
            elif token.kind == NAME and token.text.endswith("_") and token.text != "_":
                self._split(len(token.text) - 1)
                result.append(self._take())
            elif token.kind == "{":
                group = self._item()
                result += ungrouped(self._source, result[-1:], group, self._next_kind())
            else:
                result += self._item()
        return result

    def _next_kind(self) -> str:
        return self._ahead[-1].kind if self._ahead else ""

    def _take(self) -> Token:
        self._last = self._ahead.pop()
        return self._last

    def _error(self, first: Token, message: str, hint: str = "") -> NarmaxError:
        return self._source.error(first, self._last, message, hint)

    def _split(self, length: int) -> None:
        """Make a token of the next one's first `length` characters, and tokens of the rest."""
        token = self._ahead.pop()
        rest = token.text[length:]
        name = rest.lstrip("0123456789")
        pieces, start = [], token.start
        for text in filter(None, (token.text[:length], rest.removesuffix(name), name)):
            is_number = text.isascii() and text.isdigit()
            if not (is_number or is_name(text)):
                raise self._source.error(token, token, "it is not clear where this ends", "put it in braces")
            end = min(start + len(text), token.end)
            pieces.append(Token(NUMBER if is_number else NAME, text, start, end))
            start = end
        self._ahead += reversed(pieces)

    def _item(self) -> list[Token]:
        token = self._take()
        if token.kind == "^" and self._next_kind() == NUMBER and len(self._ahead[-1].text.rstrip(".")) > 1:
            power = self._take()
            hint = f"write ^{{{power.text:.30}}} if all of it is the exponent"
            raise self._error(token, "LaTeX raises only the first digit of this number", hint)
        if token.kind not in ("{", "_{", COMMAND):
            return [token]
        self._nesting += 1
        if self._nesting > limits.NESTING:
            raise self._error(token, f"this is nested deeper than the limit, {limits.NESTING}")
        result = self._command(token) if token.kind == COMMAND else self._braces(token)
        self._nesting -= 1
        return result

    def _braces(self, opening: Token) -> list[Token]:
        content = self.sequence()
        if not self._ahead:
            raise self._source.error(opening, opening, "this bracket is never closed", "close it with }")
        return [opening, *content, self._take()]

    def _argument(self, command: Token) -> list[Token]:
        """What a pair of braces holds, or else one character or command."""
        kind = self._next_kind()
        if kind == "{":
            return self._item()[1:-1]
        if kind not in (NAME, NUMBER, COMMAND):
            raise self._error(command, f"{command.text} lacks an argument", "put each argument in braces")
        if kind != COMMAND:
            self._split(1)
        return self._item()

    def _subscript(self, underscore: Token) -> list[Token]:
        """The one character of \\xi_k as if it stood in braces."""
        return _bracketed(self._argument(underscore), underscore, self._last, "_{")

    def _command(self, token: Token) -> list[Token]:
        name = command_name(token)[1:]
        if name in words.GREEK:
            # A line such as alpha = 0.5 gives \alpha its value.
            spelt = name.removeprefix("var")
            return [
                token._replace(kind=NAME, text=spelt if spelt in self._plain_stems else words.GREEK[name])
            ]
        if name in words.OPENINGS:
            return [token.function(words.OPENINGS[name]), token.symbol("(")]
        if name == "sqrt" and self._next_kind() == "[":
            raise self._error(token, "only the square root is read", "write a power, as in x^{1/3}")
        if name == "sqrt":
            return [
                token._replace(kind=NAME, text=name),
                *_bracketed(self._argument(token), token, self._last),
            ]
        if function := words.FUNCTIONS.get(name) or function_named(name):
            return [token.function(function)]
        if name in words.FRACTIONS:
            top, bottom = (_bracketed(self._argument(token), token, self._last, "{") for _ in range(2))
            return _bracketed([*top, token.symbol("/"), *bottom], token, self._last, "{")
        if name in words.ACCENTS:
            return self._accented(token, words.ACCENTS[name])
        if name in words.STYLES:
            return self._styled(token)
        hint = words.HINTS.get(name, "write this part as plain text, or leave it out")
        raise self._error(token, f"the LaTeX command {self._source.quote(token, token)} is not read", hint)

    def _accented(self, command: Token, accent: str) -> list[Token]:
        content = self._argument(command)
        if kind_at(content, 0) != NAME or any(
            content[i].kind not in CLOSES for i in list(outermost(content))[1:]
        ):
            raise self._error(
                command, f"{command.text} can stand only over a name", rf"write {command.text}{{y}}"
            )
        content[0] = accented(content[0], accent)
        return spread(content, command, self._last)

    def _styled(self, command: Token) -> list[Token]:
        """The argument of \\mathrm or the like. Whatever touches in it is one name."""
        if self._next_kind() != "{":
            return spread(self._argument(command), command, self._last)
        length = 1
        while self._next_is_word(length + 1):
            length += 1
        parts = self._ahead[-length:-1][::-1]
        text = "".join(part.text for part in parts).replace("\\", "")
        is_closed = kind_at(self._ahead, len(self._ahead) - length - 1) == "}"
        if not (is_closed and is_name(text) and all(a.end == b.start for a, b in pairwise(parts))):
            return []  # What is no word is an ordinary group, which is read next.
        del self._ahead[-length:]
        end = self._take().end
        kind = NEWLINE if text in words.CONJUNCTIONS else NAME
        return [Token(kind, words.FUNCTIONS.get(text, text), command.start, end, is_word=True)]

    def _next_is_word(self, ahead: int) -> bool:
        index = len(self._ahead) - ahead
        return index >= 0 and (self._ahead[index].kind in (NAME, NUMBER) or self._ahead[index].text == r"\_")


def accented(name: Token, accent: str) -> Token:
    """The name with a combining accent on its first letter."""
    text = unicodedata.normalize("NFKC", name.text[0] + accent + name.text[1:])
    return name._replace(text=text, is_function=False)
