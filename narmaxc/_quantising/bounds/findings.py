"""What a header can say of a quantised simulator's errors."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from ..._base.log import stage
from ..._program.fixed.state import fixed_states
from ..._program.lines import PARAMETER, Line
from ..._program.simulation import ErrorBound, IntegerErrors, LimitCycle
from ..choice import Candidate
from ..runs import Record, respond
from ..trial import Trial
from .proof import Blocks, Proof
from .slopes import NoBoundError
from .spans import Span

# How near to rest a plant is taken to be, as shares of its lines' sizes. The first that has a proof serves.
_NEAR_REST = (1e-4, 1e-6)


def errors_of(candidate: Candidate, trial: Trial) -> IntegerErrors:
    """The trial's figure, the proven bound, and the limit cycle."""
    measured, blocks = candidate.error.output if trial.records else None, Blocks(candidate)
    with stage("bound the errors of int32"):
        for narrowed in [{}, _default_parameters(blocks)] if blocks.program.parameters else [{}]:
            proof = Proof(blocks, narrowed)
            try:
                bound = _for_each_start(proof, blocks.formats.holds_rest)._replace(at_defaults=bool(narrowed))
            except NoBoundError as obstacle:
                why_none = str(obstacle)
            else:
                cycle = LimitCycle(proof.in_the_long_run(), at_defaults=bound.at_defaults)
                return IntegerErrors(measured, bound, "", cycle)
        return IntegerErrors(measured, None, why_none, _near_rest(blocks, trial))


def _for_each_start(proof: Proof, holds_rest: bool) -> ErrorBound:
    """A slow plant amplifies the rounding of given outputs, and its bound then leaves those out."""
    if not holds_rest:
        return ErrorBound(proof.from_given(), from_rest=False, from_given=True)
    at_rest = proof.from_rest()
    with suppress(NoBoundError):
        given = proof.from_given()
        if all(wider <= 4 * narrower for wider, narrower in zip(given, at_rest, strict=True)):
            return ErrorBound(given, from_rest=True, from_given=True)
    return ErrorBound(at_rest, from_rest=True, from_given=False)


def _default_parameters(blocks: Blocks) -> dict[Line | str, Span]:
    defaults = {name: Span.of(value) for name, value in blocks.program.parameters.items()}
    remembered = {line: defaults[line.signal] for line in blocks.lines if line.kind == PARAMETER}
    return dict[Line | str, Span]([*defaults.items(), *remembered.items()])


def _near_rest(blocks: Blocks, trial: Trial) -> LimitCycle | None:
    """A stable plant damps its errors near its point of rest, even if it does not everywhere."""
    program = blocks.program
    record = trial.released()
    if record is None:
        return None
    inputs, held = tuple(record.u[-1].tolist()), blocks.formats.lines
    narrowed = _default_parameters(blocks)
    narrowed |= {name: Span.of(value) for name, value in zip(program.inputs, inputs, strict=True)}
    for rest in fixed_states(program, inputs, list(program.parameters.values()), record.y[-1].tolist()):
        if all(held[line].takes(rest.lines[line]) for line in blocks.lines):
            narrowed |= {line: Span.of(rest.lines[line]) for line in blocks.lines}
            for margin in _NEAR_REST:
                with suppress(NoBoundError):
                    return LimitCycle(Proof(blocks, narrowed, margin).in_the_long_run(), inputs)
    return _as_seen(blocks, record)


def _as_seen(blocks: Blocks, released: Record) -> LimitCycle | None:
    """The error at the end of a run, if the plant itself has come to rest by then."""
    outputs, truth = blocks.program.outputs, released.truth
    late = np.s_[-(len(truth) // 8 + 1) :, : len(outputs)]
    sizes = np.array([blocks.formats.signals[name].bounds.half_width for name in outputs])
    if (np.ptp(truth[late], axis=0) > _NEAR_REST[0] * sizes).any():
        return None
    apart = np.abs(respond(blocks.candidate.program, released).rows - truth)[late]
    # A run that happens to end on an integer, such as 0, shows less than any other would.
    seen = np.maximum(apart.max(axis=0), [blocks.formats.signals[name].unit for name in outputs])
    return LimitCycle(tuple(seen.tolist()), tuple(released.u[-1].tolist()), is_proven=False)
