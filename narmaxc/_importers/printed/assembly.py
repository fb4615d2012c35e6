"""The rows of a printed table or equation as ImportedTerms."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from decimal import Decimal

from ..._base import limits
from ..._base.errors import NarmaxError
from ..._data.names import shown
from ..._data.text.cells import Numbers, decimal_mark
from ..._model.polynomial import Call, Signal
from ..estimators.fastcan import NUMBERING
from ..terms import ImportedTerms, Term, term_text
from .regressors import LineError, Row, factors_of, is_constant, renamed, signals_in
from .roles import Roles, find_roles

_HUGE_EXPONENT = re.compile("[eE][-+]?0*[1-9][0-9]{3}")
_ONE_MODEL = "keep one model in a file, with each term once"
_NO_TERMS = (
    f"{_ONE_MODEL}; SysIdentPy prints one term in every row for a Fourier basis, "
    "so import such an estimator with narmaxc.from_sysidentpy"
)


def assemble(
    rows: list[Row], origin: str, outputs: Sequence[str], has_noise: bool
) -> tuple[ImportedTerms, str]:
    """The model, and any warning about it. `outputs` and `has_noise` are as for `find_roles`."""
    if len(rows) > limits.TERMS:
        raise NarmaxError(f"the model has more terms than the limit, {limits.TERMS:,}")
    printed = [factors_of(row) for row in rows]
    first_use: dict[str, Row] = {}
    for row, factors in zip(rows, printed, strict=True):
        for signal in signals_in(factors):
            first_use.setdefault(signal.name, row)
    roles = find_roles(rows, first_use, outputs, has_noise)

    numbers = Numbers(decimal_mark(row.coefficient for row in rows), comma_is_usual=True)
    terms = []
    seen: dict[object, int] = {}  # the line of each term
    for row, factors in zip(rows, printed, strict=True):
        factors = renamed(factors, roles.name_of)
        term = Term(
            roles.name_of(row.output) or roles.outputs[0],
            _coefficient(row, numbers),
            {factor: power for factor, power in factors.items() if isinstance(factor, Signal)},
            tuple((factor, power) for factor, power in factors.items() if isinstance(factor, Call)),
        )
        key = (term.output, frozenset(factors.items()))
        if key in seen:
            message = (
                f"{shown(term_text(term.powers, term.calls)) or 'the constant'} is also on line {seen[key]}"
            )
            raise LineError(row.line, message, _ONE_MODEL if len(set(map(str, printed))) > 1 else _NO_TERMS)
        seen[key] = row.line
        is_fresh_noise = factors == {_fresh_noise(term, roles): 1} and float(term.coefficient) == 1
        if not is_fresh_noise:
            _check_lags(signals_in(factors), row, roles)
            terms.append((row, term))
    for row, term in terms:
        has_fresh_noise = (term.output, frozenset({(_fresh_noise(term, roles), 1)})) in seen
        if row.advance and not has_fresh_noise and any(name in roles.noises for name, _ in term.powers):
            message = "with k+1 on the left, it is not clear which sample of the noise is the newest"
            raise LineError(row.line, message, "write the equation for y(k), with + e(k) on the right")
    notes = (NUMBERING,) if any(name.startswith("X@") for name in first_use) else ()
    kept = tuple(term for _, term in terms)
    return ImportedTerms(origin, roles.inputs, roles.outputs, roles.noises, kept, notes), roles.doubt


def _coefficient(row: Row, numbers: Numbers) -> str:
    try:
        text = numbers.text(row.coefficient).removeprefix("+")
        if len(text) > 400 or _HUGE_EXPONENT.search(text):
            raise NarmaxError("has more digits than a float can use")
        if Decimal(text) and abs(float(text)) < sys.float_info.min:
            raise NarmaxError("is too small for a float")
    except NarmaxError as error:
        term = "the constant" if is_constant(row.term) else shown(row.term.replace("@", ","))
        raise LineError(row.line, f"the coefficient of {term}, in row {row.line}, {error.message}") from None
    return text


def _fresh_noise(term: Term, roles: Roles) -> Signal:
    """The e[k] that the term's equation will get anyway."""
    return Signal(roles.noises[roles.outputs.index(term.output)], 0)


def _check_lags(signals: list[Signal], row: Row, roles: Roles) -> None:
    for name, lag in signals:
        if lag == 0 and name in roles.outputs:
            raise LineError(
                row.line, f"{name}(k) is on the right", "outputs on the right need a lag of 1 or more"
            )
        if lag == 0 and name in roles.noises:
            raise LineError(row.line, f"{name}(k) can only be added on its own", "write this as a model file")
