"""Frame sizes, and the points that layouts are measured in."""

import math

from dynplot.core.options.values import PaperSize

_ON_A_PHONE = (400.0, 711.0)  # points of an upright frame: about one to each of the screen's own


def pixels_per_point(size: tuple[int, int]) -> float:
    """2 at 1080p. Smaller frames, and upright ones, get relatively larger type, so that it stays legible."""
    if isinstance(size, PaperSize):
        return size.scale
    width, height = size
    relative = min(math.sqrt(width * height) / 1440, height / 1080, width / 1500)
    usual = 2 * (relative if relative >= 1 else min(relative**0.8, 1.3 * relative))
    return usual if width > height else max(usual, min(width / _ON_A_PHONE[0], height / _ON_A_PHONE[1]))


def size_in_points(size: tuple[int, int]) -> tuple[float, float]:
    scale = pixels_per_point(size)
    return size[0] / scale, size[1] / scale
