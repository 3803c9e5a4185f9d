"""A lesson in its place in the course."""

import re
from dataclasses import dataclass, field
from typing import Any

from dynplot.core.options.picture import Look
from dynplot.film.staging.clip import reel_of
from dynplot.film.staging.film import Film
from dynplot.film.staging.reel import Reel, Thinned
from dynplot.film.staging.saving import for_format
from dynplot.media.export.sound import Soundtrack
from dynplot.media.export.subtitles import Cue
from dynplot.teaching.lessons.lesson import Lesson

_GIF_WIDTH, _GIF_FPS = 640, 10


@dataclass
class Unit:
    lesson: Lesson
    number: int
    slug: str
    reel: Reel
    gif: Thinned
    voices: Soundtrack = field(default_factory=Soundtrack)

    @property
    def cues(self) -> list[Cue]:
        return self.reel.cues()

    @property
    def figures(self) -> dict[Any, str]:
        return dict(self.lesson.figures) or {self.reel.duration / 2: f"A frame of the film: {self.lesson.title}"}

    @property
    def paragraphs(self) -> list[str]:
        return [paragraph for paragraph in self.lesson.explanation.split("\n\n") if paragraph.strip()]

    @property
    def provenance(self) -> str:
        recordings = self.reel.recordings()
        real = ", ".join(dict.fromkeys(each.name or "a real recording" for each in recordings if not each.simulated))
        if not any(each.simulated for each in recordings):
            return f"The data are from {real}." if real else ""
        if not real:
            return "The data are simulated."
        return f"The data are from {real}, except where the film says that they are simulated."


def make_unit(name: str, lesson: Lesson, number: int, look: Look) -> Unit:
    film = for_format(reel_of(Film([lesson.film])), "mp4", look.size, look.fps)  # a Film's figures go by its time
    width = min(_GIF_WIDTH, film.size[0])
    small = film.adapted((width, max(90, round(width * film.size[1] / film.size[0]))), None)
    slug = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:40] or "lesson"
    return Unit(lesson, number, f"{number:02}-{slug}", film, Thinned(small, max(1, round(film.fps / _GIF_FPS))))
