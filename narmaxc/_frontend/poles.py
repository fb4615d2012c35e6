"""The poles that Theorem 1 adds to a plant.

Replacing y[k-1] to y[k-l] by their equations multiplies the characteristic polynomial by
z^l + h_1 z^(l-1) + ... + h_l, where h is the impulse response of the linear part.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._model.functions import evaluate
from .._model.polynomial import Atom, Parameter, Polynomial, Signal
from .structure import Structure


def spurious_radius(structure: Structure, depth: int) -> float:
    """The largest magnitude of those poles, for the model linearised about rest."""
    size = len(structure.equations)
    # With one lag the added poles have the magnitude of the plant's own, and l-stable is the same.
    if depth == 0 or structure.output_lag < 2:
        return 0.0
    # The impulse response: h_0 = I, and h_n = sum of h_(n-j) A_j over the lags j.
    response = [np.eye(size)]
    with np.errstate(all="ignore"):
        lagged = _linear_part(structure, depth)
        for n in range(1, depth + 1):
            terms = [response[n - j] @ lagged[j] for j in range(1, n + 1)]
            response.append(np.sum(terms, axis=0))
    companion = np.eye(size * depth, k=-size)
    companion[:size] = -np.hstack(response[1:])
    if not np.isfinite(companion).all():
        return 0.0
    poles = np.linalg.eigvals(companion)
    return float(np.abs(poles).max())


def _linear_part(structure: Structure, depth: int) -> NDArray[np.float64]:
    """The derivative of each output by each output at lags up to `depth`."""
    outputs, defaults = structure.model.outputs, structure.model.params

    links: dict[Atom, float] = {}  # at rest a link need not be zero

    def at_rest(atom: Signal | Parameter) -> float:
        return defaults[atom.name] if isinstance(atom, Parameter) else links.get(atom, 0.0)

    lagged = np.zeros((depth + 1, len(outputs), len(outputs)))
    for name in structure.chains.order:
        equation, row = structure.equations[name], outputs.index(name)
        for monomial, coefficient in equation.terms.items():
            for position, (atom, power) in enumerate(monomial):
                if not isinstance(atom, Signal) or atom.name not in outputs or atom.lag > depth:
                    continue
                # A higher power of a past output has no slope at rest.
                if atom.lag and power > 1:
                    continue
                lower = ((atom, power - 1),) if power > 1 else ()
                others = (*monomial[:position], *lower, *monomial[position + 1 :])
                slope = evaluate(Polynomial([(others, coefficient * power)]), at_rest)
                if atom.lag:
                    lagged[atom.lag, row, outputs.index(atom.name)] += slope
                else:
                    lagged[:, row] += slope * lagged[:, outputs.index(atom.name)]
        if name in structure.chains.linked:
            links[Signal(name, 0)] = evaluate(equation, at_rest)
    return lagged
