"""Delays between a recording's channels, and between the members of a group."""

from dataclasses import replace
from typing import Any, Unpack

from dynplot.analysis.lead import Delay, find_delays
from dynplot.analysis.lead_map import LeadMap, lead_map, least_window
from dynplot.core.errors import InputError, note
from dynplot.core.options import keywords as typed
from dynplot.core.options.chosen import Chosen, keywords
from dynplot.core.options.commands import DELAYS
from dynplot.core.options.declaring import overridable
from dynplot.core.options.extents import ExtentLike
from dynplot.data.recordings.derived import independent_pairs
from dynplot.data.recordings.group import Group
from dynplot.data.recordings.loading import load_group
from dynplot.data.recordings.recording import Recording, contents_of

_LEAST_PARTS = 3


def delays(
    recording: Any, *, max_delay: ExtentLike = overridable("2min"), **options: Unpack[typed.Delays]
) -> list[Delay]:
    """Find which channel leads which, and by how long.

    Each channel is resampled to an even grid and its linear trend removed. The delay is that of the
    largest absolute cross-correlation.

    Parameters
    ----------
    recording : Recording, path or data
        Anything that `read` or `Recording` takes.
    max_delay : float or str, default "2min"
        How far to search each way; at most a quarter of the recording is used.
    **options
        Those of `read`; and ``beside`` and ``align``, for several recordings.

    Returns
    -------
    list of Delay
        One for each pair of the channels shown, other than ``EDR`` and what it is derived from. With
        ``beside``, each recording's pairs, named ``"RECORDING CHANNEL"``; and then, for each channel, every pair of
        recordings, if they were made at the same time.

    Examples
    --------
    >>> import dynplot as dp
    >>> (pair,) = dp.delays(dp.simulate("pheochromocytoma"), channels="TPR,SV")
    >>> print(pair.first, "leads by about", round(pair.delay_s, -1), "s")
    TPR leads by about 80.0 s
    """
    group, chosen = load_group(recording, Chosen(keywords(locals(), "recording"), DELAYS))
    if not all(member.has_time for member in group.members):
        raise InputError(
            "delays need times, and the recording has none: give --rate in samples per second", options=("rate",)
        )
    seconds, found = chosen.leading.max_delay.amount, []
    for name, member in zip(group.names, group.members):
        for delay in delays_within(member, seconds):
            found.append(replace(delay, first=f"{name} {delay.first}".strip(), second=f"{name} {delay.second}".strip()))
    return found + delays_between(group, seconds)


def delays_within(recording: Recording, max_delay: float) -> list[Delay]:
    contents = contents_of(recording)
    if not contents.has_time:
        return []
    found = find_delays(contents.time, contents.stretch, {name: recording[name] for name in contents.shown}, max_delay)
    wanted = independent_pairs(contents)
    return [delay for delay in found if (delay.first, delay.second) in wanted]


def delays_between(group: Group, max_delay: float) -> list[Delay]:
    """The delay between every two members, for each channel."""
    found: list[Delay] = []
    for channel in group.first.shown if group.align else ():
        joint = group.joint([lane for lane in group.lanes(full_names=True) if lane.channel == channel])
        if joint is None:
            note("no lead is sought between the recordings: that needs some that were made at the same time")
            break
        found += delays_within(joint, max_delay)
    return found


def lead_maps(
    recording: Recording, leader: str, others: list[str], window: float, max_delay: float
) -> dict[str, LeadMap]:
    """How each of the `others` follows the leader, in windows that are no shorter than the test needs."""
    time, contents = recording.time, contents_of(recording)
    needed = least_window(time, contents.stretch, [recording[name] for name in (leader, *others)])
    length = min(max(window, 4 * max_delay, needed), contents.duration / _LEAST_PARTS)
    pairs = {name: {leader: recording[leader], name: recording[name]} for name in others}
    return {name: lead_map(time, contents.stretch, pair, length, max_delay) for name, pair in pairs.items()}
