"""The options that a preset is arranged from."""

from dataclasses import dataclass
from typing import Any

from dynplot.drawing.sizes import Size, parse_size, size_in_points
from dynplot.drawing.theme import Theme
from dynplot.errors import InputError, note, one_of
from dynplot.extents import ExtentLike, parse_lags
from dynplot.recording import Recording
from dynplot.staging.scene import HEADER_HEIGHT, MARGIN, VIDEO_SIZE, Scene
from dynplot.timeline.timelines import Sliding, Timeline

MOST_CHANNELS = 8


@dataclass(frozen=True)
class Request:
    recording: Recording
    window: ExtentLike | None = None
    step: ExtentLike | None = None
    duration: ExtentLike | None = None
    lag: Any = None
    ddof: int = 0
    normalize: bool | None = None
    layout: str = "grid"
    scale: str | None = None
    max_delay: ExtentLike = "2min"
    title: str | None = None
    theme: Theme | str = "light"
    size: Size | None = None
    fps: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "layout", one_of("layout", self.layout, ("grid", "rows")))
        if self.scale is not None:
            object.__setattr__(self, "scale", one_of("scale", self.scale, ("shared", "own")))

    @property
    def room(self) -> tuple[float, float]:
        """The width and height, in points, that the panels have."""
        width, height = size_in_points(*parse_size(self.size or VIDEO_SIZE))
        return width - 2 * MARGIN, height - HEADER_HEIGHT - MARGIN

    @property
    def one_lag(self) -> int:
        lags = parse_lags(1 if self.lag is None else self.lag)
        if len(lags) > 1:
            raise InputError(
                f"--lag {self.lag} is several lags, and this scene shows one: give one, or use --scene lag"
            )
        return lags[0]

    def channel(self) -> str:
        """For a scene of one channel: the first one shown."""
        shown = self.recording.shown
        if len(shown) > 1:
            note(f"this scene shows one channel, {shown[0]} (--channels chooses another)")
        return shown[0]

    def channels(self) -> tuple[str, ...]:
        shown = self.recording.shown
        if len(shown) > MOST_CHANNELS:
            raise InputError(
                f"a frame holds up to {MOST_CHANNELS} channels, not {len(shown)}: choose some with --channels"
            )
        if others := [name for name in self.recording.channels if name not in shown]:
            note(f"showing {', '.join(shown)}; --channels can add {', '.join(others)}")
        return shown

    def normalised(self, channels: tuple[str, ...]) -> list[str]:
        """Those that are shown divided by their means."""
        if not (len(channels) > 1 if self.normalize is None else self.normalize):
            return []
        for name in channels:
            if not self.recording.norm(name):
                note(f"{name} changes sign or has a mean near 0, so it is shown in its units, on its own scale")
        return [name for name in channels if self.recording.norm(name)]

    def ignore(self, *options: str) -> None:
        for option in options:
            if getattr(self, option) is not None:
                note(f"--{option} has no meaning in this scene, and is ignored")

    def scene(self, title: str, panels: Any, timeline: Timeline | None = None, **more: Any) -> Scene:
        timeline = timeline or Sliding(self.window, step=self.step, duration=self.duration, lag=self.one_lag)
        look: dict[str, Any] = {"theme": self.theme, "size": self.size, "fps": self.fps, "ddof": self.ddof}
        return Scene(
            self.recording,
            panels,
            timeline=timeline,
            title=title if self.title is None else self.title,
            **look,
            **more,
        )
