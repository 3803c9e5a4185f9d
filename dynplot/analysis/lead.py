"""Which of two channels moves first, by cross-correlation."""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from dynplot.signals import Floats, Ints

LEAST_R = 0.3
_MOST_SAMPLES = 1 << 20


@dataclass(frozen=True)
class Delay:
    """How long after one channel another follows.

    Attributes
    ----------
    first, second : str
        The two channels.
    delay_s : float
        Seconds by which `second` follows `first`; negative if it comes earlier.
    r : float
        The correlation at that delay; negative if they move in opposite directions.
    clear : bool
        False for a weak peak, or one at the edge of the search.
    """

    first: str
    second: str
    delay_s: float
    r: float
    clear: bool

    def __str__(self) -> str:
        if not self.clear:
            return f"{self.first} and {self.second}: no clear lead"
        if abs(self.delay_s) < 0.05:
            return f"{self.first} and {self.second} move together (r = {self.r:.2f})"
        leader, follower = (self.first, self.second) if self.delay_s > 0 else (self.second, self.first)
        return f"{leader} leads {follower} by {abs(self.delay_s):.1f} s (r = {self.r:.2f})"


def find_delays(time: Floats, stretch: Ints, channels: dict[str, Floats], max_delay: float) -> list[Delay]:
    """The delay of the largest absolute cross-correlation within ±`max_delay` s, for each pair."""
    length = float(time[-1] - time[0])
    if len(channels) < 2:
        return []
    if length <= 0:
        return [Delay(a, b, math.nan, math.nan, False) for a, b in combinations(channels, 2)]
    spacing = max(float(np.median(np.diff(time))) / 2, length / _MOST_SAMPLES)
    grid = time[0] + np.arange(int(length / spacing) + 1) * spacing
    reach = int(min(max_delay, length / 4) / spacing)
    size = 1 << (len(grid) + reach).bit_length()
    spectra = {name: _spectra(_resample(time, stretch, values, grid), size) for name, values in channels.items()}
    return [
        Delay(a, b, *_peak(_correlation(spectra[a], spectra[b], size, reach), spacing))
        for a, b in combinations(channels, 2)
    ]


def _resample(time: Floats, stretch: Ints, values: Floats, grid: Floats) -> Floats:
    """Values on the grid less their linear trend; NaN in gaps and across more than ten missing rows."""
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) < 10 or np.ptp(values[rows]) == 0:
        return np.full(len(grid), np.nan)
    even = np.interp(grid, time[rows], values[rows] - values[rows].mean(), left=np.nan, right=np.nan)
    broken = (np.diff(stretch[rows]) > 0) | (np.diff(rows) > 10)
    even[broken[np.clip(np.searchsorted(time[rows], grid, "right") - 1, 0, len(broken) - 1)]] = np.nan
    present = np.isfinite(even)
    if present.sum() >= 10:
        moments = grid[present] - grid[present].mean()
        even[present] -= even[present].mean() + moments * (moments @ even[present] / (moments @ moments))
    return even


def _spectra(even: Floats, size: int) -> np.ndarray:
    values = np.nan_to_num(even)
    return np.fft.rfft([np.isfinite(even), values, values**2], size)


def _correlation(a: np.ndarray, b: np.ndarray, size: int, reach: int) -> Floats:
    """Pearson's r over the samples that overlap, at each shift from -reach to reach."""

    def overlap(a_power: int, b_power: int) -> Floats:
        return np.fft.irfft(a[a_power].conj() * b[b_power], size)[np.arange(-reach, reach + 1)]

    count, sum_a, sum_b = np.rint(overlap(0, 0)), overlap(1, 0), overlap(0, 1)
    with np.errstate(all="ignore"):
        spread = np.sqrt((count * overlap(2, 0) - sum_a**2) * (count * overlap(0, 2) - sum_b**2))
        return np.where((count >= 20) & (spread > 0), (count * overlap(1, 1) - sum_a * sum_b) / spread, np.nan)


def _peak(r: Floats, spacing: float) -> tuple[float, float, bool]:
    if not np.isfinite(r).any():
        return math.nan, math.nan, False
    strength = np.abs(r)
    peak = int(np.nanargmax(strength))
    shift, inside = float(peak - len(r) // 2), 0 < peak < len(r) - 1
    if inside:
        before, top, after = strength[peak - 1 : peak + 2]
        if (bend := before - 2 * top + after) < 0:
            shift += float(0.5 * (before - after) / bend)  # the vertex of a parabola through the three
    return shift * spacing, float(np.clip(r[peak], -1, 1)), bool(inside and strength[peak] >= LEAST_R)
