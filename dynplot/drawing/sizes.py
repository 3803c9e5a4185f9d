"""Frame sizes, and the points that layouts are measured in."""

import math

from dynplot.core.options.values import PaperSize

# Points across a frame of 9:16 and a square one. A phone shows them about 390 of its own pixels wide.
_VERTICAL, _SQUARE = 400.0, 540.0


def pixels_per_point(size: tuple[int, int]) -> float:
    """2 at 1080p. Smaller frames, and upright ones, get relatively larger type, so that it stays legible."""
    if isinstance(size, PaperSize):
        return size.scale
    width, height = size
    relative = min(math.sqrt(width * height) / 1440, height / 1080, width / 1500)
    usual = 2 * (relative if relative >= 1 else min(relative**0.8, 1.3 * relative))
    if width > height:
        return usual
    across = _VERTICAL + (_SQUARE - _VERTICAL) * max(0.0, width / height - 9 / 16) / (7 / 16)
    return max(usual, width / across)


def size_in_points(size: tuple[int, int]) -> tuple[float, float]:
    scale = pixels_per_point(size)
    return size[0] / scale, size[1] / scale
