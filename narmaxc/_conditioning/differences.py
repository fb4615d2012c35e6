"""A recursion whose state is the backward differences of its outputs: x, Dx, D^2 x, and so on.

Unlike accumulators, this state does not depend on the coefficients, so it suits run-time parameters in the
feedback. It also serves nonlinear terms that cancel, such as x[k-1]^3 - x[k-1]^2 x[k-2].
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from math import comb

from .._model.polynomial import Atom, Monomial, Polynomial, Signal
from .algebra import bracket, signal, split, substituted
from .centring import is_free_to_rewrite
from .draft import Draft
from .families import families


def difference(draft: Draft, orders: Mapping[str, int], in_every_term: bool, compensated: bool) -> None:
    """Hold that many differences of each output. Without `in_every_term`, only linear terms use them."""
    chains = {
        draft.states[output]: [draft.states[output], *(f"{output}.diff{j}" for j in range(1, order))]
        for output, order in orders.items()
    }

    def replace(atom: Atom) -> Polynomial | None:
        """x[k-1-m] = (1 - D)^m x[k-1]."""
        if not isinstance(atom, Signal) or not 0 < atom.lag <= len(chains.get(atom.name, ())):
            return None
        older, chain = atom.lag - 1, chains[atom.name]
        return Polynomial.sum(signal(chain[j], 1) * ((-1) ** j * comb(older, j)) for j in range(older + 1))

    def is_rewritten(monomial: Monomial) -> bool:
        _, varying = split(monomial)
        is_linear = sum(power for _, power in varying) == 1
        return is_linear or (in_every_term and is_free_to_rewrite(draft.model, monomial))

    for state in draft.states.values():
        for family in families(draft, draft.equations[state]).values():
            if family.cancels and family.source[0][0].name not in chains:
                draft.sensitive |= family.parameters
        draft.equations[state] = substituted(draft.equations[state], replace, is_rewritten)
    for state, chain in chains.items():
        # x[k] is the sum of the differences at k-1, and of the next higher one at k.
        highest = draft.equations[state] - Polynomial.sum(signal(name, 1) for name in chain)
        for name, following in pairwise(chain):
            draft.accumulate(name, signal(following), compensated)
            draft.given[following] = bracket(signal(name) - signal(name, 1))
        draft.accumulate(chain[-1], highest, compensated)
