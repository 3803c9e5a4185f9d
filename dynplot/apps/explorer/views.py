"""What the page is told of a session."""

import dataclasses
import hashlib
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from dynplot.analysis import windows
from dynplot.apps.explorer.commands import export_stem, extra_flags, group_flags, render_command
from dynplot.apps.explorer.session import Session, chosen_of
from dynplot.apps.explorer.story import card_of
from dynplot.core.errors import InputError, muted
from dynplot.core.options.cleaning import EDITS
from dynplot.core.options.declaring import Option, name_of, spell
from dynplot.core.options.extents import spell_duration
from dynplot.core.options.settings import Settings, savable
from dynplot.core.options.values import comma_list
from dynplot.data.beats.filters import REASONS
from dynplot.data.readers.events import as_entries
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.derived import offered
from dynplot.data.recordings.placing import phases_of, with_entries
from dynplot.data.recordings.recording import contents_of
from dynplot.data.recordings.saved import later_by
from dynplot.data.signals.derivable import MEANINGS
from dynplot.measures.descriptors import Describer
from dynplot.measures.measuring import tables_of
from dynplot.measures.paragraph import methods_of
from dynplot.measures.quality.verdicts import judge
from dynplot.measures.table import Table, joined
from dynplot.media.footage.probing import probe

_TITLES = {"ibi_range": "IBI range", "dpi": "DPI", "fps": "Frames a second", "ddof": "Variance divides by n −"}
_OTHER_CONTROLS = {"align": "“Align”", "beside": "“Beside”", "events": "a file of events", "exclude": "Exclude"}
_OTHER_CONTROLS |= {"keep": "Keep", "add_beat": "the added beat at", "remove_beat": "the removed beat at"}
_OTHER_CONTROLS |= {
    "most": "number of changes",
    "video": "video",
    "voice": "the voice",
    "captions": "the file of captions",
}
_RESULTS = {"mean": "Mean", "sd": "SD", "sd1": "SD1", "sd2": "SD2", "rmssd": "RMSSD", "dfa1": "α1", "lf_hf": "LF/HF"}
_NOT_FOR_RESULTS = ("window", "step", "lag", "normalize")
_LONGEST_TRACE, _TRACE_COLUMNS = 40.0, 3000  # seconds
_BAND_WINDOWS = 400


def in_the_form() -> dict[str, Option]:
    return {name: option for name, option in savable().items() if name not in (*EDITS, "paired", "films")}


def title_of(option: str) -> str:
    return _TITLES.get(option, option.replace("_", " ").capitalize())


def upload_folders(hidden: Path) -> str:
    """A pattern for the folders that dropped files lie in, all of which are in `hidden`."""
    return re.escape(str(hidden)) + r"[/\\]\w+[/\\]"


def without_folders(text: object, hidden: Path) -> str:
    return re.sub(upload_folders(hidden), "", str(text))


def plainly(text: object, hidden: Path) -> str:
    """Rewords a message for the page, which has fields where the terminal has flags."""

    def field(flag: re.Match[str]) -> str:
        name = name_of(flag[0])
        return f"“{title_of(name)}”" if name in in_the_form() else _OTHER_CONTROLS.get(name, flag[0])

    return re.sub(r"(?<![\w/-])--[a-z]+(-[a-z]+)*\b(?!\.\w)", field, without_folders(text, hidden))


def layout_of(contents: Contents) -> str:
    """The same for as long as rows mean the same beats."""
    return hashlib.sha256(contents.time.tobytes()).hexdigest()[:16]


def described(session: Session, hidden: Path) -> dict[str, Any]:
    settings, unfiltered, steps = session.settings, session.unfiltered, session.drafts.steps()
    prefix = "" if unfiltered is None else f"{unfiltered.origin.name}: "
    heard = (*session.news, *session.about_events, *session.about_beats, *session.about_picture)
    said = dict.fromkeys((kind, plainly(text, hidden).removeprefix(prefix)) for kind, text in heard)
    facts: dict[str, Any] = {
        "names": [path.name for path in session.paths],
        "stem": export_stem(session.paths[0]),
        "revision": session.revision,
        "options": {name: each if isinstance(each, bool) else spell(each) for name, each in settings.options.items()},
        "events": later_by(settings.events, session.offset),
        "place": vars(settings.place),
        "can_undo": bool(steps["undo"]),
        "can_redo": bool(steps["redo"]),
        "said": sorted(said, key=lambda item: item[0] != "warning"),
        "command": _command(session, hidden),
        "video": {"name": footage.name, "duration": footage.duration}
        if (footage := probe(session.video)).clips
        else None,
        "extras": {name: path.name for name, path in session.extras._asdict().items() if path},
        "stops": list(map(card_of, settings.stops)),
        "channels": session.channels,
        "offered": {name: MEANINGS[name] for name in offered(unfiltered)} if unfiltered else {},
    }
    return facts | ({} if session.recording is None else {"recording": _about(session)})


def _number(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _about(session: Session) -> dict[str, Any]:
    recording = session.need_group().first
    contents, rows = contents_of(recording), np.array([[0], [len(recording)]])
    table = Describer(recording, session.channel, 1, session.chosen.analysis.ddof).columns("sd1", *rows)
    return {
        **{key: value for key, value in recording.summary().items() if key not in ("notes", "channels")},
        "first_row": recording.first_row,
        "channel": session.channel,
        "unit": recording.units[session.channel],
        "numbers": {key: _number(table[key].item()) for key in ("sd1", "sd2", "points")},
        "version": session.version,
        "layout": layout_of(contents),
        "reason_names": REASONS,
        "trace": contents.origin.trace and contents.origin.trace.name,
        "can_mend": contents.ibi is not None and contents.has_time,
        "added": list(map(contents.clock.shown, contents.added)),
        "removed": list(map(contents.clock.shown, contents.removed)),
        "band": _band(contents, session.channel),
        "placed": _placed(session, contents),
    }


def _band(contents: Contents, channel: str) -> list[tuple[float, float, int]]:
    """The stretches that are not good, judged in windows of a fair length around each."""
    edges = np.unique(np.linspace(0, len(contents) - 1, _BAND_WINDOWS + 1).astype(int))
    length = min(len(contents), max(60, len(contents) // _BAND_WINDOWS))
    if len(edges) < 2:
        return []
    start = np.clip((edges[:-1] + edges[1:] - length) // 2, 0, len(contents) - length)
    bounds = windows.by_rows(contents.time, start, start + length)
    levels = judge(contents, channel, bounds.start, bounds.stop).level.tolist()
    times = contents.time[edges].tolist()
    return [(times[index], times[index + 1], level) for index, level in enumerate(levels) if level]


def _placed(session: Session, contents: Contents) -> list[tuple[float, float | None]]:
    """The saved events' shown times in seconds, however they are spelled."""
    bare, found = contents.with_events([], alone=True).with_clock(offset=0.0), []
    for saved in session.settings.events:
        with muted():
            (event,) = with_entries(bare, as_entries([saved], signed=True)).file_events
        event = contents.clock.shown_event(event)
        found.append((event.time, event.end))
    return found


def typed_times(session: Session, start: str, end: str, label: str) -> tuple[float, float | None]:
    """The shown times in seconds of a phase that is typed or, with no end, of an event."""
    contents = session.need_group().contents[0]
    with muted():
        placed = with_entries(contents.with_events([], alone=True), as_entries([(start, end, label)]))
    event = contents.clock.shown_event(placed.file_events[0])
    if event.time > contents.time[-1]:
        raise InputError(f"{start} lies after the recording's end, at {spell_duration(contents.time[-1])}")
    return event.time, event.end


def by_phases(session: Session) -> str | None:
    phased = all(map(phases_of, session.need_group().contents))
    return session.chosen.phasing.by or ("phase" if phased else None)


def results_settings(session: Session) -> Settings:
    """What the results on the page, their methods paragraph and the table to take away are all made from."""
    options = {name: value for name, value in session.settings.options.items() if name not in _NOT_FOR_RESULTS}
    options["metrics"] = ",".join(dict.fromkeys(["hrv", *comma_list(options.get("metrics", ()))]))
    return dataclasses.replace(session.settings, options=options | ({"by": by} if (by := by_phases(session)) else {}))


def results(session: Session) -> dict[str, Any]:
    """The table as it is shown and copied: any phases, and then the whole. And the methods paragraph."""
    group, chosen = session.need_group(), chosen_of(results_settings(session))
    with muted():
        ways = [chosen, chosen.changed(by=None)] if chosen.phasing.by else [chosen]
        tables, methods = [joined(tables_of(group, way)) for way in ways], methods_of(group, chosen)
    head = ["Recording"] * ("recording" in tables[0]) + ["Phase", "Channel", "Unit", "Heart rate (bpm)"]
    rows = [row for table in tables for row in _result_rows(table)]
    return {"head": [*head, *_RESULTS.values(), "Quality", "Why"], "rows": rows, "methods": methods}


def _result_rows(table: Table) -> list[list[object]]:
    named, rows = ["recording"] * ("recording" in table), []
    for row, channel in enumerate(table["channel"].tolist()):
        rate = 60_000 / table["mean"][row] if channel == "IBI" else math.nan
        numbers = [_number(float(value)) for value in (rate, *(table[name][row] for name in _RESULTS))]
        where = [*(table[name][row] for name in named), table["phase"][row] if "phase" in table else "whole record"]
        verdict = [table["quality"][row], table["quality_reason"][row]]
        rows.append([*where, channel, table["unit"][row], *numbers, *verdict])
    return rows


def beats(session: Session) -> bytes:
    """Times and values as doubles; then a byte each for the reason, for a gap before the row, and for Keep."""
    if session.recording is None:
        return b""
    contents = contents_of(session.recording)
    values = contents.channels[session.channel].values - contents.trends.get(session.channel, 0.0)
    kept = contents.rows_in(contents.cleaning.keep)
    flags = (contents.rejections.reasons, contents.gaps, np.zeros(len(contents)) if kept is None else kept)
    parts = [contents.time.astype("<f8"), values.astype("<f8"), *(each.astype("u1") for each in flags)]
    return b"".join(part.tobytes() for part in parts)


def trace(session: Session, start: float, end: float) -> dict[str, list[float | None]]:
    """The wave under some beats, thinned to its extremes."""
    contents = None if session.recording is None else contents_of(session.recording)
    if contents is None or (wave := contents.origin.trace) is None or not 0 < end - start <= _LONGEST_TRACE:
        return {"time": [], "values": []}
    ends = wave.sample_at(contents.clock.stored(np.array([start, end])))
    first, stop = np.clip(ends, 0, wave.length).astype(int).tolist()
    values, every = wave.read(first, stop), (stop - first) // _TRACE_COLUMNS + 1
    blocks = np.nan_to_num(values[: len(values) // every * every]).reshape(-1, every)
    shown = np.unique(np.arange(len(blocks)) * every + [blocks.argmin(axis=1), blocks.argmax(axis=1)])
    time = contents.clock.shown(wave.time_of(shown + float(first)))
    return {"time": time.tolist(), "values": list(map(_number, values[shown].tolist()))}


def _command(session: Session, hidden: Path) -> str:
    """Flags serve every recording alike, so where they differ the line names each one's settings file."""
    beside, settings = dict(session.beside), session.settings
    names, *others = ([without_folders(path, hidden) for path in each.paths] for each in session.sources)
    more, everyones = group_flags(others, session.align), (settings, *beside.values())
    differ = any(own.has_edits or own.events or own.stops or own.options != settings.options for own in everyones)
    as_file = bool(beside) and differ
    for source in beside if as_file else ():
        more += ["--settings", f"{export_stem(source.paths[0])}.toml"]
    more += extra_flags(session.extras.options(settings), lambda path: without_folders(path, hidden))
    video = [without_folders(part, hidden) for part in session.video]
    return render_command(names, export_stem(session.paths[0]), settings, video, more, as_file=as_file)
