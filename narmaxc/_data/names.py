"""Finding a signal's column by its name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence

from .._base.errors import NarmaxError
from .._base.text import printable

# "u (V)", "u [V]", "u / V" and "u(k)" are all the column u. "u(k-1)" and "u(2)" are not.
_UNIT = re.compile(r" ?(?:[(\[](?![ktn] ?[-+−]|\d+[)\]])[^()\[\]]*[)\]]| / .*)$")


def _plain(name: str) -> str:
    """The name with single spaces, and without quotes or invisible characters."""
    words = name.replace("\u200b", "").split()
    bare = " ".join(words).strip("'\ufeff")
    return unicodedata.normalize("NFC", bare)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", _plain(name)).casefold()


def _without_unit(name: str) -> str:
    return _UNIT.sub("", _folded(name)[:200])


def as_identifier(heading: str) -> str:
    """A heading in the letters of a name: Flow_l_min for "Flow (l/min)", but u_ for "u*", which is not u."""
    name = re.sub(r"\W+", "_", unicodedata.normalize("NFKC", _plain(heading)[:200]).rstrip(")]"))
    return f"_{name}" if name[:1].isdigit() else name


# Ever looser ways to compare: what is done to a column's heading, and what to a signal's name.
_SPELLINGS: tuple[tuple[Callable[[str], str], Callable[[str], str]], ...] = (
    (_plain, _plain),
    (_folded, _folded),
    (_without_unit, _folded),
    (as_identifier, _plain),
    # A word of the model language, such as n, becomes a name by an underscore.
    (lambda heading: f"{as_identifier(heading)}_", _plain),
)


def candidates(
    header: Sequence[str], names: Iterable[str], taken: Collection[int] = ()
) -> dict[str, list[int]]:
    """The columns that each name may mean: those spelt exactly so, else in any case, else more loosely."""
    found: dict[str, list[int]] = {}
    left, claimed = list(names), set(taken)
    for of_column, of_name in _SPELLINGS:
        if not left:
            break
        places: dict[str, list[int]] = {}
        for index, column in enumerate(header):
            if index not in claimed:
                places.setdefault(of_column(column), []).append(index)
        found |= {name: places[of_name(name)] for name in left if of_name(name) in places}
        left = [name for name in left if name not in found]
        for indices in found.values():
            claimed.update(indices)
    return found


def match(
    header: Sequence[str], names: Iterable[str], hint: str, taken: Collection[int] = ()
) -> dict[str, int]:
    """The column of each name that has one. A name with two columns, or the reverse, is an error."""
    owners: dict[int, str] = {}
    for name, (index, *others) in candidates(header, names, taken).items():
        if others:
            raise NarmaxError(f"columns {index + 1} and {others[0] + 1} are both named {shown(name)}", hint)
        if index in owners:
            raise NarmaxError(f"column {index + 1} could be {shown(owners[index])} or {shown(name)}", hint)
        owners[index] = name
    return {name: index for index, name in owners.items()}


def shown(text: str) -> str:
    """A user's text, short and safe enough for a message."""
    return printable(text if len(text) <= 40 else text[:37] + "...")


def listed(names: Sequence[str]) -> str:
    """The names as a list for a message, cut short after the first dozen."""
    more = f" and {len(names) - 12:,} more" if len(names) > 12 else ""
    return ", ".join(shown(name) or "(no name)" for name in names[:12]) + more
