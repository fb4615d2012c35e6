"""From a model to its one-step predictor."""

from __future__ import annotations

from collections.abc import Collection
from functools import partial

from .._base.errors import warn
from .._conditioning.choice import is_clearly_fine
from .._conditioning.forms import Form, about_the_point
from .._conditioning.region import Region
from .._conditioning.survey import Survey
from .._frontend.predictor import derive_predictor, hidden_noises
from .._frontend.structure import Structure
from .._model.model import Model
from .._model.polynomial import Signal
from .._optimizer.split import split_at_measurement
from .._plant.unmeasured.feedback import feedback_of
from .._program.integer.formats import Formats
from .._program.numbers import FLOAT64, INT32, Real
from .._program.program import Scheduled
from .._program.simulation import Freedom
from .._quantising import choice as integers
from .._quantising.ranges import ranges_of
from .._quantising.trial import Trial
from .._quantising.warm_up import with_warm_up
from .choosing import choice_of, operating_region
from .lowering import Recipe, derived, lowered
from .programs import derived_simulation


def predictor(
    model: Model,
    order: int = 0,
    real: Real = FLOAT64,
    survey: Survey | None = None,
    bridges: bool = False,
    unmeasured: Collection[str] = (),
    like: Formats | None = None,
) -> Scheduled:
    """The one-step predictor. `order`, `bridges` and `unmeasured` are those of `derive_predictor`.

    In int32, `like` has the formats of a simulator, with which it must share those of the signals.
    """
    structure = Structure(model)
    # It feeds no output back, so only an offset can harm it.
    region = operating_region(model, survey)
    recipe = partial(derive_predictor, order=order, bridges=bridges, unmeasured=unmeasured)
    if real == INT32:
        return _integer_predictor(recipe, region, like)
    if not is_clearly_fine(region, real, Freedom.ARGUMENTS, with_variance=False):
        structure = Structure(model, about_the_point(model, real, region, Freedom.ARGUMENTS).realisation)
    return lowered(derived("the predictor", recipe, structure))


def warn_of_hidden_noises(model: Model, unmeasured: Collection[str] = ()) -> None:
    """Say which noises the one-step predictor cannot recover from the measurements."""
    if feedback_of(model, unmeasured).rough:
        return  # where it knows a state only roughly, its caller says that
    for name in hidden_noises(Structure(model), unmeasured):
        is_late = all(Signal(name, 0) not in equation.signals() for _, equation in model._equations)
        warn(
            f"no equation can be solved for {name}[k], so the one-step predictor averages "
            f"over the past values of {name} instead of feeding residuals back"
            + f"; give the newest {name} the index of the left side, as in y[k+1] = ... + {name}[k+1]"
            * is_late
        )


def _integer_predictor(recipe: Recipe, region: Region, like: Formats | None) -> Scheduled:
    """It is split at the measurement already, since only the half that may write can set the flag."""
    model = region.model

    def build(form: Form | None) -> Scheduled:
        structure = Structure(model, form.realisation if form else None)
        return split_at_measurement(lowered(derived("the predictor", recipe, structure)))

    plant = choice_of(derived_simulation(model, "noise-free", 0), None, region, FLOAT64).chosen.program
    centred = about_the_point(model, FLOAT64, region, Freedom.ARGUMENTS)
    plain = build(None)
    accurate = build(centred) if centred.realisation else plain
    ranges = {name: held.bounds for name, held in like.signals.items()} if like else ranges_of(region, plant)
    # About a large offset, the plain one loses digits even in float64, and so cannot be the truth.
    trial = Trial(plant, region, ranges).of_predictor(accurate)
    may_widen = not like or like.holds_rest
    program = integers.choose(plain, [centred], lambda _: accurate, trial, may_widen).program
    assert not like or (program.formats and program.formats.signals == like.signals)
    return with_warm_up(program, model.max_lag)
