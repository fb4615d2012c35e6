"""The portable C in one type, built by this machine's compiler and loaded."""

from __future__ import annotations

import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any

import cffi
import numpy as np

from ..._backends.c_interface import Interface
from ..._backends.layout import Layout
from ..._backends.render import render
from ..._driver.writing import Request, sources
from ..._model.model import Model
from ..._program.numbers import INT32
from ..._runtime.arrays import Array
from ..._runtime.cache import load_library
from .runs import Failure, Finding, Run, Signals

_FLAGS = (("-std=c99", "-O2", "-ffp-contract=off"), ("-O2",))
_MEBIBYTE = 2**20
_MOST_STACK = 255 if sys.platform == "win32" else sys.maxsize  # in mebibytes
# The bits of what the self-test returns.
_SHORT_EPISODE_FAILED, _HELD_EPISODE_FAILED = 1, 2

MISMATCH = Failure(
    "the compiled C could not be shown to match the reference implementation",
    "if the model is finite on this input, check that CC has no option such as -ffast-math, "
    "and try another compiler; a mismatch under two compilers is a fault in narmaxc",
)
_WRONG_GAIN = Failure(
    "the float64 C does not settle where the model does",
    "if another compiler does no better, the plant is too sensitive to rounding: "
    "write it as a chain of outputs, each of a low order",
)


class Build:
    """The C that a request gives. It is compiled when it is first run."""

    def __init__(self, model: Model, request: Request) -> None:
        self.request = request._replace(name="model")
        self.job, generated = sources(model, self.request)
        self.dtype = self.job.real.dtype
        self._files = {name: str(text) for name, text in generated.items()}
        self.code = self._files["model.c"]
        self._state_bytes = Layout(self.job.simulator).size(self.job.real)
        self._ffi: Any = cffi.FFI()

    def run(self, signals: Signals, draws: bool = False) -> Run:
        """Observe the given samples, and simulate the rest. A filter's run holds its predictions.

        With `draws`, `signals` holds innovations, and the float64 C overwrites them with their measurements.
        """
        outputs = len(self.job.model.outputs)
        width = 2 * outputs if self.job.simulator.gives_variance else outputs
        rows = np.ascontiguousarray(signals.rows, self.dtype)
        results: Array = np.empty((signals.samples, width), self.dtype)
        state = np.empty(self._state_bytes // 8 + 1)
        buffer = self._ffi.from_buffer
        arrays = buffer(state), buffer(rows), buffer(results)
        self._library.verify_drive(*arrays, signals.given, len(rows), signals.updates, draws)
        return Run(results.astype(float, copy=False), outputs)

    def selftest(self) -> Finding:
        """The row of the self-test."""
        subject = f"{self.dtype} self-test"
        if self._selftest_status & _SHORT_EPISODE_FAILED or (
            self._selftest_status and self.job.real == INT32
        ):
            return Finding(subject, "FAILED", MISMATCH)
        if self.has_right_gain:
            return Finding(subject, "passed")
        # In float32 that is drift, which is a failure only under --max-drift.
        failure = _WRONG_GAIN if self.dtype == "float64" else None
        return Finding(subject, "FAILED: the steady-state gain is wrong", failure)

    @property
    def has_right_gain(self) -> bool:
        """Whether the self-test's episode with held inputs passes."""
        return not self._selftest_status & _HELD_EPISODE_FAILED

    @cached_property
    def _selftest_status(self) -> int:
        # It keeps the state on the stack, and a long lag makes that larger than the usual one.
        selftest = self._library.verify_selftest
        mebibytes = min(16 + 2 * self._state_bytes // _MEBIBYTE, _MOST_STACK)
        usual = threading.stack_size(mebibytes * _MEBIBYTE)
        try:
            with ThreadPoolExecutor(1) as pool:
                return int(pool.submit(selftest).result())
        finally:
            threading.stack_size(usual)

    @cached_property
    def _library(self) -> Any:
        driver = render(
            "c/verify.c.j2",
            api=Interface(self.job),
            variances=self.job.simulator.gives_variance,
            filters=self.job.origin.filters,
            selftest=self.request.selftest,
        )
        self._ffi.cdef("void verify_drive(void *, void *, void *, size_t, size_t, int, int);")
        self._ffi.cdef("int verify_selftest(void);")
        return load_library(self._ffi, self._files | {"verify_drive.c": driver}, _FLAGS)
