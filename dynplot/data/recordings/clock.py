"""The one clock. Stored times are seconds from the file's start; a Clock only says how they are typed and shown."""

import re
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError, warn
from dynplot.core.options.extents import Extent
from dynplot.data.signals import Event
from dynplot.data.signals.wall_clock import WallClock

Times = TypeVar("Times", float, Floats)


@dataclass(frozen=True)
class Clock:
    zero: float
    """The file's time from which --origin counts: that of its first row, or 0."""
    offset: float = 0.0
    """The time that `zero` is shown as. In a group, it lines the recording up with the others."""
    wall: WallClock | None = None
    shows_wall: bool = False
    """Whether frames and tables give times of day."""
    first_sample: float | None = None
    """The file's start by a sampled record's own count of seconds, which need not be 0. None for other files."""

    def shown(self, time: Times) -> Times:
        """A stored time as the user sees it: in tables, on axes and in Python."""
        rounded = np.round(time - self.zero + self.offset, 6)
        return rounded if isinstance(time, np.ndarray) else float(rounded)

    def stored(self, shown: Times) -> Times:
        return shown - self.offset + self.zero

    def parse(self, position: Extent, option: str, first: float, last: float) -> float:
        """The stored time that a user means. A time of day is its first occurrence from `first` to `last`."""
        if position.clock is None:
            return self.stored(position.amount)
        if position.clock == "file":
            return position.amount
        if position.clock in ("day", "date"):
            return self.need_wall(f"{option} {position}").elapsed(position, first, last)
        if self.first_sample is None:  # a list of beats has no start but its first row
            return self.zero + position.amount
        return position.amount - (self.first_sample if position.clock == "onset" else 0)

    def time_of_day(self, shown: float) -> float:
        """What the clock on the wall read at a shown time, in seconds."""
        assert self.wall is not None
        return self.wall.shows(self.stored(shown))

    def need_wall(self, what: str) -> WallClock:
        if self.wall is None:
            raise InputError(f"{what} needs times of day, and the recording has none. Use elapsed times, such as 10min")
        if self.wall.zone_unknown and not re.search(r"[+-]\d\d:\d\d$|Z$", what):
            warn(
                "the recording counts in UTC, so times of day are in UTC too. "
                "Give its place, as in --timezone Europe/Rome"
            )
        return self.wall

    def shown_event(self, event: Event) -> Event:
        return Event(self.shown(event.time), event.label, None if event.end is None else self.shown(event.end))
