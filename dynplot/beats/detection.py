"""Beats, pressures and breaths in raw waveforms."""

from typing import Any

import numpy as np

from dynplot.errors import require
from dynplot.signals import Bools, Floats, Ints, Wave


def varies(wave: Wave) -> bool:
    present = wave.values[np.isfinite(wave.values)]
    return bool(present.size and np.ptp(present) > 0)


def filled(wave: Wave) -> Floats:
    """With dropouts bridged, as the filters need."""
    present = np.isfinite(wave.values)
    if present.all():
        return wave.values
    return np.interp(np.arange(len(present)), np.flatnonzero(present), wave.values[present])


def broken_between(wave: Wave, times: Floats) -> Bools:
    """Whether a dropout, in which a beat could hide, lies between each two successive times."""
    missing = np.flatnonzero(~np.isfinite(wave.values))
    return np.diff(np.searchsorted(missing, times * wave.rate)) > 0.05 * wave.rate


def _signal() -> Any:
    return require("scipy.signal", "waveforms", "reading a waveform")


def _band(wave: Wave, low: float, high: float) -> Floats:
    sections = _signal().butter(2, (low, min(high, 0.45 * wave.rate)), "bandpass", fs=wave.rate, output="sos")
    return _signal().sosfiltfilt(sections, filled(wave))


def r_peak_times(ecg: Wave) -> Floats:
    """SleepECG's detections, each moved to the lead's dominant deflection so that all mark the same point."""
    found: Ints = require("sleepecg", "waveforms", "detecting beats").detect_heartbeats(filled(ecg), ecg.rate)
    if not len(found):
        return np.zeros(0)
    clean, reach = _band(ecg, 1, 40), int(0.06 * ecg.rate)
    around = np.clip(found[:, None] + np.arange(-reach, reach + 1), 0, len(clean) - 1)
    shapes = clean[around]
    upright = np.median(shapes.max(axis=1)) >= 0.6 * np.median(-shapes.min(axis=1))
    return np.unique(around[np.arange(len(found)), np.argmax(shapes if upright else -shapes, axis=1)]) / ecg.rate


def _prominent_peaks(values: Floats, rate: float, apart: float, span: float, share: float) -> Ints:
    """Peaks at least `apart` seconds from the next, whose prominence is a `share` of their neighbours'."""
    peaks, facts = _signal().find_peaks(values, distance=max(1, apart * rate), prominence=0, wlen=int(span * rate))
    if len(peaks) < 3:
        return peaks
    ndimage = require("scipy.ndimage", "waveforms", "reading a waveform")
    height = facts["prominences"]
    usual = np.maximum(ndimage.percentile_filter(height, 75, size=31, mode="reflect"), 0.3 * np.percentile(height, 75))
    return peaks[height > share * usual]


def pulse_times(pressure: Wave) -> Floats:
    """The foot of each pulse: the lowest point shortly before its steepest rise."""
    smooth = _band(pressure, 0.3, 12)
    rises = _prominent_peaks(np.maximum(np.gradient(smooth), 0), pressure.rate, 0.27, 2, 0.4)
    before = np.maximum(rises[:, None] - np.arange(int(0.2 * pressure.rate)), 0)
    return np.unique(before[np.arange(len(rises)), np.argmin(smooth[before], axis=1)]) / pressure.rate


def breath_times(breathing: Wave) -> Floats:
    return _prominent_peaks(_band(breathing, 0.05, 1.0), breathing.rate, 0.8, 30, 0.3) / breathing.rate


def pressures(pressure: Wave, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Each interval's systolic peak, and the diastolic foot before it; NaN in a dropout or with no pulse."""
    systolic, diastolic = np.full((2, len(starts)), np.nan)
    for row in np.flatnonzero(ends - starts < 3):
        beat = pressure.values[max(0, round(starts[row] * pressure.rate)) : round(ends[row] * pressure.rate)]
        if len(beat) > 2 and np.isfinite(beat).all():
            # At a fast rate the last pulse is still falling as the beat opens, so take the largest rise.
            peak = int(np.argmax(beat - np.minimum.accumulate(beat)))
            foot = beat[: peak + 1].min()
            if foot > 0 and beat[peak] > 1.03 * foot:
                systolic[row], diastolic[row] = beat[peak], foot
    return systolic, diastolic
