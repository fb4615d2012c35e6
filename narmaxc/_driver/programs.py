"""From a model to its simulators, its filter and its noisy program."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial

from .._base.errors import NarmaxError, warn
from .._base.log import stage
from .._conditioning.choice import is_clearly_fine
from .._conditioning.forms import Form, about_the_point, forms
from .._conditioning.survey import Survey
from .._conditioning.verdict import flushed, rounding_of
from .._frontend.methods import DEFAULT_METHOD, METHODS, SUBSTITUTES
from .._frontend.noisy import derive_noisy
from .._frontend.simulation import derive_simulator, origin_of, try_derive
from .._frontend.structure import Structure
from .._model.model import Model
from .._program.nodes import Algebraic, Machine
from .._program.numbers import FLOAT64, INT32, Real
from .._program.program import Derived, Scheduled
from .._program.simulation import Conditioning, Freedom, Origin, Simulation
from .._quantising import choice as integers
from .._quantising.bounds.findings import errors_of
from .._quantising.ranges import ranges_of
from .._quantising.trial import Trial
from .._quantising.warm_up import with_warm_up
from .choosing import choice_of, in_form, operating_region, recipe_of
from .lowering import derived, lowered

# One model is often fitted to many records in turn.
_LAST_TO_FIT: dict[object, Scheduled] = {}
_FILTERING_METHOD = "gaussian"


def simulation(
    model: Model,
    method: str | None,
    depth: int | None,
    max_ops: int | None = None,
    real: Real = FLOAT64,
    survey: Survey | None = None,
    filter: bool = False,
) -> Simulation[Machine]:
    """A method's simulator or filter, ready for a back end. `survey` is of the user's data, if any."""
    return conditioned(derived_simulation(model, method, depth, max_ops, filter), max_ops, real, survey)


def derived_simulation(
    model: Model, method: str | None, depth: int | None, max_ops: int | None = None, filter: bool = False
) -> Simulation[Algebraic]:
    """The simulator of a method, or its filter, as the frontend gives it for the model as it is written."""
    structure = Structure(model)
    if filter:
        origin = _origin_of_filter(structure, method, depth)
        return Simulation(origin, derived(origin.label, recipe_of(origin, max_ops, FLOAT64), structure))
    if method is None and depth is None and (fitted := model._fitted_for):
        if fitted.method in METHODS:
            method, depth = fitted
        else:
            warn(f"the comment that the model was fitted for {fitted.method} is ignored: it is no method")
    if method is None and depth is None and (structure.has_random_function or model._chains.linked):
        return _default_or_substitute(structure, max_ops)
    return _derived_simulation(structure, DEFAULT_METHOD if method is None else method, depth, max_ops)


def _origin_of_filter(structure: Structure, method: str | None, depth: int | None) -> Origin:
    origin = origin_of(structure, _FILTERING_METHOD if method is None else method, depth)
    if origin.method != _FILTERING_METHOD or origin.depth:
        raise NarmaxError(
            f"{origin.label} has no filter", f"use the method {_FILTERING_METHOD} at depth 0, or name neither"
        )
    return replace(origin, filters=True)


def _default_or_substitute(structure: Structure, max_ops: int | None) -> Simulation[Algebraic]:
    """A user who names no method gets a simulator, though not every method takes every function or chain."""
    try:
        return _derived_simulation(structure, DEFAULT_METHOD, None, max_ops)
    except NarmaxError as obstacle:
        for method in SUBSTITUTES:
            with suppress(NarmaxError):
                simulation = _derived_simulation(structure, method, 0, max_ops)
                warn(
                    f"the method is {simulation.origin.label}, since the default, {DEFAULT_METHOD}, "
                    f"cannot take this model: {obstacle.message}"
                )
                return simulation
        raise


def _derived_simulation(
    structure: Structure, method: str, depth: int | None, max_ops: int | None
) -> Simulation[Algebraic]:
    origin = origin_of(structure, method, depth)
    program = derived(origin.label, partial(derive_simulator, origin=origin, max_ops=max_ops), structure)
    if origin.flaw:
        warn(origin.flaw)
    return Simulation(origin, program)


def conditioned(
    plain: Simulation[Algebraic], max_ops: int | None, real: Real, survey: Survey | None
) -> Simulation[Machine]:
    """A derived simulator in the form that suits the type. It warns if none does."""
    origin, region = plain.origin, operating_region(plain.origin.model, survey)
    if real == INT32 and origin.filters:
        raise NarmaxError(
            "int32 has no filter: a measurement shrinks a variance by more than one binary point can follow",
            "use float32, or the one-step predictor (--predictor)",
        )
    chosen, as_written = choice_of(plain, max_ops, region, FLOAT64 if real == INT32 else real)
    if real == INT32:
        trial = Trial(chosen.program, region, ranges_of(region, chosen.program))
        others = list(forms(origin.model, FLOAT64, region, origin.freedom))
        best = integers.choose(as_written.program, others, partial(in_form, origin, max_ops, FLOAT64), trial)
        origin = replace(origin, integer_errors=errors_of(best, trial), unrounded=best.unrounded)
        program, form = with_warm_up(best.program, origin.model.max_lag), best.form
    else:
        rounding = rounding_of(chosen, region, real)
        for shortcoming in rounding.warnings:
            warn(shortcoming)
        origin = replace(origin, rounding=rounding)
        program, form = flushed(chosen.program, region, real), chosen.form
    spans = tuple(region.spans[output] for output in origin.model.outputs)
    origin = replace(origin, settling=region.linear.settling, spans=spans)
    if form is None:
        return Simulation(origin, program)
    conditioning = Conditioning(
        description=tuple(form.description),
        order=max(form.orders.values(), default=0),
        plain_operations=as_written.program.step.operations,
    )
    return Simulation(replace(origin, conditioning=conditioning), program)


def simulation_to_fit(
    model: Model, method: str | None, depth: int | None, max_ops: int | None
) -> Simulation[Machine]:
    """A simulator in float64 that is quick to make: it keeps the form of the cheapest method."""
    plain = derived_simulation(model, method, depth, max_ops)
    origin, program = plain.origin, plain.program
    key = (origin, model._centres, max_ops)
    if (scheduled := _LAST_TO_FIT.get(key)) is None:
        structure = suited_structure(model, origin.freedom, with_variance=False)
        if structure.is_realised:
            with suppress(NarmaxError):  # this form is over a limit that the plain one is within
                program = derived(origin.label, recipe_of(origin, max_ops, FLOAT64), structure)
        scheduled = lowered(program, in_haste=True)
        _LAST_TO_FIT.clear()
        _LAST_TO_FIT[key] = scheduled
    return Simulation(origin, scheduled)


def exact_program(origin: Origin) -> Derived | None:
    """A simulator with fractions for constants, for a person to read; or None if they grow too large."""
    with stage(f"derive {origin.label} in fractions"):
        return try_derive(Structure(origin.model), origin, math.inf, exact=True)


def noisy(model: Model) -> Scheduled:
    """The model itself in float64, which takes its noise as an argument."""
    structure = suited_structure(model, Freedom.NOISE, with_variance=False)
    return lowered(derived("the noisy model", derive_noisy, structure), in_haste=True)


def suited_structure(model: Model, freedom: Freedom, with_variance: bool) -> Structure:
    """For float64: the model in the form that is chosen for the cheapest simulator of its kind."""
    region = operating_region(model, None)
    if is_clearly_fine(region, FLOAT64, freedom, with_variance):
        return Structure(model)
    if freedom < Freedom.STATE:
        return Structure(model, about_the_point(model, FLOAT64, region, freedom).realisation)
    form = _form_of_cheapest(model, model._centres, with_variance)
    return Structure(model, replace(form, freedom=freedom).realisation if form else None)


@lru_cache(maxsize=4)
def _form_of_cheapest(model: Model, centres: object, with_variance: bool) -> Form | None:
    """Models that are equal can be written about different centres, and so get different forms."""
    cheapest = derived_simulation(model, "gaussian" if with_variance else "noise-free", 0)
    return choice_of(cheapest, None, operating_region(model, None), FLOAT64).chosen.form
