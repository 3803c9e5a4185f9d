"""Which of two channels moves first, by cross-correlation."""

import math
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from dynplot.analysis.chance import Blocks, chance_from_spectra, peak_places
from dynplot.core.arrays import Floats, Ints

LEVEL = 0.05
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
        False for a peak that chance explains, or one at the edge of the search.
    p : float
        How often unrelated signals as slow and as uneven as these give so high a peak.
    low_s, high_s : float
        A 95 % interval for `delay_s`.
    together : bool
        True if the peak is clear but neither leads: the interval holds 0, or the delay is under one row.
    """

    first: str
    second: str
    delay_s: float
    r: float
    clear: bool
    p: float = math.nan
    low_s: float = math.nan
    high_s: float = math.nan
    together: bool = False

    def __str__(self) -> str:
        if not self.clear:
            return f"{self.first} and {self.second}: no clear lead"
        evidence = f"r = {self.r:.2f}" + ("" if math.isnan(self.p) else f", {spell_p(self.p)}")
        if self.together:
            return f"{self.first} and {self.second} move together ({evidence})"
        leader, follower = leader_and_follower(self)
        low, high = sorted((abs(self.low_s), abs(self.high_s)))
        interval = "" if math.isnan(low) else f"95 % interval {low:.1f} to {high:.1f} s, "
        return f"{leader} leads {follower} by {abs(self.delay_s):.1f} s ({interval}{evidence})"


def leader_and_follower(delay: Delay) -> tuple[str, str]:
    return (delay.first, delay.second) if delay.delay_s > 0 else (delay.second, delay.first)


def spell_p(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def turned_round(delay: Delay) -> Delay:
    return replace(
        delay, first=delay.second, second=delay.first, delay_s=-delay.delay_s, low_s=-delay.high_s, high_s=-delay.low_s
    )


def find_delays(time: Floats, stretch: Ints, channels: dict[str, Floats], max_delay: float) -> list[Delay]:
    """The delay of the largest absolute cross-correlation within ±`max_delay` s, for each pair."""
    length = float(time[-1] - time[0])
    if len(channels) < 2:
        return []
    if length <= 0:
        return [Delay(a, b, math.nan, math.nan, False) for a, b in combinations(channels, 2)]
    row, spacing, grid, reach, size = _grid(time, max_delay)
    even = {name: _resample(time, stretch, values, grid) for name, values in channels.items()}
    spectra = {name: _spectra(values, size) for name, values in even.items()}
    delays = []
    for a, b in combinations(channels, 2):
        # Trends and chance are judged where both have values, so that one that ends early does not hide a lead.
        both = np.flatnonzero(np.isfinite(channels[a]) & np.isfinite(channels[b]))
        if len(both) >= 20 and time[both[-1]] - time[both[0]] < 0.9 * length:
            rows = slice(both[0], both[-1] + 1)
            delays += find_delays(time[rows], stretch[rows], {a: channels[a][rows], b: channels[b][rows]}, max_delay)
            continue
        curve = _correlation(spectra[a], spectra[b], size, reach)
        if not np.isfinite(curve).any():
            delays.append(Delay(a, b, math.nan, math.nan, False))
            continue
        peak = int(np.nanargmax(np.abs(curve)))
        r, shift = float(np.clip(curve[peak], -1, 1)), float(peak_places(np.abs(curve)[None])[0]) - reach
        blocks = Blocks(even[a], even[b], reach)
        shared = int(np.isfinite(even[a] + even[b]).sum())
        p = max(chance_from_spectra(spectra[a][1], spectra[b][1], shared, reach, r), blocks.chance())
        low, high = (spacing * end for end in blocks.interval(shift, r))
        clear = bool(0 < peak < 2 * reach and p <= LEVEL)
        together = clear and (low <= 0 <= high or abs(shift * spacing) < row)
        delays.append(Delay(a, b, shift * spacing, r, clear, p, low, high, together))
    return delays


def correlation_curve(time: Floats, stretch: Ints, pair: dict[str, Floats], max_delay: float) -> tuple[Floats, Floats]:
    """Delays of the second channel, and the correlation at each."""
    _, spacing, grid, reach, size = _grid(time, max_delay)
    first, second = (_spectra(_resample(time, stretch, values, grid), size) for values in pair.values())
    return spacing * np.arange(-reach, reach + 1), _correlation(first, second, size, reach)


def _grid(time: Floats, max_delay: float) -> tuple[float, float, Floats, int, int]:
    """A row's length; the even times and their spacing; how many of them to search; and the transform's size."""
    length, row = float(time[-1] - time[0]), float(np.median(np.diff(time)))
    spacing = max(row / 2, length / _MOST_SAMPLES)
    grid = time[0] + np.arange(int(length / spacing) + 1) * spacing
    reach = int(min(max_delay, length / 4) / spacing)
    return row, spacing, grid, reach, 1 << (len(grid) + reach).bit_length()


def _resample(time: Floats, stretch: Ints, values: Floats, grid: Floats) -> Floats:
    """Values on the grid less their linear trend; NaN in gaps and across more than ten missing rows."""
    rows = np.flatnonzero(np.isfinite(values))
    if len(rows) < 10 or np.ptp(values[rows]) == 0:
        return np.full(len(grid), np.nan)
    even = np.interp(grid, time[rows], values[rows] - values[rows].mean(), left=np.nan, right=np.nan)
    broken = (np.diff(stretch[rows]) > 0) | (np.diff(rows) > 10)
    even[broken[np.clip(np.searchsorted(time[rows], grid, "right") - 1, 0, len(broken) - 1)]] = np.nan
    even /= np.ptp(values[rows])  # so that no unit overflows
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
