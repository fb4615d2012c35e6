"""The links that must be written out before a model is rewritten. All others stay, and are computed once."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial

from .._base.errors import NarmaxError
from .._model.chains import Chains, Opening
from .._model.lagged_powers import with_lagged_powers_shown
from .._model.model import Model
from .._model.polynomial import Atom, Monomial
from .._program.simulation import Freedom
from .algebra import split


@lru_cache(maxsize=4)
def with_links_opened(model: Model, freedom: Freedom) -> Model:
    """The same outputs, each with all of its linear feedback in its own equation.

    With v[k] = 1.99 y[k-1] - 0.99 y[k-2] and y[k] = v[k] + u[k], the digits are lost before y sees them.
    """
    if not model._chains.linked:
        return model
    # What is too large to write out stays as it is, and the trial shows what that costs.
    with suppress(NarmaxError):
        if freedom >= Freedom.NOISE:
            model = with_lagged_powers_shown(model)
        chains = model._chains
        equations = [
            (y, Opening(chains, partial(_feedback, chains, y)).of_terms(f)) for y, f in model._equations
        ]
        model = replace(model, _equations=tuple(equations))
    return model


def _feedback(chains: Chains, output: str, monomial: Monomial) -> list[Atom]:
    """The link that a term is linear in, if it holds the output's past, and is no state in its own right."""
    _, varying = split(monomial)
    if len(varying) != 1:
        return []
    ((atom, power),) = varying
    if power > 1 or not chains.is_link(atom):
        return []
    reads = {signal.name for signal in chains.reads[atom.name]}
    return [atom] if output in reads and atom.name not in reads else []
