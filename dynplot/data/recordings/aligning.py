"""Lining recordings up. Each gets an offset on its clock, and its data stay as they are."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from dynplot.core.errors import InputError, warn
from dynplot.data.beats.filters import Rejections
from dynplot.data.recordings.contents import Contents, SharedAxis
from dynplot.data.recordings.placing import phases_of
from dynplot.data.signals import DAY, Channel


def usual_alignment(members: Sequence[Contents]) -> str:
    first, *others = members
    if not all(each.has_time for each in members):
        return "progress"
    return "clock" if all(overlap_by_clock(first, other) for other in others) else "start"


def with_offsets(members: Sequence[Contents], align: str) -> list[Contents]:
    """What belongs together gets the same shown time, which counts from the earliest start."""
    members = [each.with_clock(offset=0.0) for each in members]
    if align == "progress":
        return members
    offsets = [_offset(members[0], each, align) for each in members]
    earliest = min(0.0, *(each.span[0] + offset for each, offset in zip(members, offsets)))
    return [each.with_clock(offset=offset - earliest) for each, offset in zip(members, offsets)]


def on_one_axis(members: Sequence[Contents], align: str, reference: Contents | None = None) -> list[Contents]:
    """Ties recordings that have their offsets together, so that their windows and their strips keep in line."""
    labels = dict.fromkeys(phase.label for each in members for phase in phases_of(each))
    axis = SharedAxis(
        align, reference or members[0], None if align == "progress" else _rows_along(members), tuple(labels)
    )
    return [dataclasses.replace(each, axis=axis) for each in members]


def aligned(members: Sequence[Contents], align: str) -> list[Contents]:
    """Gives the members their offsets on one axis. If the first is on such an axis already, the others join it."""
    axis = members[0].axis
    if axis is None or axis.align != align:
        return on_one_axis(with_offsets(members, align), align)

    def joined(other: Contents) -> Contents:
        if axis.rows is not None:
            other = other.with_clock(offset=_offset(axis.reference, other.with_clock(offset=0.0), align))
        return dataclasses.replace(other, axis=axis)

    return [each if each.axis is axis else joined(each) for each in members]


def _rows_along(members: Sequence[Contents]) -> Contents:
    """The first member's rows, and the others' where it has ended or not begun."""
    first, time = members[0], members[0].time
    for other in members[1:]:
        time = np.concatenate([other.time[other.time < time[0]], time, other.time[other.time > time[-1]]])
    start, end = min(each.span[0] for each in members), max(each.span[1] for each in members)
    nowhere = np.zeros(len(time), bool)
    return Contents(
        origin=first.origin,
        clock=first.clock,
        channels={"rows": Channel(np.zeros(len(time)))},
        shown=("rows",),
        file_time=first.clock.stored(time),
        has_time=True,
        gaps=nowhere,
        file_events=first.file_events,
        ibi=None,
        labels=None,
        evidence=None,
        rejections=Rejections({}, nowhere.astype(np.int8), nowhere),
        first_row=first.first_row,
        cut_at=(first.clock.stored(start), first.clock.stored(end)),
    )


def _offset(first: Contents, other: Contents, align: str) -> float:
    """What to add to the other's shown times, for them to match the first's."""
    if not other.has_time:
        raise InputError(f"{_name(other)} has no times: give --rate, or --align progress", options=("rate", "align"))
    if align == "start":
        return _start(first) - _start(other)
    if align != "clock":
        return _moment_of(first, align) - _moment_of(other, align)
    walls = [each.clock.wall for each in (first, other) if each.clock.wall]
    if len(walls) < 2:
        raise InputError(
            f"--align clock needs times of day, and {_name(other if first.clock.wall else first)} has none. "
            "Align by start, progress or an event",
            options=("align",),
        )
    if other is not first and not overlap_by_clock(first, other):
        raise InputError(
            f"by their clocks {_name(first)} and {_name(other)} do not overlap. "
            "Check their --timezone, or give --align start",
            options=("align", "timezone"),
        )
    if any(wall.zone_unknown for wall in walls) and not all(wall.in_utc for wall in walls):
        warn("one recording counts in UTC and another in local time, which is taken as UTC too. Give --timezone")
    return _offset_by_clock(first, other)


def _name(contents: Contents) -> str:
    return contents.origin.name or "a recording"


def _start(contents: Contents) -> float:
    """The file's own start, since the first beat may come late; or that of an excerpt."""
    return contents.span[0] if contents.first_row else contents.clock.shown(0.0)


def _offset_by_clock(first: Contents, other: Contents) -> float:
    own, theirs = first.clock.wall, other.clock.wall
    assert own is not None and theirs is not None
    apart = theirs.zero - own.zero if own.in_utc and theirs.in_utc else theirs.shows(0) - own.shows(0)
    offset = apart + first.clock.shown(0.0) - other.clock.shown(0.0)
    if own.has_date and theirs.has_date:
        return offset
    return float(offset - DAY * round((offset + np.mean(other.span) - np.mean(first.span)) / DAY))


def overlap_by_clock(first: Contents, other: Contents) -> bool:
    if first.clock.wall is None or other.clock.wall is None:
        return False
    start, end = other.time[[0, -1]] + _offset_by_clock(first, other)
    return bool(start < first.time[-1] and end > first.time[0])


def _moment_of(contents: Contents, label: str) -> float:
    for event in contents.events:
        if event.label.strip().casefold() == label.strip().casefold():
            return event.time
    labels = ", ".join(list(dict.fromkeys(repr(event.label) for event in contents.events))[:8])
    raise InputError(
        f"--align takes clock, start, progress or an event's label, and {_name(contents)} has no event {label!r}. "
        + (f"It has {labels}" if labels else "Give it its events in a --settings file"),
        options=("align",),
    )
