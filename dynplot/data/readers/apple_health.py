"""The beat lists in Apple Health's export.xml, or in its zip. It runs to gigabytes, so it is searched as it streams.

Each reading of heart rate variability lists about a minute of beats. Nothing else in the export is looked at.
"""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import IO

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError
from dynplot.core.messages import remark
from dynplot.core.runtime.progress import reading_bar
from dynplot.data.readers import limits
from dynplot.data.readers.format import File, Format, Input
from dynplot.data.signals import MINUTE, Channel, Event
from dynplot.data.signals.stages import Beats, SourceClock

_PIECE = 8_000_000
_OPENS, _CLOSES = b'<Record type="HKQuantityTypeIdentifierHeartRateVariabilitySDNN"', b"</Record>"
_START = re.compile(rb'startDate="(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d [+-]\d{4})"')
_BEAT = re.compile(rb'<InstantaneousBeatsPerMinute bpm="(\d{1,3})" time="[^"\d]*\d+[:.](\d\d)[:.](\d\d)[.,](\d+)')
# A beat's hour is spelled in the phone's language and zone, and all zones differ by whole quarters.
_QUARTER_S, _EARLY_S, _AGREEMENT = 900, 5, 0.1


def _recognises(file: File) -> bool:
    zipped = file.head[:2] == b"PK" and b"apple_health_export/" in file.head[:200]
    return zipped or b"<!DOCTYPE HealthData" in file.head


@contextmanager
def _export(file: File) -> Iterator[tuple[IO[bytes], int]]:
    if file.head[:2] != b"PK":
        with file.path.open("rb") as stream:
            yield stream, file.path.stat().st_size
        return
    try:
        with zipfile.ZipFile(file.path) as archive:
            # Its name is in the phone's language.
            tops = [each for each in archive.infolist() if re.fullmatch(r"[^/]+/[^/]+(?<!_cda)\.xml", each.filename)]
            if not tops:
                raise InputError("is an Apple Health export with no export.xml in it. Export it again")
            with archive.open(tops[0]) as stream:
                yield stream, tops[0].file_size
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, UnicodeError) as error:
        raise InputError(f"is a damaged zip file ({error}). Export it again") from error


def _readings(file: File) -> Iterator[bytes]:
    with _export(file) as (stream, size), reading_bar(size // _PIECE * (size > 20 * _PIECE), "parts") as advance:
        limits.check(size, limits.MOST_HEALTH_BYTES, "bytes", "Export a shorter period with another app")
        rest = b""
        while piece := stream.read(_PIECE):
            rest, *records = (rest + piece).split(_OPENS)
            yield from (each.partition(_CLOSES)[0].partition(b"<Record ")[0] for each in records[:-1])
            if records and _CLOSES in records[-1]:
                yield records[-1].partition(_CLOSES)[0].partition(b"<Record ")[0]
            unfinished = records and _CLOSES not in records[-1] and len(records[-1]) < _PIECE
            rest = _OPENS + records[-1] if unfinished else (records[-1] if records else rest)[-len(_OPENS) :]
            advance(1)


def _intervals(reading: bytes) -> tuple[Floats, Floats, float] | None:
    """When each ends, how long it is, and the zone. The listed rate shows which beats follow one another."""
    start, beats = _START.search(reading), _BEAT.findall(reading)
    try:
        began = datetime.strptime(start[1].decode(), "%Y-%m-%d %H:%M:%S %z") if start else None
    except ValueError:
        return None
    if began is None or len(beats) < 2:
        return None
    rates = np.array([float(bpm) for bpm, *_ in beats])
    clock = np.array([60 * int(minute) + float(second + b"." + part) for _, minute, second, part in beats])
    elapsed = (clock - began.timestamp() % _QUARTER_S + _EARLY_S) % _QUARTER_S - _EARLY_S
    steps = np.round(np.diff(elapsed), 6)
    joined = np.abs(steps * rates[1:] / 60 - 1) < _AGREEMENT
    zone = began.utcoffset()
    return began.timestamp() + elapsed[1:][joined], steps[joined], zone.total_seconds() if zone else 0.0


def _read(source: Input) -> Beats:
    found = {each[0][0]: each for each in map(_intervals, _readings(source.file)) if each and len(each[0])}
    if not found:
        raise InputError("is an Apple Health export with no beat lists. A watch writes them with each reading of HRV")
    ends, steps, zones = zip(*(found[first] for first in sorted(found)))
    time, first = np.unique(np.concatenate(ends), return_index=True)
    lengths = np.concatenate(steps)[first]
    changes = tuple(
        (float(own[0]) - MINUTE, zone) for own, zone, last in zip(ends[1:], zones[1:], zones) if zone != last
    )
    text = f"{len(ends)} short readings, with gaps between them: --by phase measures each, and --start chooses a day"
    return Beats(
        format="apple-health",
        channels={"IBI": Channel(np.round(1000 * lengths, 3), "ms")},
        time=time,
        time_base="the beats' own times, to 10 ms",
        row_name="beat",
        gaps=np.insert(np.diff(time) > 1.5 * lengths[1:], 0, False),
        clock=SourceClock("date", zones[0], changes),
        events=tuple(Event(float(own[0]), "reading", float(own[-1]) + 0.01) for own in ends),
        pulse=True,
        messages=(remark("readings", text, "by", "start"),),
    )


APPLE_HEALTH = Format(_read, _recognises)
