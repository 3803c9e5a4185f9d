"""Lesson: one cloud, split, turned, folded and lifted into a third dimension."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

import dynplot as dp
from dynplot.teaching.lessons import kit
from dynplot.teaching.lessons.kit import blend, listed, overall


class View(dp.Panel):
    def __init__(self, script: dp.Script) -> None:
        self.script = script

    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        self.x, self.y = recording.pairs()
        self.limits = kit.span_of(recording["IBI"], 0.2)


class Split(View):
    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        super().setup(ax, recording)
        kit.square_axes(self, ax, self.limits)
        self.stage.draw(kit.identity(self.limits))

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        x, y, reach = self.x, self.y, self.script.progress(window, 1, 0.05, 0.4)
        for side, color in ((y >= x, "IBI"), (y < x, "C1" if self.script.progress(window, 0, 0.3, 0.31) else "IBI")):
            foot, gaps = (x + y)[side] / 2, np.full(side.sum(), np.nan)
            stems = [np.column_stack([own[side], blend(own[side], foot, reach), gaps]).ravel() for own in (x, y)]
            yield dp.Line(*stems, color=color, width=0.5, alpha=0.5 * reach)
            yield dp.Points(x[side], y[side], color=color, size=3.6, alpha=0.7)


class Turn(View):
    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        super().setup(ax, recording)
        self.stage.place(8, 8, 8, 8, square=True)
        ax.set(xlim=(-6.1, 6.1), ylim=(-6.1, 6.1))
        ax.set_axis_off()
        self._cloud = (self.x - self.x.mean()) + 1j * (self.y - self.y.mean())
        self._level = self._cloud * np.exp(-0.25j * np.pi)
        self._unit = (self.limits[1] - self.limits[0]) / 12
        along, across = self._level.real, self._level.imag
        counts = np.histogram2d(along / along.std(), across / across.std(), [np.arange(-6, 7)] * 2)[0]
        self._cells, self._strength = np.argwhere(counts).T - 6, 0.55 * np.sqrt(counts[counts > 0] / counts.max())

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        turn = np.exp(-0.25j * np.pi * self.script.progress(window, 0, 0.3, 0.8))
        stretch = self.script.progress(window, 1, 0.05, 0.35)
        cloud = self._cloud * turn
        diagonal = np.array([-6, 6]) * np.exp(0.25j * np.pi) * turn
        grid = self.script.progress(window, 1, 0.3, 0.5)
        (columns, rows), ends, lines = self._cells, np.tile([-6, 6, np.nan], 13), np.repeat(np.arange(-6.0, 7), 3)
        shaded = self.script.progress(window, 1, 0.5, 0.7)
        yield dp.Cells(columns, columns + 1, rows, rows + 1, alpha=self._strength * shaded)
        yield dp.Line(np.append(ends, lines), np.append(lines, ends), color="line", width=0.5, alpha=grid)
        yield dp.Line(diagonal.real, diagonal.imag, color="muted", width=0.8)
        wide, high = (blend(self._unit, side.std(), stretch) for side in (self._level.real, self._level.imag))
        yield dp.Points(cloud.real / wide, cloud.imag / high, size=3.4, alpha=0.6)


class Fold(View):
    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        super().setup(ax, recording)
        values = recording["IBI"]
        self._corners = low, mean, high = [float(find(values)) for find in (np.nanmin, np.nanmean, np.nanmax)]
        limits = (low - 0.08 * (high - low), high + 0.08 * (high - low))
        kit.square_axes(self, ax, limits)
        reach = max(high - mean, mean - low) + 0.08 * (high - low)
        ax.set(ylim=(reach - (limits[1] - limits[0]), reach), ylabel="next interval − mean (ms)")
        ax.axhline(0, color=self.stage.theme.muted, linewidth=0.7)

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        low, mean, high = self._corners
        height = blend(self.y - mean, np.abs(self.y - mean), self.script.progress(window, 0, 0.35, 0.85))
        shown = self.script.progress(window, 1, 0.05, 0.3)
        xs, ys = (low, high, mean, low), (mean - low, high - mean, 0, mean - low)
        outside = (height < np.abs(self.x - mean) - 1e-9) | (height > np.interp(self.x, xs[:2], ys[:2]) + 1e-9)
        yield dp.Polygon(xs, ys, alpha=0.1 * shown)
        yield dp.Line(xs, ys, color="text", alpha=shown)
        for side, color in ((~outside, "IBI"), (outside, "C1" if shown > 0.9 else "IBI")):
            yield dp.Points(self.x[side], height[side], color=color, size=3.6, alpha=0.7)


def lesson(data: dp.Recording | None, seed: int, theme: dp.Theme | str) -> dp.Lesson:
    recording, story = kit.opening(kit.heartbeats(data, 100, seed), 500), kit.Story("views", theme)
    table = dp.measure(recording, metrics="sppa,triangle")
    value = {column: table[column][0] for column in table.columns}
    porta = value["porta"]
    c1d = 100 * value["c1d"]
    middle = sum(value[f"sppa_r{r}_c{c}"] for r in (6, 7) for c in (6, 7))

    def tell(view: type[View], script: dp.Script, alt: str, *lines: tuple[int, str, str, str]) -> None:
        panels = [[None, view(script), kit.Tally(script, *lines)]]
        story.tell(recording, panels, script, widths=[0.45, 1.9, 1], figures={1: alt})

    script = dp.Script(
        f"Asymmetry. Colour the two sides of the diagonal: {porta:.0f} % of the points off it lie below, "
        "where the heart quickened.",
        f"Square each distance to the line. The upper side holds {c1d:.0f} % of the total: that is C1d. "
        "A symmetric cloud gives half.",
    )
    alt = "Points above and below the diagonal in two colours, each with a line down to the diagonal."
    tell(Split, script, alt, (0, "Porta's index", f"{porta:.0f} %", "C1"), (1, "C1d", f"{c1d:.0f} %", "IBI"))
    script = dp.Script(
        "Segments. Turn the cloud until the diagonal lies level.",
        "Cut it into cells, SD2 wide and SD1 high, and count. "
        f"The four middle cells hold {middle:.0f} % of the points.",
    )
    alt = "The turned cloud on a 12 by 12 grid, with fuller cells darker."
    tell(Turn, script, alt, (1, "in the four middle cells", f"{middle:.0f} %", "IBI"))
    script = dp.Script(
        "The triangle. Measure each next interval from the mean, and fold the lower half upward.",
        "The shortest interval, the longest and the mean give three corners. "
        f"{value['n_in']} points lie inside, {value['n_on']} on it and {value['n_out']} outside.",
    )
    alt = "The cloud folded about the mean, with a right-angled triangle and the points outside it in another colour."
    within, without = str(value["n_in"] + value["n_on"]), str(value["n_out"])
    tell(Fold, script, alt, (1, "in or on", within, "IBI"), (1, "out", without, "C1"))
    channels = set() if data is None or recording.simulated else set(data.channels)
    has_three = {"IBI", "SBP"} <= channels and {"RESP", "DBP"} & channels
    if not has_three and not recording.simulated:
        kit.falls_back(data, "in the three-dimensional view, which needs IBI, SBP, and RESP or DBP")
    three = data if data is not None and has_three else dp.simulate("healthy", seed=seed)
    names = ["IBI", "SBP", "RESP" if "RESP" in three.channels else "DBP"]
    three = three.select(names)
    script = dp.Script(
        "The cube. Give each beat three coordinates: its interval, its systolic pressure, "
        f"and {'the length of the breath' if 'RESP' in names else 'the diastolic one'}.",
        "Cut that space into 12 × 12 × 12 cubelets, and count again. Which ones fill shows how the three are coupled.",
    )
    strips = [[dp.Tachogram(name, labels="x" * (name == names[-1]), event_labels=False)] for name in names]
    alt = "A box with three axes, holding a cluster of cubelets sized and shaded by their share of the beats."
    panels = [[dp.Grid(strips, pad=(0, 26, 0, 0)), dp.Cubelets(names)]]
    story.tell(three, panels, script, partial(dp.Sliding, min(800, len(three) // 2)), widths=[1, 2.4], figures={1: alt})
    few = np.round(dp.simulate("healthy", beats=200, seed=seed + 2)["IBI"][20:28])
    small, steps = kit.made_from(few, "asymmetry"), np.diff(few)
    return story.lesson(
        aims=["Measure asymmetry with C1d and Porta's index", "Know what the segmented plots and the triangle count"],
        explanation=(
            "SD1 and SD2 reduce the cloud to an ellipse. Asymmetry indices compare its two sides. Segmented analysis "
            "counts points in a grid scaled to the cloud, and its three-dimensional form does so for three signals in a"
            " fixed box. The triangle mapping folds the plot about the mean.\n\nEach adds many numbers. Comparing "
            "groups on all 1728 cubelets needs a correction for multiple tests."
        ),
        references=[kit.PISKORSKI, kit.FISCHER, kit.MOHARRERI],
        data={"asymmetry": small},
        questions=[
            dp.Question(
                f"Find Porta's index and C1d of the simulated intervals {listed(few)} ms.",
                f"The differences are {listed(steps)}. Porta's index is {overall(small, 'porta'):.1f} %; "
                f"C1d = {(steps[steps > 0] ** 2).sum():.0f}/{(steps**2).sum():.0f} = {overall(small, 'c1d'):.3f}.",
            )
        ],
    )
