"""Pulses in a few minutes of a pulse or pressure wave: by their upstrokes, timed against the usual pulse."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from dynplot.core.arrays import Bools, Floats, Ints
from dynplot.data.beats import detection
from dynplot.data.beats.detection import LEAST_BEATS, NOTHING, Found, Search, band, soundness
from dynplot.data.beats.templates import Cutouts
from dynplot.data.beats.timing_errors import timing_errors


@dataclass(frozen=True)
class Pulse:
    """A span with two limits is the smaller of so many seconds and so many periods."""

    band_hz: tuple[float, float] = (0.5, 7)
    least_height: float = 0.22
    refractory_s: float = 0.25
    dicrotic_span: tuple[float, float] = (0.55, 0.7)
    dicrotic_height: float = 0.7
    whole_period: float = 0.15
    """How near to one period two pulses are apart, if a low bump between them is a dicrotic wave however late."""
    early_periods: float = 0.55
    early_height: float = 0.6
    before_span: tuple[float, float] = (0.2, 0.3)
    after_span: tuple[float, float] = (0.3, 0.45)
    reach_s: float = 0.05
    foot_slope: float = 0.02
    """Of the steepest."""
    least_misfit: float = 0.2
    beside: tuple[float, ...] = (-0.6, -0.45, -0.3, 0.3, 0.45, 0.6)
    """Where noise is sampled, in lengths of the template."""

    period_s: tuple[float, float] = (0.27, 2.2)
    usual_period_s: float = 0.8
    upstroke_percentile: float = 97
    as_good: float = 0.6
    """Of the best autocorrelation."""

    faint_soundness: float = 0.7
    faint_gain: float = 0.1
    faint_low_hz: float = 0.1
    faint_harmonics: tuple[float, float] = (2.2, 1.7)
    spectrum_s: float = 8
    pace_hz: tuple[float, float] = (0.6, 3)
    flanks: tuple[float, float] = (0.55, 1.5)
    """Of a peak's frequency."""
    standing: float = 2.5
    dominant: float = 0.7


PULSE = Pulse()


def find_pulses(leads: Floats, rate: float, search: Search) -> Found:
    rule, unit = PULSE, rate * search.scale
    if leads.shape[1] < 2 * int(detection.JUDGING.block_s * unit):
        return NOTHING
    found = _pulses(leads, np.gradient(band(leads[0], unit, *rule.band_hz)), unit, search)
    if soundness(found, leads) < rule.faint_soundness and (pace := _pulse_rate(leads[0], unit)):
        # A faint pulse, as a camera sees, shows only in its first harmonics.
        wide, narrow = (pace * harmonic for harmonic in rule.faint_harmonics)
        slow = band(band(leads[0], unit, rule.band_hz[0], wide), unit, rule.faint_low_hz, narrow)
        faint = _pulses(leads, np.gradient(slow), unit, search)
        return faint if soundness(faint, leads) > soundness(found, leads) + rule.faint_gain else found
    return found


def _period(slope: Floats, unit: float) -> float:
    """The usual interval, in samples: the first lag at which the upstrokes repeat about as well as at any."""
    rule = PULSE
    rises = np.clip(slope, 0, np.percentile(slope, rule.upstroke_percentile))
    rises -= rises.mean()
    repeats = signal.correlate(rises, rises, method="fft")[len(rises) - 1 :][: int(rule.period_s[1] * unit)]
    lags = signal.find_peaks(repeats)[0]
    lags = lags[lags > rule.period_s[0] * unit]
    if not len(lags) or repeats[lags].max() <= 0:
        return rule.usual_period_s * unit
    return float(lags[np.argmax(repeats[lags] > rule.as_good * repeats[lags].max())])


def _pulse_rate(values: Floats, unit: float) -> float | None:
    """The frequency of a peak that stands out of the spectrum on both sides, as that of no noise does."""
    rule = PULSE
    size = min(len(values), int(rule.spectrum_s * unit))
    frequency, power = signal.welch(values, unit, nperseg=size, detrend="linear")
    paces = frequency[(frequency > rule.pace_hz[0]) & (frequency < rule.pace_hz[1])]
    top, below, above = (np.interp(share * paces, frequency, power) for share in (1, *rule.flanks))
    standing = top > rule.standing * np.maximum(below, above)
    if not standing.any() or top[standing].max() <= rule.dominant * top.max():
        return None
    return float(paces[np.argmax(top * standing)])


def _between_beats(peaks: Ints, heights: Floats, period: float) -> Bools:
    """Marks the low bumps between two pulses that the wave's own period shows to be successive."""
    low = heights[1:-1] < PULSE.dicrotic_height * np.minimum(heights[:-2], heights[2:])
    return np.pad(low & (np.abs((peaks[2:] - peaks[:-2]) / period - 1) < PULSE.whole_period), 1)


def _pulses(leads: Floats, slope: Floats, unit: float, search: Search) -> Found:
    rule, size = PULSE, int(detection.JUDGING.block_s * unit)
    # A pulse rises faster than it falls. Raw light from the skin is upside down.
    if np.median((detection.blocks_of(slope, size) ** 3).mean(axis=1)) < 0:
        slope = -slope
    strength, period = detection.strength_of(np.maximum(slope, 0)[None], size)[0], _period(slope, unit)

    def span(limits: tuple[float, float]) -> float:
        return min(limits[0] * unit, limits[1] * period)

    peaks = signal.find_peaks(strength, height=rule.least_height, distance=max(1, rule.refractory_s * unit))[0]
    peaks = detection.outside_square_waves(peaks, leads[:1], size)
    heights, soon = strength[peaks], np.diff(peaks, prepend=-size) < span(rule.dicrotic_span)
    peaks = peaks[~(soon & (heights < rule.dicrotic_height * np.roll(heights, 1)))]
    heights, early = strength[peaks], np.diff(peaks, append=len(slope) + size) < rule.early_periods * period
    peaks = peaks[~(early & (heights < rule.early_height * np.roll(heights, -1)))]
    if len(peaks) < LEAST_BEATS:
        return NOTHING
    if not search.single_pass:
        peaks = peaks[~_between_beats(peaks, strength[peaks], period)]
    before, after = int(span(rule.before_span)) + 1, int(span(rule.after_span)) + 1
    cutouts = Cutouts(slope[None], peaks, before, after, max(2, int(rule.reach_s * unit)))
    shape = cutouts.usual_shape(np.arange(len(peaks)), np.ones(1), detection.timeliness(peaks))
    if shape is None:
        return NOTHING
    fit = cutouts.fit(shape)
    fit = fit.of(~detection.superfluous(fit, np.ones(len(peaks), bool)))
    steepest = int(np.argmax(shape[0, : 2 * before]))
    foot = steepest - max(np.flatnonzero(shape[0, :steepest] <= rule.foot_slope * shape.max()), default=0)
    at_feet = fit._replace(places=fit.places - foot)
    errors = timing_errors(slope[None], shape, fit.starts, fit.size, np.multiply(rule.beside, before + after))
    noisy = np.ones(len(fit.places), bool)
    return detection.judged(at_feet, errors, noisy, rule.refractory_s * unit, rule.least_misfit)
