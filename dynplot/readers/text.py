"""Delimited text. A long raw waveform is parsed a part at a time."""

import dataclasses
import re

import numpy as np

from dynplot.errors import InputError
from dynplot.readers.format import Format, Source
from dynplot.readers.spool import Spool, line_batches
from dynplot.readers.table import signals_of, text_sheet
from dynplot.readers.table.decoding import decode, opening_text
from dynplot.readers.table.devices import nova_signal_files
from dynplot.readers.table.markers import as_events, marked_runs
from dynplot.readers.table.sheet import Sheet
from dynplot.signals import Floats, Signals
from dynplot.signals.sampling import at_rate, from_stamps
from dynplot.signals.waves import Timebase, Wave, kind_by_label

_WHOLE_UP_TO = 16_000_000  # bytes
_OF_INTERVALS = (".rr", ".rri", ".ibi")
_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|abtast\w+|\bfs\b|\bsrate\b)[^\d\n]{0,14}(\d+(?:[.,]\d+)?) ?(k?hz)?",
    re.IGNORECASE,
)
_PERIOD = re.compile(r"(\d+(?:[.,]\d+)?) ?(msec|ms|sec|s) ?(?:/|per) ?sample", re.IGNORECASE)


def read_text(source: Source) -> Signals:
    file, options = source.file, source.options
    if options.format is None and file.opening.startswith((b"{", b"[{")):
        raise InputError("is JSON that dynplot does not know. Export the intervals as text or CSV")
    if file.path.stat().st_size > _WHOLE_UP_TO and (signals := _long_wave(source)) is not None:
        return signals
    notes: list[str] = []
    sheet = _sheet(decode(file.content, options, notes), source, notes)
    if file.suffix in _OF_INTERVALS and len(sheet.columns) == 1 and not sheet.columns[0].header:
        only = sheet.columns[0]
        if (
            only.text is None
            and only.present.size
            and not only.rises
            and not only.is_integer
            and np.median(only.present) < 0.2
        ):
            only.channel = "IBI"  # the file's name says so, though no human's are as short
    return signals_of(sheet, options)


def _sheet(text: str, source: Source, notes: list[str]) -> Sheet:
    sheet = text_sheet(text, source.options, notes)
    above = opening_text(source.file.head, source.options).splitlines()[: sheet.lines[0] - 1]
    sheet.rate = _stated_rate(above)
    return sheet


def _stated_rate(lines: list[str]) -> float | None:
    """Of several sensors' rates, the ECG's or the pulse wave's. None if that does not settle it."""
    rates, cardiac = set(), set()
    for line in lines:
        end = 0
        for stated in sorted((*_RATE.finditer(line), *_PERIOD.finditer(line)), key=re.Match.start):
            words, end = re.findall(r"[^\W_]{3,}", line[end : stated.end()]), stated.end()
            if rate := _in_hertz(stated):
                rates.add(rate)
                if any(kind_by_label(word) in ("ECG", "PPG") for word in words):
                    cardiac.add(rate)
    chosen = cardiac or rates
    return chosen.pop() if len(chosen) == 1 else None


def _in_hertz(stated: re.Match[str]) -> float:
    number, unit = float(stated[1].replace(",", ".")), (stated[2] or "").lower()
    if stated.re is _RATE:
        return 1000 * number if unit == "khz" else number
    return number and (1000 if unit.startswith("m") else 1) / number


def _long_wave(source: Source) -> Signals | None:
    """The first part shows what the columns are. None unless it shows a waveform."""
    batches = line_batches(source.file, source.options)
    lines = next(batches)
    sheet = _sheet("\n".join(lines), source, [])
    signals = signals_of(sheet, source.options)
    if not signals.waves:
        return None
    above, spool = lines[: sheet.lines[0] - 1], Spool(len(signals.waves))
    positions, clock = [wave.position for wave in signals.waves], sheet.sample_clock
    parts: list[tuple[int, Timebase]] = []
    runs = []
    while True:
        by_position = {column.position: column for column in sheet.columns}
        if any(
            len(by_position[each].values) != len(sheet.lines) if each in by_position else True for each in positions
        ):
            raise InputError(f"its columns change after {spool.rows} samples. Split the file there")
        if clock:
            parts.append(
                (spool.rows, _timebase(by_position[clock.position].values * clock.scale - clock.zero, spool.rows))
            )
        runs += marked_runs(sheet, spool.rows)
        spool.add(np.column_stack([by_position[each].values for each in positions]))
        if len(lines := next(batches, [])) < 100:  # less than a beat
            break
        sheet = text_sheet("\n".join(above + lines), source.options, [])
    timebase = _joined(parts, signals.waves[0]) if clock else None
    if timebase and clock and clock.rate:
        timebase = at_rate(timebase, clock.rate)
    signals.waves = [
        dataclasses.replace(wave, length=spool.rows, read=spool.reader(index), timebase=timebase)
        for index, wave in enumerate(signals.waves)
    ]
    signals.events, signals.fallback = as_events(runs, signals.waves[0]), None
    return signals


def _timebase(stamps: Floats, rows: int) -> Timebase:
    timing = from_stamps(stamps)
    if timing is None:
        back = int(np.argmax(np.diff(stamps) < -1))
        raise InputError(
            f"its times stop rising after {rows + back + 1} samples. "
            "Split the file there, or give --time none and --rate"
        )
    return timing[1]


def _joined(parts: list[tuple[int, Timebase]], wave: Wave) -> Timebase:
    samples, times, breaks = [], [], []
    end = -np.inf
    for first, part in parts:
        days = max(0, np.ceil((end - 60 - part.times[0]) / 86400))  # a clock with no date starts again at midnight
        if first and part.times[0] + 86400 * days - end > 0.25 + 1 / wave.rate:
            breaks.append(np.array([first]))
        samples.append(part.samples + first)
        times.append(part.times + 86400 * days)
        breaks.append(part.breaks + first)
        end = times[-1][-1]
    return Timebase(np.concatenate(samples), np.maximum.accumulate(np.concatenate(times)), np.concatenate(breaks))


TEXT = Format(
    read_text,
    lambda file: True,
    (".csv", ".tsv", ".txt", ".dat", ".rea", *_OF_INTERVALS, ".asc"),
    in_folder=nova_signal_files,
)
