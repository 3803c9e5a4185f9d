"""A panel's limits in every frame, and all that is drawn by them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist

from dynplot.core.arrays import Floats
from dynplot.drawing.area import Area
from dynplot.drawing.artists import add_artists
from dynplot.drawing.marks import Mark, faded
from dynplot.film.timeline.gliding import Limits
from dynplot.film.timeline.window import Window

_FADE_S = 0.17
_LAYERS, _DRAWN = 1.9, 2  # their z-order on the backdrop


class Sight(NamedTuple):
    """The axes' limits in one frame."""

    x: Limits
    y: Limits
    moves: bool
    """Whether they change in the film. If not, this is drawn only once."""


class Ticks(NamedTuple):
    values: Sequence[float]
    labels: Sequence[str]
    title: str = ""
    """Of the axis, where that depends on the ticks."""


Layer = Callable[[Sight], Iterable[Mark]]
Labels = Callable[[Sight], Mapping[str, Sequence[Mark]]]
"""Things that are shown or left out, each under a key that no other in the panel has, and that it keeps."""
Ruler = Callable[[Limits], Ticks]


class View:
    """If the limits stand still, the backdrop takes the layers and labels. Else they are painted in every frame."""

    def __init__(self, area: Area, fps: float) -> None:
        self._area, self._fade = area, max(1, round(_FADE_S * fps))
        self.layers: list[Layer] = []
        self.labels: list[Labels] = []
        self.rulers: dict[str, Ruler] = {}
        """For "x" and "y": the ticks, should that axis move."""
        self.companions: list[Callable[[Window], Iterable[Mark]]] = []
        """What lies under the panel's own marks, and stays when a morph fades those."""
        self.planned: dict[str, Floats] = {}
        """For "x" and "y": the limits in every frame, as a built-in panel means them to be."""
        self.moves = False
        self._still: Sight | None = None
        self._drawn: list[Mark] = []
        self._artists: list[Artist] = []

    def draw(self, mark: Mark) -> None:
        self._drawn.append(mark)
        self._artists += add_artists(self._area, mark, _DRAWN)

    def stand_still(self) -> None:
        self._still = sight = self.at(0)
        marks = [mark for layer in self.layers for mark in layer(sight)]
        marks += [mark for own in self._all_labels(sight).values() for mark in own]
        for mark in marks:
            add_artists(self._area, mark, _LAYERS)

    def follow(self, track: Floats) -> None:
        """`track` has a row for each frame: the x limits, and the y limits."""
        for artist in self._artists:
            artist.remove()
        self.moves, self._track = True, track
        self._labels_in = lru_cache(maxsize=2)(self._all_labels)
        self._labels_at = lru_cache(maxsize=2 * self._fade)(lambda index: self._labels_in(self.at(index)))

    def at(self, index: int) -> Sight:
        if not self.moves:
            return self._still or Sight(self._area.ax.get_xlim(), self._area.ax.get_ylim(), False)
        left, right, bottom, top = self._track[index].tolist()
        return Sight((left, right), (bottom, top), True)

    def in_points(self, sight: Sight, x: Floats | float, y: Floats | float) -> tuple[Floats, Floats]:
        """Where data lie, from the axes' lower left corner."""
        ax, scale = self._area.ax, self._area.ax.figure.dpi / 72
        across, up = (
            along(axis.get_transform().transform, limits, values) * length / scale
            for axis, limits, values, length in zip((ax.xaxis, ax.yaxis), sight[:2], (x, y), ax.bbox.size)
        )
        return across, up

    def marks(self, window: Window) -> Iterator[Mark]:
        """All that lies under the panel's own marks and is not on the backdrop."""
        if self.moves:
            for layer in self.layers:
                yield from layer(self.at(window.index))
            yield from self._fading_labels(window.index)
            yield from self._drawn
        for companion in self.companions:
            yield from companion(window)

    def _all_labels(self, sight: Sight) -> dict[str, Sequence[Mark]]:
        return {key: marks for labels in self.labels for key, marks in labels(sight).items()}

    def _fading_labels(self, index: int) -> Iterator[Mark]:
        """A label fades out before the frame that drops it, and in after the one that adds it.

        So only those that fit together are ever seen together, and at rest none is left half faded.
        """
        frames = range(max(0, index + 1 - self._fade), min(len(self._track), index + self._fade))
        near, now = [self._labels_at(frame) for frame in frames], self._labels_at(index)
        steady = set(now).intersection(*near)
        for key, marks in now.items():
            if key in steady:
                yield from marks
            else:
                distance = min(abs(frame - index) for frame, shown in zip(frames, near) if key not in shown)
                yield from faded(marks, distance / self._fade)


def along(bend: Callable[[Floats], Floats], limits: Limits, values: Floats | Sequence[float] | float) -> Floats:
    """Values as shares of an axis, whose scale is `bend`."""
    bent = np.ravel(bend(np.append(limits, values)))
    return (bent[2:] - bent[0]) / (bent[1] - bent[0])
