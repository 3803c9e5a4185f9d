"""RGB to yuv420p, as BT.709 in limited range, for the tiles that changed."""

import numpy as np
from numpy import uint64 as u

from dynplot.drawing.canvas import TILE_HEIGHT, TILE_WIDTH, Canvas, Changes
from dynplot.drawing.compiling import PIXELS, TILES, kernel

# The BT.709 matrix times 219/255 (luma) and 224/255 (chroma), in 16-bit fixed point.
_Y = (11966, 40254, 4064)
_U = (-6596, -22188, 28784)
_V = (28784, -26145, -2639)


@kernel(PIXELS, TILES, TILES, TILES, TILES)
def _convert(pixels: np.ndarray, tiles: np.ndarray, luma: np.ndarray, blue: np.ndarray, red: np.ndarray) -> None:
    height, width = pixels.shape
    for row in range(tiles.shape[0]):
        end = 0
        while end < tiles.shape[1]:
            start = end
            while end < tiles.shape[1] and tiles[u(row), u(end)]:
                end += 1
            left, right = start * TILE_WIDTH, min(end * TILE_WIDTH, width)
            end += 1
            if left >= right:
                continue
            top, bottom = row * TILE_HEIGHT, min((row + 1) * TILE_HEIGHT, height)
            for y in range(top, bottom):
                source, target = pixels[y, left:right], luma[y, left:right]
                for x in range(right - left):
                    p = np.int64(source[x])
                    target[x] = (
                        np.int32(_Y[0] * (p & 255) + _Y[1] * (p >> 8 & 255) + _Y[2] * (p >> 16 & 255) + 0x108000) >> 16
                    )
            for y in range(top // 2, bottom // 2):
                upper, lower = pixels[2 * y, left:right], pixels[2 * y + 1, left:right]
                blues, reds = blue[y, left // 2 : right // 2], red[y, left // 2 : right // 2]
                for x in range((right - left) // 2):
                    a, b, c, d = upper[2 * x], upper[2 * x + 1], lower[2 * x], lower[2 * x + 1]
                    ends = np.int32((a & 0xFF00FF) + (b & 0xFF00FF) + (c & 0xFF00FF) + (d & 0xFF00FF))
                    g = np.int32((a & 0xFF00) + (b & 0xFF00) + (c & 0xFF00) + (d & 0xFF00)) >> 8
                    blues[x] = np.int32(_U[0] * (ends & 0xFFFF) + _U[1] * g + _U[2] * (ends >> 16) + 0x2020000) >> 18
                    reds[x] = np.int32(_V[0] * (ends & 0xFFFF) + _V[1] * g + _V[2] * (ends >> 16) + 0x2020000) >> 18


class Planes:
    """Frames as the encoder takes them. Width and height are even.

    Two buffers take turns, so that a frame stays as it is while the next one is made.
    """

    def __init__(self, width: int, height: int) -> None:
        self._buffers = [
            (
                buffer,
                buffer[: width * height].reshape(height, width),
                *buffer[width * height :].reshape(2, height // 2, width // 2),
            )
            for buffer in np.empty((2, width * height * 3 // 2), np.uint8)
        ]
        self._changes = Changes()
        self._missed: np.ndarray | int = 1

    def update(self, canvas: Canvas) -> np.ndarray:
        self._buffers.reverse()
        (buffer, *planes), changed = self._buffers[0], self._changes.of(canvas)
        _convert(canvas.pixels, changed | self._missed, *planes)
        self._missed = changed.copy()
        return buffer
