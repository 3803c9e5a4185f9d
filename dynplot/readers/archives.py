"""A recording's files in a zip."""

import dataclasses
import os
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from dynplot.errors import InputError
from dynplot.readers import limits
from dynplot.readers.folders import read_folder
from dynplot.readers.format import Format, Source
from dynplot.signals import Signals


def _read_zip(source: Source) -> Signals:
    limits.check(source.file.path.stat().st_size, limits.MOST_BYTES, "bytes")
    with tempfile.TemporaryDirectory(prefix="dynplot-") as folder:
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
            return read_folder(Path(folder), dataclasses.replace(source.options, format=None), source.read_files)
        except InputError as error:
            raise InputError(str(error).replace(f"{folder}{os.sep}", "").replace(folder, "")) from error


ZIP = Format(_read_zip, lambda file: file.head[:2] == b"PK" and file.head[2:3] < b"\x09", (".zip",))
