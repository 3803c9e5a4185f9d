"""The table that ``dynplot beats`` writes. Nothing in it is guessed, and its rejections are final."""

import numpy as np

from dynplot.beats.catalogue import SPECIES
from dynplot.errors import InputError, one_of
from dynplot.readers.table.roles import SIMULATED_MARK, flagged_rows
from dynplot.readers.table.sheet import Sheet
from dynplot.signals import Channel, Signals

PULSE_MARK, SPECIES_MARK = "from_pulse_wave", "species"


def is_listing(sheet: Sheet) -> bool:
    keys = [column.key for column in sheet.columns if column.key]
    return keys[-2:] == ["aftergap", "rejected"] and keys[1:2] == ["time"] and keys[0] in ("beat", "breath", "sample")


def read_listing(sheet: Sheet) -> Signals:
    number, time, *values, gap, rejected = (column for column in sheet.columns if column.key)
    species = next((column for column in values if column.header == SPECIES_MARK and column.text), None)
    values = [column for column in values if column is not species]
    for column in (number, time, *values, gap):
        if column.text is not None or column.unread:
            where = sheet.where(min(column.unread, default=0))
            raise InputError(f"{where}: {column.label} holds something that is not a number. Correct it, or empty it")
    signals = Signals("dynplot-beats", {}, row_name=number.key, notes=sheet.notes, warnings=sheet.warnings)
    if species and species.text:
        signals.species = one_of("species", species.text[0], SPECIES)
    for column in values:
        if column.key == SIMULATED_MARK:
            signals.simulated = True
        elif column.header == PULSE_MARK:
            signals.pulse = True
        else:
            signals.channels[column.name] = Channel(column.values, column.unit, column.header, column.position)
    if not signals.channels:
        raise InputError("has no column of values. Write it again with dynplot beats")
    if time.present.size:
        if len(time.present) < len(time) or (np.diff(time.values) < 0).any():
            raise InputError("has times that are missing or out of order. Sort its rows by time, or write it again")
        signals.time, signals.clock, signals.time_base = time.values, "elapsed", time.label
    # A row that someone deleted leaves a gap, so that its neighbours make no point.
    signals.gaps = (np.nan_to_num(gap.values) != 0) | (np.diff(number.values, prepend=number.values[0]) > 1)
    signals.flagged, signals.reasons = flagged_rows(rejected), rejected.text or [""] * len(rejected)
    return signals
