"""The text of a model with new numbers. It is read back, and must mean exactly the intended model."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction

from ..._base.errors import NarmaxError
from ..._model.model import Model
from ..._model.polynomial import Polynomial
from ..._model.printing import distribution_text, polynomial_text
from ..reader import parse_named
from .editing import Edit, Editor, edited, replacing
from .outline import ORIGIN, Outline
from .places import Addition, Place, rebuilt


def written(
    outline: Outline,
    numbers: Mapping[Place, Fraction],
    additions: tuple[Addition, ...],
    headed: Callable[[str], str],
) -> Model:
    """The model with these numbers and additions. `headed` puts a comment above its text."""
    intended = rebuilt(outline, {place: Polynomial.constant(n) for place, n in numbers.items()}, additions)
    edits: dict[int, list[Edit]] = {change.statement: [] for change in (*additions, *numbers)}
    editors = {statement: Editor(outline, statement) for statement in edits}
    for addition in additions:
        edits[addition.statement].append(editors[addition.statement].addition(addition))
    for place, number in numbers.items():
        edits[place.statement] += editors[place.statement].number(place, number)
    for text in _attempts(outline, edits, intended):
        model = _read(headed(text), intended.name)
        if model is not None and model == intended:
            return model
    raise NarmaxError(
        "the fitted model cannot be written as a model file",
        "shorten the model, or write it in plain notation",
    )


def _attempts(outline: Outline, edits: dict[int, list[Edit]], intended: Model) -> Iterator[str]:
    """Texts for the intended model, each of which keeps less of the user's own than the one before."""
    text = outline.source.text
    yield _applied(text, edits)

    printed = {
        outline.equations[y].index_in_text: polynomial_text(p, f"{y}[k]") for y, p in intended._equations
    }
    for name, noise in intended._noises:
        if name in outline.noises:
            printed[outline.noises[name].index_in_text] = f"{name} ~ {distribution_text(noise)}"
    definitions = {statement: found for statement, found in edits.items() if statement not in printed}
    mended = dict(edits)
    for statement in edits.keys() & printed.keys():
        alone = _read(_applied(text, {**definitions, statement: edits[statement]}), intended.name)
        if alone is None or _meaning(outline, alone, statement) != _meaning(outline, intended, statement):
            mended[statement] = [replacing(text, outline.statements[statement][:-1], printed[statement])]
    yield _applied(text, mended)

    yield "\n".join([*re.findall("#.*", text), str(intended)])


def _meaning(outline: Outline, model: Model, statement: int) -> object:
    """The equation or the noise that a statement gives."""
    lines = {**outline.equations, **outline.noises}
    name = next(name for name, line in lines.items() if line.index_in_text == statement)
    return dict([*model._equations, *model._noises]).get(name)


def _applied(text: str, edits: dict[int, list[Edit]]) -> str:
    return edited(text, (edit for found in edits.values() for edit in found))


def _read(text: str, name: str) -> Model | None:
    try:
        # The warnings were given when the model was first read.
        return parse_named(text, ORIGIN, name, quiet=True)
    except NarmaxError:
        return None
