"""Segmented Poincaré plot analysis."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass

import numpy as np
from matplotlib.axes import Axes

from dynplot.analysis.segmented import BINS, grid_shares, turned
from dynplot.core.options.extents import DASH
from dynplot.data.recordings.recording import Recording
from dynplot.drawing.marks import Cells, Ellipse, Line, Mark, Points, Text
from dynplot.film.panels.base import Panel
from dynplot.film.panels.plane import dot_size
from dynplot.film.panels.scales import set_label
from dynplot.film.timeline.window import Window

_EDGES = np.arange(BINS + 1.0) - BINS / 2
_BAR = 34.0  # points, for a share of 50 %
_FULL_CELL = 18.0  # per cent


@dataclass(eq=False)
class Segments(Panel):
    """The cloud turned 45° on a 12 × 12 grid of SD2 by SD1, with the share of points in each row and column.

    Parameters
    ----------
    channel : str, optional
        Default: the first one shown.
    lag : int, optional
        Default: the timeline's.
    """

    channel: str | None = None
    _: KW_ONLY
    lag: int | None = None

    def setup(self, ax: Axes, recording: Recording) -> None:
        stage, self._name = self.stage, recording.resolve(self.channel)
        self._side = side = stage.place(38, 33, _BAR + 38, _BAR + 22, square=True)[0]
        self._cell, self._dot = side / BINS, 0.75 * dot_size(stage, side)
        self._size = min(9.5, self._cell / 2.5)
        ax.set(xlim=_EDGES[[0, -1]], ylim=_EDGES[[0, -1]])
        ax.tick_params(length=0, labelsize=self._size)
        for axis, text in (
            (ax.xaxis, "column: along the identity line, SD2 wide"),
            (ax.yaxis, "row: across it, SD1 high"),
        ):
            axis.set_ticks(_EDGES[:-1] + 0.5, [str(number) for number in range(1, BINS + 1)])
            set_label(axis, stage, text, side + 20, 18)
        ends, repeated = np.tile([_EDGES[0], _EDGES[-1], np.nan], BINS + 1), np.repeat(_EDGES, 3)
        stage.draw(Line(ends, repeated, color="line", width=0.5), Line(repeated, ends, color="line", width=0.5))
        stage.draw(
            Line(
                (_EDGES[0], _EDGES[-1], np.nan, 0, 0),
                (0, 0, np.nan, _EDGES[0], _EDGES[-1]),
                color="muted",
                width=0.7,
            )
        )
        title, size = stage.fit(self._name, _BAR + 30, 14, bold=True)
        stage.draw(Text(side + 6, side + _BAR + 6, title, size=size, bold=True, color=self._name, coords="points"))
        stage.draw(Text(side + 6, side + 24, "% of points", size=8.5, color="muted", coords="points"))
        stage.draw(Text(side + 6, side + 10, "outside", size=8.5, color="muted", coords="points"))
        self._slots = np.arange(BINS) * self._cell

    def marks(self, window: Window) -> Iterator[Mark]:
        cloud, side, cell = (
            turned(*window.pairs(self._name, self.lag), self.stage.windows.ddof),
            self._side,
            self._cell,
        )
        outside = DASH
        if cloud is not None:
            shares, beyond = grid_shares(*cloud)
            outside = f"{beyond:.1f}"
            rows, columns = np.nonzero(shares)
            strength = 0.5 * np.sqrt(np.minimum(shares[rows, columns] / _FULL_CELL, 1))
            yield Cells(
                _EDGES[columns],
                _EDGES[columns + 1],
                _EDGES[rows],
                _EDGES[rows + 1],
                color=self._name,
                alpha=strength,
            )
            yield Points(*cloud, color=self._name, size=self._dot, alpha=0.6)
            yield Ellipse(0, 0, 1, 1, color="text")
            by_column, by_row = shares.sum(axis=0), shares.sum(axis=1)
            low, high = self._slots + 0.12 * cell, self._slots + 0.88 * cell
            yield Cells(
                low,
                high,
                side + 16,
                side + 16 + _BAR * np.minimum(by_column / 50, 1.1),
                color=self._name,
                coords="points",
            )
            yield Cells(
                side + 32,
                side + 32 + _BAR * np.minimum(by_row / 50, 1.1),
                low,
                high,
                color=self._name,
                coords="points",
            )
            for slot, column, row in zip(self._slots.tolist(), by_column.tolist(), by_row.tolist()):
                if column:
                    yield Text(
                        slot + cell / 2 + 1.1 * self._size,
                        side + 5,
                        f"{column:.1f}",
                        size=self._size,
                        align="right",
                        coords="points",
                    )
                if row:
                    yield Text(
                        side + 28,
                        slot + cell / 2,
                        f"{row:.1f}",
                        size=self._size,
                        align="right",
                        valign="center",
                        coords="points",
                    )
        yield Text(side + _BAR + 32, side + 10, outside, size=9.5, align="right", coords="points")
