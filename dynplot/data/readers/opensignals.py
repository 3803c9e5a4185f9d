"""OpenSignals text, from BITalino and biosignalsplux. A line of JSON describes the columns."""

import json
import math
import re
from itertools import chain

import numpy as np

from dynplot.data.readers.format import Format, Input
from dynplot.data.readers.spool import Spool, line_batches, numbers_in
from dynplot.data.readers.table.waves import plotted_as_it_is
from dynplot.data.readers.text import read_text
from dynplot.data.signals.stages import Raw, Stage
from dynplot.data.signals.waves import OTHER, Timebase, kind_by_label

_PIECE = 1_000_000
_BOOKKEEPING = re.compile(r"nSeq|D?[IO]\d?")


def _read(source: Input) -> Stage:
    batches = line_batches(source.file, source.options)
    first = next(batches)
    labels, rate = _header(first)
    if plotted_as_it_is(source.options) or not labels or not 0 < rate < 1e6:
        return read_text(source)  # a header with few keys is a comment above a table like any other
    spool = Spool(len(labels))
    for lines in chain([first], batches):
        spool.add(numbers_in([line for line in lines if not line.startswith("#")], spool.width, spool.rows + 4))
    rate, counted = source.options.rate or rate, labels[0][0] == "nSeq" and spool.rows > 1
    timebase = _with_losses(spool, rate) if counted and not source.options.as_format_1 else None
    waves = [spool.wave(index, name, "", rate, timebase, kind) for index, (name, kind) in enumerate(labels)]
    return Raw(format="opensignals", waves=tuple(waves))


def _with_losses(spool: Spool, rate: float) -> Timebase | None:
    """nSeq counts the samples, and wraps at a power of two: 16 in a BITalino. A loss of just so many cannot show."""
    read, starts = spool.reader(0), range(0, spool.rows - 1, _PIECE)
    highest = max(np.nan_to_num(read(at, at + _PIECE + 1)).clip(1, 2**52).max() for at in starts)
    period = 2 ** math.ceil(math.log2(highest + 1))
    firsts, lost = [np.zeros(1, int)], [np.zeros(1)]
    for at in starts:
        skipped = np.nan_to_num(np.diff(read(at, at + _PIECE + 1)) - 1) % period
        firsts.append(np.flatnonzero(skipped) + at + 1)
        lost.append(skipped[skipped > 0])
    samples = np.concatenate(firsts)
    if len(samples) > spool.rows / 4:  # it does not count
        return None
    return Timebase.of_blocks(samples, (samples + np.cumsum(np.concatenate(lost))) / rate, spool.rows, rate)


def _header(lines: list[str]) -> tuple[list[tuple[str, str]], float]:
    """Each column's name and kind, and the rate. Several devices stand side by side, each with its sensors last."""
    try:
        devices = list(json.loads(next(line for line in lines[:9] if "{" in line).lstrip("# ")).values())
        labels = []
        for device in sorted(devices, key=lambda device: device.get("position", 0)):
            columns = [str(name) for name in device["column"]]
            analog = [name for name in columns if not _BOOKKEEPING.fullmatch(name)]
            sensors = [str(name) for name in device.get("sensor") or analog]
            labels += [(name, OTHER) for name in columns[: len(columns) - len(sensors)]]
            labels += [(name, kind_by_label(sensor)) for name, sensor in zip(columns[-len(sensors) :], sensors)]
        return labels, float(devices[0]["sampling rate"])
    except (StopIteration, ValueError, KeyError, TypeError, AttributeError, IndexError):
        return [], 0


OPENSIGNALS = Format(_read, lambda file: b"# OpenSignals" in file.opening[:300])
