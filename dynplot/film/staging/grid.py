"""Panels in a grid."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import accumulate
from typing import Any

from dynplot.core.errors import InputError
from dynplot.film.panels.base import Panel

Box = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows of panels. A plain list of rows will do wherever a grid is taken.

    Parameters
    ----------
    rows : sequence of sequences
        Each cell is a panel, another grid, or None for an empty one. The same panel in neighbouring cells
        spans them. A row with fewer cells than the others is divided evenly.
    widths, heights : sequence of float, optional
        Ratios of the columns and the rows.
    pad : four floats, default (0, 0, 0, 0)
        Points left free at the left, bottom, right and top.
    """

    rows: Sequence[Sequence[Any]]
    _: KW_ONLY
    widths: Sequence[float] | None = None
    heights: Sequence[float] | None = None
    pad: Sequence[float] = (0, 0, 0, 0)

    def __post_init__(self) -> None:
        rows = self.rows if isinstance(self.rows, list | tuple) else [[self.rows]]
        if not any(isinstance(row, list | tuple) for row in rows):
            rows = [rows]
        nested: dict[int, Grid] = {}
        tidy = tuple(
            tuple(_cell(cell, nested) for cell in (row if isinstance(row, list | tuple) else [row])) for row in rows
        )
        object.__setattr__(self, "rows", tidy)
        if not all(tidy):
            raise InputError("a scene needs at least one panel in each row")
        for name, ratios, count in (("widths", self.widths, max(map(len, tidy))), ("heights", self.heights, len(tidy))):
            if ratios is not None and (len(ratios) != count or not all(0 < ratio < math.inf for ratio in ratios)):
                raise InputError(f"{name} takes {count} ratios above 0 for this grid, not {ratios!r}")
        panels_of(self)


def cells(grid: Grid, box: Box) -> Iterator[tuple[Panel, Box]]:
    """Each panel and its left, bottom, width and height."""
    left, bottom = box[0] + grid.pad[0], box[1] + grid.pad[1]
    width, height = box[2] - grid.pad[0] - grid.pad[2], box[3] - grid.pad[1] - grid.pad[3]
    found: dict[int, tuple[Any, list[Box]]] = {}
    ys = _edges(grid.heights or [1] * len(grid.rows))
    for row, top, base in zip(grid.rows, ys, ys[1:]):
        xs = _edges(grid.widths if grid.widths and len(grid.widths) == len(row) else [1] * len(row))
        for cell, x0, x1 in zip(row, xs, xs[1:]):
            if cell is not None:
                found.setdefault(id(cell), (cell, []))[1].append((x0, top, x1, base))
    for cell, parts in found.values():
        x0, top, x1, base = (pick(part[side] for part in parts) for side, pick in enumerate((min, min, max, max)))
        if not math.isclose(sum((p[2] - p[0]) * (p[3] - p[1]) for p in parts), (x1 - x0) * (base - top)):
            raise InputError(f"the cells of one {type(cell).__name__} must form a rectangle; for two panels, make two")
        own = (left + x0 * width, bottom + (1 - base) * height, (x1 - x0) * width, (base - top) * height)
        yield from cells(cell, own) if isinstance(cell, Grid) else [(cell, own)]


def mapped(grid: Grid, change: Callable[[Panel], Any]) -> Grid:
    done: dict[int, Any] = {id(None): None}
    for cell in (cell for row in grid.rows for cell in row):
        if id(cell) not in done:
            done[id(cell)] = mapped(cell, change) if isinstance(cell, Grid) else change(cell)
    return replace(grid, rows=[[done[id(cell)] for cell in row] for row in grid.rows])


def panels_of(grid: Grid) -> tuple[Panel, ...]:
    return tuple(panel for panel, _ in cells(grid, (0, 0, 1000, 1000)))


def _cell(cell: Any, nested: dict[int, Grid]) -> Panel | Grid | None:
    if isinstance(cell, list | tuple):
        return nested.setdefault(id(cell), Grid(cell))
    if cell is None or isinstance(cell, Panel | Grid):
        return cell
    if isinstance(cell, type) and issubclass(cell, Panel):
        raise InputError(f"{cell.__name__} is a class: put {cell.__name__}() in the scene")
    raise InputError(f"a scene's cells hold panels, not {cell!r:.60}; for words, use dynplot.Label")


def _edges(ratios: Sequence[float]) -> list[float]:
    return [edge / sum(ratios) for edge in accumulate(ratios, initial=0.0)]
