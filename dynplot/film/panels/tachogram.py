"""A channel against time, with the window highlighted."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from matplotlib.axes import Axes

from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.marks import Line, Mark, Span, Stretch
from dynplot.film.panels.arrivals import Arrivals
from dynplot.film.panels.doubt import draw_band
from dynplot.film.panels.elements import rejected_ticks, trace
from dynplot.film.panels.events import draw_events
from dynplot.film.panels.scales import checked_limits, robust_limits, strip_limits
from dynplot.film.panels.strip import EVENT_ROOM, Strip
from dynplot.film.timeline.window import Window


@dataclass(eq=False)
class Tachogram(Strip):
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
        self._color = stage.color(self.color or (self._lane and self._lane.color) or name)
        labelled_events = self.event_labels and bool(recording.events)
        top = 6 + EVENT_ROOM * (labelled_events and self.labels is None)
        width, height = self._place(top)
        self._time_axis(ax, recording, width)
        span = strip_limits(stage.windows)
        inside = (recording.time >= span[0]) & (recording.time <= span[1])
        shown = recording[name][inside]
        limits = checked_limits(self.limits) or robust_limits(
            shown if np.isfinite(shown).sum() > 1 else recording[name]
        )
        self._value_axis(ax, limits, height, name, recording.units[name], self._color)
        draw_events(stage, recording, width, height, labelled=labelled_events)

        weight = 0.6 if len(shown) > 2 * width else 1.0
        pale = trace(recording, name, span, width * stage.scale, color=stage.theme.mix(self._color, 0.42), width=weight)
        self._arrivals = Arrivals(contents_of(recording), name, self._color, limits) if self.arrivals else None
        self._dot = float(np.clip(0.8 * width / max(1, len(shown)), 1.5, 4))
        if not self.arrivals:
            stage.draw(pale, rejected_ticks(recording, span, width, stage.scale, min(3, height / 8)))
        draw_band(stage, name, span, width, height)
        self._bold = Line(pale.x, pale.y, color=self._color, width=weight + 0.15)
        self._least = (span[1] - span[0]) / width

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
