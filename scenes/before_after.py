"""Two recordings on one timeline and one scale. Run: python before_after.py [BEFORE [AFTER]]

Given one file, it compares the first half with the second.
"""

import sys

import numpy as np

import dynplot as dp


def compare(before, after):
    limits = np.nanpercentile(np.append(before["IBI"], after["IBI"]), (0.1, 99.9)) + np.array([-40, 40])
    sides = (("before", before, "C0"), ("after", after, "C1"))
    panels = [
        [dp.Poincare("IBI", limits=limits, title=title, color=color).on(each) for title, each, color in sides],
        [dp.Tachogram("IBI", limits=limits, color=color).on(each) for _, each, color in sides],
    ]
    timeline = dp.Sliding(min(len(before), len(after)) // 5, duration=20)
    return dp.Scene(before, panels, heights=[2.6, 1], timeline=timeline, title="Before and after", subtitle="")


def scene(recording, **options):
    middle = recording.first_row + len(recording) // 2
    return compare(recording.excerpt(None, middle), recording.excerpt(middle))


if __name__ == "__main__":
    recordings = [dp.read(path) for path in sys.argv[1:3]] or [dp.simulate("af"), dp.simulate("healthy")]
    film = compare(*recordings) if len(recordings) == 2 else scene(*recordings)
    print(film.save("before_after.mp4", progress=True))
