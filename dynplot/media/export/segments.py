"""A film cut into segments that other processes or machines encode side by side."""

import hashlib
import io
import pickle
import tempfile
import threading
from collections.abc import Callable, Iterator
from functools import wraps
from itertools import pairwise
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np
from PIL import Image

from dynplot.core.errors import InputError, muted, warn
from dynplot.core.runtime.parallel import Pool
from dynplot.drawing.canvas import Canvas
from dynplot.media.export.frame_source import FrameSource, Paint
from dynplot.media.export.video import Video

_LONGEST = 1200  # frames: a few seconds of work, so that little is lost with a worker and the bar moves
_loaded = threading.local()


def cut(frames: int, workers: int, longest: int = _LONGEST) -> list[tuple[int, int]]:
    """Segments of even length, as many for each worker."""
    count = min(frames, workers * -(-frames // (workers * longest)))
    return list(pairwise(frames * part // count for part in range(count + 1)))


def farm_out(
    source: FrameSource, pool: Pool, task: Callable[..., Any], *settings: Any, longest: int = _LONGEST
) -> Iterator[tuple[int, int, Any]]:
    """Each segment's start, stop and result, as they finish. Only bytes travel, so no disk need be shared."""
    try:
        payload = cloudpickle.dumps(source)
    except (TypeError, AttributeError, pickle.PicklingError) as error:
        raise InputError(
            f"the scene cannot be sent to other processes ({error}). Open such things in setup, or use --workers 1"
        ) from error
    shared, segments = pool.share(payload), cut(len(source), pool.size, longest)
    warned: set[str] = set()
    for index, (result, warnings) in pool.run(task, ((shared, *each, *settings) for each in segments)):
        for warning in sorted(warnings - warned):
            warn(warning)
        warned |= warnings
        yield *segments[index], result


def _with_warnings(task: Callable[..., Any]) -> Callable[..., tuple[Any, set[str]]]:
    """Makes a task return what it warned of too: a worker's own output may be on another machine."""

    @wraps(task)
    def listening(*arguments: Any) -> tuple[Any, set[str]]:
        with muted() as heard:
            return task(*arguments), {text for kind, text in heard if kind == "warning"}

    return listening


def _open(payload: bytes) -> tuple[FrameSource, Paint]:
    """A worker draws a scene's backdrop once, however many of its segments it gets."""
    key = hashlib.sha256(payload).digest()
    if getattr(_loaded, "key", None) != key:
        source = pickle.loads(payload)
        with muted():
            _loaded.scene, _loaded.key = (source, source.painter()), key
    return _loaded.scene


@_with_warnings
def video_segment(payload: bytes, start: int, stop: int, video: Video, scratch: Path | None) -> bytes:
    _, paint = _open(payload)
    with tempfile.TemporaryDirectory(prefix="dynplot-", dir=scratch) as folder:
        video.write(map(paint, range(start, stop)), path := Path(folder) / "segment.mp4", segment=range(start, stop))
        return path.read_bytes()


@_with_warnings
def gif_segment(payload: bytes, start: int, stop: int, colors: np.ndarray) -> bytes:
    from dynplot.media.export import gif
    from dynplot.media.export.palette import Indexer

    source, paint = _open(payload)
    return b"".join(gif.stretch(paint, Indexer(colors, source.size), len(source), source.fps, start, stop))


@_with_warnings
def png_segment(payload: bytes, start: int, stop: int) -> list[bytes]:
    return [png_bytes(canvas) for canvas in map(_open(payload)[1], range(start, stop))]


def png_bytes(canvas: Canvas) -> bytes:
    content = io.BytesIO()
    if canvas.paper is None:
        image = Image.fromarray(canvas.rgba).convert("RGB")
    else:
        from dynplot.media.export.overlay import overlay

        image = Image.fromarray(overlay(canvas))
    image.save(content, "png", compress_level=2)
    return content.getvalue()
