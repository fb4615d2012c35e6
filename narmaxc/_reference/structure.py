"""What a simulation needs to know of its model."""

from __future__ import annotations

from .._model.model import Model
from .terms import terms_of


class Structure:
    """The equations in decimals, and which signals the noise reaches."""

    def __init__(self, model: Model) -> None:
        stated = dict(model._equations)
        # Each comes after those that it uses at lag 0.
        self.equations = {output: terms_of(stated[output]) for output in model._chains.order}
        self.noises = frozenset(model.noises)
        self.normal_noises = frozenset(name for name, noise in model._noises if noise.family == "Normal")
        self.multiplied_links = {
            signal.name
            for terms in self.equations.values()
            for term in terms
            for signal, power in term.signals
            if model._chains.is_link(signal) and (power > 1 or len(term.signals) > 1)
        }
        self.lags = model._lags
        self.random_outputs = _random_outputs(model)


def _random_outputs(model: Model) -> frozenset[str]:
    used = {output: {signal.name for signal in equation.signals()} for output, equation in model._equations}
    random = set(model.noises)
    while reached := {output for output, names in used.items() if names & random} - random:
        random |= reached
    return frozenset(random.difference(model.noises))
