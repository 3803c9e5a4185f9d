"""Finding a table's intervals, and their unit."""

import re

import numpy as np

from dynplot.beats.catalogue import SPECIES, likely_species
from dynplot.errors import InputError
from dynplot.options.reading import Reading
from dynplot.readers.table.roles import Roles, find_column
from dynplot.readers.table.sheet import Column, Sheet
from dynplot.signals import Floats, typical
from dynplot.signals.channels import SECONDS_PER, USUAL_UNITS, canonical, tidy_unit
from dynplot.signals.shape import has_smooth_spikes, smoothness

_GENERIC = re.compile(r"|(interval|intervalo|intervalle|value|duration|period|data|ms|msec|s|sec|x|v1|col(umn)?\d*)s?")
_MENTIONS_RR = re.compile(r"(?<![^\W_])(rri?|r-r|ibi|nni?|bbi|^hrv$)\d*(?![^\W_])", re.IGNORECASE)
_BY_UNIT = {"bpm": "HR", "°C": "TEMP", "°F": "TEMP"}


def apply_units(sheet: Sheet, roles: Roles, options: Reading) -> None:
    """Put the user's units on their columns. A bare unit, or that of a channel no header names, finds its own."""
    for name, typed in options.unit.items():
        unit = tidy_unit(typed)
        if name.lower() == "time" and roles.times:
            column: Column | None = roles.times[0]
        else:
            column = find_column(sheet, name) if name else None
        channel = canonical(name) if name else None
        if column is None and (not name or channel):
            column = _only_candidate(roles, channel, unit)
            if column in roles.signals and column and channel:
                column.channel = channel
        if column is not None:
            column.unit, column.unit_given = unit, True
        elif not options.one_of_several_files:
            listed = ", ".join(column.label for column in sheet.columns)
            raise InputError(
                f"--unit {name and name + '='}{unit}: say which column, as in IBI={unit}. The table has {listed}"
            )


def _only_candidate(roles: Roles, channel: str | None, unit: str) -> Column | None:
    if not roles.signals:
        return roles.times[0] if len(roles.times) == 1 and channel in (None, "IBI") else None
    if channel is None and (unit in SECONDS_PER or unit == "samples"):
        intervals = [column for column in roles.signals if column.channel in ("IBI", "RESP")]
        if len(intervals) == 1:
            return intervals[0]
    free = [column for column in roles.signals if channel is None or not column.channel]
    return free[0] if len(free) == 1 else None


def name_channels(sheet: Sheet, roles: Roles, options: Reading) -> None:
    """Give canonical names to columns whose headers do not, and take them from columns that belie theirs."""
    for column in roles.signals:
        if not column.channel and _GENERIC.fullmatch(column.key) and not sheet.literal:
            column.channel = _BY_UNIT.get(column.unit)
        if (
            column.channel == "IBI"
            and column.key == "rr"
            and not column.unit
            and not sheet.literal
            and roles.signals[1:]
            and 5 < typical(column.values) < 60
        ):
            column.channel = None
            sheet.notes.append(
                f"{column.label} is too small for intervals, and is read as a plain signal: a breathing rate"
            )
        if column.channel == "RESP" and not sheet.literal and not _could_be_breaths(column):
            column.channel = None
        if column.channel == "IBI" and column.unit and column.unit not in (*SECONDS_PER, "samples"):
            if column.unit_given and column.unit == "bpm":
                column.channel = "HR"
            elif column.unit_given:
                raise InputError(f"--unit: intervals come in ms, s or samples, not in {column.unit!r}")
            elif ticks := re.fullmatch(r"1/([1-9]\d*) ?s(ec)?", column.unit):  # as Bluetooth straps count
                column.values, column.unit = column.values / int(ticks[1]), "s"
            elif re.search(r"/|pm$|mmHg", column.unit):  # RR is also respiratory rate, and Riva-Rocci pressure
                column.channel = None
            else:
                column.unit = ""
    named = [column for column in roles.signals if column.channel == "IBI"]
    if not roles.times and roles.signals[1:] and not sheet.literal and options.time is None:
        # Whatever its header, a column that advances by the intervals is their time.
        rising = [column for column in roles.signals if not column.channel and column.rises]
        intervals = named or [column for column in roles.signals if rising and _in_heartbeat_range(column, options)]
        roles.times = [column for column in rising if any(paces(column.values, each.values) for each in intervals)]
        roles.signals = [column for column in roles.signals if column not in roles.times]
    if named or sheet.literal:
        return
    if found := _unnamed_intervals(sheet, roles, options):
        _check_evidence(found, roles, options)
        found.channel = "IBI"
        sheet.notes.append(f"{found.label} is read as heartbeat intervals (--columns names it otherwise)")
    elif len(roles.signals) == 1 and not roles.signals[0].channel and not (options.channels or options.columns):
        column = roles.signals[0]
        plain = f"{column.label} is read as a plain signal, unfiltered. If it holds heartbeats, give"
        if _in_heartbeat_range(column, options):
            sheet.warnings.append(f"{plain} --columns IBI")
        elif not (roles.times and _is_sampled(roles.times[0])) and (hearts := _other_hearts(column)):
            as_rate = "--unit HR=bpm for a heart rate, or " if 30 <= typical(column.values) <= 220 else ""
            sheet.warnings.append(f"{plain} {as_rate}--species {' or '.join(hearts[:2])}")


def _check_evidence(column: Column, roles: Roles, options: Reading) -> None:
    """Its size alone made the column pass for intervals. Refuse if anything else speaks against that."""
    if options.channels or column.unit_given:
        return
    names = ",".join("IBI" if position == column.position else "-" for position in range(1, column.position + 1))
    if has_smooth_spikes(column.values) or (len(column) >= 300 and smoothness(column.values) > 0.93):
        raise InputError(
            f"{column.label} changes too smoothly for heartbeat intervals, as a raw or resampled wave does. "
            f"Give --rate in samples per second; or, if these really are intervals, --columns={names}"
        )
    for time in roles.times[:1] if len(column) > 20 and not _MENTIONS_RR.search(column.name) else ():
        steps = np.diff(time.present)
        ratio = typical(column.values) / np.mean(steps[steps <= np.percentile(steps, 95)])
        if not any(
            0.7 < ratio * factor < 1.2 for factor in (1e-6, 1e-3, 1, 1e3, 1e6, 1e9, 1 / 60, 1 / 60_000)
        ) and not (
            time.is_integer and not time.clock and not time.unit  # sample numbers, at any rate
        ):
            raise InputError(
                f"{column.label} has the size of heartbeat intervals, but the times in {time.label} do not advance "
                f"by it. Name the columns with --columns, or plot it as it is with --channels {column.position}"
            )


def _could_be_breaths(column: Column) -> bool:
    if column.unit:
        return column.unit in SECONDS_PER
    usual = typical(column.values)
    return bool(column.present.min() >= 0 and (0.3 < usual < 10 or 300 < usual < 15000 or column.key != "resp"))


def _in_heartbeat_range(column: Column, options: Reading) -> bool:
    if column.unit and column.unit not in SECONDS_PER:
        return False
    usual, (low, high) = typical(column.values) * SECONDS_PER.get(column.unit, 1), usual_seconds(options)
    in_ms = not column.unit and 1250 * low <= usual <= 1000 * high
    return float(np.mean(column.present > 0)) > 0.95 and (low <= usual <= high or in_ms)


def usual_seconds(options: Reading) -> tuple[float, float]:
    """The limits within which a median passes for the species' heartbeat interval."""
    low, high = SPECIES[options.species].ibi_range
    return low / 1500, high / 1000 * 1.1


def _other_hearts(column: Column) -> list[str]:
    """The species whose intervals these could be, in ms or in s."""
    usual = typical(column.values)
    steady = len(column) >= 20 and typical(np.abs(np.diff(column.values))) < 0.1 * usual
    if not steady or column.unit not in ("", "ms", "s") or not _GENERIC.fullmatch(column.key):
        return []
    return likely_species(usual if usual > 10 else 1000 * usual)


def _unnamed_intervals(sheet: Sheet, roles: Roles, options: Reading) -> Column | None:
    free = [column for column in roles.signals if not column.channel]
    likely = [column for column in free if _in_heartbeat_range(column, options)]
    for column in likely:
        if _MENTIONS_RR.search(column.name) or any(paces(time.values, column.values) for time in roles.times):
            return column
    generic = [column for column in likely if _GENERIC.fullmatch(column.key)]
    if options.channels and generic[1:]:
        generic = [column for column in generic if str(column.position) in options.channels][:1]
    if len(generic) > 1 and abs(np.log(typical(generic[0].values) / typical(generic[1].values))) < 0.3:
        raise InputError(
            f"{generic[0].label} and {generic[1].label} could both be heartbeat intervals. "
            "If one series runs on from line to line, put one value on each. If each column is a series of its own, "
            "name the one to read, as in --columns IBI,-"
        )
    alone = free[0] if len(roles.signals) == len(free) == 1 else None
    only = alone if alone and _GENERIC.fullmatch(alone.key) else None
    if only and not roles.times:
        if (
            only.unit in (*SECONDS_PER, "samples")
            and only.unit_given
            and typical(only.values) * SECONDS_PER.get(only.unit, 0) < 2.2
        ):
            return only
        if (
            not only.unit
            and not only.key
            and only.is_integer
            and only.present.min() >= 0
            and typical(only.values) >= 25
        ):
            if options.rate:
                return only
            if not generic and not options.channels:
                raise _ambiguous(only)
    return generic[0] if generic and not (roles.times and _is_sampled(roles.times[0])) else None


def _is_sampled(time: Column) -> bool:
    steps = np.diff(time.present)
    return bool(len(steps) > 5 and np.ptp(steps) < 1e-3 * abs(typical(steps)))


def paces(stamps: Floats, intervals: Floats) -> bool:
    """Whether the stamps advance by the intervals, in whatever unit."""
    varies = np.mean(np.abs(intervals / typical(intervals) - 1) > 0.005) > 0.5
    return len(stamps) > 4 and bool(varies) and pace(stamps, intervals)[1] > 0.6


def pace(stamps: Floats, intervals: Floats) -> tuple[float, float]:
    """The intervals' units per unit of the stamps, which mark their ends or starts; and the share that agree."""
    ratios = [part / np.diff(stamps) for part in (intervals[1:], intervals[:-1])]
    fits = [(typical(ratio), float(np.mean(np.abs(ratio / typical(ratio) - 1) < 0.005))) for ratio in ratios]
    return max(fits, key=lambda fit: fit[1])


def _ambiguous(column: Column) -> InputError:
    return InputError(
        f"{column.label} holds numbers around {typical(column.values):g}, which could be intervals in samples, "
        f"a heart rate or another signal. Give --rate HZ for samples, --unit {column.position}=bpm, "
        f"or --unit {column.position}=ms; "
        "name an animal with --species, or name the column with --columns"
    )


def convert_intervals(column: Column, sheet: Sheet, options: Reading) -> None:
    """Bring IBI to ms and RESP to s."""
    target, usual = USUAL_UNITS[column.channel or ""], typical(column.values)
    unit = column.unit
    if not unit:
        in_samples = options.rate and column.channel == "IBI" and column.is_integer and not sheet.literal
        in_samples = in_samples and usual < 2.2 * (options.rate or 0)  # else the rate is that of the time column
        unit = "samples" if in_samples else "s" if usual < (10 if target == "ms" else 100) else "ms"
        if (
            unit == "ms"
            and target == "ms"
            and not sheet.literal
            and not 1000 * usual_seconds(options)[0] <= usual <= 5000
        ):
            raise _ambiguous(column)
        sheet.notes.append(
            f"{column.channel} has no unit; from its median, {usual:g}, it is read as {unit} (--unit changes that)"
        )
    if unit == "samples":
        if not options.rate:
            raise InputError(f"{column.label} counts samples: give --rate, the samples per second")
        column.values = column.values / SECONDS_PER[target] / options.rate
    elif unit not in SECONDS_PER:
        raise InputError(f"--unit: intervals come in ms, s or samples, not in {unit!r}")
    else:
        if not column.unit_given and not sheet.literal and not 0.02 < usual * SECONDS_PER[unit] < 60:
            raise InputError(
                f"{column.label} is in {unit}, but a median interval of {usual:g} {unit} is not possible. "
                f"Give the true unit, as in --unit {column.channel}={'s' if unit == 'ms' else 'ms'}"
            )
        if unit != target:
            # Rounded, so that 0.809 s is exactly 809 ms and equal intervals stay equal.
            column.values = np.round(column.values * (SECONDS_PER[unit] / SECONDS_PER[target]), 9)
    column.unit = target
