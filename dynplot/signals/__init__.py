"""What a reader hands over: rows by channels with their times, not yet filtered."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from dynplot.signals.waves import Wave

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Clock = Literal["date", "day", "elapsed"]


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


@dataclass
class Channel:
    values: Floats
    unit: str = ""
    header: str = ""
    position: int | None = None
    derived: bool = False


class Labels(NamedTuple):
    """The rows that the source itself marks as no normal beats."""

    flagged: Bools
    reasons: Ints | None = None
    """Indices into the filters' reasons, if it gives them."""
    final: bool = False
    """Whether they are the outcome of filtering already, so that nothing more is to be rejected."""

    def of_rows(self, rows: slice) -> "Labels":
        return Labels(self.flagged[rows], None if self.reasons is None else self.reasons[rows], self.final)


@dataclass
class Signals:
    format: str
    channels: dict[str, Channel]
    time: Floats | None = None
    """Seconds on the source's own clock, as are the events' times."""
    clock: Clock | None = None
    """What the times count from; None if the source has no stamps."""
    zone: float | None = None
    """None for a wall clock. Else times are UTC, and this is the local offset in seconds, or NaN if unknown."""
    clock_changes: list[tuple[float, float]] = field(default_factory=list)
    """From each of these times on, the wall's clock is so many seconds ahead of them."""
    time_base: str = "sample numbers"
    gaps: Bools | None = None
    """True at a row that follows missing rows."""
    flagged: Bools | None = None
    reasons: list[str] | None = None
    """In a file of beats that we wrote: why each row is rejected."""
    row_name: str = "sample"
    events: list[Event] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    simulated: bool = False
    waves: "list[Wave] | None" = None
    """A raw recording has these in place of channels, or beside annotated beats."""
    fallback: "Callable[[], Signals] | None" = None
    """How else to read the file, if its waves show no heartbeat."""
    began: tuple[Clock, float] | None = None
    """The clock's time at 0, where the times are elapsed ones."""
    trace: "Wave | None" = None
    """The wave that the beats are in."""
    detected_in: str = ""
    odd: Bools | None = None
    """For detected beats: the rows with a beat of another shape than the usual."""
    pulse: bool = False
    """Whether IBI is timed on a pulse wave."""
    species: str | None = None
    """If the file shows that it is no human's."""

    def __len__(self) -> int:
        """Its rows or, while it has only waves, their samples."""
        lengths = [len(channel.values) for channel in self.channels.values()] or [w.length for w in self.waves or ()]
        return max(lengths, default=0)


def typical(values: Floats) -> float:
    """The median of the values present, from a sample if there are many; NaN if there are none."""
    sample = values[:: len(values) // 4001 | 1]
    present = sample[np.isfinite(sample)]
    if not present.size:
        present = values[np.isfinite(values)]
    return float(np.median(present)) if present.size else float("nan")
