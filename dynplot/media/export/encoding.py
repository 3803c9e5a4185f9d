"""The encoder stage on its own: any images to a film."""

import os
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from dynplot.core.errors import InputError, one_of
from dynplot.core.options.picture import QUALITIES
from dynplot.core.options.values import parse_fps
from dynplot.core.runtime.output import atomic_file, check_writable
from dynplot.core.runtime.progress import progress_bar
from dynplot.drawing.canvas import Canvas
from dynplot.media.export.formats import VIDEOS, format_of
from dynplot.media.export.video import Video
from dynplot.media.export.writing import counted


def encode(
    frames: Iterable[Any],
    path: str | os.PathLike[str],
    *,
    fps: float = 30,
    quality: str = "standard",
    progress: bool | None = None,
) -> Path:
    """Stream images into an MP4, WebM or GIF. Only a few are held at a time.

    Parameters
    ----------
    frames : iterable
        Image files, Pillow images, or grey, RGB or RGBA arrays, all of one size: integers from 0 to 255, or
        floats from 0 to 1.
        Transparency is laid over white. For a video, an odd last row or column is repeated.
    path : path
        Ends in ``.mp4``, ``.webm`` or ``.gif``. The file appears whole or not at all.
    fps : float, default 30
    quality : {"draft", "standard", "high", "small"}, default "standard"
    progress : bool, optional
        Show a progress bar. Default: only in a notebook.

    Returns
    -------
    Path
    """
    format, fps, quality = format_of(path), parse_fps(fps), one_of("quality", quality, QUALITIES)
    if format not in (*VIDEOS, "gif"):
        raise InputError(f"encode writes .mp4, .webm, .mov or .gif, not {os.fspath(path)!r}")
    check_writable(path := Path(path))
    if isinstance(frames, str | os.PathLike):
        raise InputError(
            "encode takes a list of image files, such as sorted(Path('frames').glob('*.png')), not one name"
        )
    canvases = _canvases(frames, even=format != "gif")
    first = next(canvases, None)
    if first is None:
        raise InputError("there are no frames to encode")
    total = len(frames) if hasattr(frames, "__len__") else None  # type: ignore[arg-type]
    with progress_bar(total, "frames", progress) as advance, atomic_file(path) as partial:
        stream = counted(chain([first], canvases), advance)
        if format == "gif":
            from dynplot.media.export.gif import write_stream

            write_stream(stream, partial, fps)
        else:
            Video(format, (first.width, first.height), fps, quality).write(stream, partial)
    return path


def _canvases(frames: Iterable[Any], *, even: bool) -> Iterator[Canvas]:
    from PIL import Image

    shape = None
    for index, frame in enumerate(frames):
        if isinstance(frame, str | os.PathLike):
            frame = _from_file(Path(frame))
        image = frame if isinstance(frame, Image.Image) else Image.fromarray(_as_bytes(frame, index))
        if image.size != (shape := shape or image.size):
            raise InputError(
                f"frame {index} is {image.width}x{image.height}, but the first is {shape[0]}x{shape[1]}: "
                "all frames must have one size"
            )
        rgba = image.convert("RGBA")
        if image.has_transparency_data:
            rgba = Image.alpha_composite(Image.new("RGBA", shape, "white"), rgba)
        pixels = np.asarray(rgba)
        if even and (shape[0] % 2 or shape[1] % 2):
            pixels = np.pad(pixels, ((0, shape[1] % 2), (0, shape[0] % 2), (0, 0)), "edge")
        yield Canvas(pixels)


def _from_file(path: Path) -> np.ndarray:
    import imageio.v3

    try:
        # As bytes, since imageio would fetch a name that looks like an address.
        content = path.read_bytes()
        pixels = imageio.v3.imread(content, plugin="pillow", index=0)
        if pixels.dtype == np.uint16:
            return (pixels >> 8).astype(np.uint8)
        return imageio.v3.imread(content, plugin="pillow", index=0, mode="RGBA") if pixels.dtype == np.uint8 else pixels
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot be read as an image: {getattr(error, 'strerror', None) or 'unknown format'}"
        ) from error


def _as_bytes(frame: Any, index: int) -> np.ndarray:
    array = np.asarray(frame)
    array = array[..., 0] if array.shape[2:] == (1,) else array
    if array.dtype.kind not in "biuf" or not array.size or not (array.ndim == 2 or array.shape[2:] in ((3,), (4,))):
        raise InputError(
            f"frame {index} is not an image: it must be height × width, with 1, 3 or 4 channels, not {array.shape}"
        )
    if array.dtype == np.uint8:
        return array
    top = 1 if array.dtype.kind in "bf" else 255
    if not (array.min() >= -1e-6 and array.max() <= top + 1e-6):
        raise InputError(
            f"frame {index} holds {array.dtype} from {array.min():g} to {array.max():g}: "
            "floats must lie in 0 to 1, and integers in 0 to 255"
        )
    return np.rint(array * (255 / top)).astype(np.uint8)
