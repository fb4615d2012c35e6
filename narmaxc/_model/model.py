"""The model that every stage after the parser reads."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from .._base.errors import NarmaxError
from .._base.files import as_path, replacing
from .chains import Chains
from .display import for_notebook, statements_of
from .distributions import Distribution
from .fit_note import FittedFor, fitted_for
from .functions import evaluate
from .polynomial import Parameter, Polynomial
from .printing import distribution_text, natural_order, number_text, polynomial_text, range_text


class Range(NamedTuple):
    """The values that a signal takes in service, or that a parameter may be given."""

    low: Fraction
    high: Fraction


class SourceText(NamedTuple):
    """The text that a model was parsed from, and the model that this text means."""

    text: str
    meaning: Model


class SourceFile(NamedTuple):
    """The file that a model was loaded from, without its folder, and the model that it held."""

    name: str
    sha256: str
    meaning: Model


@dataclass(frozen=True, repr=False)
class Model:
    """A NARMAX model. `parse`, `load` and the `from_` functions make one, and it cannot be changed.

    It prints as the text of a model file, and a notebook shows it as typeset equations.

    Attributes:
        inputs: The inputs' names, in the order of the columns of `u`.
        name: The name that generated code takes by default. For a loaded model, it is the file's stem.
    """

    inputs: tuple[str, ...]
    _equations: tuple[tuple[str, Polynomial], ...]
    _noises: tuple[tuple[str, Distribution], ...]
    _parameters: tuple[tuple[str, Fraction], ...]
    name: str = field(default="model", compare=False)
    # Read it through `_text`, since `dataclasses.replace` copies it to models that it does not describe.
    _source: SourceText | None = field(default=None, compare=False)
    # The operating points that the text shows: ("y", 300.0) for (y[k-1] - 300)^3.
    _centres: tuple[tuple[str, float], ...] = field(default=(), compare=False)
    # The ranges that the text states, of inputs, outputs and parameters, sorted by name.
    _ranges: tuple[tuple[str, Range], ...] = ()
    # Read it through `_file`, as for `_source`.
    _loaded: SourceFile | None = field(default=None, compare=False)

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        """The outputs' names, in the order of their equations."""
        return tuple(name for name, _ in self._equations)

    @cached_property
    def noises(self) -> tuple[str, ...]:
        """The noises' names."""
        return tuple(name for name, _ in self._noises)

    @property
    def params(self) -> dict[str, float]:
        """The run-time parameters and their default values."""
        return {name: float(value) for name, value in self._parameters}

    @property
    def ranges(self) -> dict[str, tuple[float, float]]:
        """The lower and upper bound of each input, output and parameter that the model gives a range."""
        return {name: (float(low), float(high)) for name, (low, high) in self._ranges}

    @property
    def max_lag(self) -> int:
        """The largest lag of any signal."""
        return max(self._lags.values())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a model file. Nothing is lost, not even comments and the names of constants.

        Args:
            path: The file. One that exists is replaced.

        Raises:
            NarmaxError: The file cannot be written.
        """
        with replacing(as_path(path)) as file:
            file.write(self._file_content)

    @property
    def _file_content(self) -> bytes:
        text = (self._text or str(self)).rstrip("\n") + "\n"
        # A comment may hold what a text file cannot.
        return text.replace("\0", " ").encode(errors="replace")

    @property
    def _text(self) -> str | None:
        """The text of this very model as its author wrote it, if there is one."""
        if self._source is None or self._source.meaning != self:
            return None
        return self._source.text

    @property
    def _file(self) -> SourceFile | None:
        """The file that holds this very model, if there is one."""
        loaded = self._loaded
        is_unchanged = loaded and loaded.meaning == self and loaded.meaning._text == self._text
        return loaded if is_unchanged else None

    @property
    def _fitted_for(self) -> FittedFor | None:
        """The simulation that the text says its numbers were fitted for."""
        return fitted_for(self._text or "")

    @cached_property
    def _lags(self) -> dict[str, int]:
        """The largest lag of each signal."""
        lags = dict.fromkeys((*self.inputs, *self.outputs, *self.noises), 0)
        for _, equation in self._equations:
            for signal in equation.signals():
                lags[signal.name] = max(lags[signal.name], signal.lag)
        return lags

    @cached_property
    def _chains(self) -> Chains:
        return Chains(dict(self._equations))

    @property
    def _output_lag(self) -> int:
        return max(self._lags[name] for name in self.outputs)

    @property
    def _noise_lag(self) -> int:
        return max((self._lags[name] for name in self.noises), default=0)

    def __str__(self) -> str:
        ranges = {name: f" in {range_text(*interval)}" for name, interval in self._ranges}
        lines = [f"param {name} = {number_text(v)}{ranges.pop(name, '')}" for name, v in self._parameters]
        used = {signal.name for _, equation in self._equations for signal in equation.signals()}
        # An input line is needed only if the parser would not find these inputs, in this order, by itself.
        implied = [name for name in natural_order(self.inputs) if name in used and name not in DEFAULT_NOISES]
        if list(self.inputs) != implied:
            lines.append(f"input {', '.join(self.inputs)}")
        lines += [name + ranges[name] for name in (*self.inputs, *self.outputs) if name in ranges]
        lines += [polynomial_text(equation, f"{name}[k]") for name, equation in self._equations]
        lines += [f"{name} ~ {distribution_text(noise)}" for name, noise in self._noises]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<Model {self.name}: ({', '.join(self.inputs)}) -> ({', '.join(self.outputs)})>"

    def _repr_latex_(self) -> str:
        return for_notebook(statements_of(self))


DEFAULT_NOISES = ("e", "xi", "ξ")


def check_model(model: object) -> Model:
    """`model`, if it is one."""
    if not isinstance(model, Model):
        raise NarmaxError(
            f"expected a Model, not {type(model).__name__}",
            "make one with narmaxc.load(path), narmaxc.parse(text) or a from_ function",
        )
    return model


def value_at(polynomial: Polynomial, parameters: Mapping[str, float]) -> float:
    """The value of a polynomial in parameters alone."""
    return evaluate(
        polynomial, lambda atom: parameters[atom.name] if isinstance(atom, Parameter) else math.nan
    )
