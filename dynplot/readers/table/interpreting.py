"""Typed columns to signals."""

import dataclasses
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from dynplot.errors import InputError
from dynplot.options.reading import Reading
from dynplot.readers.table import intervals, timebase
from dynplot.readers.table.agreement import drop_repeated_rows
from dynplot.readers.table.roles import Roles, assign_roles, flagged_rows
from dynplot.readers.table.sampled import as_waves
from dynplot.readers.table.sheet import Column, Sheet
from dynplot.signals import Channel, Event, Floats, Signals, typical
from dynplot.signals.channels import HAEMODYNAMIC, USUAL_UNITS
from dynplot.signals.clocks import without_daylight_saving
from dynplot.signals.shape import samples_per_beat
from dynplot.signals.waves import kind_by_label

_NO_VALUE = (0, -1, -99, -999, -9999)
_ERROR_CODES = (999, 9999, 99999, 32767, 65535, -99, -127, -999, -9999, -32768)
_LARGEST = 1e100  # beyond this, squares overflow


def interpret(sheet: Sheet, options: Reading) -> Signals:
    with np.errstate(all="ignore"):
        _drop_impossible_values(sheet)
        roles = assign_roles(sheet, options)
        _warn_of_unread_cells(sheet, roles)
        if not roles.signals and not roles.times:
            raise InputError(
                "has no column of numbers to plot. Check --separator and --decimal, or name one with --columns"
            )
        roles.times = timebase.join_date_and_clock(roles.times)
        _put_oldest_first(sheet, roles)
        _undo_daylight_saving(sheet, roles)
        intervals.apply_units(sheet, roles, options)
        raw = as_waves(sheet, roles, options)
    if raw is None:
        return _as_rows(sheet, roles, options)
    raw.fallback = partial(_without_heartbeat, sheet, roles, options, raw.waves[0].rate if raw.waves else 0)
    return raw


def _without_heartbeat(sheet: Sheet, roles: Roles, options: Reading, rate: float) -> Signals:
    """The table might have been a waveform, but no beats were found in it."""
    for column in roles.signals:
        if samples_per_beat(column.values) or (not column.channel and kind_by_label(column.name) in ("ECG", "PPG")):
            raise InputError(
                f"{column.label} is a raw waveform, but at {rate:.4g} samples a second it shows no heartbeat. "
                f"Check --rate, or plot it as it is with --channels {column.position}"
            )
    return _as_rows(sheet, roles, options)


def _as_rows(sheet: Sheet, roles: Roles, options: Reading) -> Signals:
    if sheet.rate and not options.rate and _counts_samples(roles):
        options = dataclasses.replace(options, rate=sheet.rate)
        sheet.notes.append(f"the file gives its rate as {sheet.rate:g} Hz (--rate changes that)")
    with np.errstate(all="ignore"):
        intervals.name_channels(sheet, roles, options)
        drop_repeated_rows(sheet, roles)
        labels = _event_labels(roles.events)
        stamps = roles.times[0].values if roles.times else None
        rows = _drop_event_rows(sheet, roles, labels)
        signals = Signals(sheet.format, _channels(sheet, roles, options), simulated=roles.simulated)
        if roles.times:
            timebase.time_from_stamps(signals, sheet, roles.times, options)
        else:
            timebase.time_without_stamps(signals, options)
        signals.clock_changes = next((column.clock_changes for column in roles.times if column.clock_changes), [])
        _add_flags_and_gaps(signals, sheet, roles)
        signals.pulse = any(c.channel == "IBI" and c.key.startswith("pp") for c in roles.signals)
        signals.events = _events(labels, rows, stamps, signals)
    signals.notes, signals.warnings = sheet.notes + signals.notes, sheet.warnings + signals.warnings
    return signals


def _counts_samples(roles: Roles) -> bool:
    lone_peaks = (
        not roles.signals and roles.times[0].is_integer and not roles.times[0].unit and not roles.times[0].clock
    )
    return lone_peaks or any(column.unit == "samples" for column in (*roles.signals, *roles.times))


def _drop_impossible_values(sheet: Sheet) -> None:
    for column in sheet.columns:
        if column.text is None and (huge := np.abs(column.values) > _LARGEST).any():
            column.unread |= {row: f"{column.values[row]:g}" for row in np.flatnonzero(huge).tolist()}
            column.values = np.where(huge, np.nan, column.values)


def _warn_of_unread_cells(sheet: Sheet, roles: Roles) -> None:
    for column in (*roles.signals, *roles.times):
        if column.unread:
            row, more = min(column.unread), len(column.unread) - 1
            sheet.warnings.append(
                f"{sheet.where(row)}: {column.unread[row][:40]!r} in {column.label} is not a "
                f"{'time' if column.clock else 'number'}, so that value is missing"
                + (f", as are {more} more" if more else "")
            )


def _put_oldest_first(sheet: Sheet, roles: Roles) -> None:
    if roles.times and len(steps := np.diff(roles.times[0].present)) > 1 and (steps <= 0).all() and steps.any():
        sheet.keep(np.arange(len(sheet.lines))[::-1])
        sheet.notes.append("the rows run from newest to oldest, and are reversed")


def _undo_daylight_saving(sheet: Sheet, roles: Roles) -> None:
    for column in roles.times:
        if column.clock == "date" and column.zone is None:
            column.values, column.clock_changes = without_daylight_saving(column.values)
            if column.clock_changes:
                sheet.notes.append(f"{column.label} jumps by an hour at night, which is taken for daylight saving")


def _event_labels(columns: list[Column]) -> list[list[str]]:
    return [
        column.text
        or [f"{column.name} {value:g}" if value and value == value else "" for value in column.values.tolist()]
        for column in columns
    ]


def _drop_event_rows(sheet: Sheet, roles: Roles, labels: list[list[str]]) -> np.ndarray:
    """A row with no values is no beat if it has a label, or a time before the first values. Returns the rest."""
    keep: Any = np.ones(len(sheet.lines), bool)
    if roles.signals and (labels or (roles.times and roles.signals[1:] and not sheet.literal)):
        measured = [column for column in roles.signals if column.channel] or roles.signals
        keep = np.isfinite([column.values for column in measured]).any(axis=0)
        begun = np.maximum.accumulate(keep) | (not roles.times)
        keep |= begun & (np.array(labels) == "").all(axis=0)
    rows = np.flatnonzero(keep)
    if not keep.all():
        sheet.keep(rows)
        roles.times = [column for column in roles.times if column.present.size]
        roles.signals = [column for column in roles.signals if column.present.size]
    return rows


def _channels(sheet: Sheet, roles: Roles, options: Reading) -> dict[str, Channel]:
    channels: dict[str, Channel] = {}
    for column in roles.signals:
        if column.channel in channels:
            sheet.notes.append(
                f"{column.channel} is {channels[column.channel or ''].header!r}; {column.label} keeps its own name"
            )
            _blank_device_zeros(column, sheet, quietly=True)
            column.channel = None
        if column.channel in ("IBI", "RESP"):
            intervals.convert_intervals(column, sheet, options)
        elif column.channel in (*HAEMODYNAMIC, "HR"):
            _blank_device_zeros(column, sheet)
        if column.channel != "IBI" and not sheet.literal:
            _blank_error_codes(column, sheet)
        name = column.channel or column.name or ("signal" if len(roles.signals) == 1 else f"column {column.position}")
        if not column.channel and (name in channels or name in USUAL_UNITS):
            name = f"{name} (column {column.position})"
        unit = column.unit or USUAL_UNITS.get(column.channel or "", "")
        channels[name] = Channel(column.values, unit, column.header, column.position)
    return channels


def _blank_device_zeros(column: Column, sheet: Sheet, *, quietly: bool = False) -> None:
    absent = np.isin(column.values, _NO_VALUE)
    if absent.any() and not (column.values[~absent] < 0).any():
        column.values = np.where(absent, np.nan, column.values)
        if not quietly:
            sheet.notes.append(
                f"{absent.sum()} values of {column.channel} are the device's mark for none, and are missing"
            )


def _blank_error_codes(column: Column, sheet: Sheet) -> None:
    """A round number such as 9999, far from all the other values, is a device's code."""
    coded = np.isin(column.values, _ERROR_CODES)
    if coded.any() and (rest := column.values[~coded & np.isfinite(column.values)]).size > coded.sum():
        coded &= np.abs(column.values - np.clip(column.values, rest.min(), rest.max())) > 3 * np.ptp(rest)
        if coded.any():
            first = int(np.argmax(coded))
            sheet.warnings.append(
                f"{sheet.where(first)}: {column.values[first]:g} in {column.label} is taken for an error code, "
                f"so {coded.sum()} such values are missing"
            )
            column.values = np.where(coded, np.nan, column.values)


def _add_flags_and_gaps(signals: Signals, sheet: Sheet, roles: Roles) -> None:
    if not len(signals):
        raise InputError("has only one beat, and no interval. Check that the export is complete")
    if roles.flags:
        flagged = np.logical_or.reduce([flagged_rows(column) for column in roles.flags])
        # Beat times give one interval fewer than rows, and a flagged beat spoils both of its intervals.
        signals.flagged = flagged if len(flagged) == len(signals) else flagged[1:] | flagged[:-1]
        signals.notes.append(
            f"beat labels are read from {' and '.join(column.label for column in roles.flags)} (--flags changes that)"
        )
    if roles.index and not roles.times and (skips := np.diff(roles.index.values) > 1).any():
        signals.gaps = np.insert(skips, 0, False)
        signals.notes.append(f"the row numbers in {roles.index.label} skip {skips.sum()} times, and each skip is a gap")


def _events(labels: list[list[str]], rows: np.ndarray, stamps: Floats | None, signals: Signals) -> list[Event]:
    """A label on one row is a moment; one repeated down the rows is a phase."""
    if not labels:
        return []
    time = np.arange(len(signals), dtype=float) if signals.time is None else signals.time
    rows = rows[len(rows) - len(time) :]
    moments = np.interp(np.arange(len(labels[0])), rows, time)
    if stamps is not None and len(rows) > 1:
        # An event's own row has a stamp of its own, in the same unit as its neighbours'.
        scale = typical(np.diff(time) / np.diff(stamps[rows]))
        nearest = np.minimum(np.searchsorted(rows, np.arange(len(moments))), len(rows) - 1)
        own = time[nearest] + (stamps - stamps[rows][nearest]) * scale
        moments = np.where(np.isfinite(own), own, moments)
    events = []
    for column in labels:
        for label, run in groupby(range(len(column)), column.__getitem__):
            first, *rest = run
            if label:
                end = float(moments[rest[-1]]) if len(rest) > 1 and moments[rest[-1]] > moments[first] else None
                events.append(Event(float(moments[first]), label, end))
    return events
