"""The paper's equivalent prediction model: each power of a noise in that noise's orthogonal polynomials."""

from __future__ import annotations

from math import prod

from .._base.errors import NarmaxError
from .._frontend.orthogonal import Basis, expansion
from .._frontend.structure import Structure
from .._model.model import Model
from .._model.polynomial import Atom, Call, Parameter, Polynomial, Signal, signals_in
from .._model.printing import term_text
from .sheet import Note, Sheet

_ONE = Polynomial.constant(1)
# Orthogonalising exact moments takes minutes at the highest degrees that a model may have.
_HIGHEST_ORDER = 24
# On top of a few for each of the model's own terms.
_MOST_TERMS = 5_000
_TOO_LARGE_HINT = "the simulation form and the compiler have no such limit"


def hermite_form(model: Model) -> Sheet:
    sheet = Sheet(model)
    structure = Structure(model)
    powers = _noise_powers(structure)
    rewriter = _Rewriter(sheet, structure, powers)
    equations: list[tuple[Atom, Polynomial]] = [
        (Signal(name, 0), rewriter.rewrite(equation)) for name, equation in structure.equations.items()
    ]
    notes: list[Note] = [("The model has no noise, so it is its own simulation model.",)]
    if powers:
        result = (
            "the exact mean (Lemma 1)"
            if structure.mean_is_exact
            else "l-approx at depth 0, which is not exact"
        )
        notes = [
            ("Prediction model in orthogonal polynomials of the noise; those of order 0 are 1.",),
            (f"The others have mean 0; setting them to 0 gives {result}.",),
        ]
    sheet.paragraphs += [([*notes, *sheet.parameter_notes()], equations), *rewriter.definitions]
    return sheet


def _noise_powers(structure: Structure) -> dict[str, set[int]]:
    """The powers in which each noise occurs."""
    powers: dict[str, set[int]] = {name: set() for name in structure.noises}
    for equation in structure.equations.values():
        for monomial, coefficient in equation.terms.items():
            for atom, power in monomial:
                if isinstance(atom, Call) and any(signal.name in powers for signal in signals_in(atom)):
                    raise NarmaxError(
                        f"the term {term_text(monomial, coefficient):.200} has noise inside a function",
                        "the Hermite form exists only where the noise is polynomial",
                    )
                if atom.name in powers:
                    powers[atom.name].add(power)
    return {name: found for name, found in powers.items() if found}


class _Rewriter:
    def __init__(self, sheet: Sheet, structure: Structure, powers: dict[str, set[int]]) -> None:
        self.definitions: list[tuple[list[Note], list[tuple[Atom, Polynomial]]]] = []
        self._sheet = sheet
        self._noises = {name: structure.noises[name] for name in powers}
        self._argument = Parameter(sheet.fresh("x"))
        self._standard: dict[str, str] = {}
        self._functions: dict[tuple[str, int], str] = {}
        self._weights: dict[tuple[str, int], list[Polynomial]] = {}
        self._terms_left = _MOST_TERMS + 4 * sum(len(e.terms) for e in structure.equations.values())
        for name, found in powers.items():
            if max(found) > _HIGHEST_ORDER:
                message = f"{name}^{max(found)}: the Hermite form goes up to power {_HIGHEST_ORDER}"
                raise NarmaxError(message, _TOO_LARGE_HINT)
            try:
                self._define(name, found)
            except NarmaxError as error:
                needs = f"the orthogonal polynomials of {name}^{max(found)} need its moments up to order"
                raise NarmaxError(f"noise {name}: {error.message}", f"{needs} {2 * max(found) - 1}") from None

    def rewrite(self, equation: Polynomial) -> Polynomial:
        parts = []
        for monomial, coefficient in equation.terms.items():
            others = tuple(factor for factor in monomial if factor[0].name not in self._noises)
            series = [
                self._series(a, p) for a, p in monomial if isinstance(a, Signal) and a.name in self._noises
            ]
            self._terms_left -= prod(len(factor.terms) for factor in series)
            if self._terms_left < 0:
                raise NarmaxError("the Hermite form would have too many terms to read", _TOO_LARGE_HINT)
            parts.append(prod(series, start=Polynomial([(others, coefficient)])))
        return Polynomial.sum(parts)

    def _series(self, noise: Signal, power: int) -> Polynomial:
        argument = Polynomial.of(Signal(self._standard[noise.name], noise.lag))
        return Polynomial.sum(
            weight
            * (Polynomial.of(Call(self._functions[self._family(noise.name), n], (argument,))) if n else _ONE)
            for n, weight in enumerate(self._weights[noise.name, power])
            if weight.terms
        )

    def _family(self, name: str) -> str:
        """Normal noises share the Hermite polynomials; any other has its own."""
        return "" if self._noises[name].family == "Normal" else name

    def _define(self, name: str, powers: set[int]) -> None:
        noise, family, degree = self._noises[name], self._family(name), max(powers)
        basis = Basis(noise.standard_moment, degree)
        weights = {(name, power): expansion(noise, basis, power) for power in powers}
        self._weights |= weights
        several = len(self._noises) > 1
        kind = f" is {noise.family}, and has {'its own orthogonal' if family else 'the Hermite'} polynomials"
        note: Note = (Signal(name, 0), f"{kind}.")
        equations: list[tuple[Atom, Polynomial]] = []
        self._standard[name] = name
        if noise.location.terms or noise.scale != _ONE:
            self._standard[name] = self._sheet.fresh(f"z_{name}" if several else "z")
            standard = Signal(self._standard[name], 0)
            note = (Signal(name, 0), f"{kind} of its standard form ", standard, ".")
            equations.append((Signal(name, 0), noise.location + noise.scale * Polynomial.of(standard)))
        x = Polynomial.of(self._argument)
        for n in sorted({n for series in weights.values() for n, w in enumerate(series) if n and w.terms}):
            if (family, n) not in self._functions:
                function = self._sheet.numbered_name("P" if family else "He", n, family if several else "")
                self._functions[family, n] = function
                terms = [x**i * coefficient for i, coefficient in enumerate(basis.polynomials[n])]
                equations.append((Call(function, (x,)), Polynomial.sum(reversed(terms))))
        notes = [note]
        if len(basis.polynomials) <= degree:
            notes.append(("It takes few values, and on those all of its higher polynomials are 0.",))
        self.definitions.append((notes, equations))
