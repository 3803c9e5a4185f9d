"""The timeline that goes from stop to stop."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dynplot.analysis.windows import Bounds, default_window, row_at
from dynplot.core.arrays import Floats, typical
from dynplot.core.errors import InputError, warn
from dynplot.core.options.extents import ExtentLike, parse_seconds
from dynplot.data.recordings.group import Group
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.film.timeline.easing import Ease, eased, smooth
from dynplot.film.timeline.gliding import Limits, glide, holds, kept_within
from dynplot.film.timeline.places import labelled, span_of, whole_of
from dynplot.film.timeline.shots import Shots
from dynplot.film.timeline.stops import Stop, blaming_stop, checked, notes_of, saved_stop
from dynplot.film.timeline.timelines import MOST_FRAMES, Sliding, Timeline, window_length
from dynplot.film.timeline.window import Windows, resampled_by, with_shots
from dynplot.media.footage.voice import voice_length

_SURROUNDINGS = 0.75  # of the window, on either side
_LEAST_FOR_CURVES = 100  # rows. Windows as short as a stop at single beats would all be poor
_ELSEWHERE = 0.1  # of a phase's length
_WORDS_A_SECOND, _TO_LOOK_S, _LEAST_HOLD_S, _AFTER_VOICE_S = 3.0, 1.5, 2.0, 0.4
_WORDS_S, _FIT_S, _MORPH_S = 0.6, 1.0, 2.2  # to change only the words; to fit the plots; to morph
_DISSOLVE = 0.15  # of a morph, at either end
_BLENDED = 0.3  # of the window's move, for a part of the way that has no time of its own


class _Sight(NamedTuple):
    """A stop in one recording."""

    window: Limits
    view: Limits


class _Way(NamedTuple):
    """The seconds of each part of the way to a stop."""

    opening: float = 0.0
    moving: float = 0.0
    closing: float = 0.0

    def lasting(self, seconds: float) -> "_Way":
        """Extra time goes to the window, if that moves: a long travel is meant to slow it down."""
        if self.moving and seconds > sum(self):
            return self._replace(moving=self.moving + seconds - sum(self))
        return _Way(*(part * seconds / sum(self) for part in self)) if sum(self) else _Way(moving=seconds)


@dataclass(frozen=True, init=False)
class Tour(Timeline):
    """A window that goes from stop to stop, while the view zooms, points and explains.

    Parameters
    ----------
    *stops : Stop
    window : int or str, optional
        For stops at a position, and for curves. Default: as for `Sliding`; for curves, the stops' usual length.
    lag : int, default 1
    duration : float or str, optional
        Stretches or squeezes all the stops' times, to last so long.
    hold : float or pair of float, default 0
        See `Timeline`.
    ease : bool, str or function, default True
        Of each move; see `tween`.
    """

    stops: tuple[Stop, ...] = ()
    window: ExtentLike | None = None
    lag: int = 1

    def __init__(
        self,
        *stops: Stop,
        window: ExtentLike | None = None,
        lag: int = 1,
        duration: ExtentLike | None = None,
        hold: ExtentLike | Sequence[ExtentLike] = 0,
        ease: Ease = True,
    ) -> None:
        if not stops:
            raise InputError('a tour needs a stop or more, as in Tour(Stop(), Stop("4min..7min", zoom=True))')
        sound = []
        for index, stop in enumerate(stops):
            with blaming_stop(index):
                sound.append(checked(stop))
        Sliding(window, lag=lag)  # which checks them
        vars(self).update(stops=tuple(sound), window=window, lag=lag, duration=duration, hold=hold, ease=ease)
        self.__post_init__()

    def _windows(self, recordings: Sequence[Recording], fps: float, ddof: int, longest: float) -> list[Windows]:
        """The first recording sets the pace. Each other one keeps to its times, or else finds the stops in its own."""
        axis, stops = contents_of(recordings[0]).axis_rows, _carried_on(self.stops)
        lead = self._sights(recordings[0], recordings)
        ways = [_Way(), *(_way(*two, *sights) for two, sights in zip(pairwise(stops), pairwise(lead)))]
        frames = self._frame_counts(ways, fps)
        found = []
        for recording in recordings:
            leader = recordings[0] if contents_of(recording).axis_rows is axis else recording
            sights = lead if leader is recordings[0] else self._sights(recording, recordings)
            if leader is not recording:
                _warn_of_other_phases(stops, sights, recording)
            shots, times = _Journey(stops, sights, ways, frames, self.ease).filmed(whole_of(contents_of(leader)), fps)
            bounds = Bounds(*row_at(recording.time, times), *times)
            progress = np.clip((shots.stop - 1 + shots.moved) / max(1, len(stops) - 1), 0, 1)
            lags = np.full(len(progress), float(self.lag))
            windows = Windows(recording, bounds, times.mean(axis=0), lags, progress, fps, ddof)
            sliding = self._sliding(leader, sights, len(recordings) > 1)
            resample = partial(sliding._resampled, recording, fps, ddof)  # noqa: SLF001
            found.append(with_shots(resampled_by(windows, resample, None), shots))
        return found

    def _sights(self, recording: Recording, recordings: Sequence[Recording]) -> list[_Sight]:
        contents, sights = contents_of(recording), list[_Sight]()
        usual = Group(tuple(recordings)).usual_window()
        length, whole = window_length(self.window or usual, recording), whole_of(contents)
        zoom: Limits | bool = False
        for index, stop in enumerate(self.stops):
            with blaming_stop(index, recording.name if recording is not recordings[0] else ""):
                window = whole if stop.at is None else span_of(contents, stop.at, length, "at")
                if not np.ptp(row_at(contents.axis_rows.time, np.array(window))):
                    raise InputError(
                        f"there is no {recording.row_name} at {stop.at!r}: choose another or a longer span"
                    )
                if stop.zoom is not None:
                    zoom = stop.zoom if isinstance(stop.zoom, bool) else span_of(contents, stop.zoom, None, "zoom")
                elif not isinstance(zoom, bool):
                    zoom = _moved_along(zoom, window, whole)
            view = _surroundings(window, whole) if zoom is True else zoom or whole
            if view[1] < window[0] or window[1] < view[0]:
                warn(f"stop {index + 1}: its window lies outside its zoom, so the strips do not show it")
            sights.append(_Sight(window, view))
        return sights

    def _frame_counts(self, ways: list[_Way], fps: float) -> list[tuple[int, int]]:
        """The frames on the way to each stop, and at it."""
        seconds = []
        for index, (stop, way) in enumerate(zip(self.stops, ways)):
            with blaming_stop(index):
                seconds += [sum(way), _hold(stop)]
        stretch = 1.0 if self.duration is None else self._frames(fps, 0) / fps / max(sum(seconds), 1e-9)
        counts = np.diff(np.rint(np.cumsum(seconds) * stretch * fps), prepend=0).astype(int).reshape(-1, 2)
        counts[:, 1] = np.maximum(counts[:, 1], 1)
        for end, extra in zip((0, -1), self._holds()):
            counts[end, 1] += round(extra * fps)
        if counts.sum() > MOST_FRAMES:
            raise InputError("the tour has too many frames: shorten its stops")
        return [(travel, hold) for travel, hold in counts.tolist()]

    def _sliding(self, recording: Recording, sights: list[_Sight], by_time: bool) -> Sliding:
        """The windows that curves and verdict bands are made of."""
        whole = whole_of(contents_of(recording))
        spans = np.array(
            [each.window for each in sights if each.window[1] - each.window[0] < (whole[1] - whole[0]) / 2]
        )
        if self.window is not None or not len(spans):
            return Sliding(self.window, lag=self.lag)
        usual = int(np.median(np.diff(row_at(recording.time, spans))))
        rows = max(usual, min(_LEAST_FOR_CURVES, default_window(len(recording))))
        if by_time and recording.has_time:
            return Sliding(f"{max(1.0, rows * typical(np.diff(recording.time))):.0f}s", lag=self.lag)
        return Sliding(rows, lag=self.lag)


def retimed(tour: Tour, **changes: Any) -> Tour:
    own = {name: getattr(tour, name) for name in ("window", "lag", "duration", "hold", "ease")}
    return Tour(*tour.stops, **own | changes)


def as_tour(given: object) -> Tour:
    """A `Tour` as it is, or one of a list of stops, or of a settings file's."""
    if isinstance(given, Tour):
        return given
    if not isinstance(given, list | tuple):
        raise InputError(f"tour takes a dynplot.Tour, not {given!r:.60}")
    stops = []
    for index, stop in enumerate(given):
        with blaming_stop(index):
            stops.append(saved_stop(stop) if isinstance(stop, Mapping) else stop)
    return Tour(*stops)


def _carried_on(stops: Sequence[Stop]) -> tuple[Stop, ...]:
    carried = [stops[0]]
    for stop in stops[1:]:
        carried.append(replace(stop, fit=carried[-1].fit) if stop.fit is None else stop)
    return tuple(carried)


def _warn_of_other_phases(stops: Sequence[Stop], sights: list[_Sight], member: Recording) -> None:
    """On one time axis, a phase is the first recording's. That would mislead if a member's own lies elsewhere."""
    for number, (stop, (window, _)) in enumerate(zip(stops, sights), 1):
        with suppress(InputError):  # it has fewer of that label
            own = labelled(contents_of(member), stop.at)
            if isinstance(own, tuple) and np.abs(
                np.clip(own, *whole_of(contents_of(member))) - window
            ).max() > _ELSEWHERE * (window[1] - window[0]):
                warn(
                    f"stop {number} shows {member.name} during the first recording's {stop.at!r}, and its own lies "
                    "elsewhere. With --align progress, each has its own"
                )


def _surroundings(window: Limits, whole: Limits) -> Limits:
    margin = max(_SURROUNDINGS * (window[1] - window[0]), 1.0)
    first, last = kept_within(np.array([window[0] - margin, window[1] + margin]), whole).tolist()
    return first, last


def _moved_along(view: Limits, window: Limits, whole: Limits) -> Limits:
    """The view as it was, unless that would lose the window."""
    if holds(view, window) or holds(window, view):
        return view
    spare = view[1] - view[0] - (window[1] - window[0])
    if spare < 0:
        return _surroundings(window, whole)
    start = np.clip(view[0], window[0] - 0.75 * spare, window[0] - 0.25 * spare)
    first, last = kept_within(np.array([start, start + view[1] - view[0]]), whole).tolist()
    return first, last


def _zoom_part(before: _Sight, after: _Sight) -> str | None:
    """The part of the way in which strips zoom, such that the window stays in sight."""
    if before.view == after.view:
        return None
    last, first = holds(before.view, after.window), holds(after.view, before.window)
    if before.window == after.window or (first and last):
        return "closing" if np.diff(after.view) <= np.diff(before.view) else "opening"
    return "closing" if last else "opening" if first else "moving"


def _way(left: Stop, stop: Stop, before: _Sight, after: _Sight) -> _Way:
    if stop.by == "cut":
        return _Way()
    parts, moves = dict.fromkeys(_Way._fields, 0.0), before.window != after.window
    if moves:
        far = glide(before.window, after.window, np.zeros(0)).octaves
        parts["moving"] = _MORPH_S if stop.by == "morph" else min(1.0 + 0.45 * far, 3.5)
    if left.fit and (moves or not stop.fit):
        parts["opening"] = _FIT_S
    if stop.fit and not (left.fit and (left.keep or not moves)):
        parts["closing"] = _FIT_S
    if part := _zoom_part(before, after):
        far = glide(before.view, after.view, np.zeros(0)).octaves
        parts[part] = max(parts[part], min(0.9 + 0.28 * far, 5.0))
    way = _Way(**parts)
    return way.lasting(
        (sum(way) or _WORDS_S) if stop.travel is None else parse_seconds(stop.travel, "travel", zero=True)
    )


def _hold(stop: Stop) -> float:
    spoken = 0.0 if stop.voice is None else voice_length(Path(stop.voice)) + _AFTER_VOICE_S
    if stop.hold is not None:
        if (hold := parse_seconds(stop.hold, "hold", zero=True)) < spoken - _AFTER_VOICE_S:
            warn(f"{stop.voice} lasts {spoken - _AFTER_VOICE_S:.1f} s, and so runs on after its stop's hold")
        return hold
    words = sum(math.ceil(len(text) / 6) for text in (stop.say or "", *(each.text for each in notes_of(stop))))
    return max(_LEAST_HOLD_S, _TO_LOOK_S + words / _WORDS_A_SECOND, spoken)


@dataclass(frozen=True)
class _Journey:
    """A tour in one recording."""

    stops: tuple[Stop, ...]
    sights: list[_Sight]
    ways: list[_Way]
    frames: list[tuple[int, int]]
    ease: Ease

    def filmed(self, whole: Limits, fps: float) -> tuple[Shots, Floats]:
        """The shots; and the windows' start and end times, in two rows."""
        counts = np.array(self.frames)
        rests = np.cumsum(counts.sum(axis=1)) - counts[:, 1]
        stop = np.repeat(np.arange(len(counts)), counts.sum(axis=1))
        window, view = (np.array(ends)[stop] for ends in zip(*self.sights))
        opened, moved, closed, presence = np.ones((4, len(stop)))
        for index in np.flatnonzero(counts[:, 0]).tolist():
            frames = slice(rests[index] - counts[index, 0], rests[index])
            before, after = self.sights[index - 1], self.sights[index]
            opening, moving, closing = self._parts(self.ways[index], counts[index, 0])
            morphs = self.stops[index].by == "morph" and before.window != after.window
            if morphs:
                presence[frames] = smooth(np.clip(1 - np.minimum(moving, 1 - moving) / _DISSOLVE, 0, 1))
                moving = np.clip((moving - _DISSOLVE) / (1 - 2 * _DISSOLVE), 0, 1)
            shares = dict(
                zip(_Way._fields, (np.clip(eased(self.ease, each), 0, 1) for each in (opening, moving, closing)))
            )
            opened[frames], moved[frames], closed[frames] = shares.values()
            if part := _zoom_part(before, after):
                path = glide(before.view, after.view, shares[part])
                view[frames] = kept_within(path.limits, whole)
                if part == "moving" and not morphs:  # the window rides along
                    moved[frames] = path.panned
            share = (np.rint(moved[frames]) if morphs else moved[frames])[:, None]
            window[frames] = (1 - share) * before.window + share * np.array(after.window)
        return Shots(
            self.stops, rests - counts[:, 0], rests, fps, stop, opened, moved, closed, presence, view
        ), window.T

    @staticmethod
    def _parts(way: _Way, frames: int) -> list[Floats]:
        """How far each part has run, in each frame."""
        now = np.arange(1, frames + 1) / (frames + 1) * sum(way)
        opening, closing = (part or _BLENDED * (way.moving or sum(way)) for part in (way.opening, way.closing))
        moving = (now - way.opening) / way.moving if way.moving else now / sum(way)
        return [np.clip(each, 0, 1) for each in (now / opening, moving, 1 - (sum(way) - now) / closing)]
