"""Beats added and removed by hand. Removing one joins its two intervals, and adding one splits an interval."""

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from dynplot.core.arrays import Bools, Floats, Ints, frozen, typical
from dynplot.core.errors import InputError
from dynplot.core.messages import caution
from dynplot.data.signals.stages import BeatEvidence

if TYPE_CHECKING:
    from dynplot.data.recordings.contents import Contents

# In usual intervals.
_NEAR, _SAME, _LINKED = 0.45, 0.08, 1.75
_NEW = -1


@dataclass
class _Beats:
    """Every beat, those that only open a stretch too."""

    time: Floats
    interval: Floats
    """The one that it ends, in ms; NaN if it opens a stretch."""
    row: Ints
    """The row that it ended before; _NEW if none."""
    opens: Bools
    changed: Bools

    @classmethod
    def of(cls, contents: "Contents", ibi: Floats, usual: float) -> "_Beats":
        firsts = np.union1d([0], np.flatnonzero(contents.gaps))
        openers = contents.file_time[firsts] - np.nan_to_num(ibi[firsts] / 1000, nan=usual)
        return cls(
            np.insert(contents.file_time, firsts, openers),
            np.insert(ibi, firsts, np.nan),
            np.insert(np.arange(len(ibi)), firsts, _NEW),
            np.insert(np.zeros(len(ibi), bool), firsts, True),
            np.zeros(len(ibi) + len(firsts), bool),
        )

    def nearest(self, moment: float) -> tuple[int, float]:
        beat = int(np.argmin(np.abs(self.time - moment)))
        return beat, abs(self.time.item(beat) - moment)

    def remove(self, beat: int) -> None:
        if beat + 1 < len(self.time):
            self.interval[beat + 1] += self.interval[beat]
            self.opens[beat + 1] |= self.opens[beat]
            self.changed[beat + 1] = True
        for name, values in vars(self).items():
            setattr(self, name, np.delete(values, beat))

    def add(self, moment: float, usual: float) -> None:
        """Adds a beat. In a gap, it is joined to a neighbour only if no other beat could lie between them."""
        beat = int(np.searchsorted(self.time, moment))
        since = moment - self.time[beat - 1] if beat else np.inf
        until = self.time[beat] - moment if beat < len(self.time) else np.inf
        inside = beat < len(self.time) and not self.opens[beat]
        opens = not inside and since > _LINKED * usual
        interval = self.interval[beat] - 1000 * until if inside else np.nan if opens else 1000 * since
        if inside or until <= _LINKED * usual:
            self.interval[beat], self.opens[beat], self.changed[beat] = 1000 * until, False, True
        for (name, values), new in zip(vars(self).items(), (moment, interval, _NEW, opens, True)):
            setattr(self, name, np.insert(values, beat, new))


def mended(contents: "Contents", add: list[float], remove: list[float]) -> "Contents":
    """Times are on the file's own clock. An edit that finds nothing to do is told, and is no error.

    A better detector may well have found the beat that was added, or dropped the one that was removed.
    """
    if contents.ibi is None or not contents.has_time:
        raise InputError("beats can be added and removed only where there are heartbeat intervals: use --exclude")
    usual, idle = typical(contents.ibi) / 1000, []
    beats = _Beats.of(contents, contents.ibi, usual)
    first, last = beats.time[0], beats.time[-1]
    for flag, moments in (("--remove-beat", remove), ("--add-beat", add)):
        if outside := [each for each in moments if not first - 2 * usual <= each <= last + 2 * usual]:
            span = f"{max(first, 0):.1f} to {last:.1f} s on the file's own clock"
            idle.append(f"{flag} {outside[0]:g}s lies outside the beats, which run from {span}")
    removed = _to_remove(beats, remove, usual)
    idle += [f"there is no beat to remove near {each:g} s" for each, beat in zip(remove, removed) if beat is None]
    touched = [beats.time.item(beat) for beat in set(removed) if beat is not None]
    for beat in sorted({beat for beat in removed if beat is not None}, reverse=True):
        beats.remove(beat)
    added = []
    for moment in sorted(each for each in add if first - 2 * usual <= each <= last + 2 * usual):
        place = _snapped(contents, moment, usual)
        if beats.nearest(place)[1] < _SAME * usual:
            idle.append(f"there is a beat at {moment:g} s already, so none is added")
        else:
            beats.add(place, usual)
            added.append(place)
    changed = _rebuilt(contents, beats)
    return dataclasses.replace(changed, added=(*contents.added, *added), removed=(*contents.removed, *touched)).saying(
        *(caution("idle-edit", text) for text in idle[:1])
    )


def _to_remove(beats: _Beats, moments: list[float], usual: float) -> list[int | None]:
    """All are chosen before any goes, so that two clicks on one beat do not take its neighbour too."""
    found = (beats.nearest(moment) for moment in moments)
    return [beat if distance <= _NEAR * usual else None for beat, distance in found]


def _snapped(contents: "Contents", moment: float, usual: float) -> float:
    origin = contents.origin
    if origin.trace is None or origin.detected_in in ("marks", "RESP"):
        return moment
    from dynplot.data.beats.snapping import snapped  # it loads scipy

    sound = contents.file_time if contents.evidence is None else contents.file_time[~contents.evidence.odd]
    return snapped(origin.trace, moment, sound, usual, pulse=origin.pulse)


def _rebuilt(contents: "Contents", beats: _Beats) -> "Contents":
    ends = ~beats.opens
    if not ends.any():
        raise InputError("--remove-beat leaves no interval: remove fewer")
    source, changed = beats.row[ends], beats.changed[ends]

    def carried(values: np.ndarray, new: object, *, stale: bool = False) -> np.ndarray:
        """A new row gets the value `new`. With `stale`, so does one whose interval has changed."""
        return np.where(changed if stale else source == _NEW, new, values[source])  # type: ignore[call-overload]

    ibi = frozen(np.round(beats.interval[ends], 6))
    channels = {
        name: dataclasses.replace(channel, values=ibi if name == "IBI" else frozen(carried(channel.values, np.nan)))
        for name, channel in contents.channels.items()
    }
    time, gaps = frozen(beats.time[ends]), np.roll(beats.opens, 1)[ends]
    gaps[0] = False
    labels, evidence = contents.labels, contents.evidence
    if labels:
        blank = {"flagged": False, "reasons": "", "doubts": "", "timing_error": np.nan}
        present = (name for name in blank if getattr(labels, name) is not None)
        labels = labels._replace(**{name: carried(getattr(labels, name), blank[name], stale=True) for name in present})  # type: ignore[arg-type]
    if evidence:
        fresh = (1.0, False, typical(evidence.error), False, False)
        evidence = BeatEvidence._make(carried(values, new, stale=True) for values, new in zip(evidence, fresh))
    return dataclasses.replace(
        contents, channels=channels, file_time=time, gaps=frozen(gaps), ibi=ibi, labels=labels, evidence=evidence
    )
