"""The progress bar."""

import io
import sys
import threading

from tqdm import tqdm

from narmaxc._base.progress import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_only_the_main_thread_touches_the_bar_and_no_work_goes_uncounted(monkeypatch):
    updates = []
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(tqdm, "update", lambda _, done: updates.append((threading.current_thread(), done)))
    with progress("work", 10, "runs") as report:
        worker = threading.Thread(target=report, args=[3])
        worker.start()
        worker.join()
        report(1)
    assert updates == [(threading.main_thread(), 4)]
