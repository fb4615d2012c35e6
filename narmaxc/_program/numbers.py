"""The types that a program can compute in, and literals that read back exactly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.errors import NarmaxError, check_choice
from .._model.functions import as_float
from .nodes import Number


class RangeError(NarmaxError):
    """The model does not fit the floating-point type."""


@dataclass(frozen=True)
class Real:
    """A type, by its names in NumPy and in C. Only `literal` and `array_dtype` serve INT32 too."""

    dtype: str
    c_type: str
    suffix: str  # of a literal, and of a function of math.h
    size: int

    @property
    def array_dtype(self) -> str:
        """That of the arrays which a simulator takes and gives."""
        return "float64" if self == INT32 else self.dtype

    @property
    def unit(self) -> float:
        """The most that rounding changes a value, as a share of it."""
        return float(np.finfo(self.dtype).eps) / 2

    def underflows(self, number: Number) -> bool:
        return self.size < 8 and 0 < abs(as_float(number)) < float(np.finfo(self.dtype).tiny)

    def fits(self, number: Number) -> bool:
        return not self.underflows(number) and abs(as_float(number)) <= float(np.finfo(self.dtype).max)

    def stored(self, number: Number) -> float:
        """The nearest value of this type, for a number that fits."""
        return float(np.array(float(number), self.dtype))

    @property
    def least_variance(self) -> float:
        """A filter takes a variance up to this as zero, which keeps it out of the subnormal numbers."""
        return 1e-36 if self.dtype == "float32" else 1e-290

    def literal(self, number: Number) -> str:
        if self == INT32:
            return str(int(number))
        value = float(number)
        if self.size == 8:
            return repr(value)
        limits = np.finfo(np.float32)
        if not self.fits(value):
            raise RangeError(
                f"the coefficient or moment {value:.6g} does not fit float32, "
                f"whose magnitudes run from {limits.tiny:.2g} to {limits.max:.2g}",
                "use float64 or a smaller depth, or scale the signals to be nearer 1",
            )
        shortest = np.format_float_scientific(np.float32(value), unique=True)
        return f"{float(shortest)!r}f"


FLOAT64, FLOAT32 = Real("float64", "double", "", 8), Real("float32", "float", "f", 4)
INT32 = Real("int32", "int32_t", "", 4)
REALS = {real.dtype: real for real in (FLOAT64, FLOAT32, INT32)}


def real_named(dtype: object) -> Real:
    """The type that a user asks for. NumPy's types are accepted beside their names."""
    if dtype is float:
        return FLOAT64
    if isinstance(dtype, str) and dtype in ("float", "single", "double"):
        raise NarmaxError(
            f"unknown dtype {dtype!r}", "write float32 for C's float, and float64 for its double"
        )
    name = getattr(dtype, "__name__", getattr(dtype, "name", dtype))
    return REALS[check_choice("dtype", name, REALS)]
