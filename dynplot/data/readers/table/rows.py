"""Carrying out a reading in which each row of the table is a beat, a breath or a sample."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from dynplot.core.arrays import Floats, Ints, typical
from dynplot.core.errors import InputError
from dynplot.core.messages import Choice, Message, caution, remark
from dynplot.core.options.reading import Reading
from dynplot.data.readers.table import pacing, timebase
from dynplot.data.readers.table.column import Column, Role
from dynplot.data.readers.table.roles import flagged_rows
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.readers.table.units import channels_of
from dynplot.data.signals import Doubt, Event, Labels, shape
from dynplot.data.signals.stages import Beats


def as_named(sheet: Sheet, options: Reading) -> Beats:
    """Reads the channels that the caller named, with no guessing."""
    named = any(column.channel == "IBI" for column in sheet.signals)
    return as_rows(sheet, options, None if named else timebase.beats_by_stamps(sheet, options))


def from_intervals(sheet: Sheet, options: Reading, column: Column, *, unvouched: bool = False) -> Beats:
    if column.channel != "IBI":
        text = f"{column.label} is read as heartbeat intervals (--columns names it otherwise)"
        sheet = sheet.changed(column.but(channel="IBI")).saying(remark("intervals-guessed", text, "columns"))
        if sheet.rate and not sheet.times:
            choices = (Choice("a raw wave", {"signal": str(column.position)}),)
            text = f"the file states a rate of {sheet.rate:g} Hz, as one of raw samples does"
            sheet = sheet.saying(Message("rate-unused", text, choices=choices, warns=True))
    clocks = [time for time in pacing.clocks_among_signals(sheet, options) if pacing.follows(time, column)]
    sheet = sheet.changed(*(time.but(role=Role.TIME) for time in clocks))
    doubts: tuple[Doubt, ...] = ()
    if not sheet.times and shape.is_resampled(column.values):
        doubts = ("resampled",)
        text = f"{column.label} is so smooth that it was resampled by the clock: its rows are no beats, and SD1 is "
        sheet = sheet.saying(caution("resampled", text + "not the beat-to-beat one. Export the intervals themselves"))
    elif unvouched:
        doubts = ("unvouched",)
        text = f"only its size suggests that {column.label} holds heartbeats: no value follows from the one above. "
        sheet = sheet.saying(caution("unvouched", text + "If they are, name it IBI with --columns", "columns"))
    beats = as_rows(pacing.without_repeated_rows(sheet, column), options)
    return replace(beats, doubts=beats.doubts or doubts)


def as_rows(sheet: Sheet, options: Reading, source: timebase.BeatSource | None = None) -> Beats:
    """`source` is where the intervals come from, if no column holds them."""
    if (rate := timebase.stated_rate(sheet, options)) != options.rate:
        options = replace(options, rate=rate)
        sheet = sheet.saying(remark("rate", f"the file gives its rate as {rate:g} Hz (--rate changes that)", "rate"))
    labels = [list(column.text or _coded_labels(column)) for column in sheet.having(Role.EVENT)]
    stamps, rows = sheet.times[0].values if sheet.times else None, _rows_with_values(sheet, labels)
    if len(rows) < len(sheet):
        sheet = sheet.of_rows(rows)
        sheet = sheet.without(*(column for column in (*sheet.times, *sheet.signals) if not column.present.size))
    channels, said = channels_of(sheet, options)
    beats = Beats(
        format=sheet.format,
        channels=channels,
        messages=(*sheet.messages, *said),
        simulated=bool(sheet.having(Role.SIMULATED)),
        pulse=any(column.channel == "IBI" and column.key.startswith("pp") for column in sheet.signals),
    )
    beats = _with_flags_and_gaps(timebase.timed(beats, sheet, options, source), sheet)
    return replace(beats, events=_events(labels, rows, stamps, beats) if labels else ())


def _coded_labels(column: Column) -> list[str]:
    return [f"{column.name} {value:g}" if value else "" for value in np.nan_to_num(column.values).tolist()]


def _rows_with_values(sheet: Sheet, labels: list[list[str]]) -> Ints:
    """A row with no values is no beat if it has a label, or a time before the first values."""
    if not sheet.signals or not (labels or (sheet.times and sheet.signals[1:] and not sheet.literal)):
        return np.arange(len(sheet))
    measured = [column for column in sheet.signals if column.channel] or sheet.signals
    valued = np.isfinite([column.values for column in measured]).any(axis=0)
    begun = np.maximum.accumulate(valued) | (not sheet.times)
    return np.flatnonzero(valued | (begun & (np.array(labels) == "").all(axis=0)))


def _with_flags_and_gaps(beats: Beats, sheet: Sheet) -> Beats:
    if not len(beats):
        raise InputError("has only one beat, and no interval. Check that the export is complete")
    if flags := sheet.having(Role.FLAG):
        flagged = np.logical_or.reduce([flagged_rows(column) for column in flags])
        # Beat times give one interval fewer than rows, and a flagged beat spoils both of its intervals.
        flagged = flagged if len(flagged) == len(beats) else flagged[1:] | flagged[:-1]
        beats = replace(beats, labels=Labels(flagged, reviewed=bool(flagged.any())))
        text = f"beat labels are read from {' and '.join(column.label for column in flags)} (--flags changes that)"
        beats = beats.saying(remark("labels", text, "flags"))
    for index in sheet.having(Role.INDEX)[-1:]:
        if not sheet.times and (skips := np.diff(index.values) > 1).any():
            text = f"the row numbers in {index.label} skip {skips.sum()} times, and each skip is a gap"
            beats = replace(beats, gaps=np.insert(skips, 0, False)).saying(remark("rows-skipped", text))
    return beats


def _events(labels: list[list[str]], rows: Ints, stamps: Floats | None, beats: Beats) -> tuple[Event, ...]:
    """A label on one row is a moment; one repeated down the rows is a phase."""
    time = np.arange(len(beats), dtype=float) if beats.time is None else beats.time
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
    return tuple(events)
