"""The commands' --plot, which writes to a file what a result's `plot` shows."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .._base.errors import NarmaxError
from .._base.extras import require
from .._base.files import replacing
from .._model.model import Model
from .pictures.canvas import Picture
from .pictures.traces import Traces
from .sketch import Sketch

_FORMATS = (".png", ".svg", ".pdf")


def check(path: Path | None) -> Path | None:
    """Refuse a picture that cannot be drawn, before the work that it would show."""
    if path is not None:
        if path.suffix.lower() not in _FORMATS:
            raise NarmaxError(f"cannot draw {path}", f"end its name in one of {', '.join(_FORMATS)}")
        require("matplotlib.figure", "plot", "--plot")
    return path


def draw(path: Path, picture: Picture) -> None:
    """On a figure that needs no display."""
    save(picture.on_new(require("matplotlib.figure", "plot", "--plot").Figure, dpi=120), path)


def draw_run(path: Path, model: Model, label: str, sketch: Sketch) -> None:
    """Draw each output of a simulation, with its band and the measurements if there are any."""
    draw(path, Traces(model, sketch, label))


def save(figure: Any, path: Path) -> None:
    """In the format that the name ends in."""
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower())
