"""The functions of the model language, on integers."""

from __future__ import annotations

from collections.abc import Sequence

from .._base.errors import NarmaxError
from .._model.bounds import Bounds
from .values import Builder, Value


def function(builder: Builder, name: str, arguments: Sequence[Value], useful: Bounds | None) -> Value:
    """A function of the table, but for a division. A result beyond `useful` may saturate, with the flag."""
    raise NarmaxError(f"int32 has no {name}")


def quotient(
    builder: Builder, above: Value, below: Value, result: Bounds, flags: bool, is_hazard: bool
) -> Value:
    """above/below, saturated to `result`; with `flags`, that sets the flag.

    A divisor of 0 counts as one unit, and sets the flag if the division `is_hazard`.
    """
    raise NarmaxError("int32 has no division")
