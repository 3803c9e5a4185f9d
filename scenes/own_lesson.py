"""A lesson of your own. Run: python own_lesson.py [FILE]

Or add it to the built-in ones: dynplot teach 1 2 own_lesson.py -o course
"""

import sys

import numpy as np

import dynplot as dp


class Shift(dp.Panel):
    def __init__(self, script, by):
        self.script, self.by = script, by

    def setup(self, ax, recording):
        low, high = np.nanmin(recording["IBI"]) - 30, np.nanmax(recording["IBI"]) + self.by + 30
        ax.set(xlim=(low, high), ylim=(low, high), aspect="equal", xlabel="this beat (ms)", ylabel="next beat (ms)")

    def marks(self, window):
        x, y = (side + self.by * self.script.progress(window, 1) for side in window.pairs("IBI"))
        yield dp.Points(x, y, size=4)
        yield dp.Ellipse(x.mean(), y.mean(), window.value("IBI", "sd2"), window.value("IBI", "sd1"), color="text")


def lesson(data=None, seed=0, theme="light"):
    recording = (dp.simulate("healthy", seed=seed) if data is None else data).select("IBI").excerpt(None, 400)
    sd1, by = dp.measure(recording)["sd1"][0], 200
    script = dp.Script(
        f"SD1 of this cloud is {sd1:.1f} ms.",
        f"Add {by} ms to every interval. The cloud moves along the diagonal, and keeps its shape.",
        f"So SD1 is still {sd1:.1f} ms: it measures change, not level.",
    )
    film = dp.Scene(
        recording,
        Shift(script, by),
        timeline=dp.Fixed(script.duration),
        captions=script,
        title="Level and change",
        theme=theme,
    )
    return dp.Lesson(
        "Level and change",
        film,
        aims=["See that SD1 ignores the mean"],
        explanation="Adding a constant changes no difference between successive intervals.",
        figures={script.starts[2]: "The cloud and its ellipse, moved up the diagonal."},
        questions=[
            dp.Question("Double every interval in level.csv. What is SD1 then?", f"{2 * sd1:.1f} ms: twice as much.")
        ],
        data={"level": recording},
    )


if __name__ == "__main__":
    print(dp.teach("own_lesson", [lesson(dp.read(*sys.argv[1:]) if sys.argv[1:] else None)], progress=True))
