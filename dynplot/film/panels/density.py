"""The whole recording's cloud in grey, darker where its points are denser."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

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
_CELL, _MOVING_CELL = 0.45, 0.7  # of a dot: one is drawn in each cell of that size
_CLOSED_IN = 0.45  # of its strength, close up, where it would else fill the plot
_SOLID, _COARSER = 3.5, 2  # points to a dot's area that leave hardly a hole; the levels by which cells are then coarser
_MOST_CELLS = 2000  # across, for a grid that is held whole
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


class _Dots(NamedTuple):
    """Those of one shade, from left to right."""

    color: tuple[float, ...]
    x: Floats
    y: Floats
    zoom: Floats
    """In octaves: from which each point is drawn, or up to which each cell is."""


class GreyCloud:
    """However many points there are, it costs the same to draw. As the view closes in, more come out one by one."""

    def __init__(self, x: Floats, y: Floats, limits: Limits, side: float, dot: float, theme: Theme) -> None:
        """`side` is the plot's and `dot` a point's, in points."""
        step = _sampling_step(x)
        if len(x) > 2000 and 0.5 * dot < step / (limits[1] - limits[0]) * side < 8 * dot:
            x, y = _spread(x, y, limits, step)
        self._x, self._y, self._limits, self._dot, self._dots_across = x, y, limits, dot, side / dot
        self._crowding = _crowding(x, y, limits, int(side / dot) + 1)
        self._darkest = np.log1p(max(self._crowding.max(), _CROWD))
        faint, muted = np.array(to_rgb(theme.faint)), np.array(to_rgb(theme.muted))
        shares = _DARKEST * np.linspace(0, 1, _SHADES) ** 1.5
        self._colors = [tuple((faint + (muted - faint) * share).tolist()) for share in shares]
        self._firsts, self._level, self._paler = cache(self._first_in_cells), cache(self._dots), cache(theme.mix)

    def marks(self, sight: Sight) -> Iterator[Mark]:
        if not sight.moves:
            shown = first_in_each_cell(self._x, self._y, sight.x, self._dots_across / _CELL)
            for color, chosen in self._by_shade(shown):
                yield Stipple(self._x[chosen], self._y[chosen], color=color, size=self._dot, alpha=1.0)
            return
        (low, high), reach = sorted(sight.x), 3 * abs(sight.x[1] - sight.x[0]) / self._dots_across
        zoom = min(max(math.log2((self._limits[1] - self._limits[0]) / (high - low)), 0), _DEEPEST)
        strength = round(1 - (1 - _CLOSED_IN) * min(zoom / 1.5, 1), 2)
        level = int(zoom) + 1
        cell = self._dots_across * self._dot / self._cells(level - _COARSER) * 2**zoom
        covering = math.ceil(2 * 1.45 * cell) / 2  # few sizes, since each one's mask is made anew
        for shades, size, is_drawn in zip(self._level(level), (covering, self._dot), (np.greater, np.less_equal)):
            for color, x, y, zooms in shades:
                across = slice(*x.searchsorted((low - reach, high + reach)).tolist())
                out = is_drawn(zooms[across], zoom)
                yield Stipple(x[across][out], y[across][out], color=self._paler(color, strength), size=size, alpha=1.0)

    def _by_shade(self, shown: Ints) -> Iterator[tuple[tuple[float, ...], Ints]]:
        shades = (np.log1p(self._crowding[shown]) / self._darkest * (_SHADES - 0.01)).astype(int)
        return ((self._colors[shade], shown[shades == shade]) for shade in np.unique(shades).tolist())

    def _cells(self, level: int) -> int:
        return math.ceil(self._dots_across / _MOVING_CELL / 2**_COARSER) << level + _COARSER

    def _first_in_cells(self, level: int) -> Ints:
        """From left to right. Each level halves the cells, so it has all the points of the one before."""
        cells = self._cells(level)
        if cells <= _MOST_CELLS:
            firsts = first_in_each_cell(self._x, self._y, self._limits, cells)
        else:
            low, per_unit = self._limits[0], cells / (self._limits[1] - self._limits[0])
            column, row = (np.clip((side - low) * per_unit, -1, cells).astype(np.int64) for side in (self._x, self._y))
            firsts = np.unique(row * (cells + 2) + column, return_index=True)[1]
        return firsts[np.argsort(self._x[firsts])]

    def _dots(self, level: int) -> tuple[list[_Dots], list[_Dots]]:
        """For the zooms from the level before to this one: coarse cells where the cloud is solid, and else points."""
        solid_until, low = np.log2(self._crowding / _SOLID) / 2, self._limits[0]
        since, shown = solid_until - 0.25, self._firsts(level)
        new = np.setdiff1d(shown, self._firsts(level - 1), assume_unique=True)
        since[new] = np.maximum(since[new], level - np.random.default_rng(level).random(len(new)))
        solid, cell = self._firsts(level - _COARSER), (self._limits[1] - low) / self._cells(level - _COARSER)
        cells, points = [], []
        for color, each in self._by_shade(solid[solid_until[solid] > level - 1]):
            x, y = (low + cell * ((side[each] - low) // cell + 0.5) for side in (self._x, self._y))
            cells.append(_Dots(color, x, y, solid_until[each]))
        for color, each in self._by_shade(shown[since[shown] <= level]):
            points.append(_Dots(color, self._x[each], self._y[each], since[each]))
        return cells, points
