"""The values that reading passes on. A reader gives `Raw` or `Beats`, and detection takes the one to the other."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from dynplot.core.arrays import Bools, Floats
from dynplot.core.messages import Message
from dynplot.data.signals import Channel, ClockKind, Doubt, Event, Labels
from dynplot.data.signals.waves import Wave


@dataclass(frozen=True)
class SourceClock:
    """What a source's times count from."""

    kind: ClockKind | None = None
    """None if it has no stamps."""
    zone: float | None = None
    """None for a wall clock. Else times are UTC, and this is the local offset in seconds, or NaN if unknown."""
    changes: tuple[tuple[float, float], ...] = ()
    """From each of these times on, the wall's clock is so many seconds ahead of them."""
    began: tuple[ClockKind, float] | None = None
    """The clock's time at 0, where the times are elapsed ones."""
    counts_samples: bool = False
    """Whether times count from the start of a sampled record, as notes made on that record do."""

    @property
    def best(self) -> tuple[ClockKind, float]:
        """The best clock that there is, and what to add to the times to be on it."""
        return self.began or (self.kind or "elapsed", 0.0)


ELAPSED, IN_UTC = SourceClock("elapsed"), SourceClock("date", np.nan)


class Reason(NamedTuple):
    text: str
    points: float


class Score(NamedTuple):
    """How well one way of taking a table fits it."""

    reading: str
    reasons: tuple[Reason, ...]

    @property
    def points(self) -> float:
        return sum(reason.points for reason in self.reasons)


class BeatEvidence(NamedTuple):
    """What detection saw of each row."""

    match: Floats
    """The correlation of the beat that ends it with the usual beat."""
    odd: Bools
    """Whether either of its beats has another shape than the usual."""
    error: Floats
    """The standard error of its beats' times, in ms."""
    stray: Bools
    """Whether either of its beats is odd, and resembles no other odd ones."""
    disputed: Bools
    """Whether the wave around it keeps another rhythm than the beats do."""

    def of_rows(self, rows: slice) -> "BeatEvidence":
        return BeatEvidence._make(each[rows] for each in self)


@dataclass(frozen=True, eq=False)
class Detection:
    kind: str
    """ECG, PPG, ABP, RESP or marks."""
    evidence: BeatEvidence


@dataclass(frozen=True, kw_only=True, eq=False)
class _Stage:
    format: str
    """Only to be shown. What later stages need to know of a format, its reader puts in a field."""
    clock: SourceClock = field(default_factory=SourceClock)
    events: tuple[Event, ...] = ()
    """On the source's own clock."""
    waves: tuple[Wave, ...] = ()
    messages: tuple[Message, ...] = ()
    scores: tuple[Score, ...] = ()
    """For a table: the ways to take it, the chosen one first."""

    def saying(self, *messages: Message) -> Self:
        return replace(self, messages=(*self.messages, *messages))


@dataclass(frozen=True, kw_only=True, eq=False)
class Beats(_Stage):
    """Rows by channels, not yet filtered. The rows are beats, unless `row_name` says breaths or samples."""

    channels: Mapping[str, Channel]
    time: Floats | None = None
    """Seconds on the source's own clock."""
    time_base: str = "sample numbers"
    row_name: str = "sample"
    gaps: Bools | None = None
    """True at a row that follows missing rows."""
    labels: Labels | None = None
    detection: Detection | None = None
    lead: int | None = None
    """Which of the `waves` the rows are in."""
    pulse: bool = False
    """Whether IBI is timed on a pulse wave."""
    doubts: tuple[Doubt, ...] = ()
    simulated: bool = False
    species: str | None = None
    """If the file shows that it is no human's."""

    def __len__(self) -> int:
        return max((len(channel.values) for channel in self.channels.values()), default=0)

    def with_channels(self, channels: Mapping[str, Channel]) -> "Beats":
        return replace(self, channels={**self.channels, **channels})


@dataclass(frozen=True, kw_only=True, eq=False)
class Raw(_Stage):
    """Waves, in which beats are yet to be found."""

    annotated: Beats | None = None
    """Beats that the file marks in them, and that stand in for detection."""
    spare: Beats | None = None
    """What the file is if its waves show no heartbeat: a device's own intervals, or plain signals."""
    of_a_person: bool = False
    """Whether the device is for people, so that a fast rhythm is no small animal's."""

    def __len__(self) -> int:
        return max((wave.length for wave in self.waves), default=0)

    def as_beats(self, channels: Mapping[str, Channel], time: Floats, time_base: str) -> Beats:
        """Rows that were made of the waves, with all that is known of the file."""
        known = {name: getattr(self, name) for name in _Stage.__dataclass_fields__}
        known["clock"] = replace(self.clock, kind=self.clock.kind or "elapsed")
        return Beats(**known, channels=channels, time=time, time_base=time_base)


Stage = Raw | Beats
