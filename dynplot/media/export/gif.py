"""GIF, streamed: one palette, and only the changed region of each frame."""

import math
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from PIL import Image

from dynplot.drawing.canvas import Canvas
from dynplot.media.export.frame_source import Paint
from dynplot.media.export.palette import UNCHANGED, Indexer, choose_palette, open_palette

FASTEST = 50  # frames/s; browsers stretch any delay under 20 ms to 100
_TABLE_OFFSET, _CODE_BITS = 13, 8
_PALETTE_SAMPLES = 12


def delay(index: int, fps: float) -> int:
    """A frame's delay in hundredths of a second, such that the total never drifts; 0 if it must be dropped."""
    tick = 2 if fps > FASTEST else 1
    start, end = (math.ceil(frame * 100 / fps / tick - 1e-9) for frame in (index, index + 1))
    return (end - start) * tick


def source_index(index: int, frames: int, fps: float) -> int:
    """The last frame that is stored shows the film's last, even if that one's own turn is dropped."""
    return frames - 1 if not any(delay(later, fps) for later in range(index + 1, min(frames, index + 8))) else index


def sample_palette(paint: Paint, frames: int) -> np.ndarray:
    return choose_palette(map(paint, np.unique(np.linspace(0, frames - 1, _PALETTE_SAMPLES).astype(int)).tolist()))


def write_header(stream: BinaryIO, size: tuple[int, int], table: bytes, plays: int = 0) -> None:
    stream.write(b"GIF89a" + struct.pack("<HHBBB", *size, 0xF7, 0, 0) + table)
    if plays != 1:  # the count is of the repeats after the first time, and 0 means for ever
        stream.write(b"\x21\xff\x0bNETSCAPE2.0\x03\x01" + struct.pack("<HB", max(plays - 1, 0), 0))


def frame_bytes(indexer: Indexer, canvas: Canvas, hundredths: int) -> bytes:
    left, top, region = indexer.difference(canvas)
    keep_and_transparent = 0b101
    control = b"\x21\xf9\x04" + struct.pack("<BHBB", keep_and_transparent, min(hundredths, 0xFFFF), UNCHANGED, 0)
    descriptor = b"," + struct.pack("<4HBB", left, top, region.shape[1], region.shape[0], 0, _CODE_BITS)
    return control + descriptor + Image.fromarray(region).tobytes("gif", "L", _CODE_BITS) + b"\0"


def stretch(paint: Paint, indexer: Indexer, frames: int, fps: float, start: int, stop: int) -> Iterator[bytes]:
    """Frames ``start:stop``, the same bytes whether or not the film is cut there."""
    if start:
        indexer.difference(paint(next(index for index in range(start - 1, -1, -1) if delay(index, fps))))
    for index in range(start, stop):
        hundredths = delay(index, fps)
        yield frame_bytes(indexer, paint(source_index(index, frames, fps)), hundredths) if hundredths else b""


def write_stream(canvases: Iterable[Canvas], path: Path, fps: float) -> None:
    """Writes frames that come only once. The palette grows with them, and is written last."""
    canvases = iter(canvases)
    first = next(canvases)
    size = (first.width, first.height)
    indexer = Indexer(open_palette(first), size, grow=True)
    with path.open("wb") as stream:
        write_header(stream, size, indexer.table)
        # Each waits for the next that is stored, so that the last can take its place.
        waiting, its_delay, last = first, delay(0, fps), first
        for index, last in enumerate(canvases, 1):
            if hundredths := delay(index, fps):
                stream.write(frame_bytes(indexer, waiting, its_delay))
                waiting, its_delay = last, hundredths
        stream.write(frame_bytes(indexer, last, its_delay) + b";")
        stream.seek(_TABLE_OFFSET)
        stream.write(indexer.table)
