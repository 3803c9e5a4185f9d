"""What the filters take out, and what that does to SD1 and SD2."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from dynplot.analysis.poincare import counts_before
from dynplot.drawing.marks import Cells, Mark, Points, Text
from dynplot.drawing.theme import Theme
from dynplot.panels.base import Panel
from dynplot.panels.poincare import Poincare
from dynplot.panels.scales import ceiling, first_in_each_cell, number_format, spell, with_unit
from dynplot.panels.words import blank
from dynplot.recordings.recording import Recording
from dynplot.signals import Bools, Floats, Ints
from dynplot.timeline.window import Window


def _rule_color(rule: str, theme: Theme) -> str:
    return {"range": theme.accent, "quotient": theme.palette[4 % len(theme.palette)], "labels": theme.text}[rule]


class Rejections(Poincare):
    """A `Poincare` plot of the unfiltered values, with the points that each rule would reject in its own colour.

    It takes the arguments of `Poincare`.
    """

    def setup(self, ax: Axes, recording: Recording) -> None:
        self._rules = dict(recording.rejected_by)
        self.stage.windows = self.stage.windows.of(recording.filtered("none"))
        super().setup(ax, self.stage.windows.recording)
        x, y, hits = (
            self._x,
            self._y,
            self._hits(self.stage.windows.recording.pair_rows(self._name, self._lag), self._lag),
        )
        for rule, hit in reversed(hits.items()) if self.whole else ():
            shown = np.flatnonzero(hit)[first_in_each_cell(x[hit], y[hit], self._plane.limits, self._plane.side)]
            pale = self.stage.theme.mix(_rule_color(rule, self.stage.theme), 0.35)
            self.stage.draw(Points(x[shown], y[shown], color=pale, size=1.1 * self._plane.dot, alpha=1.0))

    def _hits(self, rows: Ints, lag: int) -> dict[str, Bools]:
        return {rule: mask[rows] | mask[rows + lag] for rule, mask in self._rules.items()}

    def marks(self, window: Window) -> Iterator[Mark]:
        return super().marks(self.stage.windows[window.index])

    def _cloud(self, window: Window, x: Floats, y: Floats) -> Iterator[Mark]:
        lag = self.lag or int(self.stage.windows.lags[window.index])
        hits = self._hits(window.pair_rows(self._name, lag), lag)
        if self._sweeps:  # the morphing cloud is thinned, and its points have no one rule
            x, y = (side / self._norm for side in window.pairs(self._name, lag))
        kept = ~np.logical_or.reduce([np.zeros(len(x), bool), *hits.values()])
        yield from super()._cloud(window, x[kept], y[kept])
        for rule, hit in reversed(hits.items()):
            yield Points(
                x[hit], y[hit], color=_rule_color(rule, self.stage.theme), size=1.5 * self._plane.dot, alpha=0.85
            )


@dataclass(eq=False)
class FilterEffects(Panel):
    """A table of the window's rejected rows, SD1 and SD2: with no filter, with each rule alone, and with all.

    Parameters
    ----------
    channel : str, optional
        Default: the first one shown.
    """

    channel: str | None = None

    def setup(self, ax: Axes, recording: Recording) -> None:
        stage, name, rules = self.stage, recording.resolve(self.channel), list(recording.rejected_by)
        width, height = blank(ax, stage, 8)
        cases = [("no filter", "muted", recording.filtered("none"))]
        cases += [(f"{rule} alone", _rule_color(rule, stage.theme), recording.filtered(rule)) for rule in rules]
        cases += [("together", name, recording)] if len(rules) > 1 else []
        pitch = min(21.0, height / (len(cases) + 1))
        self._size = size = min(10.5, 0.62 * pitch, width / 34)
        self._rights = [0.44 * width, 0.72 * width, width]
        top = (height + pitch * (len(cases) + 1)) / 2 - size
        for right, title in zip(
            self._rights, ("rejected", *(with_unit(sd, recording.units[name]) for sd in ("SD1", "SD2")))
        ):
            title, fitted = stage.fit(title, 0.26 * width, 0.9 * size)
            stage.draw(Text(right, top, title, size=fitted, align="right", color="muted", coords="points"))
        self._rows: list[tuple[float, str, tuple[np.ndarray, ...]]] = []
        for row, (label, color, case) in enumerate(cases, 1):
            windows, before = stage.windows.of(case), counts_before(case.rejected)
            columns = (
                before[windows.stop] - before[windows.start],
                windows.values(name, "sd1"),
                windows.values(name, "sd2"),
            )
            self._rows.append((top - row * pitch, color, columns))
            stage.draw(Points(3, top - row * pitch + 0.36 * size, color=color, size=6, alpha=1.0, coords="points"))
            stage.draw(Text(11, top - row * pitch, label, size=size, coords="points"))
        # An unfiltered dropout of hours must not flatten every other bar.
        self._tops = [
            ceiling(np.fmin(self._rows[0][2][column], 4 * ceiling(self._rows[-1][2][column]))) for column in (1, 2)
        ]
        self._formats, self._bar = (".0f", *[number_format(max(self._tops), min(self._tops))] * 2), 0.23 * width
        for y, _, _ in self._rows:
            stage.draw(
                Cells(
                    np.subtract(self._rights[1:], self._bar),
                    self._rights[1:],
                    y - 5,
                    y - 3,
                    color="faint",
                    coords="points",
                )
            )

    def marks(self, window: Window) -> Iterator[Mark]:
        for y, color, columns in self._rows:
            values = [column.item(window.index) for column in columns]
            for value, right, format_ in zip(values, self._rights, self._formats):
                yield Text(right, y, spell(value, format_), size=self._size, align="right", coords="points")
            for value, right, top in zip(values[1:], self._rights[1:], self._tops):
                left = right - self._bar
                yield Cells(left, left + self._bar * min(value / top, 1), y - 5, y - 3, color=color, coords="points")
