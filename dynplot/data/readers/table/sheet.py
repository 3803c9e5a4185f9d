"""A table as typed columns. Each change gives a new one."""

from dataclasses import dataclass, replace

from dynplot.core.arrays import Ints
from dynplot.core.messages import Message
from dynplot.data.readers.table.column import Column, Role
from dynplot.data.signals.channels import canonical, squash


@dataclass(frozen=True, eq=False)
class Sheet:
    columns: tuple[Column, ...]
    lines: Ints
    """Each row's line in the file."""
    preamble: str = ""
    messages: tuple[Message, ...] = ()
    format: str = "table"
    place: str = "line"
    rate: float | None = None
    """Samples per second, where the file states them."""
    literal: bool = False
    """Whether the caller named each channel, so that none is reinterpreted."""

    def __len__(self) -> int:
        return len(self.lines)

    def having(self, role: Role) -> list[Column]:
        return [column for column in self.columns if column.role is role]

    @property
    def signals(self) -> list[Column]:
        return self.having(Role.SIGNAL)

    @property
    def times(self) -> list[Column]:
        return self.having(Role.TIME)

    @property
    def listed(self) -> str:
        return ", ".join(column.label for column in self.columns)

    def where(self, row: int) -> str:
        return f"{self.place} {self.lines[row]}"

    def named(self, *keys: str) -> Column | None:
        return next((column for column in self.columns if column.key in keys), None)

    def find(self, wanted: str) -> Column | None:
        """The column with that header, canonical name or position from 1."""
        key, channel = squash(wanted), canonical(wanted)
        found = [column for column in self.columns if key and key in (squash(column.header), column.key)]
        found += [column for column in self.columns if channel and column.channel == channel]
        found += [column for column in self.columns if wanted == str(column.position)]
        return found[0] if found else None

    def changed(self, *columns: Column) -> "Sheet":
        """A copy with these columns added, or in place of those at their positions."""
        by_position = {column.position: column for column in (*self.columns, *columns)}
        return replace(self, columns=tuple(by_position.values()))

    def without(self, *columns: Column) -> "Sheet":
        gone = {column.position for column in columns}
        return replace(self, columns=tuple(column for column in self.columns if column.position not in gone))

    def of_rows(self, rows: Ints) -> "Sheet":
        return replace(self, lines=self.lines[rows], columns=tuple(column.of_rows(rows) for column in self.columns))

    def saying(self, *messages: Message) -> "Sheet":
        return replace(self, messages=(*self.messages, *messages))
