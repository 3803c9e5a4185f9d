"""The running wave, with each beat becoming a point."""

import dataclasses

from dynplot.core.errors import note
from dynplot.core.options.extents import as_given
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.recordings.waves import find_wave
from dynplot.film.panels.poincare import Poincare
from dynplot.film.panels.tachogram import Tachogram
from dynplot.film.panels.wave import Wave
from dynplot.film.presets.decomposition import stack
from dynplot.film.presets.request import Request, is_upright
from dynplot.film.presets.specialised import unfiltered_limits
from dynplot.film.staging.grid import Grid
from dynplot.film.staging.scene import Scene

_USUAL_S = 60.0


def _played(request: Request) -> Recording:
    """Only the beats that will be seen, so that they fill the strip and the plot."""
    recording, contents, speed = request.recording, contents_of(request.recording), request.arrangement.speed or 1.0
    first, last = request.span
    if request.arrangement.duration is not None:
        last = min(last, first + request.arrangement.duration.amount * speed)
    elif last - first > 1.1 * _USUAL_S * speed and not request.has_end and request.camera is None:
        note("this shows a minute; --start, --end and --duration choose another stretch")
        last = first + _USUAL_S * speed
    if (first, last) == contents.span or not ((recording.time >= first) & (recording.time < last)).any():
        return recording
    return recording.excerpt(f"{first:.6f}s", f"{last:.6f}s")


def wave(request: Request) -> Scene:
    request = dataclasses.replace(request, recording=(recording := _played(request)))
    name, origin = "IBI" if "IBI" in recording.shown else recording.shown[0], contents_of(recording).origin
    main = find_wave(origin)
    if main is None:
        note("the file has no raw wave, so the beats are shown alone")
    beneath = [kind for kind in ("ABP", "RESP") if find_wave(origin, kind) not in (None, main)]
    waves = stack(request, Wave(), *map(Wave, beneath))
    waves = dataclasses.replace(waves, heights=[2.2, *[1] * len(beneath)])
    limits = unfiltered_limits(recording, name)
    strip = Tachogram(name, limits=limits, arrivals=True)
    plot = Poincare(name, limits=limits, whole=False, arrivals=True)
    if is_upright(*request.whole_room):
        rows = [[each] for each in (request.camera, waves, strip, plot) if each is not None]
        grid = Grid(rows, heights=[1.5, 1 + 0.3 * len(beneath), 0.7, 2][-len(rows) :])
    elif request.camera:
        below = Grid([[waves, strip]], widths=[1.5, 1])
        grid = Grid([[Grid([[request.camera, plot]], widths=[1.3, 1])], [below]], heights=[1.9, 1 + 0.3 * len(beneath)])
    else:
        side = min(request.room[1], 0.42 * request.room[0])
        left = Grid([[waves], [strip]], heights=[(1.15 if main else 0.6) + 0.4 * len(beneath), 1])
        grid = Grid([[left, plot]], widths=[request.room[0] - side, side])
    timeline = request.real_time(as_given(request.analysis.window) or max(2, len(recording)))
    return dataclasses.replace(request, camera=None).scene("From each beat, a point", grid, timeline)
