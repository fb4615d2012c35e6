"""The options that several commands have."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Mapping

from ..._frontend.methods import DEFAULT_METHOD, METHODS

DATA = "a CSV, TSV, JSON, .npy, .npz, .mat or .xlsx file, or - for standard input"
SEVERAL = "several are a file for each experiment, or for each signal"


def add_verbose(parser: ArgumentParser, default: object) -> None:
    """-v."""
    help = "log each stage with its time and operation count"
    parser.add_argument("-v", "--verbose", action="store_true", default=default, help=help)


def add_model(parser: ArgumentParser) -> None:
    """The model file."""
    parser.add_argument("model", metavar="MODEL", help="a .narmax model file")


def add_method(parser: ArgumentParser, more: str = "") -> None:
    """--method, --depth and --max-ops."""
    help = f"one of those below{more} (default: the one that the model was fitted for, or {DEFAULT_METHOD})"
    parser.add_argument("--method", help=help)
    depths = {name: method.default_depth for name, method in METHODS.items() if method.has_depth}
    help = f"outputs replaced by their equations ({defaults(depths, DEFAULT_METHOD)})"
    parser.add_argument("--depth", type=int, help=help)
    add_max_ops(parser)


def add_max_ops(parser: ArgumentParser) -> None:
    """--max-ops."""
    parser.add_argument("--max-ops", type=int, metavar="N", help="raise the limit on the derivation's size")


def defaults(by_choice: Mapping[str, object], usual: str) -> str:
    """The default of an option that depends on another, as in "default: 1; gaussian: 0"."""
    others = [f"{name}: {value}" for name, value in by_choice.items() if value != by_choice[usual]]
    return "; ".join([f"default: {by_choice[usual]}", *others])


def add_columns(parser: ArgumentParser) -> None:
    """Which columns of the data to read."""
    help = "read a signal from another column or file, as in u=Voltage or u=drive.csv; may be repeated"
    parser.add_argument("--column", action="append", default=[], metavar="SIGNAL=NAME", help=help)
    help = "the column that holds the time, or none (default: found by its heading)"
    parser.add_argument("--time-column", metavar="NAME", help=help)


def add_run_options(parser: ArgumentParser, warmup: str) -> None:
    """The columns, the warm-up and the parameters of a run on data."""
    add_columns(parser)
    help = f"take this many first outputs from the data (default: {warmup})"
    parser.add_argument("--warmup", type=int, metavar="ROWS", help=help)
    help = "set a run-time parameter; may be repeated"
    parser.add_argument("--param", action="append", default=[], metavar="NAME=VALUE", help=help)


def add_plot(parser: ArgumentParser, what: str) -> None:
    """--plot."""
    parser.add_argument("--plot", metavar="OUT.png", help=f"draw {what} (.png, .svg or .pdf)")


def add_json(parser: ArgumentParser) -> None:
    """--json."""
    parser.add_argument("--json", action="store_true", help="print JSON in place of the table")


def add_force(parser: ArgumentParser) -> None:
    """--force."""
    parser.add_argument("--force", action="store_true", help="overwrite files that narmaxc did not write")
