"""The table that ``dynplot beats`` writes. Nothing in it is guessed, and its rejections are final."""

from dataclasses import replace
from typing import get_args

import numpy as np

from dynplot.core.errors import InputError, one_of
from dynplot.data.beats.catalogue import SPECIES
from dynplot.data.readers.table.column import Column
from dynplot.data.readers.table.roles import SIMULATED_MARK, flagged_rows
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.signals import Channel, Doubt, Labels
from dynplot.data.signals.channels import squash
from dynplot.data.signals.stages import ELAPSED, Beats, SourceClock

PULSE_MARK, SPECIES_MARK = "from_pulse_wave", "species"
DOUBT_MARK, ERROR_MARK = "row_doubts", "timing_error (ms)"
UNKNOWN_MARK = "unknown"  # among the doubts

_MARKS = (PULSE_MARK, SPECIES_MARK, DOUBT_MARK, SIMULATED_MARK, "timing error")
_ROW_NAMES = ("beat", "breath", "sample")


def _words(column: Column) -> np.ndarray:
    return np.array(column.text or [""] * len(column))


def is_checked_beats(sheet: Sheet) -> bool:
    """Its columns are known by their names, since a spreadsheet may have moved them or added to them."""
    keys = {column.key for column in sheet.columns}
    return keys >= {"time", "aftergap", "rejected"} and not keys.isdisjoint(_ROW_NAMES)


def _channel(column: Column, *, unknown: bool) -> Channel:
    channel = Channel(
        column.values, column.unit, column.header, column.position, unknown=unknown and not column.channel
    )
    estimated = column.name == "EDR" and column.unit == "s"
    return replace(channel, estimated_from="beats", echoes=("IBI", "HR")) if estimated else channel


def read_checked_beats(sheet: Sheet) -> Beats:
    by_key = {column.key: column for column in reversed(sheet.columns)}
    number = next(column for column in sheet.columns if column.key in _ROW_NAMES)
    time, gap, rejected = by_key["time"], by_key["aftergap"], by_key["rejected"]
    pulse, species, named_doubts, simulated, error = (by_key.get(squash(mark)) for mark in _MARKS)
    own = (number, time, gap, rejected, pulse, species, named_doubts, simulated, error)
    others = [column for column in sheet.columns if column.key and all(column is not each for each in own)]
    signals = [column for column in others if column.text is None or column.unit]  # the rest are someone's notes
    for column in (number, time, *signals, gap, *([] if error is None else [error])):
        if column.text is not None or column.unread:
            where = sheet.where(min(column.unread, default=0))
            raise InputError(f"{where}: {column.label} holds something that is not a number. Correct it, or empty it")
    if not signals:
        raise InputError("has no column of values. Write it again with dynplot beats")
    if (timed := bool(time.present.size)) and (len(time.present) < len(time) or (time.steps < 0).any()):
        raise InputError("has times that are missing or out of order. Sort its rows by time, or write it again")
    doubts = None if named_doubts is None else _words(named_doubts)
    of_all = [] if doubts is None else doubts[0].split("+")
    return Beats(
        format="dynplot-beats",
        channels={each.name: _channel(each, unknown=UNKNOWN_MARK in of_all) for each in signals},
        row_name=number.key,
        messages=sheet.messages,
        time=time.values if timed else None,
        clock=ELAPSED if timed else SourceClock(),
        time_base=time.label if timed else Beats.time_base,
        # A row that someone deleted leaves a gap, so that its neighbours make no point.
        gaps=(np.nan_to_num(gap.values) != 0) | (np.diff(number.values, prepend=number.values[0]) > 1),
        labels=Labels(
            flagged_rows(rejected),
            _words(rejected),
            final=True,
            doubts=doubts,
            timing_error=None if error is None else error.values,
        ),
        doubts=tuple(name for name in get_args(Doubt) if name in of_all),
        species=one_of("species", species.text[0], SPECIES) if species and species.text else None,
        simulated=simulated is not None,
        pulse=pulse is not None,
    )
