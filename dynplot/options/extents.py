"""Lengths and positions that are either a number of rows or a time, and how numbers are spelled."""

import math
import re
from datetime import timedelta
from typing import NamedTuple

from dynplot.errors import InputError
from dynplot.options.values import as_number

ExtentLike = int | float | str | timedelta

_SECONDS = {"ms": 1e-3, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "hr": 3600, "d": 86400}
_PART = re.compile(r"(\d+(?:\.\d*)?|\.\d+)\s*(ms|sec|s|min|m|hr|h|d)\s*")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):([0-5]?\d(?:\.\d*)?)")
THIN_SPACE = "\u202f"
DASH = "–"


class Extent(NamedTuple):
    amount: float
    is_time: bool
    spelling: "ExtentLike | None" = None
    """As the user gave it."""

    @property
    def rows(self) -> int:
        return int(self.amount)

    def __str__(self) -> str:
        return spell_duration(self.amount) if self.is_time else str(self.rows)


def parse_extent(value: ExtentLike, option: str, *, least: int = 1) -> Extent:
    """A bare number counts rows; ``90s``, ``5min``, ``1.5h`` and ``1:30:00`` are times."""
    seconds = _time(value)
    if seconds is not None:
        if seconds < 0 or (seconds == 0 and least > 0):
            raise InputError(f"{option} must be longer than 0, not {value!r}")
        return Extent(seconds, True, value)
    rows = as_number(value)
    if not rows.is_integer() or not least <= rows < 1e15:
        raise InputError(
            f"{option} takes a whole number of rows, {least} or more, "
            f"or a time such as 90s, 5min or 1:30:00, not {value!r}"
        )
    return Extent(rows, False, value)


def parse_duration(value: ExtentLike, option: str) -> Extent:
    return Extent(parse_seconds(value, option), True, value)


def as_given(extent: Extent | None) -> ExtentLike | None:
    """For the public classes, whose attributes hold what the user wrote."""
    return None if extent is None else extent.spelling


def parse_seconds(value: ExtentLike, option: str, *, zero: bool = False) -> float:
    """A time, where a bare number is seconds."""
    seconds = _time(value)
    if seconds is None:
        seconds = as_number(value)
    if not math.isfinite(seconds) or seconds < 0 or (seconds == 0 and not zero):
        raise InputError(f"{option} takes a time such as 30s, 2min or 1:30, not {value!r}")
    return seconds


def _time(value: ExtentLike) -> float | None:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if not isinstance(value, str):
        return None
    text = value.strip().lower()
    if clock := _CLOCK.fullmatch(text):
        return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3])
    if text and not _PART.sub("", text):
        return sum(float(amount) * _SECONDS[unit] for amount, unit in _PART.findall(text))
    return None


def spell_duration(seconds: float) -> str:
    for size, unit, above in ((86400, "days", 3), (3600, "h", 2), (60, "min", 2)):
        if seconds >= above * size or (unit != "days" and seconds >= size and seconds % size == 0):
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"


def spell_clock(seconds: float, *, hours: bool = True) -> str:
    minutes, second = divmod(int(seconds + 1e-6), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}" if hours else f"{minutes}:{second:02}"


def spell_count(count: float) -> str:
    return f"{int(count):,}".replace(",", THIN_SPACE) if count >= 10_000 else str(int(count))
