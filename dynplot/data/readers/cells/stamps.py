"""Dates and clock times, however they are spelled, as seconds."""

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache
from itertools import pairwise

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError
from dynplot.core.messages import Message, remark
from dynplot.data.signals import DAY, HOUR, MINUTE, ClockKind

_LATEST_ELAPSED_START_S = 600  # a later first stamp is a time of day
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]*\.?"
_CLOCK = re.compile(
    r"(?<![\d:+])(?:(\d{1,4}):)?(\d{1,3}):(\d\d?)(?:[.,:](\d{1,9}))?(?!\d) ?(?:([ap])\.?m\.?)?"
    r"(?: ?(?:z|utc|gmt|[a-z]{1,3}[sde]t)?(?:([-+])(\d\d):?(\d\d)?)?)"
)
_DATE = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?:(\d{{1,4}}|{_MONTH})(?:st|nd|rd|th)?[-/. 年]+(\d\d?|{_MONTH})(?:st|nd|rd|th)?[-/., 月]+(\d{{1,4}})[.日]?"
    r"|(\d{4})(\d\d)(\d\d))"
)
_ORDERS = {"ymd": (0, 1, 2), "dmy": (2, 1, 0), "mdy": (2, 0, 1)}
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,9})?)?")
_EPOCH = date(1970, 1, 1).toordinal()


def _split(cell: str) -> tuple[str, re.Match[str] | None] | None:
    """The text of a cell's date and the match of its clock; None if it holds anything else."""
    text = cell.lower().strip("[]' ")
    clock = _CLOCK.search(text)
    day = f"{text[: clock.start()].rstrip('t, _')} {text[clock.end() :].strip()}".strip() if clock else text
    if not (day or clock) or (day and not _date_fields(day)):
        return None
    return (day, clock) if clock or re.search(r"[-/a-z年]|\..*\.", day) else None


def looks_like_stamp(cell: str) -> bool:
    return _split(cell) is not None


@lru_cache(maxsize=4096)
def _date_fields(text: str) -> tuple[str, ...]:
    match = _DATE.fullmatch(text)
    return tuple(field for field in match.groups() if field) if match else ()


def _midnight(text: str, order: str) -> float:
    """The date's midnight in seconds since 1970; NaN if the date is impossible in that order."""
    year, month, day = (_date_fields(text)[index] for index in _ORDERS[order])
    if not (year.isdigit() and day.isdigit()) or day[2:] or len(year) not in (2, 4):
        return np.nan
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        return (date(int(year) + (0 if year[2:] else 2000), number, int(day)).toordinal() - _EPOCH) * DAY
    except ValueError:
        return np.nan


def _clock_seconds(clock: re.Match[str], with_date: bool) -> float:
    hour, minute, second, fraction, half = clock.groups()[:5]
    if hour is None and not fraction and (with_date or half):
        hour, minute, second = minute, second, "0"
    hours = int(hour or 0) % 12 + 12 * (half == "p") if half else int(hour or 0)
    return hours * 3600 + int(minute) * 60 + int(second) + float(f"0.{fraction or 0}") - _offset(clock)


def _offset(clock: re.Match[str]) -> int:
    sign, hours, minutes = clock.groups()[5:]
    return (int(hours) * 60 + int(minutes or 0)) * (60 if sign == "+" else -60) if sign else 0


def zone_of(cell: str) -> float | None:
    """A stamp's offset from UTC, as `SourceClock.zone` holds it. One in UTC says nothing of the wall's clock."""
    clock = _CLOCK.search(cell.lower())
    if clock is None or not (clock[6] or clock[0].endswith(("z", "utc", "gmt"))):
        return None
    return _offset(clock) or np.nan


def zone_changes(cells: Sequence[str], stamps: Floats) -> tuple[tuple[float, float], ...]:
    """The stamps at which the offset from UTC changes, and each new offset."""
    rows = np.flatnonzero(np.isfinite(stamps)).tolist()
    turns = (row for last, row in pairwise(rows) if cells[last][-5:] != cells[row][-5:] and cells[row][-1] not in "zZ")
    changes, current = [], zone_of(cells[rows[0]]) if rows else None
    for row in turns:
        zone = zone_of(cells[row])
        if zone is not None and np.nan_to_num(zone) != np.nan_to_num(current or 0):
            changes.append((float(stamps[row]), float(np.nan_to_num(zone))))
            current = zone
    return tuple(changes)


def parse_stamps(cells: Sequence[str], order: str | None, said: list[Message]) -> tuple[Floats, ClockKind]:
    """Seconds, NaN where a cell is no stamp; and whether they count from 1970, from midnight or from a start."""
    if cells and _ISO.fullmatch(cells[0]) and all(map(_ISO.fullmatch, cells)):
        try:
            return np.array(cells, "datetime64[us]").astype(np.int64) / 1e6, "date"
        except ValueError:
            pass
    parts = [_split(cell.strip()) if cell.isascii() else _split(" ".join(cell.split())) for cell in cells]
    days = [part[0] if part else "" for part in parts]
    seconds = np.array([np.nan if not p else _clock_seconds(p[1], bool(p[0])) if p[1] else 0.0 for p in parts])
    if any(days):
        return _with_dates(days, seconds, order, said), "date"
    known = np.flatnonzero(np.isfinite(seconds))
    if not known.size:
        return seconds, "elapsed"
    two_fields = [part[1] for part in parts if part and part[1] and not part[1][1] and not part[1][5]]
    period = DAY
    if len(two_fields) == len(known):
        if _are_hours_and_minutes(seconds[known], two_fields):
            seconds *= 60
            text = "times such as 10:30 are read as hours and minutes; write 0:10:30 for minutes and seconds"
            said.append(remark("clock", text))
        else:
            period = HOUR  # a spreadsheet's mm:ss.0 hides the hour
    seconds[known] += period * np.cumsum(np.diff(seconds[known], prepend=seconds[known[0]]) < -period / 2)
    return seconds, "day" if period == DAY and seconds[known[0]] > _LATEST_ELAPSED_START_S else "elapsed"


def _are_hours_and_minutes(seconds: Floats, clocks: list[re.Match[str]]) -> bool:
    return not any(clock[4] for clock in clocks) and seconds[0] >= MINUTE and seconds.max() < 24 * MINUTE


def _with_dates(days: list[str], seconds: Floats, order: str | None, said: list[Message]) -> Floats:
    """Of the orders of day, month and year, take the one in which the stamps are possible and run most evenly."""
    readings = {}
    for candidate in [order] if order else _ORDERS:
        midnights = {text: _midnight(text, candidate) if text else np.nan for text in set(days)}
        readings[candidate] = seconds + np.array([midnights[text] for text in days])
    example = next(text for text in days if text)

    def disorder(candidate: str) -> tuple[int, float, bool]:
        known = readings[candidate][np.isfinite(readings[candidate])]
        unusual = candidate == "ymd" and not _date_fields(example)[0][3:]
        return -len(known), float(np.abs(np.diff(known)).sum()), unusual

    best, *others = sorted(readings, key=disorder)
    if order and np.isnan(readings[best]).all() and len(days) > 1:
        raise InputError(
            f"the date {example!r} is impossible in the order {order}. Drop --date-order, or give another",
            options=("date_order",),
        )
    if any(disorder(other)[0] == disorder(best)[0] < 0 for other in others):
        words = f"dates such as {example} are read in the order {best} (--date-order changes that)"
        said.append(remark("date-order", words, "date_order"))
    return readings[best]
