"""A PhysioNet record, given its annotation file, its header or its name."""

import dataclasses
import glob
import importlib.util
import math
import re
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError, library_errors, require
from dynplot.core.messages import caution, remark
from dynplot.core.options.reading import Reading
from dynplot.core.options.values import as_number
from dynplot.data.readers import limits
from dynplot.data.readers.annotations import Annotations, annotated_beats, parse_annotations
from dynplot.data.readers.cells.stamps import parse_stamps
from dynplot.data.readers.format import FileSet, Format, Input
from dynplot.data.readers.registry import data_suffixes
from dynplot.data.signals import ClockKind
from dynplot.data.signals.stages import Beats, Raw, SourceClock, Stage
from dynplot.data.signals.waves import Wave, kind_by_label

ANNOTATION_SUFFIXES = (".atr", ".ecg", ".qrsc", ".qrs", ".ann", ".gqrsh", ".gqrsl", ".gqrs", ".wqrs", ".sqrs", ".wabp")
_WHOLE_UP_TO = 4_000_000  # samples
_REFERENCE_SUFFIXES = (".atr", ".ecg")  # reviewed labels, unlike a detector's output


class RecordHeader(NamedTuple):
    """The part of a record's header that reading needs. The comments, which describe the subject, are never kept."""

    rate: float
    samples: int
    files: list[str]
    signals: list[str]
    segments: list[str]
    began: tuple[ClockKind, float] | None


def record_of(path: Path) -> Path | None:
    """The PhysioNet record that `path` names or belongs to, as a path with no suffix."""
    if not path.is_file():
        return path if path.name and path.with_name(f"{path.name}.hea").is_file() else None
    suffix, record = path.suffix.lower(), path.with_suffix("")
    if suffix == ".hea":
        return record
    has_header = path.with_suffix(".hea").is_file()
    if suffix in ANNOTATION_SUFFIXES or (has_header and (suffix in (".dat", ".mat") or suffix not in data_suffixes())):
        with path.open("rb") as stream:
            head = stream.read(4096)
        if head.startswith((b"ISHNE", b"\x1f\x8b\x08")):
            return None
        is_text = head[:2] in (b"\xff\xfe", b"\xfe\xff") or not re.search(rb"[\x00-\x08]", head)
        return None if is_text and not (has_header and suffix == ".dat") else record
    return None


def _file_set(path: Path) -> FileSet | None:
    record = record_of(path)
    if record is None:
        return None
    record = _parent_record(record)
    header = record.with_name(f"{record.name}.hea")
    return FileSet(record, header if header.is_file() else path, sorted(_files_of(record)))


def _header_or_none(record: Path) -> RecordHeader | None:
    try:
        return _read_header(record.with_name(f"{record.name}.hea"))
    except InputError:
        return None


def _parent_record(record: Path) -> Path:
    """The record of which this one is a segment; else itself."""
    folder = record.absolute().parent
    return record.with_name(_owners(folder, folder.stat().st_mtime_ns).get(record.name, record.name))


@lru_cache(maxsize=8)
def _owners(folder: Path, changed: int) -> dict[str, str]:
    """The record that each segment belongs to. It is cached, since a search asks about every file of the folder."""
    headers = {path.stem: _header_or_none(path.with_suffix("")) for path in folder.glob("*.hea")}
    return {segment: name for name, header in headers.items() if header for segment in header.segments}


def _files_of(record: Path) -> set[Path]:
    files = set(record.parent.glob(f"{glob.escape(record.name)}.*"))
    if header := _header_or_none(record):
        for part in (header, *filter(None, (_header_or_none(record.with_name(name)) for name in header.segments))):
            files |= {record.parent / name for name in part.files}
        files |= {record.with_name(f"{name}.hea") for name in header.segments}
    return {path for path in files if path.is_file()}


def _read(source: Input) -> Stage:
    path = source.file.path
    return read_record(record_of(path) or path.with_suffix(""), path, source.options)


def read_record(record: Path, given: Path, options: Reading) -> Stage:
    header = _read_header(record.with_name(f"{record.name}.hea"))
    whole_record = given.suffix.lower() in (".hea", ".dat", ".mat") or not given.is_file()
    if options.signal.keys() & {"ECG", "PPG", ""}:
        options = dataclasses.replace(options, format="wfdb-waveform")
    if not whole_record and options.format != "wfdb-waveform":
        return _from_annotations(given, header, options)
    if header is None:
        raise InputError(f"needs the record's header {record.name}.hea beside it")
    beside = (record.with_name(record.name + suffix) for suffix in ANNOTATION_SUFFIXES)
    marks = next((path for path in beside if path.is_file()), None)
    has_waves = any(path.suffix != ".hea" and path.stem != record.name for path in _files_of(record))
    has_waves |= any((record.parent / name).is_file() for name in header.files)
    if marks is None and not has_waves:
        raise InputError("has no annotation file (such as .atr or .qrs) or signal file beside it. Download those too")
    reference = marks if marks and marks.suffix in _REFERENCE_SUFFIXES and options.format is None else None
    only_ecg = not any(kind_by_label(name) in ("ABP", "RESP") for name in header.signals)
    if marks and options.format != "wfdb-waveform":
        if options.format == "wfdb" or not has_waves or (reference and only_ecg):
            return _from_annotations(marks, header, options, chosen=True)
        if not importlib.util.find_spec("wfdb"):
            lacking = caution("extra-missing", "the record's waveforms are left out: they need the 'waveforms' extra")
            return _from_annotations(marks, header, options, chosen=True).saying(lacking)
    limits.check(header.samples * len(header.signals), limits.MOST_SAMPLES, "samples")
    beats = _from_annotations(reference, header, options, chosen=True) if reference else None
    return _with_waves(record, header, beats)


def _with_waves(record: Path, header: RecordHeader, beats: Beats | None) -> Raw:
    wfdb = require("wfdb", "waveforms", "reading a PhysioNet waveform")

    @lru_cache(maxsize=1)  # each lead is asked for the same stretch in turn
    def frames(first: int, stop: int | None) -> Any:
        with library_errors("WFDB record", []):
            return wfdb.rdrecord(str(record.absolute()), first, stop, smooth_frames=False)

    def samples(index: int, per_frame: int, start: int, stop: int) -> Floats:
        if not long or stop <= start:
            return opening.e_p_signal[index][start:stop]
        first = start // per_frame
        piece, name = frames(first, -(-stop // per_frame)), opening.sig_name[index]
        if piece.sig_name != opening.sig_name and name not in (piece.sig_name or ()):  # these segments lack it
            return np.full(stop - start, np.nan)
        values = piece.e_p_signal[index if piece.sig_name == opening.sig_name else piece.sig_name.index(name)]
        return values[start - first * per_frame :][: stop - start]

    long = header.samples * len(header.signals) > _WHOLE_UP_TO
    opening = frames(0, 1000 if long else None)
    length = header.samples if long else opening.sig_len
    waves = [
        Wave(name or "", index + 1, unit or "", header.rate * each, length * each, partial(samples, index, each))
        for index, (name, unit, each) in enumerate(zip(opening.sig_name, opening.units, opening.samps_per_frame))
    ]
    return Raw(format="wfdb-waveform", waves=tuple(waves), clock=SourceClock(began=header.began), annotated=beats)


def rate_of_annotations(path: Path, annotations: Annotations, options: Reading) -> float:
    header = _read_header(path.with_suffix(".hea"))
    rate = options.rate or annotations.rate or (header and header.rate)
    if not rate:
        raise InputError(
            f"counts samples, and the rate is in {path.stem}.hea, which is not beside it. "
            "Add that file, or give --rate",
            options=("rate",),
        )
    return rate


def _from_annotations(path: Path, header: RecordHeader | None, options: Reading, *, chosen: bool = False) -> Beats:
    annotations: Annotations = parse_annotations(limits.read_bytes(path))
    rate = rate_of_annotations(path, annotations, options)
    beats = annotated_beats(annotations, rate)
    beats = dataclasses.replace(beats, clock=dataclasses.replace(beats.clock, began=header and header.began))
    text = f"beats are those of {path.name}; name another annotation file to use it instead"
    return beats.saying(remark("annotations", text)) if chosen else beats


def _read_header(path: Path, *, segment: bool = False) -> RecordHeader | None:
    if not path.is_file():
        return None
    text = limits.read_bytes(path).decode("utf-8-sig", "replace")
    lines = [line.split() for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    first = lines[0] if lines else []
    rate = as_number(re.split(r"[/(]", first[2])[0]) if len(first) > 2 else 250.0  # the format's default
    if len(first) < 2 or not first[1].isdecimal() or not 0 < rate < math.inf:
        raise InputError(
            f"the header {path.name} does not open with a name, a signal count and a rate. Download it again"
        )
    samples = int(first[3]) if len(first) > 3 and first[3].isdecimal() else 0
    names = [name for line in lines[1:] if (name := Path(line[0]).name) not in ("", "~", "..")]
    if "/" not in first[0]:
        return RecordHeader(rate, samples, names, [" ".join(line[8:]) for line in lines[1:]], [], _began(first[4:6]))
    parts = [_read_header(path.with_name(f"{name}.hea"), segment=True) for name in names[:3] if not segment]
    signals = list(dict.fromkeys(signal for part in parts if part for signal in part.signals))
    return RecordHeader(rate, samples, [], signals, names, _began(first[4:6]))


def _began(fields: list[str]) -> tuple[ClockKind, float] | None:
    """When the record began, from the header's base time and, if it has one, its base date."""
    if not fields or fields[0].count(":") != 2 or not fields[0].strip("0:."):
        return None
    seconds = float(parse_stamps(fields[:1], None, [])[0][0])
    date = parse_stamps([" ".join(fields[::-1])] if fields[1:] else [], "dmy", [])[0]
    if len(date) and np.isfinite(date[0]):
        return "date", float(date[0])
    return ("day", seconds) if math.isfinite(seconds) else None


ANNOTATED = Format(_read, lambda file: record_of(file.path) is not None, (".hea",), _file_set)
WAVEFORM = Format(_read, lambda file: False)
