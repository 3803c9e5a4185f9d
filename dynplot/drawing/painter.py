"""The fast painter: marks onto a backdrop, touching only the pixels that change."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from dynplot.drawing import kernels
from dynplot.drawing.area import Area, alignment, cell_corners, cell_edges, not_a_mark, series
from dynplot.drawing.canvas import Canvas
from dynplot.drawing.glyphs import Typeface, baselines
from dynplot.drawing.marks import Cells, Ellipse, Line, Mark, Points, Polygon, Span, Text, ellipse_outline
from dynplot.errors import InputError


@lru_cache(maxsize=128)
def _discs(diameter: float) -> np.ndarray:
    """A disc's coverage of the pixels around it, for each offset of its centre within a pixel."""
    radius = max(diameter, 1.0) / 2
    reach = math.ceil(radius + 0.2)
    centres = (np.arange(kernels.SUBPIXELS) + 0.5) / kernels.SUBPIXELS
    offsets = np.arange(-reach, reach + 1) + 0.5 - centres[:, None]
    distance = np.hypot(offsets[:, None, :, None], offsets[None, :, None, :])
    return np.rint(255 * min(diameter, 1.0) ** 2 * np.clip(radius + 0.5 - distance, 0, 1)).astype(np.uint8)


class Painter:
    """Owns a canvas. `scale` is pixels per point."""

    def __init__(self, backdrop: np.ndarray, scale: float) -> None:
        self.canvas, self.scale = Canvas(backdrop), scale
        self._backdrop = self.canvas.pixels.copy()
        self.cover = np.zeros(self._backdrop.size, np.uint8)
        self.touched = np.zeros(self._backdrop.size + 1, np.uint32)
        self.winding = np.zeros(self.canvas.width + 2, np.float32)
        self.typeface = lru_cache(maxsize=64)(lambda family, bold, size: Typeface(family, bold, size * scale))

    def clear(self) -> None:
        kernels.restore(self.canvas.pixels, self.canvas.tiles, self._backdrop)


class _View:
    """One coordinate system of one area, as the kernels take it."""

    def __init__(self, area: Area, coords: str, canvas: Canvas) -> None:
        transform = area.transform(coords)
        linear = transform.is_affine or (area.ax.get_xscale() == area.ax.get_yscale() == "linear" and area.ax.name == "rectilinear")
        self.bend = None if linear else transform.transform_non_affine
        (a, b, c), (d, e, f), _ = transform.get_affine().get_matrix()
        left, bottom, right, top = np.rint(area.clip(coords).extents)
        box = np.clip([left, canvas.height - top, right, canvas.height - bottom], 0, [canvas.width, canvas.height] * 2)
        self.numbers = np.array([a, b, c, -d, -e, canvas.height - f, *box])
        self.plain = self.numbers.tolist()
        self.is_upright = transform.is_separable or coords != "data"

    def straightened(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With a log scale or a projection applied, so that only the affine map is left."""
        if self.bend is None or not x.size:
            return x, y
        with np.errstate(all="ignore"):
            bent = self.bend(np.column_stack([x.ravel(), y.ravel()]))
        return np.ascontiguousarray(bent[:, 0]).reshape(x.shape), np.ascontiguousarray(bent[:, 1]).reshape(x.shape)


class Brush:
    """Paints one area's marks."""

    def __init__(self, painter: Painter, area: Area) -> None:
        self._painter, self._area = painter, area
        self._target = (painter.canvas.pixels, painter.canvas.tiles)
        self._views: dict[str, _View] = {}
        self._packed: dict[Any, np.ndarray] = {}
        self._methods: dict[type, Callable[[Any, _View], None]] = {
            Points: self._points, Line: self._line, Polygon: self._polygon, Ellipse: self._ellipse,
            Span: self._span, Cells: self._cells, Text: self._text,
        }  # fmt: skip

    def paint(self, mark: Mark) -> None:
        method = self._methods.get(type(mark)) or self._inherited(mark)
        view = self._views.get(mark.coords)
        if view is None:
            view = self._views[mark.coords] = _View(self._area, mark.coords, self._painter.canvas)
        method(mark, view)

    def _inherited(self, mark: object) -> Callable[[Any, _View], None]:
        for kind, method in self._methods.items():
            if isinstance(mark, kind):
                return method
        raise not_a_mark(mark)

    def _colors(self, mark: Mark, items: int = 1) -> np.ndarray:
        key: Any = (mark.color, mark.alpha)
        try:
            return self._packed[key]
        except TypeError:  # arrays
            key = None
        except KeyError:
            pass
        packed = (self._area.rgba(mark, items) * 255 + 0.5).astype(np.uint8).view(np.uint32).ravel()
        if key and len(packed) == 1:
            if len(self._packed) > 2048:
                self._packed.clear()
            self._packed[key] = packed
        return packed

    def _pixels(self, size: float, what: str) -> float:
        if not 0 <= size <= 200:
            raise InputError(f"{what} must be one number of points, from 0 to 200, not {size!r}")
        return size * self._painter.scale

    def _points(self, mark: Points, view: _View) -> None:
        x, y = view.straightened(*series(mark))
        if x.size:
            discs = _discs(round(self._pixels(mark.size, "size") * 8) / 8)
            colors = self._colors(mark, x.size)
            kernels.dots(*self._target, view.numbers, x.ravel(), y.ravel(), discs, colors, self._painter.cover)

    def _line(self, mark: Line, view: _View) -> None:
        self._stroke(mark, view, *series(mark))

    def _ellipse(self, mark: Ellipse, view: _View) -> None:
        self._stroke(mark, view, *ellipse_outline(mark))

    def _stroke(self, mark: Line | Ellipse, view: _View, x: np.ndarray, y: np.ndarray) -> None:
        x, y = view.straightened(x.ravel(), y.ravel())
        width, painter = self._pixels(mark.width, "width"), self._painter
        kernels.line(*self._target, view.numbers, x, y, width, self._colors(mark), painter.cover, painter.touched)

    def _polygon(self, mark: Polygon, view: _View) -> None:
        self._fill(mark, view, *series(mark))

    def _fill(self, mark: Mark, view: _View, x: np.ndarray, y: np.ndarray) -> None:
        if x.size:
            x, y = view.straightened(x.reshape(-1, x.shape[-1]), y.reshape(-1, x.shape[-1]))
            kernels.polygons(*self._target, view.numbers, x, y, self._colors(mark, len(x)), self._painter.winding)

    def _span(self, mark: Span, view: _View) -> None:
        bottom, top = self._area.ax.get_ylim() if mark.coords == "data" else self._full_height(mark.coords)
        self._boxes(mark, view, np.array([[mark.start], [mark.end], [bottom], [top]], float))

    def _full_height(self, coords: str) -> tuple[float, float]:
        return 0.0, 1.0 if coords == "axes" else self._area.ax.bbox.height / self._painter.scale

    def _cells(self, mark: Cells, view: _View) -> None:
        self._boxes(mark, view, cell_edges(mark))

    def _boxes(self, mark: Mark, view: _View, edges: np.ndarray) -> None:
        if not view.is_upright:
            self._fill(mark, view, *cell_corners(edges))
        elif edges.size:
            if view.bend is not None:
                edges = np.concatenate(view.straightened(edges[:2], edges[2:]))
            kernels.boxes(*self._target, view.numbers, edges, self._colors(mark, edges.shape[1]))

    def _text(self, mark: Text, view: _View) -> None:
        x, y = mark.x, mark.y
        if view.bend is not None:
            x, y = (float(side[0]) for side in view.straightened(np.array([x], float), np.array([y], float)))
        a, b, c, d, e, f, left, top, right, bottom = view.plain
        x, y = a * x + b * y + c, d * x + e * y + f
        if not (left - 1 <= x <= right + 1 and top - 1 <= y <= bottom + 1):
            return
        size, lines = self._pixels(mark.size, "size"), str(mark.text).split("\n")
        typeface = self._painter.typeface(self._area.font, mark.bold, mark.size)
        for line, drop in zip(lines, baselines(len(lines), mark.valign)):
            mask = typeface.mask(line)
            corner = round(x - alignment(mark.align) * mask.shape[1]), round(y + drop * size) - typeface.ascent
            kernels.mask(*self._target, view.numbers, mask, *corner, self._colors(mark))
