"""Where a recording came from, and how stored edits know it again."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.messages import Message
from dynplot.data.signals import Doubt
from dynplot.data.signals.stages import Beats, Score
from dynplot.data.signals.waves import Wave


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
    doubts: tuple[Doubt, ...]
    as_read: tuple[Floats, Floats]
    """The file's times and the first channel of the whole recording, before any edit."""
    as_format_1: Callable[[], Beats] | None = None
    """Finds the beats that settings of format 1 count."""

    @property
    def end(self) -> float:
        return float(self.as_read[0][-1])

    @property
    def duration(self) -> float:
        """The seconds from the whole recording's first row to its last."""
        return self.end - float(self.as_read[0][0])

    @cached_property
    def rows_fingerprint(self) -> str:
        time, values = self.as_read
        digest = hashlib.sha256(np.rint(np.round(time - time[0], 6) * 1000).astype("<i8").tobytes())
        digest.update(np.nan_to_num(np.round(values, 1) + 0.0, nan=-1).astype("<f8").tobytes())
        return digest.hexdigest()[:16]

    @property
    def fingerprint(self) -> str:
        """Identifies the recording: for a wave by its samples, so that it outlasts any change of the detector."""
        return self.rows_fingerprint if self.trace is None else self.trace.fingerprint

    def is_known_as(self, fingerprint: str) -> bool:
        """Whether the fingerprint is that of its rows, or of any of its leads."""
        if fingerprint == self.fingerprint:
            return True
        return self.trace is not None and any(wave.fingerprint == fingerprint for wave in self.waves)
