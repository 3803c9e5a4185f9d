"""The whole recording's cloud in grey, darker where its points are denser."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from matplotlib.colors import to_rgb

from dynplot.core.arrays import Floats, Ints
from dynplot.drawing.marks import Mark, Stipple
from dynplot.drawing.theme import Theme
from dynplot.film.panels.elements import first_in_each_cell
from dynplot.film.panels.scales import Limits
from dynplot.film.panels.view import Sight

_SHADES = 10
_DARKEST = 0.45  # of the way from the theme's faint to its muted, so that the window's points still stand out
_CROWD = 30  # points to a dot's area that earn the darkest shade, at the least
_CELL, _MOVING_CELL = 0.45, 0.62  # of a dot: one is drawn in each cell of that size
_CLOSED_IN = 0.45  # of its strength, close up, where it would else fill the plot
_DEEPEST = 12  # halvings of the cells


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


class GreyCloud:
    """However many points there are, it costs the same to draw. As the view closes in, more come out one by one."""

    def __init__(self, x: Floats, y: Floats, limits: Limits, side: float, dot: float, theme: Theme) -> None:
        """`side` is the plot's and `dot` a point's, in points."""
        step = _sampling_step(x)
        if len(x) > 2000 and 0.5 * dot < step / (limits[1] - limits[0]) * side < 8 * dot:
            x, y = _spread(x, y, limits, step)
        self._x, self._y, self._limits, self._dot, self._dots_across = x, y, limits, dot, side / dot
        self._theme = theme
        self._crowding = _crowding(x, y, limits, int(side / dot) + 1)
        self._darkest = np.log1p(max(self._crowding.max(), _CROWD))
        faint, muted = np.array(to_rgb(theme.faint)), np.array(to_rgb(theme.muted))
        shares = _DARKEST * np.linspace(0, 1, _SHADES) ** 1.5
        self._colors = [tuple((faint + (muted - faint) * share).tolist()) for share in shares]
        self._firsts, self._level = lru_cache(maxsize=None)(self._first_in_cells), lru_cache(maxsize=None)(self._sorted)

    def marks(self, sight: Sight) -> Iterator[Mark]:
        if not sight.moves:
            shown = first_in_each_cell(self._x, self._y, sight.x, self._dots_across / _CELL)
            for color, chosen in self._by_shade(shown):
                yield Stipple(self._x[chosen], self._y[chosen], color=color, size=self._dot, alpha=1.0)
            return
        (low, high), reach = sorted(sight.x), abs(sight.x[1] - sight.x[0]) / self._dots_across
        zoom = min(max(math.log2((self._limits[1] - self._limits[0]) / (high - low)), 0), _DEEPEST)
        strength = round(float(np.interp(zoom, (0, 1.5), (1.0, _CLOSED_IN))), 2)
        for color, x, y, needed in self._level(math.ceil(zoom)):
            across = slice(*np.searchsorted(x, (low - reach, high + reach)).tolist())
            out = needed[across] <= zoom
            yield Stipple(
                x[across][out], y[across][out], color=self._theme.mix(color, strength), size=self._dot, alpha=1.0
            )

    def _by_shade(self, shown: Ints) -> Iterator[tuple[tuple[float, ...], Ints]]:
        shades = (np.log1p(self._crowding[shown]) / self._darkest * (_SHADES - 0.01)).astype(int)
        return ((self._colors[shade], shown[shades == shade]) for shade in np.unique(shades).tolist())

    def _first_in_cells(self, level: int) -> Ints:
        """Each level halves the cells, so it has all the points of the one before."""
        cells = math.ceil(self._dots_across / _MOVING_CELL) << level
        if not level:
            return first_in_each_cell(self._x, self._y, self._limits, cells)
        low, per_unit = self._limits[0], cells / (self._limits[1] - self._limits[0])
        column, row = (
            np.clip((side - low) * per_unit + cells, 0, 3 * cells).astype(np.int64) for side in (self._x, self._y)
        )
        return np.unique(row * (3 * cells + 1) + column, return_index=True)[1]

    def _sorted(self, level: int) -> list[tuple[tuple[float, ...], Floats, Floats, Floats]]:
        """For each shade, its points from left to right, and the zoom at which each comes out."""
        shown, needed = self._firsts(level), np.zeros(len(self._x))
        if level:
            needed[shown] = level - np.random.default_rng(level).random(len(shown))
            needed[self._firsts(level - 1)] = 0
        in_order = shown[np.argsort(self._x[shown])]
        return [(color, self._x[each], self._y[each], needed[each]) for color, each in self._by_shade(in_order)]
