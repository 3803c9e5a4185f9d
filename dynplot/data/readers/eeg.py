"""BrainVision, EEGLAB and FIF files through MNE, and MNE's Raw in memory. The subject's details are not read."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError, library_errors, require
from dynplot.core.options.reading import Reading
from dynplot.data.readers import brainvision, limits
from dynplot.data.readers.format import File, FileSet, Format, Input
from dynplot.data.readers.matlab import check_unpacked
from dynplot.data.readers.triggers import trigger_events
from dynplot.data.signals import Event
from dynplot.data.signals.stages import Raw, SourceClock
from dynplot.data.signals.waves import OTHER, WAVE_NAMES, Earlier, Timebase, Wave, kind_by_label

_COMPANIONS = {".vhdr": (".vmrk", ".eeg", ".dat"), ".set": (".fdt",)}
# An ECG is often plugged into a spare channel, so these types leave it to the label or the shape.
_KINDS = {"ecg": "ECG", "resp": "RESP", "eeg": "", "misc": "", "bio": ""}
_BOUNDARY = re.compile(r"(BAD |EDGE )?boundary|New Segment.*|BAD_ACQ_SKIP|-99(\.0)?")  # the last is ERPLAB's
_SKIP = "BAD_ACQ_SKIP"  # FIF fills it with zeros
_VOLTS, _MICROVOLTS = 107, 1e6  # FIF's code for the unit; and by how much MNE divides all that EEGLAB holds


def _samples(raw: Any, index: int, gain: float, start: int, stop: int) -> Floats:
    if stop <= start:
        return np.zeros(0)
    with library_errors("file", []):
        return gain * np.asarray(raw.get_data([index], start, stop, verbose="error")[0], float)


def _timebase(seams: set[int], starts: Mapping[int, float], length: int, rate: float) -> Timebase:
    """Where stretches were joined or cut out, no interval may span the seam. `starts` tells how long a pause was."""
    firsts = np.array(sorted({0} | {seam for seam in seams | starts.keys() if 0 < seam < length}))
    paused = np.maximum.accumulate([starts.get(first, 0) - first / rate for first in firsts.tolist()])
    return Timebase.of_blocks(firsts, firsts / rate + paused, length, rate)


def _wave(raw: Any, index: int, type_: str, rate: float, timebase: Timebase) -> Wave:
    name, of_eeglab = raw.ch_names[index], type(raw).__name__ == "RawEEGLAB"
    kind = _KINDS.get(type_, "" if type_ != "stim" and kind_by_label(name) in WAVE_NAMES else OTHER)
    stated = getattr(raw, "_orig_units", {}).get(name, "n/a").replace("n/a", "")
    unit = "" if of_eeglab else "V" if raw.info["chs"][index]["unit"] == _VOLTS else stated
    wave = Wave(name, index + 1, unit, rate, int(raw.n_times), partial(_samples, raw, index, 1), timebase, kind)
    pauses = timebase.times[::2] - timebase.samples[::2] / rate
    if of_eeglab or pauses[-1] > 1 / rate:
        shifts = tuple(zip((timebase.samples[::2] / rate).tolist(), pauses.tolist()))
        read = partial(_samples, raw, index, _MICROVOLTS if of_eeglab else 1)
        return replace(wave, read=read, earlier=(Earlier(wave.fingerprint, shifts),))
    return wave


def from_mne(raw: Any, format: str, options: Reading, starts: Mapping[int, float] = {}) -> Raw:
    stated, length, notes = float(raw.info["sfreq"]), int(raw.n_times), raw.annotations
    limits.check(length, limits.MOST_SAMPLES, "samples")
    rate, types = options.rate or stated, raw.get_channel_types()
    marks = [  # in samples
        ((float(at) - raw.first_time) * stated, float(lasts) * stated, str(text))
        for at, lasts, text in zip(notes.onset, notes.duration, notes.description)
    ]
    seams = {round(at) for at, _, text in marks if _BOUNDARY.fullmatch(text)}
    seams |= {round(at + lasts) for at, lasts, text in marks if text == _SKIP}
    timebase = _timebase(seams, starts, length, rate)
    waves = tuple(_wave(raw, index, type_, rate, timebase) for index, type_ in enumerate(types))

    def time_of(sample: float) -> float:
        inside = min(max(round(sample), 0), length - 1)
        return float(waves[0].time_of(np.array(inside))) + (sample - inside) / rate

    events = [
        Event(time_of(at), text, time_of(at + lasts) if lasts > 1.5 else None)
        for at, lasts, text in marks
        if not _BOUNDARY.fullmatch(text)
    ]
    stim = [wave for wave, type_ in zip(waves, types) if type_ == "stim"]
    summed = [wave for wave in stim if wave.name in ("STI 014", "STI101")] or stim[:1]
    events += [event for wave in summed[:1] for event in trigger_events(wave)]
    clock = SourceClock()
    if began := raw.info["meas_date"]:  # BrainVision writes the wall's clock, and FIF counts in UTC
        zone = None if format == "brainvision" else np.nan
        clock = SourceClock(zone=zone, began=("date", began.timestamp() + raw.first_time))
    return Raw(format=format, waves=waves, events=tuple(sorted(events, key=lambda event: event.time)), clock=clock)


def _file_set(path: Path) -> FileSet | None:
    for suffix, others in _COMPANIONS.items():
        if path.suffix.lower() in (suffix, *others) and (header := _beside(path, suffix)):
            return FileSet(header, header, [header, *filter(None, (_beside(path, other) for other in others))])
    return None


def _beside(path: Path, suffix: str) -> Path | None:
    return next(filter(Path.is_file, (path.with_suffix(suffix), path.with_suffix(suffix.upper()))), None)


def _read(format: str, source: Input) -> Raw:
    path = file_set.main if (file_set := _file_set(source.file.path)) else source.file.path
    mne = require("mne", "eeg", "reading BrainVision, EEGLAB and FIF")
    with library_errors(f"{'BrainVision' if format == 'brainvision' else format.upper()} file", [], (OSError,)):
        if format == "brainvision":
            raw, starts = brainvision.opened(mne, path), brainvision.segment_starts(path)
        else:
            if format == "eeglab":
                check_unpacked(File(path))
            raw, starts = getattr(mne.io, f"read_raw_{format}")(path, verbose="error"), {}
        if any(Path(name).resolve().parent != path.resolve().parent for name in raw.filenames):
            raise InputError("names a file in another folder. Put its files together, and save it again")
        return from_mne(raw, format, source.options, starts)


def _has(suffix: str, path: Path) -> bool:
    return (file_set := _file_set(path)) is not None and file_set.main.suffix.lower() == suffix


BRAINVISION = Format(partial(_read, "brainvision"), lambda file: _has(".vhdr", file.path), file_set=_file_set)
EEGLAB = Format(partial(_read, "eeglab"), lambda file: _has(".set", file.path))
FIF = Format(partial(_read, "fif"), lambda file: file.suffix == ".fif", (".fif",))
