"""A panel of your own: each change of interval against the next. Run: python steps.py [FILE]"""

import sys

import numpy as np

import dynplot as dp


class Steps(dp.Panel):
    def setup(self, ax, recording):
        reach = np.nanpercentile(np.abs(np.diff(recording["IBI"])), 99.5) * 1.2 or 1
        ax.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="this change (ms)", ylabel="next change (ms)")
        ax.axhline(0, color=self.stage.theme.line)
        ax.axvline(0, color=self.stage.theme.line)

    def marks(self, window):
        steps = np.diff(window["IBI"])
        yield dp.Points(steps[:-1], steps[1:])


def scene(recording, **options):
    return dp.Scene(
        recording, [[dp.Poincare("IBI"), Steps()], [dp.Tachogram("IBI")]], heights=[3, 1], title="Second differences"
    )


if __name__ == "__main__":
    recording = dp.read(*sys.argv[1:]) if sys.argv[1:] else dp.simulate("healthy")
    print(scene(recording).save("steps.mp4", progress=True))
