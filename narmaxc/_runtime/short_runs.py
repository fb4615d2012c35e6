"""A short run in one call of the kernel, for callers such as an optimiser, which make very many."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import ndarray

from .._model.model import Model
from .arrays import Array, natural
from .kernels import Kernel
from .nodes import NodeCheck
from .plain import SEQUENCES, PlainParameters, put_numbers
from .prepared import prepared

# Beyond so many samples, the microseconds of the general path no longer count.
_MOST_SAMPLES = 2048
# These bound the memory that a simulator keeps: the values of one run's signals, and the sizes of runs.
_MOST_VALUES, _MOST_SIZES = 16_384, 16

Shape = tuple[int, ...]


@dataclass(slots=True)
class _Call:
    """The kernel, bound to arrays of its own in the shapes that the caller gives and gets."""

    u_shape: Shape
    y0_shape: Shape | None
    take: Callable[[], int]
    u: Array
    y0: Array
    params: memoryview[Any]
    y: Array
    has_defaults: bool = False  # in `params`


class ShortRuns:
    """It takes only arguments that need no conversion, and explains nothing about a run.

    Whatever it declines, or finds not finite, `Simulator.simulate` takes again by its general path.
    """

    def __init__(
        self, model: Model, nodes: NodeCheck | None, kernel: Kernel, dtype: str, most_samples: int
    ) -> None:
        self._model = model
        self._kernel, self._dtype, self._largest = kernel, np.dtype(dtype), float(np.finfo(dtype).max)
        self._inputs, self._outputs = len(model.inputs), len(model.outputs)
        self._most = min(most_samples, _MOST_SAMPLES, _MOST_VALUES // (self._inputs + self._outputs))
        self._parameters, self._nodes = PlainParameters(model, dtype), nodes
        # By the size of `u`. A run takes its call out, so that no other thread or signal handler shares it.
        self._idle: dict[int, _Call] = {}

    def run(self, u: Any, y0: Any, params: Any) -> Array | None:
        """The result of `simulate`, or None."""
        dtype = self._dtype
        if type(u) is not ndarray or u.dtype != dtype:
            if type(u) is not int or self._inputs or not 0 <= u <= self._most:
                return None
            u = np.empty((u, 0), dtype)
        if y0 is None:
            y0_shape = None
        else:
            if type(y0) is not ndarray or y0.dtype != dtype:
                y0 = self._listed(y0)
                if y0 is None:
                    return None
            y0_shape = y0.shape
        size = u.size
        call = self._idle.pop(size, None)
        if call is None or call.u_shape != u.shape or call.y0_shape != y0_shape:
            call = self._new_call(u.shape, y0_shape)
            if call is None:
                return None
        try:
            call.u[...] = u
            if y0 is not None:
                call.y0[...] = y0
            if params is not None or not call.has_defaults:
                call.has_defaults = False
                if not self._parameters.put(params, call.params):
                    return None
                call.has_defaults = params is None
            if not call.take():
                return None
            # Last, or the general path could warn a second time.
            if self._nodes is not None:
                self._nodes.check(call.params.tolist())
            return call.y.copy()
        finally:
            self._idle[size] = call

    def _listed(self, y0: Any) -> Array | None:
        """The given outputs of a model with one, from a list of numbers."""
        if type(y0) not in SEQUENCES or self._outputs > 1:
            return None
        given = np.empty(len(y0), self._dtype)
        return given if put_numbers(y0, given.data, self._largest) else None

    def _new_call(self, u_shape: Shape, y0_shape: Shape | None) -> _Call | None:
        """None if the shapes are wrong, or the run is long."""
        given_shape = (0, self._outputs) if y0_shape is None else y0_shape
        if not (_is_table(u_shape, self._inputs) and _is_table(given_shape, self._outputs)):
            return None
        samples, given = u_shape[0], given_shape[0]
        if not given <= samples <= self._most:
            return None
        if len(self._idle) >= _MOST_SIZES:
            self._idle.clear()
        u, y0 = np.empty(u_shape, self._dtype), np.empty(given_shape, self._dtype)
        params, y = np.empty(len(self._model.params)), np.empty((samples, self._outputs), self._dtype)
        memory = self._kernel.scratch()
        take = prepared(
            self._kernel, "nx_short_run", memory, given, samples, params=params, u=u, measured=y0, y=y
        )
        return _Call(u_shape, y0_shape, take, u, y0, params.data, natural(y))


def _is_table(shape: Shape, signals: int) -> bool:
    return shape[1:] == (signals,) or len(shape) == signals == 1
