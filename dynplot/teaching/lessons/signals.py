"""Lesson: who moves first, in the simulated pheochromocytoma case."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

import dynplot as dp
from dynplot.teaching.lessons.kit import PISKORSKI, Story

_NAMES = {"TPR": "vascular resistance", "IBI": "the beat interval", "SBP": "systolic pressure", "SV": "stroke volume"}
_SHOWN, _SIZES, _TURNED, _ORDER = range(4)


class Race(dp.Panel):
    """One surge: four smoothed signals, first by their relative size and then each on its own full swing."""

    def __init__(self, script: dp.Script, behind: dict[str, float]) -> None:
        self._script, self._behind = script, behind

    def setup(self, ax: Axes, recording: dp.Recording) -> None:
        self.stage.place(40, 36, 150, 8)
        self._minutes = (recording.time - recording.time[0]) / 60
        ax.set(xlim=(0, self._minutes[-1]), ylim=(-1.1, 1.1), yticks=[], xlabel="time (min)")
        self._curves = {}
        bell = np.hanning(91)
        for name in _NAMES:
            known = np.isfinite(recording[name])
            smooth = np.convolve(np.where(known, recording[name], 0), bell, "same") / np.convolve(known, bell, "same")
            relative = smooth / (recording.norm(name) or 1) - 1
            own = 2 * (smooth - smooth.min()) / np.ptp(smooth) - 1
            self._curves[name] = relative, own * (-1 if name in ("IBI", "SV") else 1)

    def marks(self, window: dp.Window) -> Iterator[dp.Mark]:
        drawn = self._script.progress(window, _SHOWN, 0, 0.9)
        turned = self._script.progress(window, _TURNED, 0.2, 0.7)
        label = "own full swing" if turned > 0.5 else "change from the mean"
        yield dp.Text(0.01, 0.96, label, size=10, color="muted", alpha=abs(2 * turned - 1), coords="axes")
        for row, (name, (relative, own)) in enumerate(self._curves.items()):
            rows = slice(0, max(2, round(drawn * len(own))), 3)
            yield dp.Line(self._minutes[rows], (relative + (own - relative) * turned)[rows], color=name, width=2)
            y, title = 0.88 - 0.2 * row, name + " (inverted)" * (turned > 0.5 and name in ("IBI", "SV"))
            yield dp.Text(1.03, y, title, size=14, bold=True, color=name, coords="axes")
            yield dp.Text(1.03, y - 0.05, _NAMES[name].removeprefix("the "), size=10, color="muted", coords="axes")
            shown = self._script.progress(window, _ORDER, 0.1 + 0.15 * row, 0.2 + 0.15 * row)
            rising = np.argmax(own[: np.argmax(own)][::-1] < 0)
            yield dp.Points(self._minutes[np.argmax(own) - rising], 0, color=name, size=10, alpha=shown)
            delay = f"+{self._behind[name]:.0f} s" if row else "first"
            yield dp.Text(1.03, y - 0.105, delay, size=12, alpha=shown, coords="axes")


def lesson(data: dp.Recording | None, seed: int, theme: dp.Theme | str) -> dp.Lesson:
    recording, story = dp.simulate("pheochromocytoma", seed=seed), Story("signals", theme)
    behind = {"TPR": 0.0} | {
        pair.second: pair.delay_s for pair in dp.delays(recording, channels=list(_NAMES)) if pair.first == "TPR"
    }
    table = dp.measure(recording, normalize=True)
    spread = dict(zip(table["channel"].tolist(), (100 * table["sd"]).tolist()))
    hour = recording.excerpt("20min", "80min")
    script = dp.Script(
        "A pheochromocytoma is a tumour that releases catecholamines in bursts. Each burst is a crisis.",
        "This simulation follows a published case. Four signals swing together. Which one drives the rest?",
    )
    strips = [[dp.Tachogram(name, labels="x" * (name == "SV"))] for name in recording.shown]
    story.tell(hour, dp.Grid(strips, pad=(0, 26, 0, 0)), script, partial(dp.Sliding, 300), clock=False)
    peak = hour.time[700 + np.nanargmax(hour["TPR"][700:2000])]
    surge = recording.excerpt(f"{peak - 420:.0f}s", f"{peak + 420:.0f}s")
    script = dp.Script(
        "Take one crisis, smooth the signals, and divide each by its mean, so that they share a scale.",
        f"Resistance swings most: its SD is {spread['TPR']:.0f} % of its mean, "
        f"against {spread['IBI']:.0f} % for the beat interval.",
        "To compare their timing, stretch each to full height, and invert the two that fall.",
        f"Resistance is first. Over the whole recording the interval follows by {behind['IBI']:.0f} s, "
        f"pressure by {behind['SBP']:.0f} s, stroke volume by {behind['SV']:.0f} s.",
    )
    alt = (
        "Four smoothed curves rising through one crisis: resistance first, then beat interval, "
        "pressure and stroke volume."
    )
    story.tell(surge, Race(script, behind), script, figures={_ORDER: alt})
    script = dp.Script(
        "The Poincaré plots show both things at once, with no smoothing.",
        "Watch the green cloud: it sets off along the diagonal first, and travels farthest.",
        "In the patient, this pointed to the blood vessels as the origin, with the heart reacting.",
    )
    alt = "Four strips with a sliding window, beside four Poincaré plots on one relative scale."
    story.tell(hour, dp.preset("decomposition", hour).grid, script, partial(dp.Sliding, 300), figures={1: alt})
    part = dp.measure(surge)
    relative = dict(zip(part["channel"].tolist(), (100 * part["sd"] / part["mean"]).tolist()))
    most_first = sorted(relative, key=lambda name: -relative[name])
    return story.lesson(
        aims=["Compare signals in different units by normalising", "Read order and size of change from four plots"],
        explanation=(
            "Dividing each signal by its mean puts milliseconds, millimetres of mercury and millilitres on one scale. "
            "In the case of Piskorski and Guzik, total peripheral resistance changed first and most, followed by the "
            "interbeat interval, systolic pressure and stroke volume.\n\nTheir recording is not public. This one is "
            "simulated with that order built in; the delays in seconds are the simulation's, not the patient's. Coming "
            "first suggests a cause, and does not prove one."
        ),
        references=[PISKORSKI],
        data={"one-crisis": surge},
        questions=[
            dp.Question(
                "For each signal in the simulated one-crisis.csv, give the SD as a percentage of the mean, leaving out "
                "what the range and quotient filters reject. Which varies most, and which least?",
                ", ".join(f"{name} {relative[name]:.1f} %" for name in most_first) + ".",
            )
        ],
    )
