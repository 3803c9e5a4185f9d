"""A transparent film's frames, as editors take them: with straight alpha, and a rim that suits any ground."""

import numpy as np

from dynplot.drawing.canvas import Canvas
from dynplot.drawing.compiling import PIXELS, TILES, kernel

_RIM_LINES = 400  # of the frame's height, to a pixel of rim
_FAINT, _GAIN = 60, 5  # ink under this opacity gets no rim


@kernel(PIXELS, TILES, int, PIXELS)
def _rimmed(pixels: np.ndarray, ink: np.ndarray, paper: int, straight: np.ndarray) -> None:
    """Clear pixels get the paper's colour too, so that no other bleeds in when the film is scaled."""
    for y in range(pixels.shape[0]):
        for x in range(pixels.shape[1]):
            pixel = int(np.int64(pixels[y, x]))
            own = pixel >> 24
            rim = min(max((int(np.int64(ink[y, x])) - _FAINT) * _GAIN, 0), 255) * (255 - own) // 255
            alpha = own + rim
            color = paper
            if own:
                color = 0
                for shift in (0, 8, 16):
                    total = ((pixel >> shift) & 255) * 255 + ((paper >> shift) & 255) * rim
                    color |= min((total + alpha // 2) // alpha, 255) << shift
            straight[y, x] = color | alpha << 24


def _spread(alpha: np.ndarray, steps: int) -> np.ndarray:
    """Crosses and squares in turn, which make a rounder rim than either."""
    for step in range(steps):
        wide = alpha.copy()
        np.maximum(wide[:, 1:], alpha[:, :-1], out=wide[:, 1:])
        np.maximum(wide[:, :-1], alpha[:, 1:], out=wide[:, :-1])
        source, alpha = wide.copy() if step % 2 else alpha, wide
        np.maximum(alpha[1:], source[:-1], out=alpha[1:])
        np.maximum(alpha[:-1], source[1:], out=alpha[:-1])
    return alpha


def overlay(canvas: Canvas) -> np.ndarray:
    """RGBA, from a canvas that has a `paper`."""
    assert canvas.paper is not None
    straight = np.empty_like(canvas.pixels)
    ink = _spread(canvas.rgba[..., 3].copy(), max(1, round(min(canvas.height, canvas.width) / _RIM_LINES)))
    _rimmed(canvas.pixels, ink, canvas.paper, straight)
    return straight.view(np.uint8).reshape(canvas.rgba.shape)
