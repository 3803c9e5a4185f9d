"""RGB to yuv420p, as BT.709 in limited range, for the tiles that changed."""

import numpy as np
from numpy import uint64 as u

from dynplot.drawing.canvas import TILE_HEIGHT, TILE_WIDTH, Canvas, Changes
from dynplot.drawing.compiling import PIXELS, TILES, kernel
from dynplot.drawing.simd import BLOCK, convert_block


@kernel(PIXELS, TILES, TILES, TILES, TILES)
def _convert(pixels: np.ndarray, tiles: np.ndarray, luma: np.ndarray, blue: np.ndarray, red: np.ndarray) -> None:
    """A tile is one block wide. The last, which may be cut short, overlaps its neighbour."""
    height, width = pixels.shape
    for row in range(tiles.shape[0]):
        for column in range(tiles.shape[1]):
            if tiles[u(row), u(column)]:
                x = min(column * TILE_WIDTH, width - BLOCK)
                for y in range(row * TILE_HEIGHT, min((row + 1) * TILE_HEIGHT, height - 1), 2):
                    convert_block(pixels, luma, blue, red, y * width + x, y * width // 4 + x // 2, width)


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
        if canvas.width < BLOCK:
            _convert_narrow(canvas, planes)
        else:
            _convert(canvas.pixels, changed | self._missed, *planes)
        self._missed = changed.copy()
        return buffer


def _convert_narrow(canvas: Canvas, planes: list[np.ndarray]) -> None:
    wide = [np.empty((len(plane), BLOCK * len(plane) // canvas.height), np.uint8) for plane in planes]
    _convert(np.pad(canvas.pixels, ((0, 0), (0, BLOCK - canvas.width))), np.ones_like(canvas.tiles), *wide)
    for plane, converted in zip(planes, wide):
        plane[:] = converted[:, : plane.shape[1]]
