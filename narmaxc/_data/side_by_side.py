"""The rows of several files, which hold a signal each, as one table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .._base.errors import NarmaxError, warn
from .._base.text import printable
from .block import Block
from .experiments import Array
from .names import listed
from .reader import read_file
from .request import Request
from .signal_files import Places, request_for


def side_by_side(places: Places, request: Request) -> Iterator[Block]:
    """The rows of all the files together, with the first time column that there is.

    They are numbered as in the file of the last signal, since a faulty sample is mostly an output's.
    """
    has_outputs = request.measured is not False and all(name in places for name in request.outputs)
    signals = request.signals if has_outputs or request.measured else request.inputs
    if request.partly and request.measured is not False and request.left_out(places):
        request.absent = request.left_out(places)
        signals = tuple(signal for signal in request.signals if signal not in request.absent)
    if unplaced := [signal for signal in signals if signal not in places]:
        raise NarmaxError(
            f"there is no file for {listed(unplaced)}", f"give one, as in --column {unplaced[0]}=FILE"
        )
    names = [printable(places[signal][0]) for signal in signals]
    readers = [
        read_file(places[signal][0], request_for(signal, places[signal][1], request)) for signal in signals
    ]
    waiting: list[Block | None] = [None] * len(readers)
    done, times_agree = 0, True
    while True:
        waiting = [block or next(reader, None) for block, reader in zip(waiting, readers, strict=True)]
        blocks = [block for block in waiting if block is not None]
        if not blocks:
            return
        if len(blocks) < len(readers):
            longer = next(name for name, block in zip(names, waiting, strict=True) if block is not None)
            raise NarmaxError(
                f"{names[waiting.index(None)]} ends after {done:,} samples, but {longer} has more",
                "each signal needs a value for every sample; cut the files to the same samples",
            )
        count = min(len(block.values) for block in blocks)
        parts = [block.part(slice(0, count)) for block in blocks]
        times_agree = times_agree and _check_times(names, parts)
        time = next((part.time for part in parts if part.time is not None), None)
        starts = any(part.starts_experiment for part in parts)
        values = np.hstack([part.values for part in parts])
        _check_separators(values, len(request.inputs), names, parts)
        yield Block(values, parts[-1].rows, time, starts)
        waiting = [block.part(slice(count, None)) if len(block.values) > count else None for block in blocks]
        done += count


def _check_separators(values: Array, inputs: int, names: Sequence[str], parts: Sequence[Block]) -> None:
    """In a file of one input, NaN separates experiments. It must then do so in those of all signals."""
    is_missing = np.isnan(values)
    for row, column in np.argwhere(is_missing[:, :inputs] & ~is_missing.all(axis=1, keepdims=True))[:1]:
        where = f"{names[column]}:{parts[column].rows[row]}"
        raise NarmaxError("this input is missing", "fill it in, or cut the data there", where)


def _check_times(names: Sequence[str], parts: Sequence[Block]) -> bool:
    """Warn, and give False, if two files put a row more than half a sample apart."""
    timed = [(name, part.rows, part.time) for name, part in zip(names, parts, strict=True) if part.time]
    for name, rows, time in timed[1:]:
        first_name, _, first_time = timed[0]
        if (row := first_time.first_apart(time)) is not None:
            warn(
                f"{name}, row {rows[row]:,}: the time differs from that in {first_name}, but "
                "the files are paired row by row; resample them to the same times"
            )
            return False
    return True
