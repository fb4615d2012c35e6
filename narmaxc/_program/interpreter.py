"""A scheduled program run in any type of number, such as NumPy's float32 or Decimal, with no C compiler."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from .._model.functions import apply
from .block import Block
from .integer.table import INTEGER_OPERATIONS
from .lines import Line
from .nodes import Apply, Argument, Constant, Machine, Operator, Param, Past
from .program import INPUTS, STEP, VARIANCE, Scheduled

_SYMBOLS = {Operator.ADD: "+", Operator.SUBTRACT: "-", Operator.MULTIPLY: "*"}
# A value that is used once is written into its user, up to this length. Python limits the depth of brackets.
_LONGEST_INLINE = 100


class Interpreter:
    """One run from rest. `number` converts a float, and the parameters and all arguments are of its type.

    For a quantised program that type is `int`, and `saturated` is the state's flag.
    """

    def __init__(self, program: Scheduled, number: Callable[[float], Any], parameters: Sequence[Any]) -> None:
        self._program, self._number = program, number
        self.age, self.saturated = 0, False
        self._line_names = {line: f"line{index}" for index, line in enumerate(program.lines)}
        self._names: dict[str, Any] = {"parameters": parameters, "call": self._function}
        for line, length in program.lengths.items():
            at_rest = number(program.at_rest.get(line, 0.0))
            self._names[self._line_names[line]] = deque([at_rest] * length, maxlen=length)
        self._functions: dict[int, Callable[..., tuple[Any, ...]]] = {}

    def call(self, name: str, **arguments: Sequence[Any]) -> tuple[Any, ...]:
        """The results of an entry point. Each argument has a value for each of its signals."""
        entry = self._program.entries[name]
        function = self._function_of(name)
        if entry.moves_on:
            self.age = 0 if entry.restarts else self.age + 1
        return function(arguments)

    def line(self, line: Line) -> Sequence[Any]:
        """A line's values, the newest first. They change as the run goes on."""
        values: Sequence[Any] = self._names[self._line_names[line]]
        return values

    def restore(self, lines: Mapping[Line, Sequence[Any]], age: int) -> None:
        """Go on from all the values of every line."""
        self.age = age
        for line, values in lines.items():
            self._names[self._line_names[line]].extend(values)

    def simulate(self, inputs: Iterable[Sequence[Any]]) -> list[Any]:
        """What `call` would give for a step on each row of inputs, each with any variances, in one list."""
        values: list[Any] = []
        step, settled = self._function_of(STEP), self._program.settled_age
        variance = self._function_of(VARIANCE) if self._program.gives_variance else None
        for u in inputs:
            if self.age <= settled:
                step = self._function_of(STEP)
            self.age += 1
            values += step({INPUTS: u})
            if variance:
                values += variance({})
        return values

    def _function_of(self, name: str) -> Callable[..., tuple[Any, ...]]:
        """The code of an entry point at the present age."""
        block = self._program.entries[name].block_at(self.age)
        if id(block) not in self._functions:
            self._functions[id(block)] = self._compiled(block)
        return self._functions[id(block)]

    def _function(self, name: str, *arguments: Any) -> Any:
        return self._number(float(apply(name, *map(float, arguments))))

    def _integer_operation(self, name: str) -> Callable[..., int]:
        value, saturates = INTEGER_OPERATIONS[name].value, INTEGER_OPERATIONS[name].saturates
        if saturates is None:
            return value

        def flagging(*arguments: int) -> int:
            self.saturated |= saturates(*arguments)
            return value(*arguments)

        return flagging

    def _compiled(self, block: Block[Machine]) -> Callable[..., tuple[Any, ...]]:
        """A Python function for the block, which is several times as fast as a loop over its nodes."""
        statements, roots = [], set(block.roots)
        texts: list[str] = []
        for index, node in enumerate(block.nodes):
            text = self._expression(node, [texts[operand] for operand in node.operands])
            if block.uses[index] == 1 and index not in roots and len(text) <= _LONGEST_INLINE:
                texts.append(f"({text})")
            else:
                statements.append(f"v{index} = {text}")
                texts.append(f"v{index}")
        statements += [
            f"{self._line_names[line]}.appendleft(v{index})" for line, index in block.pushes.items()
        ]
        statements.append(f"return ({''.join(f'v{index}, ' for index in block.results)})")
        exec("\n    ".join(["def block(arguments):", *statements]), self._names)
        function: Callable[..., tuple[Any, ...]] = self._names.pop("block")
        return function

    def _expression(self, node: Machine, operands: list[str]) -> str:
        if isinstance(node, Constant):
            name = f"constant{len(self._names)}"
            self._names[name] = self._number(float(node.value))
            return name
        if isinstance(node, Argument):
            return f"arguments[{node.port!r}][{node.position}]"
        if isinstance(node, Param):
            return f"parameters[{node.position}]"
        if isinstance(node, Past):
            return f"{self._line_names[node.line]}[{node.lag - 1}]"
        if isinstance(node, Apply) and self._program.formats:
            self._names[f"do_{node.function}"] = self._integer_operation(node.function)
            return f"do_{node.function}({', '.join(operands)})"
        if isinstance(node, Apply):
            return f"call({node.function!r}, {', '.join(operands)})"
        if node.operator is Operator.NEGATE:
            return f"-{operands[0]}"
        return f" {_SYMBOLS[node.operator]} ".join(operands)
