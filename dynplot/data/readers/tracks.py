"""Waves that can be sent to another process: they travel as the place where their samples lie."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError, muted
from dynplot.data.signals.stages import Beats, Stage


class Reopening:
    """Reads a file again in the process that it is sent to, once for all of its waves."""

    def __init__(self, name: str, read: Callable[[], Stage]) -> None:
        self.name, self._read = name, read
        self.stage = cache(read)

    def __reduce__(self) -> tuple[type["Reopening"], tuple[str, Callable[[], Stage]]]:
        return Reopening, (self.name, self._read)


class Track:
    """A wave's `read`. Pickled, it keeps its file and its number there, and drops the samples and open handles."""

    def __init__(self, file: Reopening, number: int, length: int, read: Callable[[int, int], Floats] | None) -> None:
        self._file, self._number, self._length, self._read = file, number, length, read

    def __reduce__(self) -> tuple[type["Track"], tuple[Reopening, int, int, None]]:
        return Track, (self._file, self._number, self._length, None)

    def __call__(self, start: int, stop: int) -> Floats:
        if self._read is None:
            with muted():
                found = self._file.stage().waves[self._number :]
            if not found or found[0].length != self._length:
                raise InputError(f"{self._file.name} has changed since it was read. Read it again")
            self._read = found[0].read
        return self._read(start, stop)


def tracked(stage: Beats, file: Reopening) -> Beats:
    waves = (replace(wave, read=Track(file, number, wave.length, wave.read)) for number, wave in enumerate(stage.waves))
    return replace(stage, waves=tuple(waves))
