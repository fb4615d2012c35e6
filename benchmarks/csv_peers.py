"""`narmaxc simulate` as a script with another CSV library, each in its best form that keeps every digit.

python csv_peers.py PEER LOOP DATA OUTPUT SEPARATOR MARK INPUT...

LOOP is a Python file with a Numba loop that is cached on disk. A time column is copied to the output.
"""

from __future__ import annotations

import importlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

# Takes a table and the names of its columns, and gives the columns to write.
Work = Callable[[Any, list[str]], dict[str, Any]]


def with_pandas(work: Work, data: str, output: str, separator: str, mark: str) -> None:
    import pandas as pd

    # Before version 3.1 it rounds correctly only if it is asked to.
    is_old = tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1)
    options = {"float_precision": "round_trip"} if is_old else {}
    frame = pd.read_csv(data, sep=separator, decimal=mark, **options)
    pd.DataFrame(work(frame, list(frame)), copy=False).to_csv(output, index=False)


def with_polars(work: Work, data: str, output: str, separator: str, mark: str) -> None:
    import polars as pl

    frame = pl.read_csv(data, separator=separator, decimal_comma=mark == ",")
    pl.DataFrame(work(frame, frame.columns)).write_csv(output)


PEERS = {"pandas": with_pandas, "polars": with_polars}


def main() -> None:
    peer, source, data, output, separator, mark, *inputs = sys.argv[1:]
    sys.path.insert(0, str(Path(source).parent))
    loop = importlib.import_module(Path(source).stem).loop

    def work(frame: Any, names: list[str]) -> dict[str, Any]:
        u = np.column_stack([frame[name].to_numpy() for name in inputs])
        y = np.empty(len(u))
        loop(u, y)
        return {"time": frame["time"], "y": y} if "time" in names else {"y": y}

    PEERS[peer](work, data, output, separator, mark)


if __name__ == "__main__":
    main()
