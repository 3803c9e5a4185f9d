"""Where a recording came from, and how stored edits know it again."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.messages import Message
from dynplot.data.signals.clocks import WallClock
from dynplot.data.signals.stages import Beats, Score
from dynplot.data.signals.waves import Wave

_SAMPLED, _PLACES = 4096, 5


@dataclass(frozen=True)
class Origin:
    name: str
    files: tuple[Path, ...]
    format: str
    time_base: str
    row_name: str
    simulated: bool
    in_memory: bool
    messages: tuple[Message, ...]
    scores: tuple[Score, ...]
    pulse: bool
    detected_in: str
    """The kind of wave; empty if the rows were not detected."""
    waves: tuple[Wave, ...]
    trace: Wave | None
    """The one of them that the beats are in."""
    duration: float
    """From the whole recording's first row to its last."""
    wall: WallClock | None

    zero: float
    """Time 0, on the source's own clock."""
    start: float
    """From the file's start to time 0."""
    lead_in: float
    """The same, for notes that count from a sampled record's start; else 0."""
    onset: float
    """Time 0 by a sampled record's own count, which need not start at 0."""

    as_read: tuple[Floats, Floats]
    """The times and first channel of the whole recording, before any edit."""
    as_format_1: Callable[[], Beats] | None = None
    """Finds the beats that settings of format 1 count."""
    first: float = 0.0
    """The first row's time."""

    @property
    def end(self) -> float:
        return self.first + self.duration

    @cached_property
    def rows_fingerprint(self) -> str:
        time, values = self.as_read
        digest = hashlib.sha256(np.rint(time * 1000).astype("<i8").tobytes())
        digest.update(np.nan_to_num(np.round(values, 1) + 0.0, nan=-1).astype("<f8").tobytes())
        return digest.hexdigest()[:16]

    @cached_property
    def fingerprint(self) -> str:
        """Of the samples where the beats lie in a wave, so that it outlasts any change of the detector."""
        return self.rows_fingerprint if self.trace is None else _of_wave(self.trace)

    def is_known_as(self, fingerprint: str) -> bool:
        """Any of its leads will do."""
        if fingerprint == self.fingerprint:
            return True
        return self.trace is not None and any(_of_wave(wave) == fingerprint for wave in self.waves)


def _of_wave(wave: Wave) -> str:
    """The rate counts too, since edits are kept by time."""
    digest = hashlib.sha256(f"{wave.length} {wave.rate:.4g}".encode())
    for start in np.linspace(0, max(0, wave.length - _SAMPLED), _PLACES).astype(int).tolist():
        samples = wave.read(start, min(start + _SAMPLED, wave.length))
        digest.update(np.nan_to_num(np.clip(samples, -1e30, 1e30) + 0.0).astype("<f4").tobytes())
    return digest.hexdigest()[:16]
