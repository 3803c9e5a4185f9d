"""Files to signals: recognise the format, read it, and align several files."""

import dataclasses
import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import Any

from dynplot.errors import InputError
from dynplot.readers import limits
from dynplot.readers.merge import merge
from dynplot.readers.options import ReadOptions
from dynplot.readers.table.workbook import is_workbook
from dynplot.signals import Signals

PathLike = str | os.PathLike[str]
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
DATA_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".rea", ".rr", ".rri", ".ibi", ".asc", ".xlsx", ".xlsm", ".xls", ".ods"),
    *(".hrm", ".fit", ".sml", ".edf", ".bdf", ".zip", ".hea"),
)
_READERS = {
    "table": ("table", "read_text"),
    "workbook": ("table", "read_workbook"),
    "polar-hrm": ("polar", "read_hrm"),
    "fit": ("fit", "read_fit"),
    "suunto": ("suunto", "read_sml"),
    "empatica-e4": ("empatica", "read_signal"),
}
_EMPATICA = re.compile(
    rb'\s*"?(1\d{9}[.,]?\d*|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)"?\s*([,;\t]\s*"?IBI\b|\s+(1|4|32|64)\.0+\s)', re.I
)
_NOVA_SIGNAL = re.compile(r"(?:.*[ _])?((re|fi)(SYS|DIA|MAP)|IBI|HR(?: AP)?|SV|CO|TPR|SVR|Markers?)", re.I)


class _Named(InputError):
    """An error that already names its file."""


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Put the file's name before any error."""
    try:
        yield
    except _Named:
        raise
    except InputError as error:
        raise _Named(f"{path}: " + " ".join(str(error).splitlines())) from error
    except FileNotFoundError as error:
        raise _Named(f"{error.filename or path}: no such file. Check the name and the folder") from error
    except OSError as error:
        raise _Named(f"{path}: cannot be read: {error.strerror or error}") from error


def as_paths(files: Iterable[Any]) -> list[Path]:
    flat = [path for item in files for path in (item if isinstance(item, list | tuple) else [item])]
    if not flat or not all(isinstance(path, str | os.PathLike) for path in flat):
        raise InputError("read takes the path of a file, or several; for data in memory use dynplot.Recording")
    return [Path(path).expanduser() for path in flat]


def read_files(paths: list[Path], options: ReadOptions) -> Signals:
    if len(paths) > 1:
        options = dataclasses.replace(options, among_others=True)
    parts = []
    for path in paths:
        with naming(path):
            parts.append((path.name, _read_path(path, options)))
    return merge(parts)


def record_of(path: Path) -> Path | None:
    """The PhysioNet record that `path` names or belongs to, as a path with no suffix."""
    if not path.is_file():
        return path if path.name and path.with_name(f"{path.name}.hea").is_file() else None
    suffix, record = path.suffix.lower(), path.with_suffix("")
    if suffix == ".hea":
        return record
    has_header = path.with_suffix(".hea").is_file()
    if suffix in ANNOTATION_SUFFIXES or (has_header and (suffix == ".dat" or suffix not in DATA_SUFFIXES)):
        with path.open("rb") as stream:
            head = stream.read(4096)
        is_text = head[:2] in (b"\xff\xfe", b"\xfe\xff") or not re.search(rb"[\x00-\x08]", head)
        return None if is_text and not (has_header and suffix == ".dat") else record
    return None


def _read_path(path: Path, options: ReadOptions) -> Signals:
    record = record_of(path) if options.format is None else None
    if record or options.format in ("wfdb", "wfdb-waveform"):
        from dynplot.readers.physionet import read_record

        return read_record(record or record_of(path) or path.with_suffix(""), path, options)
    if path.is_dir():
        return _read_folder(path, options)
    if options.format == "edf" or (options.format is None and path.suffix.lower() in (".edf", ".bdf")):
        from dynplot.readers.waveforms import read_edf

        return read_edf(path, options)
    content = limits.read_bytes(path)
    format = options.format or _recognise(content)
    if format == "zip":
        return _read_zip(path, dataclasses.replace(options, format=None))
    module, function = _READERS[format]
    reader: Callable[[bytes, str, ReadOptions], Signals] = getattr(import_module(f"{__name__}.{module}"), function)
    return reader(content, path.name, options)


def _recognise(content: bytes) -> str:
    """By content, since files get renamed."""
    if content[8:12] == b".FIT":
        return "fit"
    if is_workbook(content):
        return "workbook"
    if content[:2] == b"PK" and content[2:3] < b"\x09":
        return "zip"
    head = content[:2000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if b"[params]" in head.lower():
        return "polar-hrm"
    if head.startswith((b"<?xml", b"<sml", b"<header")):
        return "suunto"
    if head.startswith((b"{", b"[{")):
        raise InputError("is JSON, which is not read. Export the intervals as text or CSV")
    return "empatica-e4" if _EMPATICA.match(head) else "table"


def data_files(folder: Path) -> list[Path]:
    """The files directly in `folder` that look like data. A PhysioNet record is listed once."""
    files = sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~$")))
    found: dict[Path, Path] = {}
    for path in files:
        record = record_of(path)
        if record and (record not in found or path.suffix.lower() == ".hea"):
            found[record] = path
        elif not record and path.suffix.lower() in DATA_SUFFIXES and not re.match("readme|licen[cs]e", path.name, re.I):
            found[path] = path
    return list(found.values())


def signal_files(folder: Path) -> list[Path]:
    """The beat-to-beat files of a folder that a device wrote for one recording; none for any other folder."""
    files = data_files(folder)
    by_name = {path.name.lower(): path for path in files}
    if "ibi.csv" in by_name and _recognise(_head(by_name["ibi.csv"])) == "empatica-e4":
        return [by_name[name] for name in ("ibi.csv", "temp.csv", "eda.csv", "tags.csv") if name in by_name]
    nova = {
        path: match[1].lower()
        for path in files
        if (match := _NOVA_SIGNAL.fullmatch(path.stem)) and re.search(rb"time ?\(sec\)", _head(path).lower())
    }
    signals = set(nova.values())
    if len(signals) < len(nova):  # several recordings side by side
        return []
    # The reconstructed brachial pressures stand in for the finger's own.
    return [path for path, name in nova.items() if not (name.startswith("fi") and f"re{name[2:]}" in signals)]


def _head(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(4000).replace(b"\0", b"")


def _read_folder(folder: Path, options: ReadOptions) -> Signals:
    own = signal_files(folder)
    files = own or data_files(folder)
    if not files:
        raise InputError("is a folder with no data files directly in it. Name the files, or use batch for a study")
    if not own and len(files) > 16:
        raise InputError(f"holds {len(files)} data files, which is not one recording. Name one, or use batch")
    extras = [path for path in own if re.fullmatch(r"tags|(.*[ _])?markers?", path.stem, re.I)]
    if not (files := [path for path in files if path not in extras]):
        raise InputError("holds only markers. Export the beat-to-beat signals too")
    signals = read_files(files, options)
    for path in extras:
        with naming(path):
            known = {event.label for event in signals.events}
            signals.events += [event for event in _device_events(path, options) if event.label not in known]
    return signals


def _device_events(path: Path, options: ReadOptions) -> list[Any]:
    from dynplot.readers.empatica import read_tags
    from dynplot.readers.table.devices import read_nova_markers

    reader = read_tags if path.stem.lower() == "tags" else read_nova_markers
    return reader(limits.read_bytes(path), options) if path.stat().st_size else []


def _read_zip(path: Path, options: ReadOptions) -> Signals:
    with tempfile.TemporaryDirectory(prefix="dynplot-") as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                limits.check_archive(archive)
                for member in archive.infolist():
                    # Only the last part of a name is used, so no member can land outside the folder.
                    name = PurePosixPath(member.filename.replace("\\", "/").replace(":", "_")).name
                    if member.is_dir() or name[:1] in ("", ".") or name.lower().endswith(".zip"):
                        continue
                    if (Path(folder) / name).exists():
                        raise InputError(f"holds several files named {name}. Unpack it and name one, or use batch")
                    (Path(folder) / name).write_bytes(archive.read(member))
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
            raise InputError(f"is a damaged or locked zip file ({error}). Download or unpack it again") from error
        try:
            return _read_folder(Path(folder), options)
        except InputError as error:
            raise InputError(str(error).replace(f"{folder}{os.sep}", "").replace(folder, "")) from error
