"""Frame sizes, and the points that layouts are measured in."""

import math


def pixels_per_point(width: int, height: int) -> float:
    """2 at 1080p. Smaller frames get relatively larger type, so that it stays legible."""
    relative = min(math.sqrt(width * height) / 1440, height / 1080, width / 1500)
    return 2 * (relative if relative >= 1 else min(relative**0.8, 1.3 * relative))


def size_in_points(width: int, height: int) -> tuple[float, float]:
    scale = pixels_per_point(width, height)
    return width / scale, height / scale
