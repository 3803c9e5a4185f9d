"""The clock on the wall: times of day for a file's own times, and back, across changes of daylight saving."""

import dataclasses
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from dynplot.core.arrays import Floats, typical
from dynplot.core.errors import InputError
from dynplot.core.options.extents import Extent
from dynplot.data.signals import DAY, HOUR
from dynplot.data.signals.stages import Beats

_MONTHS_OF_CHANGE = (3, 4, 9, 10, 11)


@dataclass(frozen=True)
class WallClock:
    zero: float
    """The moment at which the file starts, in seconds from 1970 or, with no date, from midnight."""
    has_date: bool
    in_utc: bool
    """Whether `zero` is in UTC. Else it is what the wall's clock showed."""
    changes: tuple[tuple[float, float], ...] = ((0.0, 0.0),)
    """From each time of the file on, what to add to be on the wall's clock."""
    zone_unknown: bool = False

    @classmethod
    def of(cls, beats: Beats, file_start: float) -> "WallClock | None":
        kind, began = beats.clock.best
        if kind not in ("date", "day") or beats.time is None:
            return None
        first, zone = began + file_start, beats.clock.zone
        unknown = zone is not None and bool(np.isnan(zone))
        changes = [(0.0, 0.0 if unknown else zone or 0.0), *((at - first, shift) for at, shift in beats.clock.changes)]
        return cls(first, kind == "date", zone is not None, tuple(changes), unknown and len(changes) == 1)

    def in_place(self, name: str, duration: float) -> "WallClock":
        """A copy with the offsets from UTC that a named place had during the recording."""
        from zoneinfo import ZoneInfo

        if not self.has_date:
            raise InputError(
                "--timezone needs a date, and the recording has only times of day. Drop it", options=("timezone",)
            )
        place, start = ZoneInfo(name), self.zero
        if not self.in_utc:
            start = (datetime(1970, 1, 1, tzinfo=place) + timedelta(seconds=start)).timestamp()
        moments = [start, *np.arange(np.ceil(start / 1800) * 1800, start + duration, 1800).tolist()]
        offsets = [datetime.fromtimestamp(moment, place).utcoffset() for moment in moments]
        changes = [
            (moment - start, offset.total_seconds())
            for index, (moment, offset) in enumerate(zip(moments, offsets))
            if offset is not None and (not index or offset != offsets[index - 1])
        ]
        return dataclasses.replace(self, zero=start, in_utc=True, changes=tuple(changes), zone_unknown=False)

    def shows(self, elapsed: float) -> float:
        offset = next((offset for start, offset in reversed(self.changes) if start <= elapsed), self.changes[0][1])
        return self.zero + elapsed + offset

    def elapsed(self, position: Extent, first: float, last: float) -> float:
        """The time at which the clock first shows a position, from `first` to `last`; else the nearest outside."""
        daily = position.clock == "day" or not self.has_date
        starts = [-np.inf, *(start for start, _ in self.changes[1:]), np.inf]
        spans = [(offset, start, stop) for (_, offset), start, stop in zip(self.changes, starts, starts[1:])]
        if position.zone is not None and self.in_utc:
            spans = [(position.zone, -np.inf, np.inf)]
        candidates = []
        for offset, start, stop in spans:
            moment = position.amount - offset - self.zero
            moment -= DAY * np.floor((moment - first) / DAY) if daily else 0
            for each in (moment - DAY, moment, moment + DAY) if daily else (moment,):
                nearest = min(max(each, start), stop)  # an hour that daylight saving skips is its edge
                if abs(nearest - each) <= HOUR:
                    candidates.append((max(first - nearest, nearest - last, 0), nearest != each, float(nearest)))
        return min(candidates)[2]


def without_daylight_saving(stamps: Floats) -> tuple[Floats, list[tuple[float, float]]]:
    """Local stamps as evenly running time; and its changes: jumps of an hour, on the hour, in spring or autumn."""
    steps = np.diff(stamps)
    rows = np.flatnonzero(np.abs(steps) > 0.7 * HOUR)
    usual, changes, total = typical(steps), list[tuple[float, float]](), 0.0
    if not rows.size or not usual < 0.26 * HOUR:
        return stamps, changes
    even, slack = stamps.copy(), max(5, usual / 2)
    for row in rows.tolist():
        jump, hour = float(np.copysign(HOUR, steps[row])), np.ceil(stamps[row] / HOUR) * HOUR
        month = int(np.datetime64(int(hour), "s").astype("datetime64[M]").astype(int)) % 12 + 1
        on_the_hour = hour - stamps[row] < usual + slack and hour % DAY <= 4 * HOUR
        if abs(steps[row] - jump - usual) < slack and on_the_hour and month in _MONTHS_OF_CHANGE:
            changes.append((float(hour) - total, total + jump))
            even[row + 1 :] -= jump
            total += jump
    return even, changes
