"""Text saved by BIOPAC's AcqKnowledge: the sample period, a name and a unit for each channel, and the samples."""

import math
import re
from typing import NamedTuple

from dynplot.core.errors import InputError
from dynplot.data.readers.cells.stamps import parse_stamps
from dynplot.data.readers.format import Format, Input
from dynplot.data.readers.spool import Spool, line_batches, numbers_in
from dynplot.data.signals.channels import tidy_unit
from dynplot.data.signals.stages import Raw, SourceClock
from dynplot.data.signals.waves import Wave

_OPENING = r"(\d+(?:[.,]\d+)?) ?(m?)sec/sample[^\r\n]*[\r\n]+(\d{1,3}) channels?\b"


class _Preamble(NamedTuple):
    rate: float
    channels: list[tuple[str, str]]
    """Names and units."""
    timed: bool
    """Whether a column of times comes first."""
    lines: int
    clock: SourceClock


def _read(source: Input) -> Raw:
    batches = line_batches(source.file, source.options)
    lines = next(batches)
    header = _header(lines)
    spool = Spool(len(header.channels))
    lines = lines[header.lines :]
    while lines:
        spool.add(numbers_in(lines, header.timed + spool.width, header.lines + spool.rows + 1)[:, header.timed :])
        lines = next(batches, [])
    rate = source.options.rate or header.rate
    waves = [
        Wave(name, header.timed + index + 1, unit, rate, spool.rows, spool.reader(index))
        for index, (name, unit) in enumerate(header.channels)
    ]
    return Raw(format="acqknowledge", waves=tuple(waves), clock=header.clock)


def _header(lines: list[str]) -> _Preamble:
    opening = "\n".join(lines[:12])
    found = re.search(_OPENING, opening)
    period, count = (float(found[1].replace(",", ".")), int(found[3])) if found else (0, 0)
    first = opening.count("\n", 0, found.end()) + 1 if found else 0
    row = first + 2 * count
    if not found or not period or not count or len(lines) < row + 3:
        raise InputError(
            "has a damaged AcqKnowledge header. Export it again, or give --format table and --rate",
            options=("format", "rate"),
        )
    described = [line.strip(' \t,;"') for line in lines[first:row]]
    channels = [(name, tidy_unit(unit)) for name, unit in zip(described[::2], described[1::2])]
    row += (titled := bool(re.search(r"\bCH\d", lines[row])))
    # Under the columns' titles stands each channel's number of samples, which would pass for a sample.
    counts = re.findall(r"[^\s,;]+", lines[row].replace("samples", ""))
    if titled and all(each.isdigit() and int(each) > 50 for each in counts):
        if len(set(counts)) > 1:
            raise InputError("has channels of different rates. Give the .acq file, or resample them to one rate")
        row += 1
    spaced = re.findall(r"[^\s;]+", lines[row + 1])
    only_commas = not spaced[1:] and re.search(r"\.|,$|,.*,", lines[row + 1])
    cells = lines[row + 1].strip(",").split(",") if only_commas else spaced
    began = parse_stamps(re.findall(r"Recording on: *(\d{4}-[\d :.-]+\d)", opening)[:1] or [""], "ymd", [])[0].item()
    clock = SourceClock(began=("date", began) if math.isfinite(began) else None)
    return _Preamble((1000 if found[2] else 1) / period, channels, len(cells) > count, row, clock)


ACQKNOWLEDGE = Format(_read, lambda file: bool(re.search(_OPENING.encode(), file.opening[:1000])))
