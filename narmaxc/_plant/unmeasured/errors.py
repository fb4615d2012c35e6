"""How far some rows are from meeting the model's equations, as a function of their unmeasured values."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..._base.errors import NarmaxError
from ..._model.model import Model, value_at
from ..._model.polynomial import Parameter, Signal
from ..frequencies import Array
from .numbers import Lookup, slopes_of, value_of

# The spread that an equation with no noise is allowed, as a share of that of the others.
_OF_MEASURED, _OF_UNMEASURED = 1e-3, 1e-7
# No equation is held more closely than this share of its value, which is still well above the rounding.
_CLOSEST = 1e-12


def reach(model: Model, output: str) -> int:
    """The first row in which an output's equation needs no earlier sample than row 0."""
    signals = model._chains.equations[output].signals()
    return max((lag for name, lag in signals if name not in model.noises), default=0)


class Errors:
    """Those of each equation in each row from its reach on. The unknowns are the cells that are NaN."""

    def __init__(self, model: Model, u: Array, measured: Array, params: Mapping[str, float]) -> None:
        self._model, self._u, self._measured, self._params = model, u, measured, params
        self.is_unknown = np.isnan(measured)
        self._reaches = [min(reach(model, output), len(measured)) for output in model.outputs]
        self._has_equation = np.arange(len(measured))[:, None] >= self._reaches
        # The unknowns that no equation gives: the state that the rows start from.
        self.is_free = ~self._has_equation[self.is_unknown]
        self._place = np.cumsum(self.is_unknown).reshape(measured.shape) - 1
        self._means, self._variances = dict.fromkeys(model.noises, 0.0), dict.fromkeys(model.noises, 0.0)
        for name, noise in model._noises:
            with suppress(NarmaxError):  # a noise with no variance counts by its scale
                self._variances[name] = value_at(noise.scale_power(2), params)
                self._means[name] = value_at(noise.moment(1), params)
                self._variances[name] = value_at(noise.central_moment(2), params)

    def table(self, unknowns: Array) -> Array:
        """The rows, with these values for the unknowns."""
        rows = self._measured.copy()
        rows[self.is_unknown] = unknowns
        return rows

    def at(self, unknowns: Array) -> tuple[Array, Array]:
        """The errors, and their derivatives by the unknowns."""
        rows, outputs = self.table(unknowns), self._model.outputs
        errors, slopes = np.zeros(rows.shape), np.zeros((*rows.shape, len(unknowns)))
        for own, (output, equation) in enumerate(self._model._equations):
            k = np.arange(self._reaches[own], len(rows))
            lookup = self._lookup(rows, k)
            errors[k, own] = value_of(equation, lookup) - rows[k, own]
            for (name, lag), slope in {**slopes_of(equation, lookup), Signal(output, 0): -1.0}.items():
                if name in outputs:
                    cells = k - lag, outputs.index(name)
                    # A root has no slope at 0.
                    finite = np.nan_to_num(slope, posinf=0.0, neginf=0.0) * self.is_unknown[cells]
                    slopes[k, own, self._place[cells]] += finite
        return errors[self._has_equation], slopes[self._has_equation]

    def spreads(self, unknowns: Array) -> tuple[Array, bool]:
        """The standard deviation of each error, and whether any noise sets their scale."""
        rows = self.table(unknowns)
        variances = np.zeros(rows.shape)
        gains: dict[tuple[str, str], float] = {}  # of each signal in each equation
        for own, (output, equation) in enumerate(self._model._equations):
            k = np.arange(self._reaches[own], len(rows))
            for (name, _), slope in slopes_of(equation, self._lookup(rows, k)).items():
                gain = np.abs(np.nan_to_num(slope, posinf=0.0, neginf=0.0)).max(initial=0.0)
                gains[output, name] = max(gains.get((output, name), 0.0), gain)
                if name in self._variances:
                    variances[k, own] += np.nan_to_num(slope**2, posinf=0.0) * self._variances[name]
        noise = np.sqrt(variances[variances > 0])
        scale = np.median(noise) if len(noise) else np.abs(self._measured[~self.is_unknown]).max() or 1.0
        least = scale * np.where(self.is_unknown, _OF_UNMEASURED / self._amplifications(gains), _OF_MEASURED)
        spreads = np.maximum(np.where(variances > 0, np.sqrt(variances), least), _CLOSEST * np.abs(rows))
        return spreads[self._has_equation], bool(len(noise))

    def _amplifications(self, gains: Mapping[tuple[str, str], float]) -> Array:
        """Each output's gain on the shortest way to a measurement, if above 1: its unit may be tiny."""
        outputs = self._model.outputs
        found = {name: 1.0 for name, own in zip(outputs, self.is_unknown.T, strict=True) if not own.all()}
        while reached := {
            name: max(found[output] * gain, 1.0)
            for (output, name), gain in gains.items()
            if output in found and name not in found and name in outputs
        }:
            found |= reached
        return np.array([found.get(name, 1.0) for name in outputs])

    def _lookup(self, rows: Array, k: Any) -> Lookup:
        columns = dict(zip((*self._model.inputs, *self._model.outputs), (*self._u.T, *rows.T), strict=True))

        def lookup(atom: Signal | Parameter) -> Any:
            if isinstance(atom, Parameter):
                return np.float64(self._params[atom.name])
            if atom.name in self._means:
                return np.float64(self._means[atom.name])
            return columns[atom.name][k - atom.lag]

        return lookup
