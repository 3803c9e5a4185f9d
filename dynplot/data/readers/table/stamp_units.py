"""A column of times in seconds, whatever it counts in."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dynplot.core.arrays import Floats, typical
from dynplot.core.errors import InputError
from dynplot.core.messages import Message, remark
from dynplot.core.options.reading import Reading
from dynplot.data.readers.table.column import Column
from dynplot.data.readers.table.pacing import pace
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.signals import DAY
from dynplot.data.signals.channels import HAEMODYNAMIC, SECONDS_PER
from dynplot.data.signals.stages import ELAPSED, IN_UTC, SourceClock
from dynplot.data.signals.timing import is_even

SMALL_UNITS = ("s", "ms", "µs", "ns")
_THIS_CENTURY_S, _THIS_CENTURY_DAYS = (9.4e8, 4e9), (20_000, 80_000)  # since 1970, and a spreadsheet's since 1900
_SPREADSHEET_EPOCH = 25569 * DAY
_LONGEST_BEAT_S, _BEAT_MS = 3, (250, 2500)
_LEAST_RATE, _UNIT_ERROR, _MOSTLY = 50, 0.015, 0.9


class Stamps(NamedTuple):
    column: Column
    seconds: Floats
    clock: SourceClock
    said: tuple[Message, ...] = ()


def in_seconds(column: Column, sheet: Sheet, options: Reading, intervals: Floats | None = None) -> Stamps:
    if column.clock.kind:
        return Stamps(column, column.values, column.clock)
    scale, guess = SECONDS_PER.get(column.unit), ""
    if scale is None:
        scale, guess = _guessed_scale(column, sheet, options, intervals)
    seconds, clock = column.values * scale, ELAPSED
    if typical(seconds) > _THIS_CENTURY_S[0]:
        seconds, clock = (
            (seconds - _SPREADSHEET_EPOCH, replace(IN_UTC, zone=None)) if scale == DAY else (seconds, IN_UTC)
        )
    return Stamps(column, seconds, clock, (remark("unit-guessed", guess, "unit", "rate"),) if guess else ())


def unit_since_1970(time: Column) -> str | None:
    """The column's own unit or, if it has none, any, in which its stamps are dates of this century."""
    units = [time.unit] if time.unit in SECONDS_PER else SMALL_UNITS
    return next((u for u in units if _THIS_CENTURY_S[0] < time.median * SECONDS_PER[u] < _THIS_CENTURY_S[1]), None)


def _guessed_scale(column: Column, sheet: Sheet, options: Reading, intervals: Floats | None) -> tuple[float, str]:
    """Seconds per unit of a time column that states no unit, and what to tell the user of that."""
    steps = np.diff(column.values)
    moving, lone = steps[steps > 0], not sheet.signals
    if options.rate and (column.unit == "samples" or column.is_integer or (lone and typical(steps) > _LONGEST_BEAT_S)):
        return 1 / options.rate, ""
    if column.unit == "samples" and intervals is None:
        raise InputError(f"{column.label} counts samples: give --rate, the samples per second", options=("rate",))
    if column.unit_given and column.unit != "samples":
        raise InputError(
            f"--unit: times come in {', '.join(SECONDS_PER)} or samples, not in {column.unit!r}", options=("unit",)
        )
    if (epoch := unit_since_1970(column)) or not moving.size:
        unit = epoch or "s"
    elif "date" in column.key and _THIS_CENTURY_DAYS[0] < column.median < _THIS_CENTURY_DAYS[1]:
        unit = "d"
    elif intervals is not None:
        scale = typical(intervals) * len(steps) / moving.sum()
        scale = pace(column.values, intervals)[0] if len(moving) > _MOSTLY * len(steps) else scale
        if is_even(steps) and 0 < 2 * (changes := np.mean(np.diff(intervals) != 0)) < 1:
            scale = typical(intervals) * float(changes) / typical(steps)  # each is held until the next beat
        unit = min(SECONDS_PER, key=lambda name: abs(math.log(SECONDS_PER[name] / scale)) if scale > 0 else 0)
        in_no_unit = 1 / scale >= _LEAST_RATE and abs(SECONDS_PER[unit] / scale - 1) > _UNIT_ERROR
        if column.is_integer and in_no_unit and not is_even(steps):
            rate = float(f"{1 / scale:.3g}") if scale > SECONDS_PER["ms"] else round(1 / scale)
            return 1 / rate, f"{column.label} is read as sample numbers at {rate:g} Hz (--rate changes that)"
    elif lone and column.is_integer and typical(moving) > _LONGEST_BEAT_S:
        raise InputError(
            f"{column.label} holds rising whole numbers, which could be beat times in ms or sample numbers. "
            "Give --rate HZ for samples, or --unit ms",
            options=("rate", "unit"),
        )
    else:
        beat_to_beat = lone or any(each.channel in (*HAEMODYNAMIC, "HR") for each in sheet.signals)
        unit = "ms" if beat_to_beat and _BEAT_MS[0] <= typical(moving) <= _BEAT_MS[1] and not is_even(steps) else "s"
    return SECONDS_PER[
        unit
    ], f"{column.label} has no unit, and is read as times in {unit} (--unit time=... changes that)"
