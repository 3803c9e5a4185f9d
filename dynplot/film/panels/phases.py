"""One phase's Poincaré plot, which grows while the phase lasts and then stands."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from dynplot.core.arrays import Floats
from dynplot.data.recordings.placing import Part, confined_to, rows_in
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.marks import Mark, Points, Span, Stretch
from dynplot.film.panels.events import phase_colors
from dynplot.film.panels.meters import Meter
from dynplot.film.panels.poincare import Poincare
from dynplot.film.panels.scales import Limits, ceiling, first_in_each_cell, number_format, robust_limits
from dynplot.film.panels.tachogram import Tachogram
from dynplot.film.panels.words import with_unit
from dynplot.film.timeline.window import Window
from dynplot.measures.descriptors import Describer

_MOST_POINTS = 3000


class PhaseStrip(Tachogram):
    """With a cursor in place of the window's shade, which would tint the phases' colours."""

    def marks(self, window: Window) -> Iterator[Mark]:
        yield Stretch(self._bold, window.start_time, window.end_time)
        yield Span(window.end_time - self._least, window.end_time, color="text", alpha=0.8)


class PhasePlot(Poincare):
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
        stage.windows = stage.windows.of(Recording(confined_to(contents, self._part)))
        super().setup(ax, stage.windows.recording)
        self._plane.draw_whole(*self._everything)
        self._drawn = np.arange(0, len(self._x), len(self._x) // _MOST_POINTS + 1)
        if len(self._drawn) < len(self._x):  # a sample for the density, and the whole outline
            self._drawn = np.union1d(
                self._drawn, first_in_each_cell(self._x, self._y, self._plane.limits, self._plane.side / 2)
            )

    def _peer_titles(self) -> list[str]:
        return [peer.name for peer in self._peers]

    def _axis_titles(self, recording: Recording, unit: str, lag: int | None) -> tuple[str, str]:
        """Among several channels, only this names a row's, since the plots' titles name phases."""
        across, up = super()._axis_titles(recording, unit, lag)
        return across, up if self.labels is None else with_unit(recording.resolve(self.channel), unit)

    def _clouds(self, recording: Recording, norms: dict[str, float], lag: int) -> list[tuple[Floats, Floats]]:
        """The same for every phase, so that all the plots are laid out alike."""
        return [self._everything]

    def _meters(self, norms: dict[str, float], limits: Limits) -> list[Meter]:
        format_ = number_format(max(self._tops), min(self._tops))
        return [
            meter._replace(top=top, format=format_) for meter, top in zip(super()._meters(norms, limits), self._tops)
        ]

    def marks(self, window: Window) -> Iterator[Mark]:
        return super().marks(self.stage.windows[window.index])

    def _cloud(self, window: Window, x: Floats, y: Floats) -> Iterator[Mark]:
        drawn = self._drawn[: np.searchsorted(self._drawn, len(x))]
        yield Points(x[drawn], y[drawn], color=self._color, size=self._plane.dot, alpha=0.5)
