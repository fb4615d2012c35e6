"""The host's kernels, loaded through cffi. Every model has the same interface."""

from __future__ import annotations

import platform
import sys
from functools import cache
from typing import Any

import cffi
import numpy as np
from numpy.typing import NDArray

from .._backends.host import has_jumps, kernel_source
from .._base.log import stage
from .._base.toolchain import Ladder
from .._program.numbers import Real
from .._program.program import Scheduled
from .cache import load_library

# Fast-math would let the compiler delete the checks for divergence.
_TUNED = (
    "-O2",
    "-pipe",
    "-fno-fast-math",
    "-ffp-contract=fast",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-ftree-vectorize",
    "-fno-tree-slp-vectorize",
    "-fno-stack-protector",
    "-fno-asynchronous-unwind-tables",
)

_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
_NATIVE = ("-march=native", "-mprefer-vector-width=512") if _IS_X86 else ("-mcpu=native",)
# Reading the C library is half of the linker's time, and the interpreter has it loaded already.
_LEAN = ("-nodefaultlibs", "-nostartfiles") if _IS_X86 and sys.platform == "linux" else ()
HOST_FLAGS: Ladder = ((*_TUNED, *_NATIVE, *_LEAN), (*_TUNED, *_NATIVE), _TUNED, ("-O2",))

# These kernels must agree in every bit, so only what their source fuses is fused.
_AS_WRITTEN = ("run", "pieces", "batch")

STOP, DONE = range(2)

_DECLARATIONS = """
size_t nx_scratch_bytes(void);

void nx_start(void *memory, const double *params);
void nx_set_parameters(void *memory, const double *params);
int nx_run(void *memory, const void *u, const void *measured, size_t given,
           void *y, void *variance, size_t n);

int nx_fuses(void);
size_t nx_pieces(void);
size_t nx_stretch(void *memory, void *values, const void *u, const void *measured,
                  void *y, void *variance, size_t length);

typedef struct {
    void *memory, *params, *u, *measured, *y, *variance, *innovation;
    size_t given, n;
} prepared;
int nx_short_run(const prepared *p);
int nx_step(const prepared *p);
int nx_update(const prepared *p);
size_t nx_filter(void *memory, const void *u, const void *measured, size_t steps,
                 void *y, void *variance, void *innovation, size_t n);

void nx_follow(void *memory, const void *u, const void *measured, const void *is_given, const void *lanes,
               void *y, void *dy, size_t n);

typedef struct {
    void *params, *u, *y0, *y, *flagged;
    size_t params_stride, u_stride, y0_stride, given, n, runs;
} batch;
int nx_batch(void *memory, const batch *b, size_t thread, size_t threads, int patience, void *counters);

typedef struct {
    const void *params, *u, *y0, *laws;
    size_t given, n, lag;
    uint64_t seed;
    int antithetic;
    const void *stop;
} experiment;
uint64_t nx_monte_carlo(void *memory, const experiment *e, uint64_t first_group, uint64_t runs, void *sums);
"""


@cache
def _ffi() -> cffi.FFI:
    ffi = cffi.FFI()
    ffi.cdef(_DECLARATIONS)
    return ffi


class Kernel:
    """Holds no state of a run, so threads can share it. A pickled one is built again where it arrives."""

    def __init__(self, source: str, as_written: bool = False) -> None:
        self._source, self._as_written = source, as_written
        ladder = [[_unfused(flag) if as_written else flag for flag in flags] for flags in HOST_FLAGS]
        self.ffi: Any = _ffi()
        self.library: Any = load_library(self.ffi, {"kernel.c": source}, ladder)
        self._words = self.library.nx_scratch_bytes() // 8 + 1

    @staticmethod
    def of(kernel: str, program: Scheduled, real: Real, **context: object) -> Kernel:
        with stage(f"print the kernel {kernel}") as outcome:
            source = kernel_source(kernel, program, real, **context)
            outcome.operations = program.step.operations
        with stage("build or find it, and load it"):
            return Kernel(source, kernel in _AS_WRITTEN or has_jumps(program))

    def scratch(self) -> Any:
        return self.ffi.new("double[]", self._words)

    def pointer(self, array: NDArray[Any] | None) -> Any:
        """It keeps the array alive, and cffi refuses one that is not contiguous."""
        return self.ffi.NULL if array is None else self.ffi.from_buffer(array)

    def __reduce__(self) -> tuple[Any, ...]:
        return Kernel, (self._source, self._as_written)


def _unfused(flag: str) -> str:
    return "-ffp-contract=off" if flag == "-ffp-contract=fast" else flag


def counters(threads: int = 0) -> NDArray[np.uintp]:
    """Shared with the kernels, which return soon after STOP is set. A batch counts its runs in the others."""
    return np.zeros(2 + threads, np.uintp)
