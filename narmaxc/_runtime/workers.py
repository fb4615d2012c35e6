"""Running tasks on threads or on a user's executor, and taking their results in order."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import suppress
from functools import cache
from typing import Any, Generic, TypeVar

from .._base.errors import NarmaxError, check_count
from .arrays import Array
from .engines import SLICE_NANOSECONDS
from .kernels import STOP

_MOST_THREADS = 256
_MOST_IN_FLIGHT = 64
_TICK_SECONDS = 0.25
_Result = TypeVar("_Result")


@cache
def _pool() -> Executor:
    """Starting threads takes as long as a small batch does, so they are kept."""
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(_MOST_THREADS, "narmaxc")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def thread_count(threads: object, executor: object) -> int:
    """Check a caller's `threads` and `executor`. By default there is a thread for each usable processor."""
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise NarmaxError(f"executor must be a concurrent.futures.Executor, not {executor!r:.60}")
    if threads is None:
        threads = _processors()
    return min(check_count("threads", threads, 1), _MOST_THREADS)


def _processors() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def together(
    work: Callable[[int, bool], object], threads: int, is_brief: bool, stop: Array, tick: Callable[[], object]
) -> None:
    """Call `work` on several threads, with each one's number and whether it is the calling thread.

    A thread inside a kernel does not notice Ctrl-C. So the calling thread takes a share only if the work
    `is_brief`. Otherwise it waits for the others, and calls `tick` now and then.

    If the calling thread's `work` returns true, everything is done, and it does not wait for the others.
    """
    others: list[Future[object]] = []
    first_other = 1 if is_brief else 0  # the calling thread is number 0, if it takes a share
    try:
        # No thread can be had once the interpreter has begun to shut down.
        with suppress(RuntimeError):
            for thread in range(first_other, threads):
                others.append(_pool().submit(work, thread, False))
        caller_works = is_brief or not others
        if caller_works and work(0, True):
            return
        for future in others:
            if not is_brief:
                while wait([future], _TICK_SECONDS).not_done:
                    tick()
            elif future.cancel():
                continue  # it never started, and the threads that did have taken its share
            future.result()
    except BaseException:
        stop[STOP] = 1
        wait(others)
        raise


def in_order(
    tasks: Sequence[Callable[[], _Result]],
    take: Callable[[int, _Result], object],
    threads: int,
    task_nanoseconds: float,
    stop: Array,
    report: Callable[[int], object],
) -> None:
    """Call `take` with each task's number and result, in order and never twice at once."""
    queue = _Queue(tasks, take, stop)
    is_brief = task_nanoseconds < SLICE_NANOSECONDS
    together(lambda *_: queue.drain(), min(threads, len(tasks)), is_brief, stop, lambda: report(0))


class _Queue(Generic[_Result]):
    """Tasks that several threads share. A result that comes early is held until those before it are taken."""

    def __init__(
        self, tasks: Sequence[Callable[[], _Result]], take: Callable[[int, _Result], object], stop: Array
    ) -> None:
        self._waiting = deque(enumerate(tasks))
        self._take, self._stop = take, stop
        self._lock = threading.Lock()
        self._finished: dict[int, _Result] = {}
        self._taken = 0

    def drain(self) -> None:
        while not self._stop[STOP]:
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
        # It stays in the queue while it is waited for, so that Ctrl-C cancels it too.
        number, future = flying[0]
        take(number, future.result())
        flying.popleft()

    try:
        for number, call in enumerate(calls):
            try:
                flying.append((number, executor.submit(*call)))
            except RuntimeError as error:
                raise NarmaxError(f"the executor takes no work: {error}") from error
            if len(flying) >= _MOST_IN_FLIGHT:
                land()
        while flying:
            land()
    finally:
        for _, future in flying:
            future.cancel()
