"""Where in a recording a stop's window and its zoom lie."""

import re
from collections import Counter

import numpy as np

from dynplot.analysis.windows import row_at
from dynplot.core.errors import InputError, note
from dynplot.core.options.cleaning import parse_spans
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
    found = labelled(contents, place)
    if found is None and (isinstance(place, tuple | list) or ".." in str(place)):
        found = _between(contents, place, option)
    if not isinstance(found, tuple):
        if window is None:
            raise InputError(
                f"{option} takes a span such as 4min..7min, a phase, or true or false unquoted, not {place!r}"
            )
        moment = time_of(contents, place, option) if found is None else found
        _need_inside(contents, (moment, moment), place, option)
        found = _around(contents, moment, window)
    _need_inside(contents, found, place, option)
    (first, last), whole = found, whole_of(contents)
    return max(first, whole[0]), min(last, whole[1])


def time_of(contents: Contents, place: object, option: str) -> float:
    """The time of a position, or the middle of what a label names."""
    if (found := labelled(contents, place)) is not None:
        return float(np.mean(found))
    try:
        position = parse_position(place, option)  # type: ignore[arg-type]
    except InputError:
        labels = ", ".join(list(dict.fromkeys(repr(label) for label, _ in _events(contents)))[:8])
        known = f"The labels are {labels}" if labels else "The recording has no phases: --events gives them"
        raise InputError(
            f"{option} takes a span such as 4min..7min, a phase's label, a row or a time, not {place!r}. {known}"
        ) from None
    return _seconds(contents, position, option)


def _events(contents: Contents) -> list[tuple[str, Limits | float]]:
    """The spans and times of the events that touch the recording. Where none lasts, each does until the next."""
    events, (first, last) = contents.events, whole_of(contents)
    ends = [event.end for event in events]
    if all(end is None for end in ends):
        ends = [*(event.time for event in events[1:]), np.inf]
    inside = [
        (event, end)
        for event, end in zip(events, ends)
        if event.time < last and (end or event.time + JUST_AFTER) > first
    ]
    return [(event.label, event.time if end is None else (event.time, end)) for event, end in inside]


def labelled(contents: Contents, text: object) -> Limits | float | None:
    """What a label such as "tilted#2" names; None if it is no label."""

    def named(label: str) -> list[Limits | float]:
        return [place for own, place in _events(contents) if own.strip().casefold() == label.strip().casefold()]

    if not isinstance(text, str):
        return None
    numbered = re.fullmatch(r"(.*)#(\d{1,9})", text)
    label, number = (numbered[1], int(numbered[2])) if numbered and not named(text) else (text, 1)
    if (found := named(label)) and not 1 <= number <= len(found):
        raise InputError(f"there is no {text!r}: {label!r} occurs {len(found)} time{'s' * (len(found) > 1)}")
    return found[number - 1] if found else None


def spelled_place(contents: Contents, time: float, *, is_end: bool = False) -> str:
    """A time as a user would type it or, where there are no times, a row. A span's end lies after its last row."""
    if not contents.has_time:
        return str(contents.first_row + max(1, int(row_at(contents.time, time)) + (not is_end)))
    minutes, seconds = divmod(round(max(time, 0), 3), 60)
    parts = (minutes // 60, "h"), (minutes % 60, "min"), (seconds, "s")
    return "".join(f"{amount:g}{unit}" for amount, unit in parts if amount) or "0s"


def spelled_span(contents: Contents, span: Limits, *, by_label: bool = False) -> str:
    """What `span_of` reads back. With `by_label`, the name of the phase that has this span, if a name finds it."""
    seen = Counter[str]()
    for label, place in _events(contents) if by_label else ():
        seen[key := label.strip().casefold()] += 1
        name = label if seen[key] == 1 else f"{label}#{seen[key]}"
        is_this = isinstance(place, tuple) and np.allclose(np.clip(place, *whole_of(contents)), span, rtol=0)
        if is_this and labelled(contents, name) == place:
            return name
    return f"{spelled_place(contents, span[0])}..{spelled_place(contents, span[1], is_end=True)}"


def _seconds(contents: Contents, position: Extent, option: str, after: float | None = None) -> float:
    contents.need_time(position, option)
    if hint := clock_hint(contents, position, option):
        note(hint)
    if position.is_time:
        return contents.seconds(position, option, after=after)
    row = position.rows - contents.first_row - 1
    return np.inf if row >= len(contents) else -np.inf if row < -1 else float(contents.time[max(row, 0)])


def _between(contents: Contents, place: Place, option: str) -> Limits:
    """Rows count from 1 and include both ends, as the frame's header shows them."""
    ends = [labelled(contents, end) for end in str(place).split("..", 1)]
    if ends[1:] and ends[0] is not None and ends[1] is not None and np.min(ends[0]) < np.max(ends[1]):
        return float(np.min(ends[0])), float(np.max(ends[1]))  # from one phase to another
    spans = parse_spans(tuple(place) if isinstance(place, list) else place, option)
    if len(spans) != 1:
        raise InputError(f"{option} takes one span, such as 4min..7min, not {place!r}")
    (span,) = spans
    if span.first and span.last and span.first.is_time != span.last.is_time and span.first.amount:
        raise InputError(f"in {option} {span}, a bare number would be a row: give both ends a unit, or neither")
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
