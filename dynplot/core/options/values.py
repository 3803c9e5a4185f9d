"""Checks of plain values. Each takes text or a Python value, and names the option if it is wrong."""

import math
import operator
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dynplot.core.errors import InputError

PathLike = str | os.PathLike[str]
Size = str | Sequence[int]
_NAMED = {
    "4k": (3840, 2160),
    "2160p": (3840, 2160),
    "480p": (854, 480),
    "vertical": (1080, 1920),
    "square": (1080, 1080),
}
_SMALLEST, _LARGEST = 90, 8192


class PaperSize(tuple[int, int]):
    """Pixels with a scale of their own: those of a still with a true size, or of a preview of a larger frame."""

    dpi: float
    scale: float
    """Pixels to a point of the layout."""


def parse_size(size: Size) -> tuple[int, int]:
    if isinstance(size, PaperSize):
        return size
    text = (size if isinstance(size, str) else "x".join(map(str, size)) if hasattr(size, "__iter__") else "").lower()
    width = height = 0
    if text in _NAMED:
        width, height = _NAMED[text]
    elif match := re.fullmatch(r"(\d{1,5})p", text):
        width, height = 2 * round(int(match[1]) * 8 / 9), int(match[1])
    elif match := re.fullmatch(r"(\d{1,5}) ?[x×] ?(\d{1,5})", text):
        width, height = int(match[1]), int(match[2])
    elif match := re.fullmatch(r"([1-9]\d?):([1-9]\d?)", text):  # a shape, whose shorter side has 1080 pixels
        sides = [int(side) for side in match.groups()]
        width, height = (2 * round(540 * side / min(sides)) for side in sides)
    if not (min(width, height) >= _SMALLEST and max(width, height) <= _LARGEST):
        raise InputError(
            f"--size takes a name such as 1080p, 4k or vertical, a shape such as 9:16, or pixels such as 1280x720, "
            f"from {_SMALLEST} to {_LARGEST} a side, not {size!r}"
        )
    return width, height


def whole_number(value: Any, option: str, least: int, most: int | None = None) -> int:
    try:
        number = int(value) if isinstance(value, str) else operator.index(value)
    except (TypeError, ValueError):
        number = None
    if number is None or number < least or (most is not None and number > most):
        allowed = f"{least} or more" if most is None else f"from {least} to {most}"
        raise InputError(f"{option} takes a whole number, {allowed}, not {value!r}")
    return number


def positive_number(value: Any, option: str) -> float:
    number = as_number(value)
    if not 0 < number < math.inf:
        raise InputError(f"{option} takes a number above 0, not {value!r}")
    return number


def comma_list(value: Any) -> list[Any]:
    """The items of ``"a,b"``, of a collection, or the one item given."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return list(value) if hasattr(value, "__iter__") else [value]


def as_number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        return math.nan


def parse_lags(value: Any) -> list[int]:
    """Lags from ``3``, ``"1-20"``, ``"1,5,10"`` or a collection."""
    lags: list[int] = []
    for item in comma_list(value):
        ends = re.fullmatch(r"(\d+)\s*[-–]\s*(\d+)", item) if isinstance(item, str) else None
        first, last = (whole_number(end, "--lag", 1, 10_000) for end in (ends.groups() if ends else (item, item)))
        if last < first:
            raise InputError(f"--lag {item} runs backwards: write {last}-{first}")
        lags.extend(range(first, last + 1))
    if not lags:
        raise InputError("--lag names no lag: give one such as 1, or a range such as 1-20")
    return list(dict.fromkeys(lags))


def parse_fps(fps: float | str) -> float:
    rate = positive_number(fps, "--fps")
    if not 0.1 <= rate <= 240:
        raise InputError(f"--fps takes frames per second from 0.1 to 240, not {fps!r}")
    return rate


def file_list(value: Any, flag: str) -> tuple[Path, ...]:
    paths = value if isinstance(value, list | tuple) else [value]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError(f"{flag} takes a file or a list of files, not {value!r}")
    return tuple(Path(path).expanduser() for path in paths)
