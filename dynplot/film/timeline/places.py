"""Where in a recording a stop's window and its zoom lie."""

import re

import numpy as np

from dynplot.analysis.windows import row_at
from dynplot.core.errors import InputError, note
from dynplot.core.options.cleaning import RowRange, parse_spans
from dynplot.core.options.extents import Extent, parse_position, spell_duration
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.placing import clock_hint
from dynplot.film.timeline.gliding import Limits, kept_within
from dynplot.film.timeline.stops import Place

JUST_AFTER = 1e-6  # seconds. A span holds the rows up to its end, but not one at it


def whole_of(contents: Contents) -> Limits:
    time = contents.axis_rows.time
    return float(time[0]), float(time[-1]) + JUST_AFTER


def span_of(contents: Contents, place: Place, window: Extent | None, option: str) -> Limits:
    """The times that a place stands for. A position is the middle of a `window`, and without one is refused."""
    found = _labelled(contents, place) if isinstance(place, str) else None
    if found is None and (isinstance(place, tuple | list) or ".." in str(place)):
        spans = parse_spans(tuple(place) if isinstance(place, list) else place, option)
        if len(spans) != 1:
            raise InputError(f"{option} takes one span, such as 4min..7min, not {place!r}")
        found = _between(contents, spans[0], option)
    if not isinstance(found, tuple):
        moment = time_of(contents, place, option) if found is None else found
        if window is None:
            raise InputError(f"{option} takes a span such as 4min..7min, a phase's label, true or false, not {place!r}")
        _need_inside(contents, (moment, moment), place, option)
        found = _around(contents, moment, window)
    _need_inside(contents, found, place, option)
    (first, last), whole = found, whole_of(contents)
    return max(first, whole[0]), min(last, whole[1])


def time_of(contents: Contents, place: object, option: str) -> float:
    """The time of a position, or the middle of what a label names."""
    if isinstance(place, str) and (found := _labelled(contents, place)) is not None:
        return float(np.mean(found))
    try:
        position = parse_position(place, option)  # type: ignore[arg-type]
    except InputError:
        labels = ", ".join(list(dict.fromkeys(repr(event.label) for event in contents.events))[:8])
        known = f"The labels are {labels}" if labels else "The recording has no phases: --events gives them"
        raise InputError(
            f"{option} takes a span such as 4min..7min, a phase's label, a row or a time, not {place!r}. {known}"
        ) from None
    return _seconds(contents, position, option)


def _labelled(contents: Contents, text: str) -> Limits | float | None:
    """A phase's span, or a moment's time. Where no event lasts, each does until the next, as in tables."""

    def named(label: str) -> list[int]:
        return [n for n, event in enumerate(events) if event.label.strip().casefold() == label.strip().casefold()]

    events, numbered = contents.events, re.fullmatch(r"(.*)#(\d{1,9})", text)
    label, number = (numbered[1], int(numbered[2])) if numbered and not named(text) else (text, 1)
    if not (found := named(label)):
        return None
    if not 1 <= number <= len(found):
        raise InputError(f"there is no {text!r}: {label!r} occurs {len(found)} time{'s' * (len(found) > 1)}")
    event = events[found[number - 1]]
    if any(each.end is not None for each in events):
        return event.time if event.end is None else (event.time, event.end)
    return event.time, min((each.time for each in events if each.time > event.time), default=np.inf)


def _seconds(contents: Contents, position: Extent, option: str, after: float | None = None) -> float:
    contents.need_time(position, option)
    if hint := clock_hint(contents, position, option):
        note(hint)
    if position.is_time:
        return contents.seconds(position, option, after=after)
    row = position.rows - contents.first_row - 1
    return np.inf if row >= len(contents) else -np.inf if row < -1 else float(contents.time[max(row, 0)])


def _between(contents: Contents, span: RowRange, option: str) -> Limits:
    """Rows count from 1 and include both ends, as the frame's header shows them."""
    first = -np.inf if span.first is None else _seconds(contents, span.first, option)
    if span.last is None:
        return first, np.inf
    last = _seconds(contents, span.last, option, first if np.isfinite(first) else None)
    last += JUST_AFTER * (not span.last.is_time)
    if last <= first and np.isfinite(last):
        raise InputError(f"{option} {span} ends no later than it starts")
    return first, last


def _around(contents: Contents, moment: float, window: Extent) -> Limits:
    if window.is_time:
        first, last = kept_within(moment + np.array([-0.5, 0.5]) * window.amount, whole_of(contents)).tolist()
        return first, last
    rows = min(window.rows, len(contents))
    start = int(np.clip(row_at(contents.time, moment) - rows // 2, 0, len(contents) - rows))
    return float(contents.time[start]), float(contents.time[start + rows - 1]) + JUST_AFTER


def _need_inside(contents: Contents, span: Limits, place: Place, option: str) -> None:
    first, last = whole_of(contents)
    if span[1] < first or span[0] >= last:
        ends = f"runs from {spell_duration(first)} to {spell_duration(last)}, and " * contents.has_time
        rows = f"{contents.origin.row_name}s {contents.first_row + 1} to {contents.first_row + len(contents)}"
        raise InputError(f"{option} {place!r} lies outside the recording, which {ends}has {rows}")
