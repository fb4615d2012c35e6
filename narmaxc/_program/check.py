"""The invariants of blocks and programs, and the guard that stands round every pass."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from .._model.functions import FUNCTIONS
from .block import Block
from .nodes import (
    Apply,
    Argument,
    Constant,
    Node,
    Operation,
    Operator,
    Param,
    Past,
    Product,
    Stage,
    Sum,
)
from .program import STEP, Entry, Kind, Program

_P = ParamSpec("_P")
_Result = TypeVar("_Result", bound=Block[Any] | Program[Any])

# Checking takes about a tenth of a compilation, so it is on only for the tests and for whoever debugs.
CHECK_EVERY_PASS = bool(os.environ.get("NARMAXC_CHECK"))


class MalformedError(AssertionError):
    """A fault in the compiler, never in a user's model."""


def compiler_pass(
    takes: tuple[Stage, ...], gives: Stage
) -> Callable[[Callable[_P, _Result]], Callable[_P, _Result]]:
    """Mark a function whose first argument and whose result are blocks or programs at these stages."""

    def decorate(function: Callable[_P, _Result]) -> Callable[_P, _Result]:
        @wraps(function)
        def guarded(*arguments: _P.args, **options: _P.kwargs) -> _Result:
            given: Any = arguments[0]
            require_stage(given, takes, function.__name__)
            result = function(*arguments, **options)
            try:
                _require(result.stage is gives, f"it is {result.stage.value}, not {gives.value}")
                if CHECK_EVERY_PASS:
                    check(result)
            except MalformedError as error:
                raise MalformedError(f"after {function.__name__}: {error}") from None
            return result

        return guarded

    return decorate


def require_stage(subject: Block[Any] | Program[Any], stages: tuple[Stage, ...], user: str) -> None:
    """Refuse a block or a program that `user` would silently get wrong."""
    if subject.stage not in stages:
        wanted = " or ".join(stage.value for stage in stages)
        raise MalformedError(f"{user} takes code that is {wanted}, but this is {subject.stage.value}")


def check(subject: Block[Any] | Program[Any]) -> None:
    """Raise MalformedError for the first invariant that does not hold."""
    if isinstance(subject, Block):
        _check_block(subject)
        return
    _require(bool(subject.entries), "a program has an entry point")
    _require(len(set(subject.lines)) == len(subject.lines), "no line is declared twice")
    _require(set(subject.at_rest) <= set(subject.lines), "only a declared line has a value at rest")
    _require(all(map(math.isfinite, subject.at_rest.values())), "every value at rest is finite")
    starting = {name for name, entry in subject.entries.items() if entry.start}
    _require(starting <= {STEP}, "only the step counts the age")
    for name, entry in subject.entries.items():
        try:
            _check_entry(subject, entry)
        except MalformedError as error:
            raise MalformedError(f"in the entry point {name}, {error}") from None


def _check_entry(program: Program[Any], entry: Entry[Any]) -> None:
    limits = [limit for limit, _ in entry.start]
    _require(limits == sorted(set(limits)) and 0 not in limits, "the limits of the start-up rise from 1")
    _require(
        entry.kind is Kind.ADVANCES or not entry.start, "only an entry point that advances has a start-up"
    )
    widths = {port.name: len(port.signals) for port in entry.arguments}
    _require(len(widths) == len(entry.arguments), "no argument is declared twice")
    results = len(entry.result.signals) if entry.result else 0
    lines = set(program.lines)
    for block in entry.blocks:
        _check_block(block)
        _require(block.stage is program.stage, "all blocks are at one stage")
        _require(len(block.results) == results, "a block gives the declared results")
        pushed = program.lines if entry.moves_on else ()
        if entry.kind is Kind.REVISES:
            _require(
                all(program.lengths.get(line) == 1 for line in block.pushes), "a revised line has length 1"
            )
        else:
            _require(
                tuple(block.pushes) == pushed, "just the blocks that move on push, into every line in order"
            )
        for node in block.nodes:
            if isinstance(node, Argument):
                _require(0 <= node.position < widths.get(node.port, 0), "only a declared argument is read")
            elif isinstance(node, Param):
                _require(0 <= node.position < len(program.parameters), "only a declared parameter is read")
            elif isinstance(node, Past):
                _require(node.line in lines, "only a declared line is read")


def _check_block(block: Block[Any]) -> None:
    _require(all(0 <= root < len(block.nodes) for root in block.roots), "every root is a node")
    for index, node in enumerate(block.nodes):
        if operands := node.operands:
            _require(min(operands) >= 0 and max(operands) < index, "operands come before their node")
        _check_node(node, block.stage)
    _require(all(block.uses), "every node is used")


def _check_node(node: Node, stage: Stage) -> None:
    if isinstance(node, Sum | Product):
        _require(stage is not Stage.SCHEDULED, "scheduled code has only single operations")
        _require(bool(node.operands), "a sum or a product has operands")
    if isinstance(node, Sum):
        _require(len(node.coefficients) == len(node.operands), "each term of a sum has a coefficient")
        _require(all(map(_is_finite, node.coefficients)), "every coefficient is finite")
        if stage is Stage.SHARED:
            _require(all(abs(c) == 1 for c in node.coefficients), "after CSE, a coefficient is 1 or -1")
    elif isinstance(node, Operation):
        _require(stage is Stage.SCHEDULED, "only scheduled code has single operations")
        operands = 1 if node.operator is Operator.NEGATE else 2
        _require(len(node.operands) == operands, "an operation has the operands of its operator")
    elif isinstance(node, Apply):
        _require(node.function in FUNCTIONS, "every function is in the table")
        _require(len(node.operands) == len(FUNCTIONS[node.function].arguments), "a call has its arguments")
    elif isinstance(node, Constant):
        _require(_is_finite(node.value), "every constant is finite")
    elif isinstance(node, Past):
        _require(node.lag >= 1, "a line is read at a lag of 1 or more")


def _is_finite(number: Any) -> bool:
    return not isinstance(number, float) or math.isfinite(number)


def _require(holds: bool, rule: str) -> None:
    if not holds:
        raise MalformedError(f"this rule is broken: {rule}")
