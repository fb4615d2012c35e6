"""A recursion as a chain of accumulators: the transposed form, in the backward difference D = 1 - q.

With r slow poles, the equation of x is D^r x[k] = F(q) x[k-1] + B(q) u[k] + g[k], where g is all the rest.
Write F = f_0 + f_1 D + ... + D^r F', and B likewise. Summing r times then gives

    t_{r-1}[k] = t_{r-1}[k-1] + f_0 x[k-1] + b_0 u[k] + g[k]
    t_j[k]     = t_j[k-1] + t_{j+1}[k] + f_{r-1-j} x[k-1] + b_{r-1-j} u[k]
    x[k]       = t_0[k] + F'(q) x[k-1] + B'(q) u[k]

The small numbers f_j and b_j are formed exactly, so poles and zeros near 1 keep their places.
"""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction

from .._model.polynomial import Monomial, Polynomial, Signal
from .algebra import bracket, delayed, filtered, in_delays, in_differences, signal, signals_of, split, term
from .draft import Draft
from .families import Family, families, feedback, parameters_in


def accumulate(draft: Draft, output: str, order: int, takes_noise: bool, compensated: bool) -> None:
    """Rewrite one output with `order` accumulators. With `takes_noise`, lagged noise may enter each."""
    state = draft.states[output]
    _take_out_gains(draft, state)
    own = feedback(draft, state)
    sources = [
        family
        for family in families(draft, draft.equations[state]).values()
        if family.cancels and _may_enter(draft, state, family.source, takes_noise)
    ]
    rest = draft.equations[state] - Polynomial.sum(filtered(f.taps, f.source) for f in (own, *sources))
    draft.sensitive.update(*(family.parameters for family in sources))
    if order > 1:
        draft.sensitive |= own.parameters

    entering = [Polynomial() for _ in range(order)]  # what enters each accumulator, from t_{r-1} to t_0
    direct = Polynomial()
    for family in (_less_the_chain(own, order), *sources):
        coefficients = in_differences(family.taps)
        for level, coefficient in enumerate(coefficients[:order]):
            entering[level] += term(family.source, coefficient)
        direct += filtered(in_delays(coefficients[order:]), family.source)
    entering.reverse()

    names = [f"{output}.sum{j}" for j in range(order)]
    if direct.terms:
        draft.equations[state] = signal(names[0]) + direct
        draft.given[names[0]] = signal(state) - direct
    else:
        names[0] = state
    for j, name in enumerate(names[:-1]):
        following = names[j + 1]
        draft.accumulate(name, signal(following) + entering[j], compensated)
        draft.given[following] = bracket(signal(name) - signal(name, 1)) - entering[j]
    draft.accumulate(names[-1], rest + entering[-1], compensated)


def _less_the_chain(own: Family, order: int) -> Family:
    """F, which is the feedback less what the bare chain, D^r x = 0, feeds back by itself."""
    chain = in_delays([Fraction(0)] * order + [Fraction(1)])
    taps = defaultdict(Fraction, own.taps)
    for lag in range(1, order + 1):
        taps[lag - 1] += chain[lag]
    return own._replace(taps=taps)


def _may_enter(draft: Draft, state: str, source: Monomial, takes_noise: bool) -> bool:
    """A method carries the mean of the state, so only what is known, or linear, may become part of it."""
    if _is_known(draft, source):
        return True
    (atom, power), *others = source
    if others or power > 1 or not isinstance(atom, Signal) or atom.name == state:
        return False
    return takes_noise or atom.name not in draft.model.noises


def _is_known(draft: Draft, source: Monomial) -> bool:
    """Whether it holds no signal but inputs, and is finite at rest. A parameter in it may change."""
    has_only_inputs = all(found.name in draft.model.inputs for found in signals_of(source))
    return has_only_inputs and not parameters_in(source) and draft.at_rest(term(source)) is not None


def _take_out_gains(draft: Draft, state: str) -> None:
    """Where a parameter p multiplies a family that cancels, make p u a source of its own.

    p[k] u[k-j] = (p u)[k-j] + (p[k] - p[k-j]) u[k-j], and the last term is exactly 0 while p stays as it is.
    """
    by_gain: dict[Monomial, list[Polynomial]] = defaultdict(list)
    for monomial, coefficient in draft.equations[state].terms.items():
        fixed, varying = split(monomial)
        if fixed:
            by_gain[fixed].append(term(varying, coefficient))
    for fixed, terms in by_gain.items():
        for family in families(draft, Polynomial.sum(terms)).values():
            if not family.cancels or not _is_known(draft, family.source):
                continue
            gain, scaled = (f"{state}.{what}{len(draft.given)}" for what in ("gain", "input"))
            draft.define(gain, term(fixed), term(fixed))
            draft.define(scaled, term(fixed) * term(family.source), term(fixed) * term(family.source))
            changes = [
                bracket(signal(gain) - signal(gain, lag)) * term(delayed(family.source, lag), coefficient)
                for lag, coefficient in family.taps.items()
                if lag
            ]
            through_source = filtered(family.taps, ((Signal(scaled, 0), 1),))
            original = term(fixed) * filtered(family.taps, family.source)
            draft.equations[state] += Polynomial.sum([through_source, *changes]) - original
