"""`derive`: a model's equations as SymPy objects, text and LaTeX."""

from __future__ import annotations

from .._base.errors import NarmaxError, check_choice
from .._frontend.methods import METHODS
from .._model.model import Model, check_model
from .equations import Equations
from .hermite_form import hermite_form
from .simulation_form import simulation_form

FORMS = ("simulation", "hermite")


def derive(
    model: Model,
    method: str | None = None,
    depth: int | None = None,
    *,
    form: str = "simulation",
    max_ops: int | None = None,
) -> Equations:
    """Give the equations that a method's simulator runs.

    Args:
        model: The model.
        method: As for `compile`.
        depth: As for `compile`.
        form: "simulation", or "hermite" for the model itself, written in the orthogonal polynomials of its
            noises. That form depends on no method, and takes no depth.
        max_ops: Raises the limit on the operations that deriving the simulator may take.

    Returns:
        A sequence of `sympy.Eq`. It prints as text, and has `latex()`.

    Raises:
        NarmaxError: The method cannot take this model, or the equations are too large.
    """
    check_model(model)
    if check_choice("form", form, FORMS) == "simulation":
        return Equations(simulation_form(model, method, depth, max_ops))
    if method is not None:
        check_choice("method", method, METHODS)
    if depth is not None:
        raise NarmaxError("the Hermite form is the model itself, and has no depth", "leave the depth out")
    return Equations(hermite_form(model))
