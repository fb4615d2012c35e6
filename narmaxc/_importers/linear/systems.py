"""`from_linear`: polynomials, and the systems of SciPy and python-control. Neither library is imported."""

from __future__ import annotations

from collections.abc import Iterable, Sequence, Sized
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._base import limits
from ..._base.errors import NarmaxError, warn
from ..._model.functions import as_float
from ..._model.model import Model
from ..residuals import check_sigma
from ..terms import to_model
from .algebra import Delays, Matrix, Ratio, collected, from_roots, from_state_space, in_powers_of_z, product
from .recursion import CONTINUOUS, Equation, LinearModel, from_transfer_functions, linear_terms

_FORMS = (
    "pass polynomials in the delay, as in from_linear([1, -0.5], [0, 2]), or one scipy.signal.dlti or "
    "python-control system; a tuple from cont2discrete becomes one with dlti(*parts[:-1], dt=parts[-1])"
)


def from_linear(
    A: object,
    B: ArrayLike | Sequence[ArrayLike] | None = None,
    C: ArrayLike | None = None,
    *,
    sigma: float | Sequence[float] | None = None,
    inputs: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
) -> Model:
    """Make the linear model A y = B u + C e, from its polynomials or from a discrete-time system.

    Entry n of a polynomial multiplies its signal n samples ago.

    Args:
        A: The polynomial of the output. Or a system of SciPy or python-control, with no `B` or `C`; e is then
            added to each output's difference equation.
        B: The polynomial of the input, or a list with one for each input.
        C: The polynomial of the noise.
        sigma: The standard deviation of e. Without it, the model has no noise.
        inputs: The inputs' names.
        outputs: The outputs' names.

    Returns:
        The model.

    Raises:
        NarmaxError: The system is in continuous time, or its output depends on future inputs.
    """
    kinds = {f"{kind.__module__.partition('.')[0]}.{kind.__name__}" for kind in type(A).__mro__}
    if kinds & {"scipy.LinearTimeInvariant", "control.InputOutputSystem", "control.LTI"}:
        if B is not None or C is not None:
            raise NarmaxError("a system takes no B or C", "pass it alone, and any noise level as sigma=")
        model, noise_gain, origin = _of_system(A, kinds), 1.0, f"a {type(A).__name__}"
    else:
        model, noise_gain = _of_polynomials(A, B, C)
        origin = "polynomials"
    imported = linear_terms(model, origin, _names(inputs, "inputs"), _names(outputs, "outputs"))
    if sigma is not None:
        return to_model(imported, [noise_gain * level for level in check_sigma(sigma, imported)])
    if C is not None:
        warn("C is left out, since the model has no noise; pass the noise's standard deviation as sigma=")
    terms = [term for term in imported.terms if all(name not in imported.noises for name, _ in term.powers)]
    return to_model(replace(imported, terms=tuple(terms)), None)


def _names(given: object, what: str) -> list[str] | None:
    if given is None:
        return None
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if isinstance(given, set | frozenset) or not all(isinstance(name, str) for name in names):
        raise NarmaxError(f"{what} must be a list of names, not {given!r:.60}")
    return [str(name) for name in names]


def _of_polynomials(A: object, B: Any, C: object) -> tuple[LinearModel, float]:
    """The model with A and C scaled to start with 1, and the factor by which that scales the noise."""
    a, c = _polynomial(A, "A"), _polynomial([1] if C is None else C, "C")
    for name, polynomial in (("A", a), ("C", c)):
        if 0 not in polynomial:
            hint = "entry n multiplies the signal n samples ago, and the denominator A comes before B"
            raise NarmaxError(f"{name} must start with a number other than 0", hint)
    ratios = [Ratio(product(_polynomial(each, "B"), {0: 1 / a[0]})) for each in _each_input(B)]
    equation = Equation(product(a, {0: 1 / a[0]}), ratios, Ratio(product(c, {0: 1 / c[0]})))
    return LinearModel([equation]), abs(as_float(c[0] / a[0]))


def _each_input(B: Any) -> list[Any]:
    """The coefficients for each input, which may differ in number."""
    if B is None:
        return []
    if isinstance(B, list | tuple):
        return list(B) if any(isinstance(item, Sized) for item in B) else [B]
    rows = _numbers(B, "B")
    if rows.ndim == 2 and len(rows) > 1 and rows.shape[1] == 1:
        hint = "pass B.ravel() for one input, or B.tolist() for several"
        raise NarmaxError("B is a column, which may be one polynomial or a gain for each input", hint)
    return list(rows) if rows.ndim > 1 else [B]


def _polynomial(value: object, name: str) -> Delays:
    if isinstance(value, np.poly1d):
        hint = f"pass {name}.coeffs, with a leading 0 for each sample of delay"
        raise NarmaxError(f"{name} is a poly1d, which drops leading zeros and so loses any delay", hint)
    numbers = _numbers(value, name)
    if not numbers.size or numbers.size != max(numbers.shape, default=1):
        raise NarmaxError(
            f"{name} must be one list of coefficients, not of the shape {numbers.shape}", _FORMS
        )
    return collected(enumerate(_exact(numbers)))


def _of_system(system: Any, kinds: set[str]) -> LinearModel:
    if "scipy.lti" in kinds:
        raise NarmaxError(CONTINUOUS, "sample it first: system.to_discrete(dt)")
    if kinds & {"scipy.StateSpace", "control.StateSpace"}:
        _check_order(len(system.A), "states")
        rows = from_state_space(*(_matrix(getattr(system, name), name) for name in "ABCD"))
    elif "scipy.ZerosPolesGain" in kinds:
        rows = [[roots_ratio(system.zeros, system.poles, system.gain)]]
    elif "scipy.TransferFunction" in kinds:
        rows = [[list_ratio(numerator, system.den)] for numerator in np.atleast_2d(system.num)]
    elif "control.TransferFunction" in kinds:
        rows = [list(map(list_ratio, *row)) for row in zip(system.num, system.den, strict=True)]
    else:
        hint = "pass a TransferFunction or a StateSpace, such as control.linearize gives"
        raise NarmaxError(f"a {type(system).__name__} has no linear equations to import", hint)
    if not rows:
        raise NarmaxError("the system has no output")
    # A plain gain is the same in any kind of time.
    has_dynamics = any(delay for row in rows for ratio in row for part in ratio for delay in part)
    if has_dynamics and system.dt is None:
        raise NarmaxError("the system does not say whether its time is discrete", "create it with dt=True")
    if has_dynamics and not system.dt:
        raise NarmaxError(CONTINUOUS, "sample it first: system.sample(dt)")
    period = "" if system.dt is True or not system.dt else str(system.dt)
    inputs, outputs = (getattr(system, name, ()) for name in ("input_labels", "output_labels"))
    return from_transfer_functions(rows, inputs, outputs, period)


def list_ratio(numerator: object, denominator: object) -> Ratio:
    """A transfer function from lists of coefficients, in descending powers of z."""
    parts = _numbers(numerator, "the numerator"), _numbers(denominator, "the denominator")
    return Ratio(*(in_powers_of_z(_exact(part)) for part in parts))


def roots_ratio(zeros: object, poles: object, gain: object) -> Ratio:
    """A transfer function from its zeros, poles and gain."""
    parts = []
    for given, name in ((zeros, "zeros"), (poles, "poles")):
        roots = _numbers(given, f"the {name}", np.complex128)
        _check_order(roots.size, name)
        parts.append(from_roots(zip(_exact(roots.real), _exact(roots.imag), strict=True)))
    gains = _exact(_numbers(gain, "the gain"))
    if len(gains) != 1:
        raise NarmaxError("the system has several gains", "pass it as a transfer function or in state space")
    return Ratio(product(parts[0], {0: gains[0]}), parts[1])


def _check_order(count: int, what: str) -> None:
    if count > limits.LINEAR_ORDER:
        message = f"the system has {count:,} {what}, and the limit is {limits.LINEAR_ORDER}"
        raise NarmaxError(message, "reduce its order")


def _matrix(value: object, name: str) -> Matrix:
    return [_exact(row) for row in _numbers(value, name)]


def _numbers(value: object, name: str, dtype: Any = np.float64) -> NDArray[Any]:
    try:
        given = np.asarray(value)
        if given.dtype.kind == "c" and dtype is np.float64 and not given.imag.any():
            given = given.real
        if given.dtype.kind not in ("iufO" if dtype is np.float64 else "iufOc"):
            raise TypeError
        numbers: NDArray[Any] = given.astype(dtype)
    except (TypeError, ValueError, OverflowError):
        raise NarmaxError(f"{name} must hold real numbers, not {value!r:.60}", _FORMS) from None
    if not np.isfinite(numbers).all():
        raise NarmaxError(f"{name} holds a value that is not a finite number")
    if numbers.size > limits.TERMS:
        raise NarmaxError(f"{name} has more coefficients than the limit, {limits.TERMS:,}")
    return numbers


def _exact(numbers: NDArray[np.float64]) -> list[Fraction]:
    """Each float as the shortest decimal that gives it back."""
    return [Fraction(repr(number)) for number in numbers.reshape(-1).tolist()]
