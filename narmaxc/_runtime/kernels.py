"""The host's kernels, loaded through cffi. Every model has the same interface."""

from __future__ import annotations

import platform
from functools import cache
from typing import Any

import cffi
import numpy as np
from numpy.typing import NDArray

from .._backends.host import kernel_source
from .._backends.numbers import Real
from .._base.toolchain import Ladder
from .._program.program import Program
from .cache import load_library

# Fast-math would let the compiler delete the checks for divergence.
_TUNED = (
    "-O2",
    "-fno-fast-math",
    "-ffp-contract=fast",
    "-fno-math-errno",
    "-fno-trapping-math",
    "-ftree-vectorize",
    "-fno-tree-slp-vectorize",
    "-fno-stack-protector",
)
_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
_NATIVE = "-march=native" if _IS_X86 else "-mcpu=native"
HOST_FLAGS: Ladder = ((*_TUNED, _NATIVE), _TUNED, ("-O2",))
# Not for one run: with this preference, gcc copies a number between registers by a slow shuffle.
VECTOR_FLAGS: Ladder = (
    ((*_TUNED, _NATIVE, "-mprefer-vector-width=512"), *HOST_FLAGS) if _IS_X86 else HOST_FLAGS
)

_DECLARATIONS = """
size_t nx_scratch_bytes(void);

void nx_start(void *memory, const double *params);
int nx_run(void *memory, const void *u, const void *measured, size_t given, void *y, void *variance, size_t n);

void nx_batch(void *memory, const void *params, size_t params_stride, const void *u, size_t u_stride,
              const void *y0, size_t y0_stride, size_t given, void *y, size_t n, size_t runs,
              void *flagged, const void *stop);

typedef struct {
    const void *params, *u, *mean_u, *y0, *laws;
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

    def __init__(self, source: str, vectors: bool) -> None:
        self._recipe = source, vectors
        self.ffi: Any = _ffi()
        self.library: Any = load_library(
            self.ffi, {"kernel.c": source}, VECTOR_FLAGS if vectors else HOST_FLAGS
        )
        self._words = self.library.nx_scratch_bytes() // 8 + 1

    @staticmethod
    def of(kernel: str, program: Program, real: Real, **context: object) -> Kernel:
        return Kernel(kernel_source(kernel, program, real, **context), kernel != "run")

    def scratch(self) -> Any:
        return self.ffi.new("double[]", self._words)

    def pointer(self, array: NDArray[Any] | None) -> Any:
        """It keeps the array alive, and cffi refuses one that is not contiguous."""
        return self.ffi.NULL if array is None else self.ffi.from_buffer(array)

    def __reduce__(self) -> tuple[Any, ...]:
        return Kernel, self._recipe


def stop_flag() -> NDArray[np.intc]:
    """A kernel returns soon after this is set to 1."""
    return np.zeros(1, np.intc)
