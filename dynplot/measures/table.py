"""A table of named columns."""

import html
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from dynplot.core.errors import InputError, one_of
from dynplot.core.options.values import PathLike
from dynplot.core.runtime.output import check_writable, csv_cell, csv_text, write_csv

_MOST_CELLS = 300_000_000


class Table:
    """Named columns of equal length. ``table["sd1"]`` is an array, with NaN where a value is undefined."""

    def __init__(self, columns: Mapping[str, np.ndarray], sources: Sequence[Path] = ()) -> None:
        self._columns, self._sources = dict(columns), sources

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns' names."""
        return tuple(self._columns)

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __getitem__(self, column: str) -> np.ndarray:
        return self._columns[column if column in self._columns else one_of("column", column, self._columns)]

    def to_csv(self, path: PathLike | None = None) -> str | None:
        """Write the table as CSV; without a path, return the text. Undefined values are empty cells."""
        if path is None:
            return csv_text(rows_of(self))
        check_writable(Path(path), self._sources)
        write_csv(Path(path), rows_of(self))
        return None

    def to_pandas(self) -> Any:
        """The table as a pandas DataFrame."""
        try:
            import pandas
        except ImportError as error:
            raise InputError("to_pandas needs pandas. Install it with: pip install pandas") from error
        return pandas.DataFrame(self._columns)

    def _preview(self) -> list[list[str]]:
        def brief(value: Any) -> str:
            return f"{value:.5g}" if isinstance(value, float) and value == value else csv_cell(value) or "–"

        return [[brief(value) for value in row[:24]] for row in islice(rows_of(self), 11)]

    def _extent(self) -> str:
        return f"{len(self)} rows × {len(self.columns)} columns"

    def __repr__(self) -> str:
        rows = self._preview()
        widths = [max(map(len, column)) for column in zip(*rows)]
        return "\n".join([*(" ".join(map(str.rjust, row, widths)) for row in rows), f"[{self._extent()}]"])

    def _repr_html_(self) -> str:
        rows = "".join(
            "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for row, tag in zip(self._preview(), ["th", *["td"] * 10])
        )
        return f"<table>{rows}</table><p>{self._extent()}</p>"


def rows_of(table: Table) -> Iterator[Sequence[Any]]:
    """The header, and then each row."""
    yield table.columns
    size = 100_000 // len(table.columns) + 1
    for first in range(0, len(table), size):
        yield from zip(*(table[name][first : first + size].tolist() for name in table))


def joined(parts: Iterable[Table]) -> Table:
    kept, cells = [], 0
    for part in parts:
        kept.append(part)
        if (cells := cells + len(part) * len(part.columns)) > _MOST_CELLS:
            raise InputError(
                "the table would not fit in memory: choose a longer --step, or fewer lags or metrics. "
                "The measure command writes any length",
                options=("step",),
            )
    if len(kept) == 1:
        return kept[0]
    return Table({name: np.concatenate([part[name] for part in kept]) for name in kept[0]}, sources_of(kept[0]))


def sources_of(table: Table) -> Sequence[Path]:
    return table._sources  # noqa: SLF001


def streamed_rows(parts: Iterable[Table]) -> Iterator[Sequence[Any]]:
    """One header, and then the rows of each part."""
    for number, part in enumerate(parts):
        yield from islice(rows_of(part), number > 0, None)
