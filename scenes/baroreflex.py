"""Each interval against the systolic pressure before it, with the fitted slope. Run: python baroreflex.py [FILE]"""

import sys

import numpy as np

import dynplot as dp


class Baroreflex(dp.Panel):
    def setup(self, ax, recording):
        (left, right), (bottom, top) = (np.nanpercentile(recording[name], (0.1, 99.9)) for name in ("SBP", "IBI"))
        ax.set(xlim=(left - 2, right + 2), ylim=(bottom - 20, top + 20), xlabel="SBP (mmHg)", ylabel="next IBI (ms)")

    def marks(self, window):
        rows = window.pair_rows("IBI")  # rows that have a kept successor, with no gap between
        pressure, interval = window.recording["SBP"][rows], window.recording["IBI"][rows + 1]
        known = np.isfinite(pressure)
        yield dp.Points(pressure, interval, size=4)
        if known.sum() > 10 and np.ptp(pressure[known]) > 0:
            slope, intercept = np.polyfit(pressure[known], interval[known], 1)
            ends = np.percentile(pressure[known], (0, 100))
            yield dp.Line(ends, slope * ends + intercept, color="text", width=1.5)
            yield dp.Text(0.98, 0.95, f"{slope:.1f} ms/mmHg", size=16, align="right", coords="axes")


def scene(recording, **options):
    strips = [[dp.Tachogram("SBP")], [dp.Tachogram("IBI")]]
    return dp.Scene(recording, [[strips, Baroreflex()]], timeline=dp.Sliding(120), title="Interval against pressure")


if __name__ == "__main__":
    recording = dp.read(*sys.argv[1:]) if sys.argv[1:] else dp.simulate("healthy")
    print(scene(recording).save("baroreflex.mp4", progress=True))
