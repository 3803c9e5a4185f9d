"""Marks: the plain values that a panel yields for each frame."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

Coords = Literal["data", "axes", "points"]


@dataclass(slots=True, kw_only=True, eq=False)
class Mark:
    """What every mark takes. Sizes are in points, of which a 1080p frame is 960 by 540.

    Parameters
    ----------
    color : str, tuple or array, optional
        A channel's name, a theme's role (``"text"``, ``"muted"``, ``"line"``, ``"faint"``, ``"accent"``,
        ``"background"``) or a matplotlib colour. Marks of many items also take an array of RGB or RGBA
        rows from 0 to 1. Default: the first channel's colour.
    alpha : float or array
        Opacity, from 0 to 1. Marks of many items take one for each.
    coords : {"data", "axes", "points"}, default "data"
        The axes' data, clipped to their limits; fractions of the axes; or points from their lower left
        corner. The last two may reach beyond the axes.
    """

    color: Any = None
    alpha: Any = 1.0
    coords: Coords = "data"


@dataclass(slots=True, eq=False)
class Points(Mark):
    """Dots, which darken where they overlap. Those with NaN are skipped.

    Parameters
    ----------
    x, y : array or float
    size : float, default 2.6
        Diameter.
    color, alpha, coords
        See `Mark`; `alpha` defaults to 0.55.
    """

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    size: float = 2.6
    alpha: Any = 0.55


class Stipple(Points):
    """Opaque dots of one colour. matplotlib stamps them as markers, many times faster than it draws a collection."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class Line(Mark):
    """A line through points, broken at NaN.

    Parameters
    ----------
    x, y : array
    width : float, default 1
    color, alpha, coords
        See `Mark`. With an `alpha` for each point, it fades along its length, as a trail does.
    """

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    width: float = 1.0


class Trace(Line):
    """A line whose x never falls. It is painted a column at a time, so a dense one costs no more than its area."""

    __slots__ = ()


@dataclass(slots=True, eq=False)
class Arrow(Mark):
    """An arrow from one point to another.

    Parameters
    ----------
    x, y, to_x, to_y : float
        Its tail and its tip.
    bend : float, default 0
        How far it bows to its left, as a share of its length.
    width : float, default 1.2
    color, alpha, coords
        See `Mark`; `color` defaults to the theme's text.
    """

    x: float
    y: float
    to_x: float
    to_y: float
    _: KW_ONLY
    bend: float = 0.0
    width: float = 1.2
    color: Any = "text"


@dataclass(slots=True, eq=False)
class Stretch(Mark):
    """The part between two x of a line that never changes. It costs the same however many points that holds.

    Parameters
    ----------
    line : Line
        Made once, in `Panel.setup`. It gives the colour, width and coordinates.
    start, end : float
    """

    line: Line
    start: float
    end: float


@dataclass(slots=True, eq=False)
class Polygon(Mark):
    """A filled polygon, or many, drawn in order. One with a NaN corner is skipped.

    Parameters
    ----------
    x, y : array
        The corners; for many polygons, a row for each.
    color, alpha, coords
        See `Mark`.
    """

    x: ArrayLike
    y: ArrayLike


@dataclass(slots=True, eq=False)
class Ellipse(Mark):
    """An ellipse's outline.

    Parameters
    ----------
    x, y : float
        The centre.
    along, across : float
        The semi-axes, along the direction `angle` and across it: SD2 and SD1, on a Poincaré plot.
    angle : float, default 45
        Degrees anticlockwise from the x axis.
    axes : bool, default False
        Draw the two axes as well.
    width : float, default 1
    color, alpha, coords
        See `Mark`.
    """

    x: float
    y: float
    along: float
    across: float
    _: KW_ONLY
    angle: float = 45.0
    axes: bool = False
    width: float = 1.0


@dataclass(slots=True, eq=False)
class Span(Mark):
    """A band of the axes' full height.

    Parameters
    ----------
    start, end : float
        Its edges along x.
    color, alpha, coords
        See `Mark`; `alpha` defaults to 0.16.
    """

    start: float
    end: float
    _: KW_ONLY
    alpha: Any = 0.16


@dataclass(slots=True, eq=False)
class Cells(Mark):
    """Upright rectangles: bars, or the cells of a heat map. Those with NaN are skipped.

    Parameters
    ----------
    left, right, bottom, top : array or float
        The edges, which are broadcast against each other.
    color, alpha, coords
        See `Mark`.
    """

    left: ArrayLike
    right: ArrayLike
    bottom: ArrayLike
    top: ArrayLike


@dataclass(slots=True, eq=False)
class Image(Mark):
    """A picture in an upright rectangle. One that has just the rectangle's pixels is copied, which is quickest.

    Parameters
    ----------
    pixels : array
        Rows from the top, of grey, RGB or RGBA: bytes, or floats from 0 to 1.
    left, right, bottom, top : float, default 0, 1, 0, 1
    alpha, coords
        See `Mark`.
    """

    pixels: ArrayLike
    left: float = 0.0
    right: float = 1.0
    bottom: float = 0.0
    top: float = 1.0


@dataclass(slots=True, eq=False)
class Text(Mark):
    """Text, shown as typed, with digits of equal width.

    Parameters
    ----------
    x, y : float
    text : str or Math
    size : float, default 10
    align : {"left", "center", "right"}, default "left"
    valign : {"baseline", "center", "top"}, default "baseline"
        What lies at `y`: the first line's baseline, the middle of the text, or the top of its capitals.
    bold : bool, default False
    color, alpha, coords
        See `Mark`; `color` defaults to the theme's text.
    """

    x: float
    y: float
    text: str
    _: KW_ONLY
    size: float = 10.0
    align: Literal["left", "center", "right"] = "left"
    valign: Literal["baseline", "center", "top"] = "baseline"
    bold: bool = False
    color: Any = "text"


def faded(marks: Iterable[Mark], share: float) -> Iterator[Mark]:
    """The marks at a share of their opacity."""
    if share >= 1:
        yield from marks
    elif share > 0:
        for mark in map(copy.copy, marks):
            mark.alpha = mark.alpha * share if isinstance(mark.alpha, float) else np.multiply(mark.alpha, share)
            yield mark


# Marks that are placed in points from the axes' corner, as most labels and bars are.
text_at, cells_at = partial(Text, coords="points"), partial(Cells, coords="points")
