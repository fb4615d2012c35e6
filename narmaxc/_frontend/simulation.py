"""The Program of a method at a depth, or a quick refusal if that would be too large."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

from .._base import limits
from .._base.errors import NarmaxError, check_choice, check_count, warn
from .._model.model import Model
from .._program.graph import Budget, Graph, Op, OverBudgetError
from .._program.lines import COVARIANCE, GIVEN, Line
from .._program.program import Block, Program
from .assembly import assemble
from .methods import METHODS
from .poles import spurious_radius
from .structure import Structure
from .window import Phase, Window


class _Obstacle(Enum):
    DEPTH = auto()
    OPERATIONS = auto()
    DEGREE = auto()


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
        return self.method + ("" if self.method == "noise-free" else f" at depth {self.depth}")

    @property
    def summary(self) -> str:
        if not self.exact:
            return self.label
        reason = "" if self.method == "noise-free" else " at depth 0"
        more = f", and the variance is derived at depth {self.depth}" if self.depth else ""
        return f"{self.method}; the mean is exact{reason}{more}"


def derive_simulation(
    model: Model, method: str, depth: int | None, max_ops: int | None = None, exact_numbers: bool = False
) -> Simulation:
    kind = METHODS[check_choice("method", method, METHODS)]
    structure = Structure(model)
    depth = kind.depth_needed(structure, kind.default_depth if depth is None else check_count("depth", depth))
    if max_ops is None:
        # A model's own size is no reason to refuse it.
        max_ops = max(limits.OPERATIONS, 12 * sum(len(e.terms) for e in structure.equations.values()))
    limit = check_count("max_ops", max_ops, 1)
    program = _attempt(structure, kind, depth, limit, exact_numbers)
    if isinstance(program, _Obstacle):
        raise _too_large(structure, method, depth, limit, program)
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
    program = _attempt(structure, kind, depth, limit, exact_numbers)
    return program if isinstance(program, Program) else None


def _attempt(
    structure: Structure, kind: type[Window], depth: int, limit: int, exact_numbers: bool = False
) -> Program | _Obstacle:
    if depth > limits.DEPTH:
        return _Obstacle.DEPTH
    budget = Budget(limit)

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
        return _Obstacle.OPERATIONS
    except (OverflowError, RecursionError):
        return _Obstacle.DEGREE
    if settling and not _looks_back(program.start[-1][1]):
        program = replace(program, start=program.start[:-1])
    return program if exact_numbers or all(map(_is_finite, program.blocks)) else _Obstacle.DEGREE


def _looks_back(block: Block) -> bool:
    """Whether a block depends on which samples were given."""
    return block.has(Op.SINCE) or any(
        node.op is Op.PAST and node.data[0].kind == GIVEN for node in block.nodes
    )


def _is_finite(block: Block) -> bool:
    constants = (
        n.data if n.op is Op.SUM else (n.data,) for n in block.nodes if n.op in (Op.SUM, Op.CONSTANT)
    )
    return all(math.isfinite(value) for values in constants for value in values)


def _too_large(structure: Structure, method: str, depth: int, limit: int, obstacle: _Obstacle) -> NarmaxError:
    # A depth that fails costs the whole limit, so creep up from below, in steps that grow slowly.
    fits, fails = -1, min(depth, limits.DEPTH + 1)
    while fits + 1 < fails:
        trial = min(fits + 1 + max(fits, 0) // 8, (fits + fails) // 2)
        try:
            result = _attempt(structure, METHODS[method], trial, limit)
        except NarmaxError:
            fails = trial
            continue
        if isinstance(result, Program):
            fits = trial
        else:
            fails, obstacle = trial, result
    largest = f"the largest depth that fits is {fits}" if fits >= 0 else "no depth of this method fits"
    if obstacle is _Obstacle.DEPTH:
        return NarmaxError(f"depth {depth} is above the limit of {limits.DEPTH}; {largest}")
    if obstacle is _Obstacle.DEGREE:
        return NarmaxError(
            f"{method} at depth {depth} needs powers or moments beyond the range of float64; {largest}",
            f"raising --max-ops cannot help: depth {fails} is within that limit, but overflows",
        )
    return NarmaxError(
        f"{method} at depth {depth} needs more than {limit:,} operations to derive; {largest}",
        "raise the limit with --max-ops N (max_ops=N in Python)",
    )
