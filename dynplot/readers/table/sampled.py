"""Telling a table of raw samples from one of beats, and finding its rate."""

from typing import NamedTuple

import numpy as np

from dynplot.errors import InputError
from dynplot.options.reading import Reading
from dynplot.readers.table.intervals import paces
from dynplot.readers.table.markers import as_events, marked_runs
from dynplot.readers.table.roles import Roles, find_column
from dynplot.readers.table.sheet import Column, SampleClock, Sheet
from dynplot.readers.table.timebase import unit_since_1970
from dynplot.signals import Signals
from dynplot.signals.channels import HAEMODYNAMIC, SECONDS_PER, canonical
from dynplot.signals.sampling import at_rate, from_stamps
from dynplot.signals.shape import samples_per_beat, smoothness
from dynplot.signals.waves import OTHER, Timebase, Wave, kind_by_label, slicer

_SLOWEST, _FASTEST = 12, 50_000  # samples a second
_UNITS = ("s", "ms", "µs", "ns")


class _Timing(NamedTuple):
    rate: float
    timebase: Timebase | None = None
    note: str = ""


def plotted_as_it_is(options: Reading) -> bool:
    """Whether --channels names a column itself, rather than what is found in a wave."""
    channels = set(map(canonical, options.channels))
    derived = "IBI" in channels or channels <= {"SBP", "DBP", "RESP"}
    return not derived and not options.signal


def _said_to_be_intervals(roles: Roles, options: Reading) -> bool:
    by_unit = any(column.unit_given and column.unit in (*SECONDS_PER, "samples", "bpm") for column in roles.signals)
    return by_unit or any(canonical(name) == "IBI" for name in options.columns)


def as_waves(sheet: Sheet, roles: Roles, options: Reading) -> Signals | None:
    """The columns as waves, if the table may hold any."""
    asked = [column for names in options.signal.values() for name in names if (column := find_column(sheet, name))]
    if options.signal and not asked and not options.one_of_several_files:
        listed = ", ".join(column.label for column in sheet.columns)
        raise InputError(f"--signal names no column of this table, which has {listed}")
    if not asked and (sheet.literal or plotted_as_it_is(options) or _said_to_be_intervals(roles, options)):
        return None
    columns = [column for column in sheet.columns if column.text is None and column in (*roles.signals, *asked)]
    held = [column for column in columns if column not in asked and _is_held(column)]
    columns = [column for column in columns if column not in held]
    times = [column for column in roles.times if column not in asked and not _counts_rows(column)]
    if not columns or len(columns[0]) < 50 or any(paces(t.values, c.values) for t in times for c in columns[:4]):
        return None
    signals = Signals(sheet.format, {}, notes=sheet.notes.copy(), warnings=sheet.warnings.copy())
    if times and not options.rate:
        timing = _from_stamps(sheet, signals, times, columns, bool(asked))
    elif timing := _from_rate(sheet, columns, options, bool(asked)):
        counters = [column for column in (*roles.times, roles.index) if column and column not in asked]
        if counters and (options.time or "").lower() != "none":
            timing = timing._replace(timebase=_gaps_at(timing.rate, sheet, signals, counters))
    if timing is None:
        return None
    signals.notes += [timing.note] if timing.note else []
    signals.waves = [
        Wave(
            column.name, column.position, column.unit, timing.rate, len(column), slicer(column.values),
            timing.timebase, kind=OTHER if column in held else "",
        )
        for column in (*columns, *held)
    ]  # fmt: skip
    signals.events = as_events(marked_runs(sheet), signals.waves[0])
    return signals


def _is_held(column: Column) -> bool:
    """A monitor's beat-to-beat value, repeated at its sampling rate until the next beat."""
    if column.channel not in ("IBI", *HAEMODYNAMIC):
        return False
    repeats = np.diff(column.values[:20_000]) == 0
    return bool(repeats.sum() > 0.85 * len(repeats))


def _counts_rows(column: Column) -> bool:
    """With no unit, steps of 1 could be samples at any rate."""
    return (
        not column.clock and column.unit in ("", "samples") and bool(np.mean(np.diff(column.values[:999]) == 1) > 0.95)
    )


def _shaped(columns: list[Column]) -> tuple[Column, float] | None:
    """The first column with a heartbeat's shape, and its samples in a beat."""
    return next(((column, period) for column in columns[:16] if (period := samples_per_beat(column.values))), None)


def _labelled(columns: list[Column]) -> Column | None:
    waves = (c for c in columns if not c.channel and kind_by_label(c.name) in ("ECG", "PPG") and len(c) > 300)
    return next((column for column in waves if smoothness(column.values) > 0), None)


def _from_rate(sheet: Sheet, columns: list[Column], options: Reading, asked: bool) -> _Timing | None:
    named = [column for column in columns if column.channel in ("IBI", "SBP", "DBP") and not asked]
    shaped, rate = _shaped(named[:1] or columns), options.rate or sheet.rate
    wave = columns[0] if asked else shaped[0] if shaped else _labelled(columns)
    if rate is None and wave is not None:
        raise InputError(
            f"{wave.label} is a raw waveform, such as an ECG or a pulse wave, and the file does not give its rate. "
            "Give --rate in samples per second; or, if these really are intervals, --columns IBI"
        )
    plain = not any(column.channel in ("IBI", *HAEMODYNAMIC) for column in columns)
    smooth = plain and any(smoothness(column.values) > 0.4 or column.present.min() < 0 for column in columns[:16])
    if rate is None or not (wave or (smooth and rate >= _SLOWEST)):
        return None
    return _Timing(rate, note="" if options.rate else f"the file gives its rate as {rate:g} Hz (--rate changes that)")


def _finest(times: list[Column]) -> Column:
    """A sensor's own stamps rise with each sample, where a phone's come in packets."""
    return max(times, key=lambda column: (round(np.mean(np.diff(column.values[:5000]) > 0), 1), not column.clock))


def _take_start(signals: Signals, times: list[Column], finest: Column) -> None:
    if wall := next((column for column in times if column.clock in ("date", "day")), None):
        signals.began, signals.zone = (wall.clock or "day", float(wall.present[0])), wall.zone
    elif unit := unit_since_1970(finest):
        signals.began, signals.zone = ("date", float(finest.present[0]) * SECONDS_PER[unit]), np.nan


def _gaps_at(rate: float, sheet: Sheet, signals: Signals, times: list[Column]) -> Timebase | None:
    """Where the rate is known, stamps and sample numbers still show what was lost, whatever their unit."""
    time = _finest(times)
    if len(time.present) < 50 or not (span := time.present[-1] - time.present[0]) > 0:
        return None
    elapsed, scale = time.values - time.present[0], len(time) / rate / span
    for _ in range(2):  # a long gap distorts the first guess
        if (timing := from_stamps(elapsed * scale)) is None:
            return None
        scale *= timing[0] / rate
    if (timing := from_stamps(elapsed * scale)) is None:
        return None
    _take_start(signals, times, time)
    sheet.sample_clock = SampleClock(time.position, scale, time.present[0] * scale, rate)
    return at_rate(timing[1], rate)


def _from_stamps(
    sheet: Sheet, signals: Signals, times: list[Column], columns: list[Column], asked: bool
) -> _Timing | None:
    time = _finest(times)
    if len(time.present) < 50 or not time.present[-1] > time.present[0]:
        return None
    unit = _unit_of(time, columns, asked)
    if unit is None:
        return None
    zero = float(time.present[0]) * SECONDS_PER[unit]
    if len(time) < 2 * (time.present[-1] * SECONDS_PER[unit] - zero):  # too slow even for breathing
        return None
    timing = from_stamps(time.values * SECONDS_PER[unit] - zero)
    if timing is None or not (2 if asked else _SLOWEST) <= timing[0] <= _FASTEST:
        return None
    rate, timebase = timing
    _take_start(signals, times, time)
    if not signals.began:  # the file's own count of seconds, which its companions may share
        timebase, zero = Timebase(timebase.samples, timebase.times + zero, timebase.breaks), 0.0
    sheet.sample_clock = SampleClock(time.position, SECONDS_PER[unit], zero)
    guessed = "" if time.clock or time.unit else f", read as {unit}"
    return _Timing(rate, timebase, f"the rate is {rate:.4g} Hz, from {time.label}{guessed} (--rate changes that)")


def _unit_of(time: Column, columns: list[Column], asked: bool) -> str | None:
    """For stamps with no unit: the one in which they count from 1970, or in which the wave has a heart's pace."""
    if time.clock or time.unit in SECONDS_PER:
        return "s" if time.clock else time.unit
    if epoch := unit_since_1970(time):
        return epoch
    steps = np.diff(time.present[:20_000])
    step = float(np.mean(steps[steps <= np.percentile(steps, 99.5)]))
    if shaped := _shaped(columns):
        longest = 15 if kind_by_label(shaped[0].name) == "RESP" or asked else 3
        return next((unit for unit in _UNITS if 0.06 < shaped[1] * step * SECONDS_PER[unit] < longest), None)
    # A noisy wave shows no shape until it is filtered. Even steps of 30 may well be a logger's seconds.
    worth_trying = (
        asked or _labelled(columns) or step < 1 or (np.ptp(steps) > 0 and not any(c.channel for c in columns))
    )
    return next(
        (unit for unit in _UNITS[: 4 if asked else 2] if worth_trying and step * SECONDS_PER[unit] <= 1 / _SLOWEST),
        None,
    )
