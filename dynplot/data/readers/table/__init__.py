"""Tables, from delimited text and from workbooks. docs/design.md gives the order in which things are decided."""

import numpy as np

from dynplot.core.errors import InputError
from dynplot.core.messages import Message, remark
from dynplot.core.options.reading import Reading
from dynplot.data.readers import limits
from dynplot.data.readers.cells.kinds import Kind, decimal_mark, may_hide_thousands
from dynplot.data.readers.cells.layout import Rows, find_layout, is_comment, lies_sideways
from dynplot.data.readers.cells.splitting import find_separator, split_rows
from dynplot.data.readers.table.candidates import interpret
from dynplot.data.readers.table.checked_beats import is_checked_beats, read_checked_beats
from dynplot.data.readers.table.column import Column, filled
from dynplot.data.readers.table.dialects import in_dialect
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.readers.table.waves import Stream
from dynplot.data.signals.stages import Stage

_SAMPLE_LINES = 300


def read_sheet(sheet: Sheet, options: Reading, stream: Stream | None = None) -> Stage:
    return read_checked_beats(sheet) if is_checked_beats(sheet) else interpret(in_dialect(sheet), options, stream)


def text_sheet(text: str, options: Reading, said: list[Message]) -> Sheet:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    limits.check(text.count("\n"), limits.MOST_ROWS, "rows")
    lines = text.rstrip("\n").split("\n")
    head = lines[:_SAMPLE_LINES]
    separator = find_separator(head, options, said)
    if separator:
        widest = max(line.count(separator) for line in head)
        limits.check(widest, limits.MOST_ROWS, "values on one line")
        limits.check(widest * len(lines) * (separator != " "), limits.MOST_CELLS, "cells")
    if len(lines) > _SAMPLE_LINES and (sheet := _plain_sheet(lines, separator, options, said)):
        return sheet
    return rows_sheet(split_rows(lines, separator), options, separator, said)


def _plain_sheet(lines: list[str], separator: str, options: Reading, said: list[Message]) -> Sheet | None:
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
    if len(table) != len(body) or any(may_hide_thousands(table[name]) for name, kind in dtype if kind is float):
        return None
    columns = []
    for position, (header, (name, kind)) in enumerate(zip(layout.headers, dtype), 1):
        column = Column(position, values=table[name].copy() if kind is float else np.zeros(0)).headed(header)
        columns.append(column if kind is float else filled(column, table[name].tolist(), options, decimal, said))
    return Sheet(tuple(columns), np.arange(len(body)) + layout.start + 1, layout.preamble, (*said, *layout.said))


def rows_sheet(rows: Rows, options: Reading, separator: str, said: list[Message]) -> Sheet:
    if lies_sideways(rows):
        long = [row for row in rows if any(list(filter(None, row))[2:]) and not is_comment(row)]
        rows = [[row[index] if index < len(row) else "" for row in long] for index in range(max(map(len, long)))]
        said.append(remark("sideways", "the values run along the line, so it is read as a column"))
    limits.check_table(len(rows), max(map(len, rows[:_SAMPLE_LINES]), default=0))
    layout = find_layout(rows[: 2 * _SAMPLE_LINES], options)
    body, lines, remarks = layout.body(rows)
    decimal = options.decimal or decimal_mark(body[:200], separator)
    columns = [
        filled(Column(index + 1).headed(header), [row[index] for row in body], options, decimal, said)
        for index, header in enumerate(layout.headers)
    ]
    if remarks:
        columns.append(Column(len(columns) + 1, text=[remarks.get(line, "") for line in lines]).headed("remark"))
    return Sheet(tuple(columns), np.array(lines), layout.preamble, (*said, *layout.said))
