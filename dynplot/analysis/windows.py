"""Where sliding windows start and stop."""

from typing import NamedTuple

import numpy as np

from dynplot.core.arrays import Floats, Ints
from dynplot.core.errors import InputError
from dynplot.core.options.extents import Extent, spell_duration

MOST_WINDOWS = 20_000_000
# Stamps are sums of decimals; one that should equal a boundary must not fall just short of it.
_SLACK = 1e-7


class Bounds(NamedTuple):
    """Rows ``start:stop`` of each window, and the times that it covers."""

    start: Ints
    stop: Ints
    start_time: Floats
    end_time: Floats

    def take(self, indices: Ints) -> "Bounds":
        return Bounds(self.start[indices], self.stop[indices], self.start_time[indices], self.end_time[indices])


def default_window(rows: int) -> int:
    return 800 if rows >= 1600 else min(rows, max(10, rows // 4))


def row_at(time: Floats, moment: float | Floats) -> Ints:
    """The first row at or after each moment."""
    return np.asarray(np.searchsorted(time, moment - _SLACK))


def by_rows(time: Floats, start: Ints, stop: Ints) -> Bounds:
    return Bounds(start, stop, time[start], time[stop - 1])


def alongside(time: Floats, leading: Floats, bounds: Bounds) -> Bounds:
    """The rows that lie in the same times as `bounds` over the rows at the `leading` times."""
    closed = (bounds.stop > 0) & (leading[bounds.stop - 1] >= bounds.end_time - _SLACK)
    stop = row_at(time, bounds.end_time + 2 * _SLACK * closed)
    return Bounds(row_at(time, bounds.start_time), stop, bounds.start_time, bounds.end_time)


def last_origin(time: Floats, window: Extent) -> float:
    """Where the last window that fits starts: a row, or a time."""
    if window.is_time:
        length = float(time[-1] - time[0])
        if window.amount > length + _SLACK:
            raise InputError(
                f"the window ({window}) is longer than the recording ({spell_duration(length)}): "
                "choose a shorter --window",
                options=("window",),
            )
        return max(float(time[0]), float(time[-1]) - window.amount)
    if window.rows > len(time):
        raise InputError(
            f"the window ({window} rows) is longer than the recording ({len(time)} rows): choose a shorter --window",
            options=("window",),
        )
    return len(time) - window.rows


def origins(time: Floats, window: Extent, step: Extent) -> Floats:
    """Where each window starts, a `step` apart: rows for a window by count, times for one by time."""
    last = last_origin(time, window)
    if step.is_time:
        last_time = last if window.is_time else time[int(last)]
        count = (last_time - time[0] + _SLACK) // step.amount + 1
        if count > MOST_WINDOWS:
            raise InputError(
                f"a step of {step} gives {count:.3g} windows, too many: choose a longer --step", options=("step",)
            )
        moments = time[0] + np.arange(int(count)) * step.amount
        return moments if window.is_time else np.minimum(row_at(time, moments), last).astype(float)
    if window.is_time:
        return time[: np.searchsorted(time, last + _SLACK) : step.rows]
    return np.arange(0, last + 1, step.rows, dtype=float)


def bounds(time: Floats, window: Extent, starts: Floats) -> Bounds:
    if window.is_time:
        ends = starts + window.amount
        return Bounds(row_at(time, starts), row_at(time, ends), starts, ends)
    rows = np.rint(starts).astype(np.intp)
    return by_rows(time, rows, rows + window.rows)
