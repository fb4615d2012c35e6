"""One function's integer code, run on chosen integers beside the truth from mpmath."""

import math
import operator
import random

import mpmath

from narmaxc._model.bounds import Bounds
from narmaxc._model.functions import AT_LEAST, DIVIDE, EQUAL, GREATER, POWER
from narmaxc._program.integer.formats import LARGEST, Format
from narmaxc._program.integer.table import INTEGER_OPERATIONS
from narmaxc._program.nodes import Apply, Argument, Constant, Operator
from narmaxc._quantising.functions import function, quotient
from narmaxc._quantising.values import Builder

MP = mpmath.mp.clone()
MP.prec = 128
OPERATORS = {
    Operator.ADD: operator.add,
    Operator.SUBTRACT: operator.sub,
    Operator.MULTIPLY: operator.mul,
    Operator.NEGATE: operator.neg,
}
SAME_NAME = ("sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "erf", "sigmoid")
TRUTH = {
    **{name: getattr(MP, name) for name in (*SAME_NAME, "sign", "floor")},
    "abs": abs,
    "min": min,
    "max": max,
    GREATER: operator.gt,
    AT_LEAST: operator.ge,
    EQUAL: operator.eq,
    POWER: MP.power,
    DIVIDE: operator.truediv,
}


def truth_of(name, arguments):
    """None outside the domain."""
    try:
        value = MP.convert(TRUTH[name](*arguments))
    except ZeroDivisionError:
        return None
    return value if isinstance(value, MP.mpf) and MP.isfinite(value) else None


class Code(Builder):
    """A function of arguments in these formats. It keeps every interval that was claimed on the way."""

    def __init__(self, name, formats, rounds=False, most=math.inf):
        super().__init__(rounds, flags=True)
        self.name, self.formats, self.claims, self.calls = name, formats, [], set()
        arguments = [self.emitted(Argument("u", i), *held) for i, held in enumerate(formats)]
        if name == DIVIDE:
            self.result = quotient(self, *arguments, Bounds(-most, most), flags=True, is_hazard=True)
        else:
            self.result = function(self, name, arguments, most)
        self.claims.append(self.result)

    def emitted(self, *arguments):
        self.claims.append(super().emitted(*arguments))
        return self.claims[-1]

    def run(self, integers):
        """The result in real units, and the flag."""
        values, flag = [], False
        for node in self.nodes:
            operands = [values[i] for i in node.operands]
            if isinstance(node, Constant):
                values.append(node.value)
            elif isinstance(node, Argument):
                values.append(integers[node.position])
            elif isinstance(node, Apply):
                operation = INTEGER_OPERATIONS[node.function]
                self.calls.add((node.function, *operands))
                values.append(operation.value(*operands))
                flag |= bool(operation.saturates and operation.saturates(*operands))
            else:
                values.append(OPERATORS[node.operator](*operands))
        assert max(map(abs, values)) <= LARGEST
        for claim in self.claims:
            assert claim.low <= values[claim.node] <= claim.high, (integers, self.nodes[claim.node], claim)
        return MP.ldexp(values[self.result.node], -self.result.bits), flag

    def check(self, count, seed=0):
        """Holds the stated error. Gives the largest true value with no flag, and the least with one."""
        largest, least_flagged = 0, MP.inf
        for integers in points(self.formats, count, random.Random(seed)):
            found, flag = self.run(integers)
            reals = [MP.ldexp(n, -held.bits) for n, held in zip(integers, self.formats, strict=True)]
            truth = truth_of(self.name, reals)
            if truth is None:
                assert flag, ("no flag", reals, found)
            elif flag:
                least_flagged = min(least_flagged, abs(truth))
            else:
                assert abs(found - truth) <= self.result.error, ("error", reals, found, truth, self.result)
                largest = max(largest, abs(truth))
        return float(largest), float(least_flagged)


def points(formats, count, chance):
    """The ends, the neighbours of 0 and of powers of two, ties, and integers that are spread evenly."""

    def one(held):
        near_power = chance.choice((-1, 1)) * 2 ** chance.randrange(32) + chance.randint(-1, 1)
        any_size = chance.choice((-1, 1)) * int(2 ** chance.uniform(0, 31))
        special = chance.choice((held.low, held.high, 0, near_power, any_size, held.high - abs(any_size)))
        return (
            special
            if chance.random() < 0.5 and held.low <= special <= held.high
            else chance.randint(*held[1:])
        )

    for _ in range(count):
        integers = [one(held) for held in formats]
        if len(formats) == 2 and chance.random() < 0.2:
            integers[0] = formats[0].integer(integers[1] * formats[1].unit)
        yield integers


def held(low, high, spare=0):
    """The format of a range, with some bits unused."""
    bits, low, high = Format.holding(low, high)
    return Format(bits - spare, low >> spare, high >> spare)
