"""The Program of a method at a depth, or a quick refusal if that would be too large."""

from __future__ import annotations

import math
from dataclasses import replace

from .._base import limits
from .._base.errors import NarmaxError, check_choice, check_count
from .._model.model import Model
from .._program.block import with_zeros
from .._program.graph import Budget, Graph, OverBudgetError
from .._program.lines import GIVEN, SIMULATED
from .._program.nodes import Algebraic, Constant, Number, Past, Sum
from .._program.program import OBSERVE, STEP, VARIANCE, Derived, Program
from .._program.simulation import Origin
from .assembly import Draft, assemble, observing, reading_variances, stepping
from .methods import METHODS
from .refusal import Obstacle, refusal
from .structure import Structure
from .window import Phase, Window

# The default depth costs up to this many operations for each term and factor of a large model.
_OWN_SIZE = 12


def origin_of(structure: Structure, method: str, depth: int | None) -> Origin:
    """What a user's choice of method and depth comes to for this model."""
    if isinstance(method, str) and method == "auto":
        raise NarmaxError(
            "only the compile command has the method auto", "run compare, and pass what it recommends"
        )
    kind = METHODS[check_choice("method", method, METHODS)]
    wanted = kind.default_depth if depth is None else check_count("depth", depth)
    depth = kind.depth_needed(structure, wanted)
    flaw, short_flaw = kind.flaw(structure, depth) if depth <= limits.DEPTH else ("", "")
    random = filter(structure.is_random, structure.sources) if kind.gives_variance else structure.noises
    return Origin(
        model=structure.model,
        method=method,
        depth=depth,
        exact=kind.is_exact(structure),
        has_depth=kind.has_depth,
        flaw=flaw,
        short_flaw=short_flaw,
        divergence_hint=kind.divergence_hint(structure, depth),
        adds_poles=kind.adds_poles(structure, depth),
        averages_functions=kind.has_noise and structure.has_random_function,
        sources=frozenset(random),
        left_aside=kind.left_aside,
        freedom=kind.freedom(structure, depth),
    )


def derive_simulator(
    structure: Structure, origin: Origin, max_ops: int | None = None, explain: bool = True
) -> Derived:
    """A program with `observe`, `step`, and `variance` if the method gives one.

    With `explain`, a refusal names the largest depth that fits, which takes time to find.
    """
    kind = METHODS[origin.method]
    limit = default_limit(structure) if max_ops is None else check_count("max_ops", max_ops, 1)
    program = _attempt(structure, kind, origin.depth, Budget(limit))
    if isinstance(program, Program):
        return program
    if not explain:
        raise NarmaxError(f"{origin.label} is too large to derive")

    def cost(depth: int) -> int | Obstacle:
        budget = Budget(limit)
        result = _attempt(structure, kind, depth, budget)
        return result if isinstance(result, Obstacle) else budget.spent

    raise refusal(origin.method, origin.depth, limit, program, cost)


def try_derive(structure: Structure, origin: Origin, limit: float, exact: bool = False) -> Derived | None:
    """The program, if it fits `limit` and its constants fit float64. With `exact`, they are fractions."""
    program = _attempt(structure, METHODS[origin.method], origin.depth, Budget(limit), exact)
    return program if isinstance(program, Program) else None


def default_limit(structure: Structure) -> int:
    """A model's own size is no reason to refuse it."""
    size = sum(1 + len(term) for equation in structure.stated.values() for term in equation.terms)
    return max(limits.OPERATIONS, _OWN_SIZE * size)


def _attempt(
    structure: Structure, kind: type[Window], depth: int, budget: Budget, exact: bool = False
) -> Derived | Obstacle:
    if depth > limits.DEPTH:
        return Obstacle.DEPTH
    structure = kind.prepared(structure)
    try:
        program = assemble(structure, _drafts(structure, kind, depth, budget, exact))
    except OverBudgetError:
        return Obstacle.OPERATIONS
    except (OverflowError, RecursionError):
        return Obstacle.DEGREE
    if kind.settling(structure):
        program = _without_needless_settling(program)
    program = _without_zero_lines(program, exact).pruned()
    if not exact and not is_finite(program):
        return Obstacle.DEGREE
    return program


def _drafts(
    structure: Structure, kind: type[Window], depth: int, budget: Budget, exact: bool
) -> dict[str, Draft]:
    def sample(phase: Phase, reach: int) -> Window:
        return kind(structure, Graph(budget, exact), depth, phase, reach)

    model = structure.model
    start = [(age + 1, sample(Phase.START, age)) for age in range(depth)]
    if settling := kind.settling(structure):
        start.append((depth + settling, sample(Phase.SETTLE, depth)))
    steady = sample(Phase.STEADY, depth)
    drafts = {
        OBSERVE: observing(purpose_of_observe(model), model, sample(Phase.OBSERVE, 0)),
        STEP: stepping("Simulate one sample.", model, steady, start=start),
    }
    if kind.gives_variance:
        drafts[VARIANCE] = reading_variances(purpose_of_variance(model), model, exact)
    return drafts


def purpose_of_observe(model: Model) -> str:
    """For the reader of the generated code."""
    if len(model.outputs) > 1:
        return "Take one measured sample, in place of simulating it. Pass NaN for an unmeasured output."
    return "Take one sample whose output was measured, in place of simulating it."


def purpose_of_variance(model: Model) -> str:
    """For the reader of the generated code."""
    outputs = "outputs" if len(model.outputs) > 1 else "output"
    return f"The variance of the latest sample's {outputs}; never negative."


def _without_needless_settling(program: Derived) -> Derived:
    """The last block of the start-up goes if it is no different from the step."""
    step = program.entries[STEP]
    *start, (_, settling) = step.start
    if any(read.line.kind in (GIVEN, SIMULATED) for read in settling.reads):
        return program
    return replace(program, entries={**program.entries, STEP: replace(step, start=tuple(start))})


def _without_zero_lines(program: Derived, exact: bool) -> Derived:
    """Some covariances are zero for ever, such as that of an output with a noise that reaches it later."""
    pushing = [block for block in program.blocks if block.pushes]
    zero_lines = {
        line
        for line in program.lines
        if all(block.nodes[block.pushes[line]] == Constant(0) for block in pushing)
    }

    def is_zero(node: Algebraic) -> bool:
        return isinstance(node, Past) and node.line in zero_lines

    # An entry point that only reads the state goes on reading it.
    return program.mapped(lambda block: with_zeros(block, is_zero, exact) if block.pushes else block)


def is_finite(program: Derived) -> bool:
    """Whether every constant fits float64."""
    numbers: list[Number] = []
    for node in (node for block in program.blocks for node in block.nodes):
        if isinstance(node, Sum):
            numbers += node.coefficients
        elif isinstance(node, Constant):
            numbers.append(node.value)
    return all(map(math.isfinite, numbers))
