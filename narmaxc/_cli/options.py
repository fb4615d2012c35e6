"""Options that several commands read in the same way."""

from __future__ import annotations

import sys
from argparse import Namespace
from pathlib import Path

import numpy as np

from .._base.errors import NarmaxError, check_count
from .._data.reader import Rows, read_blocks
from .._model.model import Model

_NOT_RESULTS = (".narmax", ".xlsx", ".xls", ".mat", ".npy", ".npz")


def say(message: str) -> None:
    """Tell the user something. Standard output is kept for results."""
    print(message, file=sys.stderr)


def parameters(arguments: Namespace) -> dict[str, float] | None:
    """The values that --param sets, or None if it was not given."""
    values = {}
    for text in arguments.param:
        name, _, value = text.partition("=")
        try:
            values[name.strip()] = float(value)
        except ValueError:
            raise NarmaxError(
                f"--param {text!r} is not NAME=NUMBER", "write it as in --param gain=2.5"
            ) from None
    return values or None


def result_path(name: str | None, arguments: Namespace) -> Path | None:
    """Where a result goes, which must not be where the model or the data came from."""
    if name is None or name == "-":
        return None
    path = Path(name)
    if path.suffix.lower() in _NOT_RESULTS:
        raise NarmaxError(f"{name} is named as a model or a binary file", "results are CSV, and pictures")
    for source in (arguments.model, arguments.data):
        if source and path.is_file() and Path(source).is_file() and path.samefile(source):
            raise NarmaxError(f"writing {name} would overwrite {source}, which this command reads")
    return path


def first_rows(
    model: Model, arguments: Namespace, count: int, warmup: int | None, extend: bool = False
) -> tuple[Rows, bool]:
    """At most `count` rows of input with the outputs to start from, and whether the file has more.

    With `extend`, a model with no input gets `count` rows, since the data only starts it.
    """
    if warmup is not None:
        check_count("--warmup", warmup)
    # Without --warmup, the outputs are read if the file happens to have them.
    measured = None if warmup is None else warmup > 0
    blocks: list[Rows] = []
    available = 0
    for block in read_blocks(arguments.data, model.inputs, model.outputs, arguments.column, measured):
        blocks.append(block)
        available += len(block.u)
        if available > count:
            break
    u = np.concatenate([rows.u for rows in blocks])
    outputs = [rows.y for rows in blocks if rows.y is not None]
    given = model.max_lag if warmup is None else warmup
    if extend and not model.inputs:
        u = np.empty((count, 0))
    is_cut = len(u) > count
    rows_to_run = min(len(u), count)
    if not outputs:
        return Rows(u[:count], None), is_cut
    if given > available or given >= rows_to_run:
        raise NarmaxError(
            f"the warm-up of {given:,} leaves none of the {min(available, count):,} rows to simulate"
        )
    return Rows(u[:count], np.concatenate(outputs)[:given]), is_cut
