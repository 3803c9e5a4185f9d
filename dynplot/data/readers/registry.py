"""Asks the formats what a file is, and which files belong together."""

import re
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pathlib import Path

from dynplot.data.readers.catalogue import FORMATS
from dynplot.data.readers.format import File, FileSet, Format

_NOT_DATA = re.compile(  # the last are the tables in which BIDS describes recordings
    r"readme|licen[cs]e|(participants|sub-.*_(events|scans|sessions|channels))\.tsv", re.IGNORECASE
)


@cache
def format_named(name: str) -> Format:
    module, _, constant = FORMATS[name].rpartition(".")
    return getattr(import_module(f"dynplot.data.readers.{module}"), constant)


def _formats() -> Iterator[Format]:
    return map(format_named, FORMATS)


def _is_known_json(file: File) -> bool:
    """Most JSON in a folder describes other files, so it counts only if a format knows it."""
    candidates = _formats() if file.suffix == ".json" and file.opening else ()
    return any(format.in_json and format.recognises(file) for format in candidates)


def format_of(file: File) -> Format:
    """The last format, text, takes whatever no other does."""
    return next(format for format in _formats() if format.recognises(file))


@cache
def data_suffixes() -> frozenset[str]:
    return frozenset(suffix for format in _formats() for suffix in format.suffixes)


def file_set_of(path: Path) -> FileSet | None:
    """The recording of several files that `path` names or belongs to."""
    return next(filter(None, (format.file_set(path) for format in _formats() if format.file_set)), None)


def data_files(folder: Path) -> list[Path]:
    """The files directly in `folder` that look like data. A recording of several files is listed once."""
    files = sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~$")))
    found: dict[Path, Path] = {}
    for path in files:
        by_suffix = Path(path.name.lower().removesuffix(".gz")).suffix in data_suffixes()
        if file_set := file_set_of(path):
            found.setdefault(file_set.name, file_set.main)
        elif (by_suffix and not _NOT_DATA.match(path.name)) or _is_known_json(File(path)):
            found[path] = path
    return list(found.values())


def device_files(folder: Path) -> list[Path]:
    """The beat-to-beat files of a folder that a device wrote for one recording; none for any other folder."""
    files = data_files(folder)
    return next(filter(None, (format.in_folder(files) for format in _formats() if format.in_folder)), [])


def files_of(path: Path) -> list[Path]:
    """Every file that reading `path` may need."""
    if path.is_dir():
        return device_files(path)
    file_set = file_set_of(path)
    return file_set.files if file_set else [path]
