"""Segmented Poincaré plot analysis, in two dimensions (SPPA) and three (SPPA3, Fischer and Voss)."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from dynplot.analysis.poincare import LEAST_POINTS
from dynplot.core.arrays import Floats, Ints

BINS = 12
_NUMBERS = range(1, BINS + 1)
SPPA_COLUMNS = (
    *(f"sppa_row{row}" for row in _NUMBERS),
    *(f"sppa_col{column}" for column in _NUMBERS),
    "sppa_outside",
    *(f"sppa_r{row}_c{column}" for row, column in product(_NUMBERS, repeat=2)),
)
# Lower edge and cubelet size, from Table II of the paper.
_CUBELETS = {"IBI": (400, 75), "SBP": (50, 13), "DBP": (22, 9), "RESP": (0.5, 1.25)}
_PER_PAPERS_UNIT = {"ms": 1, "s": 1, "mmHg": 1, "kPa": 0.133322}


def turned(x: Floats, y: Floats, ddof: int = 0) -> tuple[Floats, Floats] | None:
    """The cloud turned 45° about its centroid, in units of SD2 and SD1; None if either is 0."""
    if len(x) < LEAST_POINTS:
        return None
    along, across = x + y, y - x
    along -= along.sum() / len(x)
    across -= across.sum() / len(x)
    sd_along, sd_across = (math.sqrt(axis @ axis / (len(x) - ddof)) for axis in (along, across))
    if min(sd_along, sd_across) <= 1e-15 * (abs(x[0]) + abs(y[0])):
        return None
    return along / sd_along, across / sd_across


def grid_shares(along: Floats, across: Floats) -> tuple[Floats, float]:
    """Percentage of points in each cell, by row upward and column rightward, and outside the grid."""
    counts = np.bincount(_cell_numbers([across + BINS / 2, along + BINS / 2]), minlength=BINS**2 + 1)
    shares = counts * (100 / len(along))
    return shares[:-1].reshape(BINS, BINS), float(shares[-1])


def describe_sppa(x: Floats, y: Floats, ddof: int) -> dict[str, float]:
    cloud = turned(x, y, ddof)
    if cloud is None:
        return dict.fromkeys(SPPA_COLUMNS, math.nan)
    cells, outside = grid_shares(*cloud)
    return dict(zip(SPPA_COLUMNS, [*cells.sum(axis=1), *cells.sum(axis=0), outside, *cells.ravel()]))


def _cell_numbers(coordinates: Sequence[Floats]) -> Ints:
    """Cells are closed below and numbered with the last axis fastest; one past the last means outside."""
    number, inside = np.zeros(len(coordinates[0])), np.ones(len(coordinates[0]), bool)
    for coordinate in coordinates:
        cell = np.floor(coordinate + 1e-12)  # a value on an edge may round to just below it
        inside &= (cell >= 0) & (cell < BINS)
        number = number * BINS + cell
    return np.where(inside, number, BINS ** len(coordinates)).astype(np.intp)


class Axis(NamedTuple):
    channel: str
    low: float
    size: float

    @property
    def label(self) -> str:
        return "BBI" if self.channel == "IBI" else self.channel

    def misses_most(self, values: Floats) -> bool:
        inside = (values >= self.low) & (values < self.low + BINS * self.size)
        return 2 * int(inside.sum()) < int(np.isfinite(values).sum())


class Box:
    """The 12 × 12 × 12 box over three channels, and the cubelet that each row falls in."""

    def __init__(self, channels: dict[str, Floats], units: Mapping[str, str], stretch: Ints, fit: bool = False) -> None:
        """With `fit`, an axis of the paper's that misses most of the values gives way to one that holds them."""
        self.axes = [self._axis(name, values, units[name]) for name, values in channels.items()]
        self.refitted = [axis.channel for axis in self.axes if fit and axis.misses_most(channels[axis.channel])]
        self.axes = [
            self._axis(axis.channel, channels[axis.channel], "") if axis.channel in self.refitted else axis
            for axis in self.axes
        ]
        self._reach = int("IBI" in channels)  # IBI is taken from the next row
        rows = len(stretch) - self._reach
        series = [values[1:] if name == "IBI" else values[:rows] for name, values in channels.items()]
        usable = np.isfinite(series).all(axis=0) & (stretch[:rows] == stretch[self._reach :])
        cubelet = _cell_numbers([(values - axis.low) / axis.size for values, axis in zip(series, self.axes)])
        self._cubelet = np.where(usable, cubelet, BINS**3 + 1)

    @staticmethod
    def _axis(name: str, values: Floats, unit: str) -> Axis:
        if name in _CUBELETS and unit in _PER_PAPERS_UNIT:
            return Axis(name, *(length * _PER_PAPERS_UNIT[unit] for length in _CUBELETS[name]))
        kept = values[np.isfinite(values)]
        mean, sd = (float(kept.mean()), float(kept.std()) or 1.0) if kept.size else (0.0, 1.0)
        return Axis(name, mean - BINS / 2 * sd, sd)

    @staticmethod
    def cells(cubelet: int) -> tuple[int, int, int]:
        return cubelet // BINS**2, cubelet // BINS % BINS, cubelet % BINS

    def name(self, cubelet: int) -> str:
        return "_".join(f"{axis.label}{cell + 1}" for axis, cell in zip(self.axes, self.cells(cubelet)))

    def probabilities(self, start: int, stop: int) -> Floats:
        """The share of the window's points in each of the 1728 cubelets and, last, outside the box."""
        rows = self._cubelet[start : max(start, stop - self._reach)]
        counts = np.bincount(rows, minlength=BINS**3 + 2)[:-1]
        points = counts.sum()
        return counts / points if points >= LEAST_POINTS else np.full(len(counts), np.nan)
