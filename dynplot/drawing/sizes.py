"""Frame sizes, and the points that layouts are measured in."""

import math
import re
from collections.abc import Sequence

from dynplot.errors import InputError

Size = str | Sequence[int]
_NAMED = {"4k": (3840, 2160), "2160p": (3840, 2160), "480p": (854, 480)}
_SMALLEST, _LARGEST = 90, 8192


def parse_size(size: Size) -> tuple[int, int]:
    text = (size if isinstance(size, str) else "x".join(map(str, size)) if hasattr(size, "__iter__") else "").lower()
    width = height = 0
    if text in _NAMED:
        width, height = _NAMED[text]
    elif match := re.fullmatch(r"(\d{1,5})p", text):
        width, height = 2 * round(int(match[1]) * 8 / 9), int(match[1])
    elif match := re.fullmatch(r"(\d{1,5}) ?[x×] ?(\d{1,5})", text):
        width, height = int(match[1]), int(match[2])
    if not (min(width, height) >= _SMALLEST and max(width, height) <= _LARGEST):
        raise InputError(
            f"--size takes a name such as 720p, 1080p or 4k, or pixels such as 1280x720, "
            f"from {_SMALLEST} to {_LARGEST} a side, not {size!r}"
        )
    return width, height


def pixels_per_point(width: int, height: int) -> float:
    """2 at 1080p. Smaller frames get relatively larger type, so that it stays legible."""
    relative = min(math.sqrt(width * height) / 1440, height / 1080, width / 1500)
    return 2 * (relative if relative >= 1 else min(relative**0.8, 1.3 * relative))


def size_in_points(width: int, height: int) -> tuple[float, float]:
    scale = pixels_per_point(width, height)
    return width / scale, height / scale
