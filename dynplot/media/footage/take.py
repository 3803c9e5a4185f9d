"""A camera's film as clips that play one after another, and how ffmpeg gets to a place in one."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dynplot.core.arrays import Floats, Ints
from dynplot.core.runtime.ffmpeg import LEAST_FOR_JOINED_CLIPS, need_version
from dynplot.media.footage.packets import opening

_RUN_UP_S = 1.0  # a sound needs the packets before it, and a file with no index is sought only roughly


class Look(NamedTuple):
    aspect: float
    """Width over height, as it is shown."""
    is_interlaced: bool
    matrix: str
    """For its colours, by ffmpeg's name."""
    hdr: str
    """The transfer curve, if it is one of high dynamic range."""


class Sound(NamedTuple):
    stream: int
    origin: float
    """The stamp of the sample that goes with the clip's first frame."""
    packets: range | None
    """Its own, in a file of several clips."""


@dataclass(frozen=True, eq=False)
class Clip:
    """A stretch of one file, in which the stamps run on."""

    path: Path
    look: Look
    first: float
    last: float
    end: float
    """The stamps of the first and the last frame, and where that one ends."""
    key_stamps: Floats
    key_packets: Ints
    has_index: bool
    packets: range | None
    """Its own, in a file of several clips. Such a file cannot be sought in, since its stamps repeat."""
    sound: Sound | None

    @property
    def duration(self) -> float:
        return self.end - self.first

    def picture_from(self, stamp: float) -> list[str]:
        """The arguments that open it no later than the key frame which the frame at `stamp` rests on."""
        key = max(0, int(np.searchsorted(self.key_stamps, stamp + 1e-6)) - 1)
        if self.packets:
            return self._only("V:0", range(self.key_packets[key], self.packets.stop))
        return self._from(self.key_stamps[key] + (1e-4 if self.has_index else -_RUN_UP_S))

    def sound_from(self, stamp: float) -> list[str]:
        assert self.sound is not None
        if self.sound.packets:
            return self._only(str(self.sound.stream), self.sound.packets)
        return self._from(stamp - _RUN_UP_S)

    def _from(self, stamp: float) -> list[str]:
        seeking = ["-seek_timestamp", "1", "-noaccurate_seek", "-ss", f"{stamp:.6f}"]
        return [*(seeking if stamp > self.first + _RUN_UP_S else ()), *opening(self.path)]

    def _only(self, stream: str, packets: range) -> list[str]:
        need_version(LEAST_FOR_JOINED_CLIPS, f"{self.path.name} is several clips joined end to end, which")
        return [
            f"-bsf:{stream}",
            rf"noise=amount=0:drop=lt(n\,{packets.start})+gte(n\,{packets.stop})",
            *opening(self.path),
        ]


@dataclass(frozen=True)
class Footage:
    clips: tuple[Clip, ...]
    faults: tuple[str, ...]
    """What to warn of."""

    @property
    def name(self) -> str:
        return " + ".join(dict.fromkeys(clip.path.name for clip in self.clips))

    @property
    def aspect(self) -> float:
        return self.clips[0].look.aspect

    @property
    def duration(self) -> float:
        return sum(clip.duration for clip in self.clips)

    @property
    def has_sound(self) -> bool:
        return any(clip.sound for clip in self.clips)

    def placed(self) -> Iterator[tuple[float, Clip]]:
        """Each clip, with its start in seconds from the take's first frame."""
        start = 0.0
        for clip in self.clips:
            yield start, clip
            start += clip.duration
