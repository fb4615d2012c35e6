"""The result of `derive`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

from .._model.display import aligned, for_notebook
from .._model.printing import atom_text, polynomial_text
from .._model.readable import readable
from .latex import Latex
from .sheet import Note, Sheet
from .symbolic import Symbolic


class Equations(Sequence[Any]):
    """A sequence of `sympy.Eq` with exact coefficients: one for each output, then what those refer to.

    A signal is a `sympy.IndexedBase` indexed by the symbol `k`, and a parameter a `sympy.Symbol`.
    `str` gives the equations as text with a legend, and a notebook shows them typeset.
    """

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet

    def latex(self) -> str:
        """An `aligned` environment, for use in math mode with the amsmath package."""
        return aligned(Latex(self._sheet).statements())

    def __getitem__(self, index: int | slice) -> Any:
        return self._equations[index]

    def __len__(self) -> int:
        return sum(len(equations) for _, equations in self._sheet.paragraphs)

    def __str__(self) -> str:
        paragraphs = []
        for notes, equations in self._sheet.paragraphs:
            lines = [f"# {_note_text(note)}" for note in notes]
            lines += [polynomial_text(readable(right), atom_text(left)) for left, right in equations]
            paragraphs.append("\n".join(lines))
        return "\n\n".join(paragraphs)

    def __repr__(self) -> str:
        return str(self)

    def _repr_latex_(self) -> str:
        return for_notebook(Latex(self._sheet).statements())

    @cached_property
    def _equations(self) -> list[Any]:
        # SymPy's trees are slow to build, and printing does not need them.
        symbolic = Symbolic(self._sheet.time)
        return [symbolic.equation(*sides) for _, equations in self._sheet.paragraphs for sides in equations]


def _note_text(note: Note) -> str:
    return "".join(part if isinstance(part, str) else atom_text(part) for part in note)
