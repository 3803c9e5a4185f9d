"""A stop's numbered pins, which stand on the strips."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from dynplot.core.arrays import Floats
from dynplot.core.errors import note
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.marks import Line, Mark, Points, faded, text_at
from dynplot.film.panels.base import Panel
from dynplot.film.panels.overview import Overview
from dynplot.film.panels.strip import EVENT_ROOM
from dynplot.film.panels.words import blank
from dynplot.film.staging.focus import has_time
from dynplot.film.staging.slot import Slot
from dynplot.film.timeline.places import time_of, whole_of
from dynplot.film.timeline.shots import Shots
from dynplot.film.timeline.stops import blaming_stop, listed
from dynplot.film.timeline.window import Window

_HEAD = 17.0  # points


class Pins(Panel):
    """Lies over the whole frame. A line runs through each strip, and the highest strip has the numbers."""

    def __init__(self, shots: Shots, slots: Sequence[Slot]) -> None:
        self._shots, self._has_overview = shots, any(isinstance(slot.panel, Overview) for slot in slots)
        self._strips = sorted(filter(has_time, slots), key=lambda slot: -slot.ax.bbox.y1)

    def setup(self, ax: Axes, recording: Recording) -> None:
        blank(ax, self.stage)
        contents, self._times = contents_of(recording), list[Floats]()
        self._event_room = EVENT_ROOM * bool(recording.events)
        # Until the strips zoom, their overview leaves its place free.
        is_whole = np.diff(self._shots.view[self._shots.rests]).ravel() >= np.ptp(whole_of(contents))
        self._above = is_whole & self._has_overview
        for number, stop in enumerate(self._shots.stops):
            with blaming_stop(number):
                self._times.append(np.array([time_of(contents, pin, "pins") for pin in listed(stop.pins)]))
        if not self._strips:
            note("pins stand on strips, and this scene has none")

    def marks(self, window: Window) -> Iterator[Mark]:
        stop, opacity = self._shots.telling(window.index)
        for slot in self._strips if len(self._times[stop]) and opacity else ():
            yield from faded(self._on_strip(slot, stop, window.index), opacity)

    def _on_strip(self, slot: Slot, stop: int, index: int) -> Iterator[Mark]:
        times = self._times[stop]
        sight, (left, bottom, right, top) = slot.view.at(index), np.array(slot.ax.bbox.extents) / self.stage.scale
        seen = [pin for pin in np.argsort(times).tolist() if sight.x[0] <= times[pin] <= sight.x[1]]
        across = left + slot.view.in_points(sight, times[seen], 0.0)[0]
        level = top + self._event_room + _HEAD if self._above[stop] else top - _HEAD / 2
        for pin, x, head in zip(seen, across.tolist(), _apart(across, left, right).tolist()):
            yield Line((x, x), (bottom, top), color="text", alpha=0.8, width=0.8, coords="points")
            if slot is self._strips[0]:
                yield Line((x, head), (top, level), color="text", alpha=0.8, width=0.8, coords="points")
                yield Points(head, level, size=_HEAD, color="text", alpha=1.0, coords="points")
                yield text_at(head, level - 4, str(pin + 1), size=11, bold=True, align="center", color="background")


def _apart(places: Floats, left: float, right: float) -> Floats:
    """The sorted places, moved no further than keeps their heads clear of each other."""
    steps = (_HEAD + 2) * np.arange(len(places))
    pushed_right, pushed_left = np.maximum.accumulate(places - steps), np.minimum.accumulate((places - steps)[::-1])
    return np.clip((pushed_right + pushed_left[::-1]) / 2, left, right - steps.max(initial=0)) + steps
