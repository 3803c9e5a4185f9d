"""What a scene sounds like."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dynplot.core.arrays import typical
from dynplot.core.errors import note, warn
from dynplot.film.panels.camera import Camera, placed
from dynplot.film.timeline.window import Pace, Windows, pace_of, shots_of
from dynplot.media.export.sound import Cut, Soundtrack, Voice, cuts_of

_SHORTEST_BEAT_S = 0.16


def soundtrack_of(windows: Windows, cameras: Sequence[Camera], wanted: str | None) -> Soundtrack:
    """The sound that is `wanted`; by default, a video's own. It warns of any that cannot be had."""
    pace, shots = pace_of(windows), shots_of(windows)
    if shots and wanted != "none":
        if wanted:
            warn(f"a tour does not keep real time, so --sound {wanted} is left out")
        spoken = zip(shots.stops, (shots.rests / windows.fps).tolist())
        return Soundtrack(voices=tuple(Voice(Path(stop.voice), at) for stop, at in spoken if stop.voice))
    if wanted == "none" or (wanted is None and not cameras):
        return Soundtrack()
    if pace is None:
        warn("the film has no sound, since it does not keep real time. Give --speed 1")
        return Soundtrack()
    beats = _beats(windows, pace) if wanted in ("beats", "both") else Soundtrack().beats
    if wanted == "beats":
        return Soundtrack(beats)
    say = note if wanted is None else warn
    if not cameras:
        say("there is no --video to take the sound of")
    elif pace.speed != 1:
        say("the video's sound is left out, since the speed is not 1")
    elif not placed(cameras[0], windows.recording)[0].has_sound:
        say("the video has no sound that can be read; --sound beats gives the heart's")
    else:
        return Soundtrack(beats, _cuts(windows, cameras[0]))
    return Soundtrack(beats)


def _beats(windows: Windows, pace: Pace) -> np.ndarray:
    recording, now = windows.recording, windows.end_time
    if len(recording) > 1 and (usual := typical(np.diff(recording.time))) / pace.speed < _SHORTEST_BEAT_S:
        most = math.floor(10 * usual / _SHORTEST_BEAT_S) / 10
        warn(f"at this speed the beats would blur, so they have no sound. Give --speed {most:g} or less")
        return Soundtrack().beats
    heard = (recording.time >= now[0] - 1e-6) & (recording.time <= now[-1] + pace.speed / windows.fps)
    times = recording.time[heard]
    frames = np.maximum(np.searchsorted(now, times + 1e-9) - 1, 0)  # the last of a hold
    return np.column_stack([frames / windows.fps + (times - now[frames]) / pace.speed, recording.rejected[heard]])


def _cuts(windows: Windows, camera: Camera) -> tuple[Cut, ...]:
    """The pieces of the video's sound: one for each clip in each stretch between holds."""
    (footage, begins), now, cuts = placed(camera, windows.recording), windows.end_time, list[Cut]()
    for first, last in np.flatnonzero(np.diff(np.pad(np.diff(now) > 0, 1))).reshape(-1, 2).tolist():
        cuts += cuts_of(footage, (now[first], now[last] + 1 / windows.fps), first / windows.fps, begins)
    return tuple(cuts)
