"""SymPy equations to a Model, by way of the model language, so that both obey the same rules."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from .._base.errors import NarmaxError
from .._model.functions import ARITY
from .._model.model import Model
from .reader import parse_named
from .tokens import is_name

# sympy.stats lists these families' arguments in the same order as the model language.
_FAMILIES = (
    "Normal",
    "Uniform",
    "Laplace",
    "Exponential",
    "Gamma",
    "Beta",
    "Poisson",
    "Bernoulli",
    "StudentT",
)


def from_sympy(
    equations: Any,
    noise: Mapping[Any, Any] | None = None,
    params: Mapping[Any, float] | None = None,
    inputs: Iterable[Any] = (),
) -> Model:
    """Make a model from one `sympy.Eq` or several, with signals written `y[k-1]` or `y(k-1)`.

    `noise` maps each noise to a standard deviation, a `sympy.stats` variable, or text such as
    `"Uniform(-1, 1)"`. `params` gives the run-time parameters' defaults; `inputs`, the input order.
    """
    for what, mapping in (("noise", noise), ("params", params)):
        if mapping is not None and not isinstance(mapping, Mapping):
            raise NarmaxError(f"{what} must be a dict keyed by name, not {type(mapping).__name__}")
    try:
        lines = [f"param {_name(name)} = {_text(value)}" for name, value in (params or {}).items()]
        lines += [f"input {_name(name)}" for name in ([inputs] if isinstance(inputs, str) else inputs)]
        for equation in equations if isinstance(equations, Iterable) else [equations]:
            if not isinstance(equation, sympy.Eq):
                raise NarmaxError(f"expected sympy.Eq(y[k], ...), not {equation!r:.60}", "parse reads text")
            lines.append(f"{_text(equation.lhs)} = {_text(equation.rhs)}")
        lines += [f"{_name(name)} ~ {_distribution(value)}" for name, value in (noise or {}).items()]
    except RecursionError:
        raise NarmaxError("the equations are nested too deeply") from None
    return parse_named("\n".join(lines), "<sympy>", "model")


def _name(symbol: Any) -> str:
    name = str(symbol)
    if not is_name(name):
        raise NarmaxError(f"{name!r} cannot be a name in a model", "use letters, digits and underscores")
    return name


def _distribution(noise: Any) -> str:
    if isinstance(noise, str):
        if any(end in noise for end in ";\n\r"):
            raise NarmaxError(f"expected one distribution, not {noise!r:.60}")
        return noise
    if not hasattr(noise, "pspace"):
        return f"Normal(0, {_text(noise)})"
    distribution = noise.pspace.distribution
    family = type(distribution).__name__.removesuffix("Distribution")
    if family not in _FAMILIES or (family == "Bernoulli" and distribution.args[1:] != (1, 0)):
        raise NarmaxError(f"this {family} distribution is not supported", 'give it as "Moments(m1, m2, ...)"')
    arguments = distribution.args[:1] if family == "Bernoulli" else distribution.args
    return f"{family}({', '.join(map(_text, arguments))})"


def _text(node: Any) -> str:
    if isinstance(node, numbers.Rational):
        return str(node.numerator) if node.denominator == 1 else f"({node.numerator}/{node.denominator})"
    if isinstance(node, numbers.Real | sympy.Float | sympy.NumberSymbol):
        return f"({float(node)!r})"
    if isinstance(node, sympy.Indexed) and len(node.indices) == 1:
        return _signal(node.base, node.indices[0])
    if isinstance(node, AppliedUndef) and len(node.args) == 1:
        return _signal(node.func, node.args[0])
    if isinstance(node, sympy.Symbol):
        return _name(node)
    if isinstance(node, sympy.Add):
        return f"({' + '.join(map(_text, node.args))})"
    if isinstance(node, sympy.Mul):
        return "*".join(map(_text, node.args))
    if isinstance(node, sympy.Pow):
        if node.exp.is_Rational and node.exp.q == 2:
            return f"sqrt({_text(node.base)})^{node.exp.p}"
        return f"({_text(node.base)})^({_text(node.exp)})"
    function = type(node).__name__.lower()
    if isinstance(node, sympy.Expr) and function in ARITY:
        text, *others = map(_text, node.args)
        for other in others:
            text = f"{function}({text}, {other})"
        return text if others else f"{function}({text})"
    raise NarmaxError(f"{node!s:.60} cannot be part of a model", f"the functions are {', '.join(ARITY)}")


def _signal(base: Any, index: Any) -> str:
    offset, time = index.as_coeff_Add()
    if not (time.is_Symbol and offset.is_Integer):
        raise NarmaxError(f"the index of {base}[{index}] must be the time less a whole number")
    return f"{_name(base)}[k{int(offset):+d}]" if offset else f"{_name(base)}[k]"
