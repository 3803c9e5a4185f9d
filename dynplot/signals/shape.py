"""Whether a series of numbers is a sampled ECG or pulse wave, when its rate is not known."""

import numpy as np

from dynplot.signals import Floats

_SHORTEST, _LONGEST = 14, 140
"""Samples in a beat, after averaging down."""
_LEAST_BEATS = 6


def samples_per_beat(values: Floats) -> float | None:
    """The length of a cycle, if the series repeats one smooth and lopsided shape as a heart's wave does.

    Intervals have a fresh value in each row. Where breathing makes them swing smoothly, the swing is a sine.
    """
    rough = smoothness(values) < 0.4
    for factor in (1, 2, 4, 8, 16, 32):
        size = 1500 * factor
        if len(values) < _LEAST_BEATS * _SHORTEST * factor:
            break
        count = min(3, max(1, len(values) // size))
        starts = [max(0, (2 * part + 1) * len(values) // (2 * count) - size // 2) for part in range(count)]
        periods = [period for start in starts if (period := _period(values[start : start + size], factor, rough))]
        if 2 * len(periods) > count:
            return factor * float(np.median(periods))
    return None


def _period(values: Floats, factor: int, rough: bool) -> float | None:
    values = values[np.isfinite(values)]
    slope = np.diff(values[: len(values) // factor * factor].reshape(-1, factor).mean(axis=1))
    if len(slope) < _LEAST_BEATS * _SHORTEST or not slope.any():
        return None
    slope = slope / np.abs(slope).max()
    slope -= slope.mean()
    if slope[1:] @ slope[:-1] < 0.15 * (slope @ slope):
        return None
    return next(filter(None, (_repeats(sign * slope, rough) for sign in (1, -1))), None)


def _repeats(slope: Floats, rough: bool) -> float | None:
    """The steepest places, if they come evenly and the signal around them is the same each time."""
    steep = np.flatnonzero(slope > 0.55 * np.percentile(slope, 99))
    if len(steep) < _LEAST_BEATS:
        return None
    runs = np.split(steep, np.flatnonzero(np.diff(steep) > 6) + 1)
    places = np.array([run[np.argmax(slope[run])] for run in runs])
    spacing = np.diff(places)
    if len(places) < _LEAST_BEATS or not _SHORTEST <= (period := float(np.median(spacing))) <= _LONGEST:
        return None
    before, after = int(0.3 * period), int(0.55 * period)
    places = places[(places >= before) & (places + after < len(slope))]
    cycles = slope[places[:, None] + np.arange(-before, after + 1)]
    usual = np.median(cycles, axis=0)
    with np.errstate(all="ignore"):
        match = np.median(cycles @ usual / np.linalg.norm(cycles, axis=1) / np.linalg.norm(usual))
    turn = 2 * np.pi * np.arange(len(usual)) / period
    sine = np.column_stack([np.sin(turn), np.cos(turn), np.ones(len(turn))])
    beyond_sine = 1 - np.sum((sine @ np.linalg.lstsq(sine, usual, rcond=None)[0]) ** 2) / max(
        float(usual @ usual), 1e-300
    )
    even = np.mean(np.abs(spacing / period - 1) < 0.25)
    spiky = beyond_sine > 0.85  # as an ECG is, even in fibrillation
    lopsided = beyond_sine > 0.2 or (period > 40 and match > 0.95)
    # What is rough from row to row, as intervals are, needs a closer match.
    least = (0.93 if spiky else 0.97) if rough else (0.8 if spiky else 0.87)
    return period if lopsided and match > least and even > (0.45 if spiky else 0.7) else None


def smoothness(values: Floats) -> float:
    """The correlation of successive steps: near 1 for a finely sampled wave, and about 0 or less for intervals."""
    middle = values[max(0, len(values) // 2 - 5000) :][:10_000]
    steps = np.diff(middle[np.isfinite(middle)])
    if len(steps) < 2 or not steps.any():
        return 0.0
    steps /= np.abs(steps).max()
    steps = np.clip(steps, *np.percentile(steps, (0.1, 99.9)))
    return float(steps[1:] @ steps[:-1] / max(float(steps @ steps), 1e-300))


def has_smooth_spikes(values: Floats) -> bool:
    """Rare, steep deflections that take several rows, as an ECG's do in any rhythm. An ectopic interval takes one."""
    middle = values[max(0, len(values) // 2 - 5000) :][:10_000]
    steps = np.diff(middle[np.isfinite(middle)])
    if len(steps) < 500 or not steps.any():
        return False
    power = (steps / np.abs(steps).max()) ** 2
    return bool(smoothness(values) > 0.45 and np.mean(power**2) > 4.5 * np.mean(power) ** 2)
