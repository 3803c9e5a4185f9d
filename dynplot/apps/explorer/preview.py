"""The film as the page shows it: the same scene, layout and painter, at the page's own number of pixels."""

import numpy as np

from dynplot.core.options.chosen import Chosen
from dynplot.data.recordings.group import Group
from dynplot.film.rendering import build
from dynplot.film.staging.scene_reel import SceneReel


class Preview:
    """A frame travels as the pixels in which it differs from the first: their places, and then their colours."""

    def __init__(self, group: Group, chosen: Chosen, box: tuple[int, int]) -> None:
        reel = build(group, chosen, "mp4")
        width, height = reel.size
        self.reel = reel.shrunk(min(1.0, max(box[0], 480) / width, max(box[1], 270) / height, 2560 / max(reel.size)))
        self._paint = self.reel.painter()
        self._first = self._paint(0).pixels.ravel().copy()

    @property
    def background(self) -> int:
        return int(self._first[0])

    def first(self) -> bytes:
        """The first frame, as the pixels in which it differs from a plain background."""
        return _packed(self._first, self._first != self.background)

    def frame(self, index: int) -> bytes:
        pixels = self._paint(min(max(index, 0), len(self.reel) - 1)).pixels.ravel()
        return _packed(pixels, pixels != self._first)

    def times(self) -> list[float]:
        """The recording's time along the film, at up to 2000 frames, so that the page keeps its place.

        Empty if the film does not run along the recording. Then the page keeps to the film's own time.
        """
        if not isinstance(self.reel, SceneReel) or self.reel.stops or not np.ptp(cursor := self.reel.windows.cursor):
            return []
        return np.round(cursor[np.linspace(0, len(cursor) - 1, min(len(cursor), 2000)).round().astype(int)], 2).tolist()


def _packed(pixels: np.ndarray, changed: np.ndarray) -> bytes:
    places = np.flatnonzero(changed)
    return places.astype("<u4").tobytes() + pixels[places].astype("<u4").tobytes()
