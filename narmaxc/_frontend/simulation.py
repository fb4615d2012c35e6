"""The Program of a method at a depth, or a quick refusal if that would be too large."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from .._base import limits
from .._base.errors import NarmaxError, check_choice, check_count, warn
from .._model.model import Model
from .._program.graph import Budget, Graph, Node, Op, OverBudgetError
from .._program.lines import COVARIANCE, GIVEN, Line
from .._program.program import Block, Program
from .assembly import assemble
from .methods import METHODS
from .poles import spurious_radius
from .refusal import Obstacle, refusal
from .structure import Structure
from .window import Phase, Window

# The default depth costs up to this many operations for each term and factor of a large model.
_OWN_SIZE = 12
_ZERO = Node(Op.CONSTANT, data=0)


@dataclass(frozen=True)
class Simulation:
    """A derived simulation model. `depth` is the one used, which is 0 where more would change nothing."""

    model: Model
    method: str
    depth: int
    exact: bool
    program: Program

    @property
    def label(self) -> str:
        return label(self.method, self.depth)

    @property
    def summary(self) -> str:
        if not self.exact:
            return self.label
        reason = "" if self.method == "noise-free" else " at depth 0"
        more = f", and the variance is derived at depth {self.depth}" if self.depth else ""
        return f"{self.method}; the mean is exact{reason}{more}"


def label(method: str, depth: int, joint: str = " at depth ") -> str:
    return method if method == "noise-free" else f"{method}{joint}{depth}"


def derive_simulation(
    model: Model, method: str, depth: int | None, max_ops: int | None = None, exact_numbers: bool = False
) -> Simulation:
    if isinstance(method, str) and method == "auto":
        raise NarmaxError(
            "only the compile command has the method auto", "run compare, and pass what it recommends"
        )
    kind = METHODS[check_choice("method", method, METHODS)]
    structure = Structure(model)
    depth = kind.depth_needed(structure, kind.default_depth if depth is None else check_count("depth", depth))
    if max_ops is None:
        # A model's own size is no reason to refuse it.
        max_ops = max(
            limits.OPERATIONS,
            _OWN_SIZE * sum(1 + len(term) for e in structure.equations.values() for term in e.terms),
        )
    limit = check_count("max_ops", max_ops, 1)
    program = _attempt(structure, kind, depth, Budget(limit), exact_numbers)
    if isinstance(program, Obstacle):

        def cost(trial: int) -> int | Obstacle:
            budget = Budget(limit)
            result = _attempt(structure, kind, trial, budget)
            return result if isinstance(result, Obstacle) else budget.spent

        raise refusal(method, depth, limit, program, cost)
    if method == "l-approx" and (radius := spurious_radius(structure, depth)) >= 1:
        warn(
            f"l-approx at depth {depth} gives this model a spurious pole of magnitude {radius:.3g} "
            "about rest, so its output may grow without bound; l-stable has no such pole"
        )
    return Simulation(model, method, depth, kind.is_exact(structure), program)


def try_derive(
    structure: Structure, kind: type[Window], depth: int, limit: int, exact_numbers: bool = False
) -> Program | None:
    """The program, if it fits `limit` and its constants fit float64."""
    program = _attempt(structure, kind, depth, Budget(limit), exact_numbers)
    return program if isinstance(program, Program) else None


def _attempt(
    structure: Structure, kind: type[Window], depth: int, budget: Budget, exact_numbers: bool = False
) -> Program | Obstacle:
    if depth > limits.DEPTH:
        return Obstacle.DEPTH

    def sample(phase: Phase, reach: int) -> Window:
        return kind(structure, Graph(budget, exact_numbers), depth, phase, reach)

    start = [(age + 1, sample(Phase.START, age)) for age in range(depth)]
    settling = kind.settling(structure)
    if settling:
        start.append((depth + settling, sample(Phase.SETTLE, depth)))
    variances = [Line(COVARIANCE, name, 0, name, 0) for name in structure.equations if kind.gives_variance]
    try:
        program = assemble(sample(Phase.STEADY, depth), sample(Phase.OBSERVE, 0), start, variances)
    except OverBudgetError:
        return Obstacle.OPERATIONS
    except (OverflowError, RecursionError):
        return Obstacle.DEGREE
    if settling:
        *earlier, (limit, block) = program.start
        # The block stops running at the age `limit`, so it never sees a sample that old as simulated.
        needed = block.without(lambda node: node.op is Op.SINCE and node.data >= limit, exact_numbers)
        program = replace(program, start=(*earlier, *[(limit, needed)] * _looks_back(block)))
    program = _without_zero_lines(program, exact_numbers).pruned()
    return program if exact_numbers or all(map(_is_finite, program.blocks)) else Obstacle.DEGREE


def _looks_back(block: Block) -> bool:
    """Whether a block depends on which samples were given."""
    return block.has(Op.SINCE) or any(
        node.op is Op.PAST and node.data[0].kind == GIVEN for node in block.nodes
    )


def _without_zero_lines(program: Program, exact_numbers: bool) -> Program:
    """Some covariances are zero for ever, such as that of an output with a noise that reaches it later."""
    blocks = program.blocks
    zero = {line for line in program.step.pushes if all(b.nodes[b.pushes[line]] == _ZERO for b in blocks)}
    if not zero:
        return program
    return program.mapped(lambda b: b.without(lambda n: n.op is Op.PAST and n.data[0] in zero, exact_numbers))


def _is_finite(block: Block) -> bool:
    constants = (
        n.data if n.op is Op.SUM else (n.data,) for n in block.nodes if n.op in (Op.SUM, Op.CONSTANT)
    )
    return all(math.isfinite(value) for values in constants for value in values)
