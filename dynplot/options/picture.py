"""Options that decide what a frame looks like, and how it is written."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, TypeGuard

from dynplot.errors import one_of
from dynplot.options.declaring import option, switch, text
from dynplot.options.extents import Extent, ExtentLike, parse_duration
from dynplot.options.values import PathLike, parse_fps, parse_size, whole_number
from dynplot.presets.catalogue import SCENES

if TYPE_CHECKING:
    from dynplot.drawing.theme import Theme
    from dynplot.staging.clip import Clip

QUALITIES = ("draft", "standard", "high")
THEMES = ("light", "dark")
SceneLike = PathLike | Callable[..., "Clip"]


def is_python_file(item: object) -> TypeGuard[PathLike]:
    return isinstance(item, str | os.PathLike) and os.fspath(item).lower().endswith(".py")


def _scene(value: Any, flag: str) -> SceneLike:
    return value if callable(value) or is_python_file(value) else one_of("scene", value, SCENES)


def _theme(value: Any, flag: str) -> "Theme | str":
    return value if hasattr(value, "palette") else one_of("theme", value, THEMES)


@dataclass(frozen=True)
class Arrangement:
    heading: ClassVar[str] = "scene"

    scene: SceneLike = option(
        "decomposition", f"{', '.join(SCENES)}; or your own file.py", _scene, metavar="NAME", choices=SCENES
    )
    duration: Extent | None = option(
        None, "the film's length, such as 30s; default: at most 60 s (a GIF: 15 s)", parse_duration
    )
    title: str | None = option(None, "any text", text)
    layout: str = option("grid", "grid (default) or rows, with each plot beside its strip", choices=("grid", "rows"))
    scale: str | None = option(None, "shared or own: whether the plots have the same axes", choices=("shared", "own"))


@dataclass(frozen=True)
class Look:
    heading: ClassVar[str] = "picture"

    size: tuple[int, int] | None = option(
        None, "1080p (default; a GIF: 540p), 720p, 4k, or pixels such as 854x480", lambda value, flag: parse_size(value)
    )
    fps: float | None = option(None, "frames per second (default 30)", lambda value, flag: parse_fps(value))
    theme: "Theme | str" = option("light", "light (default) or dark", _theme, choices=THEMES)


@dataclass(frozen=True)
class Writing:
    heading: ClassVar[str] = "writing"

    quality: str = option("standard", "draft, standard (default) or high", choices=QUALITIES)
    at: ExtentLike | None = option(None, "for a still: the row or time that its window is centred on", metavar="TIME")
    """As given, since the scene decides whether it is a place in the recording or a time of the film."""


@dataclass(frozen=True)
class Running:
    heading: ClassVar[str] = "speed"

    workers: int | None = option(
        None,
        "processes; default: as many as pay on this machine",
        lambda value, flag: whole_number(value, flag, 1, 1024),
        metavar="N",
    )
    scheduler: object = option(None, "run on a Dask cluster, such as tcp://127.0.0.1:8786", metavar="ADDRESS")
    executor: object = option(None, "an executor, a Dask client or a scheduler's address", form="python")
    progress: bool | None = option(None, "show a progress bar", switch, form="python")
    quiet: bool = option(False, "show no progress bar", switch, form="python")

    @property
    def place(self) -> object:
        """Where the work runs; None for this machine."""
        return self.scheduler if self.executor is None else self.executor

    @property
    def shows_progress(self) -> bool | None:
        return False if self.quiet else self.progress
