"""Events from a channel that holds a code for as long as a trigger lasts."""

from collections.abc import Callable

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.data.signals import Event
from dynplot.data.signals.waves import Wave

_PIECE, _MOST_EVENTS = 1_000_000, 100_000


def trigger_events(wave: Wave, codes: Callable[[int, int], Floats] | None = None) -> list[Event]:
    """An event wherever the code changes to other than the one that it rests at."""
    events: list[Event] = []
    resting = last = np.nan
    for start in range(0, wave.length, _PIECE):
        values = np.nan_to_num((codes or wave.read)(start, min(start + _PIECE, wave.length)))
        if not start:
            found, counts = np.unique(values, return_counts=True)
            resting = last = 0 if 0 in found else found[counts.argmax()]
        changes = np.flatnonzero((np.diff(values, prepend=last) != 0) & (values != resting))
        times, last = wave.time_of(changes + float(start)).tolist(), values[-1]
        events += [Event(time, f"trigger {code:g}") for time, code in zip(times, values[changes].tolist())]
        if len(events) > _MOST_EVENTS:  # it is a signal, and no triggers
            return []
    return events
