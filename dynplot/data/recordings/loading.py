"""The one way in: files → read once → each one's settings → align → edits → cut → Group."""

import dataclasses
import os
from contextlib import nullcontext
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from dynplot.core.errors import InputError, message_of, note, warn
from dynplot.core.messages import remark
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.cleaning import EDITS, Cleaning
from dynplot.core.options.commands import READ
from dynplot.core.options.declaring import all_of
from dynplot.core.options.settings import Saving
from dynplot.data.readers.events import as_entries
from dynplot.data.readers.format import naming
from dynplot.data.recordings.aligning import overlap_by_clock, usual_alignment, with_offsets
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.derived import offered, with_channels, with_derived
from dynplot.data.recordings.group import MOST_MEMBERS, Group
from dynplot.data.recordings.ownership import settings_of_each
from dynplot.data.recordings.placing import clock_hint, with_entries
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.recordings.report import announce, announce_news, need_kept_rows
from dynplot.data.recordings.saved import with_saved
from dynplot.data.recordings.sources import Source, as_sources, each_has_events, own_events_file


class _Member(NamedTuple):
    chosen: Chosen
    contents: Contents
    cleaning: Cleaning | None
    """None for a Recording that is to stay as it was filtered."""


def load_group(given: Any, chosen: Chosen) -> tuple[Group, Chosen]:
    """Loads a recording and those that are beside it. Also returns the options, with the first one's own settings."""
    grouping = chosen.grouping
    sources = as_sources(given) + ([] if grouping.beside is None else as_sources(grouping.beside))
    if len(sources) > MOST_MEMBERS:
        raise InputError(
            f"up to {MOST_MEMBERS} recordings go side by side, not {len(sources)}. For more, use batch or compare",
            options=("beside",),
        )
    if grouping.align is not None and len(sources) == 1:
        raise InputError("--align is for several recordings: give --beside FILE", options=("align", "beside"))
    members = [_opened(source, own) for source, own in zip(sources, _options_of_each(sources, chosen))]
    chosen, align = members[0].chosen, None
    if members[1:]:
        members, align = _aligned(members, grouping.align)
    latest = [member.contents for member in members]
    try:
        for place, member in enumerate(members):
            with naming(member.contents.origin.name or f"recording {place + 1}") if align else nullcontext():
                if member.cleaning is not None:
                    latest[place] = member.contents.cleaned(member.cleaning)
                if member.chosen.is_typed("channels") or (place == 0 and "channels" in chosen.given):
                    latest[place] = with_channels(latest[place], chosen.given["channels"])
            latest[place] = _with_typed_events(latest[place], member.chosen)
        group = _cut(Group.of(_made_alike(latest, align) if align else latest, align), chosen)
        latest = group.contents
    finally:  # also before an error, which a warning may explain
        for source, member, contents in zip(sources, members, latest):
            if member.cleaning is None:
                announce_news(contents_of(source.given), contents)
            else:
                announce(contents)
    if isinstance(given, Recording) and latest == [contents_of(given)]:
        return Group((given,)), chosen  # which may be of a subclass
    for contents in latest if align else ():
        need_kept_rows(contents)
    return group, chosen


def as_recording(given: Any, chosen: Chosen | None = None) -> Recording:
    """Loads one recording, where a group has no meaning."""
    if len(sources := as_sources(given)) > 1:
        raise InputError(f"this takes one recording, not {len(sources)}")
    return load_group(given, chosen or Chosen({}, READ))[0].first


def with_clock_options(contents: Contents, chosen: Chosen) -> Contents:
    part, wall = chosen.excerpt, contents.clock.wall
    if "origin" in chosen.given:
        contents = contents.with_clock(zero=0.0 if part.origin == "file" else float(contents.origin.as_read[0][0]))
    if part.timezone and wall:
        contents = contents.with_clock(wall=wall.in_place(part.timezone, contents.origin.end))
    if part.clock:
        contents.clock.need_wall("--clock")
        contents = contents.with_clock(shows_wall=True)
    return contents


def _options_of_each(sources: list[Source], chosen: Chosen) -> list[Chosen]:
    """Typed edits and events are the first recording's, and its settings say what all show."""
    saved = chosen.saving.settings
    if all(source.settings for source in sources):
        options = [chosen.with_settings(source.settings) for source in sources]
    elif saved and (saved.each or sources[1:]):
        options = [chosen.with_settings(settings) for settings in settings_of_each(sources, chosen)]
    else:
        options = [chosen] * len(sources)
    first, *others = options
    untouched = chosen.changed(**dict.fromkeys(EDITS if each_has_events(chosen) else (*EDITS, "events")))
    others = [untouched.with_settings(own.saving.settings) for own in others]
    return _a_wave_each(sources, [first, *(own.changed(clock=first.given.get("clock")) for own in others)])


def _a_wave_each(sources: list[Source], options: list[Chosen]) -> list[Chosen]:
    """One file holds several people if it is given as often as --signal names waves of one kind."""
    signal, count = options[0].reading.signal, len(sources)
    one_file = sources[0].paths and all(source.paths == sources[0].paths for source in sources)
    if count == 1 or not one_file or not any(len(names) == count for names in signal.values()):
        return options
    return [
        own.changed(signal={kind: names[place] if len(names) == count else names for kind, names in signal.items()})
        for place, own in enumerate(options)
    ]


def _opened(source: Source, chosen: Chosen) -> _Member:
    contents = with_clock_options(source.read(chosen), chosen)
    if source.paths and (own := own_events_file(source.paths[0], chosen)):  # its times are this recording's own
        contents = _with_typed_events(contents, chosen.changed(events=own)).made_from([own])
        chosen = chosen.changed(events=None)
    elif isinstance(events := chosen.excerpt.events, str | os.PathLike):
        if Path(events).resolve() in map(Path.resolve, contents.origin.files):  # its events would come twice
            contents = contents.with_events([], alone=True)
        contents = contents.made_from([Path(events)])
    if isinstance(source.given, Recording) and not chosen.among(all_of(Cleaning, Saving)):
        return _Member(chosen, contents, None)
    return _Member(chosen, *with_saved(contents, chosen, chosen.cleaning_over(contents.cleaning)))


def _aligned(members: list[_Member], asked: str | None) -> tuple[list[_Member], str]:
    first = members[0]
    align = asked or usual_alignment([member.contents for member in members])
    pairs = combinations((member.contents for member in members), 2)
    if asked is None and align != "clock" and any(overlap_by_clock(*pair) for pair in pairs):
        warn(f"only some of the recordings overlap by their clocks, so all are aligned by {align}, and no clock counts")
    elif asked is None:
        note(f"the recordings are aligned by {align} (--align chooses another way)")
    if (window := first.chosen.analysis.window) and not window.is_time and align != "progress":
        note("a --window of rows counts the first recording's; the others give theirs in that time. Or give a time")
    sets_alignment = align not in ("clock", "start", "progress") and first.chosen.is_typed("events")
    if sets_alignment:
        placed = _with_typed_events(first.contents, first.chosen)
        members = [_Member(first.chosen.changed(events=None), placed, first.cleaning), *members[1:]]
    moved = with_offsets([member.contents for member in members], align)
    if sets_alignment and (offset := moved[0].clock.offset) > 0.5:
        warn(
            f"--events sets the alignment, so its times count from {moved[0].origin.name or 'the first recording'}'s "
            f"own start. All other times count from the earliest start, which is {offset:.1f} s sooner"
        )
    return [member._replace(contents=contents) for member, contents in zip(members, moved)], align


def _with_typed_events(contents: Contents, chosen: Chosen) -> Contents:
    if not chosen.is_typed("events"):
        return contents
    part = chosen.excerpt
    return with_entries(contents, as_entries(part.events, chosen.reading, part.epoch))


def _made_alike(members: list[Contents], align: str) -> list[Contents]:
    """Leaves them the channels that all have, and lends the first one's events to those that have none."""
    first = members[0]
    members = [with_derived(each, set(first.shown) & set(offered(each))) for each in members]
    common = tuple(name for name in first.channels if all(name in each.channels for each in members))
    if not (shown := tuple(name for name in first.shown if name in common)):
        listed = "; ".join(f"{each.origin.name or 'one'} has {', '.join(each.channels)}" for each in members[:4])
        raise InputError(
            f"the recordings have no channel in common: {listed}. "
            "For the signals of one recording, give its files with no --beside",
            options=("beside",),
        )
    if lacking := dict.fromkeys(name for each in members for name in each.shown if name not in common):
        note(f"{', '.join(lacking)}: not all the recordings have it, so it is left out")
    for name in shown:
        if len(units := dict.fromkeys(each.channels[name].unit or "no unit" for each in members)) > 1:
            warn(f"{name} is in {' and in '.join(units)}: check --unit")
    alike = [dataclasses.replace(each.selected(common), shown=shown) for each in members]
    return [each if each.events or align == "progress" else each.with_events(first.events) for each in alike]


def _cut(group: Group, chosen: Chosen) -> Group:
    part, cleaning, first = chosen.excerpt, chosen.cleaning, group.contents[0]
    positions = [("--start", part.start), ("--end", part.end)]
    positions += [(f"--{name}", spans[0].first) for name in ("exclude", "keep") if (spans := getattr(cleaning, name))]
    if hints := [hint for flag, position in positions if (hint := clock_hint(first, position, flag))]:
        hinted = first.saying(*(remark("elapsed-time", hint) for hint in hints))
        group = Group((Recording(hinted), *group.members[1:]))
    try:
        return group.excerpt(part.start, part.end)
    except InputError as error:
        raise InputError(". ".join([str(error), *hints]), options=message_of(error).options) from None
