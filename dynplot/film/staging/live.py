"""The cell of a panel that updates matplotlib artists on each frame."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from dynplot.drawing.canvas import Canvas


@contextmanager
def hidden(artists: Sequence[Artist]) -> Iterator[None]:
    shown = [artist for artist in artists if artist.get_visible()]
    for artist in shown:
        artist.set_visible(False)
    try:
        yield
    finally:
        for artist in shown:
            artist.set_visible(True)


class Live:
    """Draws the artists that `update` returns, and those that lie over them, on a picture of the rest.

    If anything else is ever seen to change, such as a colour bar, it draws the whole cell from then on.
    """

    def __init__(self, axes: list[Axes], pixels: Bbox, changed: list[Artist] | None) -> None:
        self.axes, self._pixels, self._changed = axes, pixels, changed
        self._agg: Any = axes[0].figure.canvas
        self._resting: np.ndarray | None = None
        """The last picture, if `update` named no artists: it serves until the limits move."""

    def _children(self) -> list[Artist]:
        """The axes' artists, in the order in which matplotlib draws them."""
        return [
            child
            for ax in self.axes
            for child in sorted(ax.get_children(), key=Artist.get_zorder)
            if child is not ax.patch
            and (ax.axison or not (child in (ax.xaxis, ax.yaxis) or child in ax.spines.values()))
        ]

    def _state(self) -> list[Any]:
        return [(ax.get_xlim(), ax.get_ylim(), len(ax.get_children())) for ax in self.axes]

    def _draw(self, artists: Sequence[Artist]) -> None:
        for artist in artists:
            artist.draw(self._agg.get_renderer())

    def capture(self) -> None:
        """Call it with the figure drawn, but for these axes."""
        self._empty, children = self._agg.copy_from_bbox(self._pixels), self._children()
        self._whole = self._changed is None or not set(self._changed) <= set(children)
        if not self._whole:
            self._draw(self.axes)  # which also puts titles and labels in their places
            self._agg.restore_region(self._empty)
            lowest = min(map(children.index, self._changed or ()), default=len(children))
            self._still, self._moving = children[:lowest], children[lowest:]
            self._draw([*(ax.patch for ax in self.axes if ax.axison and ax.get_frame_on()), *self._still])
            self._behind, self._first_state = self._agg.copy_from_bbox(self._pixels), self._state()
            for artist in self._still:
                artist.stale = False

    def redraw(self, changed: list[Artist] | None, canvas: Canvas) -> bool:
        """Returns whether the axes' limits may have changed."""
        if not self._whole:
            unforeseen = changed is None or not set(changed) <= set(self._moving) or self._state() != self._first_state
            self._whole = unforeseen or any(artist.stale for artist in self._still)
        left, bottom, right, top = (int(edge) for edge in self._pixels.extents)
        rows = slice(canvas.height - top, canvas.height - bottom)
        if changed == [] and self._resting is not None and self._is_as_drawn():
            canvas.paste(self._resting, left, rows.start)
            return False
        self._agg.restore_region(self._empty if self._whole else self._behind)
        self._draw(self.axes if self._whole else self._moving)
        picture = np.asarray(self._agg.buffer_rgba())[rows, left:right]
        canvas.paste(picture, left, rows.start)
        self._resting, self._drawn_state = picture.copy() if changed == [] else None, self._state()
        for artist in self._children():
            artist.stale = False
        return self._whole

    def _is_as_drawn(self) -> bool:
        return self._state() == self._drawn_state and not any(artist.stale for artist in self._children())
