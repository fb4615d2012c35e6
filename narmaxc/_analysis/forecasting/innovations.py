"""Whether the measurements bear out the band: each one's error, over the standard deviation foretold."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..._data.names import listed
from ..._model.model import Model
from ..._runtime.arrays import Array
from ..statistics import Moments, rms

# An RMS within this factor of 1 leaves 86 to 99% of the measurements in the 95% band.
NEAR = 4 / 3
# A plant that has lately changed shows in these last measurements, whose RMS chance never takes so far.
_RECENT, _RECENTLY_NEAR = 50, 2
_CHANCE = 1e-6
# Errors below this share of the measurements may be rounding.
_ROUNDING = 1e-9


class Innovations:
    """Those of all outputs, after each warm-up."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._outputs = {name: _OfOutput() for name in model.outputs}

    def add(self, measured: Array, mean: Array, std: Array) -> None:
        """The next rows."""
        with np.errstate(all="ignore"):
            for column, own in enumerate(self._outputs.values()):
                own.add(measured[:, column], mean[:, column], std[:, column])

    @property
    def rms(self) -> dict[str, float]:
        """For each output that has a measurement with a band. It is near 1 if the model is true."""
        return {name: own.normalised.rms for name, own in self._outputs.items() if own.normalised.count}

    def doubts(self) -> Iterator[str]:
        """Where the data plainly contradicts the band."""
        if not self._model.noises:
            yield "the model has no noise, so the band has no width; declare one, as in e ~ Normal(0, 0.1)"
            return
        for name, own in self._outputs.items():
            yield from own.doubts(name)

    def remarks(self) -> Iterator[str]:
        """On states whose start was estimated, and is then kept for good."""
        model = self._model
        fixed = [name for name, own in self._outputs.items() if own.is_fixed and model._lags[name]]
        if fixed and model.noises:
            yield (
                f"no noise reaches the unmeasured {listed(fixed)}, so the measurements correct no error "
                "that the warm-up left there, and the band shows none"
            )


class _OfOutput:
    """The sums for one output."""

    def __init__(self) -> None:
        self.normalised = Moments()
        self._recent = np.empty(0)
        # The measurements where the band has no width, and their errors.
        self._certain, self._certain_errors = Moments(), Moments()
        self._has_rows = self._has_width = False

    def add(self, measured: Array, mean: Array, std: Array) -> None:
        errors, is_measured, has_width = measured - mean, ~np.isnan(measured), std > 0
        normalised = (errors / std)[is_measured & has_width]
        self.normalised.add(normalised)
        self._recent = np.concatenate([self._recent, normalised[-_RECENT:]])[-_RECENT:]
        self._certain.add(measured[~has_width])
        self._certain_errors.add(errors[~has_width])
        self._has_rows |= bool(len(std))
        self._has_width |= bool(has_width.any())

    @property
    def is_fixed(self) -> bool:
        """Whether it has neither noise nor a measurement."""
        return self._has_rows and not self._has_width and not self._certain.count

    def doubts(self, name: str) -> Iterator[str]:
        size, count = self.normalised.rms, self.normalised.count
        if count and _is_far(size, count):
            yield (
                f"the band of {name} is too {'narrow' if size > 1 else 'wide'} for this data: its one-step "
                f"errors are {size:.3g} times what the model expects; validate says more"
            )
        elif count > _RECENT and (size := float(rms(self._recent))) > _RECENTLY_NEAR:
            yield (
                f"the one-step errors of the last {_RECENT} measurements of {name} are {size:.3g} times "
                "what the model expects, so the plant or its sensor may have changed"
            )
        if self._certain_errors.rms > _ROUNDING * self._certain.rms:
            yield (
                f"the band of {name} has no width where no noise reaches it, but its measurements there are "
                f"off by {self._certain_errors.rms:.3g} (RMS); give its equation a noise"
            )


def _is_far(size: float, count: int) -> bool:
    """Whether the RMS of so many standard normal values is not near 1, and further from it than chance."""
    if 1 / NEAR <= size <= NEAR:
        return False
    if not 1e-100 < size < 1e100:
        return size > 1 or count > 1
    # Chernoff's bound on either tail of chi-squared: P <= (s^2 exp(1 - s^2))^(n/2).
    return count / 2 * (2 * math.log(size) + 1 - size**2) < math.log(_CHANCE)
