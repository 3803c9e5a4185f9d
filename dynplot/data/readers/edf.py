"""EDF, EDF+ and BDF, by the specifications at edfplus.info.

They are read here, not by a library, so that a night's file is read a piece at a time, and discontinuous ones
too. The tests hold this against edfio. The subject's details are not read.
"""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError
from dynplot.core.messages import caution
from dynplot.data.readers import limits
from dynplot.data.readers.format import File, Format, Input
from dynplot.data.readers.spool import Stored
from dynplot.data.readers.triggers import trigger_events
from dynplot.data.signals import ClockKind, Event
from dynplot.data.signals.epochs import merged_epochs
from dynplot.data.signals.stages import Raw, SourceClock
from dynplot.data.signals.waves import Timebase, Wave

_FIELDS = {"label": 16, "sensor": 80, "unit": 8, "low": 8, "high": 8, "least": 8, "most": 8, "filter": 80, "samples": 8}
_ANNOTATION = re.compile(rb"([-+]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\0]*)")
_BATCH_BYTES = 4_000_000


class _Signal(NamedTuple):
    label: str
    unit: str
    gain: float
    zero: float
    offset: int
    """In bytes, within a record."""
    samples: int
    """In a record."""

    @property
    def is_text(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")


def _text(content: bytes) -> str:
    try:
        return content.decode().strip()
    except UnicodeError:
        return content.decode("cp1252", "replace").strip()


class Edf:
    def __init__(self, path: Path) -> None:
        self._stored = Stored.of(path)
        self._head = head = self._stored.bytes_at(0, 256)
        self.is_bdf = head.startswith(b"\xff")
        self._width = 3 if self.is_bdf else 2
        try:
            self._stated, self.record_seconds, count = int(head[236:244]), float(head[244:252]), int(head[252:256])
            self.signals = list(self._signals(count)) if count > 0 and 0 <= self.record_seconds < 1e6 else []
        except ValueError:
            self.signals = []
        self._record_bytes = self._width * sum(signal.samples for signal in self.signals)
        if self._record_bytes <= 0 or min(signal.samples for signal in self.signals) < 0:
            raise InputError("is a damaged or incomplete EDF file: its header cannot be read. Copy it again")
        self._start = 256 * (count + 1)
        self.records = max(0, self._stored.size - self._start) // self._record_bytes
        self.cut_short = self.records < self._stated
        self.records = min(self.records, self._stated) if self._stated > 0 else self.records

    def _signals(self, count: int) -> Iterator[_Signal]:
        table, place, fields, offset = self._stored.bytes_at(256, 256 * count), 0, {}, 0
        for name, size in _FIELDS.items():
            fields[name] = [_text(table[place + size * index :][:size]) for index in range(count)]
            place += size * count
        for index in range(count):
            ranges = (fields[key][index] for key in ("low", "high", "least", "most"))
            low, high, least, most = (float(each.replace(",", ".")) for each in ranges)
            gain, samples = (high - low) / (most - least) if most != least else 1.0, int(fields["samples"][index])
            yield _Signal(fields["label"][index], fields["unit"][index], gain, low - gain * least, offset, samples)
            offset += self._width * samples

    def _bytes_of(self, signal: _Signal, first: int, stop: int) -> Iterator[np.ndarray]:
        """A row for each record, a few at a time."""
        step = max(1, _BATCH_BYTES // self._record_bytes)
        for record in range(first, stop, step):
            size = min(step, stop - record) * self._record_bytes
            content = self._stored.bytes_at(self._start + record * self._record_bytes, size)
            rows = np.frombuffer(content, np.uint8).reshape(-1, self._record_bytes)
            yield rows[:, signal.offset : signal.offset + self._width * signal.samples].copy()

    def values(self, signal: _Signal, start: int, stop: int) -> Floats:
        return self._digital(signal, start, stop) * signal.gain + signal.zero

    def triggers(self, signal: _Signal, start: int, stop: int) -> Floats:
        """The upper byte of BioSemi's Status tells of the amplifier."""
        return (self._digital(signal, start, stop).astype(int) & 0xFFFF).astype(float)

    def _digital(self, signal: _Signal, start: int, stop: int) -> np.ndarray:
        if stop <= start:
            return np.zeros(0)
        first = start // signal.samples
        raw = np.concatenate(list(self._bytes_of(signal, first, -(-stop // signal.samples)))).reshape(-1, self._width)
        digital = raw.view("<i2") if self._width == 2 else np.pad(raw, ((0, 0), (1, 0))).view("<i4") >> 8
        return digital.ravel()[start - first * signal.samples :][: stop - start]

    def annotations(self) -> tuple[list[float], list[Event]]:
        """When each record starts, and the events, in seconds from the header's start time."""
        onsets, events = [], []
        for number, signal in enumerate(signal for signal in self.signals if signal.is_text):
            for row in (row for rows in self._bytes_of(signal, 0, self.records) for row in rows):
                for index, (onset, length, texts) in enumerate(_ANNOTATION.findall(row.tobytes())):
                    if number == index == 0:
                        onsets.append(float(onset))
                    end = float(onset) + float(length) if float(length or 0) else None
                    events += [Event(float(onset), _text(text), end) for text in texts.split(b"\x14") if text.strip()]
        return onsets, events

    @property
    def began(self) -> tuple[ClockKind, float] | None:
        """An anonymised file has X for its date, and often midnight for its time."""
        try:
            stamp = self._head[168:176] + b" " + self._head[176:184]
            day, month, year, hour, minute, second = map(int, re.findall(rb"\d+", stamp))
            moment = datetime(year + (1900 if year >= 85 else 2000), month, day, hour, minute, second, tzinfo=UTC)
        except ValueError:
            return None
        if self._head[88:168].startswith(b"Startdate X") or (day, month, year) == (1, 1, 85):
            return ("day", seconds) if (seconds := moment.timestamp() % 86400) else None
        return "date", moment.timestamp()


def _as_stages(events: list[Event]) -> tuple[Event, ...]:
    """Sleep is scored in epochs. Other annotations stay as they are."""
    epochs = []
    for event in events:
        is_stage = event.label.lower().startswith("sleep stage")
        epochs.append((event.label, event.time, event.end - event.time if is_stage and event.end is not None else None))
    merged = merged_epochs(epochs)
    return tuple(Event(events[first].time, events[first].label, events[last].end) for first, last in merged)


def _read(source: Input) -> Raw:
    edf = Edf(source.file.path)
    onsets, events = edf.annotations()
    waves = []
    starts = np.array(onsets if len(onsets) == edf.records > 0 else np.arange(max(1, edf.records)) * edf.record_seconds)
    steps = np.diff(starts) - edf.record_seconds
    if (steps < -0.01).any():
        raise InputError("is a damaged EDF+ file: its records overlap in time. Copy it again")
    firsts = np.flatnonzero(np.insert(steps > 0.002, 0, True))
    for position, signal in enumerate((signal for signal in edf.signals if not signal.is_text), 1):
        if signal.samples and edf.record_seconds:
            rate, length = signal.samples / edf.record_seconds, signal.samples * edf.records
            limits.check(length, limits.MOST_SAMPLES, "samples")
            timebase = Timebase.of_blocks(firsts * signal.samples, starts[firsts], length, rate)
            waves.append(Wave(signal.label, position, signal.unit, rate, length, partial(edf.values, signal), timebase))
            if signal.label == "Status" and edf.is_bdf:
                events += trigger_events(waves[-1], partial(edf.triggers, signal))
    if not waves:
        raise InputError("holds only annotations. Give it with --events, beside the recording that it describes")
    raw = Raw(format="edf", waves=tuple(waves), events=_as_stages(events), clock=SourceClock(began=edf.began))
    if edf.cut_short:
        return raw.saying(caution("cut-short", f"the file is cut short: {edf.records} whole records were read"))
    return raw


def is_edf(file: File) -> bool:
    dated = bool(re.fullmatch(rb"(\d\d.){2}\d\d" * 2, file.head[168:184]))
    return file.suffix in (".edf", ".bdf") or (dated and file.head.startswith((b"0       ", b"\xffBIOSEMI")))


EDF = Format(_read, is_edf, (".edf", ".bdf"))
