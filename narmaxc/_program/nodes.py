"""The nodes that blocks are made of, and the stages at which each kind may occur.

A node's operands are the indices of earlier nodes. Nodes are tuples, because millions are hashed; the
`kind` at the end keeps those of different classes from being equal.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from typing import NamedTuple, TypeVar, cast

from .._domains.hazards import Hazard
from .._model.functions import DIVIDE
from .lines import Line

Number = float | Fraction


class Constant(NamedTuple):
    """A number."""

    value: Number
    operands: tuple[()] = ()
    kind: str = "constant"


class Argument(NamedTuple):
    """One signal of an argument that the entry point declares."""

    port: str
    position: int
    operands: tuple[()] = ()
    kind: str = "argument"


class Param(NamedTuple):
    """The present value of a run-time parameter."""

    position: int
    operands: tuple[()] = ()
    kind: str = "parameter"


class Past(NamedTuple):
    """What was pushed into a line `lag` samples ago."""

    line: Line
    lag: int
    operands: tuple[()] = ()
    kind: str = "past"


@dataclass(frozen=True)
class Note:
    """Which of the model's terms a call computes, if that can leave its domain.

    It serves messages alone. All notes are equal, so none keeps two equal calls from being shared.
    """

    hazard: Hazard | None = field(default=None, compare=False)
    shift: int = field(default=0, compare=False)  # it is in the equation of this many samples ago
    at_node: bool = field(default=False, compare=False)  # it is a quadrature node away from the centre


NO_NOTE = Note()


class Apply(NamedTuple):
    """A function of the table in `_model/functions.py`."""

    function: str
    operands: tuple[int, ...]
    note: Note = NO_NOTE
    kind: str = "apply"

    @property
    def watched(self) -> int:
        """The place of the operand that can leave the domain: the divisor, or else the first."""
        return -1 if self.function == DIVIDE else 0


class Sum(NamedTuple):
    """Any number of operands, each times a coefficient."""

    operands: tuple[int, ...]
    coefficients: tuple[Number, ...]
    kind: str = "sum"


class Product(NamedTuple):
    """Any number of factors. A power is a repeated factor."""

    operands: tuple[int, ...]
    kind: str = "product"


class Operator(str, Enum):
    """What a processor does in one operation."""

    ADD = "add"
    SUBTRACT = "subtract"
    MULTIPLY = "multiply"
    NEGATE = "negate"


class Operation(NamedTuple):
    """One machine operation."""

    operator: Operator
    operands: tuple[int, ...]
    kind: str = "operation"


Read = Argument | Param | Past
Leaf = Constant | Read
# What the frontend derives and most passes rewrite. The order of its arithmetic is still free.
Algebraic = Leaf | Apply | Sum | Product
# What a back end prints. Every rounding is fixed.
Machine = Leaf | Apply | Operation
Node = Algebraic | Operation

N = TypeVar("N", bound=Node)
N2 = TypeVar("N2", bound=Node)


class Stage(Enum):
    """How far a block has come. The types tell only Algebraic from Machine; this is checked as passes run."""

    DERIVED = "derived"  # Algebraic nodes
    SHARED = "shared"  # the same after CSE, so that every coefficient of a sum is 1 or -1
    SCHEDULED = "scheduled"  # Machine nodes
    QUANTISED = "quantised"  # Machine nodes on int32, whose functions are those of `integer/table.py`


def with_operands(node: N, operands: tuple[int, ...]) -> N:
    """The same node over other operands."""
    changed: Node
    if isinstance(node, Operation):
        changed = Operation(node.operator, operands)
    elif isinstance(node, Product):
        changed = Product(operands)
    elif isinstance(node, Sum):
        changed = Sum(operands, node.coefficients)
    elif isinstance(node, Apply):
        changed = Apply(node.function, operands, node.note)
    else:
        changed = node
    return cast("N", changed)


def operator_of(node: Node) -> Operator | None:
    """The operator, if the node is a machine operation."""
    return node.operator if isinstance(node, Operation) else None
