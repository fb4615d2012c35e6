"""narmaxc fit, and what it shares with narmaxc identify"""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Callable

from .._analysis import plots
from .._analysis.reports import as_json
from .._base.errors import NarmaxError
from .._base.interrupts import Guard, guarded
from .._data.names import listed
from .._data.pieces import whole_experiments
from .._fitting.fit import fit_pieces
from .._fitting.result import Fit
from .._language.reader import load
from .fitted_file import FittedFile, check_writable
from .options import result_path, say, sources


def run(arguments: Namespace) -> None:
    """Fit the model, write it, and print the report."""

    def work(guard: Guard) -> Fit:
        model, data = load(arguments.model), sources(arguments)
        if data is None:
            raise NarmaxError(f"give a DATA file with columns for {listed((*model.inputs, *model.outputs))}")
        return fit_pieces(
            model,
            whole_experiments(data.experiments(model.inputs, model.outputs, measured=True)),
            arguments.error,
            arguments.method,
            arguments.depth,
            None if arguments.free is None else ",".join(arguments.free),
            arguments.holdout,
            arguments.warmup,
            arguments.max_ops,
            guard=guard,
        )

    fit_and_report(arguments, work)


def fit_and_report(arguments: Namespace, work: Callable[[Guard], Fit]) -> None:
    """Check where the results go, call `work`, write its model, print its report, and draw it if asked.

    `work` passes the guard to its last `fit_pieces`, so that no Ctrl-C is lost between that and the writing.
    `arguments` has output, plot, json, force, data, column and time_column, and may have model.
    """
    data, model = sources(arguments), getattr(arguments, "model", None)
    file = None
    if arguments.output != "-":
        file = FittedFile(arguments.output, data.paths if data else (), model, arguments.force)
    elif arguments.json:
        raise NarmaxError("-o - and --json would both write to standard output", "give -o a file")
    picture = result_path(arguments.plot, arguments)
    if picture:
        check_writable(picture)
        if file and os.path.realpath(picture) == os.path.realpath(file.path):
            raise NarmaxError(f"-o and --plot both name {file.shown}")
        plots.check(picture)
    with guarded() as guard:
        result = work(guard)
        guard.hold()
        try:
            outcome = _write(result, file)
        finally:
            print(as_json(result) if arguments.json else result, file=sys.stdout if file else sys.stderr)
        sys.stdout.flush()
        is_interrupted = result.stopped == "interrupted"
        if is_interrupted or not result._diverges:
            say(outcome)
    if picture:
        picture.parent.mkdir(parents=True, exist_ok=True)
        plots.draw(picture, result._picture)
    if is_interrupted or guard.was_pressed:
        raise KeyboardInterrupt
    if result._diverges:
        raise NarmaxError(f"the fit failed, as its model diverges; {outcome}")


def _write(result: Fit, file: FittedFile | None) -> str:
    """Write the model, unless it diverges and would replace another, and say what was done."""
    content = result.model._file_content
    if file is None:
        sys.stdout.flush()
        sys.stdout.buffer.write(content)
    elif result._diverges and file.needs_good_fit:
        return f"{file.shown} is left as it was"
    else:
        file.write(content)
    what = "the best model so far to " if result.stopped == "interrupted" else ""
    return f"wrote {what}{file.shown if file else 'standard output'}"
