"""The data of `narmaxc import`: one table, with a row of NaN between experiments."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from .._data.experiments import Array, separated
from .._data.pieces import Piece, whole_experiments
from .._data.sources import Sources
from .._importers.terms import ImportedTerms


class Measured:
    """It reads the data when a model's signals are known, and only once, as standard input allows no more."""

    def __init__(self, data: Sources) -> None:
        self._data = data
        self._tables: dict[tuple[tuple[str, ...], ...], tuple[Array, Array]] = {}
        # For each piece: its first row in the table, its file, and its rows there.
        self._origins: list[tuple[int, str, NDArray[np.int64]]] = []

    def __call__(self, imported: ImportedTerms) -> tuple[Array, Array]:
        """The inputs and the outputs."""
        signals = imported.inputs, imported.outputs
        if signals not in self._tables:
            read = self._data.experiments(*signals, measured=True, partly=False)
            pieces = whole_experiments(self._noted(read))
            u, y = separated([piece.u for piece in pieces]), separated([piece.measured for piece in pieces])
            self._tables[signals] = u, y
        return self._tables[signals]

    def place(self, row: int) -> str:
        """Where a row of the table is in the files."""
        first, file, rows = self._origins[bisect_right(self._origins, row, key=lambda each: each[0]) - 1]
        return f"{file}:{rows[row - first]}"

    def _noted(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        self._origins, samples = [], 0
        for piece in pieces:
            assert piece.rows is not None
            self._origins.append((samples + piece.experiment, piece.file, piece.rows))
            samples += len(piece.u)
            yield piece
