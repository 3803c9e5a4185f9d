"""BIOPAC's AcqKnowledge files, through bioread."""

import logging
from itertools import pairwise
from typing import Any

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import library_errors, require
from dynplot.core.messages import Message, caution
from dynplot.data.readers import limits
from dynplot.data.readers.format import Format, Input
from dynplot.data.signals import Event
from dynplot.data.signals.channels import squash
from dynplot.data.signals.stages import Raw
from dynplot.data.signals.waves import OTHER, InMemory, Timebase, Wave, kind_by_label


def _read(source: Input) -> Raw:
    limits.check(source.file.path.stat().st_size, limits.MOST_BYTES, "bytes")
    bioread, said = require("bioread", "waveforms", "reading BIOPAC files"), list[Message]()
    logging.getLogger("bioread").setLevel(logging.CRITICAL)  # it prints what we report
    with library_errors("AcqKnowledge file", said):
        headers = bioread.read_headers(str(source.file.path))
        limits.check(sum(channel.point_count for channel in headers.channels), limits.MOST_SAMPLES, "samples")
        names = [str(channel.name) for channel in headers.channels]
        asked = {squash(name) for name in source.options.channels}
        wanted = [
            index
            for index, name in enumerate(names)
            if source.options.signal or kind_by_label(name) != OTHER or asked & {squash(name), str(index + 1)}
        ]
        data = bioread.read(str(source.file.path), wanted)
        base, marks = float(data.samples_per_second), list(data.event_markers or ())
        lasts = max(channel.point_count / channel.samples_per_second for channel in data.channels)
        seams, starts = _segments([] if source.options.as_format_1 else marks, base, lasts)
        waves = []
        for index, (name, channel) in enumerate(zip(names, data.channels)):
            values, rate = channel.data if index in wanted else np.zeros(0), float(channel.samples_per_second)
            firsts = np.ceil(seams * rate - 1e-6).astype(int)
            times = starts + firsts / rate - seams
            timebase = Timebase.of_blocks(firsts, times, len(values), rate) if len(seams) > 1 else None
            waves.append(Wave(name, index + 1, str(channel.units), rate, len(values), InMemory(values), timebase))
        named = [(mark.sample_index / base, str(mark.text)) for mark in marks if mark.text and mark.sample_index]
    inside = [(time, text) for time, text in named if 0 <= time <= lasts]
    if outside := len(named) - len(inside):
        said.append(caution("markers-outside", f"{outside} of its markers lie outside the record, and are left out"))
    paused = starts - seams
    events = [Event(time + float(paused[np.searchsorted(seams, time, "right") - 1]), text) for time, text in inside]
    return Raw(format="acq", waves=tuple(waves), events=tuple(events), messages=tuple(said))


def _segments(marks: list[Any], rate: float, lasts: float) -> tuple[Floats, Floats]:
    """Where each appended segment begins among the samples, and when, in seconds. Its marker's date tells that."""
    appended = {mark.sample_index / rate: mark.date_created_utc for mark in marks if mark.type_code == "apnd"}
    seams, starts = [0.0, *sorted(at for at in appended if 0 < at < lasts)], [0.0]
    for earlier, seam in pairwise(seams):
        before, after = appended.get(earlier), appended[seam]
        starts.append(starts[-1] + max(seam - earlier, (after - before).total_seconds() if before and after else 0))
    return np.array(seams), np.array(starts)


ACQ = Format(_read, lambda file: file.suffix == ".acq", (".acq",))
