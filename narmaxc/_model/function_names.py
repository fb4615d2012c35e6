"""The names of functions: those that are reserved, and those that a model may take for its own use."""

from __future__ import annotations

from .functions import ARITY

# This list never grows, since a stored model may have any other name for a signal, constant or parameter.
RESERVED_FUNCTIONS = ("sin", "cos", "tanh", "exp", "log", "sqrt", "abs", "sign", "min", "max")
# It is written with min and max, so it has no row in the table of functions.
CLIP = "clip"
_ALIASES = {"arctan": "atan", "expit": "sigmoid", "clamp": CLIP}


def function_named(name: str) -> str:
    """The function that `name` spells, or nothing."""
    name = _ALIASES.get(name, name)
    return name if name in ARITY or name == CLIP else ""


def arity(function: str) -> int:
    """How many arguments it takes."""
    return 3 if function == CLIP else ARITY[function]


def function_list() -> str:
    """All the functions, for a message."""
    return ", ".join([*ARITY, CLIP])
