"""Delays between a recording's channels."""

from typing import Any, Unpack

from dynplot.analysis.lead import Delay, find_delays
from dynplot.analysis.lead_map import LeadMap, lead_map, least_window
from dynplot.core.errors import InputError
from dynplot.core.options import keywords as typed
from dynplot.core.options.analysis import Leading
from dynplot.core.options.commands import DELAYS
from dynplot.core.options.declaring import Chosen, keywords, overridable
from dynplot.core.options.extents import ExtentLike
from dynplot.data.recordings.derived import independent_pairs
from dynplot.data.recordings.reading import as_recording
from dynplot.data.recordings.recording import Recording, contents_of

_LEAST_PARTS = 3


def delays(
    recording: Any, *, max_delay: ExtentLike = overridable("2min"), **options: Unpack[typed.Read]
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
        Those of `read`.

    Returns
    -------
    list of Delay
        One for each pair of the channels shown, other than ``EDR`` and what it is derived from.

    Examples
    --------
    >>> import dynplot as dp
    >>> (pair,) = dp.delays(dp.simulate("pheochromocytoma"), channels="TPR,SV")
    >>> print(pair.first, "leads by about", round(pair.delay_s, -1), "s")
    TPR leads by about 80.0 s
    """
    chosen = Chosen(keywords(locals(), "recording"), DELAYS)
    recording = as_recording(recording, chosen)
    if not recording.has_time:
        raise InputError(
            "delays need times, and the recording has none: give --rate in samples per second", options=("rate",)
        )
    channels = {name: recording[name] for name in recording.shown}
    found = find_delays(recording.time, contents_of(recording).stretch, channels, chosen.of(Leading).max_delay.amount)
    wanted = independent_pairs(contents_of(recording))
    return [delay for delay in found if (delay.first, delay.second) in wanted]


def lead_maps(
    recording: Recording, leader: str, others: list[str], window: float, max_delay: float
) -> dict[str, LeadMap]:
    """How each of the `others` follows the leader, in windows that are no shorter than the test needs."""
    time, contents = recording.time, contents_of(recording)
    needed = least_window(time, contents.stretch, [recording[name] for name in (leader, *others)])
    length = min(max(window, 4 * max_delay, needed), contents.duration / _LEAST_PARTS)
    pairs = {name: {leader: recording[leader], name: recording[name]} for name in others}
    return {name: lead_map(time, contents.stretch, pair, length, max_delay) for name, pair in pairs.items()}
