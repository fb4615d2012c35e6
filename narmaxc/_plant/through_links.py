"""A steady state is sought among the outputs that hold the past. The others follow from those."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from .._base.errors import NarmaxError
from .._model.chains import Opening
from .._model.model import Model

# The products that may be spent on writing out one equation.
_MOST_PRODUCTS = 2_000


@lru_cache(maxsize=4)
def followers(model: Model) -> list[str]:
    """In a model with links, the outputs whose steady value is plainly that of their equation, in order.

    Those are the ones that only inputs feed, and then those that no equation uses with a lag.
    """
    chains = model._chains
    if not chains.linked:
        return []
    used = {y: {s.name for s in f.signals() if s.name in chains.equations} for y, f in model._equations}
    found: dict[str, None] = {}
    for name in chains.order:
        if used[name] <= found.keys():
            found[name] = None
    return [*found, *(name for name in chains.order if not model._lags[name] and name not in found)]


@lru_cache(maxsize=4)
def only_recursion(model: Model) -> Model | None:
    """If there are links and one output holds all the past, its equation alone, unless that is too large."""
    chains = model._chains
    lagged = [name for name in model.outputs if model._lags[name]]
    if not chains.linked or len(lagged) != 1:
        return None
    opening = Opening(chains, lambda term: [atom for atom, _ in term if chains.is_link(atom)], _MOST_PRODUCTS)
    try:
        equation = opening.of_terms(chains.equations[lagged[0]])
    except NarmaxError:
        return None
    if any(map(chains.is_link, equation.signals())):  # inside a function
        return None
    return replace(model, _equations=((lagged[0], equation),))
