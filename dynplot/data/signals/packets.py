"""The times of samples that came in packets, some of them late.

A packet is never early. So the least lateness of a few seconds shows the true time, and a rise of it that lasts
shows samples that were lost.
"""

from itertools import pairwise

import numpy as np

from dynplot.core.arrays import Floats, Ints
from dynplot.data.signals.waves import Timebase

_PACKET_EDGE = 0.25  # samples, by which a stamp departs from the one before
_REACH_S, _SURE_LOSS_S = 5.0, 1.0
_NOISE_TIMES, _LEAST_BLOCKS, _MOST_DRIFT = 8, 4, 0.03


def from_late_stamps(stamps: Floats, nominal: float, *, exact: bool = False) -> tuple[float, Timebase] | None:
    """The rate, which is `nominal` but for a clock's drift; None if the stamps do not bear that out."""
    reach = max(2, int(_REACH_S * nominal))
    if len(stamps) < 2 or not np.isfinite(stamps).all():
        return None
    lateness = stamps - stamps[0] - np.arange(len(stamps)) / nominal
    breaks = _losses(lateness, reach, nominal)
    edges = [0, *breaks.tolist(), len(stamps)]
    drift = 0.0 if exact else _drift([lateness[first:stop] for first, stop in pairwise(edges)], reach)
    if abs(drift * nominal) > _MOST_DRIFT:
        return None
    period = 1 / nominal + drift
    starts = np.array([(stamps[a:b] - np.arange(b - a) * period).min() for a, b in pairwise(edges)])
    # A block that is placed by late packets alone must not run into the next.
    for block in reversed(range(len(breaks))):
        starts[block] = min(starts[block], starts[block + 1] - (edges[block + 1] - edges[block]) * period)
    return 1 / period, Timebase.of_blocks(np.array(edges[:-1]), starts, len(stamps), 1 / period)


def _losses(lateness: Floats, reach: int, rate: float) -> Ints:
    from scipy.ndimage import minimum_filter1d

    ahead = minimum_filter1d(lateness, reach, origin=-(reach // 2), mode="nearest")
    behind = minimum_filter1d(lateness, reach, origin=(reach - 1) // 2, mode="nearest")
    lasting, jumps = ahead[1:] - behind[:-1], np.diff(lateness)
    drift = float(np.median(lasting[:: len(lasting) // 4001 | 1]))
    least = max(0.6 / rate, _NOISE_TIMES * float(np.median(np.abs(lasting[:: len(lasting) // 4001 | 1] - drift))))
    edges = np.flatnonzero(np.abs(jumps) > _PACKET_EDGE / rate)
    if np.count_nonzero(jumps[edges] < 0) > _LEAST_BLOCKS:  # it came in packets, and only whole ones are lost
        least = max(least, float(np.median(np.diff(edges))) / rate / 2)
    least = min(least, _SURE_LOSS_S)
    suspects = np.flatnonzero((jumps > least) & (lasting - drift > least)) + 1
    level, found = lateness.copy(), []
    # The largest jump first, since late packets just before a loss seem to last too.
    for sample in suspects[np.argsort(-jumps[suspects - 1], kind="stable")].tolist():
        lost = level[sample : sample + reach].min() - level[max(0, sample - reach) : sample].min() - drift
        near_an_end = min(sample, len(level) - sample) < reach // 2
        if lost > (_SURE_LOSS_S if near_an_end else least):
            found.append(sample)
            level[sample:] -= lost
    return np.array(sorted(found), int)


def _drift(blocks: list[Floats], reach: int) -> float:
    """Seconds a sample: one slope through the earliest packets of every stretch."""
    products = squares = count = 0.0
    for lateness in blocks:
        parts = lateness[: len(lateness) // reach * reach].reshape(-1, reach)
        if len(parts) > 1:
            samples = parts.argmin(axis=1) + reach * np.arange(len(parts))
            centred = samples - samples.mean()
            products += centred @ lateness[samples]
            squares += centred @ centred
            count += len(parts)
    return products / squares if count >= _LEAST_BLOCKS else 0.0


def nominal_of_packets(stamps: Floats) -> float | None:
    """The rate within packets whose stamps overlap, as a late one's do with the next; None if none do."""
    steps = np.diff(stamps)
    usual = float(np.nanmedian(steps[:: len(steps) // 50_000 | 1])) if np.isfinite(steps).any() else 0.0
    if not usual > 0 or np.count_nonzero(steps < -usual) < _LEAST_BLOCKS:
        return None
    return 1 / float(steps[np.abs(steps - usual) < 0.6 * usual].mean())
