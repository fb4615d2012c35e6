"""narmaxc verify"""

from __future__ import annotations

import math
from argparse import Namespace
from contextlib import suppress

import numpy as np

from .._analysis.reports import aligned
from .._analysis.starts import Starts
from .._analysis.verify.report import verify
from .._base.errors import NarmaxError, check_count
from .._conditioning.survey import survey
from .._data.pieces import Piece, whole_experiments
from .._data.reader import is_file
from .._data.sources import Sources
from .._driver.writing import Request
from .._language.reader import load
from .._model.model import Model
from .._program.numbers import real_named
from .._runtime.arrays import Array
from .options import sources

_MOST_SAMPLES = 1_000_000


def run(arguments: Namespace) -> None:
    """Print the report, and fail with the first of its rows that is a failure."""
    _check(arguments)
    model = load(arguments.model)
    request = Request(
        method=arguments.method,
        depth=arguments.depth,
        dtype=real_named(arguments.dtype).dtype,
        predictor=arguments.predictor,
        filter=arguments.filter,
        max_ops=arguments.max_ops,
    )
    u, y0 = None, None
    if given := sources(arguments):
        data = _read(model, given, arguments.warmup)
        u, y0 = data.u, _first_outputs(model, data, arguments.warmup)
        if model.inputs or data.y is not None:
            request = request._replace(survey=survey(model, [(data.u, data.y)]))

    findings = verify(model, request, u, y0, arguments.samples, arguments.max_drift)
    rows = [(f"{found.subject}:", found.text) for found in findings]
    print(aligned(rows, left=(0, 1)), flush=True)
    for found in findings:
        if found.failure:
            raise NarmaxError(found.failure.message, found.failure.hint)


def _check(arguments: Namespace) -> None:
    if arguments.samples is not None:
        check_count("--samples", arguments.samples, 1, _MOST_SAMPLES)
    if arguments.warmup is not None:
        check_count("--warmup", arguments.warmup)
    if arguments.max_drift is not None and not 0 < arguments.max_drift < math.inf:
        raise NarmaxError(
            f"--max-drift must be a finite number above 0, not {arguments.max_drift:g}",
            "it is a share of the output's range: 1e-4 allows an error of 0.01% of it",
        )
    if not sources(arguments) and (arguments.column or arguments.warmup is not None):
        raise NarmaxError("--column and --warmup need a DATA file")


def _read(model: Model, data: Sources, warmup: int | None) -> Piece:
    """All of the data, with its outputs if it has them, since `compile --data` would use those."""

    def read(measured: bool | None) -> Piece:
        return whole_experiments(data.one_run(model.inputs, model.outputs, measured))[0]

    if warmup != 0:
        return read(measured=True if warmup else None)
    # With no warm-up the outputs may be unreadable. Only a file can be read again without them.
    if all(map(is_file, data.files)):
        with suppress(NarmaxError):
            return read(measured=None)
    return read(measured=False)


def _first_outputs(model: Model, data: Piece, warmup: int | None) -> Array | None:
    """The outputs that the run starts from, or None if neither the data nor --warmup says."""
    if warmup == 0:
        return np.empty((0, len(model.outputs)))
    return None if data.y is None else Starts(model, warmup).of_all([data])[0]
