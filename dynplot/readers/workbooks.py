"""Workbooks: which sheet holds the recording, and MindWare's layout of segments."""

import re

import numpy as np

from dynplot.errors import InputError
from dynplot.readers.format import File, Format, Source
from dynplot.readers.table import rows_sheet, signals_of
from dynplot.readers.table.layout import Rows
from dynplot.readers.table.worksheets import is_workbook, sheets
from dynplot.signals import Event, Signals
from dynplot.signals.channels import canonical
from dynplot.signals.timing import from_intervals


def _read_workbook(source: Source) -> Signals:
    """Read the sheet asked for, else the first with heartbeats, else the longest that holds a table."""
    content, options = source.file.content, source.options
    found: dict[str, Signals] = {}
    errors: list[tuple[int, InputError]] = []
    for title, rows in sheets(content, options.sheet):
        if canonical(title) == "IBI" and (segments := _segments(rows)):
            return _mindware(title, segments)
        try:
            sheet = rows_sheet(rows, options, "", [])
            sheet.format, sheet.place = "workbook", "row"
            found[title] = signals_of(sheet, options)
        except InputError as error:
            errors.append((len(rows), InputError(f"sheet {title!r}: {error}")))
    if named := [title for title in found if canonical(title) == "IBI" and "IBI" in found[title].channels]:
        errors, found = [], {named[0]: found[named[0]]} | found
    longest = len(found[named[0]]) if named else max(map(len, found.values()), default=0)
    if errors and (worst := max(errors, key=lambda item: item[0]))[0] > 10 * longest - 1:
        raise worst[1]
    title = (
        named[0]
        if named
        else max(
            found,
            key=lambda t: (
                ("IBI" in found[t].channels and len(found[t]) > longest / 10) or len(found[t]) / (longest + 1)
            ),
        )
    )
    if others := [repr(other) for other in found if other != title]:
        found[title].warnings.append(f"read sheet {title!r}, and not {', '.join(others)}: choose with --sheet")
    elif errors:
        found[title].notes.append(f"read sheet {title!r} (--sheet chooses another)")
    return found[title]


def _segments(rows: Rows) -> list[list[float]]:
    """MindWare gives each segment a column, under its number. Empty for any other sheet."""
    heads = [re.fullmatch(r"(?:segment ?)?(\d{1,2})", cell.strip(), re.IGNORECASE) for cell in rows[0]] if rows else []
    numbers = [int(head[1]) for head in heads if head]
    if not heads or not all(heads) or numbers != sorted(set(numbers)):
        return []
    try:
        segments = [[float(row[index]) for row in rows[1:] if row[index].strip()] for index in range(len(heads))]
    except (ValueError, IndexError):
        return []
    return segments if np.median([value for segment in segments for value in segment] or [0]) > 100 else []


def _mindware(title: str, segments: list[list[float]]) -> Signals:
    """A segment's first and last intervals are cut by its edges: they take their time, and are no beats."""
    signals = from_intervals("mindware", np.concatenate(segments))
    assert signals.time is not None
    place = np.concatenate([np.arange(len(segment)) for segment in segments])
    whole = (place > 0) & np.append(place[1:] > 0, False)
    if not whole.any():
        raise InputError(f"sheet {title!r} has no whole intervals. Export it again")
    if len(segments) > 1:
        firsts = signals.time[whole & (place == 1)]
        signals.events = [Event(float(time), f"segment {number}") for number, time in enumerate(firsts, 1)]
    signals.channels["IBI"].values, signals.time = signals.channels["IBI"].values[whole], signals.time[whole]
    signals.gaps = np.insert(place[whole][1:] == 1, 0, False)
    signals.notes.append(
        f"sheet {title!r} is read as MindWare's {len(segments)} segments, each without its cut first and last interval"
    )
    return signals


def _is_workbook(file: File) -> bool:
    return file.head.startswith((b"PK", b"\xd0\xcf")) and is_workbook(file.content)


WORKBOOK = Format(_read_workbook, _is_workbook, (".xlsx", ".xlsm", ".xls", ".ods"))
