"""OpenSignals text, from BITalino and biosignalsplux. A line of JSON describes the columns."""

import json

from dynplot.errors import InputError
from dynplot.readers.format import Format, Source
from dynplot.readers.spool import Spool, line_batches, numbers_in
from dynplot.readers.table.sampled import plotted_as_it_is
from dynplot.readers.text import read_text
from dynplot.signals import Signals
from dynplot.signals.waves import OTHER, Wave, kind_by_label


def _read(source: Source) -> Signals:
    if plotted_as_it_is(source.options):
        return read_text(source)
    spool, labels, rate = None, list[tuple[str, str]](), 0.0
    for lines in line_batches(source.file, source.options):
        if spool is None:
            labels, rate = _header(lines)
            spool = Spool(len(labels))
        spool.add(numbers_in([line for line in lines if not line.startswith("#")], spool.width, spool.rows + 4))
    assert spool is not None
    waves = [
        Wave(name, index + 1, "", source.options.rate or rate, spool.rows, spool.reader(index), kind=kind)
        for index, (name, kind) in enumerate(labels)
    ]
    return Signals("opensignals", {}, waves=waves)


def _header(lines: list[str]) -> tuple[list[tuple[str, str]], float]:
    """Each column's name and kind, and the rate. Several devices stand side by side, each with its sensors last."""
    try:
        devices = list(json.loads(next(line for line in lines[:9] if "{" in line).lstrip("# ")).values())
        labels = []
        for device in sorted(devices, key=lambda device: device.get("position", 0)):
            columns, sensors = [str(name) for name in device["column"]], [str(name) for name in device["sensor"]]
            labels += [(name, OTHER) for name in columns[: len(columns) - len(sensors)]]
            labels += [(name, kind_by_label(sensor)) for name, sensor in zip(columns[-len(sensors) :], sensors)]
        rate = float(devices[0]["sampling rate"])
    except (StopIteration, ValueError, KeyError, TypeError, AttributeError, IndexError):
        rate = 0
    if not 0 < rate < 1e6 or not labels:
        raise InputError("has a damaged OpenSignals header. Export it again, or give --format table and --rate")
    return labels, rate


OPENSIGNALS = Format(_read, lambda file: b"# OpenSignals" in file.opening[:300])
