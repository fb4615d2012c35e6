"""Typeset equations put together: whole, or cut to what a notebook can show."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import chain, islice
from typing import TYPE_CHECKING

from .distributions import Distribution
from .latex import Typesetter, name_latex
from .polynomial import Polynomial, Signal
from .readable import readable

if TYPE_CHECKING:
    from .model import Model

# MathJax refuses a formula of over 5 KB once it meets a macro, and KaTeX one that expands 1,000 macros.
_MOST_CHARACTERS, _MOST_THIN_SPACES, _MOST_ROWS = 4500, 200, 50
_CUT = r"&\text{This is cut short; print() shows all of it.}"


def aligned(statements: Iterable[Iterable[str]]) -> str:
    """An `aligned` environment with the rows of each statement."""
    return "\\begin{aligned}\n" + " \\\\\n".join(chain.from_iterable(statements)) + "\n\\end{aligned}"


def for_notebook(statements: Iterable[Iterable[str]]) -> str:
    """If it is too long, the longest equations lose their last rows first. Then the last statements go."""
    kept = [list(islice(rows, _MOST_ROWS + 1)) for rows in islice(statements, _MOST_ROWS + 1)]
    versions = chain(
        [kept],
        ([*(_first(rows, most) for rows in kept), [_CUT]] for most in range(_MOST_ROWS, 0, -1)),
        (
            [*(_first(rows, 1) for rows in kept[:most]), [r"&\vdots"], [_CUT]]
            for most in range(len(kept) - 1, -1, -1)
        ),
    )
    shown = next(version for version in versions if _fits(version))
    return f"$$\n{aligned(shown)}\n$$"


def _first(rows: list[str], most: int) -> list[str]:
    if len(rows[0]) > _MOST_CHARACTERS // 3:  # one term, such as a function of a long sum
        return [rows[0].partition("&")[0] + r"&= \cdots"]
    return rows if len(rows) <= most else [*rows[: most - 1], rows[most - 1] + r" + \cdots"]


def _fits(statements: list[list[str]]) -> bool:
    text = aligned(statements)
    is_short = len(text) <= _MOST_CHARACTERS and text.count(r"\,") <= _MOST_THIN_SPACES
    return is_short and sum(map(len, statements)) <= _MOST_ROWS


def statements_of(model: Model) -> Iterator[Iterable[str]]:
    """The rows of each equation, noise, parameter and range."""
    taken = {*model.inputs, *model.outputs, *model.noises, *model.params}
    typesetter = Typesetter(next((name for name in "ktnij" if name not in taken), "k"))
    for name, equation in model._equations:
        yield typesetter.equation(Signal(name, 0), equation)
    for name, noise in model._noises:
        yield [rf"{typesetter.atom(Signal(name, 0))} &\sim {_distribution(typesetter, noise)}"]

    def number(value: Fraction) -> str:
        return typesetter.sum(readable(Polynomial.constant(value)))

    ranges = {name: rf"\in [{number(low)}, {number(high)}]" for name, (low, high) in model._ranges}
    for name, value in model._parameters:
        within = f" {ranges.pop(name)}" if name in ranges else ""
        yield [rf"{name_latex(name)} &= {number(value)}{within} \quad \text{{(a parameter)}}"]
    for name, within in ranges.items():
        yield [f"{typesetter.atom(Signal(name, 0))} &{within}"]


def _distribution(typesetter: Typesetter, noise: Distribution) -> str:
    """With the arguments' names, as the second of a normal one could be its std or its variance."""
    arguments = [
        ("" if noise.family == "Moments" else rf"\text{{{keyword}}} = ") + typesetter.sum(readable(value))
        for keyword, value in noise.arguments
    ]
    return rf"\text{{{noise.family}}}\left({', '.join(arguments)}\right)"
