"""Scenes joined into a film."""

import copy
from bisect import bisect_right
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from dynplot.drawing.canvas import Canvas
from dynplot.drawing.sizes import Size
from dynplot.drawing.theme import Theme
from dynplot.errors import InputError
from dynplot.export.source import Paint
from dynplot.extents import ExtentLike, parse_seconds
from dynplot.panels.words import Cue, Label
from dynplot.recording import Recording
from dynplot.staging.clip import Clip
from dynplot.staging.scene import GIF_SIZE, Scene
from dynplot.timeline.timelines import Fixed


def card(title: str, text: str = "", *, duration: ExtentLike = 3, theme: Theme | str = "light") -> Scene:
    """A title card.

    Parameters
    ----------
    title, text : str
        A headline, and smaller words below it.
    duration : float or str, default 3
        Seconds.
    theme : Theme or str, default "light"

    Returns
    -------
    Scene
    """
    rows = [
        [None] * 3,
        [None, Label(title, size=34, bold=True), None],
        [None, Label(text, size=17, color="muted"), None],
        [None] * 3,
    ]
    scene = Scene(
        None,
        rows,
        widths=[1, 10, 1],
        heights=[2.6 if text else 3.6, 2.2, 1.6, 2.6],
        timeline=Fixed(duration),
        theme=theme,
    )
    scene._settings = {"card": title}
    return scene


class Film(Clip):
    """Scenes one after another. It has the frames and files of a `Scene`, and plays in a notebook.

    Parameters
    ----------
    scenes : sequence of Scene or Film
    fade : float or str, default 0
        Seconds of cross-fade, for which neighbours overlap.
    size, fps : optional
        For all the scenes. Default: those of the first scene that sets them.
    """

    def __init__(
        self, scenes: Sequence[Clip], *, fade: ExtentLike = 0, size: Size | None = None, fps: float | None = None
    ) -> None:
        given = list(scenes) if hasattr(scenes, "__iter__") else []
        if not given or not all(isinstance(scene, Clip) for scene in given):
            raise InputError("a Film takes a list of one or more scenes")
        self._fade = parse_seconds(fade, "fade", zero=True)
        self._size = size or next((own for scene in given if (own := getattr(scene, "_size", None))), None)
        self._fps = fps or next((own for scene in given if (own := getattr(scene, "_fps", None))), None)
        self._given, self._extra_sources = given, list[Path]()
        self._arrange()

    def _arrange(self) -> None:
        size, fps = self._size or self._given[0].size, self._fps or self._given[0].fps
        self._parts = [scene._adapted(size, fps) for scene in self._given]
        self._overlap = round(self._fade * self.fps)
        self._starts = [0]
        for number, part in enumerate(self._parts):
            if len(part) < self._overlap * ((number > 0) + (number < len(self._parts) - 1)):
                raise InputError(
                    f"scene {number + 1} lasts {part.duration:g} s, too short for fades of {self._fade:g} s"
                )
            self._starts.append(self._starts[-1] + len(part) - self._overlap)
        self._paint: Paint | None = None

    @property
    def scenes(self) -> tuple[Clip, ...]:
        """The scenes, at the film's size and rate."""
        return tuple(self._parts)

    @property
    def starts(self) -> tuple[float, ...]:
        """The second at which each scene begins."""
        return tuple(start / self.fps for start in self._starts[:-1])

    @property
    def size(self) -> tuple[int, int]:
        """Width and height in pixels."""
        return self._parts[0].size

    @property
    def fps(self) -> float:
        """Frames per second."""
        return self._parts[0].fps

    def __len__(self) -> int:
        return self._starts[-1] + self._overlap

    def __repr__(self) -> str:
        return f"<Film: {len(self._parts)} scenes, {len(self)} frames, {self.size[0]}x{self.size[1]}>"

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_paint": None}

    def _adapted(self, size: Size | None, fps: float | None, *, gif: bool = False) -> Self:
        size = size or self._size or (GIF_SIZE if gif else None)
        if (size, fps or self._fps) == (self._size, self._fps):
            return self
        film = copy.copy(self)
        film._size, film._fps = size, fps or self._fps
        film._arrange()
        return film

    def _locate(self, index: int) -> tuple[int, int]:
        """The latest scene that has begun, and the frame of it."""
        number = min(bisect_right(self._starts, index), len(self._parts)) - 1
        return number, index - self._starts[number]

    def _prepare(self) -> None:
        for part in self._parts:
            part._prepare()

    def _release(self) -> None:
        for part in self._parts:
            part._release()

    def _shown_recordings(self) -> list[Recording]:
        return [recording for part in self._parts for recording in part._shown_recordings()]

    def _painter(self) -> Paint:
        self._paint = self._paint or self._make_painter()
        return self._paint

    def _make_painter(self) -> Paint:
        from dynplot.drawing.kernels import cross_fade

        def paint(index: int) -> Canvas:
            number, frame = self._locate(index)
            if not number or frame >= self._overlap:
                return self._parts[number]._painter()(frame)
            # A copy, since the same scene may follow itself.
            mixed = Canvas(self._parts[number - 1]._painter()(index - self._starts[number - 1]).rgba)
            weight = round(256 * (frame + 1) / (self._overlap + 1))
            cross_fade(mixed.pixels, mixed.pixels, self._parts[number]._painter()(frame).pixels, weight)
            return mixed

        return paint

    def _save_still(self, index: int, path: Path, format: str) -> None:
        number, frame = self._locate(index)
        self._parts[number]._save_still(frame, path, format)

    def _sources(self) -> list[Path]:
        return [*self._extra_sources, *(path for part in self._parts for path in part._sources())]

    def _cues(self) -> list[Cue]:
        ends = [*self.starts[1:], self.duration]
        return [
            Cue(start + cue.start, min(start + cue.end, end), cue.text)
            for part, start, end in zip(self._parts, self.starts, ends)
            for cue in part._cues()
            if start + cue.start < end
        ]

    def _page(self) -> dict[str, Any]:
        pages = [part._page() for part in self._parts]
        titles = [page["title"] or page["settings"].get("card", "") for page in pages]
        settings = {
            f"scene {number}": " · ".join(filter(None, [title, page["subtitle"]]))
            for number, (title, page) in enumerate(zip(titles, pages), 1)
        }
        return {
            "title": next(filter(None, titles), ""),
            "subtitle": "",
            "settings": settings | {"fade": f"{self._fade:g} s"},
        }
