"""Ctrl-C for work whose result so far must not be lost."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Guard:
    """Ctrl-C raises as usual until `hold`. Then it only sets `was_pressed`, except within `stoppable`."""

    def __init__(self) -> None:
        self.was_pressed, self._is_held = False, False

    def hold(self) -> None:
        """From now on there is something to lose."""
        self._is_held = True

    @contextmanager
    def stoppable(self) -> Iterator[None]:
        """Ctrl-C ends this block, and the work goes on after it, as after `hold`."""
        try:
            self._is_held = False
            yield
            self._is_held = True
        except KeyboardInterrupt:
            self._is_held = self.was_pressed = True

    def _on_signal(self, *_: object) -> None:
        self.was_pressed = True
        if not self._is_held:
            raise KeyboardInterrupt


@contextmanager
def guarded() -> Iterator[Guard]:
    """A guard for this block. A program that handles the signal itself keeps its own handler."""
    guard = Guard()
    is_main_thread = threading.current_thread() is threading.main_thread()
    if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield guard
        return
    try:
        signal.signal(signal.SIGINT, guard._on_signal)
        yield guard
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
