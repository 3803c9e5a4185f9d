"""Packed files: a recording's files in a zip, and any one file in gzip."""

import dataclasses
import gzip
import io
import json
import os
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError, reworded
from dynplot.core.runtime.unpacked import remove_folder
from dynplot.data.readers import limits
from dynplot.data.readers.bids import facts_of
from dynplot.data.readers.folders import read_folder
from dynplot.data.readers.format import File, Format, Input
from dynplot.data.signals.stages import Stage


class _Unpacked:
    """A temporary folder that lasts for as long as a recording's waves are read from it."""

    def __init__(self) -> None:
        self.folder = tempfile.mkdtemp(prefix="dynplot-")
        self.remove = weakref.finalize(self, remove_folder, self.folder)
        self.in_use = False

    def _read(self, read: Callable[[int, int], Floats], start: int, stop: int) -> Floats:
        return read(start, stop)

    def keep_for(self, stage: Stage) -> Stage:
        self.in_use = bool(stage.waves)
        waves = tuple(dataclasses.replace(wave, read=partial(self._read, wave.read)) for wave in stage.waves)
        return dataclasses.replace(stage, waves=waves)


@contextmanager
def _unpacking() -> Iterator[tuple[str, Callable[[Stage], Stage]]]:
    unpacked = _Unpacked()
    try:
        yield unpacked.folder, unpacked.keep_for
    finally:
        if not unpacked.in_use:
            unpacked.remove()


def _read_gzip(source: Input) -> Stage:
    path = source.file.path
    with _unpacking() as (folder, keep_for):
        inner = Path(folder) / (path.stem if source.file.suffix in (".gz", ".xdfz") else path.name)
        try:
            packed = path if path.is_file() else io.BytesIO(source.file.content)
            with gzip.open(packed) as stream, inner.open("wb") as unpacked:
                while piece := stream.read(1 << 22):
                    size = unpacked.tell() + len(piece)
                    limits.check(size, limits.MOST_UNPACKED_BYTES, "bytes or more when unpacked")
                    unpacked.write(piece)
        except (gzip.BadGzipFile, zlib.error, EOFError) as error:
            raise InputError(f"is a damaged gzip file ({error}). Download it again") from error
        if _is_gzip(File(inner)):
            raise InputError("is packed more than once. Unpack it first")
        if facts := facts_of(path):  # under the name that the unpacked file will look for
            inner.with_suffix(".json").write_text(json.dumps(facts), "utf-8")
        try:
            return keep_for(source.read_file(inner, source.options))
        except InputError as error:
            raise InputError(reworded(error, without=[f"{inner}: "])) from error


def _is_gzip(file: File) -> bool:
    return file.head.startswith(b"\x1f\x8b\x08")


def _read_zip(source: Input) -> Stage:
    limits.check(source.file.path.stat().st_size, limits.MOST_BYTES, "bytes")
    with _unpacking() as (folder, keep_for):
        try:
            with zipfile.ZipFile(source.file.path) as archive:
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
            options = dataclasses.replace(source.options, format=None)
            return keep_for(read_folder(Path(folder), options, source.read_files))
        except InputError as error:
            raise InputError(reworded(error, without=[f"{folder}{os.sep}", folder])) from error


ZIP = Format(_read_zip, lambda file: file.head[:2] == b"PK" and file.head[2:3] < b"\x09", (".zip",))
GZIP = Format(_read_gzip, _is_gzip)
