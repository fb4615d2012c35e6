"""What a user should know about a plant before shipping its simulator."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from .._base.errors import warn
from .._conditioning.doubt import Doubt, doubt_about
from .._conditioning.operating_point import MARGINAL
from .._conditioning.region import region_of
from .._conditioning.survey import Survey
from .._domains.outlook import foreseen_faults
from .._frontend.methods import METHODS
from .._frontend.simulation import origin_of
from .._frontend.structure import Structure
from .._model.bounds import bounds_of, signal_bounds
from .._model.model import Model
from .._plant.domain import obstacle_at_rest
from .._plant.linear import linearise
from .._plant.point import rest
from .._program.numbers import FLOAT32, Real
from .._program.simulation import Origin
from .._quadrature.retuning import Retuning

# A plant's memory is far longer than what a method sees if it is this many times as long.
_FAR_LONGER = 4


def warn_of_domains(origin: Origin) -> None:
    """Warn of each term that the model's ranges, or its noise, can take out of its domain."""
    for message in foreseen_faults(origin.model, with_noise=origin.method != "noise-free"):
        warn(message)


def remarks(origin: Origin, gives_variance: bool, real: Real, survey: Survey | None) -> Iterator[str]:
    """Each is one line. None says that anything is wrong with the program."""
    model = origin.model
    region = region_of(model, survey)
    is_noisy = any(map(Structure(model).is_random, model.outputs))
    seen, memory = origin.depth + 1, region.linear.memory
    has_point_tail = origin.has_depth and not gives_variance and not origin.exact
    has_long_memory = _FAR_LONGER * seen < memory and 0 < region.linear.radius <= MARGINAL
    fitted = _fitted_origin(origin)
    if other := fitted_for_another(origin):
        cure = "leave out --method and --depth, or fit again with them"
        yield (
            f"the coefficients were fitted for {other.label} and have absorbed its bias, so {origin.label} "
            f"may do worse; {'fit again with --method gaussian' if origin.filters else cure}"
        )
    if is_noisy and has_point_tail and has_long_memory and not fitted:
        remembers = "never forgets" if math.isinf(memory) else f"remembers about {memory:,.0f}"
        samples = "1 sample" if seen == 1 else f"{seen} samples"
        yield (
            f"{origin.label} sees {samples} of noise, but this plant {remembers}, so the bias from older "
            "noise stays; gaussian removes more, and compare says whether that matters"
        )
    if origin.averages_functions and (example := Retuning(model, origin.depth, origin.sources).example()):
        function, name, value = example
        yield (
            f"the nodes that average {function} suit the parameters' defaults, and are too few at "
            f"{name} = {value:g}; if you will use such values, make them the defaults"
        )
    if real == FLOAT32 and doubt_about(region) is Doubt.SLIGHT:
        yield "the inputs are taken to be about 0; if they have an offset, show it with --data or a range"
    radius = linearise(model, rest(model)).radius
    if 1 < radius < math.inf:
        yield (
            f"the plant is unstable at rest, with a pole of magnitude {_digits(radius)}; "
            "if it runs elsewhere, start it there with observe or y0"
        )


def fitted_for_another(origin: Origin) -> Origin | None:
    """The simulation that the model was fitted for, if it has another bias than this one."""
    fitted = _fitted_origin(origin)
    own = replace(origin, filters=False).label
    return fitted if fitted and fitted.label != own and not (fitted.exact and origin.exact) else None


def _fitted_origin(origin: Origin) -> Origin | None:
    """The simulation that the model was fitted for, if any."""
    fitted = origin.model._fitted_for
    if fitted is None or fitted.method not in METHODS:
        return None
    return origin_of(Structure(origin.model), *fitted)


def rest_remarks(model: Model, target: str) -> Iterator[str]:
    """A line if a run from rest fails, or begins outside the ranges. An FMU sees to the first itself."""
    if hazard := obstacle_at_rest(model):
        why = f"{hazard.subject} is {hazard.edge.value} at rest"
        if target != "fmu":
            yield f"{why}, so start each run with observe or y0"
        elif signal_bounds(model):
            yield f"{why}, so the FMU starts within the ranges, as its description says"
        return
    remembered = [name for name in model.inputs if model._lags[name]]
    ranges = bounds_of(model, [*remembered, *model.outputs] if model.max_lag or target == "fmu" else [])
    if outside := [name for name, bounds in ranges.items() if not bounds.holds(0.0)]:
        advice = "start it with observe or y0"
        if target == "fmu":
            advice = "set the FMU's start values, since an importer may hold an output to its min and max"
        yield f"a run from rest starts at 0, which is outside the range of {', '.join(outside)}; {advice}"


def _digits(radius: float) -> str:
    """With enough of them to show that it is above 1."""
    return f"{radius:.{max(3, 2 - math.floor(math.log10(radius - 1)))}g}"
