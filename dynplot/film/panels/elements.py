"""What strips and plots are made of, as marks. Panels and journal figures draw the same ones."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dynplot.core.arrays import Bools, Floats, Ints
from dynplot.drawing.marks import Ellipse, Line, Mark, cells_at
from dynplot.film.panels.scales import Limits

_DASHES = (5.0, 3.0)  # points, on and off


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


def first_in_each_cell(x: Floats, y: Floats, limits: Limits, cells: float) -> Ints:
    """The indices of the points that are first in their cell of a square grid: a cloud's shape at a bounded cost."""
    side = int(cells) + 1
    per_unit = cells / (limits[1] - limits[0])
    column, row = (np.clip((values - limits[0]) * per_unit, -1, side).astype(int) + 1 for values in (x, y))
    first = np.full((side + 2) ** 2, len(x))
    np.minimum.at(first, row * (side + 2) + column, np.arange(len(x)))
    return np.sort(first[first < len(x)])
