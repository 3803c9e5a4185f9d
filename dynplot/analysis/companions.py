"""The measures that readers of a Poincaré plot ask for next: RMSSD, pNN50, DFA α1, and LF and HF power."""

import math

import numpy as np

from dynplot.analysis.poincare import LEAST_POINTS
from dynplot.core.arrays import Floats, Ints

Band = tuple[float, float]
_BOXES = range(4, 17)
_LEAST_FOR_DFA = 64
_LEAST_CYCLES = 4.5
"""Of LF's slowest wave: about two minutes for a human."""


def describe_steps(x: Floats, y: Floats) -> dict[str, float]:
    """RMSSD and pNN50, from the points at lag 1. pNN50 divides by the intervals, as the Task Force of 1996 does."""
    if len(x) < LEAST_POINTS:
        return {"rmssd": math.nan, "pnn50": math.nan}
    steps = y - x
    over = np.count_nonzero(np.abs(steps) > 50 + 1e-9)
    return {"rmssd": math.sqrt(steps @ steps / len(steps)), "pnn50": 100 * int(over) / (len(steps) + 1)}


def dfa_alpha1(values: Floats, stretch: Ints) -> float:
    """Peng et al. (1995), with boxes of 4 to 16 rows that do not overlap, and never span a missing row or a gap."""
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) < _LEAST_FOR_DFA:
        return math.nan
    firsts = np.flatnonzero((np.diff(rows, prepend=-2) > 1) | (np.diff(stretch[rows], prepend=-1) != 0))
    lengths = np.diff(firsts, append=len(rows))
    if (lengths // _BOXES[-1]).sum() * _BOXES[-1] < _LEAST_FOR_DFA:
        return math.nan
    profile = np.cumsum(values[rows] - values[rows].mean())
    into_run = np.arange(len(rows)) - np.repeat(firsts, lengths)
    left = np.repeat(firsts + lengths, lengths) - np.arange(len(rows))
    fluctuations = []
    for size in _BOXES:
        boxes = profile[np.flatnonzero((into_run % size == 0) & (left >= size))[:, None] + np.arange(size)]
        boxes -= boxes.mean(axis=1, keepdims=True)
        ramp = np.arange(size) - (size - 1) / 2
        fluctuations.append(np.mean((boxes - np.outer(boxes @ ramp / (ramp @ ramp), ramp)) ** 2))
    if not min(fluctuations) > 1e-20 * float(values[rows].mean()) ** 2:
        return math.nan
    return float(np.polyfit(np.log(_BOXES), np.log(fluctuations) / 2, 1)[0])


def describe_bands(time: Floats, values: Floats, lf: Band, hf: Band) -> dict[str, float]:
    """Welch's estimate, on a quadratic spline at ten times HF's top, with three Hann windows of half the length."""
    from scipy.interpolate import make_interp_spline

    nothing = dict.fromkeys(("lf", "hf", "lf_hf"), math.nan)
    usable = np.isfinite(values) & (np.diff(time, prepend=-np.inf) > 0)
    moments, kept = time[usable], values[usable]
    if len(kept) < 20 or moments[-1] - moments[0] < _LEAST_CYCLES / lf[0]:
        return nothing
    steps = np.diff(moments)
    usual = float(np.median(steps))
    holes = steps > 1.75 * usual
    if (steps[holes] - usual).sum() > 0.1 * (moments[-1] - moments[0]) or usable.mean() < 0.9 or usual > 1 / hf[0] / 2:
        return nothing
    rate = 10 * hf[1]
    grid = np.arange(moments[0], moments[-1], 1 / rate)
    in_hole = holes[np.minimum(np.searchsorted(moments, grid, "right"), len(holes)) - 1]
    # A spline would swing wildly across a hole.
    even = np.where(in_hole, np.interp(grid, moments, kept), make_interp_spline(moments, kept, 2)(grid))
    even -= even.mean()
    size = len(even) // 2
    taper = np.hanning(size + 1)[:-1]
    segments = np.lib.stride_tricks.sliding_window_view(even, size)[[0, size // 2, len(even) - size]]
    power = 2 * (np.abs(np.fft.rfft(segments * taper, 2 * size)) ** 2).mean(axis=0) / (rate * taper @ taper)
    frequency = np.fft.rfftfreq(2 * size, 1 / rate)
    inside = [(frequency >= low) & (frequency < high) for low, high in (lf, hf)]
    slow, fast = (float(np.trapezoid(power[band], frequency[band])) for band in inside)
    return {"lf": slow, "hf": fast, "lf_hf": slow / fast if fast > 1e-20 * float(kept.mean()) ** 2 else math.nan}
