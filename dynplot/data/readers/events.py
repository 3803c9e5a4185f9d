"""Events and phases that the user supplies: from Python, a table, a hypnogram, or EDF+ or WFDB notes."""

import os
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from dynplot.core.errors import InputError
from dynplot.core.messages import Message, remark
from dynplot.core.options.extents import Extent, as_time_of_day, parse_position, parse_seconds
from dynplot.core.options.reading import Reading
from dynplot.data.readers.annotations import parse_annotations
from dynplot.data.readers.cells.decoding import decode
from dynplot.data.readers.cells.kinds import clean_text
from dynplot.data.readers.cells.splitting import split_rows
from dynplot.data.readers.cells.stamps import looks_like_stamp, parse_stamps
from dynplot.data.readers.cells.worksheets import is_workbook, sheets
from dynplot.data.readers.edf import Edf, is_edf
from dynplot.data.readers.format import File, naming
from dynplot.data.readers.physionet import rate_of_annotations, record_of
from dynplot.data.signals import Event
from dynplot.data.signals.channels import SECONDS_PER, split_header, squash
from dynplot.data.signals.epochs import merged_epochs

_SHAPES = "(time, label) or (start, end, label)"
_ROLES = {
    "start": "time|start|starttime|onset|from|begin|t|timestamp|datetime|clock(time)?|timeofday|elapsed(time)?",
    "end": "end|endtime|stop|stoptime|to|until|offset",
    "duration": "duration|length",
    "epoch": "epochs?(number|no|nr|index)?|page",
    "label": "label|event|name|text|phase|(sleep)?stages?|description|marker|comment|condition|trialtype|hypnogram",
}
_STAGE = re.compile(
    r"(sleep)?(stage)?(w|wake|awake|[ns]?[0-6]|nrem[1-4]?|r|rem|sws|light|deep|mt|m|movement(time)?|9|)"
)
Row = tuple[int, list[str]]
Columns = dict[str, tuple[int, float]]


class Entry(NamedTuple):
    """An event whose times are yet to be placed on a recording."""

    start: Extent
    label: str
    end: Extent | None = None
    length: float | None = None
    of_a_record: bool = False
    """Whether `start` is the clock time at which its own file starts, with the seconds after that."""


class Entries(NamedTuple):
    items: list[Entry]
    notes: list[Message]
    from_file: bool = False


def as_entries(events: Any, options: Reading | None = None, epoch: float = 30, *, signed: bool = False) -> Entries:
    """Events from a file or from Python. With `signed`, a number in a list of events may be negative."""
    if events is None or isinstance(events, Entries):
        return events or Entries([], [])
    if isinstance(events, str | os.PathLike):
        with naming(path := Path(events)):
            entries = _read(File(path), options or Reading(), epoch)
        return Entries(entries.items, [note.about(path.name) for note in entries.notes], from_file=True)
    return Entries([_entry(item, signed) for item in (events.items() if hasattr(events, "items") else events)], [])


def _moment(value: Any, what: str, unit: float = 1.0, *, signed: bool = False) -> Extent:
    """A bare number is seconds, or counts `unit`."""
    if isinstance(value, str):
        value = re.sub(r"(?<=\d),(?=\d)", ".", value)
        if re.search(r"\d[/.]\d+[/.]\d|[ap]\.?m\.?$", value, re.IGNORECASE) and looks_like_stamp(value):
            (seconds,), clock = parse_stamps([value], None, [])
            if seconds == seconds:
                return Extent(float(seconds), True, value, "date" if clock == "date" else "day")
    if hasattr(value, "hour") or re.match(r"[Tt]\d|\d{4}-\d\d-", str(value)):
        return parse_position(value, what)
    bare = not isinstance(value, str) or re.fullmatch(r"[\d.e+-]+", value)
    if signed and bare and str(value).startswith("-"):  # as BIDS has it for what comes before the first scan
        return Extent(-unit * parse_seconds(str(value)[1:], what, zero=True), True, value)
    return Extent(parse_seconds(value, what, zero=True) * (unit if bare else 1), True, value)


def _entry(item: Any, signed: bool = False) -> Entry:
    if isinstance(item, Event):
        item = (item.time, item.end, item.label)
    if not isinstance(item, tuple | list) or len(item) not in (2, 3):
        raise InputError(f"an event is {_SHAPES}, not {item!r}")
    end = _moment(item[1], "an event's end", signed=signed) if len(item) == 3 and item[1] not in (None, "") else None
    return _checked(Entry(_moment(item[0], "an event's time", signed=signed), str(item[-1]), end))


def _checked(entry: Entry) -> Entry:
    """Times with a colon may yet be times of day, and run past midnight, so they are checked when they are placed."""
    start, end = entry.start, entry.end
    if end is not None and ":" not in f"{start.spelling}{end.spelling}" and end.amount <= start.amount:
        raise backwards(entry)
    return entry


def backwards(entry: Entry) -> InputError:
    start, end = entry.start.spelling, entry.end and entry.end.spelling
    return InputError(f"the phase {entry.label!r} ends at {end}, which is not after its start at {start}")


def _read(file: File, options: Reading, epoch: float) -> Entries:
    notes: list[Message] = []
    if is_edf(file):
        items = _from_edf(Edf(file.path))
    elif record_of(file.path):
        marks = parse_annotations(file.content)
        rate = rate_of_annotations(file.path, marks, options)
        texts = ((marks.samples[i], text.strip("( ")) for i, text in marks.texts.items() if not text.startswith("##"))
        items = [Entry(Extent(sample / rate, True, None, "source"), text) for sample, text in texts if text]
    else:
        items = _from_table(list(_rows(file, options, notes)), epoch, notes)
    if not items:
        raise InputError(f"has no events: write a row for each, as {_SHAPES}")
    return Entries(items, notes)


def _from_edf(edf: Edf) -> list[Entry]:
    began = edf.began
    entries: list[Entry] = []
    for event in edf.annotations()[1]:
        start = Extent(event.time, True, None, "source")
        if began:
            start = Extent(began[1], True, event.time, "date" if began[0] == "date" else "day", later=event.time)
        label = re.sub(r"(?i)^sleep stage ", "", event.label)
        entries.append(Entry(start, label, length=event.end and event.end - event.time, of_a_record=bool(began)))
    return _merged(entries)


def _merged(entries: list[Entry]) -> list[Entry]:
    stages = []
    epochs = [(entry.label, entry.start.amount + entry.start.later, entry.length) for entry in entries]
    for first, last in merged_epochs(epochs):
        lengths = [each.length or 0 for each in entries[first : last + 1] if each.label == entries[first].label]
        stages.append(entries[first]._replace(length=sum(lengths) or None))
    return stages


def _rows(file: File, options: Reading, notes: list[Message]) -> Iterator[Row]:
    if is_workbook(file.content):
        rows = next(sheets(file.content, None))[1]
    else:
        lines = _text(file, options, notes).splitlines()
        sample = [line for line in lines[:50] if not line.startswith("#")]
        counts = {mark: sum(mark in line for line in sample) for mark in "\t;,"}
        mark = max(counts, key=lambda mark: counts[mark])
        spaced = not counts[mark] and sum(bool(re.match(r"[\d:.]+ +\S", line)) for line in sample) > len(sample) / 2
        rows = [line.split(None, 1) for line in lines] if spaced else split_rows(lines, mark)
    for line, row in enumerate(rows, 1):
        cells = [clean_text(cell) for cell in row]
        # A spreadsheet's error, such as #DIV/0!, is no comment.
        is_comment = cells and re.match(r"#(?![A-Z/0]+[!?]|N/A)|sep=", cells[0])
        if any(cells) and not is_comment:
            yield line, cells


def _text(file: File, options: Reading, notes: list[Message]) -> str:
    """--encoding may be meant for the recording alone, so it gives way to UTF-8."""
    try:
        if b"\0" not in file.content:
            return file.content.decode("utf-8-sig")
    except UnicodeError:
        return decode(file.content, options, notes)
    return decode(file.content, Reading(), notes)


def _columns(cells: list[str]) -> Columns:
    """Each role's column, and the seconds in its unit."""
    columns: Columns = {}
    for index, cell in enumerate(cells):
        name, unit = (cell, "") if squash(cell) == "timeofday" else split_header(cell)
        for role, pattern in _ROLES.items():
            if re.fullmatch(pattern, squash(name)):
                columns.setdefault(role, (index, SECONDS_PER.get(unit, 1.0)))
    return columns


def _is_bids(header: list[str]) -> bool:
    """There, a label is optional."""
    return header[:2] == ["onset", "duration"]


def _from_table(rows: list[Row], epoch: float, notes: list[Message]) -> list[Entry]:
    headers = ((index, _columns(cells)) for index, (_, cells) in enumerate(rows[:30]))
    telling = ((i, found) for i, found in headers if len(found) > 1 and ("label" in found or _is_bids(rows[i][1])))
    index, columns = next(telling, (-1, {}))
    if index < 0 and rows and (alone := _columns(rows[0][1])).keys() == {"label"} and len(rows[0][1]) == 1:
        index, columns = 0, alone
    header = rows[index][1] if index >= 0 else []
    titles, rows = rows[: max(index, 0)], rows[index + 1 :]
    while not columns and rows[1:] and len(titles) < 5 and _is_title(rows[0][1], rows[-1][1]):
        titles.append(rows.pop(0))
    if titles:
        notes.append(remark("preamble", f"the text down to line {titles[-1][0]} is taken for a title, and skipped"))
    if not rows:
        return []
    if not columns:
        columns = _bare_epochs(rows)
    if columns and "start" not in columns:
        notes.append(remark("epochs", f"read as a label for each epoch of {epoch:g} s (--epoch changes that)", "epoch"))
        return _epochs(rows, columns, epoch)
    entries = []
    if unknown := [line for line, cells in rows if _cell(cells, columns, "start").lower() == "n/a"]:
        text = f"{len(unknown)} of its events, from line {unknown[0]}, have no time, and are left out"
        notes.append(remark("no-onset", text))
        rows = [row for row in rows if row[0] not in unknown]
    for line, cells in rows:
        try:
            entries.append(_row_entry(cells, columns))
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
    heading = squash(header[columns["start"][0]]) if columns else ""
    return _stages([_as_headed(entry, heading) for entry in entries])


def _as_headed(entry: Entry, heading: str) -> Entry:
    """A header may settle whether 01:30:00 is a time of day. Onsets are on the file's own clock, as in BIDS."""

    def settled(moment: Extent) -> Extent:
        if heading.startswith("onset") and not moment.clock and ":" not in str(moment.spelling):
            return Extent(moment.amount, True, moment.spelling, "onset")
        if not (time_of_day := as_time_of_day(moment)):
            return moment
        if heading.startswith("elapsed"):
            return Extent(moment.amount, True, f"{moment.amount}s")
        return time_of_day if heading.startswith(("clock", "timeofday")) else moment

    return entry._replace(start=settled(entry.start), end=entry.end and settled(entry.end))


def _is_title(cells: list[str], last: list[str]) -> bool:
    """Words with no time among them, above rows that have one or that are sleep stages."""
    timed = any(re.match(r"T?\d|#", cell) for cell in cells)
    return not timed and not _STAGE.fullmatch(squash(cells[0])) and (any(last[1:]) or _is_stage(last[0]))


def _is_stage(label: str) -> bool:
    return bool(_STAGE.fullmatch(squash(label)))


def _bare_epochs(rows: list[Row]) -> Columns:
    """The columns of a hypnogram with no header: a label alone, or after numbers that count up."""
    if all(not any(cells[1:]) for _, cells in rows):
        repeats = len({cells[0] for _, cells in rows}) <= len(rows) / 2 or all(_is_stage(cells[0]) for _, cells in rows)
        return {"label": (0, 1.0)} if repeats else {}
    counting = [cells[0] for _, cells in rows[:8]] in ([str(n + first) for n in range(8)] for first in (0, 1))
    return {"epoch": (0, 1.0), "label": (1, 1.0)} if counting and not any(rows[0][1][2:]) else {}


def _cell(cells: list[str], columns: Columns, role: str) -> str:
    return cells[columns[role][0]] if role in columns and columns[role][0] < len(cells) else ""


def _epochs(rows: list[Row], columns: Columns, epoch: float) -> list[Entry]:
    entries, origin, previous = [], None, -1
    for line, cells in rows:
        number = _cell(cells, columns, "epoch") if "epoch" in columns else str(line - rows[0][0])
        label = _cell(cells, columns, "label")
        if not number.isdecimal() or int(number) <= previous or not label or label.startswith("#"):
            raise InputError(f"line {line}: an epoch needs a label and, if any, a number above the last one's")
        previous, origin = int(number), min(int(number), 1) if origin is None else origin
        entries.append(Entry(Extent((previous - origin) * epoch, True, None, "source"), label, length=epoch))
    return _merged(entries)


def _stages(entries: list[Entry]) -> list[Entry]:
    """Labels at an even pace that mostly repeat are a hypnogram with times."""
    steps = [(later.start.amount - entry.start.amount) % 86400 for entry, later in zip(entries, entries[1:])]  # noqa: RUF007
    changes = len(list(groupby(entry.label for entry in entries)))
    if len(entries) < 8 or not steps[0] or max(steps) - min(steps) > 0.01 or changes > len(entries) / 2:
        return entries
    return _merged([entry._replace(end=None, length=steps[0]) for entry in entries])


def _row_entry(cells: list[str], columns: Columns) -> Entry:
    if not columns:
        return _entry([cell for cell in cells if cell])
    moments = {
        role: _moment(_cell(cells, columns, role), f"the {role}", columns[role][1], signed=role != "duration")
        for role in ("start", "end", "duration")
        if role == "start" or _cell(cells, columns, role).lower() not in ("", "n/a")
    }
    start, end, label = moments["start"], moments.get("end"), _cell(cells, columns, "label")
    label = label if "label" in columns and label != "n/a" else "event"
    if end is not None and end.amount != start.amount:
        return _checked(Entry(start, label, end))
    return Entry(start, label, length=moments["duration"].amount or None if "duration" in moments else None)
