"""XDF, as Lab Streaming Layer's recorder writes it, through pyxdf."""

import logging
import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError, library_errors, require
from dynplot.core.messages import Message, caution
from dynplot.core.options.declaring import spell
from dynplot.core.options.reading import Reading
from dynplot.data.readers import limits
from dynplot.data.readers.arrays import read_columns
from dynplot.data.readers.format import Format, Input
from dynplot.data.readers.triggers import trigger_events
from dynplot.data.signals import Event
from dynplot.data.signals.channels import canonical
from dynplot.data.signals.packets import from_late_stamps
from dynplot.data.signals.sampling import from_stamps
from dynplot.data.signals.stages import Beats, Raw, Stage
from dynplot.data.signals.waves import InMemory, Timebase, Wave, kind_by_label

_TRIGGERS = re.compile(r"trig(ger)?s?|status|markers?", re.IGNORECASE)


def _read(source: Input) -> Stage:
    limits.check(source.file.path.stat().st_size, limits.MOST_BYTES, "bytes")
    pyxdf, said, events = require("pyxdf", "waveforms", "reading XDF"), list[Message](), list[Event]()
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)  # it prints what we report
    waves: list[Wave] = []
    intervals = {}
    with library_errors("XDF file", said):
        loaded = pyxdf.load_xdf(str(source.file.path), dejitter_timestamps=False)[0]
        streams = [stream for stream in loaded if len(stream["time_stamps"])]
        zero = min((stream["time_stamps"][0] for stream in streams), default=0)
        for stream in streams:
            stamps, series, labels = stream["time_stamps"] - zero, stream["time_series"], _labels(stream["info"])
            nominal, type_ = float(stream["info"]["nominal_srate"][0]), str(stream["info"]["type"]).lower()
            is_marker = "marker" in type_ or type_ == "['stim']"
            if not isinstance(series, np.ndarray) or (is_marker and not nominal):
                texts = (spell(row[0] if isinstance(row[0], str) else float(row[0])) for row in series)
                events += map(Event, stamps.tolist(), texts)
            elif nominal >= 2 and (timing := _timing(stamps, nominal, source.options, said)):
                for index, (label, kind) in enumerate(labels):
                    read = InMemory(series[:, index])
                    waves.append(Wave(label, len(waves) + 1, "", timing[0], len(stamps), read, timing[1], kind))
                    events += trigger_events(waves[-1]) if is_marker or _TRIGGERS.fullmatch(label) else []
            elif found := [index for index, (label, _) in enumerate(labels) if canonical(label) == "IBI"]:
                intervals = {"time (s)": stamps, "IBI": series[:, found[0]]}
    if not waves and not intervals:
        raise InputError("has no sampled stream, and none of intervals named like RR. Check what was recorded")
    spare = None
    with suppress(*[InputError] * bool(waves)):  # beside a wave, they may never be needed
        spare = intervals and read_columns("xdf", intervals, source.options)
    spare = replace(spare, events=tuple(events)) if isinstance(spare, Beats) else None
    return Raw(format="xdf", waves=tuple(waves), events=tuple(events), messages=tuple(said), spare=spare)


def _timing(stamps: Floats, nominal: float, options: Reading, said: list[Message]) -> tuple[float, Timebase] | None:
    """pyxdf has put the stamps on one clock. Its own line through them would span any loss of under 500 samples."""
    if options.as_format_1:
        return from_stamps(stamps)
    # With several streams, --rate can only be meant for one that is near it.
    given = options.rate if options.rate and 0.5 < options.rate / nominal < 2 else None
    if found := from_late_stamps(stamps, given or nominal, exact=bool(given)):
        return found
    if found := from_stamps(stamps):
        text = f"a stream claims {nominal:g} Hz, and its stamps show {found[0]:.4g} Hz, which is used"
        said.append(caution("rate", text, "rate"))
    return found


def _labels(info: Any) -> list[tuple[str, str]]:
    """Each channel's label and kind. A stream's own name or type stands in for those that are missing."""
    count, name, type_ = int(info["channel_count"][0]), str(info["name"][0]), str((info["type"] or [""])[0])
    try:
        labels = [str(channel["label"][0]) for channel in info["desc"][0]["channels"][0]["channel"]]
    except (TypeError, KeyError, IndexError):
        labels = []
    if len(labels) != count:
        own = type_ if canonical(type_) == "IBI" else "channel" if "eeg" in name.lower() else name
        labels = [own if count == 1 else f"{own} {number}" for number in range(1, count + 1)]
    # An amplifier calls its whole stream EEG, whatever is plugged into it.
    of_stream = "" if type_.upper() in ("EEG", "EXG") else kind_by_label(type_)
    return [(label, kind_by_label(label) or of_stream) for label in labels]


XDF = Format(_read, lambda file: file.head.startswith(b"XDF:"), (".xdf", ".xdfz"))
