"""A table as typed columns, before anything is known of what they mean."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dynplot.errors import InputError
from dynplot.options.reading import Reading
from dynplot.readers.table.cells import MISSING, Kind, clean_text, kind_of, parse_numbers
from dynplot.readers.table.stamps import parse_stamps, zone_changes, zone_of
from dynplot.signals import Clock, Floats, Ints, typical
from dynplot.signals.channels import canonical, split_header, squash


class Column:
    """Numbers or stamps in `values`, or words in `text`."""

    def __init__(self, header: str, position: int) -> None:
        self.position = position
        self.values: Floats = np.zeros(0)
        self.text: list[str] | None = None
        self.clock: Clock | None = None
        self.zone: float | None = None
        self.clock_changes: list[tuple[float, float]] = []
        self.unit_given = False
        self.unread: dict[int, str] = {}
        """The cells, by row, that hold something other than a value."""
        self.rename(header)

    def rename(self, header: str) -> None:
        self.header = header
        self.name, self.unit = split_header(header)
        self.channel = canonical(self.name)

    def __len__(self) -> int:
        return len(self.values if self.text is None else self.text)

    @property
    def key(self) -> str:
        return squash(self.name)

    @property
    def label(self) -> str:
        return repr(self.header) if self.header else f"column {self.position}"

    @property
    def present(self) -> Floats:
        known = np.isfinite(self.values)
        return self.values if known.all() else self.values[known]

    @property
    def is_integer(self) -> bool:
        return not (self.present % 1).any()

    @property
    def rises(self) -> bool:
        """Whether the values climb as times do, allowing for repeats and a rare step back."""
        steps = np.diff(self.present)
        back, up = np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)
        return bool(up > 0 and back <= 0.02 * up + (up > 10))

    def take_plain(self, values: Floats) -> bool:
        """Take numbers that a simple parser read, unless a 1.012 among 790s may have meant a thousand."""
        usual = abs(typical(values))
        if np.isinf(values).any():
            return False
        if usual < 1000 * 30 and np.fmin.reduce(values, initial=np.inf) * 30 < np.fmax.reduce(values, initial=0):
            small, large = values[(values >= 1) & (values < 10)], values[values >= 100]
            if (small % 1).any() and large.size and not (large % 1).any():
                return False
        self.values = values
        return True

    def fill(self, cells: list[str], options: Reading, decimal: str | None, notes: list[str]) -> None:
        if decimal != ",":
            try:
                if "_" not in "".join(cells) and self.take_plain(np.array([cell or "nan" for cell in cells], float)):
                    return
            except ValueError:
                pass
        filled = [cell for cell in cells if cell and cell.strip().lower() not in MISSING]
        if self.channel == "IBI":
            _refuse_lists(filled, self.label)
        kinds = Counter(map(kind_of, filled[:: len(filled) // 200 + 1]))
        if kinds[Kind.TEXT] > kinds[Kind.NUMBER] + kinds[Kind.STAMP]:
            cleaned = {cell: clean_text(cell) for cell in set(filled)}
            self.text = [cleaned.get(cell, "") for cell in cells]
            return
        if kinds[Kind.STAMP] > kinds[Kind.NUMBER]:
            self.values, self.clock = parse_stamps(cells, options.date_order, notes)
            self.zone = zone_of(filled[0])
            if self.zone is not None:
                self.clock_changes = zone_changes(cells, self.values)
        else:
            self.values, unit, thousands = parse_numbers(cells, options.decimal, decimal)
            self.unit = unit or self.unit
            if thousands:
                notes.append(f"{thousands.strip()!r} in {self.label} is read as thousands (--decimal changes that)")
        unread = np.flatnonzero(~np.isfinite(self.values)).tolist()
        self.unread = {row: clean_text(cells[row]) for row in unread if cells[row].strip().lower() not in MISSING}

    def keep(self, rows: Ints) -> None:
        if self.text is None:
            self.values = self.values[rows]
        else:
            self.text = [self.text[row] for row in rows]


def _refuse_lists(cells: list[str], label: str) -> None:
    """Some apps write a second's intervals in one cell, where "777,866" would pass for one number."""
    lists = [cell for cell in cells[:2000] if re.fullmatch(r"\W*\d{3,4}([ ,;|]+\d{3,4})+\W*", cell, re.ASCII)]
    parts = [int(part) for cell in lists for part in re.findall(r"\d+", cell)]
    if (len(lists) >= 20 or 3 <= len(lists) < 0.9 * len(cells)) and min(parts) >= 300 and max(parts) < 2.2 * min(parts):
        raise InputError(f"{label} has several intervals in a cell, as in {lists[0]!r}. Put each on a row of its own")


class SampleClock(NamedTuple):
    """The column that times a waveform."""

    position: int
    scale: float
    """The seconds in its unit."""
    zero: float
    rate: float | None = None
    """If this is known otherwise, so that the column only shows gaps."""


@dataclass
class Sheet:
    columns: list[Column]
    lines: Ints
    """Each row's line in the file."""
    preamble: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    format: str = "table"
    place: str = "line"
    rate: float | None = None
    """Samples per second, where the file states them."""
    sample_clock: SampleClock | None = None
    literal: bool = False
    """Whether the caller named each channel, so that none is reinterpreted."""

    def where(self, row: int) -> str:
        return f"{self.place} {self.lines[row]}"

    def named(self, key: str) -> Column | None:
        return next((column for column in self.columns if column.key == key), None)

    def keep(self, rows: Ints) -> None:
        self.lines = self.lines[rows]
        for column in self.columns:
            column.keep(rows)
