"""narmaxc identify"""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence

from .._base.errors import NarmaxError
from .._base.interrupts import Guard
from .._data.names import listed
from .._data.pieces import whole_experiments
from .._fitting.identifying.checks import checked
from .._fitting.identifying.identify import identify_pieces
from .._fitting.identifying.naming import blank_model, name_for
from .._fitting.result import Fit
from .._importers.terms import numbered
from .fitting import fit_and_report
from .options import sources


def run(arguments: Namespace) -> None:
    """Choose and fit a model, write it, and print the report."""

    def work(guard: Guard) -> Fit:
        inputs, outputs = (
            _signals(arguments.inputs, "inputs", "u"),
            _signals(arguments.outputs, "outputs", "y"),
        )
        blank = blank_model([name for name, _ in inputs], [name for name, _ in outputs])
        settings = checked(
            blank, arguments.lags, arguments.degree, arguments.terms, arguments.method, arguments.holdout
        )
        if (data := sources(arguments)) is None:
            raise NarmaxError(f"give a DATA file with columns for {listed((*blank.inputs, *blank.outputs))}")
        places = [f"{name}={column}" for name, column in (*inputs, *outputs) if column.isdecimal()]
        data = data._replace(columns=[*data.columns, *places])
        pieces = data.experiments(blank.inputs, blank.outputs, measured=True, partly=False)
        return identify_pieces(blank, whole_experiments(pieces), settings, guard)

    fit_and_report(arguments, work)


def _signals(options: Sequence[str], option: str, stem: str) -> list[tuple[str, str]]:
    """Each one's name and column. A column that is given by its position is named after the `stem`."""
    columns = [column.strip() for text in options for column in text.split(",")]
    if not all(columns):
        raise NarmaxError(f"--{option} has an empty name", f"list the columns, as in --{option} A,B")
    plain = numbered(stem, len(columns))
    return [(own if c.isdecimal() else name_for(c), c) for own, c in zip(plain, columns, strict=True)]
