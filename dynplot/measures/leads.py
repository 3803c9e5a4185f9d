"""Delays between a recording's channels."""

from typing import Any, Unpack

from dynplot.analysis.lead import Delay, find_delays
from dynplot.errors import InputError
from dynplot.options import keywords as typed
from dynplot.options.analysis import Leading
from dynplot.options.commands import DELAYS
from dynplot.options.declaring import Chosen, keywords, overridable
from dynplot.options.extents import ExtentLike
from dynplot.recordings.reading import as_recording
from dynplot.recordings.recording import contents_of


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
        One for each pair of the channels shown.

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
    return find_delays(recording.time, contents_of(recording).stretch, channels, chosen.of(Leading).max_delay.amount)
