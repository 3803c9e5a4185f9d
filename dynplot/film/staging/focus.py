"""The panels that a stop names, and the dimming of the others."""

from collections.abc import Sequence

from dynplot.core.errors import InputError, one_of
from dynplot.film.panels.base import Panel, lane_of
from dynplot.film.panels.closeup import CloseUp
from dynplot.film.panels.cubelets import Cubelets
from dynplot.film.panels.header import Header, Logo, PhaseKey
from dynplot.film.panels.margins import AxisTitle, Key
from dynplot.film.panels.overview import Overview
from dynplot.film.panels.poincare import Poincare
from dynplot.film.panels.segments import Segments
from dynplot.film.panels.strip import Strip
from dynplot.film.panels.triangle import TriangleMap
from dynplot.film.panels.words import Caption, Readout
from dynplot.film.staging.slot import Slot
from dynplot.film.timeline.shots import Shots
from dynplot.film.timeline.stops import Stop, blaming_stop, listed

KINDS = {"plots": (Poincare, Segments, TriangleMap, Cubelets, Readout), "strips": (Strip, CloseUp, Overview)}
FOLLOWERS = (Poincare, TriangleMap)
_AROUND_A_RECAP = (Header, Logo, Caption)
_NEVER_DIMMED = (*_AROUND_A_RECAP, PhaseKey, AxisTitle, Key)
_DIMMING = 0.72


def channels_of(slot: Slot) -> list[str]:
    panel, recording = slot.panel, slot.stage.windows.recording
    if isinstance(panel, Cubelets):
        return list(map(recording.resolve, panel.channels or recording.shown))
    if not hasattr(panel, "channel"):
        return []
    return [recording.resolve(name) for name in listed(panel.channel) or [None] if name is None or name in recording]


def has_time(slot: Slot) -> bool:
    return isinstance(slot.panel, KINDS["strips"]) and "x" in slot.view.rulers


def named(slots: Sequence[Slot], what: object, option: str) -> list[Slot]:
    """The slots of a panel, a channel, a lane, "plots" or "strips"."""
    if isinstance(what, Panel):
        if not (found := [slot for slot in slots if slot.original is what]):
            raise InputError(
                f"{option} names a {type(what).__name__} that is not in this scene: pick one from scene.panels"
            )
        return found
    by_name = {kind: [slot for slot in slots if isinstance(slot.panel, types)] for kind, types in KINDS.items()}
    for slot in slots:
        lane = lane_of(slot.panel)
        for name in dict.fromkeys([*channels_of(slot), *([lane.label] if lane else [])]):
            by_name.setdefault(name, []).append(slot)
    return by_name[one_of(option, what, (name for name, found in by_name.items() if found))]


def in_focus(stop: Stop, slots: Sequence[Slot]) -> list[Slot]:
    return [slot for what in listed(stop.focus) for slot in named(slots, what, "focus")]


class Dimming:
    """Whole panels are dimmed, each with its own labels, wherever those lie. A recap fades them all away."""

    def __init__(self, shots: Shots, slots: Sequence[Slot]) -> None:
        self._shots, self._dimmed = shots, list[tuple[tuple[Slot, ...], float]]()
        for number, stop in enumerate(shots.stops):
            with blaming_stop(number):
                lit = in_focus(stop, slots)
            spared = _AROUND_A_RECAP if stop.recap else _NEVER_DIMMED
            others = (slot for slot in slots if slot not in lit and not isinstance(slot.panel, spared))
            self._dimmed.append((tuple(others), 1.0 if stop.recap else _DIMMING) if lit or stop.recap else ((), 0.0))

    def at(self, index: int) -> tuple[tuple[Slot, ...], float]:
        """The slots that are dimmed in a frame, and by how much. Between two stops of one focus they stay so."""
        (stop, opacity), reached = self._shots.telling(index), self._shots.stop.item(index)
        stays = reached > 0 and self._dimmed[reached] == self._dimmed[reached - 1]
        slots, share = self._dimmed[stop]
        return (slots, share * (1.0 if stays else opacity)) if stays or opacity else ((), 0.0)
