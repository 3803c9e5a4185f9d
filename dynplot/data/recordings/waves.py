"""A recording's raw waves, by kind or by name."""

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError
from dynplot.data.recordings.clock import Clock
from dynplot.data.recordings.origin import Origin
from dynplot.data.signals.channels import squash
from dynplot.data.signals.waves import MARKS, Wave, kind_by_label


def kind_of(origin: Origin, wave: Wave) -> str:
    return (origin.detected_in if wave is origin.trace else "") or wave.kind or kind_by_label(wave.name)


def find_wave(origin: Origin, wanted: str | int | None = None) -> Wave | None:
    """The wave of a kind or name; by default, the one that the beats are in, which also comes first of its kind."""
    if wanted is None:
        return None if origin.detected_in == MARKS else origin.trace
    waves, key = [*filter(None, [origin.trace]), *origin.waves], squash(str(wanted))
    of_kind = (wave for wave in waves if squash(kind_of(origin, wave)) == key)
    named = (wave for wave in waves if key in (squash(wave.name), str(wave.position)))
    return next(of_kind, None) or next(named, None)


def need_wave(origin: Origin, wanted: str | int | None) -> Wave:
    if (wave := find_wave(origin, wanted)) is None:
        names = ", ".join(wave.name for wave in origin.waves)
        raise InputError(
            f"there is no wave {wanted!r}: choose from {names}" if names and wanted else "there is no raw wave"
        )
    return wave


def samples_between(clock: Clock, wave: Wave, start: float, end: float) -> tuple[Floats, Floats]:
    """The samples' shown times and their values, from `start` up to `end`."""
    edges = np.where(np.isinf([start, end]), [start, end], wave.sample_at(clock.stored(np.array([start, end]))))
    first, stop = np.clip(np.ceil(edges - 1e-6), 0, wave.length).astype(int).tolist()
    if first >= stop:
        return np.zeros(0), np.zeros(0)
    return wave.time_of(np.arange(first, stop, dtype=float)) - clock.stored(0.0), np.array(
        wave.read(first, stop), float
    )
