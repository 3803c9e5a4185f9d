"""What a reader hands over is in `stages`. Here are the small types that all the rest shares."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dynplot.core.arrays import Bools, Floats

ClockKind = Literal["date", "day", "elapsed"]
Doubt = Literal["resampled", "unvouched", "two-hearts"]
"""Of all of a recording's intervals: that they were sampled by the clock; that only their size suggests
heartbeats; or that another lead shows another heart."""
MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0


@dataclass(frozen=True)
class Event:
    """A labelled moment or, with an end, a phase that is shaded on the strips.

    Parameters
    ----------
    time : float
        Seconds from the recording's first row.
    label : str
        Shown as typed.
    end : float, optional
        Where the phase ends, in seconds.
    """

    time: float
    label: str
    end: float | None = None


def shifted(event: Event, seconds: float) -> Event:
    return Event(event.time + seconds, event.label, None if event.end is None else event.end + seconds)


@dataclass(frozen=True, eq=False)
class Channel:
    values: Floats
    unit: str = ""
    header: str = ""
    position: int | None = None
    derived: bool = False
    """Whether it gives way to a measured channel of its name."""
    estimated_from: str = ""
    echoes: tuple[str, ...] = ()
    """The channels that an estimate is made of."""
    unknown: bool = False
    """Whether it stands where heartbeats were looked for, and neither its header nor the user says what it is."""


class Labels(NamedTuple):
    """The rows that the source itself marks as no normal beats."""

    flagged: Bools
    reasons: NDArray[np.str_] | None = None
    """Why, in the filters' words, if it says."""
    final: bool = False
    """Whether they are the outcome of filtering already, so that nothing more is to be rejected."""
    reviewed: bool = True
    """False for a detector's own, which call every beat normal."""

    doubts: NDArray[np.str_] | None = None
    timing_error: Floats | None = None
    """What `dynplot beats` saved of each row's evidence: the names of its doubts, and its beats' error in ms."""

    def of_rows(self, rows: slice) -> "Labels":
        return Labels._make(each[rows] if isinstance(each, np.ndarray) else each for each in self)
