"""Lesson: artefacts, filters, and why rejected beats leave a gap."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes

import dynplot as dp
from dynplot.teaching.lessons import kit
from dynplot.teaching.lessons.kit import blend, listed, overall

_CLEAN, _NOISE, _HARM, _RANGE, _ADAPTIVE, _GAP, _SPLICE, _FALSE = range(8)
_LIMITS = (150.0, 2250.0)
_CLOSE = (560.0, 1060.0)
_BURST = slice(24, 32)


@dataclass
class Case:
    script: dp.Script
    clean: np.ndarray
    noisy: dp.Recording

    def values(self, window: dp.Window) -> np.ndarray:
        return blend(self.clean, self.noisy.raw("IBI"), self.script.progress(window, _NOISE))

    def limits(self, window: dp.Window) -> tuple[float, float]:
        """Close on the true beats, except while the artefacts are on show."""
        wide = self.script.progress(window, _NOISE, 0, 0.5) - self.script.progress(window, _GAP, 0.4, 0.8)
        return blend(_CLOSE[0], _LIMITS[0], wide), blend(_CLOSE[1], _LIMITS[1], wide)

    def rules(self, window: dp.Window) -> Iterator[tuple[np.ndarray, str, float]]:
        """Each rule's rows, colour and opacity."""
        gone = self.script.progress(window, _GAP, 0, 0.4)
        for rule, step, color in (("adaptive", _ADAPTIVE, "C1"), ("range", _RANGE, "accent")):
            yield self.noisy.rejected_by[rule], color, self.script.progress(window, step, 0.3, 0.5) * (1 - gone)


class Zooming(dp.Panel):
    """A panel whose limits follow the story, so that matplotlib draws its axes again whenever they change."""

    def __init__(self, case: Case) -> None:
        self.case = case


class Strip(Zooming):
    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        self._ax = ax
        self.stage.place(56, 36, 12, 8)
        ax.set(xlim=(0, len(recording) + 1), ylim=_CLOSE, xlabel="beat", ylabel="interval (ms)")
        ax.yaxis.set_label_coords(-0.085, 0.5)

    def update(self, window: dp.Window) -> tuple[()]:
        if (limits := self.case.limits(window)) != self._ax.get_ylim():
            self._ax.set_ylim(limits)
        return ()

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        script, rejected = self.case.script, self.case.noisy.rejected
        values, x = self.case.values(window), np.arange(1.0, len(rejected) + 1)
        x -= script.progress(window, _SPLICE, 0.3, 0.7) * np.cumsum(rejected)
        yield dp.Line(x, values, alpha=1 - script.progress(window, _GAP, 0, 0.4))
        yield dp.Points(x[rejected], values[rejected], size=5, alpha=1 - script.progress(window, _GAP, 0, 0.4))
        yield dp.Line(x, np.where(rejected, np.nan, values))
        yield dp.Points(x[~rejected], values[~rejected], size=5, alpha=1.0)
        for rows, color, alpha in self.case.rules(window):
            yield dp.Points(x[rows], values[rows], size=8, color=color, alpha=alpha)
        seam, spliced = seam_rows(rejected), script.progress(window, _SPLICE, 0.65, 0.8)
        yield dp.Line(x[seam], values[seam], color="accent", width=2.5, alpha=spliced)


class Plot(Zooming):
    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        self._ax = ax
        kit.square_axes(self, ax, _CLOSE)
        ax.yaxis.set_label_coords(-0.11, 0.5)

    def update(self, window: dp.Window) -> tuple[()]:
        if (limits := self.case.limits(window)) != self._ax.get_ylim():
            self._ax.set(xlim=limits, ylim=limits)
        return ()

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        script, rejected, values = self.case.script, self.case.noisy.rejected, self.case.values(window)
        x, y, spoilt = values[:-1], values[1:], rejected[:-1] | rejected[1:]
        yield kit.identity(_LIMITS)
        yield dp.Points(x, y, size=5.5, alpha=0.7 * (1 - spoilt * script.progress(window, _GAP, 0, 0.4)))
        for rows, color, alpha in self.case.rules(window):
            yield dp.Points(x[rows[:-1] | rows[1:]], y[rows[:-1] | rows[1:]], size=8, color=color, alpha=alpha)
        before, after = values[seam_rows(rejected)]
        shown = script.progress(window, _FALSE, 0.05, 0.25)
        yield dp.Points(before, after, size=9, color="accent", alpha=shown)
        yield dp.Text(before, after - 32, "never happened", size=11, align="center", color="accent", alpha=shown)


def seam_rows(rejected: np.ndarray) -> list[int]:
    """The kept rows on either side of the rejected stretch."""
    rows = np.flatnonzero(rejected)
    return [rows[0] - 1, rows[-1] + 1]


def _tell_of_deep_breaths(story: kit.Story, rng: np.random.Generator) -> None:
    beat = np.arange(300)
    ibi = np.round(1100 + 230 * np.sin(2 * np.pi * beat / 4.7) + rng.normal(0, 25, len(beat)))
    adaptive = kit.made_from(ibi, "an athlete breathes deeply", filter="auto")
    fixed = adaptive.filtered("paper")
    script = dp.Script(
        "Why adapt? This healthy heart slows and quickens widely with every breath.",
        f"A fixed limit of 30 % rejects {fixed.rejected.sum()} true beats of {len(ibi)}. "
        f"The adaptive filter rejects {adaptive.rejected.sum()}.",
    )
    plot = partial(dp.Rejections, readout=(), ellipse=False, limits=(700, 1500))
    plots = [plot(title="fixed limit").on(fixed), plot(title="adaptive").on(adaptive)]
    story.tell(adaptive, [plots], script)


def _tell_of_doubt(story: kit.Story, rng: np.random.Generator) -> None:
    beat = np.arange(420)
    ibi = np.round(820 + 22 * np.sin(beat * 1.3) + rng.normal(0, 7, len(beat)))
    shaken = np.arange(190, 415, 5)
    ibi[shaken] *= rng.choice([2.0, 3.0], len(shaken))
    recording = kit.made_from(ibi, "a strap works loose", filter="auto")
    script = dp.Script(
        "No filter mends everything. Here a strap works loose.",
        "So each window is judged: good, doubtful or poor.",
        "Do not trust pale numbers. The plot says why.",
    )
    story.tell(recording, [[dp.Tachogram(), dp.Poincare()]], script, partial(dp.Sliding, 70), widths=[1.25, 1])


def lesson(data: dp.Recording | None, seed: int, theme: dp.Theme | str) -> dp.Lesson:
    rng, beat = np.random.default_rng(seed), np.arange(56)
    clean = np.round(800 - 140 * np.tanh((beat - 27.5) / 4) + 14 * np.sin(beat * 1.4) + rng.normal(0, 6, len(beat)))
    raw = clean.copy()
    raw[_BURST] = np.round(np.array([1750, 480, 1100, 240, 2130, 1500, 420, 1350]) * rng.uniform(0.97, 1.03, 8))
    noisy = kit.made_from(raw, "a person stands up", filter="auto")
    true = overall(kit.made_from(clean, noisy), "sd1")
    spoilt = overall(noisy, "sd1", filter="none")
    filtered = overall(noisy, "sd1")
    spliced = overall(kit.made_from(raw[~noisy.rejected], noisy), "sd1")
    before, after = raw[seam_rows(noisy.rejected)]
    counts = {rule: int(rows.sum()) for rule, rows in noisy.rejected_by.items()}
    script = dp.Script(
        f"A person stands up, and the heart quickens. SD1 is {true:.1f} ms.",
        "Now let the movement shake an electrode. Some beats are missed, and some invented.",
        f"{_BURST.stop - _BURST.start} bad intervals out of {len(raw)} drive SD1 to {spoilt:.0f} ms.",
        f"The range filter rejects intervals under 300 or over 2000 ms. That catches {counts['range']}.",
        "The adaptive filter learns how much this heart varies, and rejects what it never does. "
        f"That catches {counts['adaptive']}.",
        f"Rejected beats leave a gap, and no point may use them. SD1 is back to {filtered:.1f} ms.",
        "It is tempting to delete them and close the gap. That makes neighbours of beats that never were.",
        f"The pair ({before:.0f}, {after:.0f}) is a false point, "
        f"and it alone lifts SD1 to {spliced:.1f} ms. Never splice.",
    )
    case, story = Case(script, clean, noisy), kit.Story("filters", theme)
    lines = [
        (_CLEAN, "SD1, true", true, "IBI"),
        (_HARM, "with artefacts", spoilt, "muted"),
        (_GAP, "filtered", filtered, "IBI"),
        (_FALSE, "spliced", spliced, "accent"),
    ]
    tallies = [kit.Tally(script, (step, label, f"{value:.1f} ms", color)) for step, label, value, color in lines]
    figures = {
        _ADAPTIVE: "A strip with a burst of artefacts, and their points far from the cloud, "
        "coloured by the rule that rejects them.",
        _FALSE: "The strip spliced shut, and the one false point that this puts far below the diagonal.",
    }
    panels = [[dp.Grid([[Strip(case)], tallies], heights=[3.6, 1]), Plot(case)]]
    story.tell(noisy, panels, script, widths=[1.25, 1], figures=figures)
    _tell_of_deep_breaths(story, rng)
    _tell_of_doubt(story, rng)
    if not (own := kit.heartbeats(data, 100, seed)).simulated and own.rejected.any():
        result = dp.Script(
            f"In this real recording, the filters reject {own.rejected.sum()} of {len(own)} beats, "
            f"and SD1 goes from {overall(own, 'sd1', filter='none'):.1f} to {overall(own, 'sd1'):.1f} ms."
        )
        story.tell(own, dp.preset("filters", own).grid, result)
    few = np.round(rng.normal(820, 15, 17))
    few[4] = few[4] + few[5]
    small = kit.made_from(np.delete(few, 5), "a missed beat", filter="paper")
    return story.lesson(
        aims=[
            "See how a few artefacts swamp SD1",
            "Tell a fixed filter from an adaptive one",
            "Explain why a gap must stay open",
            "Read a window's verdict",
        ],
        explanation=(
            "SD1 squares each distance, so one wild interval can outweigh hundreds of good ones. A filter marks such "
            "intervals, and every point that would use one is left out.\n\nDeleting the intervals instead joins beats "
            "that were not neighbours. Filters have a cost too. The quotient filter, which rejects any jump of over 30 "
            "%, also takes true beats in strong sinus arrhythmia. The adaptive filter judges each beat against the "
            "person's own variability, but no filter is perfect: always report how many beats were rejected."
        ),
        references=[kit.PISKORSKI],
        data={"missed-beat": small},
        questions=[
            dp.Question(
                f"In the simulated intervals {listed(small.raw('IBI'))} ms, "
                "which do the range and quotient filters reject, and how many points remain?",
                f"The quotient filter rejects {listed(small.raw('IBI')[small.rejected])} ms; "
                f"{len(small.pairs()[0])} points remain.",
            ),
            dp.Question(
                "Work out SD1 before and after filtering.",
                f"{overall(small, 'sd1', filter='none'):.1f} ms before, and {overall(small, 'sd1'):.1f} ms after.",
            ),
        ],
    )
