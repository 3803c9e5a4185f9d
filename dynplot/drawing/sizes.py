"""Frame sizes, and the points that layouts are measured in."""

import math
from collections.abc import Iterable

from dynplot.core.options.values import PaperSize

_ON_A_PHONE = (400.0, 711.0)  # points of an upright frame: about one to each of the screen's own


def pixels_per_point(size: tuple[int, int]) -> float:
    """2 at 1080p. Smaller frames, and upright ones, get relatively larger type, so that it stays legible."""
    if isinstance(size, PaperSize):
        return size.scale
    width, height = size
    on_a_phone = min(width / _ON_A_PHONE[0], height / _ON_A_PHONE[1]) if width <= height else 0.0
    return max(_on_a_screen(width, height), on_a_phone)


def _on_a_screen(width: int, height: int) -> float:
    relative = min(math.sqrt(width * height) / 1440, height / 1080, width / 1500)
    return 2 * (relative if relative >= 1 else min(relative**0.8, 1.3 * relative))


def with_scale(size: Iterable[int], scale: float) -> PaperSize:
    scaled = PaperSize(size)
    scaled.scale, scaled.dpi = scale, 72 * scale
    return scaled


def with_small_type(size: tuple[int, int]) -> tuple[int, int]:
    """An upright size, for a frame that holds more than a phone could show."""
    return with_scale(size, _on_a_screen(*size))


def size_in_points(size: tuple[int, int]) -> tuple[float, float]:
    scale = pixels_per_point(size)
    return size[0] / scale, size[1] / scale
