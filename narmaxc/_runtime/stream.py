"""A run that is fed as its input arrives."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from math import fabs
from typing import Any, NoReturn

import numpy as np

from .._base.errors import NarmaxError
from .._data.frames import one_row, sample_by_name
from .._domains.fault import Fault
from .._program.nodes import Machine
from .._program.simulation import Simulation
from . import arrays
from .arrays import Array
from .divergence import divergence
from .engines import Run, advance
from .faults.journal import Journal
from .given import check_measured, with_all_outputs
from .nodes import NodeCheck
from .parameter_ranges import accepted
from .plain import put_numbers
from .start import Started


class Stream:
    """One run, a sample at a time, which `Simulator.stream` makes.

    A stream belongs to one thread, and cannot be pickled. `copy.copy` forks it.
    """

    def __init__(
        self,
        simulation: Simulation[Machine],
        run: Run,
        dtype: str,
        given_dtype: str,
        cost: float,
        params: list[float],
        journal: Journal | None,
        nodes: NodeCheck,
    ) -> None:
        self._simulation, self._run, self._dtype, self._cost = simulation, run, dtype, cost
        self._given_dtype, self._journal, self._nodes = given_dtype, journal, nodes
        model = self._model = simulation.origin.model
        self._params = accepted(model, params)
        self._samples, self._from_rest = 0, True
        self._largest = float(np.finfo(dtype).max)
        self._largest_alone = self._largest if len(model.inputs) == 1 else -1.0
        self._u = np.zeros((1, len(model.inputs)), dtype)
        self._y = np.zeros((1, len(model.outputs)), dtype)
        self._variance = np.zeros_like(self._y) if simulation.program.gives_variance else None
        self._step = run.bind_step(self._u, self._y, self._variance)
        # Views of the same memory. A memoryview takes and gives a number several times as fast as an array.
        self._inputs, self._outputs, self._y_row = self._u[0].data, self._y[0].data, self._y[0]
        self._has_one_output = len(model.outputs) == 1

    def step(self, u: Any = ()) -> Any:
        """Simulate one sample.

        Args:
            u: The sample's inputs, as a number, a sequence or a dict by name. Leave it out if the model has
                none.

        Returns:
            The output as a float, or an array for several outputs.

        Raises:
            DivergenceError: The output stopped being finite.
        """
        if isinstance(u, float) and fabs(u) <= self._largest_alone:
            self._inputs[0] = u
        else:
            if not put_numbers(u, self._inputs, self._largest):
                self._u[0] = self._sample(u, "u", self._model.inputs, self._dtype)
            u = self._u.tobytes()
        if self._journal is not None:
            self._journal.add_step(self._run, u)
        if not self._step():
            raise divergence(self._simulation, self._samples, self._y[:0], self._from_rest, self._fault(0))
        self._samples += 1
        return self._outputs[0] if self._has_one_output else self._y_row.copy()

    def observe(self, u: Any, y: Any) -> None:
        """Take one sample whose output was measured, in place of simulating it.

        Args:
            u: The sample's inputs, as for `step`.
            y: Its outputs, in the same form. Of several, one that is unmeasured is NaN, or is left out of a
                dict.
        """
        inputs = self._sample(u, "u", self._model.inputs, self._given_dtype)
        outputs, row = self._model.outputs, one_row(y)
        if len(outputs) > 1 and row is not None:
            y = with_all_outputs(self._model, row)[0]
        measured = self._row(y, "y", outputs, self._given_dtype, may_miss=len(outputs) > 1)
        if not math.isfinite(sum(measured[0].tolist())):
            check_measured(measured, "y", outputs, self._samples)
        if self._journal:
            self._journal.add_rows(self._run, inputs.copy(), measured.copy(), 1)
        self._run.bind(inputs, measured, 1, self._y, self._variance)()
        self._samples, self._from_rest = self._samples + 1, False

    def update(self, y: Any) -> Any:
        """Correct the state with a measurement. Only a stream that was made with `filter=True` can."""
        raise NarmaxError("this stream is no filter", "make it with stream(filter=True)")

    def set_params(self, params: Mapping[str, float]) -> None:
        """Change some parameters, from the next sample on.

        Args:
            params: A dict of the new values. The other parameters keep their present ones.
        """
        wanted = {**self._params, **params} if isinstance(params, Mapping) else params
        row = arrays.parameter_row(self._model, self._params if params is None else wanted, self._dtype)
        self._nodes.check(row)
        self._run.set_parameters(row)
        if self._journal:
            self._journal.add_parameters(row)
        self._params = accepted(self._model, row)

    @property
    def std(self) -> Any:
        """The standard deviation of the latest sample's output. Only the gaussian method has one."""
        if self._variance is None:
            raise _no_variance(self._simulation)
        return math.sqrt(self._variance.item()) if self._has_one_output else np.sqrt(self._variance[0])

    def __copy__(self) -> Stream:
        """A copy forks the run, as a copy of the state does in C."""
        twin = type(self)(
            self._simulation,
            deepcopy(self._run),
            self._dtype,
            self._given_dtype,
            self._cost,
            list(self._params.values()),
            self._journal and self._journal.forked(),
            self._nodes,
        )
        twin._samples, twin._from_rest = self._samples, self._from_rest
        twin._y[:] = self._y
        if self._variance is not None and twin._variance is not None:
            twin._variance[:] = self._variance
        return twin

    def __deepcopy__(self, memo: object) -> Stream:
        return self.__copy__()

    def __reduce__(self) -> NoReturn:
        raise NarmaxError(
            "a stream cannot be pickled", "pickle the simulator, and start a stream where it arrives"
        )

    def _start_at(self, started: Started) -> None:
        """Before the first sample."""
        self._run.restore(started.layout, started.state)
        self._y[0], self._from_rest = started.y, False
        if self._variance is not None:
            self._variance[0] = started.variance
        if self._journal:
            self._journal.start_again(self._run)

    def _feed(self, u: Array, given: Array, with_std: bool) -> tuple[Array, Array | None]:
        """The next rows of the run, of which the first are given."""
        dtype = self._given_dtype if len(given) else self._dtype
        u, given = arrays.contiguous(u, dtype), arrays.contiguous(given, dtype)
        self._from_rest &= not len(given)
        if self._journal:
            self._journal.add_rows(self._run, u, given, len(given))
        history = self._samples, self._from_rest, self._fault
        result = run_rows(self._simulation, self._run, self._cost, self._dtype, u, given, with_std, *history)
        self._samples += len(u)
        return result

    def _fault(self, row: int) -> Fault | None:
        """The term behind a failure at a row of the latest call."""
        return self._journal.fault(row, self._samples + row) if self._journal else None

    def _sample(self, value: object, what: str, names: Sequence[str], dtype: str) -> Array:
        row = self._row(value, what, names, dtype)
        arrays.check_finite(row, what, names, self._samples)
        return row

    def _row(
        self, value: object, what: str, names: Sequence[str], dtype: str, may_miss: bool = False
    ) -> Array:
        row = arrays.numeric(() if value is None else sample_by_name(value, names), what, may_miss)
        if row.ndim > 1 or row.size != len(names):
            wanted = (
                f"a value for each of {', '.join(names)}" if names else "empty, as the model has no input"
            )
            raise NarmaxError(f"{what} has shape {row.shape}, but must be one sample: {wanted}")
        return arrays.contiguous(row.reshape(1, len(names)), dtype)


def run_rows(
    simulation: Simulation[Machine],
    run: Run,
    cost: float,
    dtype: str,
    u: Array,
    given: Array,
    with_std: bool,
    earlier: int,
    from_rest: bool,
    fault_at: Callable[[int], Fault | None],
) -> tuple[Array, Array | None]:
    """The outputs for `u`, and their standard deviations if wanted. `earlier` samples came before."""
    if with_std and not simulation.program.gives_variance:
        raise _no_variance(simulation)
    shape = len(u), len(simulation.origin.model.outputs)
    if with_std:
        arrays.check_size(shape, dtype, copies=2)
    y = arrays.allocate(shape, dtype)
    variance = arrays.allocate(shape, dtype) if with_std else None
    failed = advance(run, cost, u, given, len(given), y, variance)
    if failed is not None:
        arrays.check_finite(u, "u", simulation.origin.model.inputs, earlier)
        arrays.check_finite(given, "y0", simulation.origin.model.outputs, earlier)
        raise divergence(simulation, earlier + failed, y[:failed].copy(), from_rest, fault_at(failed))
    return y, None if variance is None else np.sqrt(variance, out=variance)


def _no_variance(simulation: Simulation[Machine]) -> NarmaxError:
    return NarmaxError(
        f"the method {simulation.origin.method} gives no standard deviation", "use the method gaussian"
    )
