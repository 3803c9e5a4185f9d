"""Breathing, from how it changes the beats' shape and rhythm.

Each feature of the beats has a spectrum in each window. Those with one clear peak count most, and where the pooled
spectrum has no clear peak there is no estimate. benchmarks/breathing.py fits and scores it.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import ndimage

from dynplot.core.arrays import Floats, Ints, typical
from dynplot.data.beats.detection import TINY, running_median
from dynplot.data.beats.outlines import outlines
from dynplot.data.signals.waves import Wave

_GRID_HZ, _POINTS, _SPECTRUM_POINTS, _WINDOWS_AT_A_TIME = 4, 25, 512, 500


@dataclass(frozen=True)
class Deriving:
    """Times and frequencies are a human's."""

    fitted: ClassVar = ("pooled_windows", "peak_hz", "sharpening", "tilt", "clarity")

    qrs_s: float = 0.06
    pulse_intervals: tuple[float, float] = (-0.05, 0.55)
    window_s: float = 32
    step_s: float = 4
    pooled_windows: int = 13
    slowest_hz: float = 0.07
    """Below the six breaths a minute of paced breathing."""
    fastest_hz: float = 0.7
    peak_hz: float = 0.07
    """A peak's half width."""
    sharpening: float = 3
    """A feature's weight is this power of the share that its peak has."""
    tilt: float = 1
    """Spectra are multiplied by this power of the frequency, since all that drifts has most power at the slow end."""
    clarity: float = 0.35
    """The least share of the pooled spectrum in its peak."""
    standing: float = 2.6
    """The peak over its flanks. Noise alone seldom reaches it."""
    outlier: float = 4
    least_known: float = 0.7


DERIVING = Deriving()


def breath_intervals(wave: Wave, times: Floats, ibi: Floats, *, is_ecg: bool, scale: float) -> Floats:
    """The breath's length at each beat, in seconds; NaN where it is unclear. `ibi` is NaN at rejected beats."""
    rule, usual = DERIVING, typical(ibi) / 1000
    if not usual > 0 or times[-1] - times[0] < rule.window_s * scale:
        return np.full(len(times), np.nan)
    reach = np.multiply((-1, 1), rule.qrs_s * scale) if is_ecg else np.multiply(rule.pulse_intervals, usual)
    features = _features(outlines(wave, times, np.linspace(reach[0], reach[1], _POINTS)), ibi)
    known = np.isfinite(features).all(axis=0)
    if known.sum() < _POINTS:
        return np.full(len(times), np.nan)
    middles, frequency = _track(times[known] / scale, features[:, known], usual / scale)
    return scale / np.interp(times / scale, middles, frequency)


def _features(shapes: Floats, ibi: Floats) -> Floats:
    slopes, level = np.diff(shapes), shapes[:, [0, -1]].mean(axis=1)
    tall, deep, area = shapes.max(axis=1) - level, shapes.min(axis=1) - level, shapes.mean(axis=1) - level
    return np.array([tall - deep, tall, deep, area, slopes.max(axis=1), slopes.min(axis=1), level, ibi])


def _without_outliers(values: Floats) -> Floats:
    usual = running_median(values, 15)
    limit = DERIVING.outlier * running_median(np.abs(values - usual), 61)
    return np.clip(values, usual - limit, usual + limit)


def _track(times: Floats, features: Floats, usual: float) -> tuple[Floats, Floats]:
    """Each window's middle, and its frequency."""
    rule, grid = DERIVING, np.arange(times[0], times[-1], 1 / _GRID_HZ)
    size, step = min(len(grid), int(rule.window_s * _GRID_HZ)), int(rule.step_s * _GRID_HZ)
    even = np.array([np.interp(grid, times, _without_outliers(values)) for values in features])
    windows = np.lib.stride_tricks.sliding_window_view(even, size, axis=1)[:, ::step]
    starts, frequency = grid[: len(grid) - size + 1 : step], np.fft.rfftfreq(_SPECTRUM_POINTS, 1 / _GRID_HZ)
    band = (frequency >= rule.slowest_hz) & (frequency <= min(rule.fastest_hz, 0.5 / usual))
    width = 2 * round(rule.peak_hz / frequency[1]) + 1
    if band.sum() < width:
        return starts, np.full(len(starts), np.nan)
    parts = [
        _pooled(windows[:, first : first + _WINDOWS_AT_A_TIME], frequency, band, width)
        for first in range(0, len(starts), _WINDOWS_AT_A_TIME)
    ]
    pooled = ndimage.uniform_filter1d(np.concatenate(parts), rule.pooled_windows, axis=0, mode="nearest")
    shares = pooled / (pooled.sum(axis=1, keepdims=True) + TINY)
    away = np.arange(band.sum()) - shares.argmax(axis=1)[:, None]
    near = np.abs(away) <= width // 2
    clear = ((shares * near).sum(axis=1) > rule.clarity) & (_standing(shares, away, width) > rule.standing)
    peak = (shares**2 * near) @ frequency[band] / ((shares**2 * near).sum(axis=1) + TINY)
    beats = np.searchsorted(times, starts + size / _GRID_HZ) - np.searchsorted(times, starts)
    covered = (
        np.interp(starts, times[1:], running_median(np.diff(times), 31)) * beats > rule.least_known * rule.window_s
    )
    return starts + size / _GRID_HZ / 2, np.where(covered & clear, peak, np.nan)


def _standing(shares: Floats, away: Ints, width: int) -> Floats:
    """The peak over the higher of its flanks. The band's edge is no flank, so a peak at it does not stand."""
    levels = []
    for side in (-away, away):
        flank = (side > width // 3) & (side <= width)
        at_edge = np.take_along_axis(shares, side.argmax(axis=1)[:, None], axis=1)[:, 0]
        levels.append(np.where(flank.any(axis=1), (shares * flank).sum(axis=1) / flank.sum(axis=1).clip(1), at_edge))
    return np.asarray(shares.max(axis=1) / (np.maximum(*levels) + TINY))


def _pooled(windows: Floats, frequency: Floats, band: np.ndarray, width: int) -> Floats:
    centred = (windows - windows.mean(axis=2, keepdims=True)) * np.hanning(windows.shape[2])
    power = np.abs(np.fft.rfft(centred, _SPECTRUM_POINTS)[..., band]) ** 2 * frequency[band] ** DERIVING.tilt
    power /= power.sum(axis=2, keepdims=True) + TINY
    in_peak = ndimage.uniform_filter1d(power, width, axis=2, mode="constant").max(axis=2, keepdims=True) * width
    return np.asarray((power * np.abs(in_peak) ** DERIVING.sharpening).sum(axis=0))
