"""What strips and plots are made of, as marks. Panels and journal figures draw the same ones."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dynplot.core.arrays import Bools, Floats, Ints
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.marks import Ellipse, Line, Mark, cells_at
from dynplot.film.panels.scales import Limits

_DASHES = (5.0, 3.0)  # points, on and off


def trace(recording: Recording, channel: str, span: Limits, pixels: float, *, color: Any, width: float) -> Line:
    """A channel against time, across so many pixels, and open at gaps."""
    x, y = outline(recording.time, recording[channel], contents_of(recording).stretch, span, pixels)
    return Line(x, y, color=color, width=width)


def rejected_ticks(recording: Recording, span: Limits, width: float, scale: float, height: float = 3) -> Mark:
    """Ticks for rejected rows, each as dark as its pixel column's share, so that a day's few are no solid line."""
    first, last = span
    inside = (recording.time >= first) & (recording.time <= last)
    columns = np.rint((recording.time[inside] - first) / (last - first) * width * scale).astype(int)
    rejected = np.bincount(columns, recording.rejected[inside])
    marked = np.flatnonzero(rejected)
    alpha = 0.25 + 0.6 * np.sqrt(rejected[marked] / np.bincount(columns)[marked])
    return cells_at(marked / scale, marked / scale + 0.6, 0, height, color="accent", alpha=alpha)


def phase_shades(edges: Sequence[tuple[float, float]], colors: list[Any], height: float) -> Iterator[Mark]:
    """Tints each stretch, under a bar of its colour. The edges are in points along the strip."""
    if edges:
        starts, ends = zip(*edges)
        yield cells_at(starts, ends, 0, height, color=colors, alpha=0.11)
        yield cells_at(starts, ends, height - min(2.5, height / 14), height, color=colors)


def identity_line(side: float) -> Line:
    """The dashed diagonal of a square plot whose side is so many points."""
    on, off = (0.5 * length / 2**0.5 for length in _DASHES)
    starts = np.arange(0, side, on + off)
    along = np.column_stack([starts, np.minimum(starts + on, side), np.full(len(starts), np.nan)]).ravel() / side
    return Line(along, along, color="muted", alpha=0.7, width=0.5, coords="axes")


def sd_ellipse(x: float, y: float, sd1: float, sd2: float, *, width: float, color: Any = "text") -> Ellipse:
    return Ellipse(x, y, sd2, sd1, axes=True, color=color, width=width)


def off_scale(x: Floats, y: Floats, limits: Limits) -> Bools:
    return (np.minimum(x, y) < limits[0]) | (np.maximum(x, y) > limits[1])


def outline(time: Floats, values: Floats, stretch: Ints, limits: Limits, columns: float) -> tuple[Floats, Floats]:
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


def first_in_each_cell(x: Floats, y: Floats, limits: Limits, cells: float) -> Ints:
    """The indices of the points that are first in their cell of a square grid: a cloud's shape at a bounded cost."""
    side = int(cells) + 1
    per_unit = cells / (limits[1] - limits[0])
    column, row = (np.clip((values - limits[0]) * per_unit, -1, side).astype(int) + 1 for values in (x, y))
    first = np.full((side + 2) ** 2, len(x))
    np.minimum.at(first, row * (side + 2) + column, np.arange(len(x)))
    return np.sort(first[first < len(x)])
