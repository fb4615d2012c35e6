"""Calls of the kernel for one run that are made again and again, on the same arrays."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from .arrays import Array
from .kernels import Kernel


def prepared(
    kernel: Kernel, entry: str, memory: Any, given: int = 0, n: int = 1, **arrays: Array | None
) -> Callable[[], int]:
    """The arguments go into one struct, since cffi would convert each of them at every call."""
    fields = {name: kernel.pointer(array) for name, array in arrays.items()}
    fields.update(memory=memory, given=given, n=n)
    # A struct alone would not keep alive what it points to.
    arguments = kernel.ffi.gc(kernel.ffi.new("prepared *", fields), lambda _: fields.clear())
    return partial(getattr(kernel.library, entry), arguments)
