"""Where a picture goes: on a new figure, or on a user's axes."""

from __future__ import annotations

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.errors import NarmaxError
from ..._base.extras import require


class Picture(ABC):
    """All that is needed to draw one result."""

    title: str

    @abstractmethod
    def fill(self, figure: Any) -> None:
        """Give an empty figure its size and its panels."""

    @abstractmethod
    def on_axes(self, given: list[Any]) -> None:
        """Draw the main panel of each of the first outputs."""

    def on_new(self, new_figure: Callable[..., Any], **options: object) -> Any:
        figure = new_figure(layout="constrained", **options)
        figure.suptitle(self.title, parse_math=False)
        self.fill(figure)
        return figure


class Plotted:
    """A result with a picture."""

    if TYPE_CHECKING:

        @property
        def _picture(self) -> Picture: ...

    def plot(self, ax: Any = None) -> Any:
        """Draw the result. A notebook shows the picture, as does `pyplot.show()`.

        Args:
            ax: Matplotlib axes on which to draw the main panel alone, or a list of them for the first
                outputs. The default is a new figure with all panels.

        Returns:
            The Matplotlib figure.

        Raises:
            NarmaxError: Matplotlib is not installed.
        """
        if ax is None:
            figure = self._picture.on_new(require("matplotlib.pyplot", "plot", "plot()").figure)
        else:
            given = _given_axes(ax)
            self._picture.on_axes(given)
            figure = given[0].figure.figure  # the first may be a subfigure
        _show_once(figure)
        return figure


def legend_of(panels: Iterable[Any]) -> tuple[list[Any], list[str]]:
    """The marks and the labels of these axes, each label once."""
    marks = {
        label: mark for axes in panels for mark, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    return list(marks.values()), list(marks)


def add_legend(figure: Any, columns: int) -> None:
    """One for all of its axes so far, below them."""
    style = {"loc": "outside lower center", "ncols": columns, "fontsize": 9, "frameon": False}
    figure.legend(*legend_of(figure.axes), **style)


def _given_axes(ax: Any) -> list[Any]:
    kind, given = require("matplotlib.axes", "plot", "plot()").Axes, np.ravel(np.asarray(ax, object))
    if not len(given) or not all(isinstance(axes, kind) for axes in given):
        raise NarmaxError(f"ax must be Matplotlib axes, or a list of them, not {ax!r:.40}")
    return list(given)


def _show_once(figure: Any) -> None:
    """A notebook shows a cell's last value, and then every open figure. So a figure closes when it is shown.

    To close it at once would hide one that is not the last value, as in a loop.
    """
    pyplot = sys.modules.get("matplotlib.pyplot")
    if pyplot and figure.canvas.manager and "inline" in pyplot.get_backend():
        figure._repr_mimebundle_ = partial(_close, figure)


def _close(figure: Any, **_: object) -> None:
    """IPython asks for this among a value's forms. It gets none, and so goes on to the usual image."""
    require("matplotlib.pyplot", "plot", "plot()").close(figure)
