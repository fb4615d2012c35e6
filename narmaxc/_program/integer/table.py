"""Every operation that a quantised program can call."""

from .kernels import KERNELS
from .operations import BASIC, IntegerOperation
from .piecewise import PIECEWISE
from .reductions import REDUCTIONS

INTEGER_OPERATIONS: dict[str, IntegerOperation] = {**BASIC, **PIECEWISE, **REDUCTIONS, **KERNELS}
