"""A conference film of a tilt test with phases "supine" and "tilted". Run: python talk.py [FILE PHASES.csv]"""

import sys

import numpy as np

import dynplot as dp

SD1 = dp.Math(r"\mathrm{SD1} = \sqrt{\mathrm{Var}(x_{n+1} - x_n) / 2}")
TOUR = dp.Tour(
    dp.Stop(title="A tilt test", say="Every heartbeat, on a table that tilts."),
    dp.Stop("supine", zoom=True, fit=True, keep=True, say="Lying down, SD1 is {sd1}.", note=SD1),
    dp.Stop("tilted", travel=6, focus="plots", note="the cloud narrows", say="Tilted upright, it is {sd1}."),
    dp.Stop("supine#2", by="morph", say="Lying down again, it is {sd1}."),
    dp.Stop(zoom=False, fit=False, say="Over the whole test, SD2 is {sd2}."),
)


def scene(recording, **options):
    return dp.preset("decomposition", recording, channels="IBI", tour=TOUR, theme="dark")


def simulated_test():
    """A healthy heart that is made quicker and steadier from its 400th beat to its 700th."""
    ibi = dp.simulate(beats=1100).raw("IBI")
    tilt = np.interp(np.arange(len(ibi)), (370, 400, 700, 730), (0, 1, 1, 0))
    ibi = ibi + tilt * (660 + 0.35 * (ibi - ibi.mean()) - ibi)
    time = np.cumsum(ibi) / 1000
    phases = [(0, time[360], "supine"), (time[400], time[700], "tilted"), (time[740], time[-1], "supine")]
    return dp.Recording({"IBI": ibi}, events=phases, simulated=True)


if __name__ == "__main__":
    recording = dp.read(sys.argv[1], events=next(iter(sys.argv[2:]), None)) if sys.argv[1:] else simulated_test()
    print(scene(recording).save("talk.mp4", progress=True))
