"""LabChart's text export: blocks of samples, each under its own header."""

import re
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from dynplot.core.errors import InputError
from dynplot.core.messages import remark
from dynplot.core.options.values import as_number
from dynplot.data.readers.format import Format, Input
from dynplot.data.readers.spool import Spool, line_batches, numbers_in
from dynplot.data.readers.table.waves import plotted_as_it_is
from dynplot.data.readers.text import read_text
from dynplot.data.signals import Event
from dynplot.data.signals.stages import Raw, SourceClock, Stage
from dynplot.data.signals.waves import Timebase

_INTERVAL = re.compile(r"Interval=\s*([\d.,]+(?:e[-+]?\d+)?) ?(ms|µs|s)")
_HEADER = re.compile(r"[A-Za-z]+=")
_SECONDS = {"s": 1, "ms": 1e-3, "µs": 1e-6}


@dataclass
class _Block:
    first: int
    step: float
    fields: dict[str, list[str]] = field(default_factory=dict)
    offset: float = 0.0
    """Of its first sample, where a selection starts within the block."""

    @property
    def began(self) -> float:
        """Seconds since 1970, from a spreadsheet's count of days; NaN if it is not given."""
        days = numbers_in(self.fields.get("ExcelDateTime", ["nan"])[:1], 1, 2)
        return (float(days[0, 0]) - 25569) * 86400 if days.size else np.nan


def _step(line: str) -> float:
    found = _INTERVAL.match(line)
    try:
        return float(found[1].replace(",", ".")) * _SECONDS[found[2]] if found else 0.0
    except ValueError:
        return 0.0


def _read(source: Input) -> Stage:
    if plotted_as_it_is(source.options):
        return read_text(source)
    blocks: list[_Block] = []
    comments: list[tuple[int, str]] = []
    spool = None
    for batch in line_batches(source.file, source.options):
        for is_header, run in groupby(filter(str.strip, batch), lambda line: bool(_HEADER.match(line))):
            lines = list(run)
            if is_header:
                _take_header(lines, blocks, spool.rows if spool else 0)
                continue
            cells = lines[0].partition("#")[0].rstrip().split("\t")
            titles = blocks[0].fields.get("ChannelTitle", []) if blocks else []
            spool = spool or Spool(len(titles) or len(cells))
            before = max(0, len(cells) - spool.width)  # the time, and perhaps the date
            if before and blocks and blocks[-1].first == spool.rows and not source.options.as_format_1:
                blocks[-1].offset = _offset(blocks[-1], cells[before - 1])
            comments += [(spool.rows + row, line.partition("#")[2]) for row, line in enumerate(lines) if "#" in line]
            spool.add(numbers_in([line.split("\t", before)[-1] for line in lines], spool.width, spool.rows + 7))
    blocks = [block for block in blocks if spool and block.first < spool.rows]
    if spool is None or not blocks or not blocks[0].step > 0:
        raise InputError("has no samples under a line such as Interval= 0.001 s. Export it again, with its header")
    return _raw(blocks, spool, comments, source.options.rate or 1 / blocks[0].step)


def _offset(block: _Block, time: str) -> float:
    seconds = as_number(time.replace(",", "."))
    from_the_block = block.fields.get("TimeFormat", ["StartOfBlock"]) == ["StartOfBlock"]
    return seconds if from_the_block and abs(seconds) < 1e8 else 0.0


def _take_header(lines: list[str], blocks: list[_Block], row: int) -> None:
    for line in lines:
        if line.startswith("Interval="):
            blocks.append(_Block(row, _step(line)))
        elif blocks:
            key, _, cells = line.partition("=")
            blocks[-1].fields[key] = cells.strip().split("\t")


def _raw(blocks: list[_Block], spool: Spool, comments: list[tuple[int, str]], rate: float) -> Raw:
    if len({(block.step, *block.fields.get("ChannelTitle", ())) for block in blocks}) > 1:
        raise InputError("has blocks with different rates or channels. Export one block at a time")
    starts, said = [blocks[0].offset], []
    for earlier, block in zip(blocks, blocks[1:]):  # noqa: RUF007
        follows = starts[-1] + (block.first - earlier.first) / rate
        stated = block.began - blocks[0].began + block.offset
        starts.append(stated if stated >= follows else follows)
        if not stated >= follows:
            text = "the blocks' starts are not known, so each follows the last after a gap of no length"
            said = [remark("blocks-joined", text)]
    timebase = Timebase.of_blocks(np.array([block.first for block in blocks]), np.array(starts), spool.rows, rate)
    keys = ("ChannelTitle", "Range", "UnitName")
    titles, ranges, named = (blocks[0].fields.get(key, []) + [""] * spool.width for key in keys)
    # The range is the amplifier's, in volts, even where the samples are converted to another unit.
    units = [unit.strip("* ") or limit.partition(" ")[2] for unit, limit in zip(named, ranges)]
    waves = [spool.wave(index, titles[index], units[index], rate, timebase) for index in range(spool.width)]
    events = [Event(float(waves[0].time_of(np.array(row))), text.partition(" ")[2].strip()) for row, text in comments]
    clock = SourceClock(began=("date", blocks[0].began) if 0 < blocks[0].began < 1e10 else None)
    return Raw(format="labchart", waves=tuple(waves), events=tuple(events), clock=clock, messages=tuple(said))


LABCHART = Format(_read, lambda file: 0 < _step(file.opening[:60].decode("latin-1")) <= 0.05)
