"""Which columns of a file are the model's signals."""

from __future__ import annotations

import shlex
from collections.abc import Collection, Sequence
from itertools import pairwise

from .._base.errors import NarmaxError, did_you_mean, warn
from .names import candidates, listed, match, shown
from .time_names import time_columns, time_rank


class MissingColumns(NarmaxError):
    """A file has no column for the signals `missing`."""

    def __init__(self, message: str, hint: str = "", missing: Sequence[str] = ()) -> None:
        super().__init__(message, hint)
        self.missing = tuple(missing)


class Request:
    """The signals that a command wants, and what `--column` says about them."""

    def __init__(
        self,
        inputs: Sequence[str],
        outputs: Sequence[str],
        columns: Sequence[str],
        measured: bool | None,
        *,
        time: str | None = None,
        separates: bool = False,
        alone: bool = False,
        partly: bool = False,
    ) -> None:
        """The outputs are required if `measured` is True, ignored if False, and else read if all are there.

        `time` is what --time-column says. `separates` says that the command takes several experiments.
        `alone` says that the file holds just the one signal, under any name or none, and perhaps the time.
        `partly` says that some outputs will do for all. Reading a file then sets `absent` to the others.
        """
        self.time, self.separates, self.alone = time, separates, alone
        self.inputs, self.outputs, self.measured = tuple(inputs), tuple(outputs), measured
        self.partly = partly
        self.absent: tuple[str, ...] = ()
        self.signals = self.inputs + self.outputs
        self.mapped: dict[str, str] = {}
        for option in columns:
            signal, _, column = (part.strip() for part in option.partition("="))
            if not signal or not column:
                hint = "give a name or a number, as in --column u=Voltage or --column u=2"
                raise NarmaxError(f"--column {shown(option)} is not of the form SIGNAL=COLUMN", hint)
            if signal not in self.signals:
                hint = did_you_mean(signal, self.signals) or "the signal comes first: --column SIGNAL=COLUMN"
                message = f"the model has no signal {shown(signal)}; it has {listed(self.signals)}"
                raise NarmaxError(f"--column {shown(option)}: {message}", hint)
            if self.mapped.setdefault(signal, column) != column:
                raise NarmaxError(f"--column gives two columns for {signal}")

    def count_named(self, cells: Sequence[str]) -> int:
        """How many of the signals a row names, which tells a header from a title."""
        return len(candidates(cells, self.names()))

    def names(self) -> list[str]:
        """The headings that are looked for."""
        names = (self.mapped.get(signal, signal) for signal in self.signals)
        return [name for name in names if not name.isdigit()]

    def positions(self) -> list[int]:
        """The indices that --column gives as numbers, for the signals that may be read."""
        columns = (self.mapped.get(signal, "") for signal in self._wanted())
        return [int(column) - 1 for column in columns if _is_position(column)]

    def time_column(self, header: Sequence[str], used: Collection[int]) -> int | None:
        """The column that holds the time, if one does. Those `used` for signals do not."""
        if self.time == "none":
            return None
        if self.time is None:
            # An output that is not read still owns its column.
            names = self.names()
            return next((i for i in time_columns(header) if i not in used and header[i] not in names), None)
        index = _find(self.time, header, "--time-column 1")
        if index is None:
            message = f"--time-column {shown(self.time)}: there is no such column; {_described(header)}"
            raise NarmaxError(message, _other_column(self.time, header, header))
        return index

    def by_header(self, header: Sequence[str], unlikely: Collection[int] = ()) -> dict[str, int]:
        """The column of each signal to read: the inputs, then the outputs if they are read.

        No hint offers a column that is `unlikely` to be a signal, such as a scalar.
        """
        wanted = self._wanted()
        given = self._given(header)
        found = {signal: given[signal] for signal in wanted if signal in given}
        others = [signal for signal in wanted if signal not in self.mapped]
        # An output that is not read still owns its column: Y is not the input y.
        spare = [name for name in self.outputs if name not in wanted and name not in self.mapped]
        taken = set(found.values())
        taken.update(index for index, name in enumerate(header) if name in spare)
        found |= match(header, others, "choose one by its number, as in --column SIGNAL=2", taken)
        absent = [signal for signal in wanted if signal in self.mapped and signal not in given]
        if self.partly and not absent and any(name in found for name in self.outputs):
            wanted = (*self.inputs, *(name for name in self.outputs if name in found))
        elif self.measured is None and not absent and any(name not in found for name in self.outputs):
            wanted = self.inputs
        missing = [signal for signal in wanted if signal not in found]
        if not missing:
            self.absent = self.left_out(wanted)
            return {signal: found[signal] for signal in wanted}
        free = self._free(header, {*found.values(), *unlikely})
        if absent:
            column = self.mapped[absent[0]]
            message = f"--column {absent[0]}={shown(column)}: there is no such column; {_described(header)}"
            raise MissingColumns(message, _other_column(column, header, [header[i] for i in free]), missing)
        if self.alone and len(free) == len(wanted) == 1:
            return {wanted[0]: free[0]}
        column = shown(header[free[0]] or str(free[0] + 1)) if free else "NAME"
        hint = f"say which column it is, as in --column {shlex.quote(f'{missing[0]}={column}')}"
        raise MissingColumns(f"there is no column for {listed(missing)}; {_described(header)}", hint, missing)

    def by_position(
        self, width: int, first_column: Sequence[float], times: Collection[int] = ()
    ) -> dict[str, int]:
        """`by_header` for a file with no names, whose columns are the inputs and then the outputs.

        The columns `times`, and the one that --time-column gives, are left out.
        """
        if self.mapped:
            return self.by_header([""] * width, [*times, 0] if _rises_evenly(first_column) else times)
        free = self._free([""] * width, times)
        may_start_with_time = self.time is None and len(free) == width > 1
        if self.alone and may_start_with_time and width == 2 and mostly_rises(first_column):
            return {self.signals[0]: 1}
        wanted = self._wanted()
        if self.measured is None and len(free) == len(self.inputs):
            wanted = self.inputs
        if not wanted:
            return {}
        starts_with_time = may_start_with_time and _rises_evenly(first_column)
        example = free[starts_with_time] + 1 if free else 1
        hint = f"name the columns in the file, or give their numbers, as in --column {wanted[0]}={example}"
        if len(free) not in (len(wanted), len(self.signals)):
            count = "1 column" if len(free) == 1 else f"{len(free):,} columns"
            besides = " besides the time" if len(free) < width else ""
            message = f"the data has {count} with no names{besides}, and the model needs {listed(wanted)}"
            raise MissingColumns(message, hint, wanted)
        if starts_with_time:
            message = f"the columns have no names, and the first may be time or {wanted[0]}"
            raise MissingColumns(message, hint, wanted)
        return dict(zip(wanted, free, strict=False))

    def left_out(self, read: Collection[str]) -> tuple[str, ...]:
        """The outputs that are not among the signals `read`, if another is."""
        others = tuple(name for name in self.outputs if name not in read)
        return () if others == self.outputs else others

    def _wanted(self) -> tuple[str, ...]:
        return self.inputs if self.measured is False else self.signals

    def _free(self, header: Sequence[str], used: Collection[int]) -> list[int]:
        """The columns that could be a signal which has none yet."""
        time = self.time_column(header, used)
        return [
            index
            for index, name in enumerate(header)
            if index not in used and index != time and not names_time(name) and name not in self.signals
        ]

    def _given(self, header: Sequence[str]) -> dict[str, int]:
        """The columns that --column gives, where they exist. Only equal spellings may share a column."""
        found = {signal: _find(name, header, f"--column {signal}=2") for signal, name in self.mapped.items()}
        given = {signal: index for signal, index in found.items() if index is not None}
        meanings = {
            signal: _meaning(f"--column {signal}={shown(self.mapped[signal])}", self.mapped[signal], index)
            for signal, index in given.items()
        }
        owners: dict[int, str] = {}
        for signal, index in given.items():
            owner = owners.setdefault(index, signal)
            if self.mapped[owner] != self.mapped[signal]:
                message = (
                    f"{owner} and {signal} would be one column: {meanings[owner]}, and {meanings[signal]}"
                )
                hint = f"a heading comes before a position, so give each by its heading; {_described(header)}"
                raise NarmaxError(message, hint)
        numbered = [signal for signal in given if _is_position(self.mapped[signal])]
        if len({int(self.mapped[signal]) == given[signal] + 1 for signal in numbered}) > 1:
            warn(f"some columns have numbers as headings: {', and '.join(meanings[s] for s in numbered)}")
        return given


def names_time(name: str) -> bool:
    """Whether a heading is one that people give a time column."""
    return time_rank(name) is not None


def _is_position(column: str) -> bool:
    return column.isdecimal() and len(column) < 9


def _find(column: str, header: Sequence[str], example: str) -> int | None:
    """The column that an option means: the one with that heading, or else at that position."""
    if found := match(header, [column], f"choose one by its number, as in {example}"):
        return found[column]
    return int(column) - 1 if _is_position(column) and 1 <= int(column) <= len(header) else None


def _meaning(option: str, column: str, index: int) -> str:
    heading = "" if column == str(index + 1) else f", which is headed {shown(column)}"
    return f"{option} means column {index + 1}{heading}"


def _other_column(column: str, header: Sequence[str], likely: Sequence[str]) -> str:
    """The hint for an option that gives no column."""
    numbers = f"a number from 1 to {len(header)}"
    return did_you_mean(column, map(shown, likely)) or f"give a column's name, or {numbers}"


def _described(header: Sequence[str]) -> str:
    return f"the columns are {listed(header)}" if any(header) else "the columns have no names"


def _rises_evenly(values: Sequence[float]) -> bool:
    steps = [after - before for before, after in pairwise(values)]
    return len(steps) >= 7 and min(steps) > 0 and max(steps) < 1.5 * min(steps)


def mostly_rises(values: Sequence[float]) -> bool:
    """Whether they rise as a time does, but for a restart or a repeat. Noise rises in half of its steps."""
    rises = [after > before for before, after in pairwise(values)]
    return bool(rises) and sum(rises) >= 0.8 * len(rises)
