"""BrainVision, EEGLAB and FIF files through MNE, and MNE's Raw in memory. The subject's details are not read."""

import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError, library_errors, require
from dynplot.core.options.reading import Reading
from dynplot.data.readers import limits
from dynplot.data.readers.format import File, FileSet, Format, Input
from dynplot.data.readers.matlab import check_unpacked
from dynplot.data.readers.triggers import trigger_events
from dynplot.data.signals import Event
from dynplot.data.signals.stages import Raw, SourceClock
from dynplot.data.signals.waves import OTHER, Timebase, Wave

_COMPANIONS = {".vhdr": (".vmrk", ".eeg", ".dat"), ".set": (".fdt",)}
# An ECG is often plugged into a spare channel, so these types leave it to the label or the shape.
_KINDS = {"ecg": "ECG", "resp": "RESP", "eeg": "", "misc": "", "bio": ""}
_BOUNDARY = re.compile(r"(BAD |EDGE )?boundary|New Segment.*|BAD_ACQ_SKIP")


def _samples(raw: Any, index: int, start: int, stop: int) -> Floats:
    if stop <= start:
        return np.zeros(0)
    with library_errors("file", []):
        return np.asarray(raw.get_data([index], start, stop, verbose="error")[0], float)


def from_mne(raw: Any, format: str, options: Reading) -> Raw:
    stated, length, notes = float(raw.info["sfreq"]), int(raw.n_times), raw.annotations
    limits.check(length, limits.MOST_SAMPLES, "samples")
    rate, types = options.rate or stated, raw.get_channel_types()
    marks = [
        (float(at) - raw.first_time, float(lasts), str(text))
        for at, lasts, text in zip(notes.onset, notes.duration, notes.description)
    ]
    # Where stretches were joined or cut out, no interval may span the seam.
    seams = {round(at * stated) for at, _, text in marks if _BOUNDARY.fullmatch(text)}
    firsts = np.array(sorted({0} | {seam for seam in seams if 0 < seam < length}))
    timebase = Timebase.of_blocks(firsts, firsts / rate, length, rate)
    kinds = [_KINDS.get(each, OTHER) for each in types]
    waves = tuple(
        Wave(name, index + 1, "", rate, length, partial(_samples, raw, index), timebase, kinds[index])
        for index, name in enumerate(raw.ch_names)
    )
    scale = stated / rate
    events = [
        Event(at * scale, text, (at + lasts) * scale if lasts * stated > 1.5 else None)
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
        if path.suffix.lower() in (suffix, *others) and (header := path.with_suffix(suffix)).is_file():
            return FileSet(header, header, [header, *filter(Path.is_file, map(path.with_suffix, others))])
    return None


def _read(format: str, source: Input) -> Raw:
    path = file_set.main if (file_set := _file_set(source.file.path)) else source.file.path
    if format == "brainvision" and re.search(rb"(?im)^(Data|Marker)File *=.*[/\\:]", limits.read_bytes(path)):
        raise InputError("names a file in another folder. Put the three files together, and correct its DataFile")
    mne = require("mne", "eeg", "reading BrainVision, EEGLAB and FIF")
    with library_errors(f"{'BrainVision' if format == 'brainvision' else format.upper()} file", [], (OSError,)):
        if format == "eeglab":
            check_unpacked(File(path))
        raw = getattr(mne.io, f"read_raw_{format}")(path, verbose="error")
        if any(Path(name).resolve().parent != path.resolve().parent for name in raw.filenames):
            raise InputError("names a file in another folder. Put its files together, and save it again")
        return from_mne(raw, format, source.options)


def _has(suffix: str, path: Path) -> bool:
    return (file_set := _file_set(path)) is not None and file_set.main.suffix == suffix


BRAINVISION = Format(partial(_read, "brainvision"), lambda file: _has(".vhdr", file.path), file_set=_file_set)
EEGLAB = Format(partial(_read, "eeglab"), lambda file: _has(".set", file.path))
FIF = Format(partial(_read, "fif"), lambda file: file.suffix == ".fif", (".fif",))
