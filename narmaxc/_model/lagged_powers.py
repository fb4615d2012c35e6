"""Powers of a lagged noise that is not normal, which links can hide.

`gaussian` keeps the exact moments of such a power in a term with no past output, and takes the noise as
normal in any other. That is a rule about flattened terms: with v[k] = y[k-1] + e[k-1], v[k]^2 has both kinds.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

from .._base.errors import NarmaxError
from .chains import MANY, Chains, Opening, Shapes
from .model import Model
from .polynomial import Atom, Monomial, Polynomial, Signal, signals_in


def with_lagged_powers_shown(model: Model) -> Model:
    """The same model, with its links written out in the products that can hold such a power."""
    others = frozenset(
        name for name, noise in model._noises if noise.family != "Normal" and model._lags[name]
    )
    if not others or not model._chains.linked:
        return model
    return replace(model, _equations=_opened(model, others))


@lru_cache(maxsize=4)
def _opened(model: Model, noises: frozenset[str]) -> tuple[tuple[str, Polynomial], ...]:
    chains, random = model._chains, _random_signals(model._chains, set(model.noises))
    shapes = Shapes(chains, 1, lambda a: (int(isinstance(a, Signal) and a.lag > 0 and a.name in noises),))

    def hiding(monomial: Monomial) -> list[Atom]:
        factors = [f for f in monomial if any(signal.name in random for signal in signals_in(f[0]))]
        if sum(power for _, power in factors) < 2 or (MANY,) not in shapes.of_term(monomial):
            return []
        return [atom for atom, _ in factors if chains.is_link(atom)]

    opening = Opening(chains, hiding)
    try:
        return tuple((name, opening.of(equation)) for name, equation in model._equations)
    except NarmaxError as error:
        raise NarmaxError(
            f"gaussian must find each power of the lagged {', '.join(sorted(noises))}: {error.message}",
            "declare the noise as Normal, or use the method l-stable",
        ) from None


def _random_signals(chains: Chains, noises: set[str]) -> set[str]:
    used = {name: {signal.name for signal in reads} for name, reads in chains.reads.items()}
    random = set(noises)
    while reached := {name for name, names in used.items() if names & random} - random:
        random |= reached
    return random
