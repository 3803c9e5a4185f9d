"""Garmin FIT activities, whose `hrv` messages hold the intervals."""

import io
from datetime import datetime
from typing import Any

import numpy as np

from dynplot.errors import InputError
from dynplot.readers.format import Format, Source
from dynplot.signals import Event, Signals
from dynplot.signals.timing import from_intervals, to_milliseconds

_LEAST_PAUSE = 10.0  # seconds; the intervals are written in batches, a few seconds late


def _read(source: Source) -> Signals:
    import fitdecode

    content = source.file.content
    intervals: list[float] = []
    stamps: list[tuple[int, float]] = []  # how many intervals came before each stamp
    laps: list[int] = []
    damage = None
    try:
        strict = {"check_crc": fitdecode.CrcCheck.RAISE, "error_handling": fitdecode.ErrorHandling.IGNORE}
        for message in fitdecode.FitReader(io.BytesIO(content), **strict):
            kind = message.name if isinstance(message, fitdecode.FitDataMessage) else None
            if kind == "hrv":
                intervals += _numbers(message.get_value("time", fallback=None))
            elif kind == "lap":
                laps.append(len(intervals))
            elif kind == "record" and isinstance(stamp := message.get_value("timestamp", fallback=None), datetime):
                stamps.append((len(intervals), stamp.timestamp()))
    except Exception as error:  # the decoder raises whatever a damaged byte leads it into
        damage = str(error) or type(error).__name__
    if not intervals and damage:
        raise InputError(f"is a damaged FIT file ({damage}). Copy it from the device again")
    if not intervals:
        raise InputError(
            "is a FIT file with no beat-to-beat data (hrv messages). "
            "Turn on 'Log HRV' on the watch and record with a chest strap"
        )
    signals = from_intervals("fit", to_milliseconds(np.array(intervals)))
    if damage:
        signals.warnings.append(f"the file is damaged or cut short ({damage}): {len(intervals)} intervals were read")
    if stamps:
        _place_on_clock(signals, *map(np.array, zip(*stamps)))
    if signals.time is not None:
        ends = [row for row in laps if row < len(intervals) - 10]  # the last lap only closes the activity
        signals.events = [Event(float(signals.time[row]), f"lap {lap}") for lap, row in enumerate(ends, 1)]
    return signals


def _numbers(value: Any) -> list[float]:
    return [item for item in (value if isinstance(value, tuple) else [value]) if isinstance(item, int | float)]


def _place_on_clock(signals: Signals, rows: np.ndarray, stamps: np.ndarray) -> None:
    """Where the clock ran on without intervals (a pause, a lost strap), open a gap."""
    assert signals.time is not None
    signals.zone = np.nan
    rows, last = np.unique(rows[::-1], return_index=True)
    stamps, inside = stamps[::-1][last], rows < len(signals)
    lateness = stamps - np.insert(signals.time, 0, 0)[rows]
    settled = np.minimum.accumulate(lateness[::-1])[::-1]
    jump = np.diff(settled, prepend=settled[0])
    paused = inside & (jump > _LEAST_PAUSE)
    lost = np.zeros(len(signals))
    lost[rows[paused]] = jump[paused]
    signals.time, signals.gaps, signals.clock = signals.time + np.cumsum(lost) + settled[0], lost > 0, "date"


FIT = Format(_read, lambda file: file.head[8:12] == b".FIT", (".fit",))
