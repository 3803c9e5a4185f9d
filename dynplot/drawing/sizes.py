"""Frame sizes, and the points that layouts are measured in."""

import math

from dynplot.core.options.values import PaperSize


def pixels_per_point(size: tuple[int, int]) -> float:
    """2 at 1080p. Smaller frames get relatively larger type, so that it stays legible."""
    if isinstance(size, PaperSize):
        return size.scale
    width, height = size
    relative = min(math.sqrt(width * height) / 1440, height / 1080, width / 1500)
    return 2 * (relative if relative >= 1 else min(relative**0.8, 1.3 * relative))


def size_in_points(size: tuple[int, int]) -> tuple[float, float]:
    scale = pixels_per_point(size)
    return size[0] / scale, size[1] / scale
