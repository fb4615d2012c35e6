"""A printed table or equation as ImportedTerms: which of its signals are outputs, inputs and noises."""

from __future__ import annotations

import re
import sys
from decimal import Decimal
from pathlib import PurePath

from .._base import limits
from .._base.errors import NarmaxError, warn
from .._base.text import printable
from .._data.cells import Numbers, decimal_mark
from .._data.names import listed, shown
from .._model.polynomial import Signal
from .._model.printing import natural_order
from .equations import equation_rows, is_equation
from .fastcan import NUMBERING
from .regressors import LineError, Row, powers_of, tidy
from .rounding import warn_of_rounding
from .tables import table_rows
from .terms import RESERVED, ImportedTerms, Term, is_plain_name, numbered, term_text

_OUTPUT = re.compile("[yY][0-9]*")
_INPUT = re.compile("[uUxX][0-9]*")
_NOISE = re.compile("(?:e|xi|ξ|eps|ε)[0-9]*")
_HUGE_EXPONENT = re.compile("[eE][-+]?0*[1-9][0-9]{3}")


def read_printed(text: str, name: str) -> ImportedTerms:
    """Read the text of the file `name`."""
    original = re.split("\r\r\n|\r\n|[\r\n\x85\u2028\u2029]", text.rstrip("\x1a"))
    try:
        if len(original) > limits.TERMS:
            raise NarmaxError(f"there are more lines than the limit, {limits.TERMS:,}")
        lines = [tidy(line) for line in original]
        equation = any(map(is_equation, lines))
        rows = equation_rows(lines) if equation else table_rows(lines)
        if len(rows) > limits.TERMS:
            raise NarmaxError(f"the model has more terms than the limit, {limits.TERMS:,}")
        imported = _imported_terms(rows, PurePath(name).name)
    except NarmaxError as error:
        if not isinstance(error, LineError):
            raise NarmaxError(error.message, error.hint, printable(name)) from None
        excerpt = "  " + printable(original[error.line - 1].strip()[:120])
        raise NarmaxError(error.message, error.hint, f"{printable(name)}:{error.line}", excerpt) from None
    tool = "equation" if equation else _tool_of_table(rows)
    warn_of_rounding(printable(name), imported.terms, tool)
    return imported


def _tool_of_table(rows: list[Row]) -> str:
    """What printed the table, judged by how it spells its terms."""
    if any("@" in row.term for row in rows):
        return "fastcan"
    if any("x1(k" in row.term for row in rows):
        return "results"
    return "other"


def _imported_terms(rows: list[Row], origin: str) -> ImportedTerms:
    factors = [powers_of(row) for row in rows]
    first_use: dict[str, Row] = {}
    for row, powers in zip(rows, factors, strict=True):
        for signal in powers:
            first_use.setdefault(signal.name, row)
    if len(first_use) + len({row.output for row in rows}) > limits.SIGNALS:
        raise NarmaxError(f"the model has more names than the limit, {limits.SIGNALS:,}")
    outputs, renamed = _outputs(rows, first_use)
    names = {renamed.get(name, name) for name in first_use} - set(outputs)
    noises = _noises(natural_order(filter(_NOISE.fullmatch, names)), len(outputs))
    inputs = _inputs(names - set(noises))
    if reserved := RESERVED.intersection(inputs + outputs):
        raise NarmaxError(f"a signal cannot be named {listed(sorted(reserved))}", "rename it")
    is_output_assumed = not rows[0].output and outputs[0] not in first_use
    if is_output_assumed and not all(map(_INPUT.fullmatch, inputs)):
        warn(f"no term holds the output y, so every signal is taken as an input: {listed(inputs)}")

    numbers = Numbers(decimal_mark(row.coefficient for row in rows), comma_is_usual=True)
    terms = []
    seen: dict[object, int] = {}  # the line of each term
    for row, printed in zip(rows, factors, strict=True):
        output = renamed.get(row.output, row.output) or outputs[0]
        powers = {Signal(renamed.get(name, name), lag): power for (name, lag), power in printed.items()}
        term = Term(output, _coefficient(row, numbers), powers)
        key = (output, frozenset(powers.items()))
        if key in seen:
            message = f"{shown(term_text(powers)) or 'the constant'} is also on line {seen[key]}"
            raise LineError(row.line, message, "keep one model in a file, with each term once")
        seen[key] = row.line
        if not _is_fresh_noise(term, row, outputs, noises):
            terms.append(term)
    notes = (NUMBERING,) if any(name.startswith("X@") for name in first_use) else ()
    return ImportedTerms(origin, inputs, outputs, noises, tuple(terms), notes)


def _outputs(rows: list[Row], first_use: dict[str, Row]) -> tuple[tuple[str, ...], dict[str, str]]:
    """The outputs, and our names for what fastcan numbers."""
    stated = {row.output: row for row in rows}
    if any("@" in name for name in first_use) or all(output.isdecimal() for output in stated):
        return _numbered_outputs(stated, first_use)
    if rows[0].output:
        for output, row in stated.items():
            if not is_plain_name(output):
                raise LineError(row.line, f"'{shown(output)}' is not an output's name")
        return tuple(stated), {}
    found = natural_order(filter(_OUTPUT.fullmatch, first_use))
    if len(found) > 1:
        hint = "add a column headed Output that names it in each row"
        raise LineError(
            first_use[found[1]].line, f"the table does not say which of {listed(found)} it is for", hint
        )
    return (found[0] if found else "y",), {}


def _numbered_outputs(
    stated: dict[str, Row], first_use: dict[str, Row]
) -> tuple[tuple[str, ...], dict[str, str]]:
    """`_outputs` for a table of fastcan's, whose outputs are 0, 1, ... and whose signals X@0 or y_hat@0."""
    outputs = numbered("y", len(stated))
    renamed = {str(index): output for index, output in enumerate(outputs)}
    for output, row in stated.items():
        # A table of one output needs no yid column.
        is_only_output = output == "" and len(stated) == 1
        if output not in renamed and not is_only_output:
            raise LineError(row.line, f"'{shown(output)}' is not an output's number", "yid counts from 0")

    indexed = [name for name in first_use if "@" in name]
    for name in indexed:
        stem, _, index = name.partition("@")
        if stem == "X":
            renamed[name] = f"x{int(index) + 1}"
        elif stem == "y_hat" and index in renamed:
            renamed[name] = renamed[index]
        else:
            message = f"{stem}[k,{index}] is neither an input nor an output that the table has terms for"
            raise LineError(first_use[name].line, message, "copy all of the table, with its yid column")
    plain = [name for name in first_use if "@" not in name]
    if indexed and plain:
        name = plain[0]
        raise LineError(first_use[name].line, f"{name} has no column index, as the other signals do")
    return outputs, renamed


def _noises(found: list[str], outputs: int) -> tuple[str, ...]:
    """The noise of each output, given the names of noises that the terms hold."""
    if outputs == 1 and len(found) == 1:
        return (found[0],)
    usual = numbered("e", outputs)
    if not set(found) <= set(usual):
        raise NarmaxError(
            f"it is not clear which output each of the noises {listed(found)} belongs to",
            f"name them {listed(usual)}, or write a model file",
        )
    return usual


def _inputs(names: set[str]) -> tuple[str, ...]:
    """x3 is the third column of the estimator's X, so x1 and x2 are inputs even if no term holds them."""
    if names and all(re.fullmatch("x[1-9][0-9]{0,2}", name) for name in names):
        count = max(int(name[1:]) for name in names)
        return tuple(f"x{index + 1}" for index in range(count))
    return tuple(natural_order(names))


def _coefficient(row: Row, numbers: Numbers) -> str:
    try:
        text = numbers.text(row.coefficient).removeprefix("+")
        if len(text) > 400 or _HUGE_EXPONENT.search(text):
            raise NarmaxError("has more digits than a float can use")
        if Decimal(text) and abs(float(text)) < sys.float_info.min:
            raise NarmaxError("is too small for a float")
    except NarmaxError as error:
        term = "the constant" if not powers_of(row) else shown(row.term.replace("@", ","))
        raise LineError(row.line, f"the coefficient of {term}, in row {row.line}, {error.message}") from None
    return text


def _is_fresh_noise(term: Term, row: Row, outputs: tuple[str, ...], noises: tuple[str, ...]) -> bool:
    """Whether the term is the e[k] that will be added anyway.

    Any other term that holds an output or a noise at lag 0 is refused.
    """
    own_noise = Signal(noises[outputs.index(term.output)], 0)
    if term.powers == {own_noise: 1} and float(term.coefficient) == 1:
        return True
    for name, lag in term.powers:
        if lag == 0 and name in outputs:
            raise LineError(
                row.line, f"{name}(k) is on the right", "outputs on the right need a lag of 1 or more"
            )
        if lag == 0 and name in noises:
            raise LineError(row.line, f"{name}(k) can only be added on its own", "write this as a model file")
    return False
