"""Tables, from delimited text and from workbooks."""

import numpy as np

from dynplot.errors import InputError
from dynplot.options.reading import Reading
from dynplot.readers import limits
from dynplot.readers.table.cells import Kind, decimal_mark
from dynplot.readers.table.checked_beats import is_listing, read_listing
from dynplot.readers.table.devices import adapt_to_device
from dynplot.readers.table.interpreting import interpret
from dynplot.readers.table.layout import Layout, Rows, find_layout, is_comment, lies_sideways
from dynplot.readers.table.sheet import Column, Sheet
from dynplot.readers.table.splitting import find_separator, split_rows
from dynplot.signals import Signals

_SAMPLE_LINES = 300


def signals_of(sheet: Sheet, options: Reading) -> Signals:
    if is_listing(sheet):
        return read_listing(sheet)
    adapt_to_device(sheet)
    return interpret(sheet, options)


def text_sheet(text: str, options: Reading, notes: list[str]) -> Sheet:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    limits.check(text.count("\n"), limits.MOST_ROWS, "rows")
    lines = text.rstrip("\n").split("\n")
    head = lines[:_SAMPLE_LINES]
    separator = find_separator(head, options, notes)
    if separator:
        widest = max(line.count(separator) for line in head)
        limits.check(widest, limits.MOST_ROWS, "values on one line")
        limits.check(widest * len(lines) * (separator != " "), limits.MOST_CELLS, "cells")
    if len(lines) > _SAMPLE_LINES and (sheet := _plain_sheet(lines, separator, options, notes)):
        return sheet
    return rows_sheet(split_rows(lines, separator), options, separator, notes)


def _plain_sheet(lines: list[str], separator: str, options: Reading, notes: list[str]) -> Sheet | None:
    """The fast way, by NumPy's parser, for a table whose every row is like its first ones; else None."""
    head = split_rows(lines[:_SAMPLE_LINES], separator)
    limits.check_table(len(lines), max(map(len, head)))
    try:
        layout = find_layout(head, options)
    except InputError:
        return None
    body, kinds = lines[layout.start :], layout.kinds
    if len(head) != _SAMPLE_LINES or any(len(row) != len(kinds) for row in head[layout.start :]):
        return None
    decimal = options.decimal or decimal_mark(head[layout.start :][:40], separator)
    if decimal == ",":
        data = "\n".join(body)
        if "." in data or separator == "," or Kind.TEXT in kinds or Kind.EMPTY in kinds:
            return None
        body = data.replace(",", ".").split("\n")
    dtype = [(f"c{index}", float if kind is Kind.NUMBER else object) for index, kind in enumerate(kinds)]
    try:
        table = np.loadtxt(body, dtype, comments=None, delimiter=separator.strip(" ") or None, quotechar='"', ndmin=1)
    except ValueError:
        return None
    if len(table) != len(body):
        return None
    columns = _columns(layout)
    for column, (name, _) in zip(columns, dtype):
        if table[name].dtype == object:
            column.fill(table[name].tolist(), options, decimal, notes)
        elif not column.take_plain(np.ascontiguousarray(table[name])):
            return None
    return Sheet(columns, np.arange(len(body)) + layout.start + 1, layout.preamble, notes + layout.notes)


def _columns(layout: Layout) -> list[Column]:
    return [Column(header, position) for position, header in enumerate(layout.headers, 1)]


def rows_sheet(rows: Rows, options: Reading, separator: str, notes: list[str]) -> Sheet:
    if lies_sideways(rows):
        filled = [row for row in rows if sum(map(bool, row)) > 2 and not is_comment(row)]
        rows = [[row[index] if index < len(row) else "" for row in filled] for index in range(max(map(len, filled)))]
        notes.append("the values run along the line, so it is read as a column")
    limits.check_table(len(rows), max(map(len, rows[:_SAMPLE_LINES]), default=0))
    layout = find_layout(rows[: 2 * _SAMPLE_LINES], options)
    body, lines, warnings = layout.body(rows)
    decimal = options.decimal or decimal_mark(body[:200], separator)
    columns = _columns(layout)
    for index, column in enumerate(columns):
        column.fill([row[index] for row in body], options, decimal, notes)
    return Sheet(columns, np.array(lines), layout.preamble, notes + layout.notes, warnings)
