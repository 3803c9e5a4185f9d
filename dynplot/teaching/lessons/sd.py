"""Lesson: the cloud collapses onto each of its axes."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

import dynplot as dp
from dynplot.teaching.lessons import kit
from dynplot.teaching.lessons.kit import blend, listed, overall

_CLOUD, _ACROSS, _SD1, _ALONG, _SD2, _ELLIPSE, _FOLD, _SIGNED = range(8)
_ROOT = 0.5**0.5


class Collapse(dp.Panel):
    def __init__(self, script: dp.Script) -> None:
        self._script = script

    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        self._limits = kit.span_of(recording["IBI"], 0.15)
        kit.square_axes(self, ax, self._limits)
        x, y = recording.pairs()
        self._centre = x.mean(), y.mean()
        self._along, self._across = (x + y - x.mean() - y.mean()) * _ROOT, (y - x - y.mean() + x.mean()) * _ROOT
        self.stage.draw(kit.identity(self._limits))

    def _xy(self, along: np.ndarray | float, across: np.ndarray | float) -> tuple[np.ndarray, np.ndarray]:
        return self._centre[0] + np.subtract(along, across) * _ROOT, self._centre[1] + np.add(along, across) * _ROOT

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        at = partial(self._script.progress, window)
        onto_across = at(_ACROSS, 0.2, 0.8) - at(_ALONG, 0, 0.3) + at(_FOLD, 0, 0.25) - at(_SIGNED, 0.55, 0.85)
        onto_along, folded = (at(_ALONG, 0.4, 0.9) - at(_ELLIPSE, 0, 0.3), at(_FOLD, 0.35, 0.6) - at(_SIGNED, 0.1, 0.4))
        across = blend(self._across, np.abs(self._across), folded) * (1 - onto_along)
        x, y = self._xy(self._along * (1 - onto_across), across)
        for side, color in ((self._across > 0, "IBI"), (self._across <= 0, "C1" if at(_FOLD, 0, 0.01) else "IBI")):
            yield dp.Points(x[side], y[side], size=3.6, color=color, alpha=0.45)
        sd1, sd2 = self._across.std(), self._along.std()
        piled = at(_SD1, 0, 0.3) - at(_ALONG, 0, 0.1) + at(_FOLD, 0.2, 0.35) - at(_SIGNED, 0.45, 0.55)
        yield from self._histogram(across, piled, turned=True)
        yield from self._histogram(self._along, at(_SD2, 0, 0.3) - at(_ELLIPSE, 0, 0.1), turned=False)
        shown = 1 - at(_FOLD, 0, 0.1) + at(_SIGNED, 0.75, 0.9)
        yield dp.Ellipse(*self._centre, sd2, sd1, color="text", width=1.3, alpha=at(_ELLIPSE, 0.3, 0.5) * shown)
        for step, along, up, color in ((_SD1, 0, sd1, "accent"), (_SD2, sd2, 0, "text")):
            grown = np.array([0, at(step, 0.3, 0.6)])
            bar = self._xy(along * grown, up * grown)
            yield dp.Line(*bar, color=color, width=3.5, alpha=shown * at(step, 0.3, 0.35))
        yield dp.Points(*self._centre, color="text", size=7, alpha=at(_CLOUD))

    def _histogram(self, values: np.ndarray, grown: float, *, turned: bool) -> Iterator[dp.Mark]:
        """The points on the axis, piled up beside it."""
        if grown:
            reach = 3.5 * (self._across if turned else self._along).std()
            counts, edges = np.histogram(values, 18, (-reach, reach))
            tallest = np.histogram(self._across if turned else self._along, 18, (-reach, reach))[0].max()
            heights = grown * counts / tallest * 0.14 * (self._limits[1] - self._limits[0])
            base, up = np.stack([edges[:-1], edges[1:], edges[1:], edges[:-1]], 1), heights[:, None] * [0, 0, 1, 1]
            yield dp.Polygon(*(self._xy(up, base) if turned else self._xy(base, -up)), color="IBI", alpha=0.3)


def lesson(data: dp.Recording | None, seed: int, theme: dp.Theme | str) -> dp.Lesson:
    recording, story = kit.opening(kit.heartbeats(data, 60, seed), 600), kit.Story("sd", theme)
    x, y = recording.pairs()
    sd1, sd2 = overall(recording, "sd1"), overall(recording, "sd2")
    unsigned = np.abs(y - x - np.mean(y - x)).std() * _ROOT
    script = dp.Script(
        f"Here are {len(x)} points around their centroid. How wide is the cloud, and how long?",
        "For the width, slide every point along the diagonal until all lie on one line across it.",
        f"Their standard deviation there is SD1, {sd1:.1f} ms. It measures the change from one beat to the next.",
        "For the length, start again, and drop every point straight onto the diagonal.",
        f"Their standard deviation here is SD2, {sd2:.1f} ms. It takes in the slower swings.",
        "SD1 and SD2 are the half-axes of the ellipse. It is a summary, and many points lie outside it.",
        "Why do the distances keep their signs? Drop the signs, and the two sides fold together: "
        f"the SD falls to {unsigned:.1f} ms.",
        "The cloud did not get narrower. Only signed distances, plus on one side and minus on the other, "
        f"give {sd1:.1f} ms.",
    )
    tally = kit.Tally(
        script,
        (_SD1, "SD1: across the diagonal", f"{sd1:.1f} ms", "accent"),
        (_SD2, "SD2: along the diagonal", f"{sd2:.1f} ms", "text"),
        (_FOLD, "across, without signs (wrong)", f"{unsigned:.1f} ms", "muted"),
    )
    figures = {
        _ELLIPSE: f"The cloud with its ellipse, whose half-axes are SD1, {sd1:.1f} ms, and SD2, {sd2:.1f} ms.",
        _SD1: "The points collapsed onto a line across the diagonal, with their histogram and a bar for SD1.",
    }
    story.tell(recording, [[None, Collapse(script), tally]], script, widths=[0.45, 1.9, 1], figures=figures)
    few = np.round(dp.simulate("healthy", beats=200, seed=seed + 1)["IBI"][50:56])
    small, differences, sums = kit.made_from(few, "six intervals"), np.diff(few), few[1:] + few[:-1]
    return story.lesson(
        aims=["See SD1 and SD2 as standard deviations along two axes", "Explain why the distances are signed"],
        explanation=(
            "For a point (x, y), the signed distance from the identity line is (y − x)/√2, and the position along it is"
            " (x + y)/√2. SD1 and SD2 are the standard deviations of these two.\n\nSD1 depends only on successive "
            "differences, so it reflects fast changes, such as those that follow breathing. SD2 also grows with slow "
            "drift. Variances here divide by the number of points; some programs divide by one less."
        ),
        references=[kit.PISKORSKI],
        data={"six-intervals": small},
        questions=[
            dp.Question(
                f"Work out SD1 of the simulated intervals {listed(few)} ms. Divide by the number of points.",
                f"The differences are {listed(differences)}. Their SD is {differences.std():.2f}; over √2, "
                f"SD1 = {overall(small, 'sd1'):.2f} ms.",
            ),
            dp.Question(
                "Work out SD2 of the same intervals.",
                f"The sums are {listed(sums)}. Their SD is {sums.std():.2f}; over √2, "
                f"SD2 = {overall(small, 'sd2'):.2f} ms.",
            ),
        ],
    )
