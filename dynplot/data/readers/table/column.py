"""A typed column, and the evidence about it. Each piece of that is computed once, and changes nothing."""

import copy
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np

from dynplot.core.arrays import Floats, Ints, typical
from dynplot.core.errors import InputError
from dynplot.core.messages import Message, remark
from dynplot.core.options.reading import Reading
from dynplot.data.readers.cells.kinds import MISSING, Kind, clean_text, kind_of, may_hide_thousands, parse_numbers
from dynplot.data.readers.cells.stamps import parse_stamps, zone_changes, zone_of
from dynplot.data.readers.table import weights
from dynplot.data.signals import shape
from dynplot.data.signals.channels import canonical, split_header, squash
from dynplot.data.signals.stages import SourceClock

OPENING_ROWS = 200_000  # a column's shape is judged on no more, so that a file's size changes nothing
_SAMPLED_CELLS = 200
_STEPS_BACK, _STEPS_TO_ALLOW_ONE = 0.02, 10  # a clock may be set back now and then
_PLACEHOLDER = re.compile(r"|(var|v|x|col|column|field|unnamed)\d+")
_PACKET = re.compile(r"\W*\d{3,4}([ ,;|]+\d{3,4})+\W*", re.ASCII)
_LEAST_PACKETS, _SHORTEST_MS, _WIDEST_RATIO = 3, 300, 2.2

Role = Enum("Role", "UNUSED SIGNAL TIME FLAG EVENT INDEX CONSTANT SIMULATED")


@dataclass(frozen=True, eq=False)
class Column:
    """Numbers or stamps in `values`, or words in `text`."""

    position: int
    header: str = ""
    name: str = ""
    unit: str = ""
    channel: str | None = None
    values: Floats = field(default_factory=lambda: np.zeros(0))
    text: Sequence[str] | None = None
    clock: SourceClock = field(default_factory=SourceClock)
    unread: Mapping[int, str] = field(default_factory=dict)
    """The cells, by row, that hold something other than a value."""
    packets: Sequence[Sequence[float]] = ()
    """Where cells hold several intervals: all those of each row."""
    unit_given: bool = False
    role: Role = Role.UNUSED

    def but(self, **changes: Any) -> "Column":
        """A changed copy, which keeps the evidence unless its values change."""
        if "values" in changes:
            return replace(self, **changes)
        vars(changed := copy.copy(self)).update(changes)
        return changed

    def headed(self, header: str) -> "Column":
        name, unit = split_header(header)
        return self.but(header=header, name=name, unit=unit, channel=canonical(name))

    def of_rows(self, rows: Ints) -> "Column":
        if self.text is None:
            return replace(self, values=self.values[rows], packets=self.packets and [self.packets[i] for i in rows])
        return replace(self, text=[self.text[row] for row in rows])

    def __len__(self) -> int:
        return len(self.values if self.text is None else self.text)

    @property
    def key(self) -> str:
        return squash(self.name)

    @property
    def label(self) -> str:
        return repr(self.header) if self.header else f"column {self.position}"

    @property
    def is_unnamed(self) -> bool:
        """Whether it has no header, or one that a program made up, such as Var1."""
        return bool(_PLACEHOLDER.fullmatch(self.key))

    @cached_property
    def present(self) -> Floats:
        known = np.isfinite(self.values)
        return self.values if known.all() else self.values[known]

    @cached_property
    def steps(self) -> Floats:
        return np.diff(self.present)

    @cached_property
    def median(self) -> float:
        return typical(self.values)

    @cached_property
    def is_integer(self) -> bool:
        return bool((self.present == np.rint(self.present)).all())

    @cached_property
    def moves(self) -> float:
        """The share of its steps that go up."""
        return np.count_nonzero(self.steps > 0) / max(1, len(self.steps))

    @cached_property
    def repeats(self) -> float:
        return np.count_nonzero(self.steps[:OPENING_ROWS] == 0) / max(1, len(self.steps[:OPENING_ROWS]))

    @cached_property
    def ripples(self) -> bool:
        return shape.ripples(self.values[:OPENING_ROWS])

    @cached_property
    def is_spiky(self) -> bool:
        """Whether it has sharp peaks, as a heart's wave has even where it shows no one shape."""
        return shape.has_smooth_spikes(opening := self.values[:OPENING_ROWS]) or shape.has_even_bursts(opening)

    @cached_property
    def rises(self) -> bool:
        """Whether the values climb as times do, allowing for repeats and a rare step back."""
        back, up = np.count_nonzero(self.steps < 0), np.count_nonzero(self.steps > 0)
        return bool(up > 0 and back <= _STEPS_BACK * up + (up > _STEPS_TO_ALLOW_ONE))

    @cached_property
    def cycle(self) -> float | None:
        """The rows in a heartbeat, if it has the shape of a heart's wave."""
        return shape.samples_per_beat(self.values[:OPENING_ROWS])

    def memory(self, lag: int) -> float:
        """The correlation of values so many rows apart, over the least that counts. NaN if there are too few."""
        values, limits = self.present[:OPENING_ROWS], weights.LIMITS
        if len(values) < limits.least_rows:
            return np.nan
        values = np.clip(values, *np.percentile(values, (10, 90)))  # a few artefacts would hide it
        least = max(limits.related_rows, limits.errors / np.sqrt(len(values)))
        return float(np.corrcoef(values[lag:], values[:-lag])[0, 1] / least)

    @cached_property
    def smoothness(self) -> float:
        return shape.smoothness(self.values[:OPENING_ROWS])


def filled(column: Column, cells: list[str], options: Reading, decimal: str | None, said: list[Message]) -> Column:
    if decimal != "," and "_" not in "".join(cells):
        try:
            if not may_hide_thousands(values := np.array([cell or "nan" for cell in cells], float)):
                return column.but(values=values)
        except ValueError:
            pass
    written = [cell for cell in cells if cell and cell.strip().lower() not in MISSING]
    if column.channel == "IBI" and _holds_packets(written, column.label):
        packets = [[float(number) for number in re.findall(r"\d+(?:\.\d+)?", cell)] for cell in cells]
        return column.but(values=np.array([packet[0] if packet else np.nan for packet in packets]), packets=packets)
    kinds = Counter(map(kind_of, written[:: len(written) // _SAMPLED_CELLS + 1]))
    if kinds[Kind.TEXT] > kinds[Kind.NUMBER] + kinds[Kind.STAMP]:
        cleaned = {cell: clean_text(cell) for cell in set(written)}
        return column.but(text=[cleaned.get(cell, "") for cell in cells])
    if kinds[Kind.STAMP] > kinds[Kind.NUMBER]:
        values, kind = parse_stamps(cells, options.date_order, said)
        zone = zone_of(written[0])
        column = column.but(clock=SourceClock(kind, zone, () if zone is None else zone_changes(cells, values)))
    else:
        values, unit, thousands = parse_numbers(cells, options.decimal, decimal)
        column = column.but(unit=unit or column.unit)
        if thousands:
            text = f"{thousands.strip()!r} in {column.label} is read as thousands (--decimal changes that)"
            said.append(remark("thousands", text, "decimal"))
    rows = np.flatnonzero(~np.isfinite(values)).tolist()
    unread = {row: clean_text(cells[row]) for row in rows if cells[row].strip().lower() not in MISSING}
    return column.but(values=values, unread=unread)


def _holds_packets(cells: list[str], label: str) -> bool:
    """Some apps write a second's intervals in one cell."""
    packets = [cell for cell in cells if _PACKET.fullmatch(cell)]
    numbers = [int(number) for cell in packets for number in re.findall(r"\d+", cell)]
    if len(packets) < _LEAST_PACKETS or np.percentile(numbers, 5) < _SHORTEST_MS:
        return False
    if not all(re.fullmatch(r"\d+,\d+", cell) for cell in packets):
        return True
    if max(numbers) < _WIDEST_RATIO * min(numbers):
        raise InputError(
            f"{label} has several intervals in a cell, or decimal commas, as in {packets[0]!r}. "
            "Put each interval on a row of its own, or use decimal points"
        )
    return False
