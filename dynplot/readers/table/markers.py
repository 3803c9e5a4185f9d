"""The events in a column beside a raw waveform."""

from typing import NamedTuple

import numpy as np

from dynplot.readers.table.roles import holds_events
from dynplot.readers.table.sheet import Sheet
from dynplot.signals import Event
from dynplot.signals.waves import Wave

_MOST_RUNS = 5000  # more mark beats, not events
_LEAST_PHASE = 2.0  # seconds; a trigger's pulse is shorter


class Run(NamedTuple):
    first: int
    stop: int
    label: str


def marked_runs(sheet: Sheet, offset: int = 0) -> list[Run]:
    """The samples under each label, counted from `offset`."""
    runs = []
    for column in filter(holds_events, sheet.columns):
        cells = np.nan_to_num(column.values) if column.text is None else np.array(column.text, object)
        firsts = np.flatnonzero(np.insert(cells[1:] != cells[:-1], 0, True)).tolist()
        for first, stop in zip(firsts, [*firsts[1:], len(cells)]) if len(firsts) < _MOST_RUNS else ():
            if label := cells[first]:
                runs.append(Run(first + offset, stop + offset, label if column.text else f"{column.name} {label:g}"))
    return runs


def as_events(runs: list[Run], wave: Wave) -> list[Event]:
    """A label that lasts is a phase, even from one part of a long file into the next."""
    joined: dict[tuple[str, int], int] = {}
    for first, stop, label in runs:
        joined[label, stop] = joined.pop((label, first), first)
    events = []
    for (label, stop), first in joined.items():
        start, end = wave.time_of(np.array([first, stop], float)).tolist()
        events.append(Event(start, label, end if end - start >= _LEAST_PHASE else None))
    return sorted(events, key=lambda event: event.time)
