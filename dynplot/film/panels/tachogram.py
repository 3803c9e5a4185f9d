"""A channel against time, with the window highlighted."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from dynplot.core.arrays import Floats
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.marks import Line, Mark, Points, Span, Stretch, Trace, faded
from dynplot.film.panels.arrivals import Arrivals
from dynplot.film.panels.base import view_of
from dynplot.film.panels.doubt import add_band
from dynplot.film.panels.events import add_events
from dynplot.film.panels.passages import KeptStops, morph_in
from dynplot.film.panels.scales import checked_limits, robust_limits, strip_limits
from dynplot.film.panels.series import RejectedTicks, Series, within
from dynplot.film.panels.strip import EVENT_ROOM, Strip
from dynplot.film.panels.view import Sight
from dynplot.film.timeline.window import Window, shots_of

_DOTTED = (3.0, 6.0)  # points between rows, over which a zoomed strip comes to show each as a dot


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
    _dissolves = True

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
        add_events(stage, recording, width, height, labelled=labelled_events)

        self._view, self._shots, self._kept = view_of(stage), shots_of(stage.windows), KeptStops(stage)
        self._series = Series(recording.time, recording[name], contents_of(recording).stretch, width * stage.scale)
        self._rejected = RejectedTicks(recording, width, stage.scale, min(3, height / 8))
        self._rows_a_second = max(1, len(shown)) / (span[1] - span[0])
        self._arrivals = Arrivals(contents_of(recording), name, self._color, limits) if self.arrivals else None
        self._dot = float(np.clip(0.8 * width / max(1, len(shown)), 1.5, 4))
        self._view.layers += [self._pale] * (not self.arrivals)
        self._view.companions += [self._other_windows] * bool(self._shots)
        add_band(stage, name, width, height)

    def _spacing(self, sight: Sight) -> float:
        """Points from one row to the next."""
        return self._width / (abs(sight.x[1] - sight.x[0]) * self._rows_a_second)

    def _weight(self, sight: Sight) -> float:
        spacing = self._spacing(sight)
        return min(0.5 + 0.25 * spacing, 1.2) if sight.moves else 0.6 if spacing < 0.5 else 1.0

    def _zoomed(self, sight: Sight, x: Floats, y: Floats, color: Any, weight: float) -> Iterator[Mark]:
        yield Trace(x, y, color=color, width=weight)
        if (share := (self._spacing(sight) - _DOTTED[0]) / (_DOTTED[1] - _DOTTED[0])) > 0:
            yield from faded([Points(x, y, color=color, size=3.5, alpha=1.0)], round(share, 2))

    def _pale(self, sight: Sight) -> Iterator[Mark]:
        color = self.stage.theme.mix(self._color, 0.42)
        if sight.moves:
            yield from self._zoomed(sight, *self._series.vertices(sight), color, self._weight(sight))
        else:
            yield Line(self._bold.x, self._bold.y, color=color, width=self._weight(sight))
        yield from self._rejected.marks(sight.x)

    @cached_property
    def _bold(self) -> Line:
        """For a strip that stands still."""
        sight = self._view.at(0)
        return Line(*self._series.vertices(sight), color=self._color, width=self._weight(sight) + 0.15)

    def _emphasis(self, sight: Sight, start: float, end: float) -> Iterable[Mark]:
        if not sight.moves:
            return (Stretch(self._bold, start, end),)
        x, y = within(self._series.vertices(sight), (start - 1e-7, end + 1e-7), beyond=0)
        return self._zoomed(sight, x, y, self._color, self._weight(sight) + 0.15)

    def _other_windows(self, window: Window) -> Iterator[Mark]:
        """In a tour: the kept stop's window, and both of a morph's."""
        windows, sight = self.stage.windows, self._view.at(window.index)
        for kept in self._kept.in_frame(window.index):
            earlier = windows[kept.frame]
            bar = Line((earlier.start_time, earlier.end_time), [sight.y[0]] * 2, color=kept.color, width=4.0)
            yield from faded([*self._shade(sight, earlier, kept.color), bar], kept.opacity)
        if morph := morph_in(self._shots, window.index):
            for frame, share in ((morph.start, 1 - morph.share), (morph.end, morph.share)):
                yield from faded(self._highlight(sight, windows[frame]), share * morph.opacity)

    def _highlight(self, sight: Sight, window: Window) -> Iterator[Mark]:
        yield from self._shade(sight, window, self._color)
        yield from self._emphasis(sight, window.start_time, window.end_time)

    def marks(self, window: Window) -> Iterator[Mark]:
        sight = self._view.at(window.index)
        if not self._arrivals:
            yield from self._highlight(sight, window)
            return
        landed = window.stop - 1 - (self._arrivals.flown(window) < 1)
        end, half = window.end_time, self._point(sight) / 2
        yield from self._emphasis(sight, *window.recording.time[[0, max(landed, 0)]])
        yield Span(end - half, end + half, color="muted", alpha=0.6)
        yield from self._arrivals.on_strip(window, self._dot)
