"""A mark's coordinates and pixels as plain arrays. Both painters draw from these."""

import math
from datetime import date
from typing import Any

import numpy as np

from dynplot.core.errors import InputError
from dynplot.drawing.marks import Cells, Ellipse, Image, Line

_CIRCLE = np.exp(np.linspace(0, 2j * np.pi, 73))
_WITH_AXES = np.concatenate([_CIRCLE, [np.nan, -1, 1, np.nan, -1j, 1j]])
_OUTLINES = [np.array([path.real, path.imag, np.ones(len(path))]) for path in (_CIRCLE, _WITH_AXES)]


def series(mark: Any) -> tuple[np.ndarray, np.ndarray]:
    """A mark's x and y as contiguous floats of one shape."""
    x, y = _floats(mark.x), _floats(mark.y)
    if x.shape != y.shape:
        if x.size != 1 and y.size != 1:
            raise InputError(
                f"{type(mark).__name__} needs an x for each y, but x has {x.size} values and y has {y.size}"
            )
        x, y = (np.full(max(x, y, key=lambda side: side.size != 1).shape, side) for side in (x, y))
    return x, y


def _floats(values: Any) -> np.ndarray:
    if type(values) is np.ma.MaskedArray:
        return np.ma.filled(values.astype(float), np.nan)
    array = np.asarray(values)
    if array.dtype.kind in "MO" and array.size and isinstance(array.flat[0], np.datetime64 | date):
        from matplotlib.dates import date2num

        array = date2num(array)
    return np.ascontiguousarray(array, float)


def number(value: Any) -> float:
    return value if type(value) is float else _floats(value).item()


def cell_edges(mark: Cells) -> np.ndarray:
    """Rows of left, right, bottom and top."""
    sides = (mark.left, mark.right, mark.bottom, mark.top)
    if type(mark.left) is type(mark.right) is type(mark.bottom) is type(mark.top) is float:  # a bar, on every frame
        return np.array(sides).reshape(4, 1)
    arrays = [_floats(side) for side in sides]
    edges = np.empty((4, *np.broadcast(*arrays).shape))
    edges[0], edges[1], edges[2], edges[3] = arrays
    return edges.reshape(4, -1)


def cell_corners(edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.ascontiguousarray(edges[[0, 1, 1, 0]].T), np.ascontiguousarray(edges[[2, 2, 3, 3]].T)


def rgba_of(mark: Image) -> np.ndarray:
    pixels = np.asarray(mark.pixels)
    pixels = pixels[..., None] if pixels.ndim == 2 else pixels
    if pixels.ndim != 3 or pixels.shape[2] not in (1, 3, 4) or pixels.dtype.kind not in "biuf" or not pixels.size:
        raise InputError(f"Image takes height × width, with 1, 3 or 4 channels, not {np.shape(mark.pixels)}")
    if pixels.dtype != np.uint8:
        pixels = np.clip(np.nan_to_num(pixels * (255.0 if pixels.dtype.kind in "bf" else 1.0)) + 0.5, 0, 255)
    if pixels.shape[2] == 4 and pixels.dtype == np.uint8 and mark.alpha == 1:
        return np.ascontiguousarray(pixels)
    rgba = np.full((*pixels.shape[:2], 4), 255, np.uint8)
    rgba[..., : max(3, pixels.shape[2])] = pixels
    rgba[..., 3] = rgba[..., 3] * np.clip(number(mark.alpha), 0, 1) + 0.5
    return rgba


def fading(mark: Line, points: int) -> np.ndarray | None:
    """The opacity at each point of a line that fades along its length; None for any other."""
    if type(mark.alpha) is float or np.size(mark.alpha) == 1:
        return None
    if np.size(mark.alpha) != points:
        raise InputError(f"a Line through {points} points takes one alpha, or one for each, not {np.size(mark.alpha)}")
    return np.fmin(np.fmax(_floats(mark.alpha).ravel(), 0), 1)


def arrow_outline(tail: complex, tip: complex, bend: float, width: float, scale: float) -> tuple[np.ndarray, ...]:
    """The shaft's points and the head's corners, as x + iy in pixels. `width` is in points, of `scale` pixels."""
    way = tip - tail
    if not 0 < abs(way) < math.inf:
        return np.zeros(0, complex), np.zeros(0, complex)
    length, control = min((3 + 3.5 * width) * scale, 0.7 * abs(way)), tail + way * (0.5 + 2j * bend)
    heading = (tip - control) / abs(tip - control)
    neck, along = tip - length * heading, np.linspace(0, 1, 25 if bend else 2)
    shaft = (1 - along) ** 2 * tail + 2 * along * (1 - along) * control + along**2 * neck
    return shaft, np.array([tip, neck + 0.4j * length * heading, neck - 0.4j * length * heading])


def ellipse_outline(mark: Ellipse) -> tuple[np.ndarray, np.ndarray]:
    """The ellipse as one broken line."""
    cos, sin = math.cos(math.radians(mark.angle)), math.sin(math.radians(mark.angle))
    placing = np.array(
        ((mark.along * cos, -mark.across * sin, mark.x), (mark.along * sin, mark.across * cos, mark.y)), float
    )
    path = placing.dot(_OUTLINES[bool(mark.axes)])
    return path[0], path[1]
