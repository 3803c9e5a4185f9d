"""Several files as one recording, aligned by time."""

import dataclasses

import numpy as np

from dynplot.errors import InputError
from dynplot.signals import Clock, Floats, Ints, Signals, shifted, typical

_DAY = 86400.0


def merge(parts: list[tuple[str, Signals]]) -> Signals:
    """The rows are those of the file with heartbeats, else of the fastest one."""
    if len(parts) == 1:
        return parts[0][1]
    if any(part.detected_in == "ECG" for _, part in parts):
        for _, part in parts:
            if part.pulse and part.detected_in:  # a pulse wave's intervals give way to the ECG's
                part.channels["IBI"].derived = True
    base_name, base = min(parts, key=lambda part: _rank(part[1]))
    merged = dataclasses.replace(base, channels={}, events=list(base.events), notes=[], warnings=[])
    merged.format = " + ".join(dict.fromkeys(signals.format for _, signals in parts))
    merged.simulated = any(signals.simulated for _, signals in parts)
    owners: dict[str, str] = {}
    for name, part in sorted(parts, key=lambda item: item[1] is not base):
        merged.notes += [f"{name}: {message}" for message in part.notes]
        merged.warnings += [f"{name}: {message}" for message in part.warnings]
        channels = {
            key: channel for key, channel in part.channels.items() if not (channel.derived and key in merged.channels)
        }
        for key in channels.keys() & merged.channels.keys():
            if not merged.channels[key].derived:
                raise InputError(
                    f"{owners[key]} and {name} both hold {key}, so they are not the signals of one recording. "
                    "Give one at a time, or use batch for many recordings"
                )
        values = {key: channel.values for key, channel in channels.items()}
        if part is not base:
            values = _aligned(values, part, name, merged, base_name, len(base))
        for key, channel in channels.items():
            merged.channels[key], owners[key] = (
                dataclasses.replace(channel, values=values[key], position=None),
                name,
            )
    return merged


def _rank(signals: Signals) -> tuple[bool, bool, bool, float]:
    ibi = signals.channels.get("IBI")
    step = np.inf if signals.time is None or len(signals) < 2 else typical(np.diff(signals.time))
    return ibi is None, ibi is None or ibi.derived, signals.row_name != "beat", step


def _aligned(
    values: dict[str, Floats], part: Signals, name: str, base: Signals, base_name: str, rows: int
) -> dict[str, Floats]:
    if (part.clock is None or base.clock is None) and len(part) == rows:
        base.notes.append(
            f"{name} and {base_name} have no common stamps and as many rows, so they are joined row by row"
        )
        return values
    if part.time is None or base.time is None:
        raise InputError(
            f"{name if part.time is None else base_name} has no times, so {name} ({len(part)} rows) cannot be aligned "
            f"with {base_name} ({rows} rows). Add a time column, or give --rate in samples per second"
        )
    shift = _clock_shift(part, name, base, base_name)
    time = part.time + shift
    if time[0] > base.time[-1] or time[-1] < base.time[0]:
        raise InputError(
            f"{name} and {base_name} do not overlap in time. Check that they are of one recording, "
            "and give local times their zone, as in 23:57:00+01:00"
        )
    moved = (shifted(event, shift) for event in part.events)
    base.events += [
        event
        for event in moved
        if not any(old.label == event.label and abs(old.time - event.time) < 2 for old in base.events)
    ]
    if part.row_name == base.row_name == "beat" and rows > 1:
        nearest = _nearest(time, base.time)
        matched = np.abs(time[nearest] - base.time) < 0.45 * typical(np.diff(base.time))
        base.notes.append(
            f"{name}: {matched.sum()} of its {len(part)} beats are matched by time to those of {base_name}"
        )
        if part.flagged is not None:
            base.reasons = None
            base.flagged = (part.flagged[nearest] & matched) | (False if base.flagged is None else base.flagged)
        return {key: np.where(matched, series[nearest], np.nan) for key, series in values.items()}
    base.notes.append(f"{name}: {', '.join(values)} interpolated at the {base.row_name}s of {base_name}")
    return {key: interpolate(time, _unflagged(series, part), part.gaps, base.time) for key, series in values.items()}


def _unflagged(series: Floats, part: Signals) -> Floats:
    return series if part.flagged is None else np.where(part.flagged, np.nan, series)


def wall_clock(signals: Signals) -> tuple[Clock, float]:
    """The best clock that the signals have, and what to add to their times to be on it."""
    return signals.began or (signals.clock or "elapsed", 0.0)


def _clock_shift(part: Signals, name: str, base: Signals, base_name: str) -> float:
    """What to add to the part's times to put them on the base's clock."""
    assert part.time is not None and base.time is not None
    (part_clock, part_zero), (base_clock, base_zero) = wall_clock(part), wall_clock(base)
    clocks = {part_clock, base_clock}
    if clocks <= {"date", "day"}:
        shift = part_zero - base_zero
        if (part.zone is None) != (base.zone is None):
            zone, plain = (base.zone, name) if part.zone is None else (-part.zone, base_name)
            if zone is None or np.isnan(zone):
                base.warnings.append(
                    f"{plain} has no time zone and the other file is in UTC, so it is taken as UTC too"
                )
            else:
                shift -= zone
                base.notes.append(f"{plain} has no time zone, and is taken to be in that of the other file")
        return shift + ("day" in clocks) * _DAY * round(float(base.time[0] - part.time[0] - shift) / _DAY)
    if {part.clock or "elapsed", base.clock or "elapsed"} == {"elapsed"}:
        return 0.0
    base.warnings.append(f"{name} and {base_name} share no clock, so they are taken to start together")
    return float(base.time[0] - part.time[0])


def _nearest(time: Floats, moments: Floats) -> Ints:
    return np.searchsorted((time[1:] + time[:-1]) / 2, moments)


def interpolate(time: Floats, values: Floats, gaps: np.ndarray | None, moments: Floats) -> Floats:
    """Linear between neighbours; NaN beyond the ends, beside a missing value and inside a gap."""
    result = np.interp(moments, time, values, left=np.nan, right=np.nan)
    if gaps is not None:
        following = np.minimum(np.searchsorted(time, moments), len(time) - 1)
        result[gaps[following] & (time[following] > moments)] = np.nan
    return result
