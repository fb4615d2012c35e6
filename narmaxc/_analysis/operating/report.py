"""Operating points as text and as JSON."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..._driver.steady.choice import INCOMPLETE, eligible, named, nearest
from ..._driver.steady.equilibria import NOISE_FREE, Equilibrium, find
from ..._driver.steady.setting import Setting, assigned
from ..._model.model import Model
from ..._plant.frequencies import Array, Complex
from ..reports import Table, aligned, paragraphs

_MOST_POLES = 12


@dataclass(frozen=True)
class Block:
    """One operating point. A pole is its real and its imaginary part."""

    outputs: dict[str, float]
    std: dict[str, float] | None
    stability: str
    gain: dict[str, dict[str, float]] | None
    poles: list[tuple[float, float]] | None
    notes: list[str]

    @staticmethod
    def of(
        model: Model,
        outputs: dict[str, float],
        stability: str,
        gain: Array | None,
        poles: Complex | None,
        notes: list[str],
        std: dict[str, float] | None = None,
    ) -> Block:
        """With the gain by the names of the output and the input."""
        by_name = None
        if gain is not None:
            rows = zip(outputs, gain.tolist(), strict=True)
            by_name = {output: dict(zip(model.inputs, row, strict=True)) for output, row in rows}
        pairs = None if poles is None else [(pole.real, pole.imag) for pole in poles.tolist()]
        return Block(outputs, std, stability, by_name, pairs, notes)

    def __str__(self) -> str:
        table, lines = self.parts()
        return f"{aligned(*table)}\n{paragraphs(lines)}"

    def parts(self) -> tuple[Table, list[str]]:
        inputs = next(iter(self.gain.values())) if self.gain else {}
        rows = [["output", "value", *["std"] * bool(self.std), *(f"gain from {name}" for name in inputs)]]
        for name, value in self.outputs.items():
            others = [
                *([self.std[name]] if self.std else []),
                *(self.gain[name].values() if self.gain else []),
            ]
            rows.append([name, f"{value:.10g}", *(f"{other:.6g}" for other in others)])
        lines = [f"Stability: {self.stability}"]
        if self.poles is not None:
            lines.append(f"Poles: {_poles_text([complex(*pole) for pole in self.poles])}")
        return Table(rows), [*lines, *(f"Note: {note}" for note in self.notes)]


@dataclass(frozen=True)
class Listing:
    """What `narmaxc steady` prints."""

    method: str
    inputs: dict[str, float]
    equilibria: list[Block]
    complete: bool  # whether it is certain that the model has no other
    notes: list[str]

    @staticmethod
    def of(setting: Setting, method: str, depth: int | None) -> Listing:
        """Every equilibrium that is found, or with a guess the nearest."""
        if method == NOISE_FREE:
            setting.warn_of_noise_means()
        found = find(setting, method, depth)
        shown = [nearest(setting, found)] if setting.guess else eligible(setting, found)
        notes = []
        if left_out := [each for each in found.equilibria if each not in shown]:
            why = "Farther from the guess" if setting.guess else "Outside the ranges"
            notes.append(f"{why}: {named(setting, left_out)}.")
        if found.has_more:
            notes.append("There are more, farther away. A guess or a range says where to look.")
        elif not found.is_complete:
            notes.append(f"{INCOMPLETE.capitalize()}.")
        if any(each.settled for each in shown):
            notes.append(
                "The gain and stability are the method's. The poles are the noise-free model's there."
            )
        is_complete = found.is_complete and not left_out
        return Listing(found.label, setting.inputs, list(map(_block, shown)), is_complete, notes)

    def __str__(self) -> str:
        count = len(self.equilibria)
        at = f" at {assigned(self.inputs)}" if self.inputs else ""
        heading = f"{'Steady state' if count == 1 else f'{count} steady states'}{at}, by {self.method}"
        return "\n\n".join(filter(None, [heading, *map(str, self.equilibria), paragraphs(self.notes)]))


def _block(equilibrium: Equilibrium) -> Block:
    local, settled = equilibrium.local, equilibrium.settled
    notes = [equilibrium.continuum] if equilibrium.free else []
    if equilibrium.outside:
        notes.append(f"it is outside the range of {', '.join(equilibrium.outside)}")
    if local.poles is None and not local.without_derivative:
        notes.append("the feedback has too many poles to list, and its stability is an estimate")
    gain, std = (settled.gain, settled.std) if settled else (local.gain, None)
    outputs, stability = equilibrium.outputs, equilibrium.stability
    return Block.of(equilibrium.model, outputs, stability, gain, local.poles, notes + local.notes, std)


def _poles_text(poles: Sequence[complex]) -> str:
    """The largest, with a pair as one, and then a count of the rest."""
    upper = [pole for pole in poles if pole and pole.imag >= 0]
    texts = list(map(_pole_text, upper[:_MOST_POLES]))
    if smaller := sum(2 if pole.imag else 1 for pole in upper[_MOST_POLES:]):
        texts.append(f"{smaller} smaller")
    if zeros := poles.count(0):
        texts.append("0" if zeros == 1 else f"0 ({zeros} times)")
    return ", ".join(texts) or "none"


def _pole_text(pole: complex) -> str:
    """With enough digits to show its distance from the unit circle."""
    distance = abs(abs(pole) - 1)
    digits = 6 if distance < 1e-14 else max(6, 3 - math.floor(math.log10(distance)))
    real = f"{pole.real:.{digits}g}"
    return f"{real} +/- {pole.imag:.6g}j (magnitude {abs(pole):.{digits}g})" if pole.imag else real
