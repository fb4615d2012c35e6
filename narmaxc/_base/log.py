"""What `-v` shows: each stage with its time and operation count, through the logger `narmaxc`."""

from __future__ import annotations

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

LOGGER = logging.getLogger("narmaxc")


@dataclass
class Outcome:
    """What a stage has to tell."""

    operations: int | None = None  # a sample
    remark: str = ""


@contextmanager
def stage(name: str) -> Iterator[Outcome]:
    """Time the work inside, and log it with what was put in the outcome."""
    outcome, start = Outcome(), time.perf_counter()
    yield outcome
    parts = [f"{1000 * (time.perf_counter() - start):,.1f} ms"]
    if outcome.operations is not None:
        parts.append(f"{outcome.operations:,} operations")
    if outcome.remark:
        parts.append(outcome.remark)
    LOGGER.info("%s: %s", name, ", ".join(parts))
