"""What else an input that no line declares may have been meant as."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from fractions import Fraction

from .._model.polynomial import Monomial, Polynomial, signals_in
from .cursor import Scope
from .slips import meant_by_input

_ESTIMATE = re.compile("\u0302|_?(?:hat|pred(?:icted|iction)?|est(?:imated?)?)_?", re.IGNORECASE)
# The first are seldom inputs. The others often are, and then they have a coefficient.
_SURE_NOISES = ("ε", "eps", "epsilon", "varepsilon", "ξ", "xi", "noise")
_NOISES = ("e", "η", "eta", "ζ", "zeta", "ν", "nu", "ω", "v", "w", "n")


class Doubts:
    """Finds the warning, if any, for each undeclared input of a model that has been read."""

    def __init__(
        self, scope: Scope, equations: Sequence[tuple[Polynomial, int]], noises: Collection[str]
    ) -> None:
        """`equations` has each right side with the shift of its left side."""
        self._scope = scope
        self._noises = noises
        self._signals = {*scope.first_use, *scope.outputs}
        self._estimates = {_measured(output): output for output in sorted(scope.outputs)}
        self._at_present: set[str] = set()
        self._small: set[str] = set()  # the signals that are added with a coefficient of 1 or less
        self._bare: set[str] = set()  # those that are added at once, and as they are
        self._driving: set[str] = set()  # those whose newest sample does more than disturb a sum
        for equation, shift in equations:
            self._at_present.update(signal.name for signal in equation.signals() if signal.lag == 0)
            for monomial, coefficient in equation.terms.items():
                self._note_term(monomial, coefficient, (0, shift), is_alone=len(equation.terms) == 1)

    def _note_term(
        self, monomial: Monomial, coefficient: Fraction, newest: tuple[int, int], is_alone: bool
    ) -> None:
        """`newest` are the lags of a fresh noise: y[k+1] may have w[k+1] or w[k]."""
        signals = [signal for atom, _ in monomial for signal in signals_in(atom)]
        if is_alone or len(signals) != 1 or (signals[0], 1) not in monomial:
            self._driving.update(name for name, lag in signals if lag == 0)
            return
        name, lag = signals[0]
        if abs(coefficient) <= 1:
            self._small.add(name)
        if abs(coefficient) == 1 and len(monomial) == 1 and lag in newest:
            self._bare.add(name)

    def about(self, name: str, declared: Sequence[str], unused: Sequence[str], spelling: str) -> str:
        """`unused` are declared inputs in no equation. `spelling` is the first name that differs in case."""
        taken, silence = f"{name} is taken as an input", f"add 'input {name}'"
        if doubt := self._scope.doubtful_signals.get(name):
            return f"{doubt}. If it is an input, {silence}"
        estimate = self._estimates.get(name.replace("_", ""))
        # With the present y among its inputs, ŷ is a filter and predicts nothing.
        if estimate and name not in self._at_present:
            return (
                f"{taken}, so {estimate} is a one-step prediction from the measured {name}. "
                f"For a free run, write {name} on both sides; to keep the prediction, {silence}"
            )
        if f"Δ{name}" in self._scope.outputs:
            solved = f"To sum the changes up, write {name}[k] - {name}[k-1] for Δ{name}[k]"
            return f"{taken}, so it does not follow from Δ{name}. {solved}; if it is measured, {silence}"
        meant = self._power(name) or meant_by_input(name, self._scope, declared, unused) or spelling
        if meant != name:
            return f"{taken}; did you mean {meant}? If not, {silence}"
        if self._is_like_noise(name):
            declare = f"add a line such as '{name} ~ Normal(0, 0.1)'"
            return f"{taken}, but may be a noise. If it is, {declare}; if not, {silence}"
        return ""

    def _power(self, name: str) -> str:
        """y^2 for a y2 beside y, which is what a PDF makes of it."""
        match = re.fullmatch(r"([^\W\d_]\u0302?)([0-9]?)([0-9])", name)
        token = self._scope.first_use[name]
        # Whoever writes u₂ or u_{2} means a label.
        if not match or self._scope.source.text[token.end - 1] != name[-1]:
            return ""
        letter, first, last = match.groups()
        # The power of a numbered signal is copied after its number, or before it.
        for label, power in ((first, last), (last, first)):
            base = letter + label
            is_numbered = ({f"{base}0", f"{base}1"} - {name}) & self._signals
            is_beside = base in (self._scope.outputs if label else self._signals)
            if power > "1" and is_beside and not is_numbered:
                return f"{base}^{power}"
        return ""

    def _is_like_noise(self, name: str) -> bool:
        stem = _stem(name)
        # Whoever declares a noise knows how to, and may only have missed the w2 beside w1.
        if self._noises and not any(stem == _stem(noise) != noise for noise in self._noises):
            return False
        if stem in _SURE_NOISES:
            return name in self._small
        return stem in _NOISES and name in self._bare and name not in self._driving


def _measured(output: str) -> str:
    """y1 for ŷ1, y1_hat or y_pred_1, and nothing for a name that is no estimate's."""
    plain, marks = _ESTIMATE.subn("", unicodedata.normalize("NFD", output))
    return unicodedata.normalize("NFC", plain).replace("_", "") if marks else ""


def _stem(name: str) -> str:
    """A name without its number, or the letter that says whose it is: w for w2 and for w_y."""
    return re.sub("_?[0-9]+$|_.$", "", name)
