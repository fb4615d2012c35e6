"""What every importer finds, and the model file that it becomes."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._base.errors import NarmaxError
from .._base.text import printable
from .._base.version import __version__
from .._data.names import listed, shown
from .._language.reader import parse_named
from .._language.tokens import TIME_INDICES, is_name
from .._model.function_names import RESERVED_FUNCTIONS
from .._model.model import Model
from .._model.polynomial import Call, Signal
from .._model.printing import atom_text, with_operator

# Words of the model language, which no signal can be named.
RESERVED = frozenset({*RESERVED_FUNCTIONS, *TIME_INDICES, "input", "param"})


class Term(NamedTuple):
    """The coefficient is text, so that the model file has exactly the digits that were given."""

    output: str
    coefficient: str
    powers: dict[Signal, int]
    # Further factors such as abs(u[k-1]), with their powers.
    calls: tuple[tuple[Call, int], ...] = ()


@dataclass(frozen=True)
class ImportedTerms:
    """Equations that lack their last term, the fresh noise. `noises` names that of each output."""

    origin: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    noises: tuple[str, ...]
    terms: tuple[Term, ...]
    notes: tuple[str, ...] = ()
    # The noise's standard deviation, where the tool printed it with the model.
    stated_sigma: float | None = None
    # Whether it is from polynomials or a transfer function, so that each term is one signal.
    is_linear: bool = False


def numbered(stem: str, count: int) -> tuple[str, ...]:
    """y alone, or y1, y2 and so on."""
    return (stem,) if count == 1 else tuple(f"{stem}{index + 1}" for index in range(count))


def noise_names(count: int, taken: Collection[str]) -> tuple[str, ...]:
    """e, or e1, e2 and so on, with another stem if a signal has one of those names."""
    stem = "e"
    while not set(numbered(stem, count)).isdisjoint(taken):
        stem = "noise" if stem == "e" else f"{stem}_"
    return numbered(stem, count)


def as_name(label: str) -> str:
    """Another tool's label as a name, such as Flow_rate for "Flow rate"."""
    name = "_".join(re.findall("[A-Za-z0-9_]+", label)) if label.isascii() else "_".join(label.split())
    return f"{name}_" if name in RESERVED else name


def check_names(names: Sequence[str]) -> None:
    """Refuse signals' names that a model cannot have."""
    for name in names:
        if not is_name(name) or name in RESERVED:
            hint = "rename it: a name is one word of letters, digits and _, and not k, t, n or a function"
            raise NarmaxError(f"a signal cannot be named {shown(name) or 'nothing'}", hint)
    if len(set(names)) < len(names):
        raise NarmaxError(f"two signals have the same name, among {listed(names)}", "rename one of them")


def is_plain_name(text: str) -> bool:
    """Whether `text` is an ASCII letter and then any letters, digits and underscores."""
    return re.fullmatch("[A-Za-z][A-Za-z0-9_]*", text) is not None


def term_text(powers: dict[Signal, int], calls: Sequence[tuple[Call, int]] = ()) -> str:
    """A product such as u[k-1]*y[k-2]^2. It is empty for the constant."""
    factors = []
    atoms: list[tuple[Signal | Call, int]] = [*powers.items(), *calls]
    for atom, power in atoms:
        text = atom_text(atom)
        factors.append(f"{text}^{power}" if power > 1 else text)
    return "*".join(factors)


def model_text(imported: ImportedTerms, sigmas: Sequence[float] | None, noise_note: str = "") -> str:
    """A model file with a term a line. Without `sigmas` it has no noise."""
    lines = _comment(f"Imported by narmaxc {__version__} from {imported.origin}.", *imported.notes)
    if imported.inputs:
        lines.append(f"input {', '.join(imported.inputs)}")
    for output, noise in zip(imported.outputs, imported.noises, strict=True):
        parts = [_with_coefficient(term) for term in imported.terms if term.output == output]
        if sigmas is not None:
            parts.append(f"{noise}[k]")
        first, *rest = parts or ["0"]
        indent = " " * len(f"{output}[k] ")
        lines += ["", f"{output}[k] = {first}"]
        lines += [indent + with_operator(part) for part in rest]
    if sigmas is not None:
        lines += ["", *_comment(noise_note)]
        for noise, sigma in zip(imported.noises, sigmas, strict=True):
            lines.append(f"{noise} ~ Normal(0, {sigma!r})")
    return "\n".join(lines) + "\n"


def _with_coefficient(term: Term) -> str:
    factors = term_text(term.powers, term.calls)
    return f"{term.coefficient}*{factors}" if factors else term.coefficient


def to_model(imported: ImportedTerms, sigmas: Sequence[float] | None, noise_note: str = "") -> Model:
    """The model that `model_text` describes, which keeps that text."""
    try:
        return parse_named(model_text(imported, sigmas, noise_note), "<imported model>", "model")
    except NarmaxError as error:
        # The place would be in text that the user has never seen.
        raise NarmaxError(
            f"cannot import {printable(imported.origin)}: {error.message}", error.hint
        ) from error


def _comment(*sentences: str) -> list[str]:
    return [f"# {line}" for sentence in sentences for line in textwrap.wrap(printable(sentence), 108)]
