"""Statements to a Model: what each defines, and what the names that none defines are."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from .._base import limits
from .._base.errors import NarmaxError
from .._model.distributions import Distribution
from .._model.links import links_of
from .._model.model import DEFAULT_NOISES, Model, SourceText, value_at
from .._model.polynomial import Parameter, Polynomial
from .._model.printing import natural_order
from . import statements
from .brackets import after, relation
from .centres import find_centres
from .cursor import Scope
from .cycles import check_no_cycle
from .expressions import Parser
from .inputs import Doubts
from .left_side import Equation
from .noise import distribution
from .notation import Notation
from .preparation import closed, prepare
from .range_word import range_word
from .ranges import Ranges
from .signals import at_index, signal
from .source import END, IN, NAME, Source, Token

_STANDARD_NORMAL = Distribution("Normal", (("mean", Polynomial()), ("std", Polynomial.constant(1))))


class Builder:
    """Reads one model's text, once. It leaves the source's warnings for the caller to give."""

    def __init__(self, source: Source, prepared: tuple[list[list[Token]], Notation] | None = None) -> None:
        self._source = source
        self._statements, notation = prepared or prepare(source)
        self._scope = Scope(source, notation)
        self._shifts: list[int] = []
        self._defined: dict[str, tuple[str, Token]] = {}
        self._parameters: dict[str, Fraction] = {}
        self._inputs: list[str] = []
        self._noises: dict[str, Distribution] = {}
        self._ranges = Ranges(self._scope)

    def build(self, name: str) -> Model:
        """The model. Definitions are read first, wherever they stand, then noises, then equations."""
        noise_lines, equation_lines = self._read_definitions()
        for parser in noise_lines:
            self._noise(parser)
        equations = self._equations(equation_lines)
        self._classify_undeclared(equations)
        # A link stands for its equation in brackets.
        linked = {name for names in links_of(equations).values() for name in names}
        brackets = [*self._scope.brackets, *(equations[name] for name in equations if name in linked)]
        model = Model(
            tuple(self._inputs),
            tuple(equations.items()),
            tuple(self._noises.items()),
            tuple(self._parameters.items()),
            name,
            _centres=find_centres(brackets, [*self._inputs, *equations], self._defaults()),
        )
        model = replace(model, _ranges=self._ranges.read(model))
        return replace(model, _source=SourceText(self._source.text, model))

    def assume(self, values: dict[str, Polynomial], defaults: dict[str, Fraction]) -> None:
        """Take values and parameters that no statement defines."""
        self._scope.values.update(values)
        self._parameters.update(defaults)

    def _read_definitions(self) -> tuple[list[Parser], list[Parser]]:
        """Read the parameters, constants and inputs. Return the noises and the equations, still unread."""
        noise_lines, equation_lines = [], []
        for tokens in self._statements:
            kind = statements.kind_of(tokens)
            parser = Parser(self._scope, tokens)
            if kind == "param":
                self._parameter(parser)
            elif kind == "input":
                self._input(parser)
            elif kind == "range":
                self._ranges.note(parser.remaining())
            elif kind == "noise":
                noise_lines.append(parser)
            elif kind == "equation" or statements.is_subscripted_equation(tokens, self._scope):
                self._note_subscripts(parser)
                equation_lines.append(parser)
            else:
                self._constant(parser)
        return noise_lines, equation_lines

    def _note_subscripts(self, parser: Parser) -> None:
        """Note the time index of a left side that is written y_k or y_{k}."""
        notation = self._scope.notation
        for index, token in enumerate(parser.tokens[: relation(parser.tokens) or 2]):
            following = parser.peek(index + 1).text
            if token.kind == "_{" and following in notation.times:
                self._scope.subscripts.add(following)
            elif notation.subscript_of(token.text) and not at_index(parser, index + 1):
                self._scope.subscripts.add(notation.subscript_of(token.text))

    def _equations(self, parsers: list[Parser]) -> dict[str, Polynomial]:
        # All left sides come first, since a right side must know which signals are outputs.
        unsolved = []
        for parser in parsers:
            equation = Equation(parser)
            self._define(equation.output, "an output", equation.token)
            self._scope.outputs.add(equation.output)
            unsolved.append(equation)
        if not unsolved:
            raise NarmaxError(
                "there is no equation", "write one such as y[k] = u[k-1]", self._source.place(0)
            )
        equations = {equation.output: equation.solved() for equation in unsolved}
        self._shifts = [equation.shift for equation in unsolved]
        if sum(len(equation.terms) for equation in equations.values()) > limits.TERMS:
            raise NarmaxError(f"the model has more terms than the limit, {limits.TERMS:,}")
        check_no_cycle(self._scope, equations)
        return equations

    def _define(self, name: str, role: str, token: Token) -> None:
        self._scope.check_not_function(token, name, role)
        if name in self._defined:
            earlier, place = self._defined[name]
            line = self._source.line(place)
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
        if role != "a constant":
            self._scope.declared.add(name)

    def _named_value(self, parser: Parser, role: str) -> tuple[Token, Polynomial]:
        name = parser.expect(NAME, "a name")
        self._define(name.text, role, name)
        parser.expect("=", "'=' and a value", f"write {name.text} = 1, for example")
        value = parser.value()
        if self._scope.first_use:
            hint = f"for an output, write {name.text}[k] = ..."
            raise parser.error(name, f"{name.text} is {role}, so it cannot depend on a signal", hint)
        return name, value

    def _constant(self, parser: Parser) -> None:
        name, value = self._named_value(parser, "a constant")
        self._scope.values[name.text] = value

    def _parameter(self, parser: Parser) -> None:
        tokens = parser.remaining()
        if (start := range_word(tokens)) is not None:
            self._ranges.note([tokens[1], *tokens[start:]])
            parser = Parser(self._scope, closed(tokens[:start]))
        parser.take()
        name, default = self._named_value(parser, "a parameter")
        if default.value is None:
            hint = f"leave out the word param, and {name.text} follows the other parameter"
            raise parser.error(name, "a parameter's default cannot depend on another parameter", hint)
        self._parameters[name.text] = default.value
        self._scope.values[name.text] = Polynomial.of(Parameter(name.text))

    def _input(self, parser: Parser) -> None:
        parser.take()
        while not parser.accept(END):
            name = parser.expect(NAME, "the name of an input", "list the names alone: input u1, u2")
            self._define(name.text, "an input", name)
            self._inputs.append(name.text)
            if parser.peek().kind == IN:
                self._ranges.note([name, *parser.take_until(after(parser.tokens, parser.position + 1))])
            parser.accept(",")

    def _noise(self, parser: Parser) -> None:
        first = parser.peek()
        if first.kind in ("(", "["):
            hint = "give each noise a line; to correlate two, mix them, as in e2[k] = 0.8*e1[k] + 0.6*w[k]"
            raise parser.error(first, "a distribution is that of one noise", hint)
        is_bare = self._scope.notation.subscript_of(first.text) not in self._scope.subscripts
        if is_bare and parser.peek(1).kind in ("~", ","):
            name = parser.expect(NAME, "the name of a noise").text
        else:
            name, _ = signal(parser)
        self._define(name, "a noise", first)
        parser.expect("~", hint="each noise needs a line of its own, such as e ~ Normal(0, 1)")
        family = parser.peek()
        noise = distribution(parser)
        self._noises[name] = noise
        defaults = self._defaults()
        parser.located(family, noise.check, lambda argument: value_at(argument, defaults))
        parser.expect(END, "the end of the line")

    def _defaults(self) -> dict[str, float]:
        return {name: float(value) for name, value in self._parameters.items()}

    def _classify_undeclared(self, equations: dict[str, Polynomial]) -> None:
        """Make each undeclared signal an input or the paper's noise, and warn of likely slips."""
        uses = self._scope.first_use
        for name in self._noises:
            if name not in uses:
                _, token = self._defined[name]
                self._source.warn(token, f"the noise {name} is in no equation")

        declared = list(self._defined)
        undeclared = [name for name in uses if name not in self._defined]
        unused = [name for name in self._inputs if name not in uses]
        # A misspelt input leaves one declared input unused. If there are more new inputs than unused
        # ones, the list of inputs was merely incomplete.
        if len(set(undeclared) - set(DEFAULT_NOISES)) > len(unused):
            unused = []

        noises = [*self._noises, *(name for name in undeclared if name in DEFAULT_NOISES)]
        doubts = Doubts(self._scope, list(zip(equations.values(), self._shifts, strict=True)), noises)
        first_spelling: dict[str, str] = {}
        for name in undeclared:
            self._define(name, "an input", uses[name])
            first_spelling.setdefault(name.casefold(), name)
        for name in natural_order(undeclared):
            if name in DEFAULT_NOISES:
                self._noises[name] = _STANDARD_NORMAL
                problem = f"{name} has no ~ line and is taken as Normal(0, 1)"
                self._source.warn(uses[name], f"{problem}; state it with '{name} ~ Normal(0, 1)'")
                continue
            self._inputs.append(name)
            if doubt := doubts.about(name, declared, unused, first_spelling[name.casefold()]):
                self._source.warn(uses[name], doubt)
