"""Events and phases on a strip."""

from collections.abc import Iterator

import numpy as np

from dynplot.core.arrays import Floats, Ints
from dynplot.data.recordings.placing import phases_of
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.marks import Mark, cells_at, text_at
from dynplot.drawing.theme import Theme
from dynplot.film.panels.base import Stage, view_of
from dynplot.film.panels.elements import phase_shades
from dynplot.film.panels.names import fit_name
from dynplot.film.panels.view import Sight

_OVERHANG = 12.0  # of the last label, into the strip's margin
_LONGEST_LABEL = 160.0  # points, in a view that moves
_MOST_LABELLED = 200


def phase_colors(recording: Recording, theme: Theme) -> dict[str, str]:
    """A colour for each label. They start far along the palette, away from the first channels' colours."""
    contents = contents_of(recording)
    own = (event.label for event in phases_of(contents) or contents.events)
    labels = dict.fromkeys([*(contents.axis.phases if contents.axis else ()), *own])
    order = (2, 1, 3, 5, 4, 7, 6, 0)
    return {label: theme.palette[order[index % 8] % len(theme.palette)] for index, label in enumerate(labels)}


def add_events(stage: Stage, recording: Recording, width: float, height: float, *, labelled: bool) -> None:
    if recording.events:
        events = _Events(stage, recording, width, height, labelled)
        view_of(stage).layers.append(events.shades)
        view_of(stage).labels += [events.labels] * labelled


class _Events:
    def __init__(self, stage: Stage, recording: Recording, width: float, height: float, labelled: bool) -> None:
        self._stage, self._width, self._height, self._labelled = stage, width, height, labelled
        self._events, by_label = recording.events, phase_colors(recording, stage.theme)
        self._lasts = np.array([event.end is not None for event in self._events])
        self._times = np.array([(event.time, event.time if event.end is None else event.end) for event in self._events])
        self._colors = [by_label.get(event.label, stage.theme.muted) for event in self._events]

    def _seen(self, sight: Sight) -> tuple[Ints, Floats, Floats]:
        """The events in sight, and where they start and end on the strip."""
        starts, ends = ((self._times - sight.x[0]) / (sight.x[1] - sight.x[0]) * self._width).T
        seen = np.flatnonzero((starts <= self._width) & (ends >= 0))
        return seen, np.maximum(starts[seen], 0), np.minimum(ends[seen], self._width)

    def shades(self, sight: Sight) -> Iterator[Mark]:
        """Lines for moments and shades for phases."""
        (seen, starts, ends), scale = self._seen(sight), self._stage.scale
        lasts = self._lasts[seen]
        if len(moments := np.unique(np.rint(starts[~lasts] * scale)) / scale):
            crowded = 40 if sight.moves else 20  # in a moving view, many lines pale gradually
            strength = float(np.interp(len(moments), (19, crowded), (0.55, 0.25)))
            yield cells_at(moments, moments + 0.5, 0, self._height + 3 * self._labelled, color="muted", alpha=strength)
        edges = list(zip(starts[lasts].tolist(), ends[lasts].tolist()))
        yield from phase_shades(edges, [self._colors[index] for index in seen[lasts]], self._height)

    def labels(self, sight: Sight) -> dict[str, list[Mark]]:
        """A label is left out where it would run into the last one. In a view that moves, none is cut to fit."""
        (seen, starts, ends), stage, edge = self._seen(sight), self._stage, self._width + _OVERHANG
        found, free, many_phases = dict[str, list[Mark]](), 0.0, self._lasts[seen].sum() > 12
        if sight.moves and len(seen) > _MOST_LABELLED:
            return found
        followers = np.append(starts, edge)[np.searchsorted(starts, starts + 45, side="right")]
        for index, x, end, following in zip(seen.tolist(), starts.tolist(), ends.tolist(), followers.tolist()):
            label, lasts = self._events[index].label, self._lasts[index]
            if lasts:  # its label stays over it, or is left to the key
                following = min(following, end + 3 if end < self._width - 1 else edge)
                if many_phases or following - x - 6 < min(24, stage.text_width(label, 6.5)):
                    continue
            if x >= free and edge - x > 18:
                text, size = fit_name(stage, label, _LONGEST_LABEL if sight.moves else following - x - 6, 8)
                if stage.text_width(text, size) <= following - x - 2 or not sight.moves:
                    found[f"event {index}"] = [text_at(x + 2, self._height + 3.5, text, size=size, color="muted")]
                    free = x + stage.text_width(text, size) + 6 * (not lasts)
        return found
