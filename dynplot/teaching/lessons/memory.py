"""Lesson: lags, and three kinds of noise."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

import dynplot as dp
from dynplot.teaching.lessons.kit import SATTI, Story, heartbeats, opening, overall, resting, span_of, steady_run

_NOISES = {"white": "#8d97a6", "pink": "#e07aa5", "brown": "#a5723f"}
_LAST = 10


class Reach(dp.Panel):
    """A few beats, with arcs from two of them to their partners at the current lag."""

    def __init__(self, values: np.ndarray) -> None:
        self._values = values

    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        low, self._high = span_of(self._values)
        self._rise = 0.45 * (self._high - low)
        ax.set(xlim=(0, len(self._values) + 1), ylim=(low, self._high + self._rise))
        ax.set(xlabel="beat", ylabel="interval (ms)")
        beats = np.arange(1, len(self._values) + 1)
        self.stage.draw(dp.Line(beats, self._values, alpha=0.4), dp.Points(beats, self._values, size=5, alpha=1.0))

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        lag, share = self.stage.windows.lags[window.index], np.linspace(0, 1, 40)
        ends = np.interp([2, 2 + lag], np.arange(len(self._values)), self._values)
        level = ends[0] + (ends[1] - ends[0]) * share
        arc = level + (self._high + 0.6 * self._rise - level) * np.sin(np.pi * share) ** 0.6
        yield dp.Line(3 + lag * share, np.nan_to_num(arc, nan=ends[1]), color="accent", width=1.4)
        yield dp.Points((3, 3 + lag), ends, color="accent", size=9, alpha=1.0)
        x, y = 3 + lag / 2, self._high + 0.72 * self._rise
        yield dp.Text(x, y, f"lag {window.lag}", size=13, bold=True, align="center", color="accent")


def lesson(data: dp.Recording | None, seed: int, theme: dp.Theme | str) -> dp.Lesson:
    recording = opening(heartbeats(data, 200, seed), 3000)
    if (run := steady_run(recording, _LAST + 6)) is None or not np.isfinite(overall(recording, "r", lag=_LAST)):
        recording = heartbeats(None, 0, seed)
        run = recording.excerpt(0, _LAST + 6)
    story, sweep = Story("memory", theme), partial(dp.LagSweep, range(1, _LAST + 1))
    r = dp.measure(recording, lag=f"1-{_LAST}")["r"]
    script = dp.Script(
        f"The usual plot pairs each beat with the very next: lag 1. Here their correlation r is {r[0]:.2f}.",
        "Reach further, to the beat two, five or ten places on. The less a beat says about that one, "
        "the rounder the cloud.",
        f"At lag {_LAST}, r is {r[-1]:.2f}. How slowly r falls is the signal's memory.",
    )
    panels = [[[[Reach(run["IBI"])], [dp.LagCurve("IBI", "r")]], dp.Poincare(readout=("r",), whole=False)]]
    alt = (
        "An arc joins a beat to one many places later, beside the lagged Poincaré plot and the curve of r against lag."
    )
    timeline = resting(sweep, script.starts[1] + 1.5, script.duration - script.starts[2] + 1.5)
    story.tell(recording, panels, script, timeline, figures={1: alt})
    noises = {kind: dp.simulate(kind, beats=1000, seed=seed) for kind in _NOISES}
    far = {kind: overall(noise, "r", lag=_LAST) for kind, noise in noises.items()}
    script = dp.Script(
        "Three noises mark out the scale. White noise has no memory: its cloud is round at every lag.",
        "Brown noise adds each random step to the last, so it stays near where it was. Its cloud stays thin.",
        f"Pink noise lies between. At lag {_LAST}, r is {far['white']:z.2f} for white, "
        f"{far['pink']:.2f} for pink and {far['brown']:.2f} for brown.",
    )
    colors = _NOISES.items()
    plots = [dp.Poincare(title=kind, color=ink, readout=("r",), whole=False).on(noises[kind]) for kind, ink in colors]
    strips = [dp.Tachogram(color=ink).on(noises[kind]) for kind, ink in colors]
    alt = "Lagged plots over their strips: round for white noise, oval for pink, and a thin line for brown."
    timeline = resting(sweep, 3, script.duration - script.starts[2] + 3)
    story.tell(noises["white"], [plots, strips], script, timeline, subtitle="", heights=[2.4, 1], figures={2: alt})
    script = dp.Script(
        "Set the heartbeats beside the noises, to see where they lie on that scale.",
        "But a memory can be handed on from beat to beat. The partial autocorrelation keeps only what each lag adds.",
    )
    curves = [[dp.LagCurve("IBI", "r", noise=True), dp.LagCurve("IBI", "pacf", noise=True)]]
    story.tell(recording, curves, script, sweep, subtitle=f"{recording.name} · the noises are simulated")
    order = np.random.default_rng(seed).permutation(list(noises)).tolist()
    return story.lesson(
        aims=["Read a Poincaré plot at any lag", "Place a signal between white and brown noise"],
        explanation=(
            "The extended Poincaré plot pairs each value with the one k steps later. Pearson's r of that cloud is the "
            "autocorrelation at lag k. As r falls, SD1 grows and SD2 shrinks, until the cloud is round.\n\nIf each "
            "value depends only on the last, with correlation ρ, then r at lag k is ρ to the power k, and the partial "
            "autocorrelation is 0 beyond lag 1."
        ),
        references=[SATTI],
        data={f"noise-{letter}": noises[kind] for letter, kind in zip("abc", order)},
        questions=[
            dp.Question(
                "Find r at lags 1 and 10 for the simulated noise-a.csv, noise-b.csv and noise-c.csv. "
                "Which is white, pink and brown?",
                " ".join(
                    f"{letter}: {overall(noises[kind], 'r'):z.2f} and "
                    f"{overall(noises[kind], 'r', lag=10):z.2f}, {kind}."
                    for letter, kind in zip("abc", order)
                ),
            )
        ],
    )
