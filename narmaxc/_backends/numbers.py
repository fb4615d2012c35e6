"""The two floating-point types, and literals that read back exactly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.errors import NarmaxError


class RangeError(NarmaxError):
    """The model does not fit the floating-point type."""


@dataclass(frozen=True)
class Real:
    dtype: str
    c_type: str
    suffix: str  # of a literal, and of a function of math.h
    size: int

    def literal(self, value: float) -> str:
        if self.size == 8:
            return repr(float(value))
        limits = np.finfo(np.float32)
        if value and not float(limits.tiny) <= abs(value) <= float(limits.max):
            raise RangeError(
                f"the coefficient or moment {value:.6g} does not fit float32, "
                f"whose magnitudes run from {limits.tiny:.2g} to {limits.max:.2g}",
                "use float64 or a smaller depth, or scale the signals to be nearer 1",
            )
        shortest = np.format_float_scientific(np.float32(value), unique=True)
        return f"{float(shortest)!r}f"


REALS = {"float64": Real("float64", "double", "", 8), "float32": Real("float32", "float", "f", 4)}
