"""Ordinary matplotlib artists, updated on each frame: the window's spectrum. Run: python spectrum.py [FILE]"""

import sys

import numpy as np

import dynplot as dp

RATE = 4  # Hz, of the even grid


def power(window):
    known = np.isfinite(window["IBI"])
    if known.sum() < 10:
        return [], []
    time = window.time[known]
    even = np.interp(np.arange(time[0], time[-1], 1 / RATE), time, window["IBI"][known])
    taper = np.hanning(len(even))
    density = 2 * np.abs(np.fft.rfft((even - even.mean()) * taper)) ** 2 / (RATE * np.sum(taper**2))
    return np.fft.rfftfreq(len(even), 1 / RATE)[1:], density[1:]


class Spectrum(dp.Panel):
    def setup(self, ax, recording):
        ax.set(xlim=(0, 0.5), ylim=(1, 1e6), yscale="log", xlabel="frequency (Hz)", ylabel="power (ms²/Hz)")
        for low, high, name in ((0.04, 0.15, "LF"), (0.15, 0.4, "HF")):
            ax.axvspan(low + 0.001, high - 0.001, color=self.stage.theme.faint, alpha=0.5, linewidth=0)
            ax.text((low + high) / 2, 4e5, name, ha="center")
        (self.curve,) = ax.plot([], [])

    def update(self, window):
        self.curve.set_data(*power(window))
        return [self.curve]


def scene(recording, **options):
    panels = [[Spectrum(), dp.Poincare("IBI")], [dp.Tachogram("IBI")]]
    return dp.Scene(
        recording,
        panels,
        heights=[3, 1],
        timeline=dp.Sliding(min(300, len(recording) // 2), duration=20),
        title="Spectrum and plot",
    )


if __name__ == "__main__":
    recording = dp.read(*sys.argv[1:]) if sys.argv[1:] else dp.simulate("healthy")
    print(scene(recording).save("spectrum.mp4", progress=True))
