"""Finely sampled plants, whose coefficients nearly cancel, and their true responses in 60 digits.

Nothing here is shared with the reference implementation, so it can be tested against these.
"""

import math
from collections import deque
from decimal import Context, Decimal, localcontext
from fractions import Fraction

import numpy as np
from scipy import signal

from narmaxc._model.polynomial import Call, Signal
from tests.support import ROOT

NUMERICS = ROOT / "tests" / "numerics"
FAMILIES = ("butterworth", "chebyshev", "bessel", "elliptic")

_DIGITS = Context(prec=60, traps=[])
_DESIGNS = {
    "butterworth": signal.butter,
    "chebyshev": lambda order, cutoff: signal.cheby1(order, 1, cutoff),
    "bessel": signal.bessel,
    "elliptic": lambda order, cutoff: signal.ellip(order, 1, 60, cutoff),
}
_FUNCTIONS = {
    "sin": lambda x: Decimal(math.sin(x)),
    "cos": lambda x: Decimal(math.cos(x)),
    "tanh": lambda x: 1 - 2 / ((2 * x).exp() + 1),
    "exp": Decimal.exp,
    "log": Decimal.ln,
    "sqrt": Decimal.sqrt,
    "abs": abs,
    "sign": lambda x: x.compare(0),
    "min": min,
    "max": max,
    "1/": lambda x: 1 / x,
}


def low_pass(family, order, cutoff):
    """The texts of a filter's coefficients b and a. `cutoff` is a share of the Nyquist frequency."""
    b, a = _DESIGNS[family](order, cutoff)
    return [repr(float(c)) for c in b], [repr(float(c)) for c in a]


def model_text(b, a, extra="", noise=None, output="y", source="u", delay=0):
    """The model a(q) y = b(q) u, where a[0] is 1.

    `extra` is added to the right side, as in "+ 0.5*e[k-1]". `noise` is a distribution, such as
    "Normal(0, 1e-9)", and adds e[k]. `source` names the input, which is `delay` samples late.
    """
    assert Fraction(a[0]) == 1
    terms = [f"+ ({c})*{source}[k-{lag}]" for lag, c in enumerate(b, delay)]
    terms += [f"- ({c})*{output}[k-{lag}]" for lag, c in enumerate(a[1:], 1)]
    text = f"{output}[k] = 0 {' '.join(terms)} {extra}"
    return f"{text} + e[k]\ne ~ {noise}\n" if noise else f"{text}\n"


def is_stable_as_typed(a):
    """Whether the decimal texts `a` have every pole inside the unit circle, by the Schur-Cohn test."""
    row = [Fraction(c) for c in a]
    while len(row) > 1:
        reflection = row[-1] / row[0]
        if abs(reflection) >= 1:
            return False
        row = [c - reflection * mirrored for c, mirrored in zip(row[:-1], row[:0:-1], strict=True)]
    return True


def true_run(model, u, y0=None, params=None):
    """The run with every noise at zero, as floats: (n,) for one output, or else (n, outputs).

    `u` has a row for each sample, or is their number if the model has no input. The first outputs are `y0`.
    """
    rows = np.empty((u, 0)) if isinstance(u, int) else np.asarray(u, float).reshape(len(u), len(model.inputs))
    given = [] if y0 is None else np.asarray(y0, float).reshape(-1, len(model.outputs)).tolist()
    parameters = {name: Decimal(float(value)) for name, value in {**model.params, **(params or {})}.items()}
    past = {name: [] for name in (*model.inputs, *model.outputs)}

    def converted(polynomial):
        return [
            (
                Decimal(c.numerator) / c.denominator,
                [(reader_of(atom), power) for atom, power in monomial],
            )
            for monomial, c in polynomial.terms.items()
        ]

    def reader_of(atom):
        """The function from a sample's index to the atom's value."""
        if isinstance(atom, Call):
            function, arguments = _FUNCTIONS[atom.name], [converted(each) for each in atom.arguments]
            return lambda k: function(*(value(argument, k) for argument in arguments))
        if not isinstance(atom, Signal):
            return lambda k: parameters[atom.name]
        values, lag = past.get(atom.name), atom.lag
        return lambda k: values[k - lag] if values is not None and k >= lag else 0

    def value(terms, k):
        total = Decimal(0)
        for term, factors in terms:
            for read, power in factors:
                term *= read(k) if power == 1 else read(k) ** power
            total += term
        return total

    with localcontext(_DIGITS):
        equations = [(output, converted(equation)) for output, equation in model._equations]
        for k, row in enumerate(rows.tolist()):
            for name, number in zip(model.inputs, row, strict=True):
                past[name].append(Decimal(number))
            for column, (output, terms) in enumerate(equations):
                past[output].append(Decimal(given[k][column]) if k < len(given) else value(terms, k))
    y = np.array([[float(number) for number in past[output]] for output in model.outputs]).T
    return y[:, 0] if len(model.outputs) == 1 else y


def true_std(b_noise, a, sigma, n):
    """The standard deviation of the first n outputs of a(q) y = b_noise(q) e, where e has std `sigma`."""
    with localcontext(_DIGITS):
        numerator = [Decimal(str(c)) for c in b_noise]
        first, *feedback = (Decimal(str(c)) for c in a)
        responses = deque(maxlen=len(feedback))  # to an impulse, the newest first
        energy, stds = Decimal(0), []
        for k in range(n):
            drive = numerator[k] if k < len(numerator) else 0
            response = (drive - sum(c * h for c, h in zip(feedback, responses, strict=False))) / first
            responses.appendleft(response)
            energy += response * response
            stds.append(float(Decimal(str(sigma)) * energy.sqrt()))
    return np.array(stds)
