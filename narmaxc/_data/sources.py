"""The data that a command is given: one file, a file for each experiment, or a file for each signal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .._base.errors import NarmaxError, warn
from .._base.text import printable
from .block import Block
from .names import listed
from .pieces import Piece, numbered
from .reader import name_of, read_file
from .request import Request
from .side_by_side import side_by_side
from .signal_files import Places, assigned, file_and_column, left_to, named_in_options
from .unmeasured import widened


class Sources(NamedTuple):
    """The files, and the options --column and --time-column."""

    files: Sequence[str]
    columns: Sequence[str] = ()
    time: str | None = None

    @property
    def is_empty(self) -> bool:
        """Whether there is no file, not even one that --column gives a signal."""
        return not self.files and not any(map(file_and_column, self._chosen))

    @property
    def paths(self) -> list[str]:
        """Every name that may be of a file that is read."""
        texts = [*self.files, *self._chosen]
        return [*texts, *(text.rpartition(":")[0] for text in texts)]

    @property
    def _chosen(self) -> list[str]:
        return [option.partition("=")[2].strip() for option in self.columns]

    def experiments(
        self, inputs: Sequence[str], outputs: Sequence[str], measured: bool | None, partly: bool = True
    ) -> Iterator[Piece]:
        """The data of a command that takes several experiments. The last two are as for a `Request`."""
        request = Request(
            inputs, outputs, self.columns, measured, time=self.time, separates=True, partly=partly
        )
        is_empty = True
        for piece in numbered(self._records(request), len(inputs)):
            is_empty = False
            yield piece._replace(absent=request.absent)
        if is_empty:
            raise NarmaxError("there are no samples: every row of the data is NaN")

    def one_run(
        self, inputs: Sequence[str], outputs: Sequence[str], measured: bool | None
    ) -> Iterator[Piece]:
        """The data of a command that makes a single run."""
        request = Request(inputs, outputs, self.columns, measured, time=self.time, partly=True)
        records = self._records(request)
        if len(records) > 1:
            raise NarmaxError(
                f"this command makes one run, but {listed(list(map(printable, self.files)))} are "
                f"{len(records):,} experiments",
                "give it one at a time; validate and compare take several",
            )
        has_warned = False
        for piece in numbered(records, len(inputs)):
            if piece.experiment and not has_warned:
                warn("the file holds several experiments, which run here as one; validate keeps them apart")
                has_warned = True
            yield piece._replace(experiment=0, absent=request.absent)

    def _records(self, request: Request) -> list[tuple[str, Iterable[Block]]]:
        """For each file, or set of files with a signal each, a name and the blocks, not yet read."""
        said: set[tuple[str, ...]] = set()
        return [(name, widened(name, blocks, request, said)) for name, blocks in self._as_read(request)]

    def _as_read(self, request: Request) -> list[tuple[str, Iterable[Block]]]:
        if list(self.files).count("-") > 1:
            raise NarmaxError("standard input can be read only once", "give - once, and the rest as files")
        if places := named_in_options(request, bool(self.files)):
            if len(self.files) > 1:
                raise NarmaxError(
                    f"--column gives one file for {listed(list(places))}, but there are several DATA files",
                    "give each signal's files as DATA, named after it, as in u_1.csv y_1.csv u_2.csv y_2.csv",
                )
            if self.files:
                places |= left_to(self.files[0], places, request)
            return [_together(places, request)]
        if groups := assigned(self.files, request):
            return [_together(places, request) for places in groups]
        return [(name_of(file), read_file(file, request)) for file in self.files]


def _together(places: Places, request: Request) -> tuple[str, Iterable[Block]]:
    """Files of a signal each go by the name of the one whose row numbers they have."""
    last = [signal for signal in request.signals if signal in places][-1]
    return name_of(places[last][0]), side_by_side(places, request)
