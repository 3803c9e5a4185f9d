"""The limits of plots that close in on their clouds: stop by stop in a tour, or following the window."""

from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from dynplot.core.arrays import Floats, Ints
from dynplot.film.panels.scales import Limits, Scale, padded, robust_limits
from dynplot.film.timeline.easing import smooth
from dynplot.film.timeline.gliding import glide, holds
from dynplot.film.timeline.shots import Shots
from dynplot.film.timeline.window import Windows, shots_of, sibling_over

_MARGIN = 0.12  # around a cloud, of its size
_CLOSEST = 1 / 100  # of the whole recording's limits
_NEARLY_WHOLE = 0.8  # a view that is this wide may as well be the whole one
_LEAST_FILLED = 0.42  # when following, the view changes once a cloud would fill less of it
_MOVE_S, _LEAST_REST_S, _LOOKS_A_SECOND = 1.0, 2.5, 5
_CALM_FILM_S = 25.0  # in a shorter film, those times shrink with it
_LEAST_ROWS, _MOST_ROWS = 10, 4000
_EXTENTS: WeakKeyDictionary[Windows, dict[tuple[str, int, int], Limits]] = WeakKeyDictionary()


def planned_limits(windows: Windows, scale: Scale, whole: Limits, *, follow: bool) -> Floats | None:
    """The limits in every frame, the same for all plots on the scale. None if they stay the `whole` ones."""
    shots = shots_of(windows)
    if shots and any(stop.fit is not None for stop in shots.stops):
        fits = [follow if stop.fit is None else stop.fit for stop in shots.stops]
        limits = _fitted(shots, _Clouds(windows, scale, whole), fits)
    elif follow:
        limits = _followed(windows, _Clouds(windows, scale, whole))
    else:
        return None
    return None if (limits == whole).all() else limits


class _Clouds:
    """How far the clouds of a scale's lanes reach."""

    def __init__(self, windows: Windows, scale: Scale, whole: Limits) -> None:
        self._lanes = [
            (sibling_over(windows, lane.recording), lane.channel, lane.norm(scale.normalize)) for lane in scale.lanes
        ]
        shots, self.whole = shots_of(windows), whole
        self._kept = shots.kept_frames() if shots else np.full(len(windows), -1)

    def reach(self, frame: int) -> Limits:
        """Of the frame's window and its ghost; NaN if they have too few rows."""
        frames = {frame, self._kept.item(frame)} - {-1}
        return _union([np.divide(_extent(own, name, each), norm) for own, name, norm in self._lanes for each in frames])

    def framed(self, reach: Limits) -> Limits:
        size, middle, whole_size = reach[1] - reach[0], sum(reach) / 2, self.whole[1] - self.whole[0]
        if not size * (1 + 2 * _MARGIN) < _NEARLY_WHOLE * whole_size:
            return self.whole
        half = max(size, _CLOSEST * whole_size) / 2
        return padded(middle - half, middle + half, _MARGIN)


def _extent(windows: Windows, channel: str, frame: int) -> Limits:
    known, (start, stop) = _EXTENTS.setdefault(windows, {}), (windows.start.item(frame), windows.stop.item(frame))
    if (channel, start, stop) not in known:
        values = windows.recording[channel][start : stop : (stop - start) // _MOST_ROWS + 1]
        enough = np.count_nonzero(np.isfinite(values)) >= (3 if shots_of(windows) else _LEAST_ROWS)
        known[channel, start, stop] = robust_limits(values, 0.0) if enough else (np.nan, np.nan)
    return known[channel, start, stop]


def _union(limits: list) -> Limits:
    return float(np.fmin.reduce(limits, axis=None)), float(np.fmax.reduce(limits, axis=None))


def _fitted(shots: Shots, clouds: _Clouds, fits: list[bool]) -> Floats:
    """Between two stops, the view opens to hold both and all that passes, and closes in when the window is there."""
    at_rest = [clouds.framed(clouds.reach(frame)) if fit else clouds.whole for frame, fit in zip(shots.rests, fits)]
    limits = np.array(at_rest)[shots.stop]
    for stop, (before, after) in enumerate(pairwise(at_rest), 1):
        frames = np.arange(shots.leaves[stop], shots.rests[stop])
        widest = _union([before, after])
        passing = _union([widest, *map(clouds.reach, frames[:: len(frames) // 12 + 1].tolist())])
        if clouds.whole not in (before, after) and not holds(widest, passing):
            widest = _union([widest, clouds.framed(passing)])
        opening, closing = glide(before, widest, shots.opened[frames]), glide(widest, after, shots.closed[frames])
        limits[frames] = np.where(
            shots.closed[frames, None] > 0, closing.limits + (opening.limits - widest), opening.limits
        )
    return limits


def _followed(windows: Windows, clouds: _Clouds) -> Floats:
    """The view rests for as long as one will do. An edge moves out before it is needed, and in only afterwards."""
    shots = shots_of(windows)
    pace = float(np.clip(len(windows) / windows.fps / _CALM_FILM_S, 0.35, 1))
    step = max(1, round(pace * windows.fps / _LOOKS_A_SECOND))
    stops = [] if shots is None else [*shots.leaves.tolist(), *shots.rests.tolist()]
    looks = np.unique([*range(0, len(windows), step), len(windows) - 1, *stops, *(max(each - 1, 0) for each in stops)])
    reaches = np.array([clouds.reach(frame) for frame in looks.tolist()])
    starts = _rests(reaches, looks, pace * _LEAST_REST_S * windows.fps, set(stops))
    views = [clouds.framed(_union([reaches[start:stop]])) for start, stop in pairwise([*starts, len(reaches)])]
    limits, frames = np.tile(views[0], (len(windows), 1)), np.arange(len(windows))[:, None]
    for start, (before, after) in zip(starts[1:], pairwise(views)):
        outward = np.array([after[0] < before[0], after[1] > before[1]])
        since = (frames - looks[start - outward]) / (pace * _MOVE_S * windows.fps) + outward
        limits += smooth(np.clip(since, 0, 1)) * np.subtract(after, before)
    return limits


def _rests(reaches: Floats, frames: Ints, shortest: float, stops: set[int]) -> list[int]:
    """The looks at which a new view begins. One always does where a tour reaches or leaves a stop."""
    starts, low, high, smallest = [0], np.nan, np.nan, np.nan
    for look, ((bottom, top), frame) in enumerate(zip(reaches.tolist(), frames.tolist())):
        low, high, smallest = np.fmin(low, bottom), np.fmax(high, top), np.fmin(smallest, top - bottom)
        is_free = frame - frames[starts[-1]] >= shortest and frames[-1] - frame >= shortest / 2
        if (look and frame in stops) or (is_free and smallest < _LEAST_FILLED * (high - low)):
            starts.append(look)
            low, high, smallest = bottom, top, top - bottom
    return starts
