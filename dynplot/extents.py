"""Lengths and positions that are either a number of rows or a time, and how numbers are spelled."""

import math
import operator
import re
from datetime import timedelta
from typing import Any, NamedTuple

from dynplot.errors import InputError

ExtentLike = int | float | str | timedelta

_SECONDS = {"ms": 1e-3, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600, "hr": 3600, "d": 86400}
_PART = re.compile(r"(\d+(?:\.\d*)?|\.\d+)\s*(ms|sec|s|min|m|hr|h|d)\s*")
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):([0-5]?\d(?:\.\d*)?)")
THIN_SPACE = "\u202f"
DASH = "–"


class Extent(NamedTuple):
    amount: float
    is_time: bool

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
        return Extent(seconds, True)
    rows = _number(value)
    if not rows.is_integer() or not least <= rows < 1e15:
        raise InputError(
            f"{option} takes a whole number of rows, {least} or more, "
            f"or a time such as 90s, 5min or 1:30:00, not {value!r}"
        )
    return Extent(rows, False)


def parse_seconds(value: ExtentLike, option: str, *, zero: bool = False) -> float:
    """A time, where a bare number is seconds."""
    seconds = _time(value)
    if seconds is None:
        seconds = _number(value)
    if not math.isfinite(seconds) or seconds < 0 or (seconds == 0 and not zero):
        raise InputError(f"{option} takes a time such as 30s, 2min or 1:30, not {value!r}")
    return seconds


def whole_number(value: Any, option: str, least: int, most: int | None = None) -> int:
    try:
        number = int(value) if isinstance(value, str) else operator.index(value)
    except (TypeError, ValueError):
        number = None
    if number is None or number < least or (most is not None and number > most):
        allowed = f"{least} or more" if most is None else f"from {least} to {most}"
        raise InputError(f"{option} takes a whole number, {allowed}, not {value!r}")
    return number


def positive_number(value: Any, option: str) -> float:
    number = _number(value)
    if not 0 < number < math.inf:
        raise InputError(f"{option} takes a number above 0, not {value!r}")
    return number


def comma_list(value: Any) -> list[Any]:
    """The items of ``"a,b"``, of a collection, or the one item given."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return list(value) if hasattr(value, "__iter__") else [value]


def parse_lags(value: Any) -> list[int]:
    """Lags from ``3``, ``"1-20"``, ``"1,5,10"`` or a collection."""
    lags: list[int] = []
    for item in comma_list(value):
        ends = re.fullmatch(r"(\d+)\s*[-–]\s*(\d+)", item) if isinstance(item, str) else None
        first, last = (whole_number(end, "--lag", 1, 10_000) for end in (ends.groups() if ends else (item, item)))
        if last < first:
            raise InputError(f"--lag {item} runs backwards: write {last}-{first}")
        lags.extend(range(first, last + 1))
    if not lags:
        raise InputError("--lag names no lag: give one such as 1, or a range such as 1-20")
    return list(dict.fromkeys(lags))


def _number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        return math.nan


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
