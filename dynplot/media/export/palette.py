"""One palette for a whole GIF, and frames as the indices that changed."""

from collections.abc import Iterable

import numpy as np
from numpy import uint64 as u
from PIL import Image

from dynplot.drawing.canvas import TILE_HEIGHT, TILE_WIDTH, Canvas, Changes
from dynplot.drawing.compiling import PIXELS, TILES, array, helper, kernel

UNCHANGED = 0  # the transparent index
_NEW_COLOR_BEYOND = 3 * 12**2  # weighted squared distance
_MOST_WEIGHED = 4000  # colours
_BYTES, _TABLE = array("uint8", 1, writable=True), array("int64", 2, writable=True)


def choose_palette(canvases: Iterable[Canvas], count: int = 255) -> np.ndarray:
    """Rows of RGB. The commonest colours are kept exactly, so flat areas and solid marks do not shift."""
    found = [np.unique(canvas.pixels & 0xFFFFFF, return_counts=True) for canvas in canvases]
    colors, which = np.unique(np.concatenate([colors for colors, _ in found]), return_inverse=True)
    weights = np.bincount(which, np.concatenate([counts for _, counts in found]))
    rgb = colors.astype(np.uint32).view(np.uint8).reshape(-1, 4)[:, :3]
    if len(rgb) <= count:
        return rgb.astype(np.int64)
    commonest = np.argsort(-weights, kind="stable")[:_MOST_WEIGHED]
    exact = rgb[commonest[: count // 8]]
    # By the root of its area, a colour of small marks still counts beside the background.
    sample = np.repeat(rgb, np.ceil(np.sqrt(weights)).astype(int), axis=0)
    sample = np.ascontiguousarray(sample[:: len(sample) // 60_000 + 1])
    by_median = count - 2 * len(exact)
    reduced = Image.fromarray(sample[None]).quantize(by_median, Image.Quantize.MEDIANCUT)
    palette = np.concatenate([exact, np.reshape(reduced.getpalette() or [], (-1, 3))[:by_median]]).astype(np.int64)
    return _with_the_worst_served(palette, rgb[commonest].astype(np.int64), np.sqrt(weights[commonest]), count)


def _with_the_worst_served(palette: np.ndarray, colors: np.ndarray, weights: np.ndarray, count: int) -> np.ndarray:
    """Among the many shades of fades, a median cut overlooks a small patch of its own colour, such as a key's."""
    errors = ((colors[:, None] - palette) ** 2).sum(axis=2).min(axis=1)
    while len(palette) < count:
        worst = colors[np.argmax(errors * weights)]
        palette, errors = np.vstack([palette, worst]), np.minimum(errors, ((colors - worst) ** 2).sum(axis=1))
    return palette


def open_palette(first: Canvas) -> np.ndarray:
    """A palette for frames that cannot be seen ahead: the first one's colours, a coarse cube, and room for more."""
    cube = np.stack(np.meshgrid(*[[0, 85, 170, 255]] * 3), axis=-1).reshape(-1, 3)
    return np.concatenate([choose_palette([first], 96), cube])


@helper
def _nearest(palette: np.ndarray, color: int, grow: int) -> int:
    """The palette's first row holds how many are in use."""
    red, green, blue = color & 255, color >> 8 & 255, color >> 16
    best, least, used = 1, 1 << 30, palette[0, 0]
    for index in range(1, used):
        distance = (
            (palette[index, 0] - red) ** 2 + 2 * (palette[index, 1] - green) ** 2 + (palette[index, 2] - blue) ** 2
        )
        if distance < least:
            best, least = index, distance
    if grow and used < 256 and least > _NEW_COLOR_BEYOND:
        palette[used, 0], palette[used, 1], palette[used, 2], palette[0, 0] = red, green, blue, used + 1
        return used
    return best


@kernel(PIXELS, TILES, _TABLE, int, _BYTES, TILES, TILES)
def _difference(
    pixels: np.ndarray,
    tiles: np.ndarray,
    palette: np.ndarray,
    grow: int,
    known: np.ndarray,
    shown: np.ndarray,
    changed: np.ndarray,
) -> tuple[int, int, int, int]:
    """Put the indices that differ from those `shown` into `changed`, and return the box around them."""
    height, width = pixels.shape
    left, top, right, bottom = width, height, 0, 0
    for row in range(tiles.shape[0]):
        for column in range(tiles.shape[1]):
            if tiles[row, column]:
                for y in range(row * TILE_HEIGHT, min((row + 1) * TILE_HEIGHT, height)):
                    for x in range(column * TILE_WIDTH, min((column + 1) * TILE_WIDTH, width)):
                        color = np.int64(pixels[u(y), u(x)]) & 0xFFFFFF
                        if known[u(color)] == UNCHANGED:
                            known[u(color)] = _nearest(palette, color, grow)
                        if known[u(color)] != shown[u(y), u(x)]:
                            shown[u(y), u(x)] = changed[u(y), u(x)] = known[u(color)]
                            left = min(left, x)
                            top = min(top, y)
                            right = max(right, x + 1)
                            bottom = max(bottom, y + 1)
    return left, top, right, bottom


class Indexer:
    """A colour keeps the index that it first got, so nothing flickers."""

    def __init__(self, colors: np.ndarray, size: tuple[int, int], *, grow: bool = False) -> None:
        self._palette, self._grow = np.zeros((256, 3), np.int64), grow
        self._palette[0, 0], self._palette[1 : len(colors) + 1] = len(colors) + 1, colors
        self._known = np.zeros(1 << 24, np.uint8)
        self._shown, self._changed = np.zeros((2, size[1], size[0]), np.uint8)
        self._changes = Changes()

    @property
    def table(self) -> bytes:
        return self._palette[[1, *range(1, 256)]].astype(np.uint8).tobytes()

    def difference(self, canvas: Canvas) -> tuple[int, int, np.ndarray]:
        """The corner and the indices of the region that changed; one unchanged pixel if none did."""
        left, top, right, bottom = _difference(
            canvas.pixels, self._changes.of(canvas), self._palette, self._grow, self._known, self._shown, self._changed
        )
        if not right:
            return 0, 0, np.full((1, 1), UNCHANGED, np.uint8)
        region = self._changed[top:bottom, left:right].copy()
        self._changed[top:bottom, left:right] = UNCHANGED
        return left, top, region
