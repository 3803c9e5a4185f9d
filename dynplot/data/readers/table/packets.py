"""Tables whose rows are a device's packets, each of which holds several intervals or many samples."""

from collections.abc import Sequence
from itertools import pairwise, takewhile

import numpy as np

from dynplot.core.arrays import typical
from dynplot.core.errors import InputError
from dynplot.core.messages import remark
from dynplot.core.options.reading import Reading
from dynplot.data.readers.table import pacing, rows, waves
from dynplot.data.readers.table.column import Column, Role
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.signals import shape
from dynplot.data.signals.stages import Beats, Raw

_LEAST_SAMPLES, _JUDGED_ROWS = 5, 2000
_ALIKE, _ALIKE_BY_CLOCK = 0.3, 0.7  # logarithms of two medians' ratio; it is short intervals that share a packet
_SEAM_STEPS = 2  # the step from one row to the next, over those along a row


def interval_columns(columns: list[Column]) -> list[Column]:
    """The columns that hold packets of intervals: one with several in a cell, or those that rows fill in turn."""
    if packed := [column for column in columns if column.packets]:
        return packed[:1]
    columns = sorted(columns, key=lambda column: -np.count_nonzero(column.values > 0))  # wherever they were moved
    known = np.array([column.values > 0 for column in columns])  # the rest of a packet is empty, or 0
    if len(columns) <= 1 or (known[1:] > known[:-1]).any():
        return []
    # Series of unequal length, side by side, change from full to empty only once.
    return columns if np.count_nonzero(np.diff(known), axis=1).max() > 1 else []


def columns_from(sheet: Sheet, first: Column) -> list[Column]:
    """The column, and the unnamed ones that follow it with values of its size, if the clock bears their sum out."""
    usual = typical(first.values[first.values > 0])

    def is_alike(column: Column) -> bool:
        if not column.is_unnamed or column.text is not None or column.role is Role.TIME:
            return False
        held = column.values[column.values > 0]
        return not held.size or abs(np.log(typical(held) / usual)) < (_ALIKE_BY_CLOCK if sheet.times else _ALIKE)

    columns = [first, *takewhile(is_alike, (column for column in sheet.columns if column.position > first.position))]
    sums = first.but(values=np.nansum([column.values for column in columns], axis=0))
    return [] if any(pacing.contradicts(time, sums) for time in sheet.times[:1]) else columns


def sample_columns(sheet: Sheet) -> list[Column]:
    """The last columns, if a wave runs along each row and goes on in the next."""
    columns = list(takewhile(lambda column: not column.channel, reversed(sheet.signals)))[::-1]
    stems = {column.key.rstrip("0123456789") for column in columns}
    if (
        min(len(columns), len(sheet)) < _LEAST_SAMPLES
        or len(stems) > 1
        or any(b.position != a.position + 1 for a, b in pairwise(columns))
    ):
        return []
    table = np.column_stack([column.values[:_JUDGED_ROWS] for column in columns])
    along, down = (typical(np.abs(np.diff(table, axis=axis)).ravel()) for axis in (1, 0))
    goes_on = typical(np.abs(table[1:, 0] - table[:-1, -1])) <= _SEAM_STEPS * along < _SEAM_STEPS * down
    return columns if goes_on and shape.samples_per_beat(table.ravel()) else []


def _unpacked(sheet: Sheet, columns: list[Column], by_row: Sequence[Sequence[float]], what: str) -> Sheet:
    """A row for each value, in the first of the columns."""
    values = np.array([value for packet in by_row for value in packet])
    sheet = sheet.without(*columns[1:]).of_rows(np.repeat(np.arange(len(sheet)), [len(packet) for packet in by_row]))
    text = f"the {len(by_row)} rows hold {len(values)} {what}, which are read in order"
    return sheet.changed(columns[0].but(values=values, packets=())).saying(remark("packets", text))


def as_intervals(sheet: Sheet, options: Reading, columns: list[Column]) -> Beats:
    by_row = columns[0].packets or [row[row > 0] for row in np.column_stack([column.values for column in columns])]
    return rows.as_rows(_unpacked(sheet, [columns[0].but(channel="IBI"), *columns[1:]], by_row, "intervals"), options)


def as_wave(sheet: Sheet, options: Reading, columns: list[Column], stream: waves.Stream | None) -> Raw:
    if stream:
        raise InputError("cannot be read in parts")  # so a long file is read again, whole
    by_row = np.column_stack([column.values for column in columns]).tolist()
    return waves.as_raw(_unpacked(sheet, columns, by_row, "samples"), options, None)
