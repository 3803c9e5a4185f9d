"""Several recordings on one time axis."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError, warn
from dynplot.data.beats.filters import Verdict
from dynplot.data.recordings.contents import Contents, Shared, frozen
from dynplot.data.signals import DAY, shifted


def aligned(all_: Sequence[Contents], align: str | None) -> tuple[list[Contents], str]:
    """Moved so that what belongs together has the same time, which counts from the earliest start; and how."""
    first, *others = all_
    if align is None:
        align = "clock" if all(overlap_by_clock(first, other) for other in others) else "start"
        align = align if all(each.has_time for each in all_) else "progress"
    if align == "progress":
        return [dataclasses.replace(each, shared=None) for each in all_], align
    if untimed := [each.origin.name or "a recording" for each in all_ if not each.has_time]:
        raise InputError(f"{untimed[0]} has no times: give --rate, or --align progress", options=("rate", "align"))
    shifts = [0.0, *(_shift(first, other, align) for other in others)]
    earliest = min(0.0, *(each.span[0] + shift for each, shift in zip(all_, shifts)))
    return [moved(each, shift - earliest) for each, shift in zip(all_, shifts)], align


def on_one_axis(all_: Sequence[Contents], align: str) -> list[Contents]:
    """Recordings that are `aligned`, so that their windows keep together and their strips line up."""
    words = f"aligned by {align}" if align in ("clock", "start", "progress") else f"aligned at “{align}”"
    time = all_[0].time
    for other in all_[1:]:
        time = np.concatenate([other.time[other.time < time[0]], time, other.time[other.time > time[-1]]])
    span = (min(each.span[0] for each in all_), max(each.span[1] for each in all_))
    shared = Shared(None if align == "progress" else frozen(time), span, all_[0].first_row, words)
    return [dataclasses.replace(each, shared=shared) for each in all_]


def backbone(contents: Contents) -> Contents:
    """Rows with no values along the whole of the shared axis, for a timeline to run over."""
    if contents.shared is None or (time := contents.shared.time) is None:
        return contents
    name, nowhere = contents.shown[0], np.zeros(len(time), bool)
    return dataclasses.replace(
        contents,
        channels={name: dataclasses.replace(contents.channels[name], values=np.zeros(len(time)))},
        shown=(name,),
        time=time,
        gaps=nowhere,
        verdict=Verdict({}, nowhere.astype(np.int8), nowhere),
        cut_at=contents.shared.span,
        first_row=contents.shared.first_row,
        ibi=None,
        labels=None,
        evidence=None,
        trends={},
        whole=None,
    )


def _shift(first: Contents, other: Contents, align: str) -> float:
    if align == "start":
        return _start(first) - _start(other)
    if align != "clock":
        return _moment_of(first, align) - _moment_of(other, align)
    if clockless := [each.origin.name or "a recording" for each in (first, other) if each.origin.wall is None]:
        raise InputError(
            f"--align clock needs times of day, and {clockless[0]} has none. Align by start, progress or an event",
            options=("align",),
        )
    if not overlap_by_clock(first, other):
        raise InputError(
            "by their clocks the recordings do not overlap. Check their --timezone, or give --align start",
            options=("align", "timezone"),
        )
    walls = [each.origin.wall for each in (first, other) if each.origin.wall]
    if any(wall.zone_unknown for wall in walls) and not all(wall.in_utc for wall in walls):
        warn("one recording counts in UTC and the other in local time, which is taken as UTC too. Give --timezone")
    return _clock_shift(first, other)


def _start(contents: Contents) -> float:
    """The file's own, since the first beat may come late; or an excerpt's."""
    return contents.span[0] if contents.first_row else -contents.origin.start


def _clock_shift(first: Contents, other: Contents) -> float:
    own, theirs = first.origin.wall, other.origin.wall
    assert own is not None and theirs is not None
    shift = theirs.zero - own.zero if own.in_utc and theirs.in_utc else theirs.shows(0) - own.shows(0)
    if own.has_date and theirs.has_date:
        return shift
    apart = shift + np.mean(other.span) - np.mean(first.span)
    return float(shift - DAY * round(apart / DAY))


def overlap_by_clock(first: Contents, other: Contents) -> bool:
    if first.origin.wall is None or other.origin.wall is None:
        return False
    times: Floats = other.time[[0, -1]] + _clock_shift(first, other)
    return bool(times[0] < first.time[-1] and times[1] > first.time[0])


def _moment_of(contents: Contents, label: str) -> float:
    for event in contents.events:
        if event.label.strip().casefold() == label.strip().casefold():
            return event.time
    labels = ", ".join(list(dict.fromkeys(repr(event.label) for event in contents.events))[:8])
    raise InputError(
        f"--align takes clock, start, progress or an event's label, and {contents.origin.name or 'a recording'} has "
        f"no event {label!r}. " + (f"It has {labels}" if labels else "Give it its events in a --settings file"),
        options=("align",),
    )


def moved(contents: Contents, shift: float) -> Contents:
    """With every time later by so many seconds."""
    if not shift:
        return contents
    origin, end = contents.origin, contents.cut_at[1]
    counted_from = {name: getattr(origin, name) - shift for name in ("zero", "start", "lead_in", "onset")}
    return dataclasses.replace(
        contents,
        origin=dataclasses.replace(
            origin, **counted_from, first=origin.first + shift, wall=origin.wall and origin.wall.earlier_by(shift)
        ),
        time=frozen(np.round(contents.time + shift, 6)),
        cut_at=(contents.span[0] + shift, None if end is None else end + shift),
        events=tuple(shifted(event, shift) for event in contents.events),
        added=tuple(moment + shift for moment in contents.added),
        removed=tuple(moment + shift for moment in contents.removed),
        whole=contents.whole and moved(contents.whole, shift),
    )
