"""The whole recording's cloud in grey, darker where its points are denser."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from dynplot.core.arrays import Floats
from dynplot.drawing.artists import RASTERIZE_ABOVE
from dynplot.drawing.theme import Theme
from dynplot.film.panels.elements import first_in_each_cell
from dynplot.film.panels.scales import Limits

_SHADES = 10
_DARKEST = 0.45  # of the way from the theme's faint to its muted, so that the window's points still stand out
_CROWD = 30  # points to a dot's area that earn the darkest shade, at the least


def _sampling_step(values: Floats) -> float:
    """The spacing of values that a sampling rate has rounded; next to nothing for others."""
    steps = np.diff(np.unique(values[:: len(values) // 20_000 + 1]))
    return float(np.median(steps)) if len(steps) >= 8 else 0.0


def _spread(x: Floats, y: Floats, limits: Limits, step: float) -> tuple[Floats, Floats]:
    """Points that coincide are spread over the square that was rounded to them. The first keeps its place."""
    offsets = np.random.default_rng(0).uniform(-0.55 * step, 0.55 * step, (2, len(x)))
    offsets[:, first_in_each_cell(x, y, limits, 2 * (limits[1] - limits[0]) / step)] = 0
    return x + offsets[0], y + offsets[1]


def _crowding(x: Floats, y: Floats, limits: Limits, cells: int) -> Floats:
    """For each point, the number in its cell of a grid, smoothed over the neighbouring cells."""
    scale = cells / (limits[1] - limits[0])
    column, row = (np.clip((values - limits[0]) * scale, -1, cells).astype(int) + 1 for values in (x, y))
    counts = np.bincount(row * (cells + 2) + column, minlength=(cells + 2) ** 2).reshape(cells + 2, -1).astype(float)
    for _ in range(4):  # twice each way
        padded = np.pad(counts.T, ((1, 1), (0, 0)))
        counts = (padded[:-2] + padded[1:-1] + padded[2:]) / 3
    return counts[row, column]


def draw_shaded(ax: Axes, x: Floats, y: Floats, limits: Limits, side: float, dot: float, theme: Theme) -> None:
    """`side` is the plot's and `dot` a point's, in points. However many there are, this costs the same to draw."""
    if not len(x):
        return
    step = _sampling_step(x)
    if len(x) > 2000 and 0.5 * dot < step / (limits[1] - limits[0]) * side < 8 * dot:
        x, y = _spread(x, y, limits, step)
    crowding = _crowding(x, y, limits, int(side / dot) + 1)
    shown = first_in_each_cell(x, y, limits, side / (0.45 * dot))
    shades = (np.log1p(crowding[shown]) / np.log1p(max(crowding.max(), _CROWD)) * (_SHADES - 0.01)).astype(int)
    faint, muted = np.array(to_rgb(theme.faint)), np.array(to_rgb(theme.muted))
    for shade in np.unique(shades).tolist():
        color = faint + (muted - faint) * _DARKEST * (shade / (_SHADES - 1)) ** 1.5
        chosen = shown[shades == shade]
        # As markers, which matplotlib stamps many times faster than it draws a collection.
        dots = Line2D(x[chosen], y[chosen], linestyle="", marker="o", markersize=dot, markeredgewidth=0)
        dots.set(color=tuple(color.tolist()), zorder=1.5, in_layout=False, rasterized=len(shown) > RASTERIZE_ABOVE)
        ax.add_artist(dots)
