"""The Poincaré plot as it accumulates."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from dynplot.core.arrays import Floats
from dynplot.data.recordings.recording import Recording
from dynplot.drawing.marks import Line, Mark, Points
from dynplot.film.panels.elements import first_in_each_cell
from dynplot.film.panels.poincare import Poincare
from dynplot.film.timeline.window import Window

_FADE_SECONDS = 2.5
_MOST_FADING = 1500
_PATH = 6


class Buildup(Poincare):
    """A `Poincare` plot whose newest points are bright and whose older ones fade, for a `Growing` timeline.

    It takes the arguments of `Poincare`.
    """

    def setup(self, ax: Axes, recording: Recording) -> None:
        self.whole = False  # it would give the ending away
        super().setup(ax, recording)
        windows = self.stage.windows
        pace = (windows.stop[-1] - windows.stop[0]) / len(windows) * windows.fps
        self._fading = int(np.clip(pace * _FADE_SECONDS, 12, _MOST_FADING))
        # Settled points are opaque, so one for each small cell draws them all, however many there are.
        cells = self._plane.side / (0.6 * self._plane.dot)
        self._settled = first_in_each_cell(self._x, self._y, self._plane.limits, cells)
        self._old = self._x[self._settled], self._y[self._settled]
        self._pale = self.stage.theme.mix(self.stage.color(self._color), 0.3)
        age = np.linspace(0, 1, self._fading)[:, None] ** 1.5
        self._ramp = np.array(self._pale) * (1 - age) + np.array(to_rgb(self.stage.color(self._color))) * age

    def _cloud(self, window: Window, x: Floats, y: Floats) -> Iterator[Mark]:
        fresh, size = min(len(x), self._fading), self._plane.dot
        if window.start == 0 and not self._sweeps and not self._view.moves:
            settled = np.searchsorted(self._settled, len(x) - fresh)
            yield Points(self._old[0][:settled], self._old[1][:settled], color=self._pale, size=size, alpha=1.0)
        else:
            yield Points(x[: len(x) - fresh], y[: len(x) - fresh], color=self._pale, size=size, alpha=1.0)
        if fresh:
            yield Points(x[-fresh:], y[-fresh:], color=self._ramp[-fresh:], size=1.15 * size, alpha=0.9)
            rows = window.pair_rows(self._name, self.lag)[-_PATH:]
            joined = np.count_nonzero(rows[-1] - rows == np.arange(len(rows))[::-1])
            yield Line(x[-joined:], y[-joined:], color="accent", width=0.8, alpha=0.7)
            yield Points(x[-1], y[-1], color="accent", size=self._plane.spot, alpha=1.0)
