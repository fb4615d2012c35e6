"""Options that several commands read in the same way."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from .._base.errors import NarmaxError
from .._conditioning.survey import Survey, survey
from .._data.reader import is_file
from .._data.sources import Sources
from .._model.model import Model

_NOT_RESULTS = (".narmax", ".xlsx", ".xlsm", ".xls", ".ods", ".mat", ".h5", ".npy", ".npz", ".parquet")


def say(message: str) -> None:
    """Tell the user something. Standard output is kept for results."""
    print(message, file=sys.stderr)


def parameters(arguments: Namespace) -> dict[str, float] | None:
    """The values that --param sets, or None if it was not given."""
    return assignments("--param", arguments.param, "gain=2.5") or None


def assignments(option: str, texts: Sequence[str], example: str) -> dict[str, float]:
    """The values of an option that is written NAME=VALUE, and may be repeated."""
    values = {}
    for text in texts:
        name, _, value = text.partition("=")
        try:
            values[name.strip()] = float(value)
        except ValueError:
            raise NarmaxError(
                f"{option} {text!r} is not NAME=NUMBER", f"write it as in {option} {example}"
            ) from None
    return values


def sources(arguments: Namespace) -> Sources | None:
    """The data that the command was given, if any. --column alone can name each signal's file."""
    given = Sources(arguments.data or [], arguments.column, arguments.time_column)
    return None if given.is_empty else given


def surveyed(model: Model, data: Sources) -> Survey | None:
    """What the data shows of the operating point."""
    pieces = data.experiments(model.inputs, model.outputs, None)
    return survey(model, ((piece.u, piece.y) for piece in pieces))


def result_path(name: str | None, arguments: Namespace) -> Path | None:
    """Where a result goes, which must not be where the model or the data came from."""
    if name is None or name == "-":
        return None
    path = Path(name)
    if path.suffix.lower() in _NOT_RESULTS:
        raise NarmaxError(
            f"{name} is named as a model or a binary file, but results are CSV, and pictures",
            f"for a table, write {path.with_suffix('.csv')}, which Excel, MATLAB and NumPy all read",
        )
    data = sources(arguments)
    model = [arguments.model] if "model" in arguments else []
    for source in (*model, *(data.paths if data else ())):
        if path.is_file() and is_file(source) and Path(source).is_file() and path.samefile(source):
            raise NarmaxError(f"writing {name} would overwrite {source}, which this command reads")
    return path
