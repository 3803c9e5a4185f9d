"""The film as the page shows it: the same scene, layout and painter, at the page's own number of pixels."""

import io

import numpy as np
from PIL import Image

from dynplot.core.errors import InputError
from dynplot.core.options.chosen import Chosen
from dynplot.data.recordings.group import Group
from dynplot.film.rendering import build
from dynplot.film.staging.scene_reel import SceneReel
from dynplot.film.timeline.gliding import Limits
from dynplot.film.timeline.places import JUST_AFTER
from dynplot.film.timeline.window import shots_of

_SMALL = (440, 440)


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
        pixels = self._paint(self._within(index)).pixels.ravel()
        return _packed(pixels, pixels != self._first)

    def _within(self, index: int) -> int:
        return min(max(index, 0), len(self.reel) - 1)

    def small_picture(self, index: int) -> bytes:
        picture = Image.fromarray(self._paint(self._within(index)).rgb())
        picture.thumbnail(_SMALL)
        picture.save(content := io.BytesIO(), "png", compress_level=1)
        return content.getvalue()

    def stops(self) -> list[dict[str, object]]:
        """Each one's frames, and its window."""
        if not isinstance(self.reel, SceneReel) or not self.reel.stops:
            return []
        return [
            {"first": each.frames.start, "still": each.still, "window": self.view_at(each.still)[0]}
            for each in self.reel.chapters()
        ]

    def view_at(self, index: int) -> tuple[Limits, Limits | None]:
        """The times of a frame's window and, in a tour, those that its strips show."""
        if not isinstance(self.reel, SceneReel) or self.reel.recording is None:
            raise InputError("this film has no window to make a stop of: drag along the strip to choose a stretch")
        windows, index, shots = self.reel.windows, self._within(index), shots_of(self.reel.windows)
        time = windows.recording.time
        first, last = np.clip([windows.start[index], windows.stop[index] - 1], 0, len(time) - 1)
        view = None if shots is None else (shots.view.item(index, 0), shots.view.item(index, 1))
        return (time.item(first), time.item(last) + JUST_AFTER), view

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
