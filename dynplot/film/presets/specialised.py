"""Scenes for the methods that see what the plain plot misses."""

import dataclasses
import math
from typing import Any

import numpy as np

from dynplot.core.errors import InputError, note
from dynplot.core.options.extents import as_given
from dynplot.data.recordings.derived import independent_pairs
from dynplot.data.recordings.placing import parts_to_show, phases_of
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.recordings.simulation import simulate
from dynplot.data.signals import Event
from dynplot.film.panels.asymmetry import Asymmetry
from dynplot.film.panels.buildup import Buildup
from dynplot.film.panels.cubelets import Cubelets
from dynplot.film.panels.lags import NOISES, LagCurve
from dynplot.film.panels.lead_map import DelayMap
from dynplot.film.panels.leads import Leads
from dynplot.film.panels.phases import PhasePlot, PhaseStrip
from dynplot.film.panels.poincare import Poincare
from dynplot.film.panels.rejections import FilterEffects, RejectedStrip, Rejections
from dynplot.film.panels.scales import Limits, padded, robust_limits
from dynplot.film.panels.segments import Segments
from dynplot.film.panels.tachogram import Tachogram
from dynplot.film.panels.trend import Trend
from dynplot.film.panels.triangle import TriangleMap
from dynplot.film.panels.walk import ShuffledCCM, TriangleWalk
from dynplot.film.presets.decomposition import beside, stack
from dynplot.film.presets.request import Request
from dynplot.film.staging.grid import Grid
from dynplot.film.staging.scene import Scene
from dynplot.film.timeline.timelines import LagSweep
from dynplot.measures.descriptors import box_of


def buildup(request: Request) -> Scene:
    name, relative = request.channel(), bool(request.analysis.normalize)
    request.ignore("window")
    timeline = request.growing()
    strips = stack(
        request, Tachogram(name), Trend(name, "sd1", normalize=relative), Trend(name, "sd2", normalize=relative)
    )
    return request.scene(
        "The Poincaré plot, as it builds up", beside(request, Buildup(name, normalize=relative), strips), timeline
    )


def filters(request: Request) -> Scene:
    recording, name = request.recording, request.channel()
    if not recording.rejected_by:
        if not (recording := recording.filtered("auto")).rejected_by:
            raise InputError(
                "the filters scene needs an IBI channel to filter, "
                f"and the recording has {', '.join(recording.channels)}"
            )
        note("with no filter there is nothing to compare, so the automatic one is shown")
    limits = unfiltered_limits(recording, name)
    plots = [Rejections(name, limits=limits, title="unfiltered"), Poincare(name, limits=limits, title="filtered")]
    strip, effects = RejectedStrip(name, limits=limits, event_labels=False), FilterEffects(name)
    top = Grid([[strip], [effects]], heights=[1.3, 1]) if request.is_tall else Grid([[strip, effects]], widths=[1.7, 1])
    heights = [1, 1 if request.is_tall else 2.4]
    return request.scene("What the filters take out", [[top, top], plots], heights=heights).replace(recording=recording)


def unfiltered_limits(recording: Recording, channel: str) -> Limits:
    """Wide enough for early and missed beats, but not for a dropout of minutes."""
    low, high = robust_limits(recording[channel])
    raw, reach = recording.raw(channel), max(high - low, 0.8 * abs(high))
    near = raw[(raw > low - reach) & (raw < high + reach)]
    return padded(near.min(initial=low), near.max(initial=high), 0.04)


def phases(request: Request) -> Scene:
    contents = contents_of(request.recording)
    request.ignore("window")
    if not contents.events:
        note("the recording has no phases, so its thirds stand in for them (--events gives true ones)")
        edges = np.linspace(contents.time[0], contents.time[-1] + 1e-3, 4).tolist()
        thirds = zip(edges, ("first third", "second third", "last third"), edges[1:])
        contents = contents.with_events([Event(*third) for third in thirds])
        request = dataclasses.replace(request, recording=Recording(contents))
    parts = parts_to_show(contents, request.phasing.by)
    if not phases_of(contents):  # each moment lasts until the next
        events = sorted(
            (Event(start, part.label, end) for part in parts for start, end in part.spans), key=lambda e: e.time
        )
        request = dataclasses.replace(request, recording=Recording(dataclasses.replace(contents, events=tuple(events))))
    width, height = request.room
    in_a_line = 8 if width > 1.5 * height else 6
    channels = request.channels()[: 3 if len(parts) <= 5 else 2 if len(parts) <= in_a_line else 1]
    if len(request.recording.shown) > len(channels):
        note(f"with {len(parts)} phases this scene has room for {', '.join(channels)} (--channels chooses others)")
    labels = [None if len(channels) == 1 else "y" * (part is parts[0]) for part in parts]
    rows = [[PhasePlot(name, part, parts, labels=own) for part, own in zip(parts, labels)] for name in channels]
    if len(channels) == 1 and len(parts) > (4 if width > height else 2):
        lines = 3 if len(parts) > 8 and in_a_line < 8 else 2
        across = math.ceil(len(parts) / lines)
        cells = [*rows[0], *[None] * (lines * across - len(parts))]
        rows = [cells[line * across : (line + 1) * across] for line in range(lines)]  # type: ignore[misc]
    plots = Grid(rows, pad=(15 * (len(channels) > 1), 0, 0, 0))
    strips = stack(request, *(PhaseStrip(name, event_labels=False) for name in channels))
    rests = request.arrangement.hold is None and not request.arrangement.duration
    timeline = request.growing(hold=(0, 3) if rests else request.hold)
    if len(channels) > 1 and len(parts) <= 4 and width > height:
        return request.scene("Phase by phase", [[strips, plots]], timeline, widths=[1, 0.7 * len(parts)])
    share = min(0.4, (50 + 55 * len(channels)) / height)
    return request.scene("Phase by phase", [[strips], [plots]], timeline, heights=[share, 1 - share])


def asymmetry(request: Request) -> Scene:
    name = request.channel()
    strips = stack(request, Tachogram(name), Trend(name, ("c1d", "c2d")), Trend(name, "porta"))
    title = "Heart rate asymmetry" if name == "IBI" else "Asymmetry of the Poincaré plot"
    return request.scene(title, beside(request, Asymmetry(name, normalize=bool(request.analysis.normalize)), strips))


def trends(request: Request) -> Scene:
    channels = request.channels()
    relative = bool(request.normalised(channels))
    curves: list[Any] = [Trend(channels, name, normalize=relative) for name in ("mean", "sd", "sd1", "sd2")]
    if not independent_pairs(contents_of(request.recording)) or not request.recording.has_time:
        note("which channel leads is left out: that needs two or more channels with times, not derived from each other")
        return request.scene("Descriptors over time", stack(request, *curves))
    max_delay = request.leading.max_delay.amount
    return curves_and_leads(request, [*curves, DelayMap(channels, max_delay)], Leads(channels, max_delay=max_delay))


def curves_and_leads(request: Request, curves: list[Any], leads: Leads) -> Scene:
    """The last of the `curves` is the map, which needs more height."""
    even = stack(request, *curves)
    grid = Grid(even.rows, heights=[*[1.0] * (len(curves) - 1), 1.5], pad=even.pad)
    if request.room[0] < request.room[1]:
        return request.scene("Descriptors over time", [[grid], [leads]], heights=[2.8, 1])
    return request.scene("Descriptors over time", [[grid, leads]], widths=[3.1, 1])


def lag(request: Request) -> Scene:
    name = request.channel()
    request.ignore("window", "step")
    lags = list(request.analysis.lag or range(1, 21))
    if len(lags) == 1:  # a single number is where the sweep ends
        lags = list(range(1, 21 if lags[0] == 1 else lags[0] + 1))
    curves = [LagCurve(name, "r", noise=True), LagCurve(name, ("sd1", "sd2")), LagCurve(name, "pacf", noise=True)]
    noises = [
        Poincare(title=f"{kind} noise", color=color, readout=(), ellipse=False, whole=False, labels="", ticks="").on(
            simulate(kind, beats=1000)
        )
        for kind, color in NOISES.items()
    ]
    others = Grid([[stack(request, *curves), Grid([[noise] for noise in noises], pad=(0, 26, 8, 0))]], widths=[3.2, 1])
    plot = Poincare(name, readout=("r", "sd1", "sd2"), whole=False, normalize=bool(request.analysis.normalize))
    scene = request.scene(
        "The extended Poincaré plot",
        beside(request, plot, others, extra=-40),
        LagSweep(lags, duration=as_given(request.arrangement.duration), hold=request.hold),
    )
    return scene.replace(subtitle=f"{scene.subtitle.removeprefix('Partly simulated · ')} · the noises are simulated")


def ccm(request: Request) -> Scene:
    name, relative = request.channel(), bool(request.analysis.normalize)
    plots = [
        TriangleWalk(name, title=f"{name}, in order", normalize=relative),
        TriangleWalk(name, title="shuffled", shuffled=True, color="text", normalize=relative),
    ]
    below = [Tachogram(name), Trend(name, ("ccm", ShuffledCCM(request.analysis.ddof, "shuffled")))]
    return request.scene("Complex correlation measure: same ellipse, other order", [plots, below], heights=[2.4, 1])


def sppa(request: Request) -> Scene:
    name = request.channel()
    others = Grid([[Tachogram(name)], [Poincare(name, normalize=bool(request.analysis.normalize))]], heights=[1, 2.2])
    return request.scene("Segmented Poincaré plot analysis", beside(request, Segments(name), others))


def sppa3(request: Request) -> Scene:
    channels = [axis.channel for axis in box_of(request.recording).axes]
    strips = stack(request, *map(Tachogram, channels))
    box = Cubelets(channels)
    grid = Grid([[strips], [box]], heights=[1, 1.6]) if request.is_tall else Grid([[strips, box]], widths=[1, 2.3])
    scene = request.scene("Three-dimensional segmented Poincaré plot", grid)
    return scene.replace(recording=request.recording.select(channels))


def triangle(request: Request) -> Scene:
    name = request.channel()
    if request.is_tall:
        below = Grid([[Poincare(name, readout=()), Tachogram(name)]], widths=[1, 1.3])
        return request.scene("Extended triangle mapping", [[TriangleMap(name)], [below]], heights=[1.7, 1])
    plots = Grid([[Poincare(name, readout=()), TriangleMap(name)]], widths=[1, 2.2])
    return request.scene("Extended triangle mapping", [[plots], [Tachogram(name)]], heights=[3.4, 1])
