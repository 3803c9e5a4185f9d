"""A waveform's rate, times and gaps, from stamps that may repeat or jitter."""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dynplot.core.arrays import Floats, Ints, typical
from dynplot.data.signals.waves import Timebase

_NEARBY = 5  # packets


def from_stamps(stamps: Floats) -> tuple[float, Timebase] | None:
    """The rate and the times that stamps in seconds show, though they repeat or jitter; None if they do not rise."""
    known = np.flatnonzero(np.isfinite(stamps))
    stamps = stamps[known] if len(known) < len(stamps) else stamps
    steps = np.diff(stamps)
    if len(steps) < 10 or not stamps[-1] > stamps[0]:
        return None
    sample = steps[:: len(steps) // 50_000 | 1]
    step = float(np.mean(sample[np.abs(sample) <= np.percentile(np.abs(sample), 99.9)]))
    in_packets = np.mean(sample < 0.3 * step) > 0.2 or not step > 0
    moves = steps[steps > 0.5 * step]
    usual = float(np.percentile(sample, 97))
    limit = max(1.8 * float(np.percentile(moves, 90)), 0.1) if in_packets else max(3 * usual, 0.1)
    if not in_packets and np.percentile(np.abs(sample - typical(steps)), 99) < 0.3 * step:
        limit = 1.7 * typical(steps)  # exact stamps show even one lost sample
    breaks = np.flatnonzero(steps > limit) + 1
    if in_packets:  # a packet that is merely late is made up for by the next ones
        ahead = np.minimum(breaks + 4 * len(steps) // len(moves), len(stamps) - 1)
        breaks = breaks[stamps[ahead] - stamps[breaks - 1] - (ahead - breaks + 1) * step > limit / 2]
        packets = np.flatnonzero(steps > 0.5 * step) + 1
        breaks = np.union1d(breaks, packets[_after_lost_packets(known[packets], stamps[packets])])
    if (steps < -max(limit, 1.0)).any():
        return None
    edges = np.concatenate([[0], breaks, [len(stamps)]])
    samples_apart, spans = known[edges[1:] - 1] - known[edges[:-1]], stamps[edges[1:] - 1] - stamps[edges[:-1]]
    # A block's first and last packets may be cut short, and its last samples share an earlier one's stamp.
    if in_packets and (whole := ~np.isin(packets[:-1], breaks) & ~np.isin(packets[1:], breaks)).sum() >= 3:
        samples_apart, spans = np.diff(known[packets])[whole], np.diff(stamps[packets])[whole]
    if not spans.sum() > 0:
        return None
    rate = float(samples_apart.sum() / spans.sum())
    size = max(4, int(rate * (40 if in_packets else 2)))
    anchors = [_anchors(known[a:b], stamps[a:b], size, rate) for a, b in pairwise(edges)]
    samples, times = np.concatenate(anchors, axis=1)
    return rate, Timebase(samples, np.maximum.accumulate(times), known[breaks])


def _after_lost_packets(samples: Ints, stamps: Floats) -> Ints:
    """The packets, given by their first samples, from which on the stamps stay about a packet later than they were."""
    if len(samples) < 4 * _NEARBY:
        return np.zeros(0, int)
    sizes, steps = np.diff(samples), np.diff(stamps)
    period = typical((stamps[_NEARBY:] - stamps[:-_NEARBY]) / (samples[_NEARBY:] - samples[:-_NEARBY]))
    excess, half = steps - sizes * period, typical(sizes * period) / 2
    lateness = np.pad(np.insert(np.cumsum(excess), 0, 0), _NEARBY - 1, "edge")
    # A packet is never early, so the earliest of a few shows the true time.
    earliest = sliding_window_view(lateness, _NEARBY).min(axis=1)
    lasting = earliest[_NEARBY:] - earliest[:-_NEARBY]
    largest = sliding_window_view(np.pad(excess, 1), 3).max(axis=1)
    return (
        np.flatnonzero((lasting > max(half, 8 * typical(np.abs(lasting)))) & (excess > half) & (excess == largest)) + 1
    )


def _anchors(samples: Ints, stamps: Floats, size: int, rate: float) -> Floats:
    """The means of runs of samples, which average the jitter away, and the block's two ends."""
    count = max(1, len(samples) // size)
    starts = np.arange(count) * len(samples) // count
    lengths = np.diff(starts, append=len(samples))
    middles, times = (np.add.reduceat(values - values[0], starts) / lengths + values[0] for values in (samples, stamps))
    if count > 1:
        rate = (middles[-1] - middles[0]) / max(times[-1] - times[0], 1e-9)
    first, last = times[0] - (middles[0] - samples[0]) / rate, times[-1] + (samples[-1] - middles[-1]) / rate
    return np.array([[samples[0], *middles, samples[-1]], [first, *times, last]])


def at_rate(timebase: Timebase, rate: float) -> Timebase:
    """The same gaps, with the samples between them evenly at a known rate, from 0."""
    breaks, length = timebase.breaks, int(timebase.samples[-1]) + 1
    after, before = (np.interp(breaks - step, timebase.samples, timebase.times) for step in (0, 1))
    lost = np.insert(np.cumsum(np.maximum(after - before - 1 / rate, 0)), 0, 0)
    firsts = np.insert(breaks, 0, 0)
    return Timebase.of_blocks(firsts, firsts / rate + lost, length, rate)
