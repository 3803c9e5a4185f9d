"""A PhysioNet record, given its annotation file, its header or its name."""

import importlib.util
import re
from pathlib import Path
from typing import NamedTuple

from dynplot.errors import InputError
from dynplot.readers import ANNOTATION_SUFFIXES, limits
from dynplot.readers.annotations import Annotations, beat_signals, parse_annotations
from dynplot.readers.options import ReadOptions
from dynplot.readers.waveforms import read_wfdb_waveform, waveform_kind
from dynplot.signals import Signals

_REFERENCE_SUFFIXES = (".atr", ".ecg")  # reviewed labels, unlike a detector's output


class Header(NamedTuple):
    """Only what reading needs. The comments, which describe the subject, are never kept."""

    rate: float
    samples: int
    files: list[str]
    signals: list[str]


def read_record(record: Path, given: Path, options: ReadOptions) -> Signals:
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
    return read_wfdb_waveform(record, beats)


def _from_annotations(path: Path, header: Header | None, options: ReadOptions, *, chosen: bool = False) -> Signals:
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
