"""The phases' Poincaré plots, which grow while their phase lasts and then stand."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from dynplot.core.arrays import Floats
from dynplot.data.recordings.placing import Part, confined_to, rows_in
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.marks import Mark, Points, Span
from dynplot.film.panels.doubt import shown_verdicts
from dynplot.film.panels.events import phase_colors
from dynplot.film.panels.meters import Meter, Readings
from dynplot.film.panels.passages import MOST_POINTS, sampled
from dynplot.film.panels.poincare import Poincare
from dynplot.film.panels.scales import Limits, Scale, ceiling, number_format, robust_limits, with_unit
from dynplot.film.panels.tachogram import Tachogram
from dynplot.film.panels.view import Sight
from dynplot.film.timeline.window import Window, Windows
from dynplot.measures.descriptors import Describer
from dynplot.measures.quality.verdicts import FEW, Verdicts


class PhaseStrip(Tachogram):
    """A strip with a cursor in place of the window's shade, which would tint the phases' colours."""

    def _highlight(self, sight: Sight, window: Window) -> Iterator[Mark]:
        yield from self._emphasis(sight, window.start_time, window.end_time)
        for edge in (window.start_time, window.end_time)[not self._shots :]:
            yield Span(edge - self._point(sight), edge, color="text", alpha=0.8)


class PhasePlot(Poincare):
    _compares = False  # the phases are compared with each other

    def __init__(self, channel: str, part: Part, peers: Sequence[Part], *, labels: str | None) -> None:
        super().__init__(channel, readout=("sd1", "sd2"), title=part.name, labels=labels)
        self._part, self._peers = part, peers

    def setup(self, ax: Axes, recording: Recording) -> None:
        stage, contents, name = self.stage, contents_of(recording), recording.resolve(self.channel)
        shown = np.logical_or.reduce([rows_in(contents, peer) for peer in self._peers])
        self.limits, self.whole = robust_limits(recording[name][shown]), False
        self.color = phase_colors(recording, stage.theme)[self._part.label]
        lag, whole = stage.windows[0].lag, np.array([[0], [len(recording)]])
        finals = [
            Describer(Recording(confined_to(contents, peer)), name, lag).columns("sd1", *whole) for peer in self._peers
        ]
        self._tops = [1.15 * ceiling(np.concatenate([final[key] for final in finals])) for key in ("sd1", "sd2")]
        self._everything = recording.pairs(name, lag)
        self._unconfined = stage.windows, Scale.of_channels(recording, [name], False)
        stage.windows = stage.windows.of(Recording(confined_to(contents, self._part)))
        super().setup(ax, stage.windows.recording)
        self._plane.draw_whole(*self._everything)
        self._drawn = self._plane.thinned(self._x, self._y, MOST_POINTS)

    def _framed(self) -> tuple[Windows, Scale]:
        return self._unconfined

    def _verdicts(self) -> Verdicts:
        """A phase that the window does not reach has no numbers to doubt."""
        verdicts, reached = super()._verdicts(), self._last > self._first
        return verdicts._replace(level=verdicts.level * reached, cause=verdicts.cause * reached)

    def _peer_titles(self) -> list[str]:
        return [peer.name for peer in self._peers]

    def _axis_titles(self, recording: Recording, unit: str, lag: int | None) -> tuple[str, str]:
        """Among several channels, the y title names the row's channel, since the plots' titles name phases."""
        across, up = super()._axis_titles(recording, unit, lag)
        return across, up if self.labels is None else with_unit(recording.resolve(self.channel), unit)

    def _clouds(self, lags: list[int]) -> list[tuple[Floats, Floats]]:
        """The same for every phase, so that all the plots are laid out alike."""
        return [self._everything]

    def _meters(self, limits: Limits) -> list[Meter]:
        format_ = number_format(max(self._tops), min(self._tops))
        return [meter._replace(top=top, format=format_) for meter, top in zip(super()._meters(limits), self._tops)]

    def marks(self, window: Window) -> Iterator[Mark]:
        return super().marks(self.stage.windows[window.index])

    def _cloud(self, window: Window, x: Floats, y: Floats) -> Iterator[Mark]:
        drawn = self._drawn[slice(*np.searchsorted(self._drawn, (self._first[window.index], self._last[window.index])))]
        yield Points(self._x[drawn], self._y[drawn], color=self._color, size=self._plane.dot, alpha=0.5)


class PhaseClouds(Poincare):
    """All of a recording's phases in one plot, each with its colour, its ellipse and its SD1. For small multiples."""

    _compares = False

    def __init__(self, channel: str, parts: Sequence[Part], *, numbers: bool) -> None:
        super().__init__(channel, readout=("sd1",) * len(parts) * numbers, ellipse=False, whole=False)
        self._parts = parts

    def setup(self, ax: Axes, recording: Recording) -> None:
        contents, by_label = contents_of(recording), phase_colors(recording, self.stage.theme)
        self._colors = [by_label[part.label] for part in self._parts]
        self._phases = [self.stage.windows.of(Recording(confined_to(contents, part))) for part in self._parts]
        super().setup(ax, recording)
        sd1 = [each.values(self._name, "sd1") for each in self._phases[: len(self.readout)]]
        self._readings = Readings(self.stage.windows, sd1)
        self._caveat = self._plane.caveat(self._verdicts())

    def _meters(self, limits: Limits) -> list[Meter]:
        top = (limits[1] - limits[0]) / 10
        return [Meter("SD1", number_format(top), top, color) for color in self._colors[: len(self.readout)]]

    def _verdicts(self) -> Verdicts:
        """The worst of the phases that have enough points to be judged."""
        each = [shown_verdicts(windows, self._name, compared=False) for windows in self._phases or [self.stage.windows]]
        levels = np.array([own.level * (own.reason != FEW) for own in each])
        worst, frames = levels.argmax(axis=0), np.arange(levels.shape[1])
        causes = np.array([own.cause for own in each])[worst, frames] * levels.any(axis=0)
        return each[0]._replace(level=levels.max(axis=0), cause=causes)

    def _cloud(self, window: Window, x: Floats, y: Floats) -> Iterator[Mark]:
        clouds = [windows[window.index].pairs(self._name) for windows in self._phases]
        for cloud, color in zip(clouds, self._colors):
            yield Points(*sampled(cloud), color=color, size=self._plane.dot, alpha=0.25)
        for (x, y), windows, color in zip(clouds, self._phases, self._colors):
            if len(x):
                sd1, sd2 = (windows[window.index].value(self._name, name) for name in ("sd1", "sd2"))
                yield self._plane.ellipse(x.mean(), y.mean(), sd1, sd2, color=color)
