"""Scenes joined into a film."""

from collections.abc import Sequence

from dynplot.core.errors import InputError
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.declaring import declared
from dynplot.core.options.extents import ExtentLike, parse_seconds
from dynplot.core.options.picture import Look
from dynplot.core.options.values import Size
from dynplot.drawing.theme import Theme
from dynplot.film.panels.words import Label
from dynplot.film.staging.clip import Clip, holding, reel_of
from dynplot.film.staging.film_reel import FilmReel
from dynplot.film.staging.scene import Scene, changed_scene
from dynplot.film.timeline.timelines import Fixed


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
    headline, words = Label(title, size=34, bold=True), Label(text, size=17, color="muted")
    rows = [[None, cell, None] for cell in (None, headline, words, None)]
    heights = [2.6 if text else 3.6, 2.2, 1.6, 2.6]
    scene = Scene(None, rows, widths=[1, 10, 1], heights=heights, timeline=Fixed(duration), theme=theme)
    return changed_scene(scene, settings={"card": title})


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
        look = Chosen({"size": size, "fps": fps}, declared(Look)).look
        self._scenes = given
        overlap = parse_seconds(fade, "fade", zero=True)
        self._reel: FilmReel = FilmReel(list(map(reel_of, given)), overlap, look.size, look.fps)

    @property
    def scenes(self) -> tuple[Clip, ...]:
        """The scenes, at the film's size and rate."""
        return tuple(
            scene if part is reel_of(scene) else holding(scene, part)
            for scene, part in zip(self._scenes, self._reel.parts)
        )

    @property
    def starts(self) -> tuple[float, ...]:
        """The second at which each scene begins."""
        return self._reel.starts

    def __repr__(self) -> str:
        return f"<Film: {len(self._scenes)} scenes, {len(self)} frames, {self.size[0]}x{self.size[1]}>"
