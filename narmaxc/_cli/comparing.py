"""narmaxc compare"""

from __future__ import annotations

from argparse import Namespace
from typing import NamedTuple

import numpy as np

from .._analysis import plots
from .._analysis.compare import compare
from .._analysis.reports import as_json
from .._base.errors import NarmaxError, check_count
from .._data.reader import Rows, read_all, read_blocks
from .._language.reader import load
from .._model.model import Model
from .._runtime.arrays import Array
from .options import parameters, result_path, say

# Fewer rows than this only start a model that has no input.
_FEWEST_MEASURED = 200


class Data(NamedTuple):
    """What a data file gives `compare`."""

    u: Array | None = None
    y: Array | None = None
    y0: Array | None = None


def run(arguments: Namespace) -> None:
    """Print the comparison, and draw it if asked."""
    picture = plots.check(result_path(arguments.plot, arguments))
    model = load(arguments.model)
    data = Data()
    if arguments.data:
        data = read_data(model, arguments, arguments.samples, arguments.warmup)
    elif arguments.warmup or arguments.column:
        raise NarmaxError("--warmup and --column need a DATA file")
    comparison = compare(
        model,
        data.u,
        y=data.y,
        y0=data.y0,
        params=parameters(arguments),
        samples=arguments.samples,
        runs=arguments.runs,
        seed=arguments.seed,
        tolerance=arguments.tolerance,
        max_cost=arguments.max_cost,
    )
    print(as_json(comparison) if arguments.json else comparison)
    if picture:
        plots.draw_comparison(picture, model, comparison)


def read_data(
    model: Model, arguments: Namespace, samples: int | None = None, warmup: int | None = None
) -> Data:
    """All rows of the file, or its first `samples`. If it has outputs, the first `warmup` start the runs."""
    samples = None if samples is None else check_count("--samples", samples, 1)
    given = model.max_lag if warmup is None else check_count("--warmup", warmup)
    try:
        u, y = _first_rows(model, arguments, samples, measured=True if warmup else None)
    except NarmaxError:
        if arguments.data == "-":
            raise
        # Only the warm-up needs the outputs, so a later gap in them is no reason to stop.
        u, _ = _first_rows(model, arguments, samples, measured=False)
        y0 = _start(model, arguments, given) if given else None
        say("some measured outputs cannot be read, so the model's own error is left out")
        return Data(u, None, y0)

    rows = len(u)
    only_starts = not model.inputs and rows < (samples or given + _FEWEST_MEASURED)
    if y is not None and given > (rows if only_starts else rows - 1):
        raise NarmaxError(f"the warm-up of {given:,} leaves none of the {rows:,} rows to simulate")
    y0 = None if y is None else y[:given]
    if only_starts:
        return Data(None if samples is None else np.empty((samples, 0)), None, y0)
    return Data(u, y, y0)


def _start(model: Model, arguments: Namespace, given: int) -> Array:
    """The first measured outputs."""
    y = _at_least(model, arguments, given, measured=True).y
    assert y is not None
    return y[:given]


def _first_rows(model: Model, arguments: Namespace, count: int | None, measured: bool | None) -> Rows:
    if count is None:
        return read_all(arguments.data, model.inputs, model.outputs, arguments.column, measured)
    u, y = _at_least(model, arguments, count + 1, measured)
    if len(u) > count:
        say(f"using only the first {count:,} rows of the data, as --samples asks")
    return Rows(u[:count], None if y is None else y[:count])


def _at_least(model: Model, arguments: Namespace, count: int, measured: bool | None) -> Rows:
    """The rows of the file, up to the end of the block that holds the first `count`."""
    blocks, available = [], 0
    for block in read_blocks(arguments.data, model.inputs, model.outputs, arguments.column, measured):
        blocks.append(block)
        available += len(block.u)
        if available >= count:
            break
    u = np.concatenate([block.u for block in blocks])
    outputs = [block.y for block in blocks if block.y is not None]
    return Rows(u, np.concatenate(outputs) if outputs else None)
