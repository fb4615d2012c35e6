"""The paper's equivalent prediction model: each power of a noise in that noise's orthogonal polynomials."""

from __future__ import annotations

from dataclasses import replace
from math import prod

from .._base.errors import NarmaxError
from .._frontend.orthogonal import Basis, expansion
from .._frontend.structure import Structure
from .._model.chains import Opening
from .._model.model import Model
from .._model.polynomial import Atom, Call, Monomial, Parameter, Polynomial, Signal
from .._model.printing import term_text
from .sheet import Note, Sheet

_ONE = Polynomial.constant(1)
_Equation = tuple[Atom, Polynomial]
# Normal noises share the Hermite polynomials. Any other noise has a family of its own, under its name.
_HERMITE = ""
# Orthogonalising exact moments takes minutes at the highest degrees that a model may have.
_HIGHEST_ORDER = 24
# The form may have this many terms, and a few more for each of the model's own.
_MOST_TERMS, _TERMS_PER_OWN_TERM = 5_000, 4
_TOO_MANY_TERMS = "the Hermite form would have too many terms to read"
_TOO_LARGE_HINT = "the simulation form and the compiler have no such limit"


def hermite_form(model: Model) -> Sheet:
    """The model's equations rewritten, and after them the definitions of each noise's polynomials."""
    sheet = Sheet(model)
    structure = Structure(_with_noise_shown(model))
    powers = _noise_powers(structure)
    rewriter = _Rewriter(sheet, structure, powers)
    equations: list[_Equation] = [
        (Signal(name, 0), rewriter.rewrite(equation)) for name, equation in structure.equations.items()
    ]
    notes = [*_heading(structure, has_noise=bool(powers)), *sheet.parameter_notes()]
    sheet.paragraphs += [(notes, equations), *rewriter.definitions]
    return sheet


def _with_noise_shown(model: Model) -> Model:
    """A power of a noise can lie in a product of links, or of a link and the noise. Those are written out."""
    chains = model._chains

    def is_noisy(atom: Atom) -> bool:
        return any(signal.name in model.noises for signal in chains.signals_behind(atom))

    def hiding(monomial: Monomial) -> list[Atom]:
        noisy = [factor for factor in monomial if is_noisy(factor[0])]
        return [atom for atom, _ in noisy if chains.is_link(atom)] if sum(p for _, p in noisy) > 1 else []

    opening = Opening(chains, hiding)
    try:
        return replace(model, _equations=tuple((y, opening.of_terms(f)) for y, f in model._equations))
    except NarmaxError:
        raise NarmaxError(_TOO_MANY_TERMS, _TOO_LARGE_HINT) from None


def _heading(structure: Structure, has_noise: bool) -> list[Note]:
    if not has_noise:
        return [("The model has no noise, so it is its own simulation model.",)]
    if structure.mean_is_exact:
        result = "the exact mean (Lemma 1)"
    else:
        result = "l-approx at depth 0, which is not exact"
    return [
        ("Prediction model in orthogonal polynomials of the noise; those of order 0 are 1.",),
        (f"The others have mean 0; setting them to 0 gives {result}.",),
    ]


def _noise_powers(structure: Structure) -> dict[str, set[int]]:
    """The powers in which each noise occurs."""
    powers: dict[str, set[int]] = {name: set() for name in structure.noises}
    for equation in structure.equations.values():
        for monomial, coefficient in equation.terms.items():
            for atom, power in monomial:
                behind = structure.chains.signals_behind(atom)
                if isinstance(atom, Call) and any(signal.name in powers for signal in behind):
                    raise NarmaxError(
                        f"the term {term_text(monomial, coefficient):.200} has noise inside a function",
                        "the Hermite form exists only where the noise is polynomial",
                    )
                if atom.name in powers:
                    powers[atom.name].add(power)
    return {name: found for name, found in powers.items() if found}


class _Rewriter:
    """Replaces each power of a noise by its series, and names and defines the polynomials in the series."""

    def __init__(self, sheet: Sheet, structure: Structure, powers: dict[str, set[int]]) -> None:
        self.definitions: list[tuple[list[Note], list[_Equation]]] = []
        self._sheet = sheet
        self._noises = {name: structure.noises[name] for name in powers}
        self._argument = Parameter(sheet.fresh("x"))
        self._standard: dict[str, str] = {}  # the name of each noise's standard form
        self._functions: dict[tuple[str, int], str] = {}  # a polynomial's name, by family and order
        self._weights: dict[tuple[str, int], list[Polynomial]] = {}  # of each order, by noise and power
        own_terms = sum(len(equation.terms) for equation in structure.equations.values())
        self._terms_left = _MOST_TERMS + _TERMS_PER_OWN_TERM * own_terms
        for name, found in powers.items():
            highest = max(found)
            if highest > _HIGHEST_ORDER:
                message = f"{name}^{highest}: the Hermite form goes up to power {_HIGHEST_ORDER}"
                raise NarmaxError(message, _TOO_LARGE_HINT)
            try:
                self._define(name, found)
            except NarmaxError as error:
                needs = f"the orthogonal polynomials of {name}^{highest} need its moments up to order"
                raise NarmaxError(f"noise {name}: {error.message}", f"{needs} {2 * highest - 1}") from None

    def rewrite(self, equation: Polynomial) -> Polynomial:
        parts = []
        for monomial, coefficient in equation.terms.items():
            others, series = [], []
            for atom, power in monomial:
                if isinstance(atom, Signal) and atom.name in self._noises:
                    series.append(self._series(atom, power))
                else:
                    others.append((atom, power))
            self._terms_left -= prod(len(factor.terms) for factor in series)
            if self._terms_left < 0:
                raise NarmaxError(_TOO_MANY_TERMS, _TOO_LARGE_HINT)
            rest = Polynomial([(tuple(others), coefficient)])
            parts.append(prod(series, start=rest))
        return Polynomial.sum(parts)

    def _series(self, noise: Signal, power: int) -> Polynomial:
        """A power of a noise, as a weighted sum of its polynomials."""
        family = self._family(noise.name)
        argument = Polynomial.of(Signal(self._standard[noise.name], noise.lag))
        constant, *higher = self._weights[noise.name, power]
        terms = [constant]  # the polynomial of order 0 is 1
        for order, weight in enumerate(higher, start=1):
            if weight.terms:
                function = self._functions[family, order]
                terms.append(weight * Polynomial.of(Call(function, (argument,))))
        return Polynomial.sum(terms)

    def _family(self, name: str) -> str:
        return _HERMITE if self._noises[name].family == "Normal" else name

    def _define(self, name: str, powers: set[int]) -> None:
        """Find the series of a noise's powers, and add a paragraph for what they are written in."""
        noise, degree = self._noises[name], max(powers)
        basis = Basis(noise.standard_moment, degree)
        orders: set[int] = set()
        for power in powers:
            weights = expansion(noise, basis, power)
            self._weights[name, power] = weights
            orders |= {order for order, weight in enumerate(weights) if weight.terms}
        note, equations = self._standard_form(name)
        equations += self._new_polynomials(self._family(name), basis, sorted(orders - {0}))
        notes = [note]
        if len(basis.polynomials) <= degree:
            notes.append(("It takes few values, and on those all of its higher polynomials are 0.",))
        self.definitions.append((notes, equations))

    def _standard_form(self, name: str) -> tuple[Note, list[_Equation]]:
        """Introduce a noise. One with a location or a scale is written in a standard one, with a new name."""
        noise, signal = self._noises[name], Signal(name, 0)
        whose = "the Hermite" if self._family(name) == _HERMITE else "its own orthogonal"
        kind = f" is {noise.family}, and has {whose} polynomials"
        is_standard = not noise.location.terms and noise.scale == _ONE
        if is_standard:
            self._standard[name] = name
            return (signal, f"{kind}."), []
        self._standard[name] = self._sheet.fresh(f"z_{name}" if len(self._noises) > 1 else "z")
        standard = Signal(self._standard[name], 0)
        definition = noise.location + noise.scale * Polynomial.of(standard)
        return (signal, f"{kind} of its standard form ", standard, "."), [(signal, definition)]

    def _new_polynomials(self, family: str, basis: Basis, orders: list[int]) -> list[_Equation]:
        """Name and define a family's polynomials of these orders, unless an earlier noise has done so."""
        stem = "He" if family == _HERMITE else "P"
        owner = family if len(self._noises) > 1 else ""
        x = Polynomial.of(self._argument)
        equations: list[_Equation] = []
        for order in orders:
            if (family, order) in self._functions:
                continue
            function = self._sheet.numbered_name(stem, order, owner)
            self._functions[family, order] = function
            terms = [x**i * coefficient for i, coefficient in enumerate(basis.polynomials[order])]
            equations.append((Call(function, (x,)), Polynomial.sum(reversed(terms))))
        return equations
