"""Statements to a Model: `parse` and `load`."""

from __future__ import annotations

import os
import re
from fractions import Fraction

from .._base import limits
from .._base.errors import NarmaxError, warn
from .._base.files import as_path
from .._base.text import read_text
from .._model.distributions import Distribution
from .._model.functions import ARITY
from .._model.model import DEFAULT_NOISES, Model, value_at
from .._model.polynomial import Parameter, Polynomial
from .._model.printing import natural_order
from . import statements
from .arithmetic import check_range
from .expressions import Parser, Scope
from .noise import distribution
from .tokens import END, NAME, Source, Token, tokenize

_STANDARD_NORMAL = Distribution("Normal", (("mean", Polynomial()), ("std", Polynomial.constant(1))))
_REGRESSOR = re.compile(r"\w[(\[]\s*[ktn]\s*[-,)\]]")


def parse(text: str) -> Model:
    """Read a model from the text of a model file."""
    if not isinstance(text, str):
        raise NarmaxError(f"parse takes the model's text, not {type(text).__name__}", "load reads a file")
    return parse_named(text, "<model>", "model")


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model file. The model is named after the file's stem."""
    file = as_path(path)
    return parse_named(read_text(file), str(file), file.stem)


def parse_named(text: str, origin: str, name: str) -> Model:
    """Parse `text`, calling it `origin` in messages and the model `name`."""
    if len(text) > limits.MODEL_BYTES:
        raise NarmaxError(f"the model is longer than the limit, {limits.MODEL_BYTES:,} characters")
    source = Source(re.sub("\r\n?|[\x85\u2028\u2029]", "\n", text), origin)
    try:
        return _Reader(source).read(name)
    except NarmaxError as error:
        code = re.sub("#.*", "", source.text)
        if "=" not in code and _REGRESSOR.search(code):
            error.hint = "this looks like a printed table; convert it with: narmaxc import FILE -o MODEL"
        elif code.strip().endswith(".narmax"):
            error.hint = "to read a file, use narmaxc.load"
        raise


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._scope = Scope(source)
        self._defined: dict[str, tuple[str, Token]] = {}
        self._parameters: dict[str, Fraction] = {}
        self._inputs: list[str] = []
        self._noises: dict[str, Distribution] = {}

    def read(self, name: str) -> Model:
        parsers = [
            (statements.kind_of(tokens), Parser(self._scope, tokens))
            for tokens in statements.split(self._source, tokenize(self._source))
        ]
        # Definitions come first, wherever they stand, and all left sides before any right side.
        handlers = {"param": self._parameter, "constant": self._constant, "input": self._input}
        for kind, parser in parsers:
            if kind in handlers:
                handlers[kind](parser)
        for kind, parser in parsers:
            if kind == "noise":
                self._noise(parser)
        right_sides = {self._left_side(parser): parser for kind, parser in parsers if kind == "equation"}
        if not right_sides:
            raise NarmaxError(
                "there is no equation", "write one such as y[k] = u[k-1]", self._source.place(0)
            )
        equations = {output: self._value(parser) for output, parser in right_sides.items()}
        if sum(len(equation.terms) for equation in equations.values()) > limits.TERMS:
            raise NarmaxError(f"the model has more terms than the limit, {limits.TERMS:,}")
        self._classify_undeclared()
        return Model(
            tuple(self._inputs),
            tuple(equations.items()),
            tuple(self._noises.items()),
            tuple(self._parameters.items()),
            name,
            self._source.text,
        )

    def _define(self, name: str, role: str, token: Token) -> None:
        if name in ARITY or not name:
            raise self._source.error(token, token, f"'{name}' cannot be {role}", "choose another name")
        if name in self._defined:
            earlier, place = self._defined[name]
            line = self._source.text.count("\n", 0, place.start) + 1
            if earlier == role == "an output":
                message, hint = f"{name} has two equations", f"keep either this one or that on line {line}"
            else:
                message, hint = f"{name} is already {earlier}, on line {line}", "choose another name"
            raise self._source.error(token, token, message, hint)
        if len(self._defined) >= limits.SIGNALS:
            raise self._source.error(
                token, token, f"the model has more names than the limit, {limits.SIGNALS:,}"
            )
        self._defined[name] = role, token

    def _value(self, parser: Parser) -> Polynomial:
        first = parser.peek()
        value = parser.expression()
        parser.expect(END, "an operator or the end of the line")
        parser.located(first, check_range, value)
        return value

    def _named_value(self, parser: Parser, role: str) -> tuple[Token, Polynomial]:
        name = parser.expect(NAME, "a name")
        self._define(name.text, role, name)
        parser.expect("=", "'=' and a value")
        value = self._value(parser)
        if self._scope.first_use:
            hint = f"for an output, write {name.text}[k] = ..."
            raise parser.error(name, f"{name.text} is {role}, so it cannot depend on a signal", hint)
        return name, value

    def _constant(self, parser: Parser) -> None:
        name, value = self._named_value(parser, "a constant")
        self._scope.values[name.text] = value

    def _parameter(self, parser: Parser) -> None:
        parser.take()
        name, default = self._named_value(parser, "a parameter")
        if default.value is None:
            raise parser.error(name, "a parameter's default cannot depend on another parameter")
        self._parameters[name.text] = default.value
        self._scope.values[name.text] = Polynomial.of(Parameter(name.text))

    def _input(self, parser: Parser) -> None:
        parser.take()
        while not parser.accept(END):
            name = parser.expect(NAME, "the name of an input")
            self._define(name.text, "an input", name)
            self._inputs.append(name.text)
            parser.accept(",")

    def _noise(self, parser: Parser) -> None:
        first = parser.peek()
        name = (
            parser.expect(NAME, "the name of a noise").text
            if parser.peek(1).kind == "~"
            else parser.signal()[0]
        )
        self._define(name, "a noise", first)
        parser.expect("~")
        family = parser.peek()
        noise = self._noises[name] = distribution(parser)
        defaults = {name: float(value) for name, value in self._parameters.items()}
        parser.located(family, noise.check, lambda argument: value_at(argument, defaults))
        parser.expect(END, "the end of the line")

    def _left_side(self, parser: Parser) -> str:
        first = parser.peek()
        if first.kind != NAME:
            parser.expect(
                NAME, "an equation such as y[k] = ...", "to continue a line, start with its operator"
            )
        name, lag = parser.signal()
        parser.expect("=", hint="to continue the line before, start with an operator")
        if lag:
            raise parser.error(
                first, f"the left side must be {name}[k]", "shift every index by the same amount"
            )
        self._define(name, "an output", first)
        self._scope.outputs.add(name)
        return name

    def _classify_undeclared(self) -> None:
        """Make each undeclared signal an input or the paper's noise, and warn of likely slips."""
        uses = self._scope.first_use
        declared = list(self._defined)
        for name in self._noises:
            if name not in uses:
                warn(
                    f"{self._source.place(self._defined[name][1].start)}: the noise {name} is in no equation"
                )
        for name in natural_order(uses.keys() - self._defined.keys()):
            self._define(name, "an input", uses[name])
            if name in DEFAULT_NOISES:
                self._noises[name] = _STANDARD_NORMAL
                problem = f"{name} has no ~ line and is taken as Normal(0, 1); state it with '{name} ~ Normal(0, 1)'"
            else:
                self._inputs.append(name)
                meant = self._slip_for(name, declared)
                problem = (
                    meant and f"{name} is taken as an input; did you mean {meant}? If not, add 'input {name}'"
                )
            if problem:
                warn(f"{self._source.place(uses[name].start)}: {problem}")

    def _slip_for(self, name: str, declared: list[str]) -> str:
        """What an undeclared input's name may be a slip for."""
        values = self._scope.values
        for other in declared:
            if other in values:
                rest = name.removeprefix(other)
                if rest != name and (rest in self._scope.first_use or rest in self._scope.outputs):
                    return f"{other}*{rest}"
            elif (
                name.casefold() == other.casefold()
                or name == other + other[-1]
                or _one_slip_apart(name, other)
            ):
                return other
        return ""


def _one_slip_apart(name: str, other: str) -> bool:
    """Whether two words, not just numbered or lettered apart, differ by a dropped or swapped letter."""
    if min(len(name), len(other)) < 4 or max(len(name), len(other)) > 40 or not (name + other).isalpha():
        return False
    short, long = sorted((name, other), key=len)
    return sorted(short) == sorted(long) or any(
        long[:i] + long[i + 1 :] == short for i in range(len(long) - 1)
    )
