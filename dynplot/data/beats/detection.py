"""What the detectors share. Their times are for a human: a `unit` is the samples in a human's second."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from dynplot.core.arrays import Bools, Floats, Ints
from dynplot.data.beats.templates import Fit

TINY = 1e-300
LEAST_BEATS = 3
_BAND_LIMITS = (0.2, 0.45)  # the highest that a filter's edges may be, over the rate


@dataclass(frozen=True)
class Judging:
    """How candidate beats are scaled and judged, in any wave."""

    block_s: float = 2
    peak_blocks: int = 7
    """Over which the usual height is a median."""
    least_peak: float = 0.15
    """Of the whole piece's usual height."""
    floor_share: float = 0.03
    """Of the peak, added to the noise floor, so that a silent lead has a finite contrast."""
    contrast_limits: tuple[float, float] = (0.01, 12)
    strange_beyond: float = 0.3
    strange_penalty: float = 5
    """For a block whose height is far from the usual, in logarithms."""
    square_margin: float = 0.1
    square_share: float = 0.8
    square_least: float = 0.2
    """Of the samples: near either extreme, and near each."""
    sound_match: float = 0.85
    on_time: float = 0.12
    """An interval's relative distance from the usual."""
    usual_beats: int = 7
    full_size: float = 0.9
    """Of the template. A bump as large is never called superfluous."""
    misfit_percentile: float = 30
    misfit_beats: int = 31
    misfit_times: float = 4
    most_misfit: float = 0.3
    size_beats: int = 15
    size_ratio: float = 1.8
    readable_misfit: float = 0.2
    readable_share: float = 0.5


JUDGING = Judging()


class Search(NamedTuple):
    """What to look for in a wave."""

    kind: str
    scale: float
    """The heart's usual interval, over a human's."""
    trusting: bool = True
    """Whether the wave is known to be of that kind. If not, bursts of a muscle must not pass for complexes."""
    any_heart: bool = False
    """Whether a smaller heart may be looked for too."""
    mains: str = "auto"
    single_pass: bool = False
    """No interference is taken out, and no second look taken. Settings of format 1 count the rows this finds."""


class Found(NamedTuple):
    places: Floats
    """In samples."""
    match: Floats
    odd: Bools
    """Of another shape than the usual beat."""
    readable: Bools
    """Whether the interval that ends at the beat lies in a readable stretch."""
    error: Floats
    """The standard error of its place; NaN if unknown."""

    @classmethod
    def unjudged(cls, places: Floats, error: float = np.nan) -> "Found":
        count = len(places)
        return cls(places, np.ones(count), np.zeros(count, bool), np.ones(count, bool), np.full(count, error))

    def of(self, beats: Bools | slice) -> "Found":
        return Found._make(each[beats] for each in self)


NOTHING = Found.unjudged(np.zeros(0))


@lru_cache(maxsize=64)
def _sections(low: float, high: float, rate: float) -> Floats:
    edges = np.minimum((low, high), np.multiply(_BAND_LIMITS, rate))
    return signal.butter(2, edges, "bandpass", fs=rate, output="sos")


def band(values: Floats, rate: float, low: float, high: float) -> Floats:
    return signal.sosfiltfilt(_sections(low, high, rate), values, padlen=min(values.shape[-1] - 1, int(rate)))


def blocks_of(values: Floats, size: int) -> Floats:
    count = values.shape[-1] // size
    return values[..., : count * size].reshape(*values.shape[:-1], count, size)


def running_median(values: Floats, size: int) -> Floats:
    return ndimage.median_filter(values, size, mode="mirror")


def strength_of(envelopes: Floats, size: int) -> tuple[Floats, Floats, Floats]:
    """The leads' envelopes as one, in which a usual beat is 1; each block's contrast; and each lead's weight."""
    rule, blocks = JUDGING, blocks_of(envelopes, size)
    tops = blocks.max(axis=2)
    peak = ndimage.median_filter(tops, (1, rule.peak_blocks), mode="mirror")
    peak = np.maximum(peak, rule.least_peak * np.median(peak, axis=1, keepdims=True) + TINY)
    third = size // 9  # of every third sample
    floor = np.partition(blocks[:, :, ::3], third, axis=2)[:, :, third]
    contrast = np.minimum(peak, tops) / (floor + rule.floor_share * peak)
    # A loose electrode gives huge jumps on a flat line, which is no good contrast.
    strangeness = np.abs(np.log((tops + TINY) / np.median(peak, axis=1, keepdims=True)))
    penalty = np.exp(-rule.strange_penalty * np.clip(strangeness - rule.strange_beyond, 0, rule.strange_penalty))
    weights = ndimage.minimum_filter1d(np.clip(contrast - 1, *rule.contrast_limits) ** 2 * penalty, 3, axis=1)
    weights /= weights.sum(axis=0)
    samples, middles = np.arange(envelopes.shape[1]), (np.arange(tops.shape[1]) + 0.5) * size
    joint = sum(envelope * np.interp(samples, middles, gain) for envelope, gain in zip(envelopes, weights / peak))
    return np.asarray(joint), contrast.max(axis=0), weights.mean(axis=1)


def timeliness(places: Ints) -> Floats:
    """Each beat's interval over its next one."""
    steps = np.diff(places)
    return np.concatenate([[1], steps[:-1] / steps[1:], [1]])


def outside_square_waves(peaks: Ints, leads: Floats, size: int) -> Ints:
    """Drops the peaks in blocks that only jump between two levels, such as a calibration signal."""
    rule, blocks = JUDGING, blocks_of(leads, size)[:, :, ::2]
    low, high = blocks.min(axis=2, keepdims=True), blocks.max(axis=2, keepdims=True)
    margin = rule.square_margin * (high - low)
    down, up = (blocks <= low + margin).mean(axis=2), (blocks >= high - margin).mean(axis=2)
    square = ((down + up > rule.square_share) & (np.minimum(down, up) > rule.square_least)).all(axis=0)
    return peaks[~np.pad(square, (0, 1), "edge")[peaks // size]]


def soundness(found: Found, leads: Floats) -> float:
    """The share of the time between beats of the usual shape."""
    sound = ~found.odd & (found.match > JUDGING.sound_match)
    return float(np.diff(found.places)[sound[1:] & sound[:-1]].sum() / leads.shape[1])


def superfluous(fit: Fit, beats: Bools) -> Bools:
    """Small bumps of another shape in an interval that is whole and on time without them."""
    rule, extra = JUDGING, np.zeros(len(beats), bool)
    sound = np.flatnonzero(beats & (fit.match > rule.sound_match))
    intervals, alone = np.diff(fit.places[sound]), np.diff(np.cumsum(beats)[sound]) == 1
    if alone.sum() > LEAST_BEATS:
        usual = np.interp(sound[1:], sound[1:][alone], running_median(intervals[alone], rule.usual_beats))
        on_time = np.abs(intervals / usual - 1) < rule.on_time
        owner = np.searchsorted(sound, np.arange(len(beats))) - 1
        inside = (owner >= 0) & (owner < len(on_time))
        extra[inside] = on_time[owner[inside]]
        extra[sound] = False
    return extra & (fit.size < rule.full_size)


def judged(fit: Fit, errors: Floats, noisy: Bools, refractory: float, least_misfit: float) -> Found:
    rule = JUDGING
    order = np.flatnonzero(np.diff(np.maximum.accumulate(fit.places), prepend=-np.inf) > refractory / 2)
    places, match, size, noisy = fit.places[order], fit.match[order], fit.size[order], noisy[order]
    if len(places) < LEAST_BEATS:
        return NOTHING
    misfit = 1 - match
    usual = ndimage.percentile_filter(misfit, rule.misfit_percentile, size=rule.misfit_beats, mode="mirror")
    alike = misfit < np.clip(rule.misfit_times * usual, least_misfit, rule.most_misfit)
    if alike.any():
        usual_size = np.interp(places, places[alike], running_median(size[alike], rule.size_beats))
        alike &= np.abs(np.log(size / usual_size)) < np.log(rule.size_ratio)
    fitting = ndimage.uniform_filter1d((misfit < rule.readable_misfit).astype(float), rule.usual_beats, mode="mirror")
    unreadable = noisy & (fitting < rule.readable_share)
    unreadable |= ndimage.binary_dilation(unreadable, iterations=2) & ~alike
    return Found(places, match, ~alike, ~(unreadable | np.roll(unreadable, 1)), errors[order])


def find_marks(leads: Floats, rate: float, search: Search) -> Found:
    """Finds the beats in a channel in which a device has marked each with a tick."""
    high = leads[0] > (leads[0].min() + leads[0].max()) / 2
    return Found.unjudged(np.flatnonzero(high[1:] & ~high[:-1]) + 1.0, error=12**-0.5)
