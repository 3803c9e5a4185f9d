"""What the built-in lessons share. Like them, it draws with the public API alone."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import dynplot as dp
from dynplot.core.errors import note
from dynplot.teaching.lessons.catalogue import LESSONS

PISKORSKI = (
    "Piskorski J, Guzik P (2010). Dynamic decomposition of Poincaré plots for multivariate analysis and visualization "
    "of simultaneously recorded physiological time series. Computational Methods in Science and Technology 16(2), "
    "181–186."
)
KARMAKAR = (
    "Karmakar CK, Khandoker AH, Gubbi J, Palaniswami M (2009). Novel feature for quantifying temporal variability of "
    "Poincaré plot: a case study."
)
SATTI = (
    "Satti R et al. (2019). The application of the extended Poincaré plot in the analysis of physiological "
    "variabilities. Frontiers in Physiology 10, 116."
)
FISCHER = (
    "Fischer C, Voss A. Three-dimensional segmented Poincaré plot analysis: a new approach of cardiovascular and "
    "cardiorespiratory regulation analysis."
)
MOHARRERI = (
    "Moharreri S, Jafarnia Dabanloo N, Attarodi G, Parvaneh S, Nasrabadi AM. Extended triangle phase space mapping: "
    "novel method for representation of heart rate variability signals."
)
_FADE = 0.4


class Story:
    """Collects a lesson's scenes and key figures."""

    def __init__(self, name: str, theme: dp.Theme | str) -> None:
        self._title, self._theme = LESSONS[name], theme
        self._scenes: list[dp.Scene] = [dp.card(self._title, duration=2.2, theme=theme)]
        self._figures: list[tuple[int, float, str]] = []

    def tell(
        self, recording: dp.Recording, panels: Any, script: dp.Script, timeline: Callable[..., dp.Timeline] = dp.Fixed,
        *, figures: dict[int, str] | None = None, **options: Any,
    ) -> None:  # fmt: skip
        """Add a scene. `figures` maps a step to the alt text of the picture that it ends on."""
        options = {"title": self._title, "subtitle": recording.name, "theme": self._theme, "captions": script} | options
        self._scenes.append(dp.Scene(recording, panels, timeline=timeline(duration=script.duration + _FADE), **options))
        ends = [*script.starts[1:], script.duration]
        self._figures += [(len(self._scenes) - 1, ends[step] - 0.2, alt) for step, alt in (figures or {}).items()]

    def lesson(self, **parts: Any) -> dp.Lesson:
        film = dp.Film(self._scenes, fade=_FADE)
        figures: dict[Any, str] = {film.starts[scene] + seconds: alt for scene, seconds, alt in self._figures}
        return dp.Lesson(self._title, film, figures=figures, **parts)


def resting(timeline: Callable[..., dp.Timeline], before: float, after: float) -> Callable[..., dp.Timeline]:
    """A timeline for `Story.tell` that stands still for some of the script's first and last seconds."""
    return lambda duration: timeline(duration=duration - before - after, hold=(before, after))


def heartbeats(data: dp.Recording | None, points: int, seed: int) -> dp.Recording:
    """The lecturer's own heartbeats if they give so many points that vary, else simulated ones."""
    own = data.select("IBI") if data is not None and "IBI" in data.channels else None
    if own is not None and len(own.pairs()[0]) >= points and overall(own, "area") > 0:
        return own
    if data is not None:
        has = "none" if own is None else f"{len(own.pairs()[0])}" if overall(own, "area") > 0 else "only constant ones"
        falls_back(data, f"it needs {points} usable pairs of heartbeats, and has {has}")
    return dp.simulate("healthy", beats=1500, seed=seed).select("IBI")


def falls_back(data: dp.Recording | None, why: str) -> None:
    if data is not None:
        note(f"{data.name or 'your recording'} is not used: {why}")


def steady_run(recording: dp.Recording, rows: int) -> dp.Recording | None:
    """The first stretch of so many rows with none rejected or missing, and no gap."""
    broken = np.cumsum(np.insert(np.isnan(recording["IBI"]) | recording.gaps, 0, False))
    starts = np.flatnonzero(broken[rows:] == broken[:-rows]) + recording.first_row
    return recording.excerpt(int(starts[0]), int(starts[0]) + rows) if len(starts) else None


def opening(recording: dp.Recording, points: int) -> dp.Recording:
    """The recording from its first row, as far as it takes to give so many points."""
    rows = recording.pair_rows()
    return recording.excerpt(None, recording.first_row + int(rows[:points][-1]) + 2)


def made_from(ibi: Any, source: dp.Recording | str, **options: Any) -> dp.Recording:
    """A recording of these intervals, which is simulated if `source` is, or is only a name."""
    name, simulated = (source, True) if isinstance(source, str) else (source.name, source.simulated)
    options.setdefault("filter", "none")
    return dp.Recording({"IBI": ibi}, unit="ms", name=name, simulated=simulated, **options)


def overall(recording: dp.Recording, descriptor: str, **options: Any) -> float:
    return float(dp.measure(recording, **options)[descriptor][0])


def listed(values: Sequence[float] | np.ndarray) -> str:
    return ", ".join(f"{value:.0f}" for value in values)


def blend(start: Any, end: Any, share: Any) -> Any:
    return start + (end - start) * share


def span_of(values: np.ndarray, pad: float = 0.12) -> tuple[float, float]:
    """Limits for a plot, which a rare artefact does not widen."""
    low, high = np.nanpercentile(values, (0.2, 99.8) if len(values) > 300 else (0, 100))
    margin = pad * (high - low) or 10.0
    return float(low - margin), float(high + margin)


def square_axes(panel: dp.Panel, ax: Axes, limits: tuple[float, float]) -> float:
    """A Poincaré plot's bare axes. Returns their side."""
    side = panel.stage.place(50, 36, 12, 8, square=True)[0]
    ax.set(xlim=limits, ylim=limits, xlabel="this interval (ms)", ylabel="next interval (ms)")
    ax.locator_params(nbins=5)
    return side


def identity(limits: tuple[float, float], alpha: float = 1.0) -> dp.Line:
    return dp.Line(limits, limits, color="muted", width=0.6, alpha=0.7 * alpha)


class Tally(dp.Panel):
    """Lines of a label and a value, each of which appears at its step of the script."""

    def __init__(self, script: dp.Script, *lines: tuple[int, str, str, str]) -> None:
        """Each line is its step, label, value and colour."""
        self._script, self._lines = script, lines

    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        ax.set_axis_off()
        self._width, self._height = self.stage.place(14, 10, 24, 10)
        self._pitch = min(64.0, self._height / len(self._lines))

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        for row, (step, label, value, color) in enumerate(self._lines):
            if alpha := self._script.progress(window, step, 0.45, 0.65):
                y = (self._height + self._pitch * (len(self._lines) - 2 * row - 1)) / 2
                write = partial(dp.Text, alpha=alpha, coords="points")
                label, size = self.stage.fit(label, self._width, min(12, 0.25 * self._pitch))
                yield write(0, y + 0.13 * self._pitch, label, size=size, color="muted")
                value, size = self.stage.fit(value, self._width + 16, 0.33 * self._pitch, bold=True)
                yield write(0, y - 0.25 * self._pitch, value, size=size, bold=True, color=color)
