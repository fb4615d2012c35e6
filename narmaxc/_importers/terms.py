"""What every importer finds, and the model file that it becomes."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._base.errors import NarmaxError
from .._base.text import printable
from .._base.version import __version__
from .._language.reader import parse_named
from .._language.tokens import TIME_INDICES
from .._model.functions import ARITY
from .._model.model import Model
from .._model.polynomial import Signal
from .._model.printing import atom_text, with_operator

# Words of the model language, which no signal can be named.
RESERVED = frozenset({*ARITY, *TIME_INDICES, "input", "param"})


class Term(NamedTuple):
    """The coefficient is text, so that the model file has exactly the digits that were given."""

    output: str
    coefficient: str
    powers: dict[Signal, int]


@dataclass(frozen=True)
class ImportedTerms:
    """Equations that lack their last term, the fresh noise. `noises` names that of each output."""

    origin: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    noises: tuple[str, ...]
    terms: tuple[Term, ...]
    notes: tuple[str, ...] = ()


def numbered(stem: str, count: int) -> tuple[str, ...]:
    """y alone, or y1, y2 and so on."""
    return (stem,) if count == 1 else tuple(f"{stem}{index + 1}" for index in range(count))


def is_plain_name(text: str) -> bool:
    """Whether `text` is an ASCII letter and then any letters, digits and underscores."""
    return re.fullmatch("[A-Za-z][A-Za-z0-9_]*", text) is not None


def term_text(powers: dict[Signal, int]) -> str:
    """A product such as u[k-1]*y[k-2]^2. It is empty for the constant."""
    factors = []
    for signal, power in powers.items():
        text = atom_text(signal)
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
    return f"{term.coefficient}*{term_text(term.powers)}" if term.powers else term.coefficient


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
