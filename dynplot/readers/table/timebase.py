"""A table's time base: its stamps, its intervals or a rate."""

import math

import numpy as np

from dynplot.errors import InputError
from dynplot.options.reading import Reading
from dynplot.readers.table.agreement import against_stamps, is_held
from dynplot.readers.table.intervals import pace, usual_seconds
from dynplot.readers.table.sheet import Column, Sheet
from dynplot.signals import Channel, Clock, Floats, Signals, timing, typical
from dynplot.signals.channels import HAEMODYNAMIC, SECONDS_PER

_YEAR_2000 = 9.4e8
_SPREADSHEET_EPOCH = 25569 * 86400  # seconds from a spreadsheet's day 0 to 1970


def join_date_and_clock(times: list[Column]) -> list[Column]:
    """A column of dates and one of clock times make one column of stamps."""
    days = next((c for c in times if c.clock == "date" and not (c.present % 86400).any()), None)
    clock = next((c for c in times if c.clock in ("day", "elapsed")), None)
    if days and clock:
        joined = days.values + clock.values % 86400
        # A date that was typed once and filled down does not turn at midnight; the clock already has.
        clock.values = days.present[0] + clock.values if np.ptp(days.present) == 0 else joined
        clock.clock = "date"
    return (
        [column for column in times if column is not days or not (clock or (times[1:] and np.ptp(days.present) == 0))]
        if days
        else times
    )


def in_seconds(column: Column, intervals: Floats | None, signals: Signals, options: Reading) -> tuple[Floats, Clock]:
    if column.clock:
        return column.values, column.clock
    scale = SECONDS_PER.get(column.unit) or _guess_scale(column, intervals, signals, options)
    seconds = column.values * scale
    dated = typical(seconds) > _YEAR_2000
    if scale == SECONDS_PER["d"]:
        return (seconds - _SPREADSHEET_EPOCH, "date") if dated else (seconds, "elapsed")
    column.zone = np.nan if dated else None
    return seconds, "date" if dated else "elapsed"


def unit_since_1970(time: Column) -> str | None:
    """The column's own unit or, if it has none, any, in which its stamps are dates of this century."""
    size, units = typical(time.values), [time.unit] if time.unit in SECONDS_PER else ("s", "ms", "µs", "ns")
    return next((unit for unit in units if _YEAR_2000 < size * SECONDS_PER[unit] < 4e9), None)


def _guess_scale(column: Column, intervals: Floats | None, signals: Signals, options: Reading) -> float:
    """Seconds per unit of a time column that states no unit."""
    too_slow = intervals is None and not signals.channels and typical(np.diff(column.values)) > 3  # for beats, in s
    counts_samples = column.unit == "samples" or ((column.is_integer or too_slow) and options.rate)
    if counts_samples:
        if not options.rate and intervals is None:
            raise InputError(f"{column.label} counts samples: give --rate, the samples per second")
        if options.rate:
            return 1 / options.rate
    elif column.unit_given:
        raise InputError(f"--unit: times come in {', '.join(SECONDS_PER)} or samples, not in {column.unit!r}")
    steps, size = np.diff(column.values), typical(column.values)
    epoch = unit_since_1970(column)
    moving = steps[steps > 0]
    if epoch or not moving.size:
        unit = epoch or "s"
    elif "date" in column.key and 20_000 < size < 80_000:  # a spreadsheet's days since 1900
        unit = "d"
    elif intervals is not None:
        scale = (
            pace(column.values, intervals)[0]
            if len(moving) > 0.9 * len(steps)
            else typical(intervals) * len(steps) / moving.sum()
        )
        if timing.is_even(steps) and 0 < (changes := np.mean(np.diff(intervals) != 0)) < 0.5:
            scale = typical(intervals) * float(changes) / typical(steps)  # each is held until the next beat
        unit = min(SECONDS_PER, key=lambda name: abs(math.log(SECONDS_PER[name] / scale)) if scale > 0 else 0)
        if (
            column.is_integer
            and 1 / scale >= 50
            and abs(SECONDS_PER[unit] / scale - 1) > 0.015
            and not timing.is_even(steps)
        ):
            rate = float(f"{1 / scale:.3g}") if 1 / scale < 1000 else round(1 / scale)
            signals.notes.append(f"{column.label} is read as sample numbers at {rate:g} Hz (--rate changes that)")
            return 1 / rate
    else:
        beat_to_beat = not signals.channels or any(name in (*HAEMODYNAMIC, "HR") for name in signals.channels)
        if not signals.channels and column.is_integer and typical(moving) > 3:
            raise InputError(
                f"{column.label} holds rising whole numbers, which could be beat times in ms or sample numbers. "
                "Give --rate HZ for samples, or --unit ms"
            )
        unit = "ms" if beat_to_beat and 250 <= typical(moving) <= 2500 and not timing.is_even(steps) else "s"
    signals.notes.append(f"{column.label} has no unit, and is read as times in {unit} (--unit time=... changes that)")
    return SECONDS_PER[unit]


def paced_intervals(signals: Signals) -> Floats | None:
    """The intervals, in seconds, by which the rows advance."""
    if "IBI" in signals.channels:
        return signals.channels["IBI"].values / 1000
    alone = "RESP" in signals.channels and not any(name in HAEMODYNAMIC for name in signals.channels)
    return signals.channels["RESP"].values if alone else None


def time_without_stamps(signals: Signals, options: Reading) -> None:
    if "HR" in signals.channels and "IBI" not in signals.channels and not options.rate:
        rate = signals.channels["HR"].values
        _intervals_from_rate(signals)
        signals.notes.append(
            "IBI is 60000/HR, taking each row for one beat; for a rate sampled by the clock give --rate"
        )
        if len(rate) > 30 and np.mean(np.diff(rate) == 0) > 0.5:
            signals.warnings.append("the heart rate mostly repeats, as a smoothed one does; SD1 means little then")
    intervals = paced_intervals(signals)
    if intervals is not None:
        signals.time, signals.time_base = timing.running_time(intervals), "running sum of the intervals"
        signals.row_name = "beat" if "IBI" in signals.channels else "breath"
    elif options.rate:
        signals.time, signals.time_base = np.arange(len(signals)) / options.rate, f"sampled at {options.rate:g} Hz"
    elif any(name in HAEMODYNAMIC for name in signals.channels):
        signals.row_name = "beat"


def _intervals_from_rate(signals: Signals) -> None:
    rate = signals.channels["HR"].values
    signals.channels["IBI"] = Channel(60000 / np.where(rate > 0, rate, np.nan), "ms", derived=True)


def _is_a_row_a_beat(signals: Signals, stamps: Floats) -> bool:
    """For whole-second stamps beside a heart rate: whether they repeat, and keep its pace."""
    steps = np.diff(stamps)
    pace = np.nansum(60 / signals.channels["HR"].values[1:]) / np.nansum(steps)
    return bool(not (np.nan_to_num(steps) % 1).any() and not timing.is_even(steps) and abs(pace - 1) < 0.03)


def time_from_stamps(signals: Signals, sheet: Sheet, columns: list[Column], options: Reading) -> None:
    intervals = paced_intervals(signals)
    if intervals is None:
        _stamps_alone(signals, sheet, columns, options)
        return
    readings = []
    for column in columns:
        notes = Signals("", signals.channels)
        stamps, clock = in_seconds(column, intervals, notes, options)
        readings.append((timing.against_intervals(stamps, intervals), column, stamps, clock, notes.notes))
    # A column that merely sums the intervals fits them best, but only a real clock can show gaps.
    fit, column, stamps, clock, said = max(
        readings, key=lambda r: (r[0].steps_back is None, r[0].gaps.any() and r[0].gaps.mean() < 0.3, r[0].accurate)
    )
    signals.notes += said
    signals.zone = column.zone
    steps = np.diff(stamps)
    resampled = timing.is_even(steps) and abs(typical(steps) / typical(intervals) - 1) > 0.2 and (steps > 0).all()
    if resampled or (is_held(stamps, intervals) and (steps >= 0).all()):
        signals.time, signals.gaps = stamps, timing.sample_gaps(stamps)
        signals.clock, signals.time_base = clock, column.label
        if "IBI" in signals.channels:
            step = typical(steps) if resampled else float(np.mean(steps))
            signals.warnings.append(
                f"rows come every {step:.3g} s, not with the beats, so the intervals are resampled, repeated "
                "or averaged, and SD1 is not the beat-to-beat one. If the stamps are wrong, give --time none"
            )
        return
    disagreement = against_stamps(stamps, intervals, signals, column.label)
    signals.warnings += [disagreement] if disagreement else []
    signals.time, signals.gaps, signals.clock = fit.time, fit.gaps, clock
    signals.row_name = "beat" if "IBI" in signals.channels else "breath"
    signals.time_base = column.label if fit.accurate else "running sum of the intervals"
    if not fit.accurate and not disagreement:
        signals.notes.append(
            f"the stamps in {column.label} are too coarse for single {signals.row_name}s, and only show gaps"
        )
    if fit.steps_back is not None:
        signals.warnings.append(f"{sheet.where(fit.steps_back)}: time runs backwards, which is taken for a gap")
    for other, other_column, _, other_clock, _ in readings:
        if signals.clock == "elapsed" and other_clock != "elapsed":
            signals.time, signals.clock = fit.time - fit.time[0] + other.time[0], other_clock
            signals.zone = other_column.zone


def _stamps_alone(signals: Signals, sheet: Sheet, columns: list[Column], options: Reading) -> None:
    """With no intervals to check them against: they are beat times, or the times of samples."""
    column = max(columns, key=lambda column: np.count_nonzero(np.diff(column.values) > 0))
    stamps, signals.clock = in_seconds(column, None, signals, options)
    known, signals.zone = np.flatnonzero(np.isfinite(stamps)), column.zone
    if (back := np.diff(stamps[known]) < 0).any():
        raise InputError(
            f"{sheet.where(known[np.argmax(back) + 1])}: the time in {column.label} runs backwards. "
            "Correct it, split the file there, or ignore the column with --time none"
        )
    if "HR" in signals.channels and _is_a_row_a_beat(signals, stamps):
        _intervals_from_rate(signals)
        signals.notes.append("IBI is 60000/HR, since the rows keep the heart's pace")
        time_from_stamps(signals, sheet, columns, options)
        return
    steps = np.diff(stamps)
    signals.time, signals.time_base = np.interp(np.arange(len(stamps)), known, stamps[known]), column.label
    if _are_beat_times(signals, steps, options):
        _intervals_from_steps(signals, steps)
    elif not signals.channels:
        raise InputError(
            f"{column.label} rises by about {typical(steps):g} s a row, which is not a heartbeat's pace, "
            "and there is no "
            "other column of numbers. Give its unit, as in --unit time=min, an animal's --species, or --columns"
        )
    else:
        signals.gaps = timing.sample_gaps(signals.time)
        _refuse_samples(signals, sheet, options)


def _are_beat_times(signals: Signals, steps: Floats, options: Reading) -> bool:
    usual, (shortest, longest) = typical(steps), usual_seconds(options)
    if not signals.channels:
        return shortest <= usual <= max(2.5, longest) or (bool(options.unit or options.rate) and usual > 0)
    if "HR" in signals.channels:
        expected = 60 / signals.channels["HR"].values[1:]
        known = np.isfinite(expected) & (steps < 2 * usual)
        follows = known.any() and steps[known].std() >= 0.3 * expected[known].std()
        return bool(follows and abs(typical(steps / expected) - 1) < 0.05 and (steps[steps > 0] % 1).any())
    cardiac = any(name in HAEMODYNAMIC for name in signals.channels)
    return (
        cardiac
        and 1.25 * shortest <= usual <= longest / 1.1
        and not timing.is_even(steps)
        and bool((np.nan_to_num(steps) % 1).any())
    )


def _intervals_from_steps(signals: Signals, steps: Floats) -> None:
    assert signals.time is not None
    signals.row_name = "beat"
    signals.notes.append(f"IBI is the step between the times in {signals.time_base}")
    # Stamps that count from 1970 are only good to a microsecond.
    ibi = np.round(steps * 1000, 3) if signals.clock == "date" else timing.to_milliseconds(steps)
    if not signals.channels:
        signals.channels, signals.time = {"IBI": Channel(ibi, "ms", derived=True)}, signals.time[1:]
        return
    longest = np.full(len(steps), max(3.0, 3 * typical(steps)))
    if "HR" in signals.channels:
        stated = 60 / signals.channels["HR"].values
        longest = np.fmin(longest, np.fmax(stated[1:], stated[:-1]) + typical(steps) / 2)
    signals.gaps = np.insert(steps > longest, 0, False)
    ibi = np.where(signals.gaps, np.nan, np.insert(ibi, 0, np.nan))
    signals.channels = {"IBI": Channel(ibi, "ms", derived=True)} | signals.channels


def _refuse_samples(signals: Signals, sheet: Sheet, options: Reading) -> None:
    """Waveforms and averaged heart rate make a plot that looks right and is not, so they must be asked for."""
    assert signals.time is not None
    if options.channels or sheet.literal or len(signals) < 2:
        return
    step = float(signals.time[-1] - signals.time[0]) / (len(signals) - 1)
    first = next(iter(signals.channels.values())).position
    if 0 < step <= 0.041 and len(signals) > 50:
        raise InputError(
            f"holds {1 / step:.0f} samples a second: a raw waveform, in which no heartbeat shows. Name one with "
            f"--signal ECG={first}, correct the times with --unit time=min, or plot it as it is with --channels {first}"
        )
    if "HR" in signals.channels:
        message = f"holds heart rate sampled every {step:.3g} s, not beat-to-beat data"
        if not options.one_of_several_files and not any(
            name in (*HAEMODYNAMIC, "TEMP", "RESP") for name in signals.channels
        ):
            raise InputError(f"{message}. Export the RR intervals, or plot it as it is with --channels HR")
        signals.notes.append(message)
