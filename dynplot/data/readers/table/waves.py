"""A table of raw samples: its rate, and its columns as waves."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError
from dynplot.core.messages import Choice, Message, remark
from dynplot.core.options.reading import Reading
from dynplot.data.readers.table import weights
from dynplot.data.readers.table.column import OPENING_ROWS, Column, Role
from dynplot.data.readers.table.roles import holds_events
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.readers.table.stamp_units import SMALL_UNITS, unit_since_1970
from dynplot.data.signals import Event
from dynplot.data.signals.channels import HAEMODYNAMIC, SECONDS_PER, canonical
from dynplot.data.signals.derivable import is_derived
from dynplot.data.signals.packets import from_late_stamps, nominal_of_packets
from dynplot.data.signals.sampling import at_rate, from_stamps
from dynplot.data.signals.stages import Raw, SourceClock
from dynplot.data.signals.waves import OTHER, InMemory, Timebase, Wave, kind_by_label

MOST_TRIED = 16  # columns
_SLOWEST_BREATHING_HZ, _FASTEST_HZ = 2, 50_000
_CYCLE_S, _LONGEST_BREATH_S = (0.06, 3), 15
_HELD_SHARE, _NEARLY_ALL = 0.85, 0.95
_MOST_RUNS = 5000  # more mark beats, not events
_LEAST_PHASE_S = 2.0  # a trigger's pulse is shorter


class SampleClock(NamedTuple):
    """The column that times a waveform: its seconds are ``values * scale - zero``."""

    position: int
    scale: float
    zero: float
    rate: float | None = None
    """If this is known otherwise, so that the column only shows gaps."""


Stream = Callable[[Raw, SampleClock | None], Raw]
"""From the waves of a long file's opening to those of all of it."""
Run = tuple[int, int, str]


def plotted_as_it_is(options: Reading) -> bool:
    """Whether --channels names a column itself, rather than what is found in a wave."""
    channels = {"IBI" if is_derived(name) else canonical(name) for name in options.channels}
    return not ("IBI" in channels or channels <= {"SBP", "DBP", "RESP"} or options.signal)


def asked_for(sheet: Sheet, options: Reading) -> list[Column]:
    asked = [column for names in options.signal.values() for name in names if (column := sheet.find(name))]
    if options.signal and not asked and not options.one_of_several_files:
        raise InputError(f"--signal names no column of this table, which has {sheet.listed}", options=("signal",))
    return [column for column in asked if column.text is None]


def varying(sheet: Sheet) -> list[Column]:
    """The signals, less a monitor's beat-to-beat values, which repeat at its sampling rate until the next beat."""
    per_beat = [column for column in sheet.signals if column.channel in ("IBI", *HAEMODYNAMIC)]
    held = [column for column in per_beat if column.repeats > _HELD_SHARE]
    return [column for column in sheet.signals if column not in held]


def _finest(times: list[Column]) -> Column:
    """A sensor's own stamps rise with each sample, where a phone's come in packets."""
    return max(times, key=lambda column: (round(np.mean(np.diff(column.values[:5000]) > 0), 1), not column.clock.kind))


def stamps_of(sheet: Sheet) -> Column | None:
    """The column that times the samples. Steps of 1 with no unit could be at any rate, so they do not count."""
    bare = [column for column in sheet.times if not column.clock.kind and column.unit not in SECONDS_PER]
    counting = [column for column in bare if np.mean(column.steps[:OPENING_ROWS] == 1) > _NEARLY_ALL]
    return _finest(times) if (times := [column for column in sheet.times if column not in counting]) else None


def _unit_of(time: Column, columns: list[Column], asked: bool) -> str | None:
    """Guesses the stamps' unit: the one in which they count from 1970, or in which the wave has a heart's pace."""
    if stated := "s" if time.clock.kind else time.unit if time.unit in SECONDS_PER else unit_since_1970(time):
        return stated
    steps = time.steps[:OPENING_ROWS]
    step = float(np.mean(steps[steps <= np.percentile(steps, 99.5)]))
    if shaped := next((column for column in columns[:MOST_TRIED] if column.cycle), None):
        longest = _LONGEST_BREATH_S if kind_by_label(shaped.name) == "RESP" or asked else _CYCLE_S[1]
        return next(
            (u for u in SMALL_UNITS if _CYCLE_S[0] < (shaped.cycle or 0) * step * SECONDS_PER[u] < longest), None
        )
    # A noisy wave shows no shape until it is filtered. Even steps of 30 may well be a logger's seconds.
    headed = any(not c.channel and kind_by_label(c.name) in ("ECG", "PPG") and c.smoothness > 0 for c in columns)
    if not (asked or headed or step < 1 or (np.ptp(steps) > 0 and not any(column.channel for column in columns))):
        return None
    sure = asked or (headed and any(column.smoothness > weights.LIMITS.smooth_wave for column in columns[:MOST_TRIED]))
    units = SMALL_UNITS if sure else SMALL_UNITS[:2]
    return next((unit for unit in units if step * SECONDS_PER[unit] * weights.LIMITS.slowest_wave_hz <= 1), None)


def _timing(seconds: Floats, options: Reading) -> tuple[float, Timebase] | None:
    nominal = None if options.as_format_1 else nominal_of_packets(seconds)
    return (nominal and from_late_stamps(seconds, nominal)) or from_stamps(seconds)


def _stamped(sheet: Sheet, options: Reading, rows: int | None) -> tuple[Column, str, float, Timebase] | None:
    """The column of stamps, their unit, the rate and the times; None if they are not those of a wave."""
    time, asked = stamps_of(sheet), asked_for(sheet, options)
    if time is None or len(time.present) < weights.LIMITS.least_wave_rows or not time.present[-1] > time.present[0]:
        return None
    if (unit := _unit_of(time, asked or varying(sheet), bool(asked))) is None:
        return None
    seconds = time.values[:rows] * SECONDS_PER[unit] - float(time.present[0]) * SECONDS_PER[unit]
    found = _timing(seconds, options) if len(seconds) >= _SLOWEST_BREATHING_HZ * np.fmax.reduce(seconds) else None
    slowest = _SLOWEST_BREATHING_HZ if asked else weights.LIMITS.slowest_wave_hz
    return (time, unit, *found) if found and slowest <= found[0] <= _FASTEST_HZ else None


def rate_of(sheet: Sheet, options: Reading) -> float | None:
    """The sample rate, as the user, the stamps or the file's header give it."""
    if options.rate or not stamps_of(sheet):
        return options.rate or sheet.rate
    return stamped[2] if (stamped := _stamped(sheet, options, OPENING_ROWS)) else None


def _start_of(sheet: Sheet, time: Column) -> SourceClock:
    if wall := next((column for column in sheet.times if column.clock.kind in ("date", "day")), None):
        return SourceClock(zone=wall.clock.zone, began=(wall.clock.kind or "day", float(wall.present[0])))
    if unit := unit_since_1970(time):
        return SourceClock(zone=np.nan, began=("date", float(time.present[0]) * SECONDS_PER[unit]))
    return SourceClock()


def _gaps_at(rate: float, time: Column, options: Reading) -> tuple[SampleClock, Timebase] | None:
    """Finds the lost samples at a known rate, which stamps and sample numbers show whatever their unit."""
    if len(time.present) < weights.LIMITS.least_wave_rows or not (span := time.present[-1] - time.present[0]) > 0:
        return None
    elapsed, scale = time.values - time.present[0], len(time) / rate / span
    for last in (False, False, True):  # a long gap distorts the first guess
        if (found := _timing(elapsed * scale, options)) is None:
            return None
        scale *= 1 if last else found[0] / rate
    return found and (SampleClock(time.position, scale, time.present[0] * scale, rate), at_rate(found[1], rate))


def as_raw(sheet: Sheet, options: Reading, stream: Stream | None) -> Raw:
    asked, clock, timebase = asked_for(sheet, options), None, None
    sheet = sheet.changed(*(column.but(role=Role.SIGNAL) for column in asked))
    raw = Raw(format=sheet.format, messages=sheet.messages)
    if not options.rate and (stamped := _stamped(sheet, options, None)):
        time, unit, rate, timebase = stamped
        raw, zero = replace(raw, clock=_start_of(sheet, time)), float(time.present[0]) * SECONDS_PER[unit]
        if not raw.clock.began:  # the file's own count of seconds, which its companions may share
            timebase, zero = replace(timebase, times=timebase.times + zero), 0.0
        clock = SampleClock(time.position, SECONDS_PER[unit], zero)
        source = time.label + ("" if time.clock.kind or time.unit else f", read as {unit}")
        raw = raw.saying(remark("rate", f"the rate is {rate:.4g} Hz, from {source} (--rate changes that)", "rate"))
    elif rate := options.rate or sheet.rate or 0:
        counters = [*sheet.times, *sheet.having(Role.INDEX)] if (options.time or "").lower() != "none" else []
        if counters and (gaps := _gaps_at(rate, _finest(counters), options)):
            raw, (clock, timebase) = replace(raw, clock=_start_of(sheet, _finest(counters))), gaps
        if not options.rate:
            raw = raw.saying(remark("rate", f"the file gives its rate as {rate:g} Hz (--rate changes that)", "rate"))
    else:
        text = "is a raw waveform, such as an ECG or a pulse wave, and does not say how many samples it has a second"
        first = (asked or [column for column in sheet.signals[:MOST_TRIED] if column.cycle] or sheet.signals)[0]
        choices = Choice("its beats", {"rate": None}, first.position), Choice("intervals after all", {"columns": "IBI"})
        raise InputError(Message("no-rate", text, choices=choices))
    moving = {column.position for column in (*varying(sheet), *asked)}
    waves = []
    for each in sorted(sheet.signals, key=lambda column: column.position not in moving):
        kind = "" if each.position in moving else OTHER
        waves.append(Wave(each.name, each.position, each.unit, rate, len(each), InMemory(each.values), timebase, kind))
    raw = replace(raw, waves=tuple(waves), events=as_events(marked_runs(sheet), waves[0]))
    return stream(raw, clock) if stream else raw


def marked_runs(sheet: Sheet, offset: int = 0) -> list[Run]:
    """The first sample, the stop and the label of each run in a column of events, counted from `offset`."""
    runs = []
    for column in filter(holds_events, sheet.columns):
        cells = np.nan_to_num(column.values) if column.text is None else np.array(column.text, object)
        firsts = np.flatnonzero(np.insert(cells[1:] != cells[:-1], 0, True)).tolist()
        for first, stop in zip(firsts, [*firsts[1:], len(cells)]) if len(firsts) < _MOST_RUNS else ():
            if label := cells[first]:
                runs.append((first + offset, stop + offset, label if column.text else f"{column.name} {label:g}"))
    return runs


def as_events(runs: list[Run], wave: Wave) -> tuple[Event, ...]:
    """A label that lasts is a phase, even from one part of a long file into the next."""
    joined: dict[tuple[str, int], int] = {}
    for first, stop, label in runs:
        joined[label, stop] = joined.pop((label, first), first)
    events = []
    for (label, stop), first in joined.items():
        start, end = wave.time_of(np.array([first, stop], float)).tolist()
        events.append(Event(start, label, end if end - start >= _LEAST_PHASE_S else None))
    return tuple(sorted(events, key=lambda event: event.time))
