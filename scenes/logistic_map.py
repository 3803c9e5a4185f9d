"""The logistic map on its way to chaos: no physiology at all. Run: python logistic_map.py [FILE]

Any other series can stand in for it.
"""

import sys

import numpy as np

import dynplot as dp


def logistic_map(steps=6000):
    growth, values = np.linspace(2.8, 4, steps), [0.6]
    for rate in growth[1:]:
        values.append(rate * values[-1] * (1 - values[-1]))
    return dp.Recording({"x": values, "growth rate": growth}, name="x ← r·x·(1 − x)", simulated=True)


class Values(dp.Panel):
    """Every value as a dot, which draws the bifurcation diagram."""

    def setup(self, ax, recording):
        self.name = recording.shown[0]
        is_map = "growth rate" in recording
        self.x = recording["growth rate"] if is_map else recording.time
        ax.plot(self.x, recording[self.name], ".", color=self.stage.theme.line, markersize=1.2)
        ax.set(xlabel="growth rate r" if is_map else "time", ylabel=self.name)

    def marks(self, window):
        yield dp.Points(self.x[window.start : window.stop], window[self.name], alpha=1)


def scene(recording, **options):
    timeline = dp.Sliding(min(120, len(recording) // 4), duration=24, hold=1)
    panels = [Values(), dp.Poincare(ellipse=False, readout=["sd1", "sd2"])]
    return dp.Scene(recording, panels, timeline=timeline, title="A series and its return map", theme="dark")


if __name__ == "__main__":
    recording = dp.read(*sys.argv[1:]) if sys.argv[1:] else logistic_map()
    print(scene(recording).save("logistic_map.mp4", progress=True))
