"""Events and phases that the user supplies, from Python or from a table."""

import re
from pathlib import Path
from typing import Any

from dynplot.errors import InputError
from dynplot.options.extents import parse_seconds
from dynplot.options.reading import Reading
from dynplot.readers import limits
from dynplot.readers.format import naming
from dynplot.readers.table.cells import clean_text
from dynplot.readers.table.decoding import decode
from dynplot.readers.table.splitting import split_rows
from dynplot.readers.table.workbook import is_workbook, sheets
from dynplot.signals import Event
from dynplot.signals.channels import SECONDS_PER, split_header, squash

_SHAPES = "(time, label) or (start, end, label)"
_ROLES = {
    "start": "time|start|starttime|onset|from|begin|t",
    "end": "end|endtime|stop|to|until",
    "duration": "duration|length",
    "label": "label|event|name|text|phase|stage|description|marker|comment",
}


def as_events(events: Any) -> list[Event]:
    if events is None:
        return []
    if isinstance(events, str | Path):
        with naming(Path(events)):
            return _read_events(Path(events))
    return [_as_event(item) for item in (events.items() if hasattr(events, "items") else events)]


def _as_event(item: Any) -> Event:
    if isinstance(item, Event):
        item = (item.time, item.end, item.label)
    if not isinstance(item, tuple | list) or len(item) not in (2, 3):
        raise InputError(f"an event is {_SHAPES}, not {item!r}")
    start = parse_seconds(item[0], "an event's time", zero=True)
    end = parse_seconds(item[1], "an event's end") if len(item) == 3 and item[1] not in (None, "") else None
    if end is not None and end <= start:
        raise InputError(f"the phase {item[-1]!r} ends at {item[1]}, which is not after its start at {item[0]}")
    return Event(start, str(item[-1]), end)


def _read_events(path: Path) -> list[Event]:
    content = limits.read_bytes(path)
    if is_workbook(content):
        rows = next(sheets(content, None))[1]
    else:
        lines = decode(content, Reading(), []).splitlines()
        sample = [line for line in lines[:50] if not line.startswith("#")]
        counts = {mark: sum(mark in line for line in sample) for mark in "\t;,"}
        rows = split_rows(lines, max(counts, key=lambda mark: counts[mark]))
    events: list[Event] = []
    columns: dict[str, tuple[int, float]] = {}
    for line, row in enumerate(rows, 1):
        cells = [clean_text(cell) for cell in row]
        if not any(cells) or cells[0].startswith("#"):
            continue
        if not events and {"start", "label"} <= (header := _columns(cells)).keys():
            columns = header
        elif events or columns or re.match(r"[\d.]", cells[0]):  # else a title
            try:
                events.append(_row_event(cells, columns))
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None
    if not events:
        raise InputError(f"has no events: write a row for each, as {_SHAPES}")
    return events


def _columns(cells: list[str]) -> dict[str, tuple[int, float]]:
    """Each role's column, and the seconds in its unit."""
    return {
        role: (index, SECONDS_PER.get(unit, 1.0))
        for index, (name, unit) in enumerate(map(split_header, cells))
        for role, pattern in _ROLES.items()
        if re.fullmatch(pattern, squash(name))
    }


def _row_event(cells: list[str], columns: dict[str, tuple[int, float]]) -> Event:
    if not columns:
        filled = [cell for cell in cells if cell]
        return _as_event([*(cell.replace(",", ".") for cell in filled[:-1]), filled[-1]])

    def cell(role: str) -> str:
        return cells[columns[role][0]] if role in columns and columns[role][0] < len(cells) else ""

    def seconds(role: str) -> float:
        text = cell(role).replace(",", ".")
        bare = re.fullmatch(r"[\d.e+-]+", text)
        return parse_seconds(text, f"the {role}", zero=True) * (columns[role][1] if bare else 1)

    start = seconds("start")
    end = seconds("end") if cell("end") else start + seconds("duration") if cell("duration") else start
    return _as_event((start, None if end == start else end, cell("label")))
