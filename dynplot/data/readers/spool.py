"""Samples kept on disk, so that a day of them is read in little memory."""

import io
import os
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError
from dynplot.core.options.reading import Reading
from dynplot.core.runtime.progress import reading_bar
from dynplot.core.runtime.unpacked import kept_open
from dynplot.data.readers import limits
from dynplot.data.readers.cells.decoding import encoding_of
from dynplot.data.readers.format import File
from dynplot.data.signals.waves import Timebase, Wave

_BATCH_BYTES = 4_000_000


class Stored:
    """A file that stays open while its waves are in use, and can be read at any place from any thread."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._lock = stream, threading.Lock()
        weakref.finalize(self, stream.close)

    @classmethod
    def of(cls, path: Path) -> "Stored":
        return cls(kept_open(path))

    @property
    def size(self) -> int:
        with self._lock:
            return self._stream.seek(0, os.SEEK_END)

    def bytes_at(self, offset: int, count: int) -> bytes:
        with self._lock:
            self._stream.seek(offset)
            return self._stream.read(count)

    def column(self, dtype: str, width: int, index: int, offset: int = 0) -> Callable[[int, int], Floats]:
        """The reader of one column of a table of numbers that starts at `offset`."""
        row = width * np.dtype(dtype).itemsize

        def read(start: int, stop: int) -> Floats:
            return np.frombuffer(self.bytes_at(offset + start * row, (stop - start) * row), dtype)[index::width] * 1.0

        return read


class Spool(Stored):
    """Rows of samples in a temporary file that has no name, so that nothing is left behind."""

    def __init__(self, width: int) -> None:
        super().__init__(tempfile.TemporaryFile())  # noqa: SIM115
        self.width, self.rows = width, 0

    def add(self, rows: Floats) -> None:
        self.rows += len(rows)
        limits.check(self.rows * self.width, limits.MOST_SAMPLES, "samples")
        self._stream.write(np.ascontiguousarray(rows, "f8").tobytes())

    def reader(self, index: int) -> Callable[[int, int], Floats]:
        return self.column("f8", self.width, index)

    def wave(self, index: int, name: str, unit: str, rate: float, timebase: Timebase | None, kind: str = "") -> Wave:
        return Wave(name, index + 1, unit, rate, self.rows, self.reader(index), timebase, kind)


def line_batches(file: File, options: Reading) -> Iterator[list[str]]:
    size = file.path.stat().st_size
    limits.check(size, limits.MOST_BYTES, "bytes")
    raw = file.path.open("rb") if file.path.is_file() else io.BytesIO(file.content)
    long = size // _BATCH_BYTES if size > 10 * _BATCH_BYTES else 0
    with (
        io.TextIOWrapper(raw, encoding_of(file.head, options), "replace") as text,
        reading_bar(long, "parts") as advance,
    ):
        while lines := text.readlines(_BATCH_BYTES):
            yield [line.rstrip("\n") for line in lines]
            advance(1)


def numbers_in(lines: list[str], width: int, first_line: int) -> Floats:
    """The first `width` numbers of each line. A comma is a decimal mark, unless nothing else separates them."""
    lines = [line.removesuffix(",") for line in lines if line.strip()]
    text = "\n".join(lines).replace('"', "").replace(";", " ").replace("n/a", "nan")
    only_commas = width > 1 and len(text[:2000].partition("\n")[0].split()) == 1
    lines = text.replace(",", " " if only_commas else ".").splitlines()
    if not lines:
        return np.zeros((0, width))
    try:
        return np.loadtxt(lines, usecols=range(width), ndmin=2, comments=None)
    except ValueError:
        rows = np.array([[_number(cell) for cell in (line.split() + [""] * width)[:width]] for line in lines])
    if np.isnan(rows).all(axis=1).mean() > 0.5:
        raise InputError(f"from line {first_line} on, it does not hold {width} numbers a line. Export it again")
    return rows


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan
