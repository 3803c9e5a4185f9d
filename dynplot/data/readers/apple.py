"""An Apple Watch ECG, as the Health app exports it in any language: details, and then a sample a line."""

import re

import numpy as np

from dynplot.core.errors import InputError
from dynplot.data.readers.cells.decoding import decode
from dynplot.data.readers.format import File, Format, Input
from dynplot.data.signals.stages import Raw
from dynplot.data.signals.waves import InMemory, Wave

_RATE = re.compile(r"(\d{3}(?:[.,]\d+)?)\s?(?:hertz|hz|герц|ヘルツ|赫兹|赫茲)", re.IGNORECASE)
_SAMPLE = re.compile(r"[-−]?\d+([.,]\d+)?")


def _recognises(file: File) -> bool:
    details = file.head[:900].decode("utf-8", "replace")
    return bool(_RATE.search(details) and re.search(r"Watch ?\d", details))


def _read(source: Input) -> Raw:
    text = decode(source.file.content, source.options, [])
    stated = _RATE.search(text[:900])
    cells = (line.strip(' ",') for line in text.splitlines())
    values = np.array([cell.replace(",", ".").replace("−", "-") for cell in cells if _SAMPLE.fullmatch(cell)], float)
    rate = source.options.rate or (stated and float(stated[1].replace(",", ".")))
    if not rate or not len(values):
        raise InputError("has no sample rate or no samples. Export it from the Health app again")
    return Raw(format="apple-watch", waves=(Wave("ECG", 1, "µV", rate, len(values), InMemory(values)),))


APPLE_WATCH = Format(_read, _recognises)
