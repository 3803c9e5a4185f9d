"""Delimited text. A long raw waveform is parsed a part at a time."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice
from typing import NoReturn

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError, message_of
from dynplot.core.messages import Message, caution
from dynplot.data.readers.cells.decoding import decode, opening_text
from dynplot.data.readers.format import Format, Input
from dynplot.data.readers.nova import nova_signal_files
from dynplot.data.readers.spool import Spool, line_batches
from dynplot.data.readers.table import read_sheet, text_sheet
from dynplot.data.readers.table.column import OPENING_ROWS
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.readers.table.waves import SampleClock, as_events, marked_runs
from dynplot.data.signals import DAY, MINUTE
from dynplot.data.signals.sampling import at_rate, from_stamps
from dynplot.data.signals.stages import Raw, Stage
from dynplot.data.signals.waves import Timebase, Wave, kind_by_label

_WHOLE_UP_TO = 16_000_000  # bytes
_OF_INTERVALS, _SMALL_HEART_S = (".rr", ".rri", ".ibi"), 0.2
_LEAST_PART, _LEAST_GAP_S = 100, 0.25  # lines, and between parts
_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|abtast\w+|\bfs\b|\bsrate\b|\brate\b(?=.{0,20}hz))"
    r"[^\d\n]{0,14}(\d+(?:[.,]\d+)?) ?(k?hz)?",
    re.IGNORECASE,
)
_PERIOD = re.compile(r"(\d+(?:[.,]\d+)?) ?(msec|ms|sec|s) ?(?:/|per) ?sample", re.IGNORECASE)
_HERTZ = re.compile(r"(?:^|\b(?:sampled|recorded|at)\b|@)\W*(\d+(?:[.,]\d+)?) ?(k?hz)\W*$", re.IGNORECASE)


def read_text(source: Input) -> Stage:
    file, options = source.file, source.options
    if options.format is None and file.opening.startswith((b"{", b"[{")):
        raise InputError("is JSON that dynplot does not know. Export the intervals as text or CSV")
    if file.path.stat().st_size > _WHOLE_UP_TO and (raw := _long_wave(source)):
        return raw
    said: list[Message] = []
    sheet = _sheet(decode(file.content, options, said), source, said)
    only = sheet.columns[0]
    bare = len(sheet.columns) == 1 and not only.header and not only.rises
    if bare and file.suffix in _OF_INTERVALS and only.median < _SMALL_HEART_S and not only.is_integer:
        sheet = sheet.changed(only.but(channel="IBI"))  # the file's name says so, though no human's are as short
    return read_sheet(sheet, options)


def _sheet(text: str, source: Input, said: list[Message]) -> Sheet:
    sheet = text_sheet(text, source.options, said)
    above = opening_text(source.file.head, source.options).splitlines()[: sheet.lines[0] - 1]
    return replace(sheet, rate=_stated_rate(above))


def _stated_rate(lines: list[str]) -> float | None:
    """The sample rate that a preamble states; of several, the ECG's or the pulse wave's. None if still unclear."""
    rates, cardiac = set(), set()
    for line in lines:
        end, found = 0, [*_RATE.finditer(line), *_PERIOD.finditer(line)] or list(_HERTZ.finditer(line))
        for stated in sorted(found, key=re.Match.start):
            words, end = re.findall(r"[^\W_]{3,}", line[end : stated.end()]), stated.end()
            if rate := _in_hertz(stated):
                rates.add(rate)
                if any(kind_by_label(word) in ("ECG", "PPG") for word in words):
                    cardiac.add(rate)
    chosen = cardiac or rates
    return chosen.pop() if len(chosen) == 1 else None


def _in_hertz(stated: re.Match[str]) -> float:
    number, unit = float(stated[1].replace(",", ".")), (stated[2] or "").lower()
    if stated.re is _PERIOD:
        return number and (1000 if unit.startswith("m") else 1) / number
    return 1000 * number if unit == "khz" else number


def _long_wave(source: Input) -> Raw | None:
    """The opening is judged as any table is. None unless it is a waveform, since only those are read in parts."""
    opening = islice(chain.from_iterable(line_batches(source.file, source.options)), OPENING_ROWS + 1000)
    sheet = _sheet("\n".join(opening), source, [])
    try:
        stage = read_sheet(sheet, source.options, partial(_in_parts, source, sheet))
    except InputError as error:
        if message_of(error).code in ("no-rate", "broken-wave"):
            raise
        return None  # the whole table may read otherwise
    return stage if isinstance(stage, Raw) else None


def _parts(source: Input, above: int) -> Iterator[Sheet]:
    """The file in parts, each under the file's own preamble. A last few lines go with the part before them."""
    batches = line_batches(source.file, source.options)
    lines = next(batches)
    preamble, skipped = lines[:above], 0
    for following in chain(batches, [[]]):
        if 0 < len(following) < _LEAST_PART:
            lines += following
            continue
        sheet = text_sheet("\n".join(lines), source.options, [])
        yield replace(sheet, lines=sheet.lines + skipped)
        lines, skipped = preamble + following, skipped + len(lines) - above


def _broken(text: str) -> NoReturn:
    raise InputError(Message("broken-wave", text, ("time", "rate")))


def _in_parts(source: Input, opening: Sheet, raw: Raw, clock: SampleClock | None) -> Raw:
    positions = [wave.position for wave in raw.waves]
    spool, timebases, runs = Spool(len(positions)), [], []
    for sheet in _parts(source, opening.lines[0] - 1):
        columns = {column.position: column for column in sheet.columns if column.text is None}
        if not columns.keys() >= {*positions, *([clock.position] if clock else [])}:
            _broken(f"its columns change after {spool.rows} samples. Split the file there")
        if clock:
            stamps = columns[clock.position].values * clock.scale - clock.zero
            timebases.append((spool.rows, _timebase(stamps, spool.rows)))
        unread = [sheet.lines[row] for each in positions for row in columns[each].unread]
        if unread and not any(message.code == "unread-cell" for message in raw.messages):
            raw = raw.saying(caution("unread-cell", f"line {min(unread)}: a cell is not a number, so it is missing"))
        runs += marked_runs(sheet, spool.rows)
        spool.add(np.column_stack([columns[each].values for each in positions]))
    timebase = _joined(timebases, raw.waves[0]) if clock else None
    if timebase and clock and clock.rate:
        timebase = at_rate(timebase, clock.rate)
    waves = [
        replace(wave, length=spool.rows, read=spool.reader(i), timebase=timebase) for i, wave in enumerate(raw.waves)
    ]
    return replace(raw, waves=tuple(waves), events=as_events(runs, waves[0]))


def _timebase(stamps: Floats, rows: int) -> Timebase:
    timing = from_stamps(stamps)
    if timing is None:
        back = rows + int(np.argmax(np.diff(stamps) < -1)) + 1
        _broken(f"its times stop rising after {back} samples. Split the file there, or give --time none and --rate")
    return timing[1]


def _joined(parts: list[tuple[int, Timebase]], wave: Wave) -> Timebase:
    samples, times, breaks = [], [], []
    end = -np.inf
    for first, part in parts:
        days = max(0, np.ceil((end - MINUTE - part.times[0]) / DAY))  # a clock with no date starts again at midnight
        if first and part.times[0] + DAY * days - end > _LEAST_GAP_S + 1 / wave.rate:
            breaks.append(np.array([first]))
        samples.append(part.samples + first)
        times.append(part.times + DAY * days)
        breaks.append(part.breaks + first)
        end = times[-1][-1]
    return Timebase(np.concatenate(samples), np.maximum.accumulate(np.concatenate(times)), np.concatenate(breaks))


_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".rea", *_OF_INTERVALS, ".asc")
TEXT = Format(read_text, lambda file: True, _SUFFIXES, in_folder=nova_signal_files)
