"""The cells of .xlsx, .xls and .ods workbooks, as text that reads back exactly."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from dynplot.core.errors import InputError
from dynplot.data.readers import limits

_OLE = b"\xd0\xcf\x11\xe0"
_SPARE_CELLS, _CELLS_PER_VALUE, _LONGEST_DURATION_DAYS = 200_000, 30, 366


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"PK\x03\x04"):
        names = (b"xl/workbook", b"xl/worksheets", b"META-INF/manifest.xml")
        return b"opendocument.spreadsheet" in content[:200] or any(name in content for name in names)
    return content.startswith(_OLE)


def sheets(content: bytes, wanted: str | None) -> Iterator[tuple[str, list[list[str]]]]:
    """The title and rows of the sheet wanted, or of each."""
    try:
        for title, rows in (_old_sheets if content.startswith(_OLE) else _zipped_sheets)(content, wanted):
            yield title, [[_text(cell) for cell in row] for row in rows]
    except (InputError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # a panic in the Rust library is not an Exception
        raise InputError(
            f"is a damaged or password-protected workbook ({str(error)[:100]}). Save it again, or export it as CSV"
        ) from error


def _zipped_sheets(content: bytes, wanted: str | None) -> Iterator[tuple[str, list[list[Any]]]]:
    from python_calamine import CalamineWorkbook

    _check_size(content)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    for title in _titles(book.sheet_names, wanted):
        yield title, book.get_sheet_by_name(title).to_python(skip_empty_area=False)


def _old_sheets(content: bytes, wanted: str | None) -> Iterator[tuple[str, list[list[Any]]]]:
    """Reads an .xls with xlrd, since a damaged one can make calamine abort the whole process."""
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment if cell.value > _LONGEST_DURATION_DAYS else timedelta(days=cell.value)
        return "#VALUE!" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    for title in _titles(book.sheet_names(), wanted):
        yield title, [list(map(value, row)) for row in book.sheet_by_name(title).get_rows()]


def _titles(titles: list[str], wanted: str | None) -> list[str]:
    if not titles:
        raise InputError("has no sheets, so it has no data rows")
    if wanted is None:
        return titles
    by_name = [title for title in titles if title.casefold() == wanted.casefold()]
    if found := by_name or [title for number, title in enumerate(titles, 1) if str(number) == wanted]:
        return found[:1]
    raise InputError(f"has no sheet {wanted!r}: choose from {', '.join(titles)}")


def _check_size(content: bytes) -> None:
    """The library lays out every cell up to the farthest one, so one stray cell can ask for gigabytes."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_archive(archive)
        for name in archive.namelist():
            if name == "content.xml":
                for table in archive.read(name).split(b"<table:table "):
                    _check_extent(*_ods_extent(table))
            elif re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                cells = re.findall(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>/]*>', archive.read(name))
                letters = max({letters for letters, _ in cells}, key=lambda text: (len(text), text), default=b"")
                columns = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
                rows = max((int(row) for _, row in cells), default=0)
                _check_extent(rows, columns, len(cells))


def _check_extent(rows: int, columns: int, filled: int) -> None:
    limits.check_table(rows, columns)
    if rows * columns > _SPARE_CELLS + _CELLS_PER_VALUE * filled:
        raise InputError(
            f"has a stray cell far from its data: {filled} cells reach to row {rows} and column {columns}. "
            "Delete that cell (Ctrl+End finds it), or export the data as CSV"
        )


def _ods_extent(table: bytes) -> tuple[int, int, int]:
    """The last row and column with a value, and how many cells have one. An element can stand for a million."""
    row = column = last_row = last_column = filled = 0
    for kind, attributes in re.findall(rb"<table:(?:covered-)?table-(row|cell)\b([^<>]*)>", table):
        count = int(repeats[1]) if (repeats := re.search(rb'-repeated="(\d+)"', attributes)) else 1
        row, column = (row + count, 0) if kind == b"row" else (row, column + count)
        if b"value-type" in attributes:
            last_row, last_column, filled = row, max(last_column, column), filled + count
    return last_row, last_column, filled


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        # An exponent keeps a true 1.125 from being taken for a typed thousand.
        return str(int(cell)) if cell.is_integer() else f"{cell!r}e0" if "e" not in repr(cell) else repr(cell)
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{int(minutes) // 60}:{int(minutes) % 60:02}:{seconds:09.6f}"
    return str(cell)
