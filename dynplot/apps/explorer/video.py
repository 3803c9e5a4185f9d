"""The camera's film for the Video tab. A browser may not be able to play the file itself, so it gets copies."""

import io
import math
import tempfile
from pathlib import Path

from PIL import Image

from dynplot.core.errors import InputError
from dynplot.drawing.canvas import Canvas
from dynplot.media.export.sound import Soundtrack, cuts_of
from dynplot.media.export.tracks import Tracks, add_tracks
from dynplot.media.export.video import Video
from dynplot.media.footage.decoding import Decoder
from dynplot.media.footage.probing import probe
from dynplot.media.footage.take import Footage

_STILL_LINES, _MOVING_LINES, _FPS, _LONGEST_PIECE_S = 540, 360, 30, 10


def _opened(video: tuple[Path, ...], time: float, lines: int) -> tuple[Footage, float, tuple[int, int]]:
    """The footage, the nearest time that it has, and an even size of so many lines."""
    if not video:
        raise InputError("there is no video. Drop one")
    footage = probe(video)
    return footage, min(max(time, 0), footage.duration - 1e-3), (2 * math.ceil(lines * footage.aspect / 2), lines)


def still(video: tuple[Path, ...], time: float) -> bytes:
    """The frame at a time, as a JPEG."""
    footage, time, size = _opened(video, time, _STILL_LINES)
    pixels = Decoder(footage, size, time, 1e-3).frame(0)
    assert pixels is not None
    Image.fromarray(pixels[..., :3]).save(content := io.BytesIO(), "jpeg", quality=85)
    return content.getvalue()


def piece(video: tuple[Path, ...], start: float, length: float, scratch: Path) -> bytes:
    """A few seconds as an MP4, whose picture and sound are placed as they are in a film."""
    footage, start, size = _opened(video, start, _MOVING_LINES)
    frames = max(1, math.ceil(_FPS * min(length, _LONGEST_PIECE_S, footage.duration - start) - 1e-6))
    sound = Soundtrack(cuts=tuple(cuts_of(footage, (start, start + frames / _FPS), at=0.0)))
    decoder = Decoder(footage, size, start, 1 / _FPS)
    canvases = (Canvas(pixels) for pixels in map(decoder.frame, range(frames)) if pixels is not None)
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        picture, whole = Path(folder, "picture.mp4"), Path(folder, "piece.mp4")
        Video("mp4", size, _FPS).write(canvases, picture)
        add_tracks(picture, Tracks(sound), frames, _FPS, "mp4", whole)
        return whole.read_bytes()
