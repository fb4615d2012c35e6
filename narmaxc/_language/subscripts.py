"""Subscripts that are part of a name: u_{2}(k-1) and u_{2,k-1} are u2[k-1], and in a sum a_i is a1, a2..."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise

from .brackets import CLOSING, COMPARISONS, LONGEST_SCRIPT, SIGNS, after, kind_at, outermost, wants_operand
from .notation import Notation
from .source import END, NAME, NUMBER, SUM, SUPERSCRIPT, Token
from .tokens import is_name


def end_of_sum(tokens: list[Token], start: int) -> int:
    """The index after the term of the sum sign at `start`, which reaches to the next +, - or comparison."""
    for index in outermost(tokens, start):
        kind = tokens[index].kind
        if (
            kind in (",", "=", END, *COMPARISONS)
            or kind in CLOSING
            or (kind in SIGNS and not wants_operand(tokens[index - 1]))
        ):
            return index
    return len(tokens)


@dataclass(frozen=True)
class Subscripts:
    """Joins labels to their names. Inside a sum it has the counters' values, and can work out i+1."""

    notation: Notation
    counters: Mapping[str, int] = field(default_factory=dict)
    whole_number: Callable[[list[Token]], int] | None = None

    def resolved(self, tokens: list[Token]) -> list[Token]:
        """The tokens with whole names, and numbers for the counters. A sum is left for its own turn."""
        result: list[Token] = []
        index = 0
        while index < len(tokens):
            token = tokens[index]
            if token.kind == SUM:
                end = end_of_sum(tokens, index)
                result += tokens[index:end]
                index = end
            elif token.kind != NAME:
                result.append(token)
                index += 1
            elif token.text in self.counters and kind_at(tokens, index + 1) != "_{":
                number = token._replace(kind=NUMBER, text=str(self.counters[token.text]))
                result += [token.symbol("{"), number, token.symbol("}")]
                index += 1
            elif joined := self._joined(tokens, index):
                name, rest, index = joined
                result += [name, *self.resolved(rest)]
            else:
                result.append(self._counted(token))
                index += 1
        return result

    def _counted(self, name: Token) -> Token:
        """a1 for a_i, where i is 1."""
        if not self.counters or name.text in self.notation.constants:
            return name
        stem, _, suffix = name.text.rpartition("_")
        labels = self._counter_labels(suffix) if stem else None
        return name._replace(text=self.notation.name(stem, labels)) if labels else name

    def _counter_labels(self, text: str) -> list[str] | None:
        """The values of i, or of both in ij."""
        letters = [text] if text in self.counters else list(text)
        if all(letter in self.counters or letter.isdigit() for letter in letters) and not text.isdigit():
            return [str(self.counters.get(letter, letter)).replace("-", "m") for letter in letters]
        return None

    def _joined(self, tokens: list[Token], start: int) -> tuple[Token, list[Token], int] | None:
        """The name at `start` with its labels, the time index and power that remain, and where they end."""
        if kind_at(tokens, start + 1) not in ("_{", "^", SUPERSCRIPT):
            return None
        near = tokens[start : start + LONGEST_SCRIPT]
        opening = {"_{": 1, SUPERSCRIPT: 2}.get(near[1].kind) or after(near, 2)
        end = after(near, opening)
        if kind_at(near, opening) != "_{" or near[end - 1].kind != "}":
            return None
        labels: list[str] = []
        time: list[Token] = []
        for part in self._parts(near[opening + 1 : end - 1]):
            if self._is_time(part) and not time:
                time = [near[opening], *part, near[end - 1]]
            elif label := self._labels(part):
                labels += label
            else:
                return None
        text = self.notation.name(near[0].text, labels) if labels else ""
        if not is_name(text):
            return None
        rest = time + near[1:opening]
        if not rest:
            return near[0]._replace(text=text, end=near[end - 1].end), rest, start + end
        rest[-1] = rest[-1]._replace(end=near[end - 1].end)
        return near[0]._replace(text=text), rest, start + end

    def _parts(self, content: list[Token]) -> list[list[Token]]:
        """What stands between the commas. Statisticians leave out the comma in y_{1t}."""
        if kind_at(content, 0) == NUMBER and self._is_time(content[1:]):
            return [content[:1], content[1:]]
        commas = [index for index in outermost(content) if content[index].kind == ","]
        return [content[left + 1 : right] for left, right in pairwise([-1, *commas, len(content)])]

    def _is_time(self, part: list[Token]) -> bool:
        return (
            bool(part) and part[0].text in self.notation.subscript_times and part[0].text not in self.counters
        )

    def _labels(self, part: list[Token]) -> list[str] | None:
        text = "".join(token.text for token in part)
        kinds = [token.kind for token in part]
        if len(part) > 1 and self.whole_number and any(token.text in self.counters for token in part):
            is_digit_and_counter = kinds == [NUMBER, NAME]  # a_{1i} is in row 1, and is not a_{1*i}
            if not is_digit_and_counter:
                return [str(self.whole_number(part)).replace("-", "m")]
        if kinds in ([NAME], [NUMBER], [NUMBER, NAME]):
            is_word = part[0].is_word
            return (None if is_word else self._counter_labels(text)) or [text]
        return None
