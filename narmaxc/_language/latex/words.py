"""What each LaTeX command stands for."""

from __future__ import annotations

import unicodedata

from ..._model.function_names import RESERVED_FUNCTIONS
from ..source import IN, SUM
from ..tokens import NO_DOTS, NO_INFINITY, NO_LOGIC

SYMBOLS = {
    **dict.fromkeys(("cdot", "times", "ast", "cdotp"), "*"),
    **dict.fromkeys(("coloneqq", "triangleq"), "="),
    **dict.fromkeys(("{", "lbrace"), "("),
    **dict.fromkeys(("}", "rbrace", "rvert", "rfloor"), ")"),
    **dict.fromkeys(("vert", "mid"), "|"),
    **dict.fromkeys(("le", "leq", "leqslant", "leqq"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant", "geqq"), ">="),
    **dict.fromkeys(("ne", "neq"), "!="),
    "lt": "<",
    "gt": ">",
    "in": IN,
    "div": "/",
    "sim": "~",
    "lbrack": "[",
    "rbrack": "]",
    "sum": SUM,
}
# These are functions also inside \mathrm and its kin.
FUNCTIONS = {**{name: name for name in RESERVED_FUNCTIONS}, "ln": "log", "sgn": "sign"}
# Brackets that open the argument of a function.
OPENINGS = {"lvert": "abs", "lfloor": "floor"}
FRACTIONS = ("frac", "dfrac", "tfrac", "cfrac")
STYLES = (
    *("mathrm", "mathit", "mathbf", "mathsf", "mathtt", "mathcal", "mathscr", "mathop", "boldsymbol", "bm"),
    *("text", "textrm", "textit", "textbf", "textnormal", "mbox", "operatorname", "num"),
)
ACCENTS = {
    **dict.fromkeys(("hat", "widehat"), "\u0302"),
    **dict.fromkeys(("tilde", "widetilde"), "\u0303"),
    **dict.fromkeys(("bar", "overline"), "\u0304"),
}
# In \text, these stand between two statements.
CONJUNCTIONS = ("where", "with", "and")


def _greek() -> dict[str, str]:
    letters: dict[str, str] = {}
    for letter in "αβγδεζηθικλμνξπρστυφχψω":
        name = unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
        letters |= {name: letter, f"var{name}": letter, name.capitalize(): letter.upper()}
    return letters


GREEK = _greek()
HINTS = {
    **dict.fromkeys(("dots", "cdots", "ldots", "dotsb"), NO_DOTS),
    **dict.fromkeys(("land", "lor", "lnot", "wedge", "vee", "neg"), NO_LOGIC),
    **dict.fromkeys(
        ("dot", "ddot", "partial", "int"), "a model is in discrete time, as in y[k] = y[k-1] + ..."
    ),
    "infty": NO_INFINITY,
    "lceil": "write -floor(-x)",
    "_": r"put such a name in \mathrm{...}",
    "approx": "write =",
    "over": r"write \frac{a}{b}",
    "pm": "choose one sign, or leave out the uncertainty",
    "prod": "write out the product",
}
