"""`parse` and `load`: text or a file to a Model."""

from __future__ import annotations

import os
import re

from .._base import limits
from .._base.errors import NarmaxError
from .._base.files import as_path
from .._base.text import read_text
from .._model.model import Model
from .builder import Builder
from .tokens import Source

# One on its own: a table may be ruled with a row of them.
_EQUALS = re.compile("(?<!=)[=＝]{1,2}(?!=)")
_REGRESSOR = re.compile(r"\w[(\[]\s*[ktn]\s*[-,)\]]")


def parse(text: str) -> Model:
    """Read a model from the text of a model file."""
    if not isinstance(text, str):
        raise NarmaxError(f"parse takes the model's text, not {type(text).__name__}", "load reads a file")
    return parse_named(text, "<model>", "model")


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model file. The model is named after the file's stem."""
    file = as_path(path)
    return parse_named(read_text(file), str(file), file.stem)


def parse_named(text: str, origin: str, name: str) -> Model:
    """Parse `text`, calling it `origin` in messages and the model `name`."""
    if len(text) > limits.MODEL_BYTES or len(text.encode(errors="replace")) > limits.MODEL_BYTES:
        raise NarmaxError(f"the model is longer than the limit, {limits.MODEL_BYTES:,} bytes")
    source = Source(re.sub("\r\n?|[\x85\u2028\u2029]", "\n", text.lstrip("\ufeff")), origin)
    try:
        return Builder(source).build(name)
    except NarmaxError as error:
        code = re.sub("#.*", "", source.text)
        if not _EQUALS.search(code):
            if _REGRESSOR.search(code):
                error.hint = "this looks like a printed table; convert it with: narmaxc import FILE -o MODEL"
            elif re.search(r"\.(narmax|txt)$", code.strip()):
                error.hint = "to read a file, use narmaxc.load"
            elif origin.lower().endswith((".csv", ".tsv")):
                error.hint = "this looks like data; the model comes first, as in: narmaxc simulate MODEL DATA"
        raise
