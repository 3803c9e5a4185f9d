"""A frame's pixels, and which of them changed since the last frame."""

import numpy as np

TILE_WIDTH, TILE_HEIGHT = 16, 8


def premultiplied(rgba: np.ndarray) -> np.ndarray:
    weighted = rgba.copy()
    weighted[..., :3] = (rgba[..., :3] * rgba[..., 3:].astype(np.uint16) + 127) // 255
    return weighted


class Canvas:
    """RGBA pixels, each packed in 32 bits, over a grid of tiles.

    A tile is 1 if it was painted on in this frame, 2 if it was only restored, and 0 if it is untouched.
    Whoever consumes every frame of one canvas need look only at the tiles that are not 0.

    A transparent canvas has its colours multiplied by their alpha, and a `paper`: the packed colour that it is for.
    """

    def __init__(self, rgba: np.ndarray, paper: int | None = None) -> None:
        self.paper = paper
        self.height, self.width = rgba.shape[:2]
        self.rgba = np.array(rgba, np.uint8, order="C")
        self.pixels = self.rgba.view(np.uint32).reshape(self.height, self.width)
        self.tiles = np.full((-(-self.height // TILE_HEIGHT), -(-self.width // TILE_WIDTH)), 2, np.uint8)

    def paste(self, rgba: np.ndarray, left: int, top: int) -> None:
        bottom, right = top + rgba.shape[0], left + rgba.shape[1]
        self.rgba[top:bottom, left:right] = rgba if self.paper is None else premultiplied(rgba)
        self.tiles[top // TILE_HEIGHT : -(-bottom // TILE_HEIGHT), left // TILE_WIDTH : -(-right // TILE_WIDTH)] = 1

    def rgb(self) -> np.ndarray:
        return self.rgba[..., :3].copy()


class Changes:
    """Follows a stream of canvases, and gives the tiles that may differ from the previous one's."""

    def __init__(self) -> None:
        self._last: Canvas | None = None

    def of(self, canvas: Canvas) -> np.ndarray:
        same, self._last = canvas is self._last, canvas
        return canvas.tiles if same else np.ones_like(canvas.tiles)
