"""Positions, events and phases on a recording's own time."""

import dataclasses
from collections import Counter
from itertools import pairwise

import numpy as np

from dynplot.analysis.windows import row_at
from dynplot.core.arrays import Bools
from dynplot.core.errors import InputError, note, warn
from dynplot.core.messages import Message, caution, remark
from dynplot.core.options.extents import Extent, as_time_of_day, spell_duration, spell_time_of_day
from dynplot.data.readers.events import Entries, Entry, backwards
from dynplot.data.recordings.contents import Contents
from dynplot.data.signals import Event

_SLACK = 2.0  # seconds: a file starts a beat before its first row
_USUAL_LEAD_IN = 5.0


def clock_hint(contents: Contents, position: Extent | None, option: str) -> str | None:
    """Advice on an elapsed time that looks like a time of day, in a recording that has a clock."""
    meant = position and as_time_of_day(position)
    if not position or not meant or contents.clock.wall is None:
        return None
    return (
        f"{option} {position.spelling} is {spell_duration(position.amount)} from the start; "
        f"for the time of day, write {meant}"
    )


def _placed(contents: Contents, entry: Entry, after: float) -> Event:
    start = entry.start
    if entry.of_a_record:  # an EDF+ note, which counts from its own file's start
        began = start if contents.clock.wall else Extent(0, True, None, "source")
        time = contents.seconds(began, "an event's time", after=0) + start.later
    else:
        time = contents.seconds(start, "an event's time", after=after)
    end = (
        time + entry.length if entry.length else entry.end and contents.seconds(entry.end, "an event's end", after=time)
    )
    return Event(float(time), entry.label, None if end is None else float(end))


def _in_order(contents: Contents, entries: list[Entry]) -> list[Event]:
    """Places the events. In a recording of several days, a time of day is the first after the event above it."""
    events: list[Event] = []
    for entry in entries:
        events.append(_placed(contents, entry, events[-1].time if events and contents.origin.duration > 86400 else 0))
    return events


def _outside(contents: Contents, events: list[Event]) -> list[Event]:
    first, last = contents.clock.offset - _SLACK, contents.clock.shown(contents.origin.end) + _SLACK
    return [event for event in events if event.time > last or (event.end or event.time) < first]


def _by_the_clock(entries: list[Entry]) -> list[Entry] | None:
    """The entries with their times read as times of day, if all can be."""
    meant = []
    for entry in entries:
        start, end = as_time_of_day(entry.start), entry.end and as_time_of_day(entry.end)
        if start is None or (entry.end is not None and end is None):
            return None
        meant.append(entry._replace(start=start, end=end))
    return meant


def _misfits(contents: Contents, events: list[Event]) -> int:
    return len(_outside(contents, events)) + sum(event.end is not None and event.end <= event.time for event in events)


def _pass_midnight(events: list[Event]) -> bool:
    return any(event.time - following.time > 43200 for event, following in pairwise(events))


def with_entries(contents: Contents, entries: Entries) -> Contents:
    """Times such as 23:55:00 are elapsed ones, unless they only fit the recording as times of day."""
    if not entries.items:
        return contents
    events, said = _in_order(contents, entries.items), list(entries.notes)
    by_clock = _by_the_clock(entries.items)
    if contents.clock.wall and by_clock:
        other, example = _in_order(contents, by_clock), entries.items[0].start.spelling
        if _misfits(contents, other) < _misfits(contents, events):
            events = other
            words = f"the events' times, such as {example}, fit only as times of day, and are read so"
            said.append(remark("event-times", words))
        elif entries.from_file and not _misfits(contents, other):
            text = (
                f"the events' times, such as {example}, count from the start, but would fit as times of day too. "
                "To settle that, head their column clock or elapsed"
            )
            said.append(caution("event-times", text))
        else:
            words = f"the events' times count from the start; for times of day, write them as T{example}"
            said.append(remark("event-times", words))
    elif by_clock and _pass_midnight(events) and _outside(contents, events[:1]):
        raise InputError(
            f"the events run from {entries.items[0].start.spelling} past midnight, so they have times of day, and the "
            "recording has none. Write them as times from its start"
        )
    for entry, event in zip(entries.items, events):
        if event.end is not None and event.end <= event.time:
            raise backwards(entry)
    onset = contents.clock.zero + (contents.clock.first_sample or 0)
    late = contents.origin.detected_in and abs(onset) > _USUAL_LEAD_IN and not contents.clock.offset
    if late and entries.from_file and not any(entry.start.clock for entry in entries.items):
        text = (
            f"the events' times count from the first {contents.origin.row_name}, which the file has at "
            f"{onset:.1f} s. If they are the file's own seconds, give --origin file"
        )
        said.append(caution("event-times", text))
    if outside := _outside(contents, events):
        wall = contents.clock.wall
        begins = f" from {spell_time_of_day(contents.clock.time_of_day(contents.time[0]))}" if wall else ""
        more = f" and {len(outside) - 1} more lie" if outside[1:] else " lies"
        text = (
            f"the event {outside[0].label!r}{more} outside the recording, "
            f"which lasts {spell_duration(contents.origin.duration)}{begins}"
        )
        said.append(caution("event-times", text))
    return contents.with_events(events).saying(*said)


@dataclasses.dataclass(frozen=True)
class Part:
    """One phase, or all those of one label."""

    label: str
    name: str
    """The label, numbered if other parts have it too."""
    spans: tuple[tuple[float, float], ...]
    rows: tuple[tuple[int, int], ...]


def phases_of(contents: Contents) -> list[Event]:
    """The events that last, and that touch the recording."""
    first, last = contents.time[0], contents.time[-1]
    return [event for event in contents.events if event.end is not None and event.time <= last and event.end > first]


def parts_of(contents: Contents, by: str) -> list[Part]:
    """The phases, each with its rows from its start up to, but not at, its end. Some of a group may have none."""
    phases, lasting = phases_of(contents), any(event.end is not None for event in contents.events)
    if not lasting and (moments := [event for event in contents.events if event.time <= contents.time[-1]]):
        note("the events have no ends, so each lasts until the next")
        ends = [*(event.time for event in moments[1:]), float(contents.time[-1]) + 1e-3]
        phases = [
            Event(event.time, event.label, end)
            for event, end in zip(moments, ends)
            if end > max(event.time, contents.time[0])
        ]
    if not phases:
        axis, whose = contents.axis, (contents.axis and contents.origin.name) or "this recording"
        lack = f"no phase lies within the rows of {whose}" if lasting else f"there are no phases in {whose}"
        if axis is None or (not axis.phases and contents.origin.as_read is axis.reference.origin.as_read):
            raise InputError(Message("no-phases", f"{lack}. Give --events, a table of start,end,label"))
        warn(f"{lack}, so it has no results by phase")
    grouped: dict[object, list[Event]] = {}
    for index, phase in enumerate(phases):
        grouped.setdefault(phase.label if by == "label" else index, []).append(phase)
    totals, seen, parts = Counter(group[0].label for group in grouped.values()), Counter[str](), []
    for group in grouped.values():
        seen[label := group[0].label] += 1
        spans = tuple((phase.time, phase.end or phase.time) for phase in group)
        rows = tuple((int(row_at(contents.time, start)), int(row_at(contents.time, end))) for start, end in spans)
        parts.append(Part(label, f"{label} {seen[label]}" if totals[label] > 1 else label, spans, rows))
    return parts


def parts_to_show(contents: Contents, by: str | None) -> list[Part]:
    """The parts for a picture, which has room for twelve."""
    parts = parts_of(contents, by or "phase")
    if by is None and len(parts) > 6 and len(pooled := parts_of(contents, "label")) < len(parts):
        note(f"the {len(parts)} phases are pooled by their {len(pooled)} labels (--by phase shows each)")
        parts = pooled
    if len(parts) > 12:
        pooling = "Give fewer labels" if len(parts_of(contents, "label")) > 12 else "Use --by label"
        raise InputError(
            f"a picture has room for 12 phases, not {len(parts)}. {pooling}, or choose some with --start and --end",
            options=("start", "end"),
        )
    return parts


def rows_in(contents: Contents, part: Part) -> Bools:
    inside = np.zeros(len(contents), bool)
    for start, stop in part.rows:
        inside[start:stop] = True
    return inside


def confined_to(contents: Contents, part: Part) -> Contents:
    """The same rows, with those outside the part missing, and a gap wherever one of its phases starts."""
    inside, gaps = rows_in(contents, part), contents.gaps.copy()
    gaps[[start for start, _ in part.rows if start < len(gaps)]] = True
    for name in contents.channels:
        contents.norm(name)
    channels = {
        name: dataclasses.replace(channel, values=np.where(inside, channel.values, np.nan))
        for name, channel in contents.channels.items()
    }
    whole = contents if contents.whole is None else contents.whole
    return dataclasses.replace(contents, channels=channels, gaps=gaps, whole=whole, counted=inside)
