"""Formats that are known and not read, so that they are named and not called damaged."""

import re
from typing import NoReturn

from dynplot.core.errors import InputError
from dynplot.data.readers.format import File, Format, Input

_AS_CSV, _UNPACK = "Export the signal or its intervals as CSV", "Unpack it first"
_OPENINGS = {
    b"Obj\x01": ("an Avro file", _AS_CSV),
    b"\x89HDF\r\n": ("an HDF5 file", _AS_CSV),
    b"ALIVE\0": ("an AliveCor recording", "Convert it to EDF with AliveCor's own tool, or export it as CSV"),
    b"CDF\x01": ("a NetCDF file", _AS_CSV),
    b"PAR1": ("a Parquet file", _AS_CSV),
    b"ARROW1": ("a Feather file", _AS_CSV),
    b"SQLite format": ("an SQLite database", _AS_CSV),
    b"$FL2": ("an SPSS file", _AS_CSV),
    b"RDX": ("an R workspace", _AS_CSV),
    b"X\n\x00\x00\x00": ("an R data file", _AS_CSV),
    b"TDSm": ("a LabVIEW TDMS file", _AS_CSV),
    b"GDF ": ("a GDF file", "Export it as EDF"),
    b"ANN  1.0": ("an ISHNE annotation file", "Give the recording's own .ecg file"),
    b"%PDF": ("a PDF", _AS_CSV),
    b"\x89PNG": ("a picture", _AS_CSV),
    b"\xff\xd8\xff": ("a picture", _AS_CSV),
    b"RIFF": ("a sound or video file", _AS_CSV),
    b"BZh9": ("a bzip2 archive", _UNPACK),
    b"\xfd7zXZ": ("an xz archive", _UNPACK),
    b"7z\xbc\xaf": ("a 7-Zip archive", _UNPACK),
    b"Rar!": ("a RAR archive", _UNPACK),
    b"\x28\xb5\x2f\xfd": ("a Zstandard archive", _UNPACK),
}
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}
_PICKLE = ("a Python pickle", "Opening one can run any code. Save the array with numpy.save, or as CSV")
_SPIKE2 = ("a Spike2 file", "Export it from Spike2, under File, Export As, as MATLAB data or spreadsheet text")
_SUFFIXES = {
    ".adicht": ("a LabChart document", "Export it from LabChart as text, under File, Export"),
    ".scp": ("an SCP-ECG file", "Export it as EDF or CSV"),
    ".smr": _SPIKE2,
    ".smrx": _SPIKE2,
    ".pkl": _PICKLE,
    ".pickle": _PICKLE,
}


def _known(file: File) -> tuple[str, str] | None:
    if file.head[:1] == b"\x80" and file.head[1:2] in b"\x02\x03\x04\x05":
        return _PICKLE
    if file.head[16:22] == b"SCPECG":
        return _SUFFIXES[".scp"]
    if file.head[2:12] == b"(C) CED 87":
        return _SPIKE2
    if file.head[128:132] == b"DICM":
        return "a DICOM file", _AS_CSV
    if file.head[257:262] == b"ustar":
        return "a tar archive", _UNPACK
    by_opening = (known for opening, known in _OPENINGS.items() if file.head.startswith(opening))
    return next(by_opening, _SUFFIXES.get(file.suffix))


def _lacks_header(file: File) -> bool:
    """A PhysioNet record's samples say nothing of themselves."""
    is_text = file.head[:2] in (b"\xff\xfe", b"\xfe\xff") or not re.search(rb"[\x01-\x08]", file.head)
    return file.suffix == ".dat" and not is_text


def _refuse(source: Input) -> NoReturn:
    if header := _HEADERS.get(source.file.suffix):
        raise InputError(f"cannot be read without its header. Add {source.file.path.with_suffix(header).name}")
    if not _known(source.file) and _lacks_header(source.file):
        header = source.file.path.with_suffix(".hea").name
        raise InputError(
            f"may be a PhysioNet record's samples, which cannot be read without their header. Add {header}"
        )
    what, way_out = _known(source.file) or ("in another format", _AS_CSV)
    raise InputError(f"is {what}, which dynplot does not read. {way_out}")


FOREIGN = Format(_refuse, lambda file: _known(file) is not None or _lacks_header(file) or file.suffix in _HEADERS)
