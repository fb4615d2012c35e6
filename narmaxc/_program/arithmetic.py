"""What the machine operations compute, for numbers and arrays alike."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from .nodes import Operator


class Rule(NamedTuple):
    """An operator's value, and its derivative by each operand."""

    value: Callable[..., Any]
    slopes: Callable[..., tuple[Any, ...]]


OPERATORS = {
    Operator.ADD: Rule(operator.add, lambda a, b: (1.0, 1.0)),
    Operator.SUBTRACT: Rule(operator.sub, lambda a, b: (1.0, -1.0)),
    Operator.MULTIPLY: Rule(operator.mul, lambda a, b: (b, a)),
    Operator.NEGATE: Rule(operator.neg, lambda a: (-1.0,)),
}
