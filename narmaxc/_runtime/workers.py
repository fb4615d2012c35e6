"""Running tasks on threads or on a user's executor, and taking their results in order."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from functools import cache
from typing import Any, Generic, TypeVar

from .._base.errors import NarmaxError, check_count
from .arrays import Array
from .engines import SLICE_NANOSECONDS

_MOST_THREADS = 256
_MOST_IN_FLIGHT = 64
_TICK_SECONDS = 0.25
_Result = TypeVar("_Result")


@cache
def _pool() -> ThreadPoolExecutor:
    """Starting threads takes as long as a small batch does, so they are kept."""
    return ThreadPoolExecutor(_MOST_THREADS, "narmaxc")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def thread_count(threads: object, executor: object) -> int:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise NarmaxError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
    if threads is None:
        threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(check_count("threads", threads, 1), _MOST_THREADS)


def on_threads(
    tasks: Sequence[Callable[[], _Result]],
    take: Callable[[int, _Result], object],
    threads: int,
    task_nanoseconds: float,
    stop: Array,
    report: Callable[[int], object],
) -> None:
    """Call `take` with each task's number and result, in order and never twice at once.

    `report` is called with 0 now and then, which keeps a progress bar's clock running.
    """
    queue = _Queue(tasks, take, stop)
    # Inside a kernel, this thread would not notice Ctrl-C. So it helps with short tasks only.
    helps = task_nanoseconds < 2 * SLICE_NANOSECONDS
    others = [_pool().submit(queue.drain) for _ in range(min(threads, len(tasks)) - helps)]
    try:
        if helps:
            queue.drain()
        for future in others:
            if not (helps and future.cancel()):
                while not helps and wait([future], _TICK_SECONDS).not_done:
                    report(0)
                future.result()
    except BaseException:
        stop[0] = 1
        wait(others)
        raise


class _Queue(Generic[_Result]):
    def __init__(
        self, tasks: Sequence[Callable[[], _Result]], take: Callable[[int, _Result], object], stop: Array
    ) -> None:
        self._waiting = deque(enumerate(tasks))
        self._take, self._stop = take, stop
        self._lock = threading.Lock()
        self._finished: dict[int, _Result] = {}
        self._taken = 0

    def drain(self) -> None:
        while not self._stop[0]:
            try:
                number, task = self._waiting.popleft()
            except IndexError:
                return
            self._finished[number] = task()
            with self._lock:
                while self._taken in self._finished:
                    self._take(self._taken, self._finished.pop(self._taken))
                    self._taken += 1


def on_executor(
    executor: Executor, calls: Iterator[tuple[Any, ...]], take: Callable[[int, Any], object]
) -> None:
    """Each call is a function and its arguments. Few are in flight at once, which bounds the memory."""
    flying: deque[tuple[int, Future[Any]]] = deque()

    def land() -> None:
        take(flying[0][0], flying[0][1].result())
        flying.popleft()

    try:
        for number, call in enumerate(calls):
            flying.append((number, executor.submit(*call)))
            if len(flying) >= _MOST_IN_FLIGHT:
                land()
        while flying:
            land()
    finally:
        for _, future in flying:
            future.cancel()
