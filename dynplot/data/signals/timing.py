"""Each row's time, and the gaps, from intervals and from stamps."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dynplot.core.arrays import Bools, Floats, typical
from dynplot.data.signals import Channel
from dynplot.data.signals.stages import Beats

RUNNING_SUM = "running sum of the intervals"


class Timing(NamedTuple):
    time: Floats
    gaps: Bools
    accurate: bool = True
    steps_back: int | None = None
    """The first row whose stamp lies well before the previous one."""


def to_milliseconds(seconds: Floats) -> Floats:
    """Rounded to a nanosecond, so that equal intervals stay equal after the conversion."""
    return np.round(seconds * 1000, 6)


def _elapsed(intervals: Floats) -> Floats:
    usable = intervals > 0
    return intervals if usable.all() else np.where(usable, intervals, np.nan_to_num(max(typical(intervals), 0)))


def running_time(intervals: Floats) -> Floats:
    """The time of each interval's end. A missing interval counts as a typical one."""
    return np.cumsum(_elapsed(intervals))


def from_intervals(format: str, ibi: Floats, start: float = 0.0) -> Beats:
    """Heartbeat intervals in ms that come with no stamps."""
    time = start + running_time(ibi) / 1000
    return Beats(format=format, channels={"IBI": Channel(ibi, "ms")}, time=time, time_base=RUNNING_SUM, row_name="beat")


def against_intervals(stamps: Floats, intervals: Floats) -> Timing:
    """Use the stamps where they are beat-accurate; else sum the intervals, and add the time that was lost."""
    lengths = _elapsed(intervals)
    if len(stamps) < 2:
        return Timing(np.nan_to_num(stamps), np.zeros(len(stamps), bool))
    stamps, median = _fill_stamps(stamps, lengths), typical(lengths)
    steps = np.diff(stamps)
    # A stamp marks either the end of its row's interval or its start.
    spanned = min(lengths[1:], lengths[:-1], key=lambda part: _misfit(steps - part, median))
    excess = steps - spanned
    joined = np.abs(excess) <= median / 2
    close = np.abs(excess) <= max(0.021, 0.02 * median)
    accurate = close.sum() >= 0.8 * joined.sum() and (excess < -median / 2).mean() < 0.02
    accurate = bool(accurate and (steps[joined] > 0).all() and not _whole_seconds(stamps, lengths))
    if accurate:
        jumps, backward = excess > median / 2, steps < 0
        steps = np.where(backward, spanned, steps)
        time = stamps[0] + np.insert(np.cumsum(steps), 0, 0) if backward.any() else stamps
    else:
        resolution = next((step for step in (60, 1) if not (stamps[:500] % step).any()), 0)
        jumps, backward = _jumps_beyond_jitter(steps, excess, median, 60 * (resolution == 60))
        lateness = np.insert(np.cumsum(np.where(jumps | backward, 0, steps - lengths[1:])), 0, 0)
        lost = np.where(jumps, excess, 0) + lost_time(lateness, max(0.75 * median, 1.1 * resolution), median)[1:]
        jumps = lost > 0
        time = stamps[0] + np.insert(np.cumsum(lengths[1:] + lost), 0, 0)
    first_back = int(np.argmax(backward)) + 1 if backward.any() else None
    return Timing(time, np.insert(jumps | backward, 0, False), accurate, first_back)


def lost_time(lateness: Floats, least: float, interval: float, sure: float = np.inf) -> Floats:
    """The seconds missing before each row, from how far its stamp is ahead of the sum of the intervals.

    A late packet is made up for by the next ones. Lateness that lasts to the end is lost beats: each time that it
    has grown by `least`, there is a gap. The last few rows have too little after them to tell, unless it
    is over `sure` seconds.
    """
    lasting = np.minimum.accumulate(lateness[::-1])[::-1]
    last_told = lasting[max(0, len(lasting) - 8)]
    lasting[(lasting > last_told) & (lasting < last_told + sure)] = last_told
    lost, accounted = np.zeros(len(lateness)), lasting[0]
    while (row := int(np.searchsorted(lasting, accounted + least, "right"))) < len(lasting):
        lost[row] = max(lasting[row] - accounted, min(interval, 1.4 * least))  # whole beats are lost
        accounted += lost[row]
    return lost


def _misfit(excess: Floats, median: float) -> float:
    return float(np.minimum(np.abs(excess), median / 4).mean())


def _whole_seconds(stamps: Floats, lengths: Floats) -> bool:
    return bool((stamps[:500] % 1 == 0).all() and (lengths[:500] % 1 != 0).any())


def _fill_stamps(stamps: Floats, lengths: Floats) -> Floats:
    known = np.isfinite(stamps)
    if known.all():
        return stamps
    total = np.cumsum(lengths)
    latest = np.maximum.accumulate(np.where(known, np.arange(len(stamps)), np.argmax(known)))
    return np.where(known, stamps, stamps[latest] + total - total[latest])


def _jumps_beyond_jitter(steps: Floats, excess: Floats, median: float, resolution: float) -> tuple[Bools, Bools]:
    """A late packet makes a jump that the next stamps take back; lost beats make one that lasts."""
    # Beats that arrive in batches share a stamp, so the jitter shows in the steps that move.
    moving = steps > 0.1 * median
    batched = moving.sum() >= 3 and moving.mean() < 0.5
    jitter = typical(np.abs(excess[moving] if batched else excess))
    limit = max(2.5, 3 * median, 4 * jitter, 2 * resolution)
    lateness = np.insert(np.cumsum(excess), 0, 0)
    least = sliding_window_view(np.pad(lateness, (0, 19), "edge"), 20).min(axis=1)
    lasting = least[1:] - lateness[:-1]
    return (excess > limit) & (lasting > limit / 2), steps < -limit


def is_even(steps: Floats) -> bool:
    """Whether rows come by the clock, as samples do, and not with the beats."""
    usual = typical(steps)
    return bool(len(steps) >= 5 and usual > 0 and np.mean(np.abs(steps - usual) <= 0.0015 * usual + 1e-6) >= 0.9)


def sample_gaps(time: Floats) -> Bools:
    steps = np.diff(time)
    usual = typical(steps[steps > 0]) if (steps > 0).any() else np.inf
    steady = len(steps) and np.mean(np.abs(steps - usual) < 0.25 * usual) >= 0.8
    return np.insert(steps > (1.5 if steady else 5) * usual, 0, False)
