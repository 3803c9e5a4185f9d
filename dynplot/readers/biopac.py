"""BIOPAC's AcqKnowledge files, through bioread."""

import logging

import numpy as np

from dynplot.errors import library_errors, require
from dynplot.messages import Message
from dynplot.readers import limits
from dynplot.readers.format import Format, Source
from dynplot.signals import Event
from dynplot.signals.stages import Raw
from dynplot.signals.waves import OTHER, InMemory, Wave, kind_by_label


def _read(source: Source) -> Raw:
    limits.check(source.file.path.stat().st_size, limits.MOST_BYTES, "bytes")
    bioread, said = require("bioread", "waveforms", "reading BIOPAC files"), list[Message]()
    logging.getLogger("bioread").setLevel(logging.CRITICAL)  # it prints what we report
    with library_errors("AcqKnowledge file", said):
        headers = bioread.read_headers(str(source.file.path))
        limits.check(sum(channel.point_count for channel in headers.channels), limits.MOST_SAMPLES, "samples")
        names = [str(channel.name) for channel in headers.channels]
        wanted = [i for i, name in enumerate(names) if source.options.signal or kind_by_label(name) != OTHER]
        data = bioread.read(str(source.file.path), wanted)
        waves = [
            Wave(name, index + 1, str(channel.units), float(channel.samples_per_second), len(values), InMemory(values))
            for index, (name, channel) in enumerate(zip(names, data.channels))
            for values in [channel.data if index in wanted else np.zeros(0)]
        ]
        marks = [mark for mark in data.event_markers or () if mark.text and mark.time_index]
        events = [Event(float(mark.time_index), str(mark.text)) for mark in marks]
    return Raw(format="acq", waves=tuple(waves), events=tuple(events), messages=tuple(said))


ACQ = Format(_read, lambda file: file.suffix == ".acq", (".acq",))
