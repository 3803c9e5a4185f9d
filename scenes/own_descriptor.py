"""Descriptors as plain functions, in a read-out and a trend. Run: python own_descriptor.py [FILE]"""

import sys

import numpy as np

import dynplot as dp


def RMSSD(x, y):
    return np.sqrt(np.mean((y - x) ** 2))


def pNN50(x, y):
    return 100 * np.mean(np.abs(y - x) > 50)


def scene(recording, **options):
    curves = [[dp.Tachogram("IBI")], [dp.Trend("IBI", RMSSD)], [dp.Trend("IBI", pNN50)]]
    plot = dp.Poincare("IBI", readout=["sd1", RMSSD, pNN50])
    return dp.Scene(recording, [[curves, plot]], title="RMSSD and pNN50")


if __name__ == "__main__":
    recording = dp.read(*sys.argv[1:]) if sys.argv[1:] else dp.simulate("healthy")
    print(scene(recording).save("own_descriptor.mp4", progress=True))
