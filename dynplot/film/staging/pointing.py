"""What a note's arrow points at."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError
from dynplot.core.options.values import as_number
from dynplot.data.recordings.recording import contents_of
from dynplot.drawing.geometry import ellipse_outline, series
from dynplot.drawing.marks import Ellipse, Line, Mark, Points, Polygon
from dynplot.film.panels.cubelets import Cubelets
from dynplot.film.panels.overview import Overview
from dynplot.film.panels.poincare import Poincare
from dynplot.film.staging.focus import channels_of, has_time, named
from dynplot.film.staging.slot import Slot
from dynplot.film.timeline.places import time_of
from dynplot.film.timeline.stops import Note, listed
from dynplot.film.timeline.window import Window

_CLEAR_OF_ELLIPSE = 1.1


class Target:
    def __init__(self, note: Note, slots: Sequence[Slot], lit: Sequence[Slot], frame: int) -> None:
        """Unless the note says, it points into a panel that is `lit` by the stop's focus."""
        at = listed(note.at)
        wants_time = len(at) == 1 or any(isinstance(each, str) for each in at)
        if note.on is None:
            found = [slot for slot in lit or slots if slot.ax.axison or isinstance(slot.panel, Cubelets)]
        else:
            found = named(slots, note.on, "a note's on")
        if not found:
            raise InputError("a note needs a panel with axes to point into, or an `on` that names one")

        def unsuited(slot: Slot) -> tuple[bool, ...]:
            is_plot = isinstance(slot.panel, Poincare)
            is_empty = is_plot and not len(slot.stage.windows[frame].pairs(channels_of(slot)[0])[0])  # another phase's
            is_other_kind = has_time(slot) != wants_time
            return isinstance(slot.panel, Overview), is_other_kind, not is_plot, is_empty, not slot.ax.axison

        self.slot = min(found, key=unsuited)
        self._x, self._y = self._point(at)

    def _point(self, at: list) -> tuple[float | None, float | None]:
        slot, recording = self.slot, self.slot.stage.windows.recording
        if not at:
            return None, None
        norm = recording.norm(channels_of(slot)[0]) if getattr(slot.panel, "normalize", False) else None
        numbers = [as_number(each) / (norm or 1.0) for each in at]
        if has_time(slot):
            numbers[0] = time_of(contents_of(recording), at[0], "a note's at")
        if len(at) not in ((1, 2) if has_time(slot) else (2,)) or any(map(math.isnan, numbers)):
            takes = "a time, or a time and a value" if has_time(slot) else "an x and a y"
            raise InputError(f"on a {type(slot.panel).__name__}, a note's at takes {takes}, not {at!r:.60}")
        return numbers[0], numbers[1] if at[1:] else None

    def places(self, index: int, shown: int) -> np.ndarray:
        """Where the arrow may end in frame `index`, as x + iy in the frame's points. It aims at the data of `shown`."""
        slot = self.slot
        window, scale = slot.stage.windows[shown], slot.stage.scale
        across, up = slot.view.in_points(slot.view.at(index), *self._in_data(window))
        return across + 1j * up + complex(*slot.ax.bbox.p0) / scale

    def _in_data(self, window: Window) -> tuple[Floats | float, Floats | float]:
        slot, sight = self.slot, self.slot.view.at(window.index)
        if self._x is not None and self._y is not None:
            return self._x, self._y
        own = slot.panel.marks(window)
        marks = [own] if isinstance(own, Mark) else list(own or ())
        if isinstance(slot.panel, Cubelets):  # the last of its polygons are the cubelets, in points
            x, y = _finite([mark for mark in marks if isinstance(mark, Polygon)][-1:])
            return tuple(np.median([x, y], axis=1) * slot.stage.scale / slot.ax.bbox.size) if len(x) else (0.5, 0.5)
        marks = [mark for mark in marks if mark.coords == "data"]
        if has_time(slot):
            middle = (max(window.start_time, min(sight.x)) + min(window.end_time, max(sight.x))) / 2
            layers = [mark for layer in slot.view.layers for mark in layer(sight)]
            return _on_a_line([*layers, *marks], middle if self._x is None else self._x, sum(sight.y) / 2)
        for mark in marks:
            if isinstance(mark, Ellipse) and math.isfinite(mark.along + mark.across):
                larger = replace(
                    mark, along=_CLEAR_OF_ELLIPSE * mark.along, across=_CLEAR_OF_ELLIPSE * mark.across, axes=False
                )
                return ellipse_outline(larger)
        x, y = _finite([mark for mark in marks if isinstance(mark, Points | Line)])
        nearest = np.argmin(np.abs(x - np.median(x)) + np.abs(y - np.median(y))) if len(x) else None
        return (sum(sight.x) / 2, sum(sight.y) / 2) if nearest is None else (x[nearest], y[nearest])


def _finite(marks: Sequence[Mark]) -> Floats:
    points = np.hstack([np.zeros((2, 0)), *(np.reshape(series(mark), (2, -1)) for mark in marks)])
    return points[:, np.isfinite(points).all(axis=0)]


def _on_a_line(marks: Sequence[Mark], time: float, otherwise: float) -> tuple[float, float]:
    x, y = _finite([mark for mark in marks if isinstance(mark, Line) and np.size(mark.x) > 2][:1])
    return time, float(np.interp(time, x, y)) if len(x) else otherwise
