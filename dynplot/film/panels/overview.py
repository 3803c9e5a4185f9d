"""The small strip that shows which part of the recording a zoomed one covers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.marks import Line, Mark, Stretch, faded
from dynplot.film.panels.base import Panel
from dynplot.film.panels.scales import robust_limits, time_limits
from dynplot.film.panels.series import outline
from dynplot.film.panels.strip import LEFT, RIGHT
from dynplot.film.timeline.window import Window, shots_of

HEIGHT = 32.0
_NARROWEST = 3.0  # points
_FULLY_IN = 0.4  # octaves of zoom


@dataclass(eq=False)
class Overview(Panel):
    """It fades in as the strips zoom."""

    channel: str | None

    def setup(self, ax: Axes, recording: Recording) -> None:
        stage, shots, name = self.stage, shots_of(self.stage.windows), recording.resolve(self.channel)
        assert shots is not None
        self._views, self._whole = shots.view, time_limits(recording)
        self._width, self._height = stage.place(LEFT, 6, RIGHT, 3)
        ax.set_axis_off()
        ax.set(xlim=self._whole, ylim=robust_limits(recording[name]))
        x, y = outline(
            recording.time, recording[name], contents_of(recording).stretch, self._whole, self._width * stage.scale
        )
        self._line = Line(x, y, color=stage.theme.mix(stage.theme.muted, 0.55), width=0.5)

    def marks(self, window: Window) -> Iterator[Mark]:
        shares = (self._views[window.index] - self._whole[0]) / (self._whole[1] - self._whole[0])
        left, right = (shares * self._width).tolist()
        widen = max(0.0, _NARROWEST - (right - left)) / 2
        left, right, bottom, top = left - widen, right + widen, -1, self._height + 1
        x, y = np.array([left, right, right, left, left]), np.array([bottom, bottom, top, top, bottom])
        marks = [Stretch(self._line, *self._whole), Line(x, y, color="text", width=0.9, coords="points")]
        yield from faded(marks, round(-math.log2(shares[1] - shares[0]) / _FULLY_IN, 2))
