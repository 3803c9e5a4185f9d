"""The options that a preset is arranged from."""

from dataclasses import dataclass
from typing import Any

from dynplot.drawing.sizes import size_in_points
from dynplot.drawing.theme import as_theme
from dynplot.errors import InputError, note
from dynplot.options.analysis import Analysis, Leading, Phasing
from dynplot.options.declaring import Chosen
from dynplot.options.extents import as_given
from dynplot.options.picture import Arrangement, Look
from dynplot.recordings.recording import Recording
from dynplot.staging.reel import VIDEO_SIZE
from dynplot.staging.scene import Scene
from dynplot.staging.scene_reel import HEADER_HEIGHT, KEY_HEIGHT, MARGIN, has_phases
from dynplot.timeline.timelines import Sliding, Timeline

MOST_CHANNELS = 8


def is_upright(width: float, height: float) -> bool:
    """About square or taller, so that panels go one above another."""
    return width < 1.25 * height


@dataclass(frozen=True)
class Request:
    recording: Recording
    analysis: Analysis
    arrangement: Arrangement
    look: Look
    leading: Leading
    phasing: Phasing
    gif: bool
    """Whether it will be written as one, and so be shorter."""

    @classmethod
    def of(cls, recording: Recording, chosen: Chosen, gif: bool = False) -> "Request":
        return cls(
            recording,
            chosen.of(Analysis),
            chosen.of(Arrangement),
            chosen.of(Look),
            chosen.of(Leading),
            chosen.of(Phasing),
            gif,
        )

    @property
    def hold(self) -> float | tuple[float, float]:
        return (0, self.arrangement.hold) if self.arrangement.hold else 0

    @property
    def pace(self) -> dict[str, Any]:
        """A stepping timeline's arguments."""
        step, duration = as_given(self.analysis.step), as_given(self.arrangement.duration)
        return {"step": step, "duration": duration, "lag": self.one_lag, "hold": self.hold}

    @property
    def room(self) -> tuple[float, float]:
        """The width and height, in points, that the panels have."""
        width, height = size_in_points(self.look.size or VIDEO_SIZE)
        return width - 2 * MARGIN, height - HEADER_HEIGHT - MARGIN - KEY_HEIGHT * has_phases(self.recording)

    @property
    def is_tall(self) -> bool:
        return is_upright(*self.room)

    @property
    def one_lag(self) -> int:
        lags = self.analysis.lag or (1,)
        if len(lags) > 1:
            raise InputError(
                f"--lag names {len(lags)} lags, and this scene shows one: give one, or use --scene lag",
                options=("lag", "scene"),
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
                f"a frame holds up to {MOST_CHANNELS} channels, not {len(shown)}: choose some with --channels",
                options=("channels",),
            )
        if others := [name for name in self.recording.channels if name not in shown]:
            note(f"showing {', '.join(shown)}; --channels can add {', '.join(others)}")
        return shown

    def normalised(self, channels: tuple[str, ...]) -> list[str]:
        """Those that are shown divided by their means."""
        if not (len(channels) > 1 if self.analysis.normalize is None else self.analysis.normalize):
            return []
        for name in channels:
            if not self.recording.norm(name):
                note(f"{name} changes sign or has a mean near 0, so it is shown in its units, on its own scale")
        return [name for name in channels if self.recording.norm(name)]

    def ignore(self, *options: str) -> None:
        for option in options:
            if getattr(self.analysis, option) is not None:
                note(f"--{option} has no meaning in this scene, and is ignored")

    def scene(self, title: str, panels: Any, timeline: Timeline | None = None, **more: Any) -> Scene:
        return Scene(
            self.recording,
            panels,
            timeline=timeline or Sliding(as_given(self.analysis.window), **self.pace),
            title=title if self.arrangement.title is None else self.arrangement.title,
            theme=as_theme(self.look.theme),
            size=self.look.size,
            fps=self.look.fps,
            ddof=self.analysis.ddof,
            **more,
        )
