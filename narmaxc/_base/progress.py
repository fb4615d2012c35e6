"""A progress bar for long work, shown only on a terminal."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(label: str, total: int | None, unit: str) -> Iterator[Callable[[int], object]]:
    """Yield a function to call with each amount of work done. The bar appears after a second."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda done: None
        return
    from tqdm import tqdm

    scaled = total is None or total >= 1000
    with tqdm(desc=label, total=total, unit=f" {unit}", unit_scale=scaled, delay=1, leave=False) as bar:
        yield bar.update
