"""XDF, as Lab Streaming Layer's recorder writes it, through pyxdf."""

import logging
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError, library_errors, require
from dynplot.core.messages import Choice, Message, caution, remark
from dynplot.core.options.declaring import spell
from dynplot.core.options.reading import Reading
from dynplot.data.readers import limits
from dynplot.data.readers.arrays import read_columns
from dynplot.data.readers.format import Format, Input
from dynplot.data.readers.triggers import trigger_events
from dynplot.data.signals import Event
from dynplot.data.signals.channels import canonical, squash
from dynplot.data.signals.packets import from_late_stamps
from dynplot.data.signals.sampling import from_stamps
from dynplot.data.signals.stages import Beats, Raw, Stage
from dynplot.data.signals.waves import Earlier, InMemory, Timebase, Wave, kind_by_label

_TRIGGERS = re.compile(r"trig(ger)?s?|status|markers?", re.IGNORECASE)
_OF_MARKERS = re.compile(r".*(marker|event|trigger).*|stim", re.IGNORECASE)
_SLOWEST_HZ, _SLOWEST_UNSTATED_HZ = 2, 12


@dataclass(frozen=True, eq=False)
class _Stream:
    number: int
    name: str
    device: tuple[object, ...]
    """What stays the same when it reconnects."""
    labels: list[tuple[str, str]]
    """Each channel's label and kind."""
    nominal: float
    stamps: Floats
    series: Any
    """An array, or lists of words."""
    of_markers: bool
    parts: tuple["_Stream", ...] = ()
    """The streams that it was joined from."""

    @property
    def title(self) -> str:
        return f"{self.number} ({self.name})"

    @property
    def is_events(self) -> bool:
        return not isinstance(self.series, np.ndarray) or (self.of_markers and not self.nominal)

    @property
    def intervals(self) -> Floats | None:
        found = [index for index, (label, _) in enumerate(self.labels) if canonical(label) == "IBI"]
        return self.series[:, found[0]] if found else None


def _read(source: Input) -> Stage:
    limits.check(source.file.path.stat().st_size, limits.MOST_BYTES, "bytes")
    pyxdf, options, said = require("pyxdf", "waveforms", "reading XDF"), source.options, list[Message]()
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)  # it prints what we report
    waves, events, lists, unused = list[Wave](), list[Event](), list[_Stream](), list[_Stream]()
    with library_errors("XDF file", said):
        streams = _streams(pyxdf.load_xdf(str(source.file.path), dejitter_timestamps=False)[0])
        for stream in _joined(_wanted(streams, options), options, said):
            if stream.is_events:
                texts = (spell(row[0] if isinstance(row[0], str) else float(row[0])) for row in stream.series)
                events += map(Event, stream.stamps.tolist(), texts)
            elif own := _waves(stream, waves, options, said):
                waves += own
                for wave, (label, _) in zip(own, stream.labels):
                    events += trigger_events(wave) if stream.of_markers or _TRIGGERS.fullmatch(label) else []
            else:
                (unused if stream.intervals is None else lists).append(stream)
    if not waves and not lists:
        listed = ", ".join(stream.title for stream in streams) or "none"
        raise InputError(
            f"has no sampled stream, and none of intervals named like RR, but: {listed}. Check what was recorded"
        )
    events.sort(key=lambda event: event.time)
    if unused:
        text = f"stream {', '.join(each.title for each in unused)}: neither sampled nor intervals, and not used"
        said.append(remark("streams-unused", text))
    spare = None
    with suppress(*[InputError] * bool(waves)):  # beside a wave, they may never be needed
        spare = _as_beats(lists, options) if lists else None
    spare = replace(spare, events=tuple(events)).saying(*said) if isinstance(spare, Beats) else None
    if lists:
        said.append(Message("streams-unused", "the device's own intervals are not used", choices=_choices(lists)))
    return Raw(format="xdf", waves=tuple(waves), events=tuple(events), messages=tuple(said), spare=spare)


def _streams(loaded: list[Any]) -> list[_Stream]:
    """Those that hold anything, with stamps that count from the earliest."""
    zero, streams = min((each["time_stamps"][0] for each in loaded if len(each["time_stamps"])), default=0), []
    for number, each in enumerate(loaded, 1):
        info = each["info"]
        name, type_, source = (str((info.get(key) or [""])[0] or "") for key in ("name", "type", "source_id"))
        labels, nominal = _labels(info, name, type_), float(info["nominal_srate"][0])
        device = (name, type_, source, nominal, *labels)
        of_markers = bool(_OF_MARKERS.fullmatch(type_)) and not any(canonical(label) for label, _ in labels)
        stamps, series = each["time_stamps"] - zero, each["time_series"]
        streams.append(_Stream(number, name, device, labels, nominal, stamps, series, of_markers))
    return [stream for stream in streams if len(stream.stamps)]


def _wanted(streams: list[_Stream], options: Reading) -> list[_Stream]:
    """The streams of the name or number that --sheet gives, and all markers."""
    if options.sheet is None:
        return streams
    named = [each for each in streams if squash(options.sheet) in (squash(each.name), str(each.number))]
    if not named and not options.one_of_several_files:
        listed = ", ".join(stream.title for stream in streams)
        raise InputError(f"has no stream {options.sheet}: choose from {listed}", options=("sheet",))
    return [each for each in streams if not named or each in named or each.is_events or each.of_markers]


def _joined(streams: list[_Stream], options: Reading, said: list[Message]) -> list[_Stream]:
    """A device that reconnects starts a new stream, which is joined to its earlier one."""
    if options.as_format_1:
        return streams
    chains: list[list[_Stream]] = []
    for stream in sorted(streams, key=lambda each: each.stamps[0]):
        ended = (chain for chain in chains if chain[-1].stamps[-1] < stream.stamps[0] and not stream.is_events)
        alike = (chain for chain in ended if chain[0].device == stream.device)
        if chain := next(alike, None):
            chain.append(stream)
        else:
            chains.append([stream])
    joined = []
    for first, *later in chains:
        if parts := later and (first, *later):
            stamps, series = np.concatenate([p.stamps for p in parts]), np.concatenate([p.series for p in parts])
            first = replace(first, stamps=stamps, series=series, parts=parts)
            numbers = ", ".join(str(part.number) for part in parts)
            said.append(remark("reconnected", f"{first.name} reconnected, so streams {numbers} are joined", "sheet"))
        joined.append(first)
    return sorted(joined, key=lambda stream: stream.number)


def _waves(stream: _Stream, others: list[Wave], options: Reading, said: list[Message]) -> list[Wave]:
    """A wave for each channel; none if the stream is not sampled."""
    if (timing := _timing(stream, options, said)) is None:
        return []
    waves = []
    for index, (label, kind) in enumerate(stream.labels):
        name = f"{stream.name} {label}" if any(other.name == label for other in others) else label
        read, position = InMemory(stream.series[:, index]), len(others) + index + 1
        waves.append(Wave(name, position, "", timing[0], len(stream.stamps), read, timing[1], kind))
    for part in stream.parts:  # each was once read alone, from its own start
        for index, alone in enumerate(_waves(part, [], options, [])):
            earlier = Earlier(alone.fingerprint, ((0, alone.start - waves[index].start),))
            waves[index] = replace(waves[index], earlier=(*waves[index].earlier, earlier))
    return waves


def _timing(stream: _Stream, options: Reading, said: list[Message]) -> tuple[float, Timebase] | None:
    """pyxdf has put the stamps on one clock. Its own line through them would span any loss of under 500 samples."""
    stamps, nominal = stream.stamps, stream.nominal
    if nominal < _SLOWEST_HZ:  # some apps state no rate for a wave
        found = None if nominal or stream.intervals is not None else from_stamps(stamps)
        return found if found and found[0] >= _SLOWEST_UNSTATED_HZ else None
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


def _as_beats(lists: list[_Stream], options: Reading) -> Stage:
    used = lists[-1]
    beats = read_columns("xdf", {"time (s)": used.stamps, "IBI": used.intervals}, options)
    if not lists[1:]:
        return beats
    text = f"{len(lists)} streams hold intervals, as those of several people do, and only {used.title} is used"
    return beats.saying(Message("streams", text, choices=_choices(lists), warns=True))


def _choices(lists: list[_Stream]) -> tuple[Choice, ...]:
    """By number, unless that would choose only a part."""
    return tuple(
        Choice(f"the intervals of {each.name}", {"sheet": each.name if each.parts else str(each.number)})
        for each in lists
    )


def _labels(info: Any, name: str, type_: str) -> list[tuple[str, str]]:
    """Each channel's label and kind. A stream's own name or type stands in for those that are missing."""
    count = int(info["channel_count"][0])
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
