"""OpenSignals text, from BITalino and biosignalsplux. A line of JSON describes the columns."""

import json
import re
from itertools import chain

from dynplot.readers.format import Format, Source
from dynplot.readers.spool import Spool, line_batches, numbers_in
from dynplot.readers.table.waves import plotted_as_it_is
from dynplot.readers.text import read_text
from dynplot.signals.stages import Raw, Stage
from dynplot.signals.waves import OTHER, Wave, kind_by_label

_BOOKKEEPING = re.compile(r"nSeq|D?[IO]\d?")


def _read(source: Source) -> Stage:
    batches = line_batches(source.file, source.options)
    first = next(batches)
    labels, rate = _header(first)
    if plotted_as_it_is(source.options) or not labels or not 0 < rate < 1e6:
        return read_text(source)  # a header with few keys is a comment above a table like any other
    spool = Spool(len(labels))
    for lines in chain([first], batches):
        spool.add(numbers_in([line for line in lines if not line.startswith("#")], spool.width, spool.rows + 4))
    waves = [
        Wave(name, index + 1, "", source.options.rate or rate, spool.rows, spool.reader(index), kind=kind)
        for index, (name, kind) in enumerate(labels)
    ]
    return Raw(format="opensignals", waves=tuple(waves))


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
