"""Workbooks: which sheet holds the recording."""

from dataclasses import replace

from dynplot.core.errors import InputError, reworded
from dynplot.core.messages import caution, remark
from dynplot.data.readers import mindware
from dynplot.data.readers.cells.worksheets import is_workbook, sheets
from dynplot.data.readers.format import File, Format, Input
from dynplot.data.readers.table import read_sheet, rows_sheet
from dynplot.data.signals.channels import canonical
from dynplot.data.signals.stages import Beats, Stage

_NEGLIGIBLE = 0.1  # of the longest sheet's rows


def _read_workbook(source: Input) -> Stage:
    """Read the sheet asked for, else the first with heartbeats, else the longest that holds a table."""
    content, options = source.file.content, source.options
    found: dict[str, Stage] = {}
    errors: list[tuple[int, InputError]] = []
    for title, rows in sheets(content, options.sheet):
        if mindware.recognises(title, rows):
            return mindware.read(title, dict(sheets(content, None)))
        try:
            sheet = replace(rows_sheet(rows, options, "", []), format="workbook", place="row")
            found[title] = read_sheet(sheet, options)
        except InputError as error:
            errors.append((len(rows), InputError(reworded(error, f"sheet {title!r}: "))))
    with_beats = [title for title, stage in found.items() if isinstance(stage, Beats) and "IBI" in stage.channels]
    longest = max(map(len, found.values()), default=0)
    title = next((title for title in with_beats if canonical(title) == "IBI"), "")
    if not title:
        length, worst = max(errors, key=lambda item: item[0], default=(0, None))
        if worst and _NEGLIGIBLE * length >= longest:
            raise worst
        long_enough = [title for title in with_beats if len(found[title]) > _NEGLIGIBLE * longest]
        title = long_enough[0] if long_enough else max(found, key=lambda title: len(found[title]))
    if others := [repr(other) for other in found if other != title]:
        text = f"read sheet {title!r}, and not {', '.join(others)}: choose with --sheet"
        return found[title].saying(caution("sheet", text, "sheet"))
    if errors:
        return found[title].saying(remark("sheet", f"read sheet {title!r} (--sheet chooses another)", "sheet"))
    return found[title]


def _is_workbook(file: File) -> bool:
    return file.head.startswith((b"PK", b"\xd0\xcf")) and is_workbook(file.content)


WORKBOOK = Format(_read_workbook, _is_workbook, (".xlsx", ".xlsm", ".xls", ".ods"))
