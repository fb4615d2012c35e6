"""The filter's entry points, as one Program."""

from __future__ import annotations

from collections.abc import Container

from ..._base.errors import NarmaxError, check_count
from ..._program.graph import ZERO, Budget, Graph, OverBudgetError
from ..._program.numbers import Real
from ..._program.program import MEAN, MEASURED, OBSERVE, STEP, UPDATE, VARIANCE, Derived, Kind, Port
from ..assembly import Draft, Reading, assemble, observing, stepping
from ..methods.gaussian import Gaussian
from ..simulation import default_limit, is_finite, purpose_of_observe, purpose_of_variance
from ..structure import Structure
from ..window import Phase
from .advancing import Advancing
from .factors import Factoring
from .revising import Revising
from .state import FilterState, Place, places_of

_UPDATE = "Correct the latest sample, and give (measured - mean)/std. A NaN is skipped, and gives 0."


def derive_filter(structure: Structure, real: Real, max_ops: int | None = None) -> Derived:
    """The entry points of `gaussian`, with `update` and `mean`. The type decides which variance is 0."""
    limit = default_limit(structure) if max_ops is None else check_count("max_ops", max_ops, 1)
    state = FilterState(Gaussian.prepared(structure))
    try:
        program = assemble(state.structure, _drafts(state, real, Budget(limit)))
    except OverBudgetError:
        raise NarmaxError(
            f"the filter needs more than {limit:,} operations to derive; "
            f"it holds the covariance of {len(state.variables):,} past outputs and noises",
            "raise the limit with --max-ops N (max_ops=N in Python)",
        ) from None
    except (OverflowError, RecursionError):
        program = None
    if program is None or not is_finite(program):
        raise NarmaxError("the filter needs powers or moments beyond the range of float64")
    return program


def _drafts(state: FilterState, real: Real, budget: Budget) -> dict[str, Draft]:
    model = state.structure.model
    given, step = (Advancing(state, Graph(budget), phase, real) for phase in (Phase.OBSERVE, Phase.STEADY))
    # An update can fill entries of L that a step leaves at 0, and a second update must then read them.
    places = places_of(given.columns) | places_of(step.columns)
    update = Revising(state, Graph(budget), real, places)
    while not places_of(update.columns) <= places:
        places |= places_of(update.columns)
        update = Revising(state, Graph(budget), real, places)
    graph = Graph()
    means = Reading(graph, [state.mean(graph, name) for name in model.outputs])
    measured, innovation = Port(MEASURED, model.outputs), Port("innovation", model.outputs)
    estimate = "The estimate of the latest sample: after an update, the corrected one."
    return {
        OBSERVE: observing(purpose_of_observe(model), model, given),
        STEP: stepping("Predict one sample from all that was measured before it.", model, step),
        UPDATE: Draft(_UPDATE, Kind.REVISES, (measured,), innovation, update),
        MEAN: Draft(estimate, Kind.READS, (), Port(MEAN, model.outputs), means),
        VARIANCE: Draft(
            purpose_of_variance(model),
            Kind.READS,
            (),
            Port(VARIANCE, model.outputs),
            _variances(state, real, places),
        ),
    }


def _variances(state: FilterState, real: Real, places: Container[Place]) -> Reading:
    graph = Graph()
    columns, factoring = state.columns(graph, places), Factoring(graph, real)
    rows = map(state.row, state.structure.model.outputs)
    return Reading(graph, [ZERO if row is None else factoring.covariance(columns, row, row) for row in rows])
