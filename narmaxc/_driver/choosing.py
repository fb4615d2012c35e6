"""The choice of a conditioned form, for which a program is made in each form that might serve."""

from __future__ import annotations

from functools import partial

from .._base.errors import NarmaxError
from .._base.log import stage
from .._conditioning.choice import Choice, choose
from .._conditioning.forms import Form
from .._conditioning.region import Region, region_of
from .._conditioning.survey import Survey
from .._frontend.filtering.program import derive_filter
from .._frontend.simulation import derive_simulator
from .._frontend.structure import Structure
from .._model.model import Model
from .._program.nodes import Algebraic
from .._program.numbers import FLOAT64, Real
from .._program.program import Scheduled
from .._program.simulation import Origin, Simulation
from .lowering import Recipe, derived, lowered

# Trying the forms of a slow plant takes a second or more, and a user's loop asks for the same again.
_TRIED: dict[object, Choice] = {}
_MOST_TRIED = 16


def operating_region(model: Model, survey: Survey | None) -> Region:
    """Where the model works, by its own text or by a survey of the user's data."""
    with stage("find the operating point"):
        return region_of(model, survey)


def choice_of(plain: Simulation[Algebraic], max_ops: int | None, region: Region, real: Real) -> Choice:
    """The choice of a form. One that took a trial is remembered, unless it rests on a user's data."""
    origin = plain.origin
    # Models that are equal can be written about different centres, and so get different forms.
    key = (origin, origin.model._centres, max_ops, real)
    is_general = region.data is None
    if is_general and (known := _TRIED.get(key)):
        return known
    as_written = plain.program
    if origin.filters and real != FLOAT64:  # a filter's constants depend on the type
        as_written = derived(origin.label, recipe_of(origin, max_ops, real), Structure(origin.model))
    build = partial(in_form, origin, max_ops, real)
    choice = choose(lowered(as_written), build, region, real, origin.freedom)
    if is_general and choice.plain.trial:
        if len(_TRIED) >= _MOST_TRIED:
            _TRIED.clear()
        _TRIED[key] = choice
    return choice


def in_form(origin: Origin, max_ops: int | None, real: Real, form: Form) -> Scheduled | None:
    """The program of `origin` in another form, if that can be made."""
    try:
        structure = Structure(origin.model, form.realisation)
        return lowered(derived(origin.label, recipe_of(origin, max_ops, real), structure))
    except NarmaxError:  # this form is over a limit that the plain one is within
        return None


def recipe_of(origin: Origin, max_ops: int | None, real: Real) -> Recipe:
    """What derives the simulator or the filter that `origin` describes."""
    if origin.filters:
        return partial(derive_filter, real=real, max_ops=max_ops)
    return partial(derive_simulator, origin=origin, max_ops=max_ops, explain=False)
