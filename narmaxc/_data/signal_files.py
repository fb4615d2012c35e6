"""Data that has a file for each signal: which file is which."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from .._base.errors import NarmaxError, warn
from .._base.text import printable
from .names import listed
from .reader import is_file, read_file
from .request import Request

# For each signal of one experiment, its file and its column there. The column is empty if it is not chosen.
Places = dict[str, tuple[str, str]]
# What files are called after the role of their signal. A bare "in" would also be found in level_in_mm.
_INPUT, _OUTPUT = ("input", "inputs"), ("output", "outputs")


def named_in_options(request: Request, has_data: bool) -> Places:
    """The signals that --column takes from a file of their own, as in u=FILE or u=FILE:COLUMN."""
    places = {signal: file_and_column(text) for signal, text in request.mapped.items()}
    if not has_data:  # then each must be a file, and reading it will say what is wrong
        return {signal: place or (request.mapped[signal], "") for signal, place in places.items()}
    return {signal: place for signal, place in places.items() if place}


def file_and_column(text: str) -> tuple[str, str] | None:
    """What FILE or FILE:COLUMN names, if that file exists."""
    for file, column in ((text, ""), text.rpartition(":")[::2]):
        # A column may be called as some file in this folder happens to be, but hardly with its suffix.
        if Path(file).suffix and is_file(file):
            return file, column
    return None


def assigned(files: Sequence[str], request: Request) -> list[Places] | None:
    """For each experiment, where its signals are; or None if each file is an experiment."""
    # A pipe cannot be looked at and then read.
    if len(files) < 2 or len(request.signals) < 2 or not all(map(is_file, files)):
        return None
    columns = [f"{signal}={column}" for signal, column in request.mapped.items()]
    every_signal = Request(request.inputs, request.outputs, columns, True)
    if _can_read(files[0], every_signal, beyond_doubt=True):
        return None
    holders = _holders(files, request)
    if spare := [file for file in files if not any(file in own for own in holders.values())]:
        unplaced = [signal for signal, own in holders.items() if not own]
        if len(spare) != len(unplaced) or any(len(own) > 1 for own in holders.values()):
            return None
        # A signal in the name of some files, as in axis_x and axis_y, does not undo that each has them all.
        as_experiment = request if len(spare) == len(files) else every_signal
        if request.separates and all(_can_read(file, as_experiment) for file in files):
            return None
        holders |= {signal: [file] for signal, file in zip(unplaced, spare, strict=True)}
        if len(spare) > 1:
            taken = listed([f"{name} from {printable(holders[name][0])}" for name in unplaced])
            warn(f"the files do not name their signals, so by their order it reads {taken}")

    some_will_do = request.partly and any(holders[name] for name in request.outputs)
    needed = request.signals if request.measured and not some_will_do else request.inputs
    holders = {signal: own for signal, own in holders.items() if own or signal in needed}
    if not all(holders.values()) or len(set(map(tuple, holders.values()))) < 2:
        return None
    if len(set(map(len, holders.values()))) > 1:
        if any(_can_read(file, every_signal) for file in files):
            return None
        where = [f"{signal} is in {listed(list(map(printable, own)))}" for signal, own in holders.items()]
        hint = "give each experiment a file for each signal"
        raise NarmaxError(f"the files do not pair up: {'; '.join(where)}", hint)
    return [
        {signal: (file, request.mapped.get(signal, "")) for signal, file in zip(holders, own, strict=True)}
        for own in _paired(holders)
    ]


def left_to(file: str, places: Places, request: Request) -> Places:
    """The signals that the DATA file must hold, when --column gives the others files of their own."""
    rest = [signal for signal in request.signals if signal not in places]
    if request.partly and len(request.outputs) > 1 and is_file(file):
        unnamed = [name for name in request.outputs if name in rest and name not in request.mapped]
        absent = [name for name in unnamed if not _can_read(file, request_for(name, name, request))]
        # One output may be the file's only column, under any name.
        if len(absent) < len(request.outputs) and rest != absent[:1]:
            rest = [signal for signal in rest if signal not in absent]
    return {signal: (file, request.mapped.get(signal, "")) for signal in rest}


def request_for(signal: str, column: str, request: Request) -> Request:
    """The request for one signal from its own file."""
    roles = ([signal], []) if signal in request.inputs else ([], [signal])
    columns = [f"{signal}={column}"] if column else []
    # The option names a column of the DATA files, which a signal's own file need not have.
    time = "none" if request.time == "none" else None
    return Request(*roles, columns, True, time=time, separates=request.separates, alone=not column)


def _holders(files: Sequence[str], request: Request) -> dict[str, list[str]]:
    """For each signal, the files that have a column of its name; failing that, those named after it."""
    holders = {}
    for signal in request.signals:
        column = request.mapped.get(signal, signal)
        own_column = request_for(signal, column, request)
        headed = [] if column.isdecimal() else [file for file in files if _can_read(file, own_column)]
        holders[signal] = headed or _named_after(signal, files, request)
    return holders


def _named_after(signal: str, files: Sequence[str], request: Request) -> list[str]:
    """The files whose names hold the signal's, or else a word for its role."""
    others = {name.casefold() for name in request.signals} - {signal.casefold()}
    stems = {file: Path(file).stem for file in files if Path(file).stem.casefold() not in others}
    if named := [file for file, stem in stems.items() if _has_word(stem, signal)]:
        return named
    # Run together with other letters, as in uval and yval, a name counts only beside its fellow.
    given = {Path(file).stem.casefold() for file in files}
    rests = {file: stem[len(signal) :].casefold() for file, stem in stems.items() if stem.startswith(signal)}
    if any(other + rest in given for rest in rests.values() for other in others):
        return list(rests)
    peers, words = (request.inputs, _INPUT) if signal in request.inputs else (request.outputs, _OUTPUT)
    if len(peers) > 1:
        return []
    return [file for file, stem in stems.items() if any(_has_word(stem, word) for word in words)]


def _has_word(stem: str, word: str) -> bool:
    """u is in u, run2_u and u2, but not in out; and u1 is not in u12."""
    ends = r"(?![^\W_])" if word[-1].isdigit() else r"(?![^\W\d_])"
    return re.search(rf"(?<![^\W\d_]){re.escape(word)}{ends}", stem, re.IGNORECASE) is not None


def _paired(holders: dict[str, list[str]]) -> list[tuple[str, ...]]:
    """The files of each experiment. Their names pair them if they can, and otherwise their order does."""
    labelled = [dict(zip(_labels(own), own, strict=True)) for own in holders.values()]
    count = len(next(iter(holders.values())))
    if all(len(own) == count and own.keys() == labelled[0].keys() for own in labelled):
        return [tuple(own[label] for own in labelled) for label in labelled[0]]
    return list(zip(*holders.values(), strict=True))


def _labels(files: Sequence[str]) -> list[str]:
    """What tells one signal's files apart: their paths, without the start and the end that all share."""
    paths = [str(Path(file).with_suffix("")) for file in files]
    start = _shared_length(paths)
    end = _shared_length([path[start:][::-1] for path in paths])
    return [path[start : len(path) - end] for path in paths]


def _shared_length(texts: Sequence[str]) -> int:
    """How many first characters they all have in common."""
    differing = (place for place, own in enumerate(zip(*texts, strict=False)) if len(set(own)) > 1)
    return next(differing, min(map(len, texts)))


def _can_read(file: str, request: Request, beyond_doubt: bool = False) -> bool:
    """Whether the file's first rows serve; and if `beyond_doubt`, do so with no warning."""
    with warnings.catch_warnings(record=True) as doubts, closing(read_file(file, request)) as blocks:
        warnings.simplefilter("always")
        try:
            next(blocks)
        except NarmaxError:
            return False
    return not (beyond_doubt and doubts)
