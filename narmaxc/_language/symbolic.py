"""SymPy equations to a Model, by way of the model language, so that both obey the same rules."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from .._base import limits
from .._base.errors import NarmaxError
from .._model.distributions import FAMILIES
from .._model.function_names import RESERVED_FUNCTIONS, function_list, function_named
from .._model.model import Model
from .._model.printing import call_text, sum_text
from .reader import parse_named, reads_without_warning
from .symbolic_choices import CONDITIONS, condition_text, nested, piecewise_text, step_text
from .tokens import is_name


def from_sympy(
    equations: Any,
    noise: Mapping[Any, Any] | None = None,
    params: Mapping[Any, float] | None = None,
    inputs: Any = None,
    *,
    ranges: Mapping[Any, Any] | None = None,
) -> Model:
    """Make a model from SymPy equations.

    Args:
        equations: One `sympy.Eq` or several, with signals written `y[k-1]` or `y(k-1)`.
        noise: For each noise, a standard deviation, a `sympy.stats` variable, or text such as
            `"Uniform(-1, 1)"`.
        params: For each run-time parameter, its default value.
        inputs: The inputs, in the order that their columns will have.
        ranges: The pair (low, high) for any input, output or parameter.

    Returns:
        The model.

    Raises:
        NarmaxError: The equations hold something that the model language cannot express.
    """
    for what, mapping in (("noise", noise), ("params", params), ("ranges", ranges)):
        if mapping is not None and not isinstance(mapping, Mapping):
            raise NarmaxError(f"{what} must be a dict keyed by name, not {type(mapping).__name__}")
    params, noise = params or {}, noise or {}
    writer = _Writer({_name(name) for name in params})
    try:
        lines = [f"param {_name(name)} = {writer.text(value)}" for name, value in params.items()]
        if inputs is not None:
            lines += [f"input {_name(name)}" for name in _one_or_many(inputs)]
        lines += [f"{_name(name)} in {writer.interval(pair)}" for name, pair in (ranges or {}).items()]
        for equation in _one_or_many(equations):
            if not isinstance(equation, sympy.Eq):
                raise NarmaxError(f"expected sympy.Eq(y[k], ...), not {equation!r:.60}", "parse reads text")
            lines.append(f"{writer.text(equation.lhs)} = {writer.text(equation.rhs)}")
        lines += [f"{_name(name)} ~ {writer.distribution(value)}" for name, value in noise.items()]
    except RecursionError:
        raise NarmaxError("the equations are nested too deeply") from None
    model = parse_named("\n".join(lines), "<sympy>", "model")
    # Only the text shows the operating points, as in (y[k-1] - 300)^3. Where it can show none, a saved
    # file gets the tidier form of `str`.
    if writer.has_brackets or model._centres:
        return model
    # That form leaves out a needless input line, which may be what says that v is no noise.
    if inputs is not None and not reads_without_warning(str(model)):
        return model
    return replace(model, _source=None)


def _one_or_many(given: Any) -> Iterable[Any]:
    is_many = isinstance(given, Iterable) and not isinstance(given, str)
    return list(given) if is_many else [given]


def _name(symbol: Any) -> str:
    name = str(symbol)
    if not is_name(name):
        raise NarmaxError(f"{name!r} cannot be a name in a model", "use letters, digits and underscores")
    return name


class _Writer:
    """SymPy's trees as text."""

    def __init__(self, parameters: set[str]) -> None:
        self.has_brackets = False  # whether a sum was written as a factor or raised to a power
        self._parameters = parameters
        self._time: Any = None
        self._nodes = 0

    def distribution(self, noise: Any) -> str:
        if isinstance(noise, str):
            if ";" in noise or len(noise.splitlines()) != 1:
                raise NarmaxError(f"expected one distribution, not {noise!r:.60}")
            return noise
        if not hasattr(noise, "pspace"):
            return f"Normal(0, {self.text(noise)})"
        distribution = getattr(noise.pspace, "distribution", noise)
        family = type(distribution).__name__.removesuffix("Distribution")
        # SymPy's Bernoulli also lists its two values, which here can only be 1 and 0.
        has_other_values = family == "Bernoulli" and distribution.args[1:] != (1, 0)
        if family not in FAMILIES or has_other_values:
            hint = 'give it as "Moments(m1, m2, ...)"'
            raise NarmaxError(f"this {family} distribution is not supported", hint)
        # sympy.stats lists each family's arguments in the same order as the model language.
        arguments = distribution.args[:1] if family == "Bernoulli" else distribution.args
        return f"{family}({', '.join(map(self.text, arguments))})"

    def interval(self, bounds: Any) -> str:
        pair = bounds.args[:2] if isinstance(bounds, sympy.Interval) else list(_one_or_many(bounds))
        if len(pair) != 2:
            raise NarmaxError(f"a range is a pair (low, high), not {bounds!r:.60}")
        return f"[{', '.join(map(self.text, pair))}]"

    def text(self, node: Any) -> str:
        # A tree that shares its branches can be far larger than the memory it takes.
        self._nodes += 1
        if self._nodes > limits.TOKENS:
            raise NarmaxError(f"the equations have more parts than the limit, {limits.TOKENS:,}")
        if isinstance(node, numbers.Real | sympy.Number | sympy.NumberSymbol):
            return _number(node)
        if isinstance(node, sympy.Indexed) and len(node.indices) == 1:
            return self._signal(node.base, node.indices[0])
        if isinstance(node, AppliedUndef) and len(node.args) == 1 and not self._is_call(node):
            return self._signal(node.func, node.args[0])
        if isinstance(node, sympy.Symbol):
            if _name(node) not in self._parameters:
                hint = f'give it one with params={{"{node}": 1.0}}; if it is a signal, write {node}[k]'
                raise NarmaxError(f"the symbol {node} has no value", hint)
            return _name(node)
        if isinstance(node, sympy.Add):
            return sum_text(map(self._factor, node.args))
        if isinstance(node, sympy.Mul):
            return "*".join(map(self._factor, node.args))
        if isinstance(node, sympy.Pow):
            return self._power(node.base, node.exp)
        if isinstance(node, CONDITIONS):
            return condition_text(node, self.text)
        if isinstance(node, sympy.Piecewise):
            return piecewise_text(node, self.text)
        if isinstance(node, sympy.Heaviside):
            return step_text(node, self.text)
        if isinstance(node, sympy.ceiling):
            return f"(-{self._call('floor', [-node.args[0]])})"
        if isinstance(node, sympy.Expr) and (function := function_named(type(node).__name__.lower())):
            return self._call(function, node.args)
        hint = f"a model holds numbers, parameters, signals, comparisons and the functions {function_list()}"
        raise NarmaxError(f"{node!r:.60} cannot be part of a model", hint)

    def _is_call(self, node: Any) -> bool:
        """Whether it is like Function("sigmoid")(u[k]), and not like the signal Function("floor")(k - 1)."""
        has_signal = node.args[0].has(sympy.Indexed, AppliedUndef)
        return bool(function_named(str(node.func))) and bool(has_signal)

    def _factor(self, node: Any) -> str:
        if isinstance(node, sympy.Add):
            self.has_brackets = True
            return f"({self.text(node)})"
        return self.text(node)

    def _power(self, base: Any, exponent: Any) -> str:
        if exponent.is_Rational and exponent.q == 2:
            return f"sqrt({self.text(base)})^{_number(exponent.p)}"
        if isinstance(base, sympy.Add | sympy.Symbol | sympy.Indexed | sympy.Function):
            base_text = self._factor(base)
        else:
            base_text = f"({self.text(base)})"
        exponent_text = self.text(exponent)
        if not exponent_text.isdigit():
            exponent_text = f"({exponent_text})"
        return f"{base_text}^{exponent_text}"

    def _call(self, function: str, arguments: Iterable[Any]) -> str:
        if function in self._parameters and function not in RESERVED_FUNCTIONS:
            raise NarmaxError(f"{function} is both a parameter and a function", "rename the parameter")
        texts = list(map(self.text, arguments))
        if function in ("min", "max") and len(texts) > 1:
            return nested(function, texts)
        return call_text(function, ", ".join(texts))

    def _signal(self, base: Any, index: Any) -> str:
        offset, time = index.as_coeff_Add()
        if self._time is None:
            self._time = time
        if not (isinstance(time, sympy.Symbol | sympy.Idx) and time == self._time and offset.is_Integer):
            hint = "use one symbol for the time throughout, as in y[k] and u[k-1]"
            raise NarmaxError(f"the index of {base}[{index}] must be the time less a whole number", hint)
        return f"{_name(base)}[k{int(offset):+d}]" if offset else f"{_name(base)}[k]"


def _number(number: Any) -> str:
    if isinstance(number, numbers.Rational):
        top, bottom = int(number.numerator), int(number.denominator)
        if max(top.bit_length(), bottom.bit_length()) <= limits.NUMBER_BITS:
            return str(top) if bottom == 1 else f"{top}/{bottom}"
    else:
        value = float(number)
        underflows = value == 0 and abs(number) > 0
        if math.isfinite(value) and not underflows:
            return repr(value)
    raise NarmaxError("a number in the equations is not finite, or lies outside the range of float64")
