"""A sheet put in order before it is judged: its roles, its times, the user's units, and what headers belie."""

import re
from dataclasses import replace

import numpy as np

from dynplot.core.arrays import typical
from dynplot.core.errors import InputError
from dynplot.core.messages import caution, remark
from dynplot.core.options.reading import Reading
from dynplot.data.readers.table.column import Column, Role
from dynplot.data.readers.table.roles import with_roles
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.readers.table.stamp_units import unit_since_1970
from dynplot.data.signals import DAY
from dynplot.data.signals.channels import SECONDS_PER, canonical, tidy_unit
from dynplot.data.signals.wall_clock import without_daylight_saving

GENERIC = re.compile(r"(interval|intervalo|intervalle|value|duration|period|data|ms|msec|s|sec|x|col(umn)?)s?")
_BY_UNIT = {"bpm": "HR", "°C": "TEMP", "°F": "TEMP"}
_LARGEST = 1e100  # beyond this, squares overflow
_LONGEST_STEP_S = 0.2  # in ms, such steps would be 5,000 samples a second or more
_BREATHS_A_MINUTE, _BREATH_S, _BREATH_MS = (5, 60), (0.3, 10), (300, 15000)


def prepared(sheet: Sheet, options: Reading) -> Sheet:
    sheet = with_roles(sheet.changed(*map(_without_overflows, sheet.columns)), options)
    if not sheet.signals and not sheet.times:
        raise InputError(
            "has no column of numbers to plot. Check --separator and --decimal, or name one with --columns",
            options=("separator", "decimal", "columns"),
        )
    sheet = _with_given_units(_in_order(_with_unread_named(sheet)), options)
    for column in sheet.times:
        sheet = _in_its_true_unit(sheet, column)
    for column in sheet.signals:
        sheet = _as_its_values_allow(sheet, column)
    return sheet


def _without_overflows(column: Column) -> Column:
    if not (huge := np.abs(column.values) > _LARGEST).any():
        return column
    unread = {row: f"{column.values[row]:g}" for row in np.flatnonzero(huge).tolist()}
    return column.but(values=np.where(huge, np.nan, column.values), unread={**column.unread, **unread})


def _with_unread_named(sheet: Sheet) -> Sheet:
    for column in (column for column in (*sheet.signals, *sheet.times) if column.unread):
        row, more = min(column.unread), len(column.unread) - 1
        text = f"{sheet.where(row)}: {column.unread[row][:40]!r} in {column.label} is not a "
        text += f"{'time' if column.clock.kind else 'number'}, so that value is missing"
        sheet = sheet.saying(caution("unread-cell", text + (f", as are {more} more" if more else "")))
    return sheet


def _in_order(sheet: Sheet) -> Sheet:
    """Joins dates and clock times in one column, puts the oldest row first, and undoes daylight saving."""
    days = next((c for c in sheet.times if c.clock.kind == "date" and not (c.present % DAY).any()), None)
    clock = next((c for c in sheet.times if c.clock.kind in ("day", "elapsed")), None)
    if days and clock:
        # A date that was typed once and filled down does not turn at midnight; the clock already has.
        joined = days.values + clock.values % DAY if days.steps.any() else days.present[0] + clock.values
        sheet = sheet.without(days).changed(clock.but(values=joined, clock=replace(clock.clock, kind="date")))
    elif days and sheet.times[1:] and not days.steps.any():
        sheet = sheet.without(days)
    if sheet.times and len(steps := sheet.times[0].steps) > 1 and (steps <= 0).all() and steps.any():
        sheet = sheet.of_rows(np.arange(len(sheet))[::-1])
        sheet = sheet.saying(remark("reversed", "the rows run from newest to oldest, and are reversed"))
    for column in (c for c in sheet.times if c.clock.kind == "date" and c.clock.zone is None):
        values, changes = without_daylight_saving(column.values)
        if changes:
            sheet = sheet.changed(column.but(values=values, clock=replace(column.clock, changes=tuple(changes))))
            text = f"{column.label} jumps by an hour at night, which is taken for daylight saving"
            sheet = sheet.saying(remark("daylight-saving", text))
    return sheet


def _with_given_units(sheet: Sheet, options: Reading) -> Sheet:
    """A bare unit, or that of a channel which no header names, finds its own column."""
    for name, typed in options.unit.items():
        unit, channel = tidy_unit(typed), canonical(name)
        column = sheet.times[0] if name.lower() == "time" and sheet.times else sheet.find(name)
        if column is None and (not name or channel) and (column := _only_one_for(sheet, channel, unit)):
            column = column.but(channel=channel) if channel and column.role is Role.SIGNAL else column
        if column is not None:
            sheet = sheet.changed(column.but(unit=unit, unit_given=True))
        elif not options.one_of_several_files:
            raise InputError(
                f"--unit {name and name + '='}{unit}: say which column, as in IBI={unit}. The table has {sheet.listed}",
                options=("unit",),
            )
    return sheet


def _only_one_for(sheet: Sheet, channel: str | None, unit: str) -> Column | None:
    free = [column for column in sheet.signals if channel is None or not column.channel]
    intervals = [column for column in free if column.channel in ("IBI", "RESP") and unit in (*SECONDS_PER, "samples")]
    times = sheet.times if not sheet.signals and channel in (None, "IBI") else []
    return next((found[0] for found in (times, intervals, free) if len(found) == 1), None)


def _in_its_true_unit(sheet: Sheet, time: Column) -> Sheet:
    """Some loggers head their stamps as ms, and write seconds since 1970 to the millisecond."""
    if time.unit != "ms" or time.unit_given or time.is_integer or unit_since_1970(time.but(unit="")) != "s":
        return sheet
    if typical(time.steps[time.steps > 0]) > _LONGEST_STEP_S:
        return sheet
    text = f"{time.label} holds seconds since 1970, whatever its header says (--unit time=ms changes that)"
    return sheet.changed(time.but(unit="s")).saying(remark("unit-corrected", text, "unit"))


def _as_its_values_allow(sheet: Sheet, column: Column) -> Sheet:
    """RR is also respiratory rate and Riva-Rocci pressure, and RESP also a belt's raw signal."""
    unit, guessing = column.unit, not sheet.literal
    if guessing and not column.channel and (column.is_unnamed or GENERIC.fullmatch(column.key)):
        column = column.but(channel=_BY_UNIT.get(unit))
    elif guessing and column.channel == "RESP" and not _could_be_breaths(column):
        column = column.but(channel=None)
    elif column.channel != "IBI" or unit in (*SECONDS_PER, "samples"):
        pass
    elif not unit:
        if guessing and column.key == "rr" and sheet.signals[1:] and _within(column.median, _BREATHS_A_MINUTE):
            text = f"{column.label} is too small for intervals, and is read as a plain signal: a breathing rate"
            sheet, column = sheet.saying(remark("not-intervals", text)), column.but(channel=None)
    elif column.unit_given:
        if unit != "bpm":
            raise InputError(f"--unit: intervals come in ms, s or samples, not in {unit!r}", options=("unit",))
        column = column.but(channel="HR")
    elif ticks := re.fullmatch(r"1/([1-9]\d*) ?s(?:ec)?|s(?:ec)?/([1-9]\d*)", unit.lower()):  # as straps count
        column = column.but(values=column.values / int(ticks[1] or ticks[2]), unit="s")
    else:
        column = column.but(channel=None) if re.search(r"/|pm$|mmHg", unit) else column.but(unit="")
    return sheet.changed(column)


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] < value < limits[1]


def _could_be_breaths(column: Column) -> bool:
    if column.unit:
        return column.unit in SECONDS_PER
    sized = _within(column.median, _BREATH_S) or _within(column.median, _BREATH_MS)
    return bool(column.present.min() >= 0 and (sized or column.key != "resp"))
