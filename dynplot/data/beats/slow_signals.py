"""A raw file's signals that hold no beats: temperature, saturation, or a monitor's own beat-to-beat values."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError
from dynplot.core.messages import remark
from dynplot.core.options.reading import Reading
from dynplot.data.signals import Channel
from dynplot.data.signals.channels import HAEMODYNAMIC, canonical, squash, tidy_unit
from dynplot.data.signals.stages import Beats, Raw
from dynplot.data.signals.waves import Wave

_PIECE = 1_000_000  # samples
_MOST_ROWS = 20_000_000


def _name_of(wave: Wave) -> str:
    channel = canonical(wave.name)
    return channel if channel and channel not in ("IBI", "RESP") else wave.name


def wanted(waves: Sequence[Wave], present: Collection[str], options: Reading) -> dict[str, Wave]:
    """The slow waves to keep, by channel: those that --channels names, and those labelled as a channel."""
    asked = {squash(name) for name in options.channels}
    found: dict[str, Wave] = {}
    for wave in waves:
        channel = canonical(wave.name)
        named = bool({squash(wave.name), str(wave.position)} & asked)
        named |= channel == "HR" and channel in map(canonical, options.channels)
        if (named or channel in (*HAEMODYNAMIC, "TEMP")) and wave.length and (channel or wave.name) not in present:
            found.setdefault(_name_of(wave), wave)
    return found


def at_the_rows(beats: Beats, options: Reading) -> Beats:
    assert beats.time is not None
    if not (waves := wanted(beats.waves, beats.channels, options)):
        return beats
    lengths = beats.channels["IBI"].values / 1000 if "IBI" in beats.channels else beats.channels["RESP"].values
    text = f"{', '.join(waves)}: taken in the middle of each {beats.row_name}'s interval"
    return beats.with_channels(_channels(waves, beats.time - np.nan_to_num(lengths) / 2)).saying(
        remark("sampled", text)
    )


def as_they_are(raw: Raw, waves: dict[str, Wave]) -> Beats:
    """The slow waves of a file with no beats, with a row for each sample of the slowest."""
    slowest = min(waves.values(), key=lambda wave: wave.rate)
    if slowest.length > _MOST_ROWS:
        raise InputError(f"{slowest.name} has {slowest.length} samples, too many to plot. Export it at a lower rate")
    rows = np.arange(slowest.length)
    time = slowest.time_of(rows.astype(float))
    beats = raw.as_beats(_channels(waves, time), time, f"sampled at {slowest.rate:.4g} Hz")
    return replace(beats, gaps=np.isin(rows, slowest.breaks))


def _channels(waves: dict[str, Wave], times: Floats) -> dict[str, Channel]:
    return {
        name: Channel(_values_at(wave, times), tidy_unit(wave.unit), wave.header, wave.position)
        for name, wave in waves.items()
    }


def _values_at(wave: Wave, times: Floats) -> Floats:
    samples = np.clip(np.rint(wave.sample_at(times)), 0, wave.length - 1).astype(int)
    values = np.empty(len(samples))
    for start in np.unique(samples // _PIECE) * _PIECE:
        rows = (samples >= start) & (samples < start + _PIECE)
        values[rows] = wave.read(start, min(start + _PIECE, wave.length))[samples[rows] - start]
    return values
