"""Two stretches of one channel, and the ways in which their numbers differ."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.film.timeline.gliding import Limits
from dynplot.film.timeline.sayings import digits_of, per_minute
from dynplot.film.timeline.stretches import Stretch, measured
from dynplot.measures.quality.verdicts import POOR

# The least differences that get a verb.
_LEVEL_SHARE, _LEVEL_SDS, _SD1_FACTOR, _SD2_FACTOR, _REJECTED = 0.05, 0.8, 1.2, 1.4, 0.04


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
        return Comparison(channel, first, second, self.has_rate(channel), bool(contents_of(self.recording).trends))

    def has_rate(self, channel: str) -> bool:
        return channel == "IBI" and not contents_of(self.recording).trends


@dataclass(frozen=True)
class Comparison:
    """Each direction is 1 for up, -1 for down, and 0 for a difference too small to speak of."""

    channel: str
    before: Stretch
    after: Stretch
    has_rate: bool
    detrended: bool

    @property
    def is_sound(self) -> bool:
        return math.isfinite(self.before.sd1 + self.after.sd1) and self.verdict < POOR

    @property
    def verdict(self) -> int:
        return max(self.before.level, self.after.level)

    @property
    def level(self) -> int:
        means, both = (self.before.mean, self.after.mean), (self.before, self.after)
        spread = math.sqrt(sum(each.sd1**2 + each.sd2**2 for each in both) / 4)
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
    def differs(self) -> bool:
        return any((self.level, self.sd1, self.sd2, self.rejected))

    @property
    def sd1_factor(self) -> float:
        """The larger SD1 over the smaller."""
        return math.exp(abs(_log_ratio(self.before.sd1, self.after.sd1)))

    @property
    def size(self) -> float:
        """A rough measure by which to rank the changes between phases, and the channels of one."""
        shift = abs(self.after.mean - self.before.mean) / max(self.before.sd2 + self.after.sd2, 1e-12)
        return shift + math.log(self.sd1_factor) if self.is_sound else 0.0


def _log_ratio(before: float, after: float) -> float:
    """Bounded, since a paced heart's SD1 may be 0."""
    least = 1e-3 * max(before, after)
    return math.log(max(after, least) / max(before, least)) if least > 0 else 0.0


def _direction(difference: float, least: float) -> int:
    return (difference > least) - (difference < -least)
