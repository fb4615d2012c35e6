"""What C90 and C99 spell differently. The templates know it as `std`.

They are otherwise written in what the two share: a block's declarations stand before its statements, no
`for` declares its counter, and an array's initialiser is constant.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from .._base.errors import warn

# A C90 compiler need not look further into a name.
_SIGNIFICANT = 31
_COMMENT_OR_NAME = re.compile(r"/\*.*?\*/|\b([A-Za-z_]\w*)", re.DOTALL)


@dataclass(frozen=True)
class Standard:
    """The edition of C that a job is printed in."""

    is_c90: bool = False
    name: str = ""  # the NAME that starts what C90 lacks, and so the files define

    @property
    def static_inline(self) -> str:
        return "static" if self.is_c90 else "static inline"

    @property
    def uint32(self) -> str:
        return self.type("uint32_t")

    @property
    def infinity(self) -> str:
        """Like `nan`, it needs math.h, and in C90 it may not be a constant."""
        return "HUGE_VAL" if self.is_c90 else "INFINITY"

    @property
    def nan(self) -> str:
        return "(HUGE_VAL - HUGE_VAL)" if self.is_c90 else "NAN"

    def type(self, c99: str) -> str:
        """A type, by its name in C99. Those of 16 bits may be wider in C90, which has none of 64."""
        in_c90 = {
            "int16_t": "short",
            "uint16_t": "unsigned short",
            "int32_t": f"{self.name}_int32",
            "uint32_t": f"{self.name}_uint32",
        }
        return in_c90.get(c99, c99) if self.is_c90 else c99

    def libm_prefix(self, suffix: str) -> str:
        """What stands before sinf and its like. C90 has only those for double, so the source wraps them."""
        return f"{self.name}_" if self.is_c90 and suffix else ""


C99 = Standard()


def warn_of_long_names(sources: Iterable[str]) -> None:
    """Tell the user of two names in these files that a C90 compiler may take for one."""
    names = {name for text in sources for name in _COMMENT_OR_NAME.findall(text)}
    by_start: dict[str, str] = {}
    for name in sorted(names):
        if (other := by_start.setdefault(name[:_SIGNIFICANT], name)) != name:
            warn(
                f"{other} and {name} agree in their first {_SIGNIFICANT} characters, and a C90 compiler need "
                "not read more; for such a one, give a shorter --name (name=), or shorten the model's names"
            )
            return
