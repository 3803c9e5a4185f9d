"""A wave's shape around each beat, read a few minutes at a time."""

import numpy as np
from scipy import ndimage

from dynplot.core.arrays import Floats
from dynplot.data.signals.waves import Wave

_PIECE = 200_000  # samples


def outlines(wave: Wave, times: Floats, offsets: Floats) -> Floats:
    """A row for each time, at so many seconds from it. Splines keep the sampling grid from showing as a rhythm."""
    found = np.full((len(times), len(offsets)), np.nan)
    known = np.flatnonzero(np.isfinite(times))
    places = wave.sample_at(times[known])[:, None] + offsets * wave.rate
    inside = (places[:, 0] >= 0) & (places[:, -1] <= wave.length - 1)
    known, places = known[inside], places[inside]
    pieces = places[:, 0] // _PIECE
    for piece in np.unique(pieces):
        own = places[pieces == piece]
        start = max(0, int(own.min()) - 8)
        values = wave.read(start, min(wave.length, int(own.max()) + 9))
        missing = ~np.isfinite(values)
        shapes = ndimage.map_coordinates(np.where(missing, 0, values), [own - start], order=3, mode="nearest")
        shapes[ndimage.maximum_filter1d(missing, 9)[(own - start).astype(int)].any(axis=1)] = np.nan
        found[known[pieces == piece]] = shapes
    return found
