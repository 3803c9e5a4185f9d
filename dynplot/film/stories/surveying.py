"""What stretches of one length show when all are compared: the extremes, and changes too slow to be moments."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from dynplot.data.recordings.recording import contents_of
from dynplot.film.stories.comparing import Subject, is_sound, spread_of
from dynplot.film.timeline.stretches import Stretch
from dynplot.measures.moments.finding import FINDING, Moment, clean_shares

_STRETCH_SHARE, _CLEAN = 1 / 8, 0.9  # of the recording; of a stretch
_LEAST_ROWS, _LEAST_ROWS_FOR_A_LEVEL, _MOST_ROWS = 30, 60, 300
_LEAST_FACTOR, _LEAST_SDS = 1.15, 1.5  # between the levels of a slow change
_SURE_SDS = 4.0  # one of so many ranks with the least moment that shows unsteadiness, and none ranks higher


def _stretches(subject: Subject, channel: str, least_rows: int = _LEAST_ROWS) -> list[Stretch]:
    """They overlap by three quarters. A short recording has none."""
    time = subject.recording.time
    rows = int(np.clip(_STRETCH_SHARE * len(time), least_rows, _MOST_ROWS))
    if len(time) < 3 * rows:
        return []
    length = math.ceil((time[-1] - time[0]) * rows / len(time))
    starts = np.arange(math.floor(time[-1]) - length, time[0], -max(1, length // 4))[::-1].tolist()
    return subject.stretches(channel, *((start, start + length) for start in starts))


def extremes(subject: Subject) -> tuple[Stretch, Stretch] | None:
    """The stretches with the least and the most SD1, among those with the best verdict."""
    known = [each for each in _stretches(subject, subject.channels[0]) if math.isfinite(each.sd1)]
    verdict = min((each.level for each in known), default=0)
    best = sorted((each for each in known if each.level == verdict), key=lambda each: each.sd1)
    return (best[0], best[-1]) if best and best[-1].sd1 > best[0].sd1 else None


def slow_changes(subject: Subject, moments: Sequence[Moment]) -> Iterator[Moment]:
    """Each channel's largest rise and fall between each two of its moments, if they are large."""
    for channel in () if contents_of(subject.recording).trends else subject.channels:
        sound = _with_a_level(subject, channel)
        own = sorted((each.before[1], each.after[0]) for each in moments if each.channel == channel)
        for (_, first), (last, _) in pairwise([(0, -math.inf), *own, (math.inf, 0)]):
            within = [each for each in sound if first <= each.start and each.end <= last]
            for before, after in (_furthest(within, sign) for sign in (1, -1) if within):
                factor = max(after.mean / before.mean, before.mean / after.mean)
                sds = abs(after.mean - before.mean) / max(spread_of(before, after), 1e-12)
                if factor > _LEAST_FACTOR and sds > _LEAST_SDS and before.end <= after.start:
                    strength = FINDING.unsteady * min(sds / _SURE_SDS, 1)
                    yield Moment(before.end, channel, before[:2], after[:2], strength)


def _with_a_level(subject: Subject, channel: str) -> list[Stretch]:
    """The stretches whose means can be compared as ratios: sound, clear of noise, and well above 0."""
    stretches = _stretches(subject, channel, _LEAST_ROWS_FOR_A_LEVEL)
    stretches = [each for each in stretches if is_sound(each) and each.mean > 2 * spread_of(each)]
    shares = clean_shares(contents_of(subject.recording), channel, [each[:2] for each in stretches])
    return [each for each, share in zip(stretches, shares) if share > _CLEAN]


def _furthest(stretches: Sequence[Stretch], sign: int) -> tuple[Stretch, Stretch]:
    """The two between which the level rises most or, with a `sign` of -1, falls most."""
    levels = sign * np.log([each.mean for each in stretches])
    later = int(np.argmax(levels - np.minimum.accumulate(levels)))
    return stretches[int(np.argmin(levels[: later + 1]))], stretches[later]
