"""Small text files as editors save them."""

from __future__ import annotations

import codecs
import unicodedata
from pathlib import Path

from . import limits
from .errors import NarmaxError

# The letters that LaTeX has commands for, which are all that pdfLaTeX takes, with their names.
GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
}
# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def unicode_encoding(start: bytes) -> str:
    """The Unicode encoding that a file's first bytes point to; UTF-8 where nothing else does."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by the zero byte in each of its ASCII characters.
    sample = start[:400]
    even_zeros, odd_zeros = sample[0::2].count(0), sample[1::2].count(0)
    many = len(sample) // 4
    if odd_zeros > many and even_zeros == 0:
        return "utf-16-le"
    if even_zeros > many and odd_zeros == 0:
        return "utf-16-be"
    return "utf-8"


def decode(content: bytes, name: str) -> str:
    """The text of a file. A line that is not Unicode is read as Windows-1252."""
    encoding = unicode_encoding(content)
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise NarmaxError(f"{name} is not valid {encoding} text (byte {error.start})") from error
        text = "".join(map(_decode_line, content.splitlines(keepends=True)))
    if "\0" in text:
        raise NarmaxError(f"{name} is not a text file")
    return text


def _decode_line(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("cp1252", errors="replace")


def read_text(path: Path) -> str:
    """The text of a model file or a printed table."""
    return decode(read_content(path), str(path))


def read_content(path: Path) -> bytes:
    """The bytes of such a file."""
    if path.suffix.lower() == ".syspy":
        raise NarmaxError(
            f"{path} is a pickle, which can run any code, so narmaxc does not open it",
            "if you trust it, load it in Python with SysIdentPy's load_model and call "
            'narmaxc.from_sysidentpy(estimator, X=X, y=y).save("model.narmax")',
        )
    try:
        with path.open("rb") as file:
            content = file.read(limits.MODEL_BYTES + 1)
    except OSError as error:
        raise NarmaxError(f"cannot read {path}: {error.strerror}") from error
    if len(content) > limits.MODEL_BYTES:
        raise NarmaxError(f"{path} is larger than the limit for a model, {limits.MODEL_BYTES:,} bytes")
    return content


def printable(text: str) -> str:
    """`text` with every character that could move a terminal's cursor or end a line replaced."""
    return "".join(map(_printable_character, text))


def _printable_character(character: str) -> str:
    if character.isprintable():
        return character
    return " " if character.isspace() else "?"


def sentence(message: str) -> str:
    """The text of a warning, as a report has it."""
    return f"{message[0].upper()}{message[1:]}."
