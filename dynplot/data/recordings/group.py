"""Recordings that are shown and measured together. One recording is a group of one."""

import dataclasses
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from os.path import commonprefix
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dynplot.analysis.windows import default_window
from dynplot.core.arrays import frozen, typical
from dynplot.core.errors import InputError, reworded
from dynplot.core.options.extents import Extent
from dynplot.data.recordings.aligning import on_one_axis, overlap_by_clock
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.signals import Channel
from dynplot.data.signals.merge import interpolate

MOST_MEMBERS, _LONGEST_NAME = 24, 14
_ROUND_WINDOWS_S = np.array([10, 15, 20, 30, 45, 60, 90, 120, 180, 300, 600, 900, 1800, 3600])


class Lane(NamedTuple):
    """One channel of one member."""

    recording: Recording
    channel: str
    member: str
    """The member's name; empty in a group of one."""
    label: str
    """What tells it from the other lanes."""

    @property
    def unit(self) -> str:
        return self.recording.units[self.channel]

    def norm(self, normalize: bool | None) -> float:
        """What its values are divided by."""
        return (self.recording.norm(self.channel) if normalize else None) or 1.0


@dataclass(frozen=True, eq=False)
class Group:
    """Recordings side by side. Each member's clock holds its offset on the axis that they share."""

    members: tuple[Recording, ...]

    @classmethod
    def of(cls, members: Sequence[Contents], align: str | None) -> "Group":
        """A group of members that already have their offsets. A group of one has no alignment."""
        return cls(tuple(map(Recording, members if align is None else on_one_axis(members, align))))

    @property
    def first(self) -> Recording:
        return self.members[0]

    @property
    def contents(self) -> list[Contents]:
        return list(map(contents_of, self.members))

    @property
    def align(self) -> str | None:
        axis = contents_of(self.first).axis
        return axis.align if axis and self.members[1:] else None

    @property
    def files(self) -> list[Path]:
        return [file for each in self.contents for file in each.origin.files]

    @cached_property
    def names(self) -> list[str]:
        """Short and distinct; empty for a group of one, which needs no name to tell it apart."""
        if not self.members[1:]:
            return [""]
        files = [each.origin.files[0] if each.origin.files else Path(each.origin.name) for each in self.contents]
        choices = (
            [file.stem for file in files],
            [each.name for each in self.members],
            [file.absolute().parent.name for file in files],
            [f"{file.absolute().parent.name}-{file.stem}" for file in files],
            [each.origin.trace.name if each.origin.trace else "" for each in self.contents],
            [f"{file.stem} #{number}".strip() for number, file in enumerate(files, 1)],
        )
        return next(names for names in choices if all(names) and len(set(names)) == len(names))

    def lanes(self, channels: Sequence[str] | None = None, *, full_names: bool = False) -> list[Lane]:
        """Lists the lanes channel by channel, so that what is to be compared lies together."""
        names = self.names if full_names else _without_shared_words(self.names)
        channels, lanes = channels or self.first.shown, []
        for channel in channels:
            for name, member in zip(names, self.members):
                label = name if name and len(channels) == 1 else f"{name} {channel}".strip()
                lanes.append(Lane(member, channel, name, label))
        return lanes

    def changed(self, change: Callable[[Contents], Contents]) -> "Group":
        return self._with_members(list(map(change, self.contents)))

    def _with_members(self, members: list[Contents]) -> "Group":
        axis = self.contents[0].axis
        if axis and self.align:
            members = on_one_axis(members, axis.align, axis.reference)
        return Group(tuple(map(Recording, members)))

    def excerpt(self, start: Extent | None, end: Extent | None) -> "Group":
        """Times are those of the shared axis, and rows the first member's. By progress, each has its own."""
        if start is None and end is None:
            return self
        first, limits = self.contents[0], [(start, end)] * len(self.members)
        if self.align not in (None, "progress"):
            axis = first.axis_rows
            opens = start and (axis.seconds(start, "--start") if start.is_time else _time_of_row(first, start.rows))
            closes = end and (
                axis.seconds(end, "--end", after=opens) if end.is_time else _time_of_row(first, end.rows - 1) + 1e-3
            )
            times = [None if each is None else Extent(each, True) for each in (opens, closes)]
            own = [given if given and not given.is_time else time for given, time in zip((start, end), times)]
            limits = [(own[0], own[1]), *[(times[0], times[1])] * len(self.members[1:])]
        cut = []
        for name, member, (opening, closing) in zip(self.names, self.contents, limits):
            try:
                cut.append(member.excerpt(opening, closing))
            except InputError as error:
                raise InputError(reworded(error, name and f"{name}: ")) from None
        return self._with_members(cut)

    def usual_window(self) -> str | None:
        """The default window on a shared axis. It is a time, since hearts fill it with different numbers of beats."""
        if self.align in (None, "progress"):
            return None
        seconds = default_window(min(map(len, self.members))) * typical(np.diff(self.first.time))
        rounded = _ROUND_WINDOWS_S[1.2 * seconds >= _ROUND_WINDOWS_S]
        return f"{rounded[-1]}s" if rounded.size else None

    def joint(self, lanes: Sequence[Lane]) -> Recording | None:
        """The lanes as channels at the first member's rows, to look for leads in. None unless they are simultaneous."""
        first, *others = self.contents
        if not others:
            return self.first
        if self.align == "progress" or not all(_may_be_simultaneous(first, other) for other in others):
            return None
        channels = {}
        for lane in lanes:
            own = contents_of(lane.recording)
            values = own.kept(lane.channel)
            values = values if own is first else interpolate(own.time, values, own.gaps, first.time)
            channels[lane.label] = Channel(frozen(values), lane.unit)
        return Recording(dataclasses.replace(first, channels=channels, shown=tuple(channels), trends={}, means={}))


def _without_shared_words(names: list[str]) -> list[str]:
    """A frame has no room for long names, so they lose the words that all begin or end with."""
    if max(map(len, names)) <= _LONGEST_NAME:
        return names
    front = re.sub(r"[^\W_]*$", "", commonprefix(names))  # noqa: RUF071
    back = re.sub(r"^[^\W_]*", "", commonprefix([name[::-1] for name in names])[::-1])  # noqa: RUF071
    short = [name.removeprefix(front).removesuffix(back) for name in names]
    return short if all(short) and len(set(short)) == len(short) else names


def _time_of_row(contents: Contents, row: int) -> float:
    return float(contents.time.take(row - contents.first_row, mode="clip"))


def _may_be_simultaneous(first: Contents, other: Contents) -> bool:
    dated = all(each.clock.wall and each.clock.wall.has_date for each in (first, other))
    return not dated or overlap_by_clock(first, other)
