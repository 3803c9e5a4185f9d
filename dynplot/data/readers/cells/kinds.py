"""What a cell holds, and numbers however they are spelled."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dynplot.core.arrays import Floats, typical
from dynplot.data.readers.cells.stamps import looks_like_stamp
from dynplot.data.signals.channels import SECONDS_PER, known_unit, tidy_unit

LONGEST_VALUE = 80  # characters
_FAR_APART = 30  # a ratio near √1000
MISSING = frozenset(
    ("", "nan", "-nan", "na", "n/a", "n.a.", "#n/a", "null", "none", "nat", "-", "--", "---", "–", ".", "?")
)
_NUMBER = re.compile(r"([-+]?(?:\d[\d.,' ]{0,40}|[.,]\d{1,40})(?<![' ])(?:[eE][-+]?\d{1,3})?) ?([^\d\s.,:+-].{0,15})?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_PLAIN = re.compile(r"[-+]?(?:\d+([.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")


class Kind(Enum):
    EMPTY = 0
    NUMBER = 1
    STAMP = 2
    TEXT = 3


def clean_text(cell: str) -> str:
    """The cell's text without terminal codes, control characters or runs of white space."""
    cell = re.sub(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b]", "", cell)
    return unicodedata.normalize("NFC", " ".join(cell.split()))


def _normal(cell: str) -> str:
    cell = cell.strip()
    if cell.isascii():
        return cell
    return unicodedata.normalize("NFKC", clean_text(cell)).replace("−", "-").replace("’", "'")


def split_number(cell: str) -> tuple[str, str] | None:
    """The digits and the unit of ``790``, ``0,79 s`` or ``1 234,5``."""
    match = _NUMBER.fullmatch(_normal(cell))
    if not match or not (_PLAIN.fullmatch(match[1]) or _GROUPED.fullmatch(match[1])):
        return None
    unit = match[2] or ""
    if unit and not (known_unit(unit) or re.fullmatch(r"%|[^\s/]+/[^\s/]+|μS|ohm", unit)):
        return None
    return match[1], unit and tidy_unit(unit)


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    if _PLAIN.fullmatch(cell):
        return Kind.NUMBER
    if cell.strip().lower() in MISSING:
        return Kind.EMPTY
    if len(cell) > LONGEST_VALUE:
        return Kind.TEXT
    return Kind.NUMBER if split_number(cell) else Kind.STAMP if looks_like_stamp(_normal(cell)) else Kind.TEXT


def is_plain_number(cell: str) -> bool:
    """Whether it is a number with no thousands marks that could be separators. No-break spaces cannot be."""
    number = split_number(re.sub("[\u00a0\u202f']", "", cell))
    return bool(number and _PLAIN.fullmatch(number[0]))


def _certain_mark(digits: str) -> str | None:
    """The decimal mark that a number shows for sure."""
    marks = re.findall("[.,]", digits)
    if not marks or _AMBIGUOUS.fullmatch(digits):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else ",."[marks[-1] == ","]


def decimal_mark(rows: Iterable[Sequence[str]], separator: str) -> str | None:
    """The mark that most of the unambiguous numbers use."""
    numbers = (split_number(cell) for row in rows for cell in row if "," in cell or "." in cell)
    marks = Counter(mark for number in numbers if number and (mark := _certain_mark(number[0])))
    return marks.most_common(1)[0][0] if marks else "." if separator == "," else None


def may_hide_thousands(values: Floats) -> bool:
    """Whether a 1.012 that a simple parser read among 790s may have meant a thousand."""
    if np.isinf(values).any():
        return True
    spread = np.fmin.reduce(values, initial=np.inf) * _FAR_APART < np.fmax.reduce(values, initial=0)
    if not spread or abs(typical(values)) >= 1000 * _FAR_APART:
        return False
    small, large = values[(values >= 1) & (values < 10)], values[values >= 100]
    return bool((small % 1).any() and large.size and not (large % 1).any())


class Numbers(NamedTuple):
    values: Floats
    unit: str
    thousands: str
    """A cell whose mark was taken for a thousands mark, if any was."""


def parse_numbers(cells: Sequence[str], forced: str | None, usual: str | None) -> Numbers:
    """The cells as numbers, or NaN. ``1,234`` goes by the rest of its column, else by the file's `usual` mark."""
    parts = {cell: number for cell in dict.fromkeys(cells) if (number := split_number(cell))}
    values, doubtful, marks = {}, {}, set()
    for cell, (digits, _) in parts.items():
        if match := _AMBIGUOUS.fullmatch(digits):
            doubtful[cell] = match[1]
        else:
            marks.add(mark := _certain_mark(digits))
            values[cell] = _value(digits, mark)
    sizes = [abs(value) for value in values.values() if value]
    thousands = ""
    for mark in dict.fromkeys(doubtful.values()):
        small = {cell: _value(parts[cell][0], mark) for cell, own in doubtful.items() if own == mark}
        if forced or mark in marks or not sizes:
            is_decimal = mark == forced if forced else mark in marks or usual in (mark, None)
        else:
            is_decimal = np.median(sizes) / np.median(np.abs(list(small.values()))) < math.sqrt(1000)
        values |= small if is_decimal else {cell: round(value * 1000) for cell, value in small.items()}
        thousands = thousands if is_decimal else min(small)
    units = Counter(unit for _, unit in parts.values() if unit)
    unit = units.most_common(1)[0][0] if units else ""
    for cell, (_, own) in parts.items():
        if own and own != unit:
            values[cell] *= SECONDS_PER.get(own, math.nan) / SECONDS_PER.get(unit, math.nan)
    return Numbers(np.array([values.get(cell, math.nan) for cell in cells], float), unit, thousands)


def _value(digits: str, mark: str | None) -> float:
    return float(re.sub("[.,' ]", lambda found: "." if found[0] == mark else "", digits))
