"""What is to be shown, in no notation yet: equations, notes, and the names made up for them."""

from __future__ import annotations

from itertools import chain, count

from .._model.model import Model
from .._model.polynomial import Atom, Parameter, Polynomial
from .._model.printing import number_text
from .._model.readable import rounded
from .._program.lines import Line

# Words, with symbols among them.
Note = tuple[str | Atom, ...]


class Sheet:
    """Equations in paragraphs, each under its notes."""

    def __init__(self, model: Model) -> None:
        self.paragraphs: list[tuple[list[Note], list[tuple[Atom, Polynomial]]]] = []
        # The made-up names that LaTeX has a notation for.
        self.lines: dict[str, Line] = {}
        self.numbered: dict[str, tuple[str, int, str]] = {}  # the stem, the number and the owner
        self._model = model
        self._taken = {*model.inputs, *model.outputs, *model.noises, *model.params}
        self.time = self.fresh("k", "t", "n")

    def fresh(self, *wishes: str) -> str:
        """The first wish that nothing is called yet, or else a variation of the first."""
        variations = (f"{wishes[0]}_{i}" for i in count(2))
        name = next(name for name in chain(wishes, variations) if name not in self._taken)
        self._taken.add(name)
        return name

    def numbered_name(self, stem: str, number: int, owner: str = "") -> str:
        """A new name such as He2, or P2_e if it has an owner."""
        wish = f"{stem}{number}" + (f"_{owner}" if owner else "")
        name = self.fresh(wish)
        if name == wish:
            self.numbered[name] = stem, number, owner
        return name

    def parameter_notes(self) -> list[Note]:
        return [
            (Parameter(name), f" is a run-time parameter, {number_text(rounded(value))} by default.")
            for name, value in self._model._parameters
        ]
