"""A user's names and text, made safe for generated code."""

from __future__ import annotations

import keyword
import re
import sys
import unicodedata
from collections.abc import Iterable

from .._program.lines import DIAGONAL, LOWER, NOISE, OUTPUT, Line

_LONGEST = 48
# NAME.h would hide one of these headers, or NAME_init would clash with the C library's own function.
_TAKEN_IN_C = re.compile(
    "alloca|arduino|assert|atomic|cnd|complex|ctype|endian|errno|fcntl|features|fenv|float|inttypes|iso646|limits|locale"
    "|malloc|math|memory|mtx|newlib|pthread|sched|sem|setjmp|signal|std(align|arg|atomic|bool|def|int|io|lib)"
    "|strings?|tgmath|threads|time|uchar|unistd|wchar|wctype|aux|con|nul|prn",
    re.IGNORECASE,
)
# The place between the two characters of */, /* or //, or of the ?? that starts a trigraph.
_INSIDE_C_MARKER = re.compile(r"(?<=\*)(?=/)|(?<=/)(?=[*/])|(?<=\?)(?=\?)")


def ascii_text(text: str) -> str:
    """Printable ASCII: Greek letters are spelt out, accents dropped, and the rest given by number."""
    return "".join(map(_spelt, unicodedata.normalize("NFKD", text)))


def _spelt(character: str) -> str:
    if character.isspace():
        return " "
    if character.isascii() and character.isprintable():
        return character
    if unicodedata.combining(character):
        return ""
    words = unicodedata.name(character, "").split()
    # Unicode's names are like GREEK SMALL LETTER LAMDA, with that spelling.
    if len(words) == 4 and words[0] == "GREEK" and words[2] == "LETTER":
        letter = words[3].replace("LAMDA", "LAMBDA")
        spelt = letter.capitalize() if character.isupper() else letter.lower()
        return f"{spelt}_"
    return f"u{ord(character):04x}_"


def identifier(text: str) -> str:
    """Letters, digits and single inner underscores. It may be empty, or start with a digit."""
    return re.sub("[^A-Za-z0-9]+", "_", ascii_text(text))[:_LONGEST].strip("_")


def c_name(text: str) -> str:
    """The NAME of NAME.h and NAME_step."""
    name = identifier(text) or "model"
    if name[0].isdigit():
        return f"model_{name}"
    return f"{name}_model" if _TAKEN_IN_C.fullmatch(name) else name


def python_name(text: str) -> str:
    """A module name that can be imported, and hides nothing that it may be used with."""
    name = c_name(text)
    taken = keyword.iskeyword(name) or name in sys.stdlib_module_names or name in ("cffi", "numpy", "narmaxc")
    return f"{name}_model" if taken else name


def comment(text: str) -> str:
    """One line that cannot end a C comment or a Python docstring, or continue onto the next line."""
    text = ascii_text(text).replace("\\", "|").replace('"', "'")
    return _INSIDE_C_MARKER.sub(" ", text)


def lagged_name(line: Line, lag: int) -> str:
    """A name for the value that was pushed `lag` samples ago: y_k2 is y[k-2]."""
    if line.kind == OUTPUT and line.offset:
        return f"{identifier(line.signal)}_k{line.offset + lag}_at_k{lag}"
    return f"{identifier(line.name)}_k{lag}"


def estimate_name(line: Line, lag: int) -> str:
    """The same for a filter, whose estimates are all the latest: d_y_k2 is the entry of D for y[k-2]."""
    signal = f"{identifier(line.signal)}_k{line.offset + lag}"
    if line.kind == LOWER:
        return f"l_{signal}_{identifier(line.other)}_k{line.other_offset + lag}"
    if line.kind == DIAGONAL:
        return f"d_{signal}"
    return signal if line.kind in (OUTPUT, NOISE) else lagged_name(line, lag)


class Scope:
    """Hands out identifiers, each once. Callers add a prefix or suffix that no keyword or macro has."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = set(reserved)

    def claim(self, wanted: str) -> str:
        wanted = wanted.strip("_")
        wanted = wanted if wanted[0].isalpha() else f"x{wanted}"
        name, count = wanted, 1
        while name in self._taken:
            count += 1
            name = f"{wanted}_{count}"
        self._taken.add(name)
        return name
