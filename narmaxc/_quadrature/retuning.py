"""The nodes are chosen for the parameters' defaults. Other values can make them too few."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice

from .._model.bounds import bounds_of
from .._model.model import Model
from .._model.printing import atom_text
from .arguments import Arguments, AveragingError, Site
from .roughness import Judge, Roughness

# A function may be this much sharper than what counts as smooth. Seven nodes then give tanh's mean to 1e-3.
_MARGIN = 1.5
# Values are judged once for each step of this size in their logarithm,
_STEP = 0.1
# and this many verdicts are kept.
_MOST_KEPT = 1000
# Without a range, a parameter is tried at this many times its default.
_FAR = 10
_MOST_TRIED = 16


class Retuning:
    """For a method that replaces outputs up to `depth` samples old, and takes `sources` as random."""

    def __init__(self, model: Model, depth: int, sources: Collection[str]) -> None:
        self._model = model
        self._arguments = Arguments(model, depth, lambda signal: signal.name in sources)
        self._smooth: list[Site] = []
        self._verdicts: dict[tuple[object, ...], str] = {}
        if model.params and sources:
            judge = Judge(model, self._arguments)
            # What is too large to multiply out here is not in the simulator either.
            with suppress(AveragingError):
                for site in self._arguments.all_sites():
                    if judge.roughness(site) is Roughness.SMOOTH:
                        self._smooth.append(site)

    def too_sharp(self, values: Sequence[float]) -> str:
        """A function that has too few nodes at these values of the parameters, if there is one."""
        if not self._smooth:
            return ""
        key = tuple(map(_coarse, values))
        if (verdict := self._verdicts.get(key)) is None:
            if len(self._verdicts) >= _MOST_KEPT:
                self._verdicts.clear()
            judge = Judge(self._model, self._arguments, tuple(values))
            found = (site for site in self._smooth if judge.sharpness(site) > _MARGIN)
            verdict = self._verdicts[key] = next((f"{atom_text(site.call):.100}" for site in found), "")
        return verdict

    def example(self) -> tuple[str, str, float] | None:
        """A function, and a parameter's name and a likely value at which it has too few nodes."""
        defaults = self._model.params
        for name, value in islice(self._likely(defaults), _MOST_TRIED):
            if function := self.too_sharp(list({**defaults, name: value}.values())):
                return function, name, value
        return None

    def _likely(self, defaults: Mapping[str, float]) -> Iterator[tuple[str, float]]:
        ranges = bounds_of(self._model, list(defaults))
        for name, default in defaults.items():
            values = ranges.get(name) or (_FAR * default or 1.0, default / _FAR)
            yield from ((name, value) for value in values if math.isfinite(value))


def _coarse(value: float) -> tuple[object, ...]:
    """Its distance from 1 counts too, since that may be a pole's."""
    distances = abs(value), abs(1 - abs(value))
    return value > 0, *(round(math.log(each) / _STEP) if each else None for each in distances)
