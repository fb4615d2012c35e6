"""Every operation that a quantised program can call."""

from .operations import BASIC, IntegerOperation

INTEGER_OPERATIONS: dict[str, IntegerOperation] = {**BASIC}
