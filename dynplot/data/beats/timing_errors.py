"""How surely each beat is timed.

A beat is timed by sliding a template over it, so noise moves it as far as the noise resembles the template's slope.
That cannot be seen at the beat itself. It can just beside it, where the same sum should be alike in every beat.
"""

import numpy as np
from scipy import ndimage, signal

from dynplot.core.arrays import Floats, Ints

_USUAL_BEATS = 7
_LEAST_SIZE, _FLAT = 0.2, 1e-20


def timing_errors(leads: Floats, shape: Floats, starts: Floats, sizes: Floats, beside: Ints) -> Floats:
    """Each beat's standard error, in samples.

    `starts` is where the template `shape` begins in each beat, and `beside` the shifts at which the noise is sampled.
    """
    places = starts[:, None] + beside
    precision = np.zeros(len(starts))
    for lead, slope in zip(leads, np.gradient(shape, axis=1)):
        slope = slope - slope.mean()
        pull = signal.oaconvolve(lead, slope[::-1], "valid") / max(slope @ slope, 1e-30)
        shifts = ndimage.map_coordinates(pull, places[None], order=3, mode="nearest")
        shifts /= np.maximum(sizes, _LEAST_SIZE)[:, None]
        shifts -= ndimage.median_filter(shifts, (_USUAL_BEATS, 1), mode="mirror")
        variance = ndimage.uniform_filter1d((shifts**2).mean(axis=1), 3, mode="nearest")
        precision += (slope @ slope > _FLAT) / np.maximum(variance, 1e-12)
    return 1 / np.sqrt(precision)
