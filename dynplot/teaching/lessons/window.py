"""Lesson: what a long plot hides, and how long a window should be."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

import dynplot as dp
from dynplot.teaching.lessons import kit
from dynplot.teaching.lessons.kit import overall

_DAY = 100_000


class Middle(dp.Panel):
    """A plot of only the middle `rows` of the scene's window, so that several lengths can run side by side."""

    def __init__(self, rows: int) -> None:
        self._rows = rows

    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        limits = kit.span_of(recording["IBI"])
        kit.square_axes(self, ax, limits)
        title = dp.Text(0.04, 0.92, f"{self._rows} beats", size=13, bold=True, color="IBI", coords="axes")
        self.stage.draw(kit.identity(limits), title)

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        first = (window.start + window.stop - self._rows) // 2
        part = slice(*np.searchsorted(window.pair_rows(), (first, first + self._rows - 1)))
        x, y = (side[part] for side in window.pairs())
        yield dp.Points(x, y, size=min(4.5, 9 * self._rows**-0.18))


def simulated_day(seed: int) -> dp.Recording:
    ibi = dp.simulate("healthy", beats=_DAY, seed=seed)["IBI"]
    hour = np.linspace(0, 24, _DAY)
    asleep, running = (np.tanh(2 * (hour - 14)) - np.tanh(2 * (hour - 21))) / 2, np.exp(-(((hour - 6) / 0.7) ** 4))
    level, swing = 800 + 240 * asleep - 340 * running, 0.4 + 0.45 * asleep - 0.33 * running
    return kit.made_from(np.round(level + (ibi - ibi.mean()) * swing, 1), "a day")


def lesson(data: dp.Recording | None, seed: int, theme: dp.Theme | str) -> dp.Lesson:
    own = kit.heartbeats(data, 1200, seed)
    recording = simulated_day(seed) if own.simulated else own
    length, story = min(800, len(recording) // 10), kit.Story("window", theme)
    sd1 = dp.measure(recording, window=length, step=max(1, length // 4))["sd1"]
    minutes = np.ptp(recording.time) / 60
    lasting = f"{minutes / 60:.0f} hours" if minutes > 150 else f"{minutes:.0f} minutes"
    script = dp.Script(
        f"This plot holds {len(recording.pairs()[0]):,} points from {lasting}. They cover one another.",
        f"It has one SD1, {overall(recording, 'sd1'):.1f} ms. But was the heart ever like that?",
    )
    story.tell(recording, [[[[None], [dp.Tachogram()], [None]], dp.Poincare()]], script)
    script = dp.Script(
        f"Take only {length} beats at a time, and slide that window along.",
        "The big cloud comes apart into small ones, each with its own place and shape.",
        f"SD1 runs from {np.nanmin(sd1):.1f} to {np.nanmax(sd1):.1f} ms. The single number was a blend of these.",
    )
    alt = "One window's small cloud within the grey cloud of the whole recording, beside the strip and SD1 over time."
    panels: list[Any] = [[[[dp.Tachogram()], [dp.Trend("IBI", "sd1")]], dp.Poincare()]]
    story.tell(recording, panels, script, kit.resting(partial(dp.Sliding, length), 0, 4), figures={1: alt})
    short, long = max(10, length // 20), min(20 * length, len(recording) // 2)
    script = dp.Script(
        f"How long should the window be? With {short} beats it follows every change, but the points make no shape.",
        f"With {long} beats the shape is firm, but it mixes different states and reacts late.",
        "No length suits every recording. Choose one well under the changes that you want to see.",
    )
    panels = [[Middle(rows) for rows in (short, length, long)], [dp.Tachogram()]]
    alt = f"The same moment through windows of {short}, {length} and {long} beats: a scatter, a shape, and a smear."
    timeline = kit.resting(partial(dp.Sliding, long), 0, 6)
    story.tell(recording, panels, script, timeline, heights=[2.6, 1], figures={1: alt})
    rng = np.random.default_rng(seed)
    halves = [np.round(rng.normal(mean, spread, 100)) for mean, spread in ((1000, 25), (800, 8))]
    both = kit.made_from(np.concatenate(halves), "rest, then work")
    parts = [overall(kit.made_from(half, both), "sd2") for half in halves]
    return story.lesson(
        aims=["See what one long plot hides", "Choose a window by trading detail against shape"],
        explanation=(
            "A Poincaré plot ignores the order of its points, so a long one piles sleep, work and exercise into one "
            "cloud. A sliding window gives a series of plots, and SD1 and SD2 become signals in their own "
            "right.\n\nPiskorski and Guzik used 800 beats, found by trial: fewer gave loose points, and more lost the "
            "detail."
        ),
        references=[kit.PISKORSKI],
        data={"two-states": both},
        questions=[
            dp.Question(
                f"two-states.csv holds {len(both)} simulated intervals. "
                "Find SD2 of each half and of the whole. Why is the whole's so large?",
                f"{parts[0]:.1f} and {parts[1]:.1f} ms; the whole, {overall(both, 'sd2'):.1f} ms. "
                "It measures the distance between the two states.",
            ),
            dp.Question(
                f"How many windows of {length} beats does a recording of {len(recording)} beats give, "
                "at a step of one beat?",
                f"{len(recording)} − {length} + 1 = {len(recording) - length + 1}.",
            ),
        ],
    )
