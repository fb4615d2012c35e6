"""Coefficients that were printed with too few digits."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from .._base.errors import warn
from .._data.names import listed
from .terms import Term, term_text

LEAST_DIGITS = 4
ADVICE = {
    "results": 'results(..., theta_precision=16, dtype="sci"), or use narmaxc.from_sysidentpy',
    "equation": 'format_equation(model, coef_format=".17g"), or use narmaxc.from_sysidentpy',
    "fastcan": "print_narx(narx, float_precision=17, coef_space=25), or use narmaxc.from_fastcan",
    "other": '"format long" in MATLAB, digits=17 in R, or theta_precision=16 and dtype="sci" in SysIdentPy',
}


def warn_of_rounding(name: str, terms: Sequence[Term], tool: str) -> None:
    """A small coefficient often multiplies a large term, so its lost digits can ruin the model."""
    short = [term for term, digits in zip(terms, _digits(terms), strict=True) if digits < LEAST_DIGITS]
    # In an equation, y(k-1) alone or 2*u(k) is exact.
    short = [term for term in short if tool != "equation" or not term.coefficient.lstrip("-").isdecimal()]
    zero = [term_text(term.powers) or "the constant" for term in short if not Decimal(term.coefficient)]
    few = [term.coefficient for term in short if Decimal(term.coefficient)]
    faults = []
    if zero:
        faults.append(f"the coefficient shows as zero for {listed(zero)}, so the model leaves that out")
    if few:
        faults.append(f"fewer than {LEAST_DIGITS} significant digits are printed in {listed(few)}")
    if faults:
        warn(
            f"{name}: {'; '.join(faults)}. Rounding can make a model far worse: "
            f"print more digits with {ADVICE[tool]}"
        )


def _digits(terms: Sequence[Term]) -> list[int]:
    """Significant digits. Trailing zeros are often dropped, so the longest number shows the precision."""
    numbers = [(Decimal(term.coefficient), "e" in term.coefficient.lower()) for term in terms]
    places = max((len(n.as_tuple().digits) - n.adjusted() - 1 for n, sci in numbers if not sci), default=0)
    mantissa = max((len(n.as_tuple().digits) for n, sci in numbers if sci), default=0)
    digits = []
    for number, scientific in numbers:
        if not number:
            digits.append(LEAST_DIGITS if scientific else 0)
        else:
            digits.append(max(number.adjusted() + 1 + places, mantissa if scientific else 0))
    return digits
