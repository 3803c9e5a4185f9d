"""Lesson: two intervals leave the strip and become x and y."""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

import dynplot as dp
from dynplot.teaching.lessons import kit
from dynplot.teaching.lessons.kit import blend, listed

_BARS, _TRACED = 40, 4
_BEATS, _STRIP, _FIRST, _SECOND, _AGAIN, _MANY, _ZOOM, _SIDES = range(8)
_text, _line = partial(dp.Text, coords="points"), partial(dp.Line, coords="points")
_points, _cells = partial(dp.Points, coords="points"), partial(dp.Cells, coords="points")


class Birth(dp.Panel):
    """The trace, the strip and the plot are one panel, so that a bar can fly from one to the other.

    Everything is in points from the plot's corner; the strip lies at negative x.
    """

    def __init__(self, script: dp.Script) -> None:
        self._script = script

    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        stage, self._ibi = self.stage, recording["IBI"]
        self._side = side = min(stage.height - 46, 0.42 * stage.width)
        stage.place(stage.width - side - 14, 36, 14, stage.height - side - 36)
        ax.set(xticks=[], yticks=[])
        self._left, self._room = 30 + side - stage.width, stage.width - side - 100
        self._wide, self._close = (0.0, 1.08 * self._ibi.max()), kit.span_of(self._ibi)
        self._bar_x = self._left + (np.arange(_BARS) + 0.5) * self._room / _BARS
        self._bar_height = self._ibi[:_BARS] / self._wide[1] * 0.5 * side
        beats = np.insert(np.cumsum(self._ibi[:_TRACED]), 0, 0)
        self._beat_x = self._left + 20 + beats / beats[-1] * (self._room - 50)
        x, height, title = self._own_trace(recording) or self._schematic_trace()
        self._trace = x, 0.82 * side + height
        stage.draw(_text(self._left, side - 4, title, size=9.5, color="muted"))
        stage.draw(_text(side / 2, -28, "this interval (ms)", size=10, align="center", color="muted"))
        ax.set_ylabel("next interval (ms)", labelpad=34, fontsize=10)

    def _own_trace(self, recording: dp.Recording) -> tuple[np.ndarray, np.ndarray, str] | None:
        first, last = recording.time[0] - self._ibi[0] / 1000, recording.time[_TRACED - 1]
        per_second = (self._beat_x[-1] - self._beat_x[0]) / (last - first)
        try:
            time, values = recording.wave(None, first - 20 / per_second, last + 30 / per_second)
        except dp.InputError:
            return None
        if not np.isfinite(values).any() or not np.nanmax(values) > np.nanmin(values):
            return None
        height = 52 * (values - np.nanmin(values)) / (np.nanmax(values) - np.nanmin(values)) - 11
        return self._beat_x[0] + (time - first) * per_second, height, "heartbeats, as recorded"

    def _schematic_trace(self) -> tuple[np.ndarray, np.ndarray, str]:
        x = np.linspace(self._left, self._left + self._room, 900)
        waves = ((-16, 4, 4), (-3, 1, -6), (0, 1.2, 44), (3, 1.1, -11), (22, 6, 9))  # P, Q, R, S and T
        apart = x - self._beat_x[:, None]
        height = sum(size * np.exp(-(((apart - at) / width) ** 2)).sum(axis=0) for at, width, size in waves)
        return x, np.asarray(height), "heartbeats (schematic)"

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        at = partial(self._script.progress, window)
        low, high = (blend(wide, close, at(_ZOOM, 0.05, 0.4)) for wide, close in zip(self._wide, self._close))
        place = (self._ibi - low) / (high - low) * self._side
        yield from self._trace_marks(at(_BEATS, 0, 0.7), at(_STRIP, 0.05, 0.45))
        yield from self._ticks(low, high)
        count = (at(_SECOND, 0.6, 0.65) > 0) + (at(_AGAIN, 0.7, 0.75) > 0) + round((_BARS - 3) * at(_MANY, 0.1, 0.9))
        bars = round(_TRACED + (_BARS - _TRACED) * at(_STRIP, 0.45, 0.9)) if at(_STRIP, 0.44, 0.45) else 0
        yield from self._strip(bars, count, at(_MANY, 0, 0.1))
        first_pair = at(_FIRST), at(_SECOND, 0.05, 0.5), at(_SECOND, 0.5, 0.65)
        second_pair = at(_AGAIN, 0.1, 0.4), at(_AGAIN, 0.35, 0.65), at(_AGAIN, 0.65, 0.75)
        yield from self._flight(0, place, *first_pair, 1 - at(_AGAIN, 0, 0.1))
        yield from self._flight(1, place, *second_pair, 1 - at(_MANY, 0, 0.1))
        count += round((len(place) - _BARS) * at(_ZOOM, 0.4, 0.95))
        x, y = place[:count], place[1 : count + 1]
        sides = at(_SIDES, 0.05, 0.25)
        inside = (np.minimum(x, y) > 0) & (np.maximum(x, y) < self._side)
        for chosen, color in ((y >= x, "IBI"), (y < x, "C1" if sides > 0.5 else "IBI")):
            yield _points(x[chosen & inside], y[chosen & inside], size=blend(7, 5, at(_MANY)), color=color, alpha=0.75)
        yield _line((0, self._side), (0, self._side), color="muted", width=0.8, alpha=sides)
        yield _text(10, self._side - 16, "slowing", size=13, bold=True, color="IBI", alpha=sides)
        yield _text(self._side - 6, 10, "quickening", size=13, bold=True, align="right", color="C1", alpha=sides)

    def _trace_marks(self, drawn: float, dropped: float) -> Iterator[dp.Mark]:
        x, y = (side[: round(drawn * len(side))] for side in self._trace)
        yield _line(x, y, color="text", width=1.1)
        level = 0.82 * self._side - 20
        for index, (start, end) in enumerate(zip(self._beat_x, self._beat_x[1:])):
            if len(x) and x[-1] >= end:
                yield _text((start + end) / 2, level - 17, f"{self._ibi[index]:.0f} ms", size=12, align="center")
                yield _line((start + 3, end - 3), (level, level), color="IBI", width=3)
                if 0 < dropped < 1:
                    xs = blend(np.array([start + 3, end - 3]), self._bar_x[index], dropped)
                    yield _line(xs, blend(level, np.array([0, self._bar_height[index]]), dropped), color="IBI", width=4)

    def _strip(self, bars: int, plotted: int, running: float) -> Iterator[dp.Mark]:
        half = 0.3 * self._room / _BARS
        strong = np.isin(np.arange(bars), (plotted - 1, plotted)) & (running > 0) & (plotted < _BARS - 1)
        x = self._bar_x[:bars]
        yield _cells(x - half, x + half, 0, self._bar_height[:bars], color="IBI", alpha=np.where(strong, 1, 0.4))
        if bars:
            yield _text(self._left, -16, "the strip: one bar for each interval", size=9.5, color="muted")

    def _flight(
        self, index: int, place: np.ndarray, first: float, second: float, met: float, alpha: float
    ) -> Iterator[dp.Mark]:
        """Two bars leave the strip, lie down along the axes, and meet in a point."""
        x, y = place[index], place[index + 1]
        for row, share, end, color in ((index, first, (x, 0), "C2"), (index + 1, second, (0, y), "C3")):
            if share and alpha:
                bar_x, height = self._bar_x[row], self._bar_height[row]
                yield _line((bar_x, bar_x), (2, height - 2), color=color, width=0.6 * self._room / _BARS, alpha=alpha)
                xs = blend(np.array([bar_x, bar_x]), np.array([0, end[0]]), share)
                ys = blend(np.array([0, height]), np.array([0, end[1]]), share)
                yield _line(xs, ys, color=color, width=5, alpha=alpha)
                label = f"{'x' if row == index else 'y'} = {self._ibi[row]:.0f}"
                left = xs[1] - 62 * (row == index) * share + 7
                yield _text(left, ys[1] + 8, label, size=12, bold=True, color=color, alpha=alpha * share)
        if met and alpha:
            yield _line((x, x, np.nan, 0, x * met), (0, y * met, np.nan, y, y), color="muted", width=0.8, alpha=alpha)

    def _ticks(self, low: float, high: float) -> Iterator[dp.Mark]:
        for tick in MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high):
            if low <= tick <= high:
                at = (tick - low) / (high - low) * self._side
                yield _line((at, at, np.nan, -3, 0), (-3, 0, np.nan, at, at), color="line", width=0.6)
                yield _text(at, -14, f"{tick:g}", size=9.5, align="center", color="muted")
                yield _text(-6, at, f"{tick:g}", size=9.5, align="right", valign="center", color="muted")


def lesson(data: dp.Recording | None, seed: int, theme: dp.Theme | str) -> dp.Lesson:
    source = kit.heartbeats(data, _BARS + 10, seed)
    sources = (source, kit.heartbeats(None, 0, seed))
    runs = (kit.steady_run(each, rows) for each in sources for rows in (400, 200, 100, _BARS + 5))
    run = next(run for run in runs if run is not None)
    if run.simulated and not source.simulated:
        kit.falls_back(data, f"it needs {_BARS + 5} beats in a row with none rejected")
    # Open where the first points lie well apart.
    changes = np.abs(np.diff(run["IBI"][: len(run) - _BARS]))
    run = run.excerpt(run.first_row + int(np.argmax(np.minimum(changes[:-1], changes[1:])[:60])))
    ibi, story = run["IBI"], kit.Story("point", theme)
    script = dp.Script(
        f"The heart is no metronome. These beats come {listed(ibi[: _TRACED - 1])} and "
        f"{ibi[_TRACED - 1]:.0f} ms apart.",
        "Stand the intervals up, one after another, and you have a strip: the tachogram.",
        f"Take the first interval, {ibi[0]:.0f} ms, and lay it along the x axis.",
        f"The next one, {ibi[1]:.0f} ms, goes up the y axis. Together they make one point.",
        f"Move on by one beat: {ibi[1]:.0f} ms is now x, and {ibi[2]:.0f} ms is y. That is the second point.",
        "Every interval serves twice: first as y, then as x.",
        f"Zoom in, and go on. {len(ibi)} intervals give {len(ibi) - 1} points: the Poincaré plot.",
        "On the diagonal, two intervals are equal. Above it the heart slowed; below it, it quickened.",
    )
    figures = {
        _SECOND: "Two bars from the strip lie along the x and y axes, "
        "and guide lines from their ends meet in one point.",
        _SIDES: "The finished Poincaré plot, with points above the diagonal labelled slowing and those below "
        "quickening.",
    }
    story.tell(run, Birth(script), script, figures=figures)
    few = np.round(ibi[10 + seed % 20 :][:8])
    steps = np.diff(few)
    return story.lesson(
        aims=["Build a Poincaré plot from a list of intervals", "Read which side of the diagonal means slowing"],
        explanation=(
            "A Poincaré plot sets each interval between heartbeats against the next one. A series of n intervals gives "
            "n − 1 points.\n\nThe diagonal, or identity line, holds the pairs of equal intervals. A point's distance "
            "from it shows how much the rhythm changed in one beat; its place along it shows how slow the heart was."
        ),
        references=[kit.PISKORSKI],
        data={"eight-intervals": kit.made_from(few, run)},
        questions=[
            dp.Question(
                f"Draw the Poincaré plot of these intervals, in ms: {listed(few)}.",
                "The points are " + ", ".join(f"({x:.0f}, {y:.0f})" for x, y in pairwise(few)) + ".",
                grid=True,
            ),
            dp.Question(
                "How many of your points lie above the diagonal, and how many below? What did the heart do at each?",
                f"{(steps > 0).sum()} above, where it slowed; {(steps < 0).sum()} below, "
                f"where it quickened; {(steps == 0).sum()} on it.",
            ),
        ],
    )
