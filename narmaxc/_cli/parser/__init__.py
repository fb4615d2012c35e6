"""The commands and their options. Nothing heavy is imported here, so --help is quick."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from typing import Any

from ..._base.resources import resource_folder
from ..._base.version import __version__
from ..._frontend.methods import DEFAULT_METHOD, METHODS
from .commands import COMMANDS
from .shared import add_verbose

# --data takes every name that follows it, so these commands' own argument may be among those.
_BESIDE_DATA = {"compile": "model", "derive": "model", "import": "file"}


class _PrintCMakeDir(argparse.Action):
    """Prints and exits as --version does, so that it needs no command."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        sys.stdout.write(f"{resource_folder('cmake').as_posix()}\n")
        parser.exit()


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The options, with `module` for the command's module. For a wrong word or --help, it exits."""
    parser = argparse.ArgumentParser(
        prog="narmaxc",
        description="Compile a polynomial NARMAX model to a fast simulator of its expected output.",
        epilog="Run 'narmaxc COMMAND --help' for a command's options.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"narmaxc {__version__}")
    parser.add_argument(
        "--cmake-dir", action=_PrintCMakeDir, nargs=0, help="print the folder for find_package"
    )
    add_verbose(parser, False)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in COMMANDS.items():
        methods = _methods_help() if command.lists_methods else ""
        own = commands.add_parser(
            name,
            help=command.summary,
            description=f"{command.summary[0].upper()}{command.summary[1:]}.",
            epilog=f"{methods}example:\n  narmaxc {name} {command.example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        own.set_defaults(module=command.module)
        # With no default of its own, it leaves a -v before the command as it is.
        add_verbose(own, argparse.SUPPRESS)
        command.add_options(own)
    is_verbose = bool(words) and words[0] in ("-v", "--verbose")
    name, *options = (words[1:] if is_verbose else words) or [""]
    if name in commands.choices:
        # Only this way does argparse find an optional DATA that stands after an option.
        own = commands.choices[name]
        arguments = own.parse_intermixed_args(options, argparse.Namespace(verbose=is_verbose))
        if name in _BESIDE_DATA:
            _part_data(own, arguments, _BESIDE_DATA[name])
        return arguments
    return parser.parse_args(words)


def _part_data(parser: argparse.ArgumentParser, arguments: argparse.Namespace, positional: str) -> None:
    """Make one list of the data files. In "--data a.csv b.csv MODEL", the last name is not one of them."""
    for group in reversed(arguments.data):
        if getattr(arguments, positional) is None and len(group) > 1:
            setattr(arguments, positional, group.pop())
    if getattr(arguments, positional) is None:
        parser.error(f"the following arguments are required: {positional.upper()}")
    arguments.data = [file for group in arguments.data for file in group]


def _methods_help() -> str:
    width = max(map(len, METHODS))
    rows = ["methods:"]
    for name, method in METHODS.items():
        remark = " (the default)" if name == DEFAULT_METHOD else ""
        rows.append(f"  {name:{width}}  {method.summary}{remark}")
    return "\n".join(rows) + "\n\n"
