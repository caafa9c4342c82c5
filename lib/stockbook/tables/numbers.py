"""Numbers with either decimal mark, and any thousands separator."""

import math
import re
from collections.abc import Iterable

from stockbook.errors import InputError, Problem
from stockbook.tables.grid import Exact
from stockbook.tables.options import how_to_say

SPACING = str.maketrans(dict.fromkeys("\u00a0\u202f\u2009'’", " ") | {"\u2212": "-"})
SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ]\d{{3}})+)(?:[{sign}]\d*)?|[{sign}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, sign, other in (("point", ".", ","), ("comma", ",", "."))
}
LARGEST = 1e15


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that can read it."""
    if isinstance(cell, Exact) or (cell.isascii() and cell.isdigit()):
        return dict.fromkeys(SPELLINGS, float(cell))
    text = cell.translate(SPACING)
    found = {}
    if SPELLINGS["point"].fullmatch(text):
        found["point"] = float(text.replace(" ", "").replace(",", ""))
    if SPELLINGS["comma"].fullmatch(text):
        found["comma"] = float(text.replace(" ", "").replace(".", "").replace(",", "."))
    return found


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    return {mark for found in map(readings, set(cells)) if len(found) == 1 for mark in found}


def marks_shown_by_counts(cells: Iterable[str]) -> set[str]:
    """The same for whole numbers, where 1.234 can only be in thousands."""
    whole = ([mark for mark, value in readings(cell).items() if value.is_integer()] for cell in set(cells))
    return {marks[0] for marks in whole if len(marks) == 1}


def parse_number(cell: str, marks: set[str], *, whole: bool, comma_separated: bool) -> float:
    """`marks` are the decimal marks in evidence, which settle a cell such as 1,234."""
    found = readings(cell)
    if not found or not all(math.isfinite(value) and abs(value) < LARGEST for value in found.values()):
        raise InputError(Problem(f"'{cell[:60]}' is not a number", "Write the number alone, in digits."))
    values = set(found.values())
    if len(values) > 1 and len(marks) == 1:
        values = {found[mark] for mark in marks}
    elif len(values) > 1 and comma_separated and not marks and ("." in cell or whole):
        values = {found["point"]}
    elif len(values) > 1 and whole:
        values = {value for value in values if value.is_integer()}
    if len(values) > 1:
        cause = f"'{cell}' may mean {min(values):g} or {max(values):g}"
        raise InputError(Problem(cause, f"Say which with {how_to_say('decimal_mark', 'comma')}, or `point`."))
    value = values.pop()
    if whole and not value.is_integer():
        raise InputError(Problem(f"'{cell}' is not a whole number", "Correct the value."))
    return value
