"""The equations that a simulator runs once it is past its start."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from .._base.errors import NarmaxError
from .._frontend.methods import METHODS
from .._frontend.simulation import Simulation, derive_simulation, try_derive
from .._frontend.structure import Structure
from .._model.model import Model
from .._model.polynomial import Atom, Monomial, Parameter, Polynomial, Signal, signals_in
from .._program.graph import Op
from .._program.lines import COVARIANCE, INPUT, OUTPUT, Line
from .._program.program import Block, Program
from .expansion import expanded, in_steps
from .sheet import Note, Sheet

# Both come on top of the model's own size, which is no reason to refuse it.
_MOST_EXPANDED_TERMS = 1_000
_MOST_OPERATIONS = 20_000
_NO_LIMIT = 2**62


def simulation_form(model: Model, method: str, depth: int | None, max_ops: int | None) -> Sheet:
    # Exact numbers grow with the depth, so the size is first found in floating point.
    simulation = derive_simulation(model, method, depth, max_ops)
    _check_size(simulation, max_ops)
    program = try_derive(Structure(model), METHODS[method], simulation.depth, _NO_LIMIT, exact_numbers=True)
    if program is None:
        raise NarmaxError(f"{simulation.summary}: its numbers are too large to show", "use a smaller depth")

    sheet = Sheet(model)
    block = _shown_block(program)
    names = {line: sheet.fresh(line.name) for line in block.pushes}
    sheet.lines = {name: line for line, name in names.items()}
    leaves = _leaves(program, block, names)
    steps: list[tuple[Atom, Polynomial]] = []
    rights = expanded(block, leaves, _MOST_EXPANDED_TERMS + sum(len(e.terms) for _, e in model._equations))
    if rights is None:
        rights, steps = in_steps(block, leaves, lambda number: Parameter(sheet.numbered_name("m", number)))

    remembered = {*model.outputs, *sheet.lines}
    lefts: list[Atom] = [Signal(name, 0) for name in (*model.outputs, *sheet.lines)]
    equations = [(left, _ordered(right, remembered)) for left, right in zip(lefts, rights, strict=True)]
    outputs = len(model.outputs)
    sheet.paragraphs.append(([*_heading(simulation), *sheet.parameter_notes()], equations[:outputs]))
    if names:
        sheet.paragraphs.append(([_meaning(name, line) for line, name in names.items()], equations[outputs:]))
    if steps:
        note = ("Multiplied out, this would be too long. At each sample, in this order:",)
        sheet.paragraphs.append(([note], [(left, _ordered(right, remembered)) for left, right in steps]))
    return sheet


def _check_size(simulation: Simulation, max_ops: int | None) -> None:
    terms = (monomial for _, equation in simulation.model._equations for monomial in equation.terms)
    own = sum(2 + sum(power for _, power in monomial) for monomial in terms)
    limit = max(_MOST_OPERATIONS + own, max_ops or 0)
    operations = simulation.program.step.operations
    if operations > limit:
        raise NarmaxError(
            f"{simulation.method} at depth {simulation.depth} has {operations:,} operations, "
            f"too many to read as equations; the limit is {limit:,}",
            "use a smaller depth, or raise the limit with --max-ops N (max_ops=N in Python); "
            "it can be compiled as it is",
        )


def _shown_block(program: Program) -> Block:
    """The step, less the lines that only delay an input or an output."""
    step = program.step
    pushes = {}
    for line, index in step.pushes.items():
        node = step.nodes[index]
        if line.kind == COVARIANCE:
            # A variance is clipped at zero against rounding, which is no part of the mathematics.
            is_clipped = node.op is Op.CALL and (line.signal, line.offset) == (line.other, line.other_offset)
            pushes[line] = node.operands[0] if is_clipped else index
        elif line.kind == OUTPUT and line.offset:
            pushes[line] = index
    return Block.of(step.nodes, step.results, pushes)


def _leaves(program: Program, block: Block, names: dict[Line, str]) -> dict[int, Atom]:
    parameters = list(program.parameters)
    leaves: dict[int, Atom] = {}
    for index, node in enumerate(block.nodes):
        if node.op is Op.INPUT:
            leaves[index] = Signal(program.inputs[node.data], 0)
        elif node.op is Op.PARAMETER:
            leaves[index] = Parameter(parameters[node.data])
        elif node.op is Op.PAST:
            line, lag = node.data
            leaves[index] = Signal(line.signal if line.kind == INPUT else names.get(line, line.signal), lag)
    return leaves


def _ordered(polynomial: Polynomial, remembered: Collection[str]) -> Polynomial:
    """In the paper's order: terms in the inputs alone, the constant, then the tail."""

    def key(monomial: Monomial) -> tuple[Any, ...]:
        factors = [(signal, power) for atom, power in monomial for signal in signals_in(atom)]
        tail = sum(power for signal, power in factors if signal.name in remembered)
        inputs = sum(power for _, power in factors) - tail
        lags = sorted((signal.lag, signal.name, -power) for signal, power in factors)
        return tail > 0, not factors, inputs, tail, lags, monomial

    return Polynomial(
        (monomial, polynomial.terms[monomial]) for monomial in sorted(polynomial.terms, key=key)
    )


def _heading(simulation: Simulation) -> list[Note]:
    notes: list[Note] = [(f"Simulation model: {simulation.summary}.",)]
    if age := simulation.program.settled_age:
        first = "sample" if age == 1 else f"{age} samples"
        notes.append((f"This holds after the first {first}; the start has equations of its own.",))
    return notes


def _meaning(name: str, line: Line) -> Note:
    first, second = Signal(line.signal, line.offset), Signal(line.other, line.other_offset)
    what: Note = ("the covariance of ", first, " and ", second)
    if line.kind == OUTPUT or first == second:
        what = ("the mean of " if line.kind == OUTPUT else "the variance of ", first)
    return (Signal(name, 0), " is ", *what, ", as derived at this sample.")
