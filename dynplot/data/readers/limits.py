"""Limits on input, well above real use: a month of beats is about 3 million rows."""

import zipfile
from pathlib import Path

from dynplot.core.errors import InputError

MOST_BYTES = 1_000_000_000
MOST_UNPACKED_BYTES = 1_000_000_000
MOST_HEALTH_BYTES = 50_000_000_000
MOST_ROWS = 20_000_000
MOST_COLUMNS = 1000
MOST_CELLS = 100_000_000
MOST_FILES = 1000
MOST_SAMPLES = 500_000_000


def check(amount: float, limit: int, what: str, way_out: str = "Split it into shorter recordings") -> None:
    if amount > limit:
        raise InputError(f"has {int(amount):,} {what}, and the limit is {limit:,}. {way_out}")


def check_table(rows: int, columns: int) -> None:
    check(rows, MOST_ROWS, "rows")
    check(columns, MOST_COLUMNS, "columns", "Keep only the columns that you need")
    check(rows * columns, MOST_CELLS, "cells", "Keep only the columns that you need")


def check_archive(archive: zipfile.ZipFile) -> None:
    check(len(archive.infolist()), MOST_FILES, "files in it", "Unpack it and name the files that you need")
    size = sum(member.file_size for member in archive.infolist())
    check(size, MOST_UNPACKED_BYTES, "bytes when unpacked", "Export only the signals that you need")


def read_bytes(path: Path) -> bytes:
    check(path.stat().st_size, MOST_BYTES, "bytes")
    with path.open("rb") as stream:
        # A pipe or a device has no size to check beforehand.
        content = stream.read() if path.is_file() else stream.read(MOST_BYTES + 1)
    check(len(content), MOST_BYTES, "bytes")
    if not content:
        raise InputError("is empty, so it has no data rows. Export it again")
    return content
