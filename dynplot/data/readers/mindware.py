"""MindWare's workbooks: a sheet for each signal, and in it a column for each segment, under its number."""

import re
from dataclasses import replace

import numpy as np

from dynplot.core.errors import InputError
from dynplot.core.messages import caution, remark
from dynplot.data.readers.cells.layout import Rows
from dynplot.data.signals import Channel, Event
from dynplot.data.signals.channels import canonical
from dynplot.data.signals.stages import Beats
from dynplot.data.signals.timing import from_intervals

_LEAST_MEDIAN_MS = 100


def _segments(rows: Rows) -> list[list[float]]:
    """Each segment's values. Empty for a sheet that is not laid out as MindWare's."""
    heads = [re.fullmatch(r"(?:segment ?)?(\d{1,2})", cell.strip(), re.IGNORECASE) for cell in rows[0]] if rows else []
    numbers = [int(head[1]) for head in heads if head]
    if not heads or not all(heads) or numbers != sorted(set(numbers)):
        return []
    try:
        return [[float(row[index]) for row in rows[1:] if row[index].strip()] for index in range(len(heads))]
    except (ValueError, IndexError):
        return []


def recognises(title: str, rows: Rows) -> bool:
    values = [value for segment in _segments(rows) for value in segment] if canonical(title) == "IBI" else []
    return bool(values and np.median(values) > _LEAST_MEDIAN_MS)


def read(title: str, sheets: dict[str, Rows]) -> Beats:
    """A segment's first and last intervals are cut by its edges: they take their time, and are no beats."""
    segments = _segments(sheets[title])
    beats = from_intervals("mindware", np.concatenate(segments))
    assert beats.time is not None
    place = np.concatenate([np.arange(len(segment)) for segment in segments])
    uncut = (place > 0) & np.append(place[1:] > 0, False)
    if not uncut.any():
        raise InputError(f"sheet {title!r} has no whole intervals. Export it again")
    firsts = beats.time[uncut & (place == 1)] if segments[1:] else []
    text = (
        f"sheet {title!r} is read as MindWare's {len(segments)} segments, each without its cut first and last interval"
    )
    beats = replace(
        beats,
        channels={"IBI": Channel(beats.channels["IBI"].values[uncut], "ms")},
        time=beats.time[uncut],
        gaps=np.insert(place[uncut][1:] == 1, 0, False),
        events=tuple(Event(float(time), f"segment {number}") for number, time in enumerate(firsts, 1)),
    ).saying(remark("segments", text))
    for other, rows in sheets.items():
        channel = canonical(re.sub(r"(?i) ?amplitudes?", "", other))
        if channel in ("SBP", "DBP", "MAP") and channel not in beats.channels and (pressures := _segments(rows)):
            beats = _with_pressure(beats, channel, other, pressures, [max(0, len(each) - 2) for each in segments])
    return beats


def _with_pressure(beats: Beats, channel: str, title: str, segments: list[list[float]], counts: list[int]) -> Beats:
    """A pressure goes with the interval that its beat opens. The last beat opens none that is whole."""
    surplus = {len(values) - count for values, count in zip(segments, counts)}
    if len(segments) != len(counts) or surplus - {0, 1}:
        return beats.saying(caution("sheet", f"sheet {title!r} does not have a value for each beat, and is left out"))
    values = np.concatenate([values[:count] for values, count in zip(segments, counts)])
    text = f"{channel} is from sheet {title!r}, in order from each segment's first whole interval"
    return beats.with_channels({channel: Channel(values, "mmHg", title)}).saying(remark("sheet", text))
