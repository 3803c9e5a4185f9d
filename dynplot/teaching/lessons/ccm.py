"""Lesson: the same points in another order."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

import dynplot as dp
from dynplot.teaching.lessons import kit
from dynplot.teaching.lessons.kit import blend, listed, overall

_PATH, _TRIANGLE, _MEAN, _SHUFFLE, _LARGER = range(5)
_POINTS = 40


def triangle_areas(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.abs(np.diff(x)[:-1] * np.diff(y)[1:] - np.diff(x)[1:] * np.diff(y)[:-1]) / 2


class Path(dp.Panel):
    def __init__(self, script: dp.Script, order: np.ndarray) -> None:
        self._script, self._order = script, order

    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        kit.square_axes(self, ax, limits := kit.span_of(recording["IBI"]))
        self._x, self._y = x, y = recording.pairs()
        sd1, sd2 = overall(recording, "sd1"), overall(recording, "sd2")
        ellipse = dp.Ellipse(x.mean(), y.mean(), sd2, sd1, color="text", width=1.2)
        self.stage.draw(kit.identity(limits), ellipse)

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        at = partial(self._script.progress, window)
        x, y = (blend(side, side[self._order], at(_SHUFFLE, 0.15, 0.6)) for side in (self._x, self._y))
        reached = round(at(_PATH, 0.15, 0.9) * len(x))
        yield dp.Line(x[:reached], y[:reached], width=0.7, alpha=0.5)
        in_order = at(_TRIANGLE, 0.2, 0.21) + 3 * at(_TRIANGLE, 0.5, 1) + (len(x) - 6) * at(_MEAN, 0, 0.5)
        first_round = 0 if at(_SHUFFLE, 0, 0.01) else in_order
        if count := round(first_round + (len(x) - 2) * at(_LARGER, 0, 0.5)):
            corners = np.arange(count)[:, None] + np.arange(3)
            yield dp.Polygon(x[corners], y[corners], color="accent", alpha=0.07)
            yield dp.Polygon(x[corners[-1]], y[corners[-1]], color="accent", alpha=0.35)
            yield dp.Line(x[corners[-1, [0, 1, 2, 0]]], y[corners[-1, [0, 1, 2, 0]]], color="accent", width=1.5)
        yield dp.Points(self._x, self._y, size=6, alpha=0.9)


class Triangles(dp.Poincare):
    """Every triangle so far, piled up."""

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        (x, y), rows = window.pairs(), window.pair_rows()
        corners = np.flatnonzero(rows[2:] - rows[:-2] == 2)[:, None] + np.arange(3)
        yield dp.Polygon(x[corners], y[corners], color="accent", alpha=0.03)
        yield from super().marks(window)


def _telling_run(recording: dp.Recording, order: np.ndarray) -> tuple[float, dp.Recording | None]:
    """The early stretch whose triangles grow most when shuffled, and by what factor."""
    best: tuple[float, dp.Recording | None] = (0.0, None)
    for skipped in range(0, min(len(recording) - _POINTS, 600), _POINTS):
        run = kit.steady_run(recording.excerpt(recording.first_row + skipped), _POINTS + 1)
        if run is not None and overall(run, "ccm") > 0:
            x, y = run.pairs()
            growth = triangle_areas(x[order], y[order]).mean() / triangle_areas(x, y).mean()
            best = max(best, (growth, run), key=lambda found: found[0])
    return best


def lesson(data: dp.Recording | None, seed: int, theme: dp.Theme | str) -> dp.Lesson:
    order = np.random.default_rng(seed).permutation(_POINTS)
    growth, run = _telling_run(source := kit.heartbeats(data, 100, seed), order)
    if growth < 1.2:  # beats that are as good as random already would not make the point
        if source.name == getattr(data, "name", None):
            kit.falls_back(data, "it needs an early run of clean beats whose order matters, and has none")
        run = _telling_run(kit.heartbeats(None, 0, seed), order)[1]
    assert run is not None
    (x, y), ellipse, story = run.pairs(), overall(run, "area"), kit.Story("ccm", theme)
    mean, shuffled = triangle_areas(x, y).mean(), triangle_areas(x[order], y[order]).mean()
    script = dp.Script(
        f"The ellipse knows where these {_POINTS} points are, but not their order. Join them as they came.",
        "Any three successive points make a triangle. It is large where the path turns sharply and far.",
        f"The mean triangle, {mean:.0f} ms², over the ellipse, {ellipse:.0f} ms², "
        f"is the complex correlation measure: {mean / ellipse:.3f}.",
        "Now visit the same points in a random order. SD1 and SD2 cannot change.",
        f"The triangles do: CCM is now {shuffled / ellipse:.3f}. It sees the order that the ellipse misses.",
    )
    tally = kit.Tally(
        script,
        (_PATH, "SD1 and SD2, in any order", f"{overall(run, 'sd1'):.0f} and {overall(run, 'sd2'):.0f} ms", "text"),
        (_MEAN, "CCM, in the true order", f"{mean / ellipse:.3f}", "IBI"),
        (_LARGER, "CCM, shuffled", f"{shuffled / ellipse:.3f}", "accent"),
    )
    figures = {
        _MEAN: "Points joined in time order, with the triangle of each three successive points shaded, "
        "inside the ellipse.",
        _LARGER: "The same points and ellipse, joined in a random order, with other triangles.",
    }
    story.tell(run, [[None, Path(script, order), tally]], script, widths=[0.45, 1.9, 1], figures=figures)
    ectopic = dp.simulate("ectopic", beats=300, seed=seed)
    cleaned = ectopic.filtered("paper")
    script = dp.Script(
        "An ectopic beat throws the path out to three islands and back, in huge triangles.",
        f"With those beats CCM is {overall(ectopic, 'ccm'):.3f}; "
        f"with them filtered out, {overall(cleaned, 'ccm'):.3f}.",
        "So a high CCM may only be counting ectopic beats. Always say which filter you used.",
    )
    plots = [
        Triangles(title=title, limits=(380, 1300), whole=False, readout=("sd1", "sd2", "ccm")).on(each)
        for title, each in (("kept", ectopic), ("filtered", cleaned))
    ]
    alt = "Two plots of one recording: with the ectopic beats' islands and a high CCM, and filtered, with a lower one."
    timeline = kit.resting(dp.Growing, 0, script.duration - script.starts[1])
    story.tell(ectopic, [plots, [dp.Tachogram()]], script, timeline, heights=[3, 1], figures={1: alt})
    few = np.round(run["IBI"][:5])
    small, areas = kit.made_from(few, run), triangle_areas(few[:-1], few[1:])
    ratio = f"CCM = {overall(small, 'ccm'):.3f}" if overall(small, "area") > 0 else "CCM is undefined"
    return story.lesson(
        aims=["Compute CCM from triangles of successive points", "See how ectopic beats drive it"],
        explanation=(
            "The complex correlation measure is the mean area of the triangles of three successive points, divided by "
            "the ellipse's area, π·SD1·SD2. It has no unit, and it is 0 when the points move along a straight "
            "line.\n\nKarmakar and colleagues found it higher in heart failure than in normal rhythm. On the same "
            "public recordings, much of that difference goes once sudden changes are filtered out."
        ),
        references=[kit.KARMAKAR],
        data={"five-intervals": small},
        questions=[
            dp.Question(
                f"The intervals {listed(few)} ms give four points and two triangles. Find both areas, and CCM.",
                f"The areas are {areas[0]:g} and {areas[1]:g} ms². "
                f"The ellipse's is {overall(small, 'area'):.1f} ms², so {ratio}.",
                grid=True,
            )
        ],
    )
