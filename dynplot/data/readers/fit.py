"""FIT files. Devices put intervals in any of four kinds of message."""

import io
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import numpy as np

from dynplot.core.arrays import typical
from dynplot.core.errors import InputError
from dynplot.core.messages import caution, remark
from dynplot.data.readers.format import Format, Input
from dynplot.data.signals import Event, Labels
from dynplot.data.signals.stages import IN_UTC, Beats
from dynplot.data.signals.timing import from_intervals, lost_time, to_milliseconds

_LEAST_PAUSE = 2.0  # seconds; the stamps count whole ones
_TICKS = 1024  # a second, in an `hr` message


@dataclass
class _Series:
    """The intervals that one kind of message gives, in seconds."""

    intervals: list[float] = field(default_factory=list)
    stamps: list[tuple[int, float]] = field(default_factory=list)
    """How many intervals came before each stamp."""
    laps: list[tuple[int, float | None]] = field(default_factory=list)
    """How many intervals came before each one's message, and when it ended."""
    doubtful: list[int] = field(default_factory=list)
    skips: list[int] = field(default_factory=list)
    """The intervals that follow a gap that the device has marked."""
    ticks: int | None = None

    def stamp(self, message: Any) -> None:
        if isinstance(moment := message.get_value("timestamp", fallback=None), datetime):
            fraction = sum(_numbers(message.get_value("timestamp_ms", fallback=None))) / 1000
            self.stamps.append((len(self.intervals), moment.timestamp() + fraction))


def _numbers(value: Any) -> list[Any]:
    return [item for item in (value if isinstance(value, tuple) else [value]) if isinstance(item, int | float)]


def _raw(message: Any, number: int) -> list[Any]:
    """A field as it was written, before the library expands it."""
    fields = (each for each in message.fields if each.def_num == number and each.field_def is not None)
    return _numbers(next((each.raw_value for each in fields), None))


def _take_raw_bbi(series: _Series, message: Any) -> None:
    """Each word holds 14 bits of ms, a bit for high confidence, and one that makes it a gap's length."""
    for word in _raw(message, 1):
        if word & 0x8000:
            series.skips.append(len(series.intervals))
        else:
            series.doubtful += [] if word & 0x4000 else [len(series.intervals)]
            series.intervals.append((word & 0x3FFF) / 1000)
    series.stamp(message)


def _take_hr(series: _Series, message: Any) -> None:
    """Beat times in ticks: in full, or as their last 12 bits, packed."""
    packed = bytes(_raw(message, 10))
    bits = int.from_bytes(packed, "little")
    moments = [(ticks, 1 << 32) for ticks in _raw(message, 9)]
    moments += [(bits >> shift & 0xFFF, 1 << 12) for shift in range(0, 8 * len(packed) - 11, 12)]
    for ticks, period in moments:
        step = 0 if series.ticks is None else (ticks - series.ticks) % period
        if step > 1 << 12:
            series.skips.append(len(series.intervals))
        elif step:
            series.intervals.append(step / _TICKS)
        series.ticks = ticks if series.ticks is None else series.ticks + step
    series.stamp(message)


def _end_of_lap(message: Any) -> float | None:
    """When a lap ended. Its own stamp says only when the summary was written, which may be first or last."""
    names = ("start_time", "total_elapsed_time", "timestamp")
    start, lasts, stamp = (message.get_value(name, fallback=None) for name in names)
    if isinstance(start, datetime) and _numbers(lasts):
        return start.timestamp() + _numbers(lasts)[0]
    return stamp.timestamp() if isinstance(stamp, datetime) else None


def _rows_of_laps(series: _Series) -> list[int]:
    if not series.stamps:
        return [row for row, _ in series.laps]
    rows, stamps = map(np.array, zip(*series.stamps))
    reached = np.maximum.accumulate(stamps)
    before = np.insert(rows, 0, 0)  # at the last stamp within the lap
    return sorted(row if end is None else int(before[np.searchsorted(reached, end)]) for row, end in series.laps)


def _take(found: dict[str, _Series], message: Any) -> None:
    if message.name == "hrv":
        found["hrv"].intervals += _numbers(message.get_value("time", fallback=None))
    elif message.name == "record":
        found["hrv"].stamp(message)
    elif message.name == "beat_intervals":
        found[message.name].intervals += [ms / 1000 for ms in _raw(message, 1)]
        found[message.name].stamp(message)
    elif message.name == "raw_bbi":
        _take_raw_bbi(found[message.name], message)
    elif message.name == "hr":
        _take_hr(found[message.name], message)
    elif message.name == "lap":
        for series in found.values():
            series.laps.append((len(series.intervals), _end_of_lap(message)))


def _read(source: Input) -> Beats:
    import fitdecode

    content, damage = source.file.content, None
    found = {kind: _Series() for kind in ("hrv", "hr", "beat_intervals", "raw_bbi")}
    try:
        strict = {"check_crc": fitdecode.CrcCheck.RAISE, "error_handling": fitdecode.ErrorHandling.IGNORE}
        for message in fitdecode.FitReader(io.BytesIO(content), **strict):
            if isinstance(message, fitdecode.FitDataMessage):
                _take(found, message)
    except Exception as error:  # the decoder raises whatever a damaged byte leads it into
        damage = str(error) or type(error).__name__
    most = max(len(series.intervals) for series in found.values())
    if not most and damage:
        raise InputError(f"is a damaged FIT file ({damage}). Copy it from the device again")
    if not most:
        raise InputError(
            "is a FIT file with no beat-to-beat data. Turn on 'Log HRV' on the watch and record with a chest strap"
        )
    kind = next(kind for kind, series in found.items() if len(series.intervals) > most / 2)
    beats = replace(_beats(found[kind]), pulse=kind in ("beat_intervals", "raw_bbi"))
    if kind != "hrv":
        beats = beats.saying(remark("fit-messages", f"the intervals are those of the {kind} messages"))
    if damage:
        text = f"the file is damaged or cut short ({damage}): {len(beats)} intervals were read"
        beats = beats.saying(caution("cut-short", text))
    return beats


def _beats(series: _Series) -> Beats:
    beats = from_intervals("fit", to_milliseconds(np.array(series.intervals)))
    rows = np.arange(len(beats))
    labels = Labels(np.isin(rows, series.doubtful)) if series.doubtful else None
    beats = replace(beats, gaps=np.isin(rows, series.skips) & (rows > 0), labels=labels)
    if series.stamps:
        beats = _on_the_clock(beats, *map(np.array, zip(*series.stamps)))
    assert beats.time is not None
    ends = [row for row in _rows_of_laps(series) if row < len(beats) - 10]  # the last lap only closes the activity
    return replace(beats, events=tuple(Event(float(beats.time[row]), f"lap {lap}") for lap, row in enumerate(ends, 1)))


def _on_the_clock(beats: Beats, rows: np.ndarray, stamps: np.ndarray) -> Beats:
    """Where the clock ran on without intervals (a pause, a lost strap), open a gap."""
    assert beats.time is not None and beats.gaps is not None
    rows, last = np.unique(rows[::-1], return_index=True)
    lateness = stamps[::-1][last] - np.insert(beats.time, 0, 0)[rows]
    lost = np.zeros(len(beats) + 1)
    lost[rows] = lost_time(lateness, _LEAST_PAUSE, typical(beats.channels["IBI"].values) / 1000, sure=10)
    time = beats.time + np.cumsum(lost[:-1]) + lateness.min()
    return replace(beats, time=time, gaps=beats.gaps | (lost[:-1] > 0), clock=IN_UTC)


FIT = Format(_read, lambda file: file.head[8:12] == b".FIT", (".fit",))
