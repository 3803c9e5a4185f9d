"""Which kind of output a path asks for."""

import os
from pathlib import Path

from dynplot.core.errors import InputError

VIDEOS = ("mp4", "webm", "mov")
STILLS = ("png", "svg", "pdf", "tif", "tiff")
SUBTITLES = ("srt", "vtt")
AROUND_AN_MP4 = ("html", "pptx")
FORMATS = (*VIDEOS, "gif", *AROUND_AN_MP4, *STILLS, *SUBTITLES)
FOLDER = "folder"
WITH_ALPHA = ("mov", "webm", FOLDER, *STILLS)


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
