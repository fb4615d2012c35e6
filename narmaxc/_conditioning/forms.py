"""The realisations worth trying for a model, the cheapest first."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from .._model.model import Model
from .._model.polynomial import Signal
from .._model.realisation import Realisation
from .._program.numbers import FLOAT32, Real
from .._program.simulation import Freedom
from .accumulators import accumulate
from .algebra import TooLargeError, split
from .differences import difference
from .draft import Draft
from .families import feedback, slow_poles
from .opening import with_links_opened
from .region import Region

ACCUMULATORS, DIFFERENCES, ALL_DIFFERENCES = "accumulators", "differences", "differences in every term"


@dataclass(frozen=True)
class Form:
    """A choice of state variables. `orders` says how many accumulators or differences each output has."""

    model: Model
    real: Real
    freedom: Freedom
    centres: Mapping[str, float]
    kind: str = ""
    orders: Mapping[str, int] = field(default_factory=dict)
    compensated: bool = False

    @cached_property
    def _draft(self) -> Draft:
        model = with_links_opened(self.model, self.freedom)
        draft = Draft(model, self.real, self.centres, holds_outputs=self.freedom >= Freedom.OUTPUTS)
        if self.kind == ACCUMULATORS:
            for output, order in self.orders.items():
                accumulate(draft, output, order, self.freedom >= Freedom.NOISE, self.compensated)
        elif self.kind:
            difference(draft, self.orders, self.kind == ALL_DIFFERENCES, self.compensated)
        return draft

    @cached_property
    def realisation(self) -> Realisation | None:
        """The equations; or None if they would be too large, or are the model's own."""
        with suppress(TooLargeError):
            realisation = self._draft.realisation()
            if realisation.equations != dict(self._draft.model._equations):
                changed = set(self._draft.model._equations) - set(self.model._equations)
                return replace(realisation, opened=frozenset(output for output, _ in changed))
        return None

    @property
    def sensitive(self) -> list[str]:
        """The parameters for which it is accurate near their defaults only."""
        return [name for name in self.model.params if name in self._draft.sensitive]

    @property
    def description(self) -> list[str]:
        """For the reader of the generated code."""
        parts = []
        if self.centres:
            point = ", ".join(f"{name} = {_short(value, self.real)}" for name, value in self.centres.items())
            parts.append(f"about {point}")
        for output, order in self.orders.items():
            if order == 1:
                parts.append(f"{output} as a running sum of its changes")
            elif self.kind == ACCUMULATORS:
                parts.append(f"{output} as {order} running sums, each of the next")
            else:
                parts.append(f"{output} by its backward differences up to order {order - 1}")
        if self.compensated:
            parts.append("each sum carries its rounding error on, so do not build it with -ffast-math")
        return parts or ["coefficients about the parameters' defaults"]

    def with_compensation(self) -> Form:
        """The same with sums that lose no increment, however small."""
        return replace(self, compensated=True)


def about_the_point(model: Model, real: Real, region: Region, freedom: Freedom) -> Form:
    """The form that only takes out the offsets."""
    centres = {name: real.stored(centre) for name, centre in region.offsets.items() if real.fits(centre)}
    if freedom is Freedom.INPUTS:
        centres = {name: centre for name, centre in centres.items() if name in model.inputs}
    return Form(model, real, freedom, centres)


def forms(model: Model, real: Real, region: Region, freedom: Freedom) -> Iterator[Form]:
    """Each form that could help, and that the method allows."""
    only_centred = about_the_point(model, real, region, freedom)
    summed: list[Form] = []
    if freedom >= Freedom.STATE:
        with suppress(TooLargeError):
            summed = list(_with_sums(only_centred, region))
    # If a centre is only a guess, compensation makes a wrong one harmless.
    if only_centred.centres and region.is_guess and summed and real == FLOAT32:
        yield from (form.with_compensation() for form in summed)
    else:
        yield from (only_centred, *summed)


def _with_sums(base: Form, region: Region) -> Iterator[Form]:
    draft = base._draft
    own = {output: feedback(draft, state) for output, state in draft.states.items()}
    slow = {output: count for output, family in own.items() if (count := slow_poles(family))}
    full = {output: max(family.taps) + 1 for output, family in own.items() if family.taps}
    # A loop through several outputs can be slow though none of them is by itself.
    is_coupled = len(own) > 1 and region.linear.memory > 10
    differenced = full if is_coupled else {output: full[output] for output in slow}
    has_parameters = any(own[output].parameters for output in differenced)
    kinds = [(DIFFERENCES, differenced)] if has_parameters else []
    kinds.append((ACCUMULATORS, slow))
    if differenced != slow:
        kinds.append((ACCUMULATORS, differenced))
    if _has_nonlinear_past(draft):
        kinds.append((ALL_DIFFERENCES, differenced))
    yield from (replace(base, kind=kind, orders=orders) for kind, orders in kinds if orders)


def _has_nonlinear_past(draft: Draft) -> bool:
    """Whether a nonlinear term holds a state at a lag above 1."""
    states = set(draft.states.values())
    for state in states:
        for monomial in draft.equations[state].terms:
            _, varying = split(monomial)
            is_nonlinear = sum(power for _, power in varying) > 1
            atoms = (atom for atom, _ in varying if isinstance(atom, Signal))
            if is_nonlinear and any(atom.name in states and atom.lag > 1 for atom in atoms):
                return True
    return False


def _short(value: float, real: Real) -> str:
    return real.literal(value).removesuffix(real.suffix).removesuffix(".0")
