"""`parse` and `load`: text or a file to a Model."""

from __future__ import annotations

import hashlib
import os
import re
from dataclasses import replace

from .._base import limits
from .._base.errors import NarmaxError, warn
from .._base.files import as_path
from .._base.text import decode, read_content
from .._model.model import Model, SourceFile
from .builder import Builder
from .source import Source

# An equals sign, but not the long row of them that may rule a table.
_EQUALS = re.compile("(?<!=)[=＝≈]{1,2}(?!=)")
_REGRESSOR = re.compile(r"\w[(\[]\s*[ktn]\s*[-,)\]]")
_TRANSFER_FUNCTION = re.compile(r"^\W*\w+\([zq](?:\^\S{1,4})?\) *=.*(?<![A-Za-z])(?<![A-Za-z][(\[])[zq]\b")
_FILE_NAME = re.compile(r"\.(narmax|txt)$")
_LINE_END = re.compile("\r\n?|[\x85\u2028\u2029]")


def parse(text: str) -> Model:
    """Read a model from text.

    Args:
        text: What a model file would hold, such as `"y[k] = 0.9*y[k-1] + u[k] + e[k]; e ~ Normal(0, 1)"`.

    Returns:
        The model.

    Raises:
        NarmaxError: The text is no valid model. The message gives the line and column.
    """
    if not isinstance(text, str):
        raise NarmaxError(f"parse takes the model's text, not {type(text).__name__}", "load reads a file")
    return parse_named(text, "<model>", "model")


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model file.

    Args:
        path: The file. The model is named after its stem.

    Returns:
        The model.

    Raises:
        NarmaxError: The file cannot be read, or is no valid model. The message gives the line and column.
    """
    file = as_path(path)
    content = read_content(file)
    model = parse_named(decode(content, str(file)), str(file), file.stem)
    return replace(model, _loaded=SourceFile(file.name, hashlib.sha256(content).hexdigest(), model))


def parse_named(text: str, origin: str, name: str, *, quiet: bool = False) -> Model:
    """Parse `text`, calling it `origin` in messages and the model `name`. `quiet` drops the warnings."""
    if len(text) > limits.MODEL_BYTES or len(text.encode(errors="replace")) > limits.MODEL_BYTES:
        raise NarmaxError(f"the model is longer than the limit, {limits.MODEL_BYTES:,} bytes")
    source = Source(_LINE_END.sub("\n", text.lstrip("\ufeff")), origin)
    try:
        model = Builder(source).build(name)
    except NarmaxError as error:
        error.hint = _hint_if_no_model(source) or error.hint
        raise
    if not quiet:
        for message in source.warnings:
            warn(message)
    return model


def reads_without_warning(text: str) -> bool:
    """Whether the text of a model leaves no doubt."""
    source = Source(text, "<model>")
    Builder(source).build("model")
    return not source.warnings


def _hint_if_no_model(source: Source) -> str:
    """A hint for text that has no equation and looks like something else."""
    code = re.sub("#.*", "", source.text)
    if _TRANSFER_FUNCTION.match(code[:1000]):
        return "this looks like a transfer function; convert it with: narmaxc import FILE -o MODEL"
    if _EQUALS.search(code):
        return ""
    if _REGRESSOR.search(code):
        return "this looks like a printed table; convert it with: narmaxc import FILE -o MODEL"
    if _FILE_NAME.search(code.strip()):
        return "to read a file, use narmaxc.load"
    if source.name.lower().endswith((".csv", ".tsv")):
        return "this looks like data; the model comes first, as in: narmaxc simulate MODEL DATA"
    return ""
