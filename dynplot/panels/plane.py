"""The square plane that the Poincaré plot and its relatives are drawn on."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from dynplot.drawing.marks import Ellipse, Mark, Points, Text
from dynplot.extents import spell_count
from dynplot.panels.base import Stage
from dynplot.panels.meters import ROW, Meter, Meters, meters_width
from dynplot.panels.scales import Limits, first_in_each_cell, set_label, set_ticks, with_unit
from dynplot.recording import Recording
from dynplot.signals import Bools, Floats

Cloud = tuple[Floats, Floats]
_GAP = 14.0


def axis_titles(recording: Recording, unit: str, lag: int | None) -> tuple[str, str]:
    """`unit` may be "relative"; `lag` is None where it changes."""
    row = recording.row_name
    later = f"next {row}" if lag == 1 else f"{lag} {row}s later" if lag else f"later {row}"
    this, that = (f"{name} / mean" if unit == "relative" else with_unit(name, unit) for name in (f"this {row}", later))
    return this, that


def dot_size(stage: Stage, side: float) -> float:
    """Larger dots on a larger plot, and for fewer points."""
    points = max(float(np.median(stage.windows.stop - stage.windows.start)), 1)
    return float(np.clip(2.5 * (side / 220) ** 0.4 * (800 / points) ** 0.2, 1.5, 5.5))


class Plane:
    """Lays out square axes with a title and read-outs, which go where they hide no points.

    With `labels`, the axes are packed for a grid: only the titles named ("x", "y") are drawn, outside the cell.
    `clouds` are all that will be drawn, here or on plots that must look alike.
    """

    def __init__(
        self, stage: Stage, ax: Axes, limits: Limits, *, title: str, color: Any, titles: tuple[str, str],
        meters: Sequence[Meter] = (), clouds: Sequence[Cloud] = (), labels: str | None = None, ticks: bool = True,
    ) -> None:  # fmt: skip
        self._stage, self.limits = stage, limits
        # At least as wide as a usual name, so that neighbouring plots decide alike.
        self._title_width = float(np.clip(stage.text_width(title, 13, bold=True), 36, 150)) + 10
        widest = max(stage.text_width(label, 9.5) for label in set_ticks(ax.yaxis, limits, 200)) if ticks else 0
        left = max(widest, 24 if labels is None else 18) + 8 if ticks else 6
        margins = [left + 14, 33, 10, 6] if labels is None else [left, 18 if ticks else 6, 6, 4]
        where, size = self._arrange(margins, meters, clouds)
        self.side = stage.place(*margins, square=True)[0]
        for axis, text, offset in zip((ax.xaxis, ax.yaxis), titles, (18, left)):
            set_ticks(axis, limits, self.side, max(42, 1.9 * widest)) if ticks else axis.set_ticks([])
            if labels is None or axis.axis_name in labels:  # type: ignore[attr-defined]
                set_label(axis, stage, text, self.side + 12, offset)
        ax.set(xlim=limits, ylim=limits)
        ax.plot(limits, limits, color=stage.theme.muted, linewidth=0.5, dashes=(5, 3), alpha=0.7, zorder=3)
        self.dot = dot_size(stage, self.side)
        self._furnish(where, size, title, color, meters)

    def _arrange(self, margins: list[float], meters: Sequence[Meter], clouds: Sequence[Cloud]) -> tuple[str, float]:
        """Put the read-outs inside, to the right or above, and widen the margins for that. Also returns their size."""
        width, height = self._stage.width - margins[0] - margins[2], self._stage.height - margins[1] - margins[3]
        side = max(min(width, height), 1)
        size = float(np.clip(side / 260, 1, 1.3))
        self._block, tall = meters_width(self._stage, meters, size), ROW * size * len(meters)
        self._title_inside = side > 125 and self._is_free([(y, x) for x, y in clouds], 22 * size / side, self._title_width * size / side)
        if not (meters and width - side >= self._block + _GAP):
            if self._title_inside and self._is_free(clouds, (self._block + 8) / side, (tall + 8) / side):
                return "inside", size
            across = len(meters) * (meters_width(self._stage, meters) + 9) - 9
            one_line = self._title_inside or not meters or across + self._title_width < min(width, height - 24)
            room = (22 if meters else 16) + 17 * (not one_line)
            if not meters or min(width, height - room) >= max(0.8 * across, min(height, width - self._block - _GAP)):
                margins[3] += room
                return "above" if one_line else "two lines", 1.0
        self._block = float(np.clip(width - side - _GAP, self._block, 1.3 * self._block))
        margins[2] += self._block + _GAP
        return "right", min(size, (min(side, width - self._block - _GAP) + 14) / (tall + 18))

    def _is_free(self, clouds: Sequence[Cloud], width: float, height: float) -> bool:
        """Whether the lower right corner, of these shares of the side, is clear of the identity line and the points."""
        low, high = self.limits
        right, top = high - width * (high - low), low + height * (high - low)
        return width + height <= 0.98 and all(
            np.count_nonzero((x > right) & (x < high) & (y < top) & (y > low)) <= len(x) / 20_000 for x, y in clouds
        )

    def _furnish(self, where: str, size: float, title: str, color: Any, meters: Sequence[Meter]) -> None:
        stage, side, block = self._stage, self.side, self._block
        title_at, room = (8.0, side - 15 * size), 0.75 * side
        self._count_at: tuple[float, float] = (side - 4, 4.0)
        if where == "inside":
            self._meters = Meters(stage, meters, side - block - 5, ROW * size * len(meters) + 4, block, size=size)
            self._count_at = (side - 5, ROW * size * len(meters) + 9)
        elif where == "right":
            if not self._title_inside or self._title_width * size < block:
                title_at, room = (side + _GAP, side - 11 * size), block
            self._meters = Meters(stage, meters, side + _GAP, side - 19 * size, block, size=size, pitch=ROW + 4 * (side > 200))
        else:
            natural = max(len(meters) * (meters_width(stage, meters) + 9) - 9, 1)
            wide = min(side, 1.15 * natural)
            if not self._title_inside:
                wide = min(wide, side - self._title_width) if where == "above" else wide
                title_at = (0.0, side + (29 if where == "two lines" else 11 if meters else 6))
                room = side - wide * (where == "above")
            self._meters = Meters(stage, meters, side - wide, side + 21, wide, size=min(1, 1.06 * wide / natural), across=bool(meters))
        text, text_size = stage.fit(title, room, (13 if side > 125 else 11) * size, bold=True)
        stage.draw(Text(*title_at, text, size=text_size, bold=True, color=color, coords="points"))

    def draw_whole(self, x: Floats, y: Floats) -> None:
        """The whole recording, in grey."""
        shown = first_in_each_cell(x, y, self.limits, self.side / (0.4 * self.dot))
        self._stage.draw(Points(x[shown], y[shown], size=0.9 * self.dot, color="faint", alpha=1.0))

    def beyond(self, x: Floats, y: Floats) -> Bools:
        return (np.minimum(x, y) < self.limits[0]) | (np.maximum(x, y) > self.limits[1])

    def ellipse(self, x: float, y: float, sd1: float, sd2: float) -> Mark:
        return Ellipse(x, y, sd2, sd1, axes=True, color="text", width=0.6 if self.side < 260 else 1.0)

    def marks(self, values: Sequence[float], beyond: float) -> Iterator[Mark]:
        """The read-outs, and the count of points beyond the axes."""
        yield from self._meters.marks(values)
        if beyond:
            yield Text(*self._count_at, f"{spell_count(beyond)} off scale", size=8.5, align="right", color="accent", coords="points")
