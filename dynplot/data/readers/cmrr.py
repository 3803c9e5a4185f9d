"""The logs that CMRR's sequences write on a Siemens scanner: a row for each sample, stamped in ticks since midnight."""

import re

import numpy as np

from dynplot.core.errors import InputError
from dynplot.data.readers import limits
from dynplot.data.readers.cells.decoding import decode
from dynplot.data.readers.format import File, Input
from dynplot.data.signals import DAY
from dynplot.data.signals.stages import Raw, SourceClock
from dynplot.data.signals.waves import OTHER, InMemory, Wave

_TICK_S = 0.0025
_KINDS = {"ECG": "ECG", "PULS": "PPG", "RESP": "RESP"}
_SAMPLE = re.compile(r"\s*(\d{1,9})\s+([A-Z]+\d?)\s+(\d{1,9})\s*")  # a trigger's row has a fourth cell


def is_cmrr(file: File) -> bool:
    return bool(re.search(rb"ACQ_TIME_TICS\W+CHANNEL\W+VALUE", file.opening))


def read_cmrr(source: Input) -> Raw:
    text = decode(source.file.content, source.options, [])
    stated = re.search(r"SampleTime\s*=\s*([1-9]\d{0,3})\b", text)
    rows = [row.groups() for row in map(_SAMPLE.fullmatch, text.splitlines()) if row]
    if not stated or not rows:
        raise InputError("is a CMRR log with no SampleTime, or no samples. Copy it again")
    ticks, channels, values = (np.array(column) for column in zip(*rows))
    first, step = int(ticks[0]), int(stated[1])
    samples = np.rint((ticks.astype(int) - first) % round(DAY / _TICK_S) / step).astype(int)
    names = list(dict.fromkeys(channels.tolist()))
    limits.check((samples.max() + 1) * len(names), limits.MOST_SAMPLES, "samples")
    waves, rate = [], source.options.rate or 1 / (step * _TICK_S)
    for number, name in enumerate(names, 1):
        own = np.full(samples.max() + 1, np.nan, np.float32)
        own[samples[channels == name]] = values[channels == name].astype(float)
        kind = _KINDS.get(name.rstrip("0123456789"), OTHER)
        waves.append(Wave(name, number, "", rate, len(own), InMemory(own), kind=kind))
    return Raw(
        format="siemens", waves=tuple(waves), clock=SourceClock(began=("day", first * _TICK_S)), of_a_person=True
    )
