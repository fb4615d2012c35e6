"""A block's graph as polynomials: multiplied out if that is small, and otherwise in named steps."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

from sympy import QQ
from sympy.polys.rings import PolyRing

from .._base import limits
from .._model.functions import BRACKET
from .._model.polynomial import Atom, Call, Polynomial
from .._program.block import Block
from .._program.graph import Budget, OverBudgetError
from .._program.nodes import Algebraic, Apply, Constant, Number, Product, Sum

# A ring stores an exponent for each of its variables in every term.
_MOST_VARIABLES = 400
# The work allowed, in products of two terms, for each term that the result may have.
_PRODUCTS_PER_TERM = 200
# Each further so many variables, or bits of a coefficient, cost as much as one more product.
_VARIABLES_PER_PRODUCT, _BITS_PER_PRODUCT = 50, 1024


def expanded(block: Block[Algebraic], leaves: Mapping[int, Atom], most_terms: int) -> list[Polynomial] | None:
    """The block's roots multiplied out, unless they have more than `most_terms` in all."""
    calls = [node for node in block.nodes if isinstance(node, Apply) and node.function != BRACKET]
    variables = len(leaves) + len(calls)
    if variables > _MOST_VARIABLES or _nesting(block) > limits.NESTING:
        return None
    ring = _Ring(variables, most_terms)
    values: list[Any] = []
    try:
        for index, node in enumerate(block.nodes):
            operands = [values[i] for i in node.operands]
            if isinstance(node, Sum):
                values.append(ring.add(operands, node.coefficients))
            elif isinstance(node, Product):
                values.append(reduce(ring.multiply, operands))
            elif isinstance(node, Apply) and node.function == BRACKET:
                values.append(operands[0])
            elif isinstance(node, Apply):
                arguments = tuple(map(ring.polynomial, operands))
                values.append(ring.variable(Call(node.function, arguments)))
            elif isinstance(node, Constant):
                values.append(ring.constant(node.value))
            else:
                values.append(ring.variable(leaves[index]))
        return [ring.polynomial(values[root]) for root in block.roots]
    except OverBudgetError:
        return None


def _nesting(block: Block[Algebraic]) -> int:
    """The most functions inside each other. A chain of links can have more than any one line may."""
    depths: list[int] = []
    for node in block.nodes:
        is_call = isinstance(node, Apply) and node.function != BRACKET
        depths.append(max((depths[i] for i in node.operands), default=0) + is_call)
    return max(depths, default=0)


def in_steps(
    block: Block[Algebraic], leaves: Mapping[int, Atom], name: Callable[[int], Atom]
) -> tuple[list[Polynomial], list[tuple[Atom, Polynomial]]]:
    """The block's roots, and the named steps that they are written in.

    A step is a sum or a function that is shared, or a sum that is a factor. It refers only to earlier steps.
    """
    factors = {i for node in block.nodes if isinstance(node, Product) for i in node.operands}
    values: list[Polynomial] = []
    steps: list[tuple[Atom, Polynomial]] = []
    for index, node in enumerate(block.nodes):
        operands = [values[i] for i in node.operands]
        is_bracket = isinstance(node, Apply) and node.function == BRACKET
        if isinstance(node, Sum):
            value = Polynomial.sum(
                operand * Fraction(c) for operand, c in zip(operands, node.coefficients, strict=True)
            )
        elif isinstance(node, Product):
            value = reduce(Polynomial.__mul__, operands)
        elif is_bracket:
            value = operands[0]
        elif isinstance(node, Apply):
            value = Polynomial.of(Call(node.function, tuple(operands)))
        elif isinstance(node, Constant):
            value = Polynomial.constant(Fraction(node.value))
        else:
            value = Polynomial.of(leaves[index])
        is_sum = len(value.terms) > 1
        # A link is in a bracket, which may hold no more than a name or a number.
        degree = sum(power * (1 + isinstance(atom, Call)) for term in value.terms for atom, power in term)
        is_plain = is_bracket and degree < 2
        is_shared = block.uses[index] > 1 and (is_sum or (isinstance(node, Apply) and not is_plain))
        if is_shared or (is_sum and index in factors):
            step = name(len(steps) + 1)
            steps.append((step, value))
            value = Polynomial.of(step)
        values.append(value)
    return [values[root] for root in block.roots], steps


class _Ring:
    """SymPy's sparse polynomials over atoms, within a budget."""

    def __init__(self, variables: int, most_terms: int) -> None:
        self._ring = PolyRing([f"x{i}" for i in range(max(variables, 1))], QQ)
        self._atoms: dict[Atom, int] = {}
        self._sizes: dict[Atom, int] = {}
        self._most_terms = most_terms
        cost_of_a_product = 1 + variables / _VARIABLES_PER_PRODUCT
        self._work = Budget(_PRODUCTS_PER_TERM * most_terms / cost_of_a_product)
        self._shown = Budget(most_terms)

    def constant(self, value: Number) -> Any:
        return self._ring.ground_new(QQ(*value.as_integer_ratio()))

    def variable(self, atom: Atom) -> Any:
        if isinstance(atom, Call):
            self._sizes[atom] = sum(map(self._size, atom.arguments))
        number = self._atoms.setdefault(atom, len(self._atoms))
        return self._ring.gens[number]

    def add(self, operands: list[Any], coefficients: tuple[Number, ...]) -> Any:
        total: dict[tuple[int, ...], Any] = {}
        for operand, coefficient in zip(operands, coefficients, strict=True):
            for exponents, value in self.multiply(operand, self.constant(coefficient)).items():
                total[exponents] = total.get(exponents, 0) + value
        return self._ring.from_dict(total)

    def multiply(self, left: Any, right: Any) -> Any:
        if max(len(left), len(right)) > self._most_terms:
            raise OverBudgetError
        self._work.spend(_weight(left) * _weight(right))
        return left * right

    def polynomial(self, element: Any) -> Polynomial:
        atoms = list(self._atoms)
        terms = []
        for exponents, value in element.items():
            factors = [(atoms[i], power) for i, power in enumerate(exponents) if power]
            coefficient = Fraction(int(value.numerator), int(value.denominator))
            terms.append((tuple(sorted(factors)), coefficient))
        polynomial = Polynomial(terms)
        self._shown.spend(self._size(polynomial))
        return polynomial

    def _size(self, polynomial: Polynomial) -> int:
        """The terms to print, those inside functions included."""
        atoms = (atom for monomial in polynomial.terms for atom, _ in monomial)
        inside_functions = sum(self._sizes.get(atom, 0) for atom in atoms)
        return len(polynomial.terms) + inside_functions


def _weight(element: Any) -> int:
    """The number of terms, with long coefficients counting for several."""
    bits = (max(c.numerator.bit_length(), c.denominator.bit_length()) for c in element.values())
    return sum(1 + count // _BITS_PER_PRODUCT for count in bits)
