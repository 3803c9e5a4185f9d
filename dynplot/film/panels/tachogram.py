"""A channel against time, with the window highlighted."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from matplotlib.axes import Axes

from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.marks import Cells, Line, Mark, Span, Stretch
from dynplot.film.panels.arrivals import Arrivals
from dynplot.film.panels.base import Panel, Stage
from dynplot.film.panels.doubt import draw_band
from dynplot.film.panels.events import draw_events
from dynplot.film.panels.scales import (
    Limits,
    checked_limits,
    outline,
    robust_limits,
    set_ticks,
    set_time_axis,
    time_limits,
    with_unit,
)
from dynplot.film.timeline.window import Window

LEFT = 56.0  # strips and trends share a margin, so that stacked ones line up
RIGHT = 12.0
EVENT_ROOM = 12.0


def set_value_axis(
    ax: Axes, stage: Stage, limits: Limits, height: float, name: str, unit: str, color: str | None
) -> None:
    """Ticks, and a label of one line or, on a low strip, of two."""
    labels = set_ticks(ax.yaxis, limits, height, 30)
    ax.set_ylim(limits)
    widest = max((stage.text_width(label, 9.5) for label in labels), default=0)
    if widest > 34:
        ax.tick_params(axis="y", labelsize=9.5 * 34 / widest)
    room, bold = height + 8, color is not None
    lines = [with_unit(name, unit)]
    if unit and stage.text_width(lines[0], 9, bold=bold) > room:
        lines = [name, f"({unit})"]
    for index, line in enumerate(lines):
        line, size = stage.fit(line, room, 9.5 if len(lines) == 1 else 8.5, bold=bold and not index)
        ax.annotate(
            line, (0, 0.5), (-LEFT + 9 + (10 * index - 3.5) * (len(lines) - 1), 0), "axes fraction", "offset points",
            rotation=90, rotation_mode="anchor", ha="center", va="baseline", fontsize=size, parse_math=False,
            color=color or stage.theme.muted, fontweight="bold" if bold and not index else "normal",
        )  # fmt: skip


def _draw_rejected(stage: Stage, recording: Recording, width: float) -> None:
    """Ticks along the bottom, as dark as their pixel column's share, so that a day's few are no solid line."""
    first, last = time_limits(recording)
    columns = np.rint((recording.time - first) / (last - first) * width * stage.scale).astype(int)
    rejected = np.bincount(columns, recording.rejected)
    marked = np.flatnonzero(rejected)
    alpha = 0.25 + 0.6 * np.sqrt(rejected[marked] / np.bincount(columns)[marked])
    left = marked / stage.scale
    stage.draw(Cells(left, left + 0.6, 0, 3, color="accent", alpha=alpha, coords="points"))


@dataclass(eq=False)
class Tachogram(Panel):
    """A strip of one channel in its own units. Gaps are left open; rejected rows and events are marked.

    A band along its top shows where the windows are doubtful or poor.

    Its x axis is in seconds, whatever unit the ticks show.

    Parameters
    ----------
    channel : str, optional
        Default: the first one shown.
    limits : pair of float, optional
        Of the y axis. Default: the bulk of the whole recording.
    color : str, optional
        Default: the channel's.
    event_labels : bool, default True
    labels : str, optional
        For packed grids: ``"x"`` draws the time labels in the grid's padding, and ``""`` leaves them out.
    arrivals : bool, default False
        For `RealTime`: each new beat drops onto the strip, rejected ones too, and the future is not shown.
    """

    channel: str | None = None
    _: KW_ONLY
    limits: Sequence[float] | None = None
    color: str | None = None
    event_labels: bool = True
    labels: str | None = None
    arrivals: bool = False

    def setup(self, ax: Axes, recording: Recording) -> None:
        stage, name = self.stage, recording.resolve(self.channel)
        self._color = stage.color(self.color or name)
        labelled_events = self.event_labels and bool(recording.events)
        top = 6 + EVENT_ROOM * (labelled_events and self.labels is None)
        width, height = stage.place(LEFT, 33 if self.labels is None else 7, RIGHT, top)
        set_time_axis(ax, stage, recording, width, labelled=self.labels is None or "x" in self.labels)
        limits = checked_limits(self.limits) or robust_limits(recording[name])
        set_value_axis(ax, stage, limits, height, name, recording.units[name], self._color)
        draw_events(stage, recording, width, height, labelled=labelled_events)

        span = time_limits(recording)
        x, y = outline(recording.time, recording[name], np.cumsum(recording.gaps), span, width * stage.scale)
        weight = 0.6 if len(recording) > 2 * width else 1.0
        self._arrivals = Arrivals(contents_of(recording), name, self._color, limits) if self.arrivals else None
        self._dot = float(np.clip(0.8 * width / len(recording), 1.5, 4))
        if not self.arrivals:
            stage.draw(Line(x, y, color=stage.theme.mix(self._color, 0.42), width=weight))
            _draw_rejected(stage, recording, width)
        draw_band(stage, name, span, width, height)
        self._bold, self._least = Line(x, y, color=self._color, width=weight + 0.15), (span[1] - span[0]) / width

    def marks(self, window: Window) -> Iterator[Mark]:
        start, end = window.start_time, window.end_time
        if self._arrivals:
            landed = window.stop - 1 - (self._arrivals.flown(window) < 1)
            yield Stretch(self._bold, *window.recording.time[[0, max(landed, 0)]])
            yield Span(end - self._least / 2, end + self._least / 2, color="muted", alpha=0.6)
            yield from self._arrivals.on_strip(window, self._dot)
            return
        widen = max(0.0, 1.5 * self._least - (end - start)) / 2  # ten minutes of ten days must still show
        yield Span(start - widen, end + widen, color=self._color, alpha=0.16 if not widen else 0.45)
        yield Stretch(self._bold, start, end)
