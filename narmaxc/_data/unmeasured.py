"""Files that have columns for only some of the outputs."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Iterator

import numpy as np

from .._base.errors import warn
from .block import Block
from .names import listed
from .request import Request


def widened(
    file: str, blocks: Iterable[Block], request: Request, said: set[tuple[str, ...]]
) -> Iterator[Block]:
    """With a column of NaN for each output that the file lacks. It warns of those, unless that is `said`."""
    request.absent = ()
    for block in blocks:
        absent: tuple[str, ...] = request.absent
        if not absent:
            yield block
            continue
        if absent not in said:
            said.add(absent)
            warn(
                f"{file} has no column for {listed(absent)}, which {'are' if absent[1:] else 'is'} taken as "
                f"unmeasured; for a column of another name, use --column {shlex.quote(f'{absent[0]}=NAME')}"
            )
        values = np.full((len(block.values), len(request.signals)), np.nan)
        values[:, [name not in absent for name in request.signals]] = block.values
        yield block._replace(values=values)
