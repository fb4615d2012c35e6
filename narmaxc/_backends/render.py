"""The Jinja2 environment for everything under templates/."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import jinja2

from .._base.files import MARK
from .._base.resources import resource_folder
from .._base.version import __version__
from .._model.functions import FUNCTIONS
from .._program.program import STEP
from .c_standard import C99
from .layout import SHORT
from .names import comment
from .statements import wrapped


def render(template: str, **context: object) -> str:
    """The text of a template, named by its path under templates/."""
    return _environment().get_template(template).render(context)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resource_folder("templates")),
        undefined=jinja2.StrictUndefined,
        autoescape=jinja2.select_autoescape(["xml.j2"]),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
        optimized=False,  # Folding constants takes longer than the one rendering that it would speed up.
    )
    environment.globals.update(
        banner=f"{MARK} {__version__}. Do not edit.", SHORT=SHORT, STEP=STEP, FUNCTIONS=FUNCTIONS, std=C99
    )
    environment.filters.update(comment=comment, wrapped=wrapped, rows=_rows)
    return environment


def _rows(literals: Sequence[str], indent: int) -> str:
    """The inside of an array's initialiser, in lines of about 100 characters."""
    widest = max(map(len, literals)) + len(", ")
    per_row = max(1, (100 - indent) // widest)
    rows = [", ".join(literals[i : i + per_row]) for i in range(0, len(literals), per_row)]
    return f",\n{' ' * indent}".join(rows)
