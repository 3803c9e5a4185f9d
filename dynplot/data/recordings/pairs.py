"""A recording and the one that is --beside it."""

import dataclasses
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dynplot.analysis.windows import default_window
from dynplot.core.arrays import typical
from dynplot.core.errors import DynplotError, InputError, muted, note, warn
from dynplot.core.options.cleaning import EDITS
from dynplot.core.options.declaring import Chosen
from dynplot.core.options.extents import Extent
from dynplot.core.options.reading import Excerpt, Pairing
from dynplot.core.options.settings import Saving, Settings
from dynplot.data.readers.files import as_paths
from dynplot.data.recordings.aligning import aligned, on_one_axis, overlap_by_clock
from dynplot.data.recordings.contents import Contents, frozen
from dynplot.data.recordings.reading import as_recording, names_files, read_unfiltered
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.recordings.report import need_kept_rows
from dynplot.data.recordings.saved import fitted
from dynplot.data.signals import Channel
from dynplot.data.signals.merge import interpolate

_ROUND_WINDOWS_S = np.array([10, 15, 20, 30, 45, 60, 90, 120, 180, 300, 600, 900, 1800, 3600])


def names_of(recordings: Sequence[Recording]) -> list[str]:
    """Short, and not the same."""
    files = [next(iter(contents_of(each).origin.files), Path(each.name)) for each in recordings]
    choices = (
        [file.stem for file in files],
        [each.name for each in recordings],
        [file.absolute().parent.name for file in files],
        [f"#{number}" for number in range(1, len(files) + 1)],
    )
    return next(names for names in choices if all(names) and len(set(names)) == len(names))


class Pair(NamedTuple):
    first: Recording
    second: Recording
    align: str

    @property
    def both(self) -> tuple[Recording, Recording]:
        return self.first, self.second

    @property
    def names(self) -> list[str]:
        return names_of(self.both)

    @property
    def channels(self) -> tuple[str, ...]:
        return self.first.shown

    def label(self, side: int, channel: str) -> str:
        return f"{self.names[side]} {channel}" if self.channels[1:] else self.names[side]

    def joint(self, channel: str) -> Recording | None:
        """One channel of both at the first's rows, to look for a lead in. None unless they may be simultaneous."""
        first, second = map(contents_of, self.both)
        dated = all(each.origin.wall and each.origin.wall.has_date for each in (first, second))
        if self.align == "progress" or (dated and self.align != "clock" and not overlap_by_clock(first, second)):
            return None
        values = (first.kept(channel), interpolate(second.time, second.kept(channel), second.gaps, first.time))
        unit = first.channels[channel].unit
        channels = {self.label(side, channel): Channel(frozen(values[side]), unit) for side in (0, 1)}
        return Recording(dataclasses.replace(first, channels=channels, shown=tuple(channels), trends={}, means={}))

    def with_window(self, chosen: Chosen) -> Chosen:
        """The default is a time, since two hearts fill it with different numbers of beats."""
        if "window" in chosen.given or self.align == "progress":
            return chosen
        seconds = default_window(min(map(len, self.both))) * typical(np.diff(self.first.time))
        rounded = _ROUND_WINDOWS_S[1.2 * seconds >= _ROUND_WINDOWS_S]
        return chosen.changed(window=str(Extent(float(rounded[-1]), True))) if rounded.size else chosen


def one_or_two(source: Any, chosen: Chosen) -> tuple[Recording, Pair | None, Chosen]:
    """The recording; the pair, if it is the first of one; and the options, with its own of several settings."""
    pairing = chosen.of(Pairing)
    if pairing.beside is None:
        if pairing.align is not None:
            raise InputError("--align is for a second recording: give --beside FILE", options=("align", "beside"))
        return as_recording(source, chosen), None, chosen
    (own, made_on_first), (others, made_on_second) = (_own_settings(each, chosen) for each in (source, pairing.beside))
    if (saved := chosen.of(Saving).settings) is not None:
        for each in saved.each or (saved,):
            if each.owner and each is not made_on_first and each is not made_on_second:
                warn(f"{each.path} was made on neither of these recordings, so its edits are not used")
    uncut = {"start": None, "end": None}
    first = as_recording(source, own.changed(**uncut))
    typed = [name for name in (*EDITS, "events") if name not in others.saved]
    second = as_recording(pairing.beside, others.changed(**uncut, **dict.fromkeys(typed)))
    pair = pair_of(first, second, pairing.align, own.of(Excerpt))
    return pair.first, pair, own


def pair_of(first: Recording, second: Recording, asked: str | None, part: Excerpt | None = None) -> Pair:
    first, second = _with_the_same_channels(first, second)
    sides, align = aligned([contents_of(first), contents_of(second)], asked)
    if asked is None:
        note(f"the recordings are aligned by {align} (--align chooses another way)")
    if align != "progress" and not sides[1].events:
        sides[1] = dataclasses.replace(sides[1], events=sides[0].events)
    sides = on_one_axis(_cut(sides, part or Excerpt(), by_time=align != "progress"), align)
    for each in sides:
        need_kept_rows(each)
    return Pair(Recording(sides[0]), Recording(sides[1]), align)


def _own_settings(source: Any, chosen: Chosen) -> tuple[Chosen, Settings | None]:
    """With the settings that were made on this recording, and else with what is no recording's own."""
    saved = chosen.of(Saving).settings
    if saved is None or not (saved.each or saved.owner):
        return chosen, None
    options = {name: value for name, value in saved.options.items() if name not in EDITS}
    shared = dataclasses.replace(saved, each=()) if saved.each else Settings(options=options)
    for own in (saved.each or (saved,)) if names_files(source) or isinstance(source, Recording) else ():
        trial = chosen.with_settings(own.over(shared))
        with suppress(DynplotError), muted():
            read = contents_of(source) if isinstance(source, Recording) else read_unfiltered(as_paths([source]), trial)
            if own.owner and fitted(own, read):
                return trial, own
    return chosen.with_settings(shared), None


def _with_the_same_channels(first: Recording, second: Recording) -> tuple[Recording, Recording]:
    common = [name for name in first.shown if name in second.channels]
    if not common:
        raise InputError(
            f"the recordings have no channel in common: one has {', '.join(first.channels)}, and the other "
            f"{', '.join(second.channels)}. For the signals of one recording, give both files with no --beside",
            options=("beside",),
        )
    if alone := [name for name in dict.fromkeys([*first.shown, *second.shown]) if name not in common]:
        note(f"{', '.join(alone)}: only one of the recordings has it, so it is left out")
    for name in common:
        if first.units[name] != second.units[name]:
            warn(
                f"{name} is in {first.units[name] or 'no unit'} and in {second.units[name] or 'no unit'}: check --unit"
            )
    return first.select(common), second.select(common)


def _cut(sides: list[Contents], part: Excerpt, *, by_time: bool) -> list[Contents]:
    if part.start is None and part.end is None:
        return sides
    first = sides[0].excerpt(part.start, part.end)
    if not by_time:
        return [first, sides[1].excerpt(part.start, part.end)]

    def on_the_axis(position: Extent | None, row_time: float) -> Extent | None:
        return Extent(row_time, True) if position and not position.is_time else position

    start, end = on_the_axis(part.start, float(first.time[0])), on_the_axis(part.end, float(first.time[-1]) + 1e-3)
    start, end = (each and Extent(sides[0].seconds(each, "--start"), True) for each in (start, end))
    return [first, sides[1].excerpt(start, end)]
