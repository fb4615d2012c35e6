"""The equations that a simulator runs once it is past its start."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from .._base.errors import NarmaxError
from .._driver.programs import derived_simulation, exact_program
from .._model.model import Model
from .._model.polynomial import Atom, Monomial, Parameter, Polynomial, Signal, signals_in
from .._program.block import Block
from .._program.lines import COVARIANCE, OUTPUT, PARAMETER, Line
from .._program.nodes import Algebraic, Apply, Argument, Param, Past
from .._program.program import Derived
from .._program.simulation import Simulation
from .expansion import expanded, in_steps
from .sheet import Note, Sheet

# Both come on top of the model's own size, which is no reason to refuse it.
_MOST_EXPANDED_TERMS = 1_000
_MOST_OPERATIONS = 20_000
_MOST_EXPANDED_CALLS = 12


def simulation_form(model: Model, method: str | None, depth: int | None, max_ops: int | None) -> Sheet:
    """The step of a method, multiplied out if it is small enough."""
    # Exact numbers grow with the depth, so the size is first found in floating point.
    simulation = derived_simulation(model, method, depth, max_ops)
    _check_size(simulation, max_ops)
    program = exact_program(simulation.origin)
    if program is None:
        raise NarmaxError(
            f"{simulation.origin.summary}: its numbers are too large to show", "use a smaller depth"
        )

    sheet = Sheet(model)
    block = _shown_block(program)
    names = {line: sheet.fresh(line.name) for line in block.pushes}
    sheet.lines = {name: line for line, name in names.items()}
    leaves = _leaves(program, block, names)
    steps: list[tuple[Atom, Polynomial]] = []
    own_terms = sum(len(equation.terms) for _, equation in model._equations)
    # Multiplied out, a function's argument would be repeated at each of its nodes.
    calls = sum(isinstance(node, Apply) for node in block.nodes)
    has_nodes = simulation.origin.averages_functions and calls > _MOST_EXPANDED_CALLS
    rights = None if has_nodes else expanded(block, leaves, _MOST_EXPANDED_TERMS + own_terms)
    if rights is None:
        rights, steps = in_steps(block, leaves, lambda number: Parameter(sheet.numbered_name("m", number)))

    remembered = {*model.outputs, *sheet.lines}
    lefts: list[Atom] = [Signal(name, 0) for name in (*model.outputs, *sheet.lines)]
    equations = [(left, _ordered(right, remembered)) for left, right in zip(lefts, rights, strict=True)]
    outputs = len(model.outputs)
    heading = [*_heading(simulation), *sheet.parameter_notes()]
    sheet.paragraphs.append((heading, equations[:outputs]))
    if names:
        meanings = [_meaning(name, line) for line, name in names.items()]
        sheet.paragraphs.append((meanings, equations[outputs:]))
    if steps:
        note = ("Multiplied out, this would be too long. At each sample, in this order:",)
        ordered_steps = [(left, _ordered(right, remembered)) for left, right in steps]
        sheet.paragraphs.append(([note], ordered_steps))
    return sheet


def _check_size(simulation: Simulation[Algebraic], max_ops: int | None) -> None:
    terms = (monomial for _, equation in simulation.origin.model._equations for monomial in equation.terms)
    degrees = [sum(power for _, power in monomial) for monomial in terms]
    # The model's own size: an operation for each factor of a term, its coefficient, and adding it.
    own = sum(degree + 2 for degree in degrees)
    limit = max(_MOST_OPERATIONS + own, max_ops or 0)
    operations = simulation.program.step.operations
    if operations > limit:
        raise NarmaxError(
            f"{simulation.origin.method} at depth {simulation.origin.depth} has {operations:,} operations, "
            f"too many to read as equations; the limit is {limit:,}",
            "use a smaller depth, or raise the limit with --max-ops N (max_ops=N in Python); "
            "it can be compiled as it is",
        )


def _shown_block(program: Derived) -> Block[Algebraic]:
    """The step, less the lines that only delay an input or an output."""
    step = program.step
    pushes = {}
    for line, index in step.pushes.items():
        node = step.nodes[index]
        if line.kind == COVARIANCE:
            # A variance is clipped at zero against rounding, which is no part of the mathematics.
            is_variance = line.signal == line.other and line.offset == line.other_offset
            is_clipped = is_variance and isinstance(node, Apply)
            pushes[line] = node.operands[0] if is_clipped else index
        elif line.kind == OUTPUT and line.offset:
            pushes[line] = index
    return step.only(step.results, pushes)


def _leaves(program: Derived, block: Block[Algebraic], names: dict[Line, str]) -> dict[int, Atom]:
    parameters = list(program.parameters)
    leaves: dict[int, Atom] = {}
    for index, node in enumerate(block.nodes):
        if isinstance(node, Argument):
            leaves[index] = Signal(program.inputs[node.position], 0)
        elif isinstance(node, Param):
            leaves[index] = Parameter(parameters[node.position])
        elif isinstance(node, Past) and node.line.kind == PARAMETER:
            # The equations are shown for parameters that stay as they are.
            leaves[index] = Parameter(node.line.signal)
        elif isinstance(node, Past):
            leaves[index] = Signal(names.get(node.line, node.line.signal), node.lag)
    return leaves


def _ordered(polynomial: Polynomial, remembered: Collection[str]) -> Polynomial:
    """In the paper's order: terms in the inputs alone, the constant, then the tail."""

    def key(monomial: Monomial) -> tuple[Any, ...]:
        factors = [(signal, power) for atom, power in monomial for signal in signals_in(atom)]
        tail_degree = sum(power for signal, power in factors if signal.name in remembered)
        input_degree = sum(power for _, power in factors) - tail_degree
        lags = sorted((signal.lag, signal.name, -power) for signal, power in factors)
        has_tail, is_constant = tail_degree > 0, not factors
        return has_tail, is_constant, input_degree, tail_degree, lags, monomial

    return Polynomial(
        (monomial, polynomial.terms[monomial]) for monomial in sorted(polynomial.terms, key=key)
    )


def _heading(simulation: Simulation[Algebraic]) -> list[Note]:
    notes: list[Note] = [(f"Simulation model: {simulation.origin.summary}.",)]
    if age := simulation.program.settled_age:
        first = "sample" if age == 1 else f"{age} samples"
        notes.append((f"This holds after the first {first}; the start has equations of its own.",))
    return notes


def _meaning(name: str, line: Line) -> Note:
    first, second = Signal(line.signal, line.offset), Signal(line.other, line.other_offset)
    what: Note
    if line.kind == OUTPUT:
        what = ("the mean of ", first)
    elif first == second:
        what = ("the variance of ", first)
    else:
        what = ("the covariance of ", first, " and ", second)
    return (Signal(name, 0), " is ", *what, ", as derived at this sample.")
