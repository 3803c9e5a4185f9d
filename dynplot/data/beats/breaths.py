"""The peak of each breath. A shoulder is no breath: it stands out less, and comes too soon."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from dynplot.core.arrays import Floats
from dynplot.data.beats.detection import NOTHING, TINY, Found, Search, band


@dataclass(frozen=True)
class Breath:
    least_s: float = 5
    band_hz: tuple[float, float] = (0.04, 1.0)
    spectrum_s: float = 90
    slowest_hz: float = 0.06
    apart_s: tuple[float, float] = (0.8, 2)
    apart_periods: float = 0.3
    """Peaks are at least so many periods apart, within those limits."""
    prominence_s: float = 30
    usual_percentile: float = 80
    usual_breaths: int = 21
    least_usual: float = 0.3
    """Of the whole piece's usual height."""
    least_height: float = 0.25
    shoulder_periods: float = 0.6
    shoulder_height: float = 0.45


BREATH = Breath()


def find_breaths(leads: Floats, rate: float, search: Search) -> Found:
    rule, unit = BREATH, rate * search.scale
    if leads.shape[1] < rule.least_s * unit:
        return NOTHING
    wave = band(leads[0], unit, *rule.band_hz)
    frequency, power = signal.welch(wave, unit, nperseg=min(len(wave), int(rule.spectrum_s * unit)))
    period = unit / max(frequency[np.argmax(power * (frequency > rule.slowest_hz))], rule.slowest_hz)
    distance = max(1, rule.apart_s[0] * unit, min(rule.apart_periods * period, rule.apart_s[1] * unit))
    peaks, facts = signal.find_peaks(wave, distance=distance, prominence=0, wlen=int(rule.prominence_s * unit))
    if len(peaks) <= 1:
        return NOTHING
    height = facts["prominences"]
    usual = ndimage.percentile_filter(height, rule.usual_percentile, size=rule.usual_breaths, mode="mirror")
    usual = np.maximum(usual, rule.least_usual * np.percentile(height, rule.usual_percentile))
    apart = np.minimum(np.diff(peaks, prepend=-np.inf), np.diff(peaks, append=np.inf))
    least = np.where(apart < rule.shoulder_periods * period, rule.shoulder_height, rule.least_height)
    peaks = peaks[height > least * usual]
    left, top, right = (wave[peaks + step] for step in (-1, 0, 1))
    return Found.unjudged(peaks + (left - right) / (2 * np.minimum(left - 2 * top + right, -TINY)))
