"""The part of LaTeX that only arranges an equation: delimiters, environments, spaces, sizes and labels."""

from __future__ import annotations

import re
from itertools import islice

from ..._model.distributions import FAMILIES
from ..brackets import wants_operand
from ..source import COMMAND, NEWLINE, NUMBER, PERCENT, Source, Token
from ..tokens import unexpected_character

_IGNORED = re.compile(
    r"\\(?:[ \t,;:!>/]|q?quad|(?:neg)?(?:thin|med|thick|en)space|hfill|[hv]space|[hv]?phantom|allowbreak"
    r"|label|tag|eqno|nonumber|notag|overset|stackrel|(?:display|text|script)style|(?:no)?limits|rm|it|bf|cal)"
)
_SIZE = re.compile(r"\\(?:left|right|[bB]igg?[lr]?)")
_ROWS = re.compile(
    "equation|align(?:ed)?(?:at)?|flalign|(?:IEEE)?eqnarray|gather(?:ed)?|multline(?:d)?|split"
    "|(?:display|d)?math|subequations"
)
# At the start of a statement these hold several equations. Inside one they hold a choice or a matrix.
_TABLES = ("array", "cases", "dcases")


def command_name(token: Token) -> str:
    """A command without its arguments, or nothing for another kind of token."""
    match = re.match(r"\\[A-Za-z]+|\\.|.+", token.text) if token.kind == COMMAND else None
    return match.group() if match else ""


def without_layout(source: Source, tokens: list[Token]) -> list[Token]:
    """The tokens that carry meaning, with a NEWLINE wherever a row or a formula ends."""
    return _Layout(source, tokens).read()


class _Layout:
    """Goes through the tokens once, knowing whether it is inside a formula."""

    def __init__(self, source: Source, tokens: list[Token]) -> None:
        self._source = source
        self._ahead = tokens[::-1]
        self._kept: list[Token] = []
        self._environments = 0
        self._in_dollars = False

    def read(self) -> list[Token]:
        while self._ahead:
            token = self._ahead.pop()
            if token.kind == COMMAND:
                self._command(token)
            elif token.kind == PERCENT:
                self._comment(token)
            elif not self._is_space(token):
                self._keep(token)
        return self._kept

    def _keep(self, token: Token) -> None:
        # Some journals repeat an operator on the next row, and two minus signs would make a plus.
        if token.kind == "-" and [kept.kind for kept in self._kept[-2:]] == ["-", NEWLINE]:
            message = "the row before this one ends in a minus sign too"
            raise self._source.error(token, token, message, "keep one of the two, or write +")
        self._kept.append(token)

    def _end_row(self, token: Token) -> None:
        if self._kept and self._kept[-1].kind != NEWLINE:
            self._kept.append(token._replace(kind=NEWLINE))

    def _is_space(self, token: Token) -> bool:
        if token.kind == NEWLINE:
            if not (self._environments or self._in_dollars):
                self._end_row(token)
            return True
        if token.kind != "~":
            return False
        # LaTeX's ~ is a space, but a line such as e ~ Normal(0, 1) may stand beside a formula.
        has_spaces = self._source.text[token.start - 1 : token.end + 1] == " ~ "
        return not has_spaces and self._next_text() not in (*FAMILIES, "N", r"\mathcal")

    def _next_text(self) -> str:
        return self._ahead[-1].text if self._ahead else ""

    def _comment(self, token: Token) -> None:
        is_percentage = self._kept and self._kept[-1].kind == NUMBER and self._kept[-1].end == token.start
        if is_percentage:
            raise unexpected_character(self._source, token.start)

    def _command(self, token: Token) -> None:
        name = command_name(token)
        if name == r"\begin":
            self._check_environment(token)
        if name in (r"\begin", r"\[", r"\("):
            self._environments += 1
        elif name in (r"\end", r"\]", r"\)"):
            self._environments = max(0, self._environments - 1)
        elif name in ("$", "$$"):
            self._in_dollars = not self._in_dollars
        elif name == "&":
            # Between two operands it parts columns, which must not be multiplied.
            if self._next_text() in ("=", "&"):
                return
        elif name not in (r"\\", r"\newline", r"\cr"):
            if _SIZE.fullmatch(name):
                self._sized_bracket(token)
            elif not _IGNORED.fullmatch(name):
                self._keep(token)
            return
        self._end_row(token)

    def _check_environment(self, token: Token) -> None:
        name = re.split(r"[{}*]", token.text + "{")[1].strip()
        if _ROWS.fullmatch(name) or (name in _TABLES and self._at_statement_start()):
            return
        hint = "a model has no cases or matrices; write a choice as a sum, as in (u_k > 0) a + (u_k <= 0) b"
        raise self._source.error(
            token, token, f"{self._source.quote(token, token)} cannot be read here", hint
        )

    def _at_statement_start(self) -> bool:
        if not self._kept:
            return True
        return self._kept[-1].kind == NEWLINE and not wants_operand(self._kept[-2])

    def _sized_bracket(self, size: Token) -> None:
        """Keep the bracket that follows a size, unless it is invisible or stands before a system."""
        if not self._ahead:
            return
        bracket = self._ahead.pop()._replace(start=size.start)
        side = "l" if size.text == r"\left" else "r" if size.text == r"\right" else size.text[-1]
        if bracket.text in ("|", r"\vert") and side in "lr":
            self._keep(bracket._replace(kind=COMMAND, text=rf"\{side}vert"))
        elif bracket.text == r"\{" and self._at_statement_start() and self._before_environment():
            return
        elif bracket.kind != ".":
            self._ahead.append(bracket)

    def _before_environment(self) -> bool:
        following = (token for token in reversed(self._ahead) if token.kind not in (NEWLINE, "{"))
        return any(command_name(token) == r"\begin" for token in islice(following, 1))
