"""What `monte_carlo` returns, and how it reads and is drawn."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from .._base.errors import NarmaxError
from .._model.model import Model
from .._runtime import sampler
from .._runtime.arrays import Array
from .pictures.canvas import Picture, Plotted
from .pictures.traces import BLUE, Line, Panel, Traces
from .reports import Part, Reported, Table, digits_beside
from .sketch import LOWER, SIMULATED, UPPER, Sketch, edges

_STD = "std"


@dataclass(frozen=True, eq=False, repr=False)
class MonteCarlo(Reported, Plotted, sampler.MonteCarlo):
    """What `monte_carlo` returns. The statistics are those of the runs that stayed finite.

    Attributes:
        mean: The mean of each sample, of shape (n,) or (n, outputs).
        std: The standard deviation of the runs about that mean.
        stderr: The standard error of that mean.
        escaped: How many runs stopped being finite, and were left out.
        runs: How many runs were made.
        domain_errors: In how many of the escaped runs a function left its domain.
    """

    _model: Model = field(kw_only=True)

    @property
    def _picture(self) -> Picture:
        if not len(self.mean):
            raise NarmaxError("there is no sample to draw")
        mean, std = self._rows(self.mean), self._rows(self.std)
        sketch = Sketch((SIMULATED, LOWER, UPPER, _STD))
        sketch.add({SIMULATED: mean, **edges(mean, std), _STD: std}, None, True)
        return _Spread(self._model, sketch, f"mean of {self.runs - self.escaped:,} runs")

    def _parts(self) -> list[Part]:
        opening = f"Monte Carlo: {self.runs:,} runs of {len(self.mean):,} samples."
        losses = sampler.Losses(self.runs, self.escaped, self.domain_errors, self._faults)
        notes = [f"Left out, as {losses.causes}."] * bool(self.escaped)
        if not len(self.mean):
            return [[opening], notes]
        labels = ["Mean: lowest", "  highest", "  last", "Standard deviation: highest", "  last"]
        columns = [["", *labels, "Standard error of the mean: highest"]]
        by_output = (self._rows(each).T for each in (self.mean, self.std, self.stderr))
        for name, mean, std, stderr in zip(self._model.outputs, *by_output, strict=True):
            means = (f"{x:.{digits_beside(x, std.max())}g}" for x in (mean.min(), mean.max(), mean[-1]))
            columns.append([name, *means, f"{std.max():.4g}", f"{std[-1]:.4g}", f"{stderr.max():.2g}"])
        return [[opening], Table(list(zip(*columns, strict=True))), notes]

    def _rows(self, values: Array) -> Array:
        return np.reshape(values, (len(values), len(self._model.outputs)))


class _Spread(Traces):
    """Under each mean is the standard deviation, whose changes are hard to see in the band."""

    def panels(self, name: str) -> list[Panel]:
        return [
            Panel(name, (Line(SIMULATED, BLUE, self._label),), band="mean ± 1.96 std"),
            Panel(f"std of {name}", (Line(_STD, "tab:purple", "standard deviation"),)),
        ]
