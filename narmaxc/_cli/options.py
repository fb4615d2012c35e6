"""Options that several commands read in the same way."""

from __future__ import annotations

import sys
from argparse import Namespace
from pathlib import Path

from .._base.errors import NarmaxError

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
