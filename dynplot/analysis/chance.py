"""Whether a peak of cross-correlation is more than chance, and how well its place is known.

Two tests are needed. Slow signals correlate by chance, which their spectra tell. And one large event in each
signal lines up at some delay whatever the spectra, which only shows in that the rest of the recording disagrees.
"""

import math
from itertools import pairwise

import numpy as np

from dynplot.core.arrays import Floats

_BLOCKS = 16
_DRAWS = 2000


def chance_from_spectra(a: np.ndarray, b: np.ndarray, samples: int, reach: int, r: float) -> float:
    """The chance of a peak of |r| within ±`reach` samples between unrelated, stationary signals of these spectra.

    Bartlett's formula gives the number of independent values, and Rice's how often the curve rises that high.
    """
    power_a, power_b = ((np.abs(each) / np.abs(each).max()) ** 2 for each in (a, b))
    joint = power_a * power_b
    independent = samples * power_a.sum() * power_b.sum() / (len(joint) * joint.sum())
    if not independent > 3:
        return 1.0
    z = math.atanh(min(abs(r), 1 - 1e-12)) * math.sqrt(independent - 3)
    frequency = math.sqrt(joint @ np.linspace(0, 0.5, len(joint)) ** 2 / joint.sum())
    return min(1.0, math.erfc(z / math.sqrt(2)) + 4 * reach * frequency * math.exp(-z * z / 2))


def peak_places(curves: Floats) -> Floats:
    """Where each row is highest: the vertex of a parabola through its top three."""
    curves = np.nan_to_num(curves, nan=-1, posinf=-1, neginf=-1)
    peaks = curves.argmax(axis=1)
    if curves.shape[1] < 3:
        return peaks.astype(float)
    inner = np.clip(peaks, 1, curves.shape[1] - 2)
    before, top, after = (curves[np.arange(len(curves)), inner + offset] for offset in (-1, 0, 1))
    bend = before - 2 * top + after
    return peaks + np.divide(before - after, 2 * bend, out=np.zeros(len(bend)), where=(bend < 0) & (inner == peaks))


class Blocks:
    """What each stretch of the recording adds to the cross-correlation, at every shift."""

    def __init__(self, a: Floats, b: Floats, reach: int) -> None:
        self._reach = reach
        edges = np.quantile(np.flatnonzero(np.isfinite(a)), np.linspace(0, 1, _BLOCKS + 1)).astype(int)
        edges[-1] += 1
        a, b = np.stack([np.isfinite(a), np.nan_to_num(a)]), np.stack([np.isfinite(b), np.nan_to_num(b)])
        b = np.pad(b, ((0, 0), (reach, reach)))
        sums = []
        for start, stop in pairwise(edges):
            (here, x), (there, y) = a[:, start:stop], b[:, start : stop + 2 * reach]
            size = 1 << len(y).bit_length()
            spectra = np.fft.rfft([x, x * x, here], size).conj() * np.fft.rfft([y, there, y * y], size)
            sums.append(np.fft.irfft(spectra, size)[:, : 2 * reach + 1])
        self._products, self._squares_a, self._squares_b = np.stack(sums, axis=1)
        self._draws = min(_DRAWS, max(200, 4_000_000 // (2 * reach + 1)))

    def chance(self) -> float:
        """How often as high a peak arises when each stretch's sign is drawn by lot."""
        signs = np.random.default_rng(0).choice((-1.0, 1.0), (self._draws, _BLOCKS))
        highest = np.abs(signs @ self._products).max(axis=1)
        observed = np.abs(self._products.sum(axis=0)).max()
        return float(1 + np.count_nonzero(highest >= observed * (1 - 1e-9))) / (1 + self._draws)

    def interval(self, shift: float, r: float) -> tuple[float, float]:
        """The middle 95 % of the peak's places when the stretches are drawn again, with replacement."""
        counts = np.random.default_rng(0).multinomial(_BLOCKS, np.full(_BLOCKS, 1 / _BLOCKS), self._draws // 4)
        with np.errstate(all="ignore"):
            curves = (counts @ self._products) / np.sqrt((counts @ self._squares_a) * (counts @ self._squares_b))
        low, high = np.percentile(peak_places(math.copysign(1, r) * curves), (2.5, 97.5)) - self._reach
        return min(float(low), shift), max(float(high), shift)
