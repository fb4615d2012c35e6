"""A sheet as LaTeX, with the usual notation for the names that it made up."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .._model.latex import Typesetter, name_latex
from .._model.polynomial import Signal
from .._program.lines import COVARIANCE
from .sheet import Note, Sheet


class Latex(Typesetter):
    """Typesets one sheet."""

    def __init__(self, sheet: Sheet) -> None:
        super().__init__(sheet.time)
        self._sheet = sheet

    def statements(self) -> Iterator[Iterable[str]]:
        """The rows of each note and each equation."""
        for notes, equations in self._sheet.paragraphs:
            yield from ([self._note(note)] for note in notes)
            yield from (self.equation(*sides) for sides in equations)

    def _note(self, note: Note) -> str:
        parts = [rf"\text{{{part}}}" if isinstance(part, str) else self.atom(part) for part in note]
        return "&" + "".join(parts)

    def _symbol(self, name: str) -> str:
        if name not in self._sheet.numbered:
            return name_latex(name)
        stem, number, owner = self._sheet.numbered[name]
        superscript = f"^{{{name_latex(owner)}}}" if owner else ""
        return f"{name_latex(stem)}_{{{number}}}{superscript}"

    def _signal(self, signal: Signal) -> str:
        line = self._sheet.lines.get(signal.name)
        if line is None:
            return self._lagged(signal.name, signal.lag)
        derived_at = self._index(signal.lag)
        if line.kind != COVARIANCE:
            estimated = self._index(signal.lag + line.offset)
            return rf"\hat{{{name_latex(line.signal)}}}_{{{estimated} \mid {derived_at}}}"
        first = self._lagged(line.signal, signal.lag + line.offset)
        second = self._lagged(line.other, signal.lag + line.other_offset)
        if first == second:
            return rf"\operatorname{{Var}}_{{{derived_at}}}({first})"
        return rf"\operatorname{{Cov}}_{{{derived_at}}}({first}, {second})"
