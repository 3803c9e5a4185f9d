"""How the newest beat comes in: it drops onto the strip, and flies to its place in the plot."""

from collections.abc import Iterator

import numpy as np

from dynplot.core.arrays import Floats, typical
from dynplot.data.recordings.contents import Contents
from dynplot.drawing.marks import Line, Mark, Points
from dynplot.film.panels.scales import Limits
from dynplot.film.timeline.easing import smooth
from dynplot.film.timeline.window import Window

_FLIGHT = 0.4  # of a usual interval, so that even an early beat finds the last one landed


class Arrivals:
    """Rejected beats come in too, in the accent colour."""

    def __init__(self, contents: Contents, channel: str, color: str, limits: Limits, norm: float = 1.0) -> None:
        values = (contents.channels[channel].values - contents.trends.get(channel, 0.0)) / norm
        self._values, self._contents, self._color, self._top = np.clip(values, *limits), contents, color, limits[1]
        self._flight = _FLIGHT * typical(np.diff(contents.time)) if len(contents) > 1 else 1.0

    def flown(self, window: Window) -> float:
        """The newest beat's share of its way."""
        age = window.end_time - self._contents.time[window.stop - 1] if len(window) else np.inf
        return float(smooth(np.clip(age / self._flight, 0, 1)))

    def _dots(self, x: Floats, y: Floats, spoilt: np.ndarray, size: float) -> Iterator[Mark]:
        yield Points(x[~spoilt], y[~spoilt], color=self._color, size=size, alpha=0.75)
        yield Points(x[spoilt], y[spoilt], color="accent", size=size, alpha=0.85)

    def on_strip(self, window: Window, size: float) -> Iterator[Mark]:
        rows, last = slice(window.start, max(window.start, window.stop - 1)), window.stop - 1
        time, rejected = self._contents.time, self._contents.rejected
        yield from self._dots(time[rows], self._values[rows], rejected[rows], size)
        if len(window):
            y = self._top + self.flown(window) * (self._values[last] - self._top)
            yield Points(time[last], y, color="accent" if rejected[last] else self._color, size=size + 3, alpha=1.0)

    def on_plot(self, window: Window, lag: int, size: float, spot: float) -> Iterator[Mark]:
        rows = np.arange(window.start, window.stop - lag)
        rows = rows[self._contents.stretch[rows] == self._contents.stretch[rows + lag]]
        x, y = self._values[rows], self._values[rows + lag]
        spoilt = self._contents.rejected[rows] | self._contents.rejected[rows + lag]
        yield from self._dots(x[:-1], y[:-1], spoilt[:-1], size)
        if len(rows):
            share = self.flown(window) if len(rows) > 1 and rows[-1] + lag == window.stop - 1 else 1.0
            start = x[-2:][0], y[-2:][0]
            here = start[0] + share * (x[-1] - start[0]), start[1] + share * (y[-1] - start[1])
            color = "accent" if spoilt[-1] else self._color
            yield Line((start[0], here[0]), (start[1], here[1]), color=color, width=0.8, alpha=0.6)
            yield Points(*here, color=color, size=spot, alpha=1.0)
