"""From a model to the functions that a controller is written with."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._backends.casadi_functions import CasadiProgram
from .._base import limits
from .._base.errors import NarmaxError, check_choice
from .._base.extras import require
from .._model.model import Model, check_model
from .._program.numbers import FLOAT64
from .._program.program import MEAN, OBSERVE, STEP, UPDATE, VARIANCE
from .._runtime.arrays import Array, parameter_row
from .._runtime.nodes import NodeCheck
from . import programs
from .data import survey_of
from .remarks import warn_of_domains


class CasadiModel(tuple[Any, Array]):
    """What `to_casadi` returns: the pair (step, x0), with further functions of the same state."""

    _functions: Mapping[str, Any]

    @property
    def step(self) -> Any:
        """`x_next, y = step(x, u)` simulates one sample."""
        return self[0]

    @property
    def x0(self) -> Array:
        """The state at rest."""
        return self[1]

    @property
    def observe(self) -> Any:
        """`x_next = observe(x, u, measured)` takes one measured sample, in place of simulating it."""
        return self._functions[OBSERVE]

    @property
    def variance(self) -> Any:
        """`variance(x)` is the variance of each output, at the sample that led to x. It needs gaussian."""
        return self._function(VARIANCE, "use the method gaussian")

    @property
    def update(self) -> Any:
        """`x_next, innovation = update(x, measured)` corrects a filter's state with a measurement."""
        return self._function(UPDATE, "pass filter=True")

    @property
    def mean(self) -> Any:
        """`mean(x)` is a filter's estimate of each output, at the sample that led to x."""
        return self._function(MEAN, "pass filter=True")

    def _function(self, name: str, hint: str) -> Any:
        if name not in self._functions:
            raise NarmaxError(f"this model was converted without the function {name}", hint)
        return self._functions[name]


def to_casadi(
    model: Model,
    method: str | None = None,
    depth: int | None = None,
    *,
    filter: bool = False,
    params: Any = None,
    symbolic: Sequence[str] = (),
    max_ops: int | None = None,
    data: Any = None,
) -> CasadiModel:
    """Give a simulator's step as a CasADi function, for use in a controller or an optimiser.

    `x_next, y = step(x, u)`, repeated from x0, gives what `compile(...).simulate` gives.

    Args:
        model: The model.
        method: As for `compile`.
        depth: As for `compile`.
        filter: Gives the functions of the gaussian filter, which also has `update` and `mean`.
        params: A dict of fixed values for run-time parameters. The others keep their defaults.
        symbolic: The names of parameters that are not fixed. They become a last argument `p` of every
            function, in this order.
        max_ops: Raises the limit on the operations that deriving the simulator may take.
        data: As for `compile`.

    Returns:
        The pair (step, x0), which has the other functions as attributes.

    Raises:
        NarmaxError: CasADi is not installed, or the state is too large.
    """
    survey = survey_of(check_model(model), data)
    casadi = require("casadi", "casadi", "to_casadi")
    values = parameter_row(model, params, "float64")
    names = _symbolic_names(model, symbolic, params)
    simulation = programs.simulation(model, method, depth, max_ops, FLOAT64, survey, filter=filter)
    program = simulation.program
    if (size := sum(program.lengths.values())) > limits.CASADI_STATE:
        raise NarmaxError(
            f"the state has {size:,} values; the limit for CasADi is {limits.CASADI_STATE:,}",
            "shorten the longest lags, or use a method other than gaussian",
        )
    warn_of_domains(simulation.origin)
    NodeCheck(simulation.origin).check(values)
    converted = CasadiProgram(casadi, program, dict(zip(model.params, values, strict=True)), names)
    functions = {name: converted.function(name) for name in program.entries}
    result = CasadiModel((functions[STEP], np.array(converted.at_rest, float)))
    result._functions = functions
    return result


def _symbolic_names(model: Model, symbolic: object, params: Any) -> list[str]:
    """They give the order of `p`, so a set will not do."""
    if not isinstance(symbolic, Sequence):
        raise NarmaxError(
            f"symbolic must be a list of parameters' names, not {type(symbolic).__name__}",
            'as in symbolic=["a", "b"]',
        )
    names = [symbolic] if isinstance(symbolic, str) else list(symbolic)
    if names and not model.params:
        raise NarmaxError(
            "the model has no parameters to keep symbolic", "declare some, as in: param a = 0.5"
        )
    for name in names:
        check_choice("parameter", name, model.params)
        if names.count(name) > 1:
            raise NarmaxError(f"symbolic names the parameter {name} twice", "name each once")
        if params is not None and name in params:
            raise NarmaxError(
                f"the parameter {name} is both fixed by params and symbolic", "leave it out of one of them"
            )
    return names
