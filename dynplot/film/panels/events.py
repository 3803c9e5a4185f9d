"""Events and phases on a strip."""

import numpy as np

from dynplot.data.recordings.placing import phases_of
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.marks import cells_at, text_at
from dynplot.drawing.theme import Theme
from dynplot.film.panels.base import Stage
from dynplot.film.panels.elements import phase_shades
from dynplot.film.panels.names import fit_name
from dynplot.film.panels.scales import strip_limits

_OVERHANG = 12.0  # of the last label, into the strip's margin


def phase_colors(recording: Recording, theme: Theme) -> dict[str, str]:
    """A colour for each label. They start far along the palette, away from the first channels' colours."""
    contents = contents_of(recording)
    own = (event.label for event in phases_of(contents) or contents.events)
    labels = dict.fromkeys([*(contents.axis.phases if contents.axis else ()), *own])
    order = (2, 1, 3, 5, 4, 7, 6, 0)
    return {label: theme.palette[order[index % 8] % len(theme.palette)] for index, label in enumerate(labels)}


def draw_events(stage: Stage, recording: Recording, width: float, height: float, *, labelled: bool) -> None:
    """Lines for moments and shades for phases. A label is left out where it would run into the last one."""
    first, last = strip_limits(stage.windows)
    events = [event for event in recording.events if event.time <= last and (event.end or event.time) >= first]
    places = [max(0.0, (event.time - first) / (last - first) * width) for event in events]
    moments = np.unique([round(x * stage.scale) / stage.scale for x, event in zip(places, events) if event.end is None])
    strength = 0.55 if len(moments) < 20 else 0.25
    stage.draw(cells_at(moments, moments + 0.5, 0, height + 3 * labelled, color="muted", alpha=strength))
    ends = [((event.end or 0) - first) / (last - first) * width for event in events]
    phases = [(x, min(width, end), event.label) for x, end, event in zip(places, ends, events) if event.end]
    by_label = phase_colors(recording, stage.theme)
    colors = [by_label.get(label, stage.theme.muted) for *_, label in phases]
    stage.draw(*phase_shades([(start, end) for start, end, _ in phases], colors, height))
    free = 0.0
    for index, (x, end, event) in enumerate(zip(places, ends, events) if labelled else ()):
        following = next((later for later in places[index + 1 : index + 200] if later > x + 45), width + _OVERHANG)
        if event.end:  # its label stays over it, or is left to the key
            following = min(following, end + 3 if end < width - 1 else width + _OVERHANG)
            if len(phases) > 12 or following - x - 6 < min(24, stage.text_width(event.label, 6.5)):
                continue
        if x >= free and width + _OVERHANG - x > 18:
            text, size = fit_name(stage, event.label, following - x - 6, 8)
            stage.draw(text_at(x + 2, height + 3.5, text, size=size, color="muted"))
            free = x + stage.text_width(text, size) + 6 * (not event.end)
