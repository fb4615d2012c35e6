"""narmaxc compile"""

from __future__ import annotations

import warnings
from argparse import Namespace
from pathlib import Path

from .._backends.c_scales import scales_of
from .._backends.provenance import command_word, path_word
from .._base.errors import NarmaxError, NarmaxWarning, warn
from .._base.files import as_path
from .._base.text import printable
from .._data.names import listed
from .._data.signal_files import file_and_column
from .._data.sources import Sources
from .._driver.remarks import remarks, rest_remarks
from .._driver.writing import Request, write
from .._language.reader import load
from .._model.model import Model
from .._program.cost import calls_text
from .._program.program import UPDATE
from .options import say, sources, surveyed


def run(arguments: Namespace) -> None:
    """Write a target's files, and report what is in them."""
    model = load(arguments.model)
    method, depth = arguments.method, arguments.depth
    given, data = sources(arguments), None
    choice: tuple[str, ...] = ()
    if method == "auto" and arguments.filter:
        method, choice = None, ("Chosen by --method auto, as the only method that can filter.",)
    # Standard input can be read only once, and then it serves the choice of method.
    if given and not (method == "auto" and "-" in given.files):
        # With --method auto the data is read again, and its warnings come then.
        with warnings.catch_warnings():
            if method == "auto":
                warnings.simplefilter("ignore", NarmaxWarning)
            data = surveyed(model, given)
    if method == "auto":
        method, depth, choice = _choose(model, given, arguments.depth)
    elif arguments.column and not given:
        raise NarmaxError("--column names a column of the data, but there is no --data")
    request = Request(
        target=arguments.target,
        name=arguments.name,
        method=method,
        depth=depth,
        dtype=arguments.dtype,
        predictor=arguments.predictor,
        filter=arguments.filter,
        selftest=arguments.selftest,
        c90=arguments.c90,
        sample_time=arguments.sample_time,
        fmi=arguments.fmi,
        platforms=arguments.platforms,
        max_ops=arguments.max_ops,
        survey=data,
        choice=choice,
        data_options=_data_options(given) if given else (),
    )
    written = write(model, as_path(arguments.output), request, arguments.force)
    before, after = written.derived_operations, written.job.simulator.step.operations
    roles = {"inputs": model.inputs, "outputs": model.outputs, "noises": model.noises}
    say("signals:    " + "; ".join(f"{role} {listed(names) or 'none'}" for role, names in roles.items()))
    say(f"method:     {written.job.origin.summary}")
    for line in choice:
        say(f"            {line}")
    say(f"operations: {before:,} before optimising, {after:,} after")
    if calls := calls_text(written.job.simulator.step):
        say(f"functions:  {calls}")
    if written.job.origin.filters:
        update = written.job.simulator.entries[UPDATE].block
        say(f"update:     {update.operations:,} operations, {calls_text(update)}")
    if conditioning := written.job.origin.conditioning:
        dtype, plain = written.job.real.dtype, conditioning.plain_operations
        say(f"form:       rewritten for {dtype}, which loses digits in the {plain:,} operations as written:")
        for part in conditioning.description:
            say(f"            {part}")
    formats = written.job.simulator.formats
    if formats:
        for number, scale in enumerate(scales_of(written.job.simulator).all):
            held, label = scale.held, "" if number else "ranges:"
            say(f"{label:12}{scale.meaning} in {held.range_text}, with {held.bits} fraction bits")
    say(f"state:      {written.state_bytes:,} bytes")
    for path in written.files:
        say(f"wrote       {path}")
    for remark in remarks(written.job.origin, written.job.simulator.gives_variance, written.job.real, data):
        say(f"note:       {remark}")
    if formats and not formats.holds_rest:
        say("note:       the ranges do not hold the state at rest, so begin each run with init_at or observe")
    else:
        for remark in rest_remarks(model, arguments.target):
            say(f"note:       {remark}")


def _data_options(data: Sources) -> tuple[str, ...]:
    """The options that name the data again, with no folder, so that the files are the same anywhere."""
    words = ["--data", *(path_word(Path(file).name, "DATA") for file in data.files)] if data.files else []
    for option in data.columns:
        signal, _, chosen = option.partition("=")
        if place := file_and_column(chosen.strip()):
            option = f"{signal}={chosen.strip().replace(place[0], Path(place[0]).name, 1)}"
        words += ["--column", command_word(option, "SIGNAL=NAME")]
    if data.time is not None:
        words.append(f"--time-column={command_word(data.time, 'NAME')}")
    return tuple(words)


def _choose(model: Model, data: Sources | None, depth: int | None) -> tuple[str, int, tuple[str, ...]]:
    """The method and depth that `compare` recommends, and the sentences that record why."""
    from .._analysis.compare import compare
    from .comparing import read_data

    if depth is not None:
        raise NarmaxError("--method auto chooses the depth too", "leave out --depth")
    if data:
        u, y, y0 = read_data(model, data)
        comparison = compare(model, u, y=y, y0=y0)
        used = f"{comparison._samples:,}"
        if u is not None and (rows := sum(map(len, u))) != comparison._samples:
            used += f" of the {rows:,}"
        name = ", ".join(printable(Path(file).name) for file in data.files) or "the data"
        source = f"{used} samples {'that start from' if u is None else 'of'} {name}"
    elif model.inputs:
        raise NarmaxError("--method auto needs an input to try the methods on", "give one with --data DATA")
    else:
        comparison = compare(model)
        source = comparison.input
    if not comparison.good_enough:
        warn(f"--method auto found no method that is good enough: {' '.join(comparison.notes)}")
    record = (f"Chosen by --method auto, on {source}.", *comparison.notes)
    return comparison.method, comparison.depth, record
