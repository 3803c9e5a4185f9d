"""Heartbeats in a few minutes of ECG or pulse wave. Times here are for a human, and `scale` adapts them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from dynplot.beats.templates import Cutouts, Fit
from dynplot.signals import Bools, Floats, Ints


class Found(NamedTuple):
    places: Floats
    """In samples."""
    match: Floats
    odd: Bools
    """Of another shape than the usual beat."""
    readable: Bools
    """Whether the interval that ends at the beat lies in a readable stretch."""


NOTHING = Found(np.zeros(0), np.zeros(0), np.zeros(0, bool), np.zeros(0, bool))


@lru_cache(maxsize=64)
def _sections(low: float, high: float, rate: float) -> Floats:
    return signal.butter(2, (min(low, 0.2 * rate), min(high, 0.45 * rate)), "bandpass", fs=rate, output="sos")


def band(values: Floats, rate: float, low: float, high: float) -> Floats:
    return signal.sosfiltfilt(_sections(low, high, rate), values, padlen=min(values.shape[-1] - 1, int(rate)))


def _blocks(values: Floats, size: int) -> Floats:
    count = values.shape[-1] // size
    return values[..., : count * size].reshape(*values.shape[:-1], count, size)


def _spread(by_block: Floats, size: int, length: int) -> Floats:
    return np.interp(np.arange(length), (np.arange(len(by_block)) + 0.5) * size, by_block)


def _strength(envelopes: Floats, size: int) -> tuple[Floats, Floats, Floats]:
    """The leads' envelopes as one, in which a usual beat is 1; each block's contrast; and each lead's weight."""
    blocks = _blocks(envelopes, size)
    peak = ndimage.median_filter(blocks.max(axis=2), (1, 7), mode="mirror")
    peak = np.maximum(peak, 0.15 * np.median(peak, axis=1, keepdims=True) + 1e-300)
    floor = np.partition(blocks[:, :, ::3], size // 9, axis=2)[:, :, size // 9]
    contrast = np.minimum(peak, blocks.max(axis=2)) / (floor + 0.03 * peak)
    # A loose electrode gives huge jumps on a flat line, which is no good contrast.
    strangeness = np.abs(np.log((blocks.max(axis=2) + 1e-300) / np.median(peak, axis=1, keepdims=True)))
    weights = np.clip(contrast - 1, 0.01, 12) ** 2 * np.exp(-5 * np.clip(strangeness - 0.3, 0, 5))
    weights = ndimage.minimum_filter1d(weights, 3, axis=1)
    weights /= weights.sum(axis=0)
    length = envelopes.shape[1]
    joint = sum(envelope * _spread(gain, size, length) for envelope, gain in zip(envelopes, weights / peak))
    return np.asarray(joint), contrast.max(axis=0), weights.mean(axis=1)


def _timely(places: Ints) -> Floats:
    steps = np.diff(places)
    return np.concatenate([[1], steps[:-1] / steps[1:], [1]])


def _running_median(values: Floats, size: int) -> Floats:
    return ndimage.median_filter(values, size, mode="mirror")


def _squared_off(leads: Floats, size: int) -> Bools:
    """The blocks that only jump between two levels, as a calibration signal or a saturated amplifier does."""
    blocks = _blocks(leads, size)[:, :, ::2]
    low, high = blocks.min(axis=2, keepdims=True), blocks.max(axis=2, keepdims=True)
    margin = 0.1 * (high - low)
    down, up = (blocks <= low + margin).mean(axis=2), (blocks >= high - margin).mean(axis=2)
    return ((down + up > 0.8) & (np.minimum(down, up) > 0.2)).all(axis=0)


def find_qrs(leads: Floats, rate: float, scale: float) -> Found:
    """Complexes by their energy, which has no sign; then each against the usual complex."""
    unit = rate * scale  # samples in a human's second
    size = int(2 * unit)
    if leads.shape[1] < 2 * size:
        return NOTHING
    sharp = band(leads, unit, 7, 28)
    envelopes = np.sqrt(np.abs(ndimage.uniform_filter1d(sharp * sharp, int(0.1 * unit) | 1, axis=1)))
    found = _complexes(leads, envelopes, band(leads, unit, 2, 35), unit)
    if _soundness(found, leads) < 0.5:
        # Where a converter overflowed, each complex is a different scribble, and only its outline repeats.
        outline = ndimage.gaussian_filter1d(np.abs(np.gradient(leads, axis=1)), 0.016 * unit, axis=1)
        if np.median(_strength(outline, size)[1]) > 7:
            by_outline = _complexes(leads, outline, outline, unit)
            if _soundness(by_outline, leads) > max(0.7, 1.5 * _soundness(found, leads)) and _scribbled(leads):
                return by_outline
    return found


def _scribbled(leads: Floats) -> bool:
    """Whether steps mostly reverse from one sample to the next, as those of no true complex do."""
    steps = np.diff(leads, axis=1)
    return bool((steps[:, 1:] * steps[:, :-1]).sum() < 0.2 * (steps * steps).sum())


def _soundness(found: Found, leads: Floats) -> float:
    """The share of the time between beats of the usual shape."""
    sound = ~found.odd & (found.match > 0.85)
    return float(np.diff(found.places)[sound[1:] & sound[:-1]].sum() / leads.shape[1])


def _complexes(leads: Floats, envelopes: Floats, shapes: Floats, unit: float) -> Found:
    size = int(2 * unit)
    strength, contrast, weights = _strength(envelopes, size)
    peaks = signal.find_peaks(strength, height=0.16, distance=max(1, 0.2 * unit))[0]
    peaks = peaks[~np.pad(_squared_off(leads, size), (0, 1), "edge")[peaks // size]]
    heights = strength[peaks]
    # A smaller bump soon after a beat is its T wave, and one just before it its P wave.
    after = np.diff(peaks, prepend=-size) < 0.38 * unit
    before = np.diff(peaks, append=len(strength) + size) < 0.28 * unit
    shadowed = (after & (heights < 0.55 * np.roll(heights, 1))) | (before & (heights < 0.45 * np.roll(heights, -1)))
    strong = np.flatnonzero((heights > 0.38) & ~shadowed)
    if len(strong) < 3:
        return NOTHING
    cutouts = Cutouts(shapes, peaks, int(0.09 * unit), int(0.11 * unit), max(2, int(0.05 * unit)))
    shape = cutouts.usual_shape(strong, weights, _timely(peaks[strong]))
    if shape is None:
        return NOTHING
    fit = cutouts.fit(shape)
    beats = (fit.match > 0.85) & (fit.size > 0.35) & (~shadowed | (fit.size > 0.65))
    beats[strong] = True
    # A wide ventricular beat has little energy in the narrow ones' band, but it is large, and leaves a hole.
    following = np.clip(np.searchsorted(peaks[beats], peaks), 1, beats.sum() - 1)
    holes = np.diff(peaks[beats])
    beats |= (fit.size > 0.9) & ~shadowed & (holes > 1.5 * _running_median(holes, 9))[following - 1]
    beats &= ~(_superfluous(fit, beats) & (fit.size < 0.9))
    noisy = np.pad(contrast, (0, 1), "edge")[peaks[beats] // size] < 3.5
    found = _judged(Fit(*(each[beats] for each in fit)), noisy, 0.2 * unit, least_misfit=0.09)
    return found._replace(odd=found.odd | _atrial(found, shapes, unit))


def _atrial(found: Found, shapes: Floats, unit: float) -> Bools:
    """Beats that are only a little early, and have another P wave."""
    atrial = np.zeros(len(found.places), bool)
    if np.count_nonzero(~found.odd) < 20:
        return atrial
    before = found.places.astype(int)[:, None] + np.arange(-int(0.24 * unit), -int(0.06 * unit))
    waves = shapes.take(before, axis=1, mode="clip")
    distance = (waves - np.median(waves[:, ~found.odd], axis=1, keepdims=True)).std(axis=2)
    strange = (distance / ndimage.median_filter(distance, (1, 15), mode="mirror")).mean(axis=0)
    intervals = np.diff(found.places)
    usual = _running_median(intervals, 9)
    early = intervals[1:-1] < 0.95 * np.minimum(usual[1:-1], intervals[:-2])
    rebound = np.maximum(intervals[2:], np.append(intervals[3:], 0)) > 1.12 * intervals[1:-1]
    atrial[2:-1] = early & rebound & (strange[2:-1] > 2.0)
    return atrial


def _superfluous(fit: Fit, beats: Bools) -> Bools:
    """Bumps of another shape in an interval that is whole and on time without them."""
    sound = np.flatnonzero(beats & (fit.match > 0.85))
    superfluous = np.zeros(len(beats), bool)
    if len(sound) > 3:
        intervals = np.diff(fit.places[sound])
        alone = np.diff(np.cumsum(beats)[sound]) == 1
        if alone.sum() > 3:
            usual = np.interp(sound[1:], sound[1:][alone], _running_median(intervals[alone], 7))
            whole = np.abs(intervals / usual - 1) < 0.12
            owner = np.searchsorted(sound, np.arange(len(beats))) - 1
            inside = (owner >= 0) & (owner < len(whole))
            superfluous[inside] = whole[owner[inside]]
            superfluous[sound] = False
    return superfluous


def _judged(fit: Fit, noisy: Bools, refractory: float, least_misfit: float) -> Found:
    order = np.flatnonzero(np.diff(np.maximum.accumulate(fit.places), prepend=-np.inf) > 0.5 * refractory)
    places, match, size, noisy = fit.places[order], fit.match[order], fit.size[order], noisy[order]
    if len(places) < 3:
        return NOTHING
    misfit = 1 - match
    usual = ndimage.percentile_filter(misfit, 30, size=31, mode="mirror")
    alike = misfit < np.clip(4 * usual, least_misfit, 0.3)
    if alike.any():
        alike &= np.abs(np.log(size / np.interp(places, places[alike], _running_median(size[alike], 15)))) < np.log(1.8)
    unreadable = noisy & (ndimage.uniform_filter1d((misfit < 0.2).astype(float), 7, mode="mirror") < 0.5)
    unreadable |= ndimage.binary_dilation(unreadable, iterations=2) & ~alike
    return Found(places, match, ~alike, ~(unreadable | np.roll(unreadable, 1)))


def _period(slope: Floats, unit: float) -> float:
    """The usual interval, in samples: the first lag at which the upstrokes repeat about as well as at any."""
    rises = np.clip(slope, 0, np.percentile(slope, 97))
    rises -= rises.mean()
    repeats = signal.correlate(rises, rises, method="fft")[len(rises) - 1 :][: int(2.2 * unit)]
    lags = signal.find_peaks(repeats)[0]
    lags = lags[lags > 0.27 * unit]
    if not len(lags) or repeats[lags].max() <= 0:
        return 0.8 * unit
    return float(lags[np.argmax(repeats[lags] > 0.6 * repeats[lags].max())])


def find_pulses(leads: Floats, rate: float, scale: float) -> Found:
    """Pulses by their upstrokes, timed against the usual pulse and marked at its foot."""
    unit = rate * scale
    size = int(2 * unit)
    if leads.shape[1] < 2 * size:
        return NOTHING
    found = _pulses(leads, np.gradient(band(leads[0], unit, 0.5, 7)), unit)
    if _soundness(found, leads) < 0.7 and (pace := _pulse_rate(leads[0], unit)):
        # A faint pulse, as a camera sees, shows only in its first harmonics.
        faint = _pulses(leads, np.gradient(band(band(leads[0], unit, 0.5, 2.2 * pace), unit, 0.1, 1.7 * pace)), unit)
        return faint if _soundness(faint, leads) > _soundness(found, leads) + 0.1 else found
    return found


def _pulse_rate(values: Floats, unit: float) -> float | None:
    """The frequency of a peak that stands out of the spectrum on both sides, as that of no noise does."""
    frequency, power = signal.welch(values, unit, nperseg=min(len(values), int(8 * unit)), detrend="linear")
    paces = frequency[(frequency > 0.6) & (frequency < 3)]
    top, below, above = (np.interp(share * paces, frequency, power) for share in (1, 0.55, 1.5))
    standing = top > 2.5 * np.maximum(below, above)
    return float(paces[np.argmax(top * standing)]) if standing.any() and top[standing].max() > 0.7 * top.max() else None


def _pulses(leads: Floats, slope: Floats, unit: float) -> Found:
    size = int(2 * unit)
    # A pulse rises faster than it falls. Raw light from the skin is upside down.
    if np.median((_blocks(slope, size) ** 3).mean(axis=1)) < 0:
        slope = -slope
    strength = _strength(np.maximum(slope, 0)[None], size)[0]
    period = _period(slope, unit)
    peaks = signal.find_peaks(strength, height=0.22, distance=max(1, 0.25 * unit))[0]
    peaks = peaks[~np.pad(_squared_off(leads[:1], size), (0, 1), "edge")[peaks // size]]
    heights = strength[peaks]
    soon = np.diff(peaks, prepend=-size) < min(0.55 * unit, 0.7 * period)
    peaks = peaks[~(soon & (heights < 0.7 * np.roll(heights, 1)))]  # the wave after the dicrotic notch
    heights, late = strength[peaks], np.diff(peaks, append=len(slope) + size) < 0.55 * period
    peaks = peaks[~(late & (heights < 0.6 * np.roll(heights, -1)))]
    if len(peaks) < 3:
        return NOTHING
    before, after = int(min(0.2 * unit, 0.3 * period)) + 1, int(min(0.3 * unit, 0.45 * period)) + 1
    cutouts = Cutouts(slope[None], peaks, before, after, max(2, int(0.05 * unit)))
    shape = cutouts.usual_shape(np.arange(len(peaks)), np.ones(1), _timely(peaks))
    if shape is None:
        return NOTHING
    fit = cutouts.fit(shape)
    beats = ~(_superfluous(fit, np.ones(len(peaks), bool)) & (fit.size < 0.9))
    steepest = int(np.argmax(shape[0, : 2 * before]))
    foot = steepest - max(np.flatnonzero(shape[0, :steepest] <= 0.02 * shape.max()), default=0)
    fit = Fit(fit.places[beats] - foot, fit.match[beats], fit.size[beats])
    return _judged(fit, np.ones(beats.sum(), bool), 0.25 * unit, least_misfit=0.2)


def find_marks(leads: Floats, rate: float, scale: float) -> Found:
    """For a channel in which a device has marked each beat with a tick."""
    high = leads[0] > (leads[0].min() + leads[0].max()) / 2
    places = np.flatnonzero(high[1:] & ~high[:-1]) + 1.0
    return Found(places, np.ones(len(places)), np.zeros(len(places), bool), np.ones(len(places), bool))


def find_breaths(leads: Floats, rate: float, scale: float) -> Found:
    """The peak of each breath. A shoulder is no breath: it stands out less, and comes too soon."""
    unit = rate * scale
    if leads.shape[1] < 5 * unit:
        return NOTHING
    wave = band(leads[0], unit, 0.04, 1.0)
    frequency, power = signal.welch(wave, unit, nperseg=min(len(wave), int(90 * unit)))
    period = unit / max(frequency[np.argmax(power * (frequency > 0.06))], 0.06)
    peaks, facts = signal.find_peaks(
        wave, distance=max(1, 0.8 * unit, min(0.3 * period, 2 * unit)), prominence=0, wlen=int(30 * unit)
    )
    if len(peaks) < 2:
        return NOTHING
    height = facts["prominences"]
    usual = np.maximum(ndimage.percentile_filter(height, 80, size=21, mode="mirror"), 0.3 * np.percentile(height, 80))
    apart = np.minimum(np.diff(peaks, prepend=-np.inf), np.diff(peaks, append=np.inf))
    peaks = peaks[height > np.where(apart < 0.6 * period, 0.45, 0.25) * usual]
    left, top, right = (wave[peaks + step] for step in (-1, 0, 1))
    places = peaks + (left - right) / (2 * np.minimum(left - 2 * top + right, -1e-300))
    return Found(places, np.ones(len(peaks)), np.zeros(len(peaks), bool), np.ones(len(peaks), bool))
