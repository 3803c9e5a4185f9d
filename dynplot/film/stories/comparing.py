"""Two stretches of one channel, and the ways in which their numbers differ."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dynplot.analysis.windows import row_at
from dynplot.data.recordings.doubts import lost_rows
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.film.timeline.gliding import Limits
from dynplot.film.timeline.sayings import digits_of, per_minute
from dynplot.film.timeline.stretches import Stretch, measured
from dynplot.measures.quality.verdicts import POOR

# The least differences that get a verb.
_LEVEL_SHARE, _LEVEL_SDS, _SD1_FACTOR, _SD2_FACTOR, _REJECTED = 0.05, 0.8, 1.2, 1.4, 0.04
_MANY_REJECTED, _FEW_LOST, _CLEAR_FACTOR, _MOSTLY = 0.15, 0.1, 2.0, 0.6


class Subject(NamedTuple):
    """A recording, and how its numbers are computed."""

    recording: Recording
    channels: tuple[str, ...]
    lag: int
    ddof: int

    def stretches(self, channel: str, *spans: Limits) -> list[Stretch]:
        return measured(self.recording, channel, list(spans), self.lag, self.ddof)

    def compare(self, channel: str, before: Limits, after: Limits) -> "Comparison":
        first, second = self.stretches(channel, before, after)
        contents = contents_of(self.recording)
        rows = row_at(contents.time, np.array([before, after])).tolist()
        marked = contents.rejections.irregular
        irregular = [int(marked[start:stop].sum()) / max(stop - start, 1) for start, stop in rows]
        turning = _direction(irregular[1] - irregular[0], _MOSTLY) * (channel == "IBI")
        of_rhythm = channel == "IBI" and abs(second.rejected - first.rejected) > _MANY_REJECTED
        if of_rhythm:
            start, stop = rows[second.rejected > first.rejected]
            spoilt = lost_rows(contents) | contents.rejected_by.get("exclude", False)
            of_rhythm = spoilt[start:stop].mean() < _FEW_LOST
        return Comparison(channel, first, second, self.has_rate(channel), bool(contents.trends), of_rhythm, turning)

    def has_rate(self, channel: str) -> bool:
        return channel == "IBI" and not contents_of(self.recording).trends


def spread_of(*stretches: Stretch) -> float:
    """Their pooled SD."""
    return math.sqrt(sum(each.sd1**2 + each.sd2**2 for each in stretches) / (2 * len(stretches)))


def is_sound(stretch: Stretch) -> bool:
    return math.isfinite(stretch.sd1) and stretch.level < POOR


@dataclass(frozen=True)
class Comparison:
    """Each direction is 1 for up, -1 for down, and 0 for a difference too small to speak of."""

    channel: str
    before: Stretch
    after: Stretch
    has_rate: bool
    detrended: bool
    of_rhythm: bool
    """Whether many more beats are rejected on one side, and neither by hand nor for faults of the recording."""
    irregular: int
    """Whether the rhythm turns irregular, as the filter judges it, or regular."""

    @property
    def is_sound(self) -> bool:
        return is_sound(self.before) and is_sound(self.after)

    @property
    def verdict(self) -> int:
        return max(self.before.level, self.after.level)

    @property
    def level(self) -> int:
        means, spread = (self.before.mean, self.after.mean), spread_of(self.before, self.after)
        least = min(_LEVEL_SDS * spread, _LEVEL_SHARE * min(means) if min(means) > 0 else math.inf)
        shown = {digits_of(per_minute(mean, "ms"), whole=True) if self.has_rate else digits_of(mean) for mean in means}
        return 0 if self.detrended or len(shown) == 1 else _direction(means[1] - means[0], least)

    @property
    def sd1(self) -> int:
        return _direction(_log_ratio(self.before.sd1, self.after.sd1), math.log(_SD1_FACTOR))

    @property
    def sd2(self) -> int:
        return _direction(_log_ratio(self.before.sd2, self.after.sd2), math.log(_SD2_FACTOR))

    @property
    def rejected(self) -> int:
        return _direction(self.after.rejected - self.before.rejected, _REJECTED) * (self.channel == "IBI")

    @property
    def is_told_by_rejections(self) -> bool:
        """Whether they are what changes most. With few beats left, SD1 differs a little by chance."""
        if self.of_rhythm:
            return not self.is_sound or self.sd1_factor < _CLEAR_FACTOR
        return bool(self.rejected and not self.sd1)

    @property
    def differs(self) -> bool:
        return any((self.level, self.sd1, self.sd2, self.rejected))

    @property
    def sd1_factor(self) -> float:
        """The larger SD1 over the smaller."""
        return math.exp(abs(_log_ratio(self.before.sd1, self.after.sd1)))

    @property
    def size(self) -> float:
        """A rough measure by which to rank the channels that change between two phases."""
        shift = abs(self.after.mean - self.before.mean) / max(self.before.sd2 + self.after.sd2, 1e-12)
        return shift + math.log(self.sd1_factor) if self.is_sound else 0.0


def _log_ratio(before: float, after: float) -> float:
    """Bounded, since a paced heart's SD1 may be 0; and 0 if either is unknown."""
    least = 1e-3 * (before + after)
    return math.log(max(after, least) / max(before, least)) if least > 0 else 0.0


def _direction(difference: float, least: float) -> int:
    return (difference > least) - (difference < -least)
