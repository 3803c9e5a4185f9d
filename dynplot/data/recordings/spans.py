"""Rows as stretches of the file's own time, which name the same beats after a beat is added or found anew."""

import math

import numpy as np

from dynplot.core.arrays import Bools, typical
from dynplot.core.options.cleaning import RowRange, on_the_file
from dynplot.core.options.extents import Extent
from dynplot.data.recordings.contents import Contents

Span = tuple[float, float]
# Of the steps to the neighbours. A pulse comes a little after its complex, so more is allowed after a beat.
_BEFORE, _AFTER = 0.55, 0.44


def runs_of(rows: Bools) -> list[list[int]]:
    """The first and last row of each run of True."""
    return (np.flatnonzero(np.diff(np.pad(rows, 1))).reshape(-1, 2) - np.array([0, 1])).tolist()


def is_timed(contents: Contents) -> bool:
    """Whether a time tells each row from its neighbours, to the millisecond that is stored."""
    return contents.has_time and len(contents) > 1 and bool(np.diff(contents.time).min() > 0.01)


def spans_of(contents: Contents, rows: Bools) -> tuple[RowRange, ...]:
    if not is_timed(contents):
        runs = np.array(runs_of(rows), int) + contents.first_row + 1
        return tuple(RowRange(Extent(first, False), Extent(last, False)) for first, last in runs.tolist())
    time, usual = contents.file_time, typical(np.diff(contents.time))
    steps = np.minimum(np.diff(time, prepend=-np.inf, append=np.inf), 2 * usual)
    return _as_ranges([(time[a] - _BEFORE * steps[a], time[b] + _AFTER * steps[b + 1]) for a, b in runs_of(rows)])


def _as_ranges(spans: list[Span]) -> tuple[RowRange, ...]:
    return tuple(RowRange(on_the_file(max(start, 0)), on_the_file(end)) for start, end in spans)


def _as_spans(ranges: tuple[RowRange, ...]) -> list[Span]:
    return [(first.amount if first else 0, last.amount if last else math.inf) for first, last in ranges]


def by_time(contents: Contents, ranges: tuple[RowRange, ...]) -> tuple[RowRange, ...]:
    """The ranges as a settings file holds them. Those that it held already stay, even if they have no row now."""
    settled = tuple(each for each in ranges if each.is_saved and all(each) and each[0] != each[1])
    others = tuple(each for each in ranges if each not in settled)
    rows = contents.rows_in(others)
    return settled + (() if rows is None else spans_of(contents, rows))


def with_rows(contents: Contents, ranges: tuple[RowRange, ...], rows: Bools, *, included: bool) -> tuple[RowRange, ...]:
    """The ranges, with these rows put in or taken out."""
    if not is_timed(contents):
        held = contents.rows_in(ranges)
        return spans_of(contents, np.where(rows, included, False if held is None else held))
    spans = _as_spans(by_time(contents, ranges))
    for start, end in _as_spans(spans_of(contents, rows)):
        pieces = (piece for low, high in spans for piece in ((low, min(high, start)), (max(low, end), high)))
        spans = [(low, high) for low, high in pieces if high - low > 0.1 * min(end - start, 1.0)]
        spans += [(start, end)] * included
    merged: list[Span] = []
    for low, high in sorted(spans):
        joins = merged and low - merged[-1][1] < 0.05 * typical(np.diff(contents.time))
        merged.append((merged.pop()[0], high) if joins and high > merged[-1][1] else (low, high))
    return _as_ranges(merged)
