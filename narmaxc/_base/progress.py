"""A progress bar for long work, shown only on a terminal."""

from __future__ import annotations

import math
import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def progress(
    label: str,
    total: int | None,
    unit: str,
    nanoseconds: float = math.inf,
    status: Callable[[], str] | None = None,
) -> Iterator[Callable[[int], object]]:
    """Yield a function to call with each amount of work done. The bar appears after a second.

    Work that is expected to take few `nanoseconds` is spared the cost of making a bar.
    A `status` gives a text to show after the count, in place of the rate.
    """
    if nanoseconds < 1e8 or not _can_draw():
        yield lambda done: None
        return
    from tqdm import tqdm

    scaled = total is None or total >= 1000
    # tqdm draws nothing on a terminal that reports no size, as a serial line or a container may.
    width = _columns() or 80
    shape: dict[str, Any] = {"ncols": width - 1, "nrows": 24, "unit": f" {unit}", "unit_scale": scaled}
    if status:
        shape["bar_format"] = "{desc}: {n}{unit} in {elapsed}{postfix}"
    with tqdm(desc=label, total=total, delay=1, miniters=0, leave=False, **shape) as bar:
        pending: deque[int] = deque()

        def report(done: int) -> None:
            # Ctrl-C can stop the main thread while it holds tqdm's lock, and any other thread that drew
            # would then hang. So the others only queue their amounts, and the main thread draws them.
            pending.append(done)
            if threading.current_thread() is threading.main_thread():
                if status:
                    bar.set_postfix_str(status(), refresh=False)
                bar.update(sum(pending.popleft() for _ in range(len(pending))))

        yield report


def _can_draw() -> bool:
    is_main_thread = threading.current_thread() is threading.main_thread()
    return is_main_thread and sys.stderr is not None and sys.stderr.isatty()


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns
    except OSError:  # some consoles call themselves terminals, and have no file behind them
        return 0


def steps(starts: range, label: str) -> Iterable[int]:
    """The first sample of each slice of a run, with a bar if there are several."""
    return _with_bar(starts, label) if len(starts) > 1 else starts


def _with_bar(starts: range, label: str) -> Iterator[int]:
    with progress(label, starts.stop, "samples") as report:
        for start in starts:
            yield start
            report(min(starts.step, starts.stop - start))
