"""XDF, as Lab Streaming Layer's recorder writes it, through pyxdf."""

import logging
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from dynplot.errors import InputError, library_errors, require
from dynplot.messages import Message
from dynplot.readers import limits
from dynplot.readers.arrays import read_columns
from dynplot.readers.format import Format, Source
from dynplot.signals import Event
from dynplot.signals.channels import canonical
from dynplot.signals.sampling import from_stamps
from dynplot.signals.stages import Beats, Raw, Stage
from dynplot.signals.waves import InMemory, Wave, kind_by_label


def _read(source: Source) -> Stage:
    limits.check(source.file.path.stat().st_size, limits.MOST_BYTES, "bytes")
    pyxdf, said, events = require("pyxdf", "waveforms", "reading XDF"), list[Message](), []
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)  # it prints what we report
    waves: list[Wave] = []
    intervals = {}
    with library_errors("XDF file", said):
        loaded = pyxdf.load_xdf(str(source.file.path), dejitter_timestamps=False)[0]
        streams = [stream for stream in loaded if len(stream["time_stamps"])]
        zero = min((stream["time_stamps"][0] for stream in streams), default=0)
        for stream in streams:
            stamps, series, labels = stream["time_stamps"] - zero, stream["time_series"], _labels(stream["info"])
            if not isinstance(series, np.ndarray):
                events += [Event(float(time), str(row[0])) for time, row in zip(stamps, series)]
            elif float(stream["info"]["nominal_srate"][0]) >= 2 and (timing := from_stamps(stamps)):
                for index, (label, kind) in enumerate(labels):
                    read = InMemory(series[:, index])
                    waves.append(Wave(label, len(waves) + 1, "", timing[0], len(stamps), read, timing[1], kind))
            elif found := [index for index, (label, _) in enumerate(labels) if canonical(label) == "IBI"]:
                intervals = {"time (s)": stamps, "IBI": series[:, found[0]]}
    if not waves and not intervals:
        raise InputError("has no sampled stream, and none of intervals named like RR. Check what was recorded")
    spare = None
    with suppress(*[InputError] * bool(waves)):  # beside a wave, they may never be needed
        spare = intervals and read_columns("xdf", intervals, source.options)
    spare = replace(spare, events=tuple(events)) if isinstance(spare, Beats) else None
    return Raw(format="xdf", waves=tuple(waves), events=tuple(events), messages=tuple(said), spare=spare)


def _labels(info: Any) -> list[tuple[str, str]]:
    """Each channel's label and kind. A stream's own name or type stands in for those that are missing."""
    count, name, type_ = int(info["channel_count"][0]), str(info["name"][0]), str((info["type"] or [""])[0])
    try:
        labels = [str(channel["label"][0]) for channel in info["desc"][0]["channels"][0]["channel"]]
    except (TypeError, KeyError, IndexError):
        labels = []
    if len(labels) != count:
        own = type_ if canonical(type_) == "IBI" else name
        labels = [own if count == 1 else f"{own} {number}" for number in range(1, count + 1)]
    return [(label, kind_by_label(label) or kind_by_label(type_)) for label in labels]


XDF = Format(_read, lambda file: file.head.startswith(b"XDF:"), (".xdf", ".xdfz"))
