"""A raw file's signals that hold no beats: temperature, saturation, or a monitor's own beat-to-beat values."""

import numpy as np

from dynplot.errors import InputError
from dynplot.options.reading import Reading
from dynplot.signals import Channel, Floats, Signals
from dynplot.signals.channels import HAEMODYNAMIC, canonical, squash, tidy_unit
from dynplot.signals.waves import Wave

_PIECE = 1_000_000  # samples
_MOST_ROWS = 20_000_000


def slow_signals(waves: list[Wave], signals: Signals, options: Reading) -> dict[str, Wave]:
    """By channel: those that --channels names, and those whose labels are a channel's."""
    asked = {squash(name) for name in options.channels}
    found: dict[str, Wave] = {}
    for wave in waves:
        channel = canonical(wave.name)
        wanted = squash(wave.name) in asked or (channel == "HR" and channel in map(canonical, options.channels))
        name = channel if channel and channel not in ("IBI", "RESP") else wave.name
        if (wanted or channel in (*HAEMODYNAMIC, "TEMP")) and wave.length and (channel or name) not in signals.channels:
            found.setdefault(name, wave)
    return found


def add_at_the_rows(signals: Signals, waves: dict[str, Wave]) -> None:
    assert signals.time is not None
    lengths = signals.channels["IBI"].values / 1000 if "IBI" in signals.channels else signals.channels["RESP"].values
    for name, wave in waves.items():
        signals.channels[name] = _channel(wave, _values_at(wave, signals.time - np.nan_to_num(lengths) / 2))
    if waves:
        signals.notes.append(f"{', '.join(waves)}: taken in the middle of each {signals.row_name}'s interval")


def add_as_they_are(signals: Signals, waves: dict[str, Wave]) -> None:
    """For a file with no beats. The rows are the samples of the slowest."""
    slowest = min(waves.values(), key=lambda wave: wave.rate)
    if slowest.length > _MOST_ROWS:
        raise InputError(f"{slowest.name} has {slowest.length} samples, too many to plot. Export it at a lower rate")
    signals.time, signals.clock = slowest.time_of(np.arange(slowest.length, dtype=float)), signals.clock or "elapsed"
    signals.time_base = f"sampled at {slowest.rate:.4g} Hz"
    signals.gaps = np.isin(np.arange(slowest.length), slowest.breaks)
    for name, wave in waves.items():
        signals.channels[name] = _channel(wave, _values_at(wave, signals.time))


def _channel(wave: Wave, values: Floats) -> Channel:
    return Channel(values, tidy_unit(wave.unit), wave.header)


def _values_at(wave: Wave, times: Floats) -> Floats:
    samples = np.clip(np.rint(wave.sample_at(times)), 0, wave.length - 1).astype(int)
    values = np.empty(len(samples))
    for start in np.unique(samples // _PIECE) * _PIECE:
        rows = (samples >= start) & (samples < start + _PIECE)
        values[rows] = wave.read(start, min(start + _PIECE, wave.length))[samples[rows] - start]
    return values
