"""A model whose free numbers are run-time parameters, and the way back to the user's own model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from ..._base.errors import NarmaxError
from ..._model.distributions import Distribution
from ..._model.model import Model
from ..._model.polynomial import Parameter, Polynomial
from ..._model.printing import term_text
from ..reader import parse_named


@dataclass(frozen=True)
class Opened:
    """`model` means the same as the user's at its defaults."""

    model: Model
    free: dict[str, str]
    levels: dict[str, str]
    _own: Model

    def fitted(
        self, values: Mapping[str, float], remark: Sequence[str], method: str | None, depth: int | None
    ) -> Model:
        """The user's own model with new numbers. `values` is keyed by the parameters of `self.model`."""
        new = {name: Fraction(repr(float(v))) for name, v in {**self.model.params, **values}.items()}
        own = self._own.params

        def closed(polynomial: Polynomial) -> Polynomial:
            terms = []
            for monomial, c in polynomial.terms.items():
                hidden = [f for f in monomial if isinstance(f[0], Parameter) and f[0].name not in own]
                for atom, power in hidden:
                    c *= new[atom.name] ** power
                terms.append((tuple(f for f in monomial if f not in hidden), c))
            return Polynomial(terms)

        model = replace(
            self.model,
            _equations=tuple((n, closed(e)) for n, e in self.model._equations),
            _noises=tuple(
                (n, Distribution(d.family, tuple((k, closed(a)) for k, a in d.arguments)))
                for n, d in self.model._noises
            ),
            _parameters=tuple((n, new[n]) for n in own),
        )
        return parse_named(str(model), "<model>", model.name, quiet=True)


def opened(model: Model, free: object = None) -> Opened:
    """`model`, with each free number and each noise level as a run-time parameter."""
    parameters, equations = dict(model._parameters), dict(model._equations)
    names = {name: name for name in parameters}
    if not parameters:
        for output, equation in model._equations:
            parts = []
            for monomial, c in equation.terms.items():
                if len(monomial) == 1 and monomial[0] in [((n, 0), 1) for n in model.noises]:
                    parts.append(Polynomial([(monomial, c)]))
                    continue
                hidden = f"fit_c{len(parameters)}"
                parameters[hidden] = c
                prefix = f"{output}: " if len(equations) > 1 else ""
                names[prefix + term_text(monomial, Fraction(1))] = hidden
                parts.append(Polynomial([(monomial, Fraction(1))]) * Polynomial.of(Parameter(hidden)))
            equations[output] = Polynomial.sum(parts)
    if free is not None:
        chosen = free.split(",") if isinstance(free, str) else list(free)  # type: ignore[call-overload]
        if set(chosen) - set(names):
            raise NarmaxError("unknown name in free")
        names = {name: names[name] for name in chosen}
    noises, levels = dict(model._noises), {}
    for name, noise in model._noises:
        key, scale = noise.arguments[-1]
        if noise.family in ("Normal", "Laplace") and scale.value:
            levels[name] = f"fit_level{len(levels)}"
            parameters[levels[name]] = Fraction(1)
            scale *= Polynomial.of(Parameter(levels[name])) ** (2 if key == "var" else 1)
            noises[name] = Distribution(noise.family, (noise.arguments[0], (key, scale)))
    wide = replace(
        model,
        _equations=tuple(equations.items()),
        _noises=tuple(noises.items()),
        _parameters=tuple(parameters.items()),
        _source=None,
    )
    return Opened(wide, names, levels, model)
