"""The way from stop to stop: what moves when, for how long, and where that leaves each frame."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from dynplot.core.arrays import Floats, Ints
from dynplot.core.options.extents import parse_seconds
from dynplot.film.timeline.easing import Ease, eased, smooth
from dynplot.film.timeline.gliding import Limits, glide, holds, kept_within
from dynplot.film.timeline.shots import Shots
from dynplot.film.timeline.stops import Stop

_WORDS_S, _FIT_S, _MORPH_S = 0.6, 1.0, 2.2  # to change only the words; to fit the plots; to morph
_SLIDE_S, _ZOOM_S = (1.0, 0.45, 3.5), (0.9, 0.28, 5.0)  # at the least, more for each octave of the way, and at most
_DISSOLVE = 0.15  # of a morph, at either end
_BLENDED = 0.3  # of the window's move, for a part of the way that has no time of its own
Value = TypeVar("Value")


class Station(NamedTuple):
    """A stop in one recording: the times of its window, and those that its strips show."""

    window: Limits
    view: Limits


class Parts(NamedTuple, Generic[Value]):
    """Something for each part of a way. Views open, the window moves, and views close in."""

    opening: Value
    moving: Value
    closing: Value


NO_WAY = Parts(0.0, 0.0, 0.0)


def _zoom_part(before: Station, after: Station) -> str | None:
    """The part of the way in which strips zoom, such that the window stays in sight."""
    if before.view == after.view:
        return None
    can_wait, can_lead = holds(before.view, after.window), holds(after.view, before.window)
    if before.window == after.window or (can_wait and can_lead):
        return "closing" if np.diff(after.view) <= np.diff(before.view) else "opening"
    return "closing" if can_wait else "opening" if can_lead else "moving"


def _by_distance(first: Limits, second: Limits, pace: tuple[float, float, float]) -> float:
    least, each_octave, most = pace
    return min(least + each_octave * glide(first, second, np.zeros(0)).octaves, most)


def seconds_of_way(left: Stop, stop: Stop, before: Station, after: Station) -> Parts[float]:
    if stop.by == "cut":
        return NO_WAY
    seconds, moves = NO_WAY._asdict(), before.window != after.window
    if moves:
        seconds["moving"] = _MORPH_S if stop.by == "morph" else _by_distance(before.window, after.window, _SLIDE_S)
    if left.fit and (moves or not stop.fit):
        seconds["opening"] = _FIT_S
    opens_onto_it = left.fit and not stop.forget and (left.keep or not moves)
    if stop.fit and not opens_onto_it:
        seconds["closing"] = _FIT_S
    if part := _zoom_part(before, after):
        seconds[part] = max(seconds[part], _by_distance(before.view, after.view, _ZOOM_S))
    way = Parts(**seconds) if any(seconds.values()) else Parts(0.0, _WORDS_S, 0.0)
    if stop.travel is None:
        return way
    travel = parse_seconds(stop.travel, "travel", zero=True)
    if way.moving and travel > sum(way):  # a long travel is meant to slow the window down
        return way._replace(moving=way.moving + travel - sum(way))
    return Parts(*(each * travel / sum(way) for each in way))


def _progress(way: Parts[float], frames: int) -> Parts[Floats]:
    """How far each part has run, in each frame."""
    total = sum(way)
    now, blended = np.arange(1, frames + 1) / (frames + 1) * total, _BLENDED * (way.moving or total)
    opening, closing = now / (way.opening or blended), 1 - (total - now) / (way.closing or blended)
    moving = (now - way.opening) / way.moving if way.moving else now / total
    return Parts(*(np.clip(each, 0, 1) for each in (opening, moving, closing)))


class Journey(NamedTuple):
    """A tour's timing, which all its recordings share."""

    stops: tuple[Stop, ...]
    ways: Sequence[Parts[float]]
    travels: Ints
    holds: Ints
    """For each stop: the frames on the way to it, and at it."""
    ease: Ease
    fps: float

    def through(self, stations: Sequence[Station], whole: Limits) -> tuple[Shots, Floats]:
        """The shots in one recording; and the windows' start and end times, in two rows."""
        rests = np.cumsum(self.travels + self.holds) - self.holds
        leaves, stop = rests - self.travels, np.repeat(np.arange(len(rests)), self.travels + self.holds)
        window, view = (np.array(ends)[stop] for ends in zip(*stations))
        opened, moved, closed, presence = np.ones((4, len(stop)))
        for index in np.flatnonzero(self.travels).tolist():
            frames, before, after = slice(leaves[index], rests[index]), stations[index - 1], stations[index]
            progress = _progress(self.ways[index], self.travels[index])
            morphs = self.stops[index].by == "morph" and before.window != after.window
            if morphs:
                from_an_end = np.minimum(progress.moving, 1 - progress.moving)
                presence[frames] = smooth(np.clip(1 - from_an_end / _DISSOLVE, 0, 1))
                progress = progress._replace(moving=np.clip((progress.moving - _DISSOLVE) / (1 - 2 * _DISSOLVE), 0, 1))
            shares = Parts(*(np.clip(eased(self.ease, each), 0, 1) for each in progress))
            opened[frames], moved[frames], closed[frames] = shares
            if part := _zoom_part(before, after):
                path = glide(before.view, after.view, getattr(shares, part))
                view[frames] = kept_within(path.limits, whole)
                if part == "moving" and not morphs:  # the window rides along
                    moved[frames] = path.panned
            share = (np.rint(moved[frames]) if morphs else moved[frames])[:, None]
            window[frames] = (1 - share) * before.window + share * np.array(after.window)
        return Shots(self.stops, leaves, rests, self.fps, stop, opened, moved, closed, presence, view), window.T
