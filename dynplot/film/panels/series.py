"""Long series on a strip, at a cost that follows the strip's pixels and not the recording."""

import math
from collections.abc import Callable, Iterator
from functools import cache, lru_cache

import numpy as np

from dynplot.core.arrays import Floats, Ints
from dynplot.data.recordings.recording import Recording
from dynplot.drawing.marks import Mark, cells_at
from dynplot.film.panels.scales import Limits
from dynplot.film.panels.view import Sight

Vertices = tuple[Floats, Floats]
_BINS_A_BLOCK = 2048


def outline(time: Floats, values: Floats, stretch: Ints, limits: Limits, columns: float) -> Vertices:
    """A series as a line of at most three vertices a pixel column: its extremes there, and a break where it is open.

    However long the recording, this line costs the same to draw.
    """
    rows = np.flatnonzero(np.isfinite(values))
    if not rows.size:
        return np.zeros(0), np.zeros(0)
    x, y, pixel = time[rows], values[rows], (limits[1] - limits[0]) / columns
    first = np.flatnonzero(np.diff(((x - limits[0]) / pixel).astype(np.int64), prepend=-1))
    last = np.append(first[1:], len(x)) - 1
    low, high = np.minimum.reduceat(y, first), np.maximum.reduceat(y, first)
    rising = y[first] <= y[last]
    left, right = x[first], x[last] + 0.02 * pixel  # a lone value still needs a length to show
    before, after = rows[last[:-1]], rows[first[1:]]
    broken = (after - before > 1) | (stretch[after] != stretch[before])
    opens = np.append(broken & (left[1:] - right[:-1] > pixel), False)
    xs = np.column_stack([left, right, right])
    ys = np.column_stack([np.where(rising, low, high), np.where(rising, high, low), np.full(len(left), np.nan)])
    used = np.column_stack([np.ones((len(left), 2), bool), opens])
    return xs[used], ys[used]


def _bin_power(span: Limits, pixels: float) -> int:
    """Bins of two to this power, in seconds, are up to half a pixel. Being fixed in time, they do not shiver."""
    return math.floor(math.log2(abs(span[1] - span[0]) / pixels / 2))


def within(vertices: Vertices, span: Limits, beyond: int = 1) -> Vertices:
    first, stop = vertices[0].searchsorted(min(span)), vertices[0].searchsorted(max(span), "right")
    shown = slice(max(first - beyond, 0), stop + beyond)
    return vertices[0][shown], vertices[1][shown]


class Series:
    """Values against time, open at gaps. For a view that moves, it builds a pyramid of minima and maxima."""

    def __init__(self, time: Floats, values: Floats, stretch: Ints, pixels: float) -> None:
        self._series, self._pixels = (time, values, stretch), pixels
        self._finest = math.ceil(math.log2(4 * max(float(time[-1] - time[0]), 1e-3) / len(time)))
        self._levels: list[Vertices] = []

    def vertices(self, sight: Sight) -> Vertices:
        if not sight.moves:
            return outline(*self._series, sight.x, self._pixels)
        return within(self._level(max(0, _bin_power(sight.x, self._pixels) - self._finest + 1)), sight.x)

    def _level(self, number: int) -> Vertices:
        """Level 0 has every row, and each further one has bins twice as long."""
        if not self._levels:
            time, values, stretch = self._series
            gaps = np.flatnonzero(np.diff(stretch)) + 1
            self._levels.append((np.insert(time, gaps, time[gaps]), np.insert(values, gaps, np.nan)))
        while len(self._levels) <= number:
            (time, values), length = self._levels[-1], 2.0 ** (self._finest + len(self._levels) - 1)
            start = float(self._series[0][0])
            self._levels.append(outline(time, values, np.zeros(len(time), int), (start, start + length), 1))
        return self._levels[number]


class Blocks:
    """Samples that are too many to hold. They are read and outlined a block at a time, at the zoom that is needed."""

    def __init__(self, read: Callable[[float, float], Vertices], rate: float, pixels: float) -> None:
        self._read, self._longest_step, self._pixels = read, 1.5 / rate, pixels
        self._block = lru_cache(maxsize=32)(self._outlined)

    def vertices(self, sight: Sight) -> Vertices:
        length = 2.0 ** _bin_power(sight.x, self._pixels)
        first, last = (math.floor(time / (_BINS_A_BLOCK * length)) for time in sight.x)
        x, y = map(np.concatenate, zip(*(self._block(length, number) for number in range(first, last + 1))))
        return within((x, y), sight.x)

    def _outlined(self, bin_length: float, number: int) -> Vertices:
        """It is open wherever samples are missing, at its ends too."""
        start, end = number * _BINS_A_BLOCK * bin_length, (number + 1) * _BINS_A_BLOCK * bin_length
        time, values = self._read(start, end)
        stretch = np.cumsum(np.diff(time, prepend=time[:1]) > self._longest_step, dtype=np.intp)
        (x, y), slack = outline(time, values, stretch, (start, end), _BINS_A_BLOCK), max(bin_length, self._longest_step)
        if not len(x) or x[0] - start > slack:
            x, y = np.append(start, x), np.append(np.nan, y)
        return (np.append(x, end), np.append(y, np.nan)) if end - x[-1] > slack else (x, y)


class RejectedTicks:
    """Ticks for rejected rows, each as dark as its pixel column's share, so that a day's few are no solid line."""

    def __init__(self, recording: Recording, width: float, scale: float, height: float = 3) -> None:
        self._time, self._rows = recording.time, np.flatnonzero(recording.rejected)
        self._width, self._pixels, self._height = width, width * scale, height
        self._bins = cache(self._binned)

    def _binned(self, power: int) -> Vertices:
        """The time and the opacity of a tick for each bin, of two to the `power` seconds, that has rejected rows."""
        times = self._time[self._rows]
        bins, firsts, rejected = np.unique(times // 2.0**power, return_index=True, return_counts=True)
        rows = np.diff(np.searchsorted(self._time, np.array([bins, bins + 1]) * 2.0**power), axis=0)[0]
        return times[firsts], 0.25 + 0.6 * np.sqrt(rejected / rows)

    def marks(self, span: Limits) -> Iterator[Mark]:
        times, alpha = within(self._bins(round(math.log2(abs(span[1] - span[0]) / self._pixels))), span, beyond=0)
        if len(times):
            x = (times - span[0]) / (span[1] - span[0]) * self._width
            yield cells_at(x - 0.3, x + 0.3, 0, self._height, color="accent", alpha=alpha)
