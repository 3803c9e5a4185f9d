"""The extended triangle phase space mapping of Moharreri et al."""

import math
from typing import NamedTuple

import numpy as np

from dynplot.analysis.poincare import LEAST_POINTS
from dynplot.core.arrays import Floats, Ints

IN, ON, OUT = 0, 1, 2
COLUMNS = (
    "n_in", "n_on", "n_out", "triangle_slope", "triangle_a", "triangle_b", "triangle_c",
    "triangle_angle", "triangle_perimeter", "triangle_area", "triangle_quality",
)  # fmt: skip


class Triangle(NamedTuple):
    """Corners A = (low, mean - low), B = (high, high - mean) and C = (mean, 0)."""

    low: float
    mean: float
    high: float

    @classmethod
    def of(cls, values: Floats) -> "Triangle":
        kept = values[np.isfinite(values)]
        if not kept.size:
            return cls(math.nan, math.nan, math.nan)
        return cls(float(kept.min()), float(kept.mean()), float(kept.max()))

    @property
    def corners(self) -> tuple[list[float], list[float]]:
        return [self.low, self.high, self.mean], [self.mean - self.low, self.high - self.mean, 0.0]

    def classify(self, x: Floats, y: Floats) -> tuple[Floats, Ints]:
        """Each Poincaré point's height in the mapping, and whether it is IN, ON or OUT."""
        height, span = np.abs(self.mean - y), self.high - self.low
        if not span > 0:
            return height, np.full(len(x), ON)
        slope = (self.high + self.low - 2 * self.mean) / span
        above_sides = (height - np.abs(x - self.mean)) / math.sqrt(2)
        below_top = (self.mean - self.low + slope * (x - self.low) - height) / math.hypot(1, slope)
        depth = np.minimum(above_sides, below_top)
        return height, (depth <= 1e-9 * span).astype(np.intp) + (depth < -1e-9 * span)

    def geometry(self) -> dict[str, float]:
        """Sides are named after the opposite corner; the angle is A's, in degrees."""
        if not self.high > self.low:
            return dict.fromkeys(COLUMNS[3:], math.nan)
        a, b = math.sqrt(2) * (self.high - self.mean), math.sqrt(2) * (self.mean - self.low)
        c, area = math.hypot(a, b), a * b / 2
        slope = (self.high + self.low - 2 * self.mean) / (self.high - self.low)
        quality = 4 * math.sqrt(3) * area / (a * a + b * b + c * c)
        return dict(zip(COLUMNS[3:], (slope, a, b, c, math.degrees(math.atan2(a, b)), a + b + c, area, quality)))


def describe_triangle(values: Floats, x: Floats, y: Floats) -> dict[str, float]:
    triangle = Triangle.of(values)
    counts = np.bincount(triangle.classify(x, y)[1], minlength=3)
    geometry = triangle.geometry() if len(x) >= LEAST_POINTS else dict.fromkeys(COLUMNS[3:], math.nan)
    return dict(zip(COLUMNS[:3], map(float, counts))) | geometry
