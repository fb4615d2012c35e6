"""Data as the commands take it: a series of pieces, each within one experiment."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import limits
from .._base.errors import NarmaxError
from .._base.memory import check_memory
from .block import Block, Time
from .experiments import Array, stretches


class Piece(NamedTuple):
    """Consecutive samples, one a row. `y` is None if it was not read, and NaN where it is missing."""

    u: Array
    y: Array | None
    time: Time | None = None
    experiment: int = 0  # counted from 0
    # The file and the rows that the samples were read from. Pieces that are cut or joined do not say.
    file: str = ""
    rows: NDArray[np.int64] | None = None
    absent: tuple[str, ...] = ()  # the outputs that had no column there, and so are NaN

    @property
    def measured(self) -> Array:
        """`y`, for a caller that required the outputs."""
        assert self.y is not None
        return self.y

    def part(self, rows: slice) -> Piece:
        """Some consecutive rows."""
        y = None if self.y is None else self.y[rows]
        return Piece(self.u[rows], y, None if self.time is None else self.time.part(rows), self.experiment)


def measured_rows(piece: Piece) -> int:
    """How many rows it has up to its last measurement."""
    has_value = np.asarray(~np.isnan(piece.measured).all(axis=1))
    return len(has_value) - int(has_value[::-1].argmax()) if has_value.any() else 0


def numbered(files: Iterable[tuple[str, Iterable[Block]]], inputs: int) -> Iterator[Piece]:
    """Each file's name and blocks, as pieces. The first `inputs` columns are the inputs.

    An experiment starts with each file, where a block says so, and after a row whose inputs are NaN.
    """
    experiment = -1
    for file, blocks in files:
        is_new = True
        for block in blocks:
            is_new |= block.starts_experiment
            is_sample: NDArray[np.bool_] = np.ones(len(block.values), bool)
            if inputs:
                is_sample = ~np.isnan(block.values[:, 0])
            for rows in stretches(is_sample):
                experiment += is_new or rows.start > 0
                is_new = False
                values, places, time, _ = block.part(rows)
                y = np.ascontiguousarray(values[:, inputs:]) if values.shape[1] > inputs else None
                u = np.ascontiguousarray(values[:, :inputs])
                yield Piece(u, y, time, experiment, file, places)
            is_new |= not is_sample[-1:].all()


def by_experiment(pieces: Iterable[Piece]) -> Iterator[Iterator[Piece]]:
    """The pieces of each experiment in turn."""
    return (own for _, own in groupby(pieces, lambda piece: piece.experiment))


def resized(pieces: Iterable[Piece], size: int) -> Iterator[Piece]:
    """One experiment in pieces of `size` rows and a last one of the rest, however it was cut before."""
    waiting: list[Piece] = []
    room = size
    for piece in pieces:
        first = 0
        while len(piece.u) - first >= room:
            yield joined([*waiting, piece.part(slice(first, first + room))])
            first, waiting, room = first + room, [], size
        if first < len(piece.u):
            waiting.append(piece.part(slice(first, None)))
            room -= len(piece.u) - first
    if waiting:
        yield joined(waiting)


def joined(pieces: Sequence[Piece]) -> Piece:
    """Consecutive pieces as one."""
    if len(pieces) == 1:
        return pieces[0]
    outputs = [piece.y for piece in pieces if piece.y is not None]
    u, y = np.concatenate([piece.u for piece in pieces]), np.concatenate(outputs) if outputs else None
    return Piece(u, y, _joined_time(pieces), pieces[0].experiment)


def whole_experiments(pieces: Iterable[Piece]) -> list[Piece]:
    """All of the data in memory, with one piece for each experiment, and without its time."""
    kept, values = [], 0
    for piece in pieces:
        kept.append(piece._replace(time=None, rows=None))
        values += piece.u.size + (0 if piece.y is None else piece.y.size)
        if values > limits.ARRAY_VALUES:
            limit = f"{limits.ARRAY_VALUES:,}"
            raise NarmaxError(f"the data has more values than the limit, {limit}", "use a part of it")
        check_memory(8 * values, "a second copy of the data read so far", "use a part of it")
    return [joined(list(own)) for own in by_experiment(kept)]


def _joined_time(pieces: Sequence[Piece]) -> Time | None:
    """A time column may change its type on the way, or stop. Then it keeps only its text."""
    name = next((piece.time.name for piece in pieces if piece.time is not None), None)
    if name is None:
        return None
    times = [piece.time or Time.blank(len(piece.u)) for piece in pieces]
    texts = None
    if any(time.texts is not None or time.values.dtype != times[0].values.dtype for time in times):
        texts = [text for time in times for text in time.written()]
    if all(time.is_like(times[0]) for time in times):
        return Time(name, np.concatenate([time.values for time in times]), texts)
    return Time.blank(sum(len(piece.u) for piece in pieces))._replace(name=name, texts=texts)
