"""Lesson: four rhythms, and the shapes that they draw."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

import dynplot as dp
from dynplot.teaching.lessons.kit import PISKORSKI, Story, heartbeats, made_from, opening, overall, resting

_LIMITS = (300, 1450)
_BEATS = 1200


class LastBeats(dp.CloseUp):
    """A close-up that stands still, since at the pace of the cloud nobody could read it."""

    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        super().setup(ax, recording)
        ax.xaxis.label.set_text(f"the last {self.rows} beats")

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        return super().marks(self.stage.windows[-1])


def lesson(data: dp.Recording | None, seed: int, theme: dp.Theme | str) -> dp.Lesson:
    healthy = dp.simulate("healthy", beats=_BEATS, seed=seed).select("IBI")
    other = dp.simulate("healthy", beats=_BEATS, seed=seed + 1)["IBI"]
    rhythms = {
        "healthy": healthy,
        "low variability": made_from(690 + 0.17 * (other - other.mean()), "low variability"),
        "ectopic beats": dp.simulate("ectopic", beats=_BEATS, seed=seed),
        "atrial fibrillation": dp.simulate("af", beats=_BEATS, seed=seed),
    }
    sd1 = {name: overall(recording, "sd1") for name, recording in rhythms.items()}
    scripts = {
        "healthy": (
            "A healthy heart follows the breath, and drifts between faster and slower spells.",
            f"Slow beats vary more than fast ones, so the cloud widens like a comet. SD1 is {sd1['healthy']:.0f} ms.",
        ),
        "low variability": (
            "When the nerves have little hold on the heart, the strip is nearly flat.",
            f"On the same axes, the cloud shrinks to a stub. SD1 is {sd1['low variability']:.0f} ms.",
        ),
        "ectopic beats": (
            "An ectopic beat comes early, and a pause follows: short, then long.",
            "Each one makes three points: normal to short, short to long, long to normal. They gather in islands.",
        ),
        "atrial fibrillation": (
            "In atrial fibrillation, one interval says almost nothing about the next.",
            f"The cloud fans out, about as wide as long: SD1 is {sd1['atrial fibrillation']:.0f} ms and SD2 "
            f"{overall(rhythms['atrial fibrillation'], 'sd2'):.0f} ms.",
        ),
    }
    story = Story("shapes", theme)
    for name, recording in rhythms.items():
        strips = [[LastBeats(rows=50, limits=_LIMITS)], [dp.Tachogram(limits=_LIMITS)]]
        plot = dp.Buildup(limits=_LIMITS, title=name, readout=("sd1", "sd2"), ellipse=False)
        script = dp.Script(*scripts[name])
        timeline = resting(dp.Growing, 0, script.duration - script.starts[1])
        story.tell(recording, [[strips, plot]], script, timeline, clock=False)
    bare = dp.Poincare(limits=_LIMITS, readout=(), ellipse=False, whole=False)
    plots = [replace(bare, title=name).on(each) for name, each in rhythms.items()]
    gallery = [plots, [dp.CloseUp(rows=40, limits=_LIMITS).on(each) for each in rhythms.values()]]
    closing = dp.Script(
        "Side by side, the shapes say more than any one number. A large SD1 is not always a healthy one."
    )
    alt = "Four Poincaré plots over their strips: a comet, a small stub, a core with three islands, and a wide fan."
    story.tell(healthy, gallery, closing, subtitle="", heights=[1.6, 1], figures={0: alt})
    if not (own := heartbeats(data, 100, seed)).simulated:
        part = opening(own, _BEATS)
        script = dp.Script(
            "Now a real recording, after filtering.",
            f"Its SD1 is {overall(part, 'sd1'):.0f} ms. Which shape is it nearest?",
        )
        panels = [[[[LastBeats(rows=50)], [dp.Tachogram()]], dp.Buildup(readout=("sd1", "sd2"))]]
        story.tell(part, panels, script, resting(dp.Growing, 0, 3), clock=False)
    order = np.random.default_rng(seed).permutation(list(rhythms)).tolist()
    return story.lesson(
        aims=["Recognise four common shapes", "Link each shape to its strip"],
        explanation=(
            "A comet is typical of a healthy sinus rhythm. A small, narrow cloud means low variability. Islands away "
            "from the diagonal come from premature beats and the pauses after them. A broad fan is typical of atrial "
            "fibrillation.\n\nThese four are simulated, and tidier than real recordings. A shape suggests a rhythm; it "
            "does not diagnose one."
        ),
        references=[PISKORSKI],
        data={f"rhythm-{letter}": rhythms[name] for letter, name in zip("abcd", order)},
        questions=[
            dp.Question(
                "Plot each interval against the next for the simulated files rhythm-a.csv to rhythm-d.csv, unfiltered. "
                "Name each rhythm, and give its SD1.",
                " ".join(
                    f"{letter}: {name}, {overall(rhythms[name], 'sd1', filter='none'):.1f} ms."
                    for letter, name in zip("abcd", order)
                ),
            )
        ],
    )
