"""A picture from a user's file."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from dynplot.core.errors import InputError

SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".gif", ".bmp", ".tif", ".tiff")
_FORMATS = ("PNG", "JPEG", "WEBP", "GIF", "BMP", "TIFF")  # not EPS, which Pillow would hand to Ghostscript
_LARGEST = (1600, 600)


def read_logo(path: Path) -> np.ndarray:
    """As RGBA, upright, and no larger than a frame could show."""
    try:
        with Image.open(path, formats=_FORMATS) as stored:
            picture = ImageOps.exif_transpose(stored).convert("RGBA")
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        cause = getattr(error, "strerror", None) or "it is no picture that can be read"
        raise InputError(f"--logo {path}: {cause}. Give a PNG or JPEG file", options=("logo",)) from None
    picture.thumbnail(_LARGEST, Image.Resampling.LANCZOS)
    return np.array(picture)
