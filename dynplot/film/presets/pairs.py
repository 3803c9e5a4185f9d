"""The scenes that show two recordings."""

from typing import Any

import numpy as np

from dynplot.core.errors import InputError, note
from dynplot.data.recordings.pairs import Pair
from dynplot.film.panels.lead_map import DelayMap
from dynplot.film.panels.leads import Leads
from dynplot.film.panels.poincare import Poincare
from dynplot.film.panels.scales import Limits, robust_limits
from dynplot.film.panels.tachogram import Tachogram
from dynplot.film.panels.trend import Trend
from dynplot.film.presets.decomposition import stack, strips_and_plots
from dynplot.film.presets.request import MOST_CHANNELS, Request
from dynplot.film.presets.specialised import curves_and_leads
from dynplot.film.staging.grid import Grid
from dynplot.film.staging.scene import Scene
from dynplot.film.timeline.timelines import describe_timeline


def paired(name: str, request: Request, pair: Pair) -> Scene:
    if name not in ("decomposition", "trends"):
        raise InputError(
            f"the scene {name} shows one recording: with --beside, use decomposition or trends",
            options=("scene", "beside"),
        )
    if len(pair.channels) > MOST_CHANNELS // 2:
        raise InputError(
            f"a frame holds up to {MOST_CHANNELS // 2} channels of a pair: choose some with --channels",
            options=("channels",),
        )
    scene = (_decomposition if name == "decomposition" else _trends)(request, pair)
    shares = " and ".join(f"{100 * each.rejected.mean():.1f}" for each in pair.both)
    parts = [
        " and ".join(each.name or name for each, name in zip(pair.both, pair.names)),
        describe_timeline(scene.timeline, pair.first),
        f"{shares} % of {pair.first.row_name}s rejected",
    ]
    return scene.replace(subtitle=" · ".join(parts))


def _color(pair: Pair, side: int, channel: str) -> str:
    return f"C{2 * pair.channels.index(channel) + side}"


def _stacked(request: Request, pair: Pair, panels: list[Any]) -> Grid:
    """By progress each has a time axis of its own, and so its own labels."""
    return Grid([[panel] for panel in panels]) if pair.align == "progress" else stack(request, *panels)


def _limits(pair: Pair, channel: str, *, relative: bool) -> Limits:
    ends = [robust_limits(each[channel] / ((each.norm(channel) if relative else None) or 1.0)) for each in pair.both]
    return float(np.min(ends)), float(np.max(ends))


def _decomposition(request: Request, pair: Pair) -> Scene:
    relative, shared = bool(request.analysis.normalize), request.arrangement.scale != "own"
    lanes = [(side, channel) for channel in pair.channels for side in (0, 1)]

    def plot(index: int, labels: str, ticks: str) -> Poincare:
        side, channel = lanes[index]
        unit = "" if relative or not pair.channels[1:] else pair.both[side].units[channel]
        return Poincare(
            channel,
            normalize=relative,
            limits=_limits(pair, channel, relative=relative) if shared else None,
            title=f"{pair.names[side]} {channel}" + f" ({unit})" * bool(unit),
            color=_color(pair, side, channel),
            labels=labels,
            ticks=ticks,
        ).on(pair.both[side])

    strips = [Tachogram(channel, color=_color(pair, side, channel)).on(pair.both[side]) for side, channel in lanes]
    grid = strips_and_plots(request, _stacked(request, pair, strips), plot, len(lanes))
    return request.scene("Two recordings side by side", grid)


def _trends(request: Request, pair: Pair) -> Scene:
    channel, max_delay = request.channel(), request.leading.max_delay.amount
    panels: list[Any] = [
        Trend(channel, descriptors, normalize=bool(request.analysis.normalize), title=name, color=f"C{side}").on(each)
        for descriptors in ("mean", ("sd1", "sd2"))
        for side, (name, each) in enumerate(zip(pair.names, pair.both))
    ]
    if (joint := pair.joint(channel)) is None:
        note("who leads is left out: that needs recordings that were made at the same time")
        return request.scene("Descriptors over time", _stacked(request, pair, panels))
    panels.append(DelayMap(joint.shown, max_delay).on(joint))
    return curves_and_leads(request, panels, Leads(max_delay=max_delay).on(joint))
