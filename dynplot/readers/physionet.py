"""A PhysioNet record, given its annotation file, its header or its name."""

import glob
import importlib.util
import re
from pathlib import Path
from typing import NamedTuple

from dynplot.errors import InputError, library_errors, require
from dynplot.options.reading import Reading
from dynplot.readers import limits
from dynplot.readers.annotations import Annotations, beat_signals, parse_annotations
from dynplot.readers.format import Format, Group, Source
from dynplot.readers.registry import data_suffixes
from dynplot.signals import Signals, Wave
from dynplot.signals.leads import waveform_kind

ANNOTATION_SUFFIXES = (
    ".atr",
    ".ecg",
    ".qrsc",
    ".qrs",
    ".ann",
    ".gqrsh",
    ".gqrsl",
    ".gqrs",
    ".wqrs",
    ".sqrs",
    ".wabp",
)
_REFERENCE_SUFFIXES = (".atr", ".ecg")  # reviewed labels, unlike a detector's output


class Header(NamedTuple):
    """Only what reading needs. The comments, which describe the subject, are never kept."""

    rate: float
    samples: int
    files: list[str]
    signals: list[str]


def record_of(path: Path) -> Path | None:
    """The PhysioNet record that `path` names or belongs to, as a path with no suffix."""
    if not path.is_file():
        return path if path.name and path.with_name(f"{path.name}.hea").is_file() else None
    suffix, record = path.suffix.lower(), path.with_suffix("")
    if suffix == ".hea":
        return record
    has_header = path.with_suffix(".hea").is_file()
    if suffix in ANNOTATION_SUFFIXES or (has_header and (suffix == ".dat" or suffix not in data_suffixes())):
        with path.open("rb") as stream:
            head = stream.read(4096)
        is_text = head[:2] in (b"\xff\xfe", b"\xfe\xff") or not re.search(rb"[\x00-\x08]", head)
        return None if is_text and not (has_header and suffix == ".dat") else record
    return None


def _group(path: Path) -> Group | None:
    record = record_of(path)
    if record is None:
        return None
    header = record.with_name(f"{record.name}.hea")
    files = sorted(each for each in record.parent.glob(f"{glob.escape(record.name)}[._]*") if each.is_file())
    return Group(record, header if header.is_file() else path, files)


def _read(source: Source) -> Signals:
    path = source.file.path
    return read_record(record_of(path) or path.with_suffix(""), path, source.options)


def read_record(record: Path, given: Path, options: Reading) -> Signals:
    header = _read_header(record.with_name(f"{record.name}.hea"))
    whole_record = given.suffix.lower() in (".hea", ".dat") or not given.is_file()
    if not whole_record and options.format != "wfdb-waveform":
        return _from_annotations(given, header, options)
    if header is None:
        raise InputError(f"needs the record's header {record.name}.hea beside it")
    beside = (record.with_name(record.name + suffix) for suffix in ANNOTATION_SUFFIXES)
    marks = next((path for path in beside if path.is_file()), None)
    has_waves = any(
        (record.parent / name).is_file() or (record.parent / f"{name}.hea").is_file() for name in header.files
    )
    if marks is None and not has_waves:
        raise InputError("has no annotation file (such as .atr or .qrs) or signal file beside it. Download those too")
    reference = marks if marks and marks.suffix in _REFERENCE_SUFFIXES and options.format is None else None
    only_ecg = not any(waveform_kind(name) in ("pressure", "breathing") for name in header.signals)
    if marks and options.format != "wfdb-waveform":
        if options.format == "wfdb" or not has_waves or (reference and only_ecg):
            return _from_annotations(marks, header, options, chosen=True)
        if not all(importlib.util.find_spec(module) for module in ("wfdb", "sleepecg")):
            signals = _from_annotations(marks, header, options, chosen=True)
            signals.warnings.append("the record's waveforms are left out: they need the 'waveforms' extra")
            return signals
    limits.check(header.samples * len(header.signals), limits.MOST_SAMPLES, "samples")
    beats = _from_annotations(reference, header, options, chosen=True) if reference else None
    return _with_waves(record, beats)


def _with_waves(record: Path, beats: Signals | None) -> Signals:
    wfdb, found = require("wfdb", "waveforms", "reading a waveform"), list[str]()
    with library_errors("WFDB record", found):
        data = wfdb.rdrecord(str(record.absolute()), smooth_frames=False)
        waves = [
            Wave(name or "", unit or "", data.fs * per_frame, values)
            for name, unit, per_frame, values in zip(data.sig_name, data.units, data.samps_per_frame, data.e_p_signal)
        ]
    signals = beats or Signals("", {})
    signals.format, signals.waves = "wfdb-waveform", waves
    signals.warnings += found
    return signals


def _from_annotations(path: Path, header: Header | None, options: Reading, *, chosen: bool = False) -> Signals:
    annotations: Annotations = parse_annotations(limits.read_bytes(path))
    rate = options.rate or annotations.rate or (header and header.rate)
    if not rate:
        raise InputError(
            f"counts samples, and the rate is in {path.stem}.hea, which is not beside it. Add that file, or give --rate"
        )
    signals = beat_signals(annotations, rate)
    if chosen:
        signals.notes.append(f"beats are those of {path.name}; name another annotation file to use it instead")
    return signals


def _read_header(path: Path) -> Header | None:
    if not path.is_file():
        return None
    text = limits.read_bytes(path).decode("utf-8-sig", "replace")
    lines = [line.split() for line in text.splitlines() if line.strip() and not line.lstrip().startswith("#")]
    first = lines[0] if lines else []
    rate = re.fullmatch(r"(\d+\.?\d*(?:e\+?\d)?)(/.*)?", first[2] if len(first) > 2 else "250")  # the format's default
    if len(first) < 2 or not first[1].isdecimal() or not rate or float(rate[1]) == 0:
        raise InputError(
            f"the header {path.name} does not open with a name, a signal count and a rate. Download it again"
        )
    samples = int(first[3]) if len(first) > 3 and first[3].isdecimal() else 0
    return Header(
        float(rate[1]),
        samples,
        [Path(line[0]).name for line in lines[1:]],
        [" ".join(line[8:]) for line in lines[1:]],
    )


ANNOTATED = Format(_read, lambda file: record_of(file.path) is not None, (".hea",), _group)
WAVEFORM = Format(_read, lambda file: False)
