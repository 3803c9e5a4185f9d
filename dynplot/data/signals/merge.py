"""Several files as one recording, aligned by time."""

from dataclasses import replace

import numpy as np

from dynplot.core.arrays import Floats, Ints, typical
from dynplot.core.errors import InputError
from dynplot.core.messages import Message, caution, remark
from dynplot.data.signals import DAY, shifted
from dynplot.data.signals.stages import Beats
from dynplot.data.signals.unknown import beside_heartbeats

_SAME_EVENT_S = 2.0
_SAME_BEAT = 0.45  # of an interval


def merge(parts: list[tuple[str, Beats]]) -> Beats:
    """The rows are those of the file with heartbeats, else of the fastest one."""
    if len(parts) == 1:
        return parts[0][1]
    if any(part.detection and part.detection.kind == "ECG" for _, part in parts):
        parts = [(name, _giving_way(part)) for name, part in parts]
    base_name, base = min(parts, key=lambda part: _rank(part[1]))
    if base.row_name != "sample":
        parts = [(name, part if part is base else beside_heartbeats(part)) for name, part in parts]
    formats = " + ".join(dict.fromkeys(part.format for _, part in parts))
    simulated = any(part.simulated for _, part in parts)
    merged = replace(base, format=formats, channels={}, messages=(), simulated=simulated)
    owners: dict[str, str] = {}
    for name, part in sorted(parts, key=lambda item: item[1] is not base):
        merged = merged.saying(*(message.about(name) for message in part.messages))
        new = {key: each for key, each in part.channels.items() if not (each.derived and key in merged.channels)}
        for key in new.keys() & merged.channels.keys():
            if not merged.channels[key].derived:
                raise InputError(
                    f"{owners[key]} and {name} both hold {key}, so they are not the signals of one recording. "
                    "Give one at a time, or each further one its own --beside, or use batch for many recordings"
                )
        values = {key: channel.values for key, channel in new.items()}
        if part is not base:
            merged, values = _aligned(values, part, name, merged, base_name)
        merged = merged.with_channels({key: replace(new[key], values=values[key], position=None) for key in new})
        owners |= dict.fromkeys(new, name)
    return merged


def _giving_way(part: Beats) -> Beats:
    """A pulse wave's intervals give way to an ECG's."""
    if part.pulse and part.detection:
        return part.with_channels({"IBI": replace(part.channels["IBI"], derived=True)})
    return part


def _rank(beats: Beats) -> tuple[bool, bool, bool, float]:
    ibi = beats.channels.get("IBI")
    step = np.inf if beats.time is None or len(beats) < 2 else typical(np.diff(beats.time))
    return ibi is None, ibi is None or ibi.derived, beats.row_name != "beat", step


def _aligned(
    values: dict[str, Floats], part: Beats, name: str, base: Beats, base_name: str
) -> tuple[Beats, dict[str, Floats]]:
    """The base with the part's events, waves and labels; and the part's values at the base's rows."""
    if (part.clock.kind is None or base.clock.kind is None) and len(part) == len(base):
        joined = f"{name} and {base_name} have no common stamps and as many rows, so they are joined row by row"
        return base.saying(remark("joined-by-row", joined)), values
    if part.time is None or base.time is None:
        raise InputError(
            f"{name if part.time is None else base_name} has no times, so {name} ({len(part)} rows) cannot be aligned "
            f"with {base_name} ({len(base)} rows). Add a time column, or give --rate in samples per second",
            options=("rate",),
        )
    shift, said = _clock_shift(part, name, base, base_name)
    time, moments = part.time + shift, base.time
    if time[0] > moments[-1] or time[-1] < moments[0]:
        raise InputError(
            f"{name} and {base_name} do not overlap in time. Check that they are of one recording, "
            "and give local times their zone, as in 23:57:00+01:00"
        )
    events = [
        event
        for event in (shifted(event, shift) for event in part.events)
        if not any(old.label == event.label and abs(old.time - event.time) < _SAME_EVENT_S for old in base.events)
    ]
    waves = [replace(wave, offset=wave.offset + shift) for wave in part.waves]
    base = replace(base, events=(*base.events, *events), waves=(*base.waves, *waves)).saying(*said)
    if part.row_name == base.row_name == "beat" and len(base) > 1:
        nearest = nearest_rows(time, moments)
        matched = np.abs(time[nearest] - moments) < _SAME_BEAT * typical(np.diff(moments))
        if part.labels:
            own = base.labels.flagged if base.labels else False
            base = replace(base, labels=part.labels._replace(flagged=(part.labels.flagged[nearest] & matched) | own))
        text = f"{name}: {matched.sum()} of its {len(part)} beats are matched by time to those of {base_name}"
        values = {key: np.where(matched, series[nearest], np.nan) for key, series in values.items()}
        return base.saying(remark("matched-by-time", text)), values
    text = f"{name}: {', '.join(values)} interpolated at the {base.row_name}s of {base_name}"
    values = {key: interpolate(time, _unflagged(series, part), part.gaps, moments) for key, series in values.items()}
    return base.saying(remark("interpolated", text)), values


def _unflagged(series: Floats, part: Beats) -> Floats:
    return np.where(part.labels.flagged, np.nan, series) if part.labels else series


def _clock_shift(part: Beats, name: str, base: Beats, base_name: str) -> tuple[float, list[Message]]:
    """What to add to the part's times to put them on the base's clock."""
    assert part.time is not None and base.time is not None
    (part_clock, part_zero), (base_clock, base_zero) = part.clock.best, base.clock.best
    clocks, said = {part_clock, base_clock}, []
    if clocks <= {"date", "day"}:
        shift = part_zero - base_zero
        if (part.clock.zone is None) != (base.clock.zone is None):
            zone, plain = (base.clock.zone, name) if part.clock.zone is None else (-part.clock.zone, base_name)
            if zone is None or np.isnan(zone):
                text = f"{plain} has no time zone and the other file is in UTC, so it is taken as UTC too"
                said.append(caution("zone-assumed", text))
            else:
                shift -= zone
                text = f"{plain} has no time zone, and is taken to be in that of the other file"
                said.append(remark("zone-assumed", text))
        return shift + ("day" in clocks) * DAY * round(float(base.time[0] - part.time[0] - shift) / DAY), said
    if {part.clock.kind or "elapsed", base.clock.kind or "elapsed"} == {"elapsed"}:
        return 0.0, said
    text = f"{name} and {base_name} share no clock, so they are taken to start together"
    return float(base.time[0] - part.time[0]), [caution("no-common-clock", text)]


def nearest_rows(time: Floats, moments: Floats) -> Ints:
    return np.searchsorted((time[1:] + time[:-1]) / 2, moments)


def interpolate(time: Floats, values: Floats, gaps: np.ndarray | None, moments: Floats) -> Floats:
    """Linear between neighbours; NaN beyond the ends, beside a missing value and inside a gap."""
    result = np.interp(moments, time, values, left=np.nan, right=np.nan)
    if gaps is not None:
        following = np.minimum(np.searchsorted(time, moments), len(time) - 1)
        result[gaps[following] & (time[following] > moments)] = np.nan
    return result
