"""The grid that a list of intervals lies on."""

import math

import numpy as np

from dynplot.core.arrays import Floats

_RATES = np.concatenate([np.arange(20, 1025), [2000, 2048, 4000, 5000, 10_000, 100_000]])
_MOST_VALUES, _LEAST_VALUES, _LEAST_STEPS = 120, 4, 2
_ON_THE_GRID = 0.85  # the mean cosine, which a later rounding to whole ms lowers


def grid_of(ibi: Floats) -> float:
    """The period in ms of the slowest clock that could have counted these intervals. NaN if there is none."""
    sample = ibi[:: len(ibi) // 4001 | 1]
    values = np.unique(sample[np.isfinite(sample)])
    if len(values) < _LEAST_VALUES:
        return math.nan
    values = values[:: len(values) // _MOST_VALUES + 1]
    ticks = np.outer(_RATES / 1000, values)
    fits = np.cos(2 * np.pi * ticks).mean(axis=1)
    # A few values lie on one of a thousand grids by chance.
    needed = max(_ON_THE_GRID, 1 - len(values) ** 2 / 1500)
    found = np.flatnonzero((fits >= needed) & (np.ptp(ticks, axis=1) >= _LEAST_STEPS))
    if not found.size:
        return math.nan
    near = found[_RATES[found] < 1.1 * _RATES[found[0]]]
    return 1000 / float(_RATES[near[np.argmax(fits[near])]])
