"""The command line. Each command is a module with a `run`, imported only when it is used."""

from __future__ import annotations

import logging
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import NoReturn

from .._base.errors import NarmaxError, NarmaxWarning
from .._base.log import LOGGER
from . import streams
from .parser import parse

# A shell reports a death by signal as this plus the signal's number.
_KILLED_BY = 128
_SIGPIPE = 13  # Windows has no signal.SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit status."""
    streams.prepare()
    arguments = parse(sys.argv[1:] if argv is None else argv)
    stage_log = _logging() if arguments.verbose else nullcontext()
    previous = signal.signal(signal.SIGTERM, _terminate)
    try:
        with warnings.catch_warnings(), stage_log:
            warnings.simplefilter("always", NarmaxWarning)
            warnings.showwarning = _show_warning
            import_module(f"{__name__}.{arguments.module}").run(arguments)
            sys.stdout.flush()
    except NarmaxError as error:
        return _fail(str(error) if error.where else f"narmaxc: error: {error}")
    except OSError as error:
        if not streams.reader_has_left(error):
            return _fail(f"narmaxc: error: {error}")
        # The reader has all it wanted. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _KILLED_BY + _SIGPIPE
    except MemoryError:
        return _fail("narmaxc: error: out of memory")
    except KeyboardInterrupt:
        return _fail("narmaxc: interrupted", _KILLED_BY + signal.SIGINT)
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0


@contextmanager
def _logging() -> Iterator[None]:
    """Show the logger's records on standard error, and afterwards leave the logger as it was."""
    handler, level = logging.StreamHandler(sys.stderr), LOGGER.level
    handler.setFormatter(logging.Formatter("narmaxc: %(message)s"))
    LOGGER.addHandler(handler)
    LOGGER.setLevel(logging.INFO)
    try:
        yield
    finally:
        LOGGER.removeHandler(handler)
        LOGGER.setLevel(level)


def _terminate(number: int, _frame: object) -> NoReturn:
    """Unwind, so that unfinished files are removed."""
    raise SystemExit(_KILLED_BY + number)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"narmaxc: warning: {message}", file=sys.stderr)


def _fail(message: str, status: int = 1) -> int:
    print(message, file=sys.stderr)
    return status
