"""Which kind of output a path asks for."""

import os
from pathlib import Path

from dynplot.errors import InputError
from dynplot.extents import positive_number

VIDEOS = ("mp4", "webm")
STILLS = ("png", "svg", "pdf")
FORMATS = (*VIDEOS, "gif", "html", *STILLS)
FOLDER = "folder"
QUALITIES = ("draft", "standard", "high")


def format_of(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.lower().lstrip(".")
    if os.fspath(path).endswith(("/", os.sep)) or (suffix not in FORMATS and Path(path).is_dir()):
        return FOLDER
    if suffix not in FORMATS:
        raise InputError(
            f"cannot tell what to write from the name {os.fspath(path)!r}: end it in "
            f"{', '.join('.' + format for format in FORMATS)}, or in / for a folder of PNGs"
        )
    return suffix


def parse_fps(fps: float | str) -> float:
    rate = positive_number(fps, "--fps")
    if not 0.1 <= rate <= 240:
        raise InputError(f"--fps takes frames per second from 0.1 to 240, not {fps!r}")
    return rate
