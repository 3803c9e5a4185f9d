"""What a wave itself says of the beats that were found in it, by other means than those that found them."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from dynplot.core.arrays import Bools, Floats
from dynplot.data.beats.detection import LEAST_BEATS, TINY, Found, Search, blocks_of
from dynplot.data.signals.merge import nearest_rows


@dataclass(frozen=True)
class Opinions:
    """Seconds are a human's, and shrink with the heart, except in `block_s` and `longest_period_s`."""

    ecg_slope_s: float = 0.02
    pulse_slope_s: float = 0.08
    step_s: float = 0.03
    lead_in_s: float = 0.12
    """A beat's own cycle starts so long before it."""
    block_s: float = 12
    lasting_blocks: int = 5
    """Most of so many must disagree."""
    shortest_period_s: float = 0.25
    longest_period_s: float = 2
    other_share: float = 0.04
    other_clarity: float = 0.3
    """Another rhythm's power: over the whole wave's, and over all that the beats leave unexplained."""
    skipped_clarity: float = 0.85
    """How well the wave repeats within an interval, over how well it does after a whole one."""

    kin_s: tuple[float, float] = (0.12, 0.2)
    """Before and after a beat."""
    kin_match: float = 0.9
    least_kin: int = 2

    lead_scatter: float = 0.12
    """Of an interval. Between unrelated hearts it is 0.25."""


OPINIONS = Opinions()


def second_opinions(leads: Floats, found: Found, rate: float, search: Search) -> tuple[Bools, Bools]:
    """For each beat: whether it is odd and like no other, and whether the wave around it keeps another rhythm."""
    rule, unit, is_ecg = OPINIONS, rate * search.scale, search.kind == "ECG"
    if len(found.places) <= LEAST_BEATS or search.kind not in ("ECG", "PPG", "ABP"):
        return found.odd, np.zeros(len(found.odd), bool)
    width = int((rule.ecg_slope_s if is_ecg else rule.pulse_slope_s) * unit) | 1
    slopes = np.diff(ndimage.uniform_filter1d(leads, width, axis=1), axis=1)
    stray, step = _strays(slopes, found, unit), max(1, round(rule.step_s * unit))
    activity = blocks_of(np.abs(slopes[0]) if is_ecg else slopes[0], step).mean(axis=1)
    if is_ecg:
        activity = ndimage.uniform_filter1d(activity, 3)
    starts = (found.places - rule.lead_in_s * unit) / step
    return stray, _disputed(activity, starts, found.odd & ~stray, rate / step, search.scale)


def _strays(slopes: Floats, found: Found, unit: float) -> Bools:
    """Ectopic beats from one focus are alike, and no two bursts of noise are."""
    rule, stray, odd = OPINIONS, found.odd.copy(), np.flatnonzero(found.odd)
    before, after = (int(seconds * unit) for seconds in rule.kin_s)
    around = found.places[odd].astype(int)[:, None] + np.arange(-before, after)
    shapes = np.hstack(list(slopes.take(around, axis=1, mode="clip")))
    shapes /= np.linalg.norm(shapes, axis=1, keepdims=True) + TINY
    stray[odd] = (shapes @ shapes.T > rule.kin_match).sum(axis=1) <= rule.least_kin
    return stray


def _disputed(activity: Floats, starts: Floats, ectopic: Bools, rate: float, scale: float) -> Bools:
    """Holds the beats against the wave's own periodicity, block by block.

    If the wave still repeats once their usual cycle is taken out, they are footsteps or a scanner with a heart
    beneath, or half of them are dicrotic waves. If it repeats within their cycle, beats are being skipped.
    """
    rule = OPINIONS
    count = max(1, round(len(activity) / rate / rule.block_s))
    blocks = blocks_of(activity, len(activity) // count)
    blocks, size = blocks - blocks.mean(axis=1, keepdims=True), blocks.shape[1]
    shortest, longest = int(rule.shortest_period_s * scale * rate), int(rule.longest_period_s * rate)
    if size < 2 * longest:
        return np.zeros(len(starts), bool)
    whole, left = (_repeats(each)[:, :longest] for each in (blocks, _unexplained(blocks, starts, ectopic)))
    block = np.clip(starts // size, 0, len(blocks) - 1).astype(int)
    intervals = [np.diff(own) for own in np.split(starts, np.searchsorted(block, np.arange(1, len(blocks))))]
    cycle = np.array([np.sort(own)[len(own) // 3] if len(own) >= LEAST_BEATS else np.nan for own in intervals])[:, None]
    lags, peaks = np.arange(shortest, longest), _peaks(whole)[:, shortest:]
    # What repeats with the beats themselves is only their shape changing slowly.
    with_the_beats = np.where(np.abs(lags - cycle) <= 1, left[:, shortest:], 0).max(axis=1).clip(0)
    other = _peaks(left)[:, shortest:].max(axis=1) - with_the_beats
    disputed = (other > rule.other_share * whole[:, 0]) & (other > rule.other_clarity * left[:, 0])
    within = np.where(lags < 2 * cycle / 3, peaks, 0).max(axis=1)
    disputed |= (within > rule.skipped_clarity * peaks.max(axis=1)) & (within > whole[:, 0] / 2)
    return ndimage.median_filter(disputed.astype(int), rule.lasting_blocks, mode="mirror")[block] > 0


def _unexplained(blocks: Floats, starts: Floats, ectopic: Bools) -> Floats:
    """Each block less its beats' mean cycle. Nothing is left of an ectopic beat's cycle, which is its own."""
    samples, size = np.arange(blocks.size), blocks.shape[1]
    owner = np.maximum(np.searchsorted(starts, samples, "right") - 1, 0)
    usual = ~ectopic[owner]
    phase = samples // size * size + np.clip(np.rint(samples - starts[owner]), 0, size - 1).astype(int)
    mean = np.bincount(phase, blocks.ravel() * usual) / np.maximum(np.bincount(phase, usual), 1)
    return ((blocks.ravel() - mean[phase]) * usual).reshape(blocks.shape)


def _repeats(blocks: Floats) -> Floats:
    """Each block's autocovariance."""
    size = fft.next_fast_len(2 * blocks.shape[1], real=True)
    return fft.irfft(np.abs(fft.rfft(blocks, size)) ** 2, size)


def _peaks(repeats: Floats) -> Floats:
    """Only what has risen again after a fall is a rhythm; a slow drift merely falls."""
    return np.minimum(repeats, repeats - np.minimum.accumulate(repeats, axis=1))


def are_one_heart(beats: Floats, others: Floats, interval: float) -> bool:
    """Whether the beats of either lead keep a steady distance from the nearest of the other's."""
    scatters = []
    for own, other in ((beats, others), (others, beats)):
        distances = np.abs(own - other[nearest_rows(other, own)])
        scatters.append(np.ptp(np.percentile(distances, (25, 75))))
    return bool(min(scatters) < OPINIONS.lead_scatter * interval)
