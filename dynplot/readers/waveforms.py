"""Raw ECG, arterial pressure and respiration, from WFDB and EDF, as beat-to-beat signals."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from dynplot.errors import InputError, require
from dynplot.readers import limits
from dynplot.readers.detection import Wave, breath_times, pressures, pulse_times, r_peak_times
from dynplot.readers.merge import interpolate
from dynplot.readers.options import ReadOptions
from dynplot.readers.timing import to_milliseconds
from dynplot.signals import Channel, Event, Floats, Signals

_KINDS = {
    "ecg": r"(?!eeg|eog|emg).*(ecg|ekg).*|(lead ?)?(ml)?(i{1,3}|av[rlf]|v\d?)|mcl\d?|cm\d",
    "pressure": r"(.*\b)?(abp|art\d?|bp|nibp|fiap|rebap|arterial|blood ?pressure|aobp|fap)(\b.*)?",
    "breathing": r".*(resp|thor|chest|abdo|flow|breath|nasal).*",
}
_LONGEST_BREATH = 30.0


def waveform_kind(name: str) -> str | None:
    name = name.lower().replace("_", " ").strip()
    return next((kind for kind, pattern in _KINDS.items() if re.fullmatch(pattern, name)), None)


@contextmanager
def _library_errors(format: str, found: list[str]) -> Iterator[None]:
    """The libraries raise whatever a damaged byte leads them into, and warn of a file cut short."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield
    except (InputError, OSError):
        raise
    except Exception as error:
        raise InputError(f"is a damaged or incomplete {format} ({str(error)[:120]}). Copy it again") from error
    found += dict.fromkeys(str(warning.message) for warning in caught if warning.category is UserWarning)


def read_wfdb_waveform(record: Path, beats: Signals | None) -> Signals:
    wfdb, found = require("wfdb", "waveforms", "reading a waveform"), list[str]()
    with _library_errors("WFDB record", found):
        data = wfdb.rdrecord(str(record.absolute()), smooth_frames=False)
        waves = [
            Wave(name or "", unit or "", data.fs * per_frame, values)
            for name, unit, per_frame, values in zip(data.sig_name, data.units, data.samps_per_frame, data.e_p_signal)
        ]
    signals = _beat_to_beat("wfdb-waveform", waves, beats)
    signals.warnings += found
    return signals


def read_edf(path: Path, options: ReadOptions) -> Signals:
    limits.check(path.stat().st_size // 2, limits.MOST_SAMPLES, "samples")
    edfio, found = require("edfio", "waveforms", "reading EDF"), list[str]()
    with _library_errors("EDF file", found):
        edf = edfio.read_bdf(path) if path.suffix.lower() == ".bdf" else edfio.read_edf(path)
        if not getattr(edf, "is_continuous", True):
            raise InputError("is a discontinuous EDF+ file. Convert it to a continuous one, or export one stretch")
        waves = [
            Wave(
                s.label,
                s.physical_dimension,
                s.sampling_frequency,
                s.data if waveform_kind(s.label) else np.zeros(0),
            )
            for s in edf.signals
        ]
        events = [Event(a.onset, a.text, a.onset + a.duration if a.duration else None) for a in edf.annotations]
    signals = _beat_to_beat("edf", waves, None)
    signals.events, signals.warnings = events, signals.warnings + found
    return signals


def _beat_to_beat(format: str, waves: list[Wave], beats: Signals | None) -> Signals:
    least_rate = {"ecg": 61, "pressure": 40, "breathing": 3}
    first: dict[str, Wave] = {}
    for wave in waves:
        kind = waveform_kind(wave.name)
        if kind and wave.rate >= least_rate[kind] and len(wave.values) >= 5 * wave.rate and wave.varies:
            first.setdefault(kind, wave)
    source = first.get("ecg") or first.get("pressure")
    if beats is not None:
        signals, signals.format = beats, format
    elif source is not None:
        with _library_errors("waveform", []):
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
        lengths = np.where(wave.broken_between(times) | (np.diff(times) > _LONGEST_BREATH), np.nan, np.diff(times))
        signals.channels["RESP"] = Channel(interpolate(times[1:], lengths, None, signals.time), "s")
        signals.notes.append(f"RESP is the interval between the peaks of {wave.name}, interpolated at the beats")
    return signals


def _rows(format: str, channel: str, times: Floats, source: Wave) -> Signals:
    row_name = "beat" if channel == "IBI" else "breath"
    if len(times) < 3:
        raise InputError(f"no {row_name}s were found in {source.name}. Check the signal in a viewer")
    lengths = np.where(source.broken_between(times), np.nan, np.diff(times))
    values = Channel(to_milliseconds(lengths), "ms") if channel == "IBI" else Channel(lengths, "s")
    signals = Signals(
        format, {channel: values}, times[1:], "elapsed", time_base=f"{row_name}s detected in {source.name}"
    )
    signals.row_name = row_name
    signals.notes.append(f"{row_name}s were detected in {source.name} at {source.rate:g} Hz, and are not reviewed")
    return signals
