"""Raw ECG, arterial pressure and respiration as beat-to-beat signals."""

import numpy as np

from dynplot.beats.detection import breath_times, broken_between, pressures, pulse_times, r_peak_times, varies
from dynplot.errors import InputError, library_errors
from dynplot.signals import Channel, Floats, Signals, Wave
from dynplot.signals.leads import waveform_kind
from dynplot.signals.merge import interpolate
from dynplot.signals.timing import to_milliseconds

_LONGEST_BREATH = 30.0


def beat_to_beat(raw: Signals) -> Signals:
    signals = _beat_to_beat(raw.format, raw.waves or [], raw if raw.channels else None)
    signals.events, signals.warnings, signals.waves = raw.events, raw.warnings, None
    return signals


def _beat_to_beat(format: str, waves: list[Wave], beats: Signals | None) -> Signals:
    least_rate = {"ecg": 61, "pressure": 40, "breathing": 3}
    first: dict[str, Wave] = {}
    for wave in waves:
        kind = waveform_kind(wave.name)
        if kind and wave.rate >= least_rate[kind] and len(wave.values) >= 5 * wave.rate and varies(wave):
            first.setdefault(kind, wave)
    source = first.get("ecg") or first.get("pressure")
    if beats is not None:
        signals, signals.format = beats, format
    elif source is not None:
        with library_errors("waveform", []):
            times = r_peak_times(source) if source is first.get("ecg") else pulse_times(source)
        signals = _rows(format, "IBI", times, source)
    elif "breathing" in first:
        return _rows(format, "RESP", breath_times(first["breathing"]), first["breathing"])
    else:
        raise InputError(
            "has no usable ECG, arterial pressure or respiration among its signals "
            f"({', '.join(w.name for w in waves)}). "
            "Label them ECG, ABP or RESP, or export the intervals from the recording software"
        )
    assert signals.time is not None
    if wave := first.get("pressure"):  # type: ignore[assignment]
        ibi = signals.channels["IBI"].values
        for name, values in zip(("SBP", "DBP"), pressures(wave, signals.time - ibi / 1000, signals.time)):
            signals.channels[name] = Channel(values, wave.unit)
        signals.notes.append(f"SBP is the peak of {wave.name} in each interval, and DBP the foot before that peak")
    if (wave := first.get("breathing")) and len(times := breath_times(wave)) > 2:  # type: ignore[assignment]
        lengths = np.where(broken_between(wave, times) | (np.diff(times) > _LONGEST_BREATH), np.nan, np.diff(times))
        signals.channels["RESP"] = Channel(interpolate(times[1:], lengths, None, signals.time), "s")
        signals.notes.append(f"RESP is the interval between the peaks of {wave.name}, interpolated at the beats")
    return signals


def _rows(format: str, channel: str, times: Floats, source: Wave) -> Signals:
    row_name = "beat" if channel == "IBI" else "breath"
    if len(times) < 3:
        raise InputError(f"no {row_name}s were found in {source.name}. Check the signal in a viewer")
    lengths = np.where(broken_between(source, times), np.nan, np.diff(times))
    values = Channel(to_milliseconds(lengths), "ms") if channel == "IBI" else Channel(lengths, "s")
    signals = Signals(
        format, {channel: values}, times[1:], "elapsed", time_base=f"{row_name}s detected in {source.name}"
    )
    signals.row_name = row_name
    signals.notes.append(f"{row_name}s were detected in {source.name} at {source.rate:g} Hz, and are not reviewed")
    return signals
