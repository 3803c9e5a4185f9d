"""The dynamic decomposition of Piskorski and Guzik (2010)."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from dynplot.core.errors import muted
from dynplot.film.panels.closeup import MOST_ROWS, CloseUp
from dynplot.film.panels.poincare import Poincare
from dynplot.film.panels.tachogram import EVENT_ROOM, Tachogram
from dynplot.film.panels.trend import Trend
from dynplot.film.presets.request import Request, is_upright
from dynplot.film.staging.clip import reel_of
from dynplot.film.staging.grid import Grid
from dynplot.film.staging.scene import Scene

_TITLE = "Dynamic decomposition of Poincaré plots"
_PLOT_MARGINS = (34, 22)  # of a packed plot, across and down
_LABELS = 15.0
_FULL_ENOUGH = 0.95
_QUICKEST_CROSSING = 2.0  # seconds that a beat must take to cross the close-up
_HOLDS_READOUTS, _READOUTS_ABOVE = 150, 50  # a smaller plot has its read-outs above it


def beside(request: Request, plot: Any, others: Grid, *, extra: float = 20) -> Grid:
    """A plot as large as the frame allows, with the other panels to its left or, in a tall frame, above it."""
    width, height = request.room
    if is_upright(width, height):
        side = min(width, 0.6 * height)
        return Grid([[others], [plot]], heights=[height - side, side])
    side = min(height + extra, 0.56 * width)
    return Grid([[others, plot]], widths=[width - side, side])


def stack(request: Request, *panels: Any) -> Grid:
    """Strips or curves, one above the other, that share the lowest one's axis labels."""
    for row, panel in enumerate(panels):
        panel.labels = "x" * (row == len(panels) - 1)
        if isinstance(panel, Tachogram):
            panel.event_labels = panel.event_labels and not row
    top = EVENT_ROOM * bool(request.recording.events and isinstance(panels[0], Tachogram) and panels[0].event_labels)
    return Grid([[panel] for panel in panels], pad=(0, _LABELS + 11, 0, top))


def decomposition(request: Request) -> Scene:
    channels = request.channels()
    normalised = request.normalised(channels)
    scene = _arranged(request, channels, normalised)
    if normalised and (left_out := [name for name in channels if name not in normalised]):
        return scene.replace(subtitle=f"{scene.subtitle} · not normalised: {', '.join(left_out)}")
    return scene


def _one_channel(request: Request, name: str, relative: bool) -> Scene:
    def with_strips(others: Grid) -> Scene:
        return request.scene(_TITLE, beside(request, Poincare(name, normalize=relative), others, extra=10))

    if request.camera and request.is_tall:  # there is height for two
        return with_strips(stack(request, Tachogram(name), Trend(name, normalize=relative)))
    close = with_strips(Grid([[Tachogram(name)], [CloseUp(name)], [Trend(name, normalize=relative)]]))
    with muted():
        windows = reel_of(close).adapted(None, None, gif=request.gif).windows  # type: ignore[attr-defined]
    # A close-up that races past cannot be read, and would take a third of the film's bytes.
    rows_a_second = np.median(np.diff(windows.start)) * windows.fps if len(windows) > 1 else 0
    if rows_a_second * _QUICKEST_CROSSING <= min(np.median(windows.stop - windows.start), MOST_ROWS):
        return close
    return with_strips(stack(request, Tachogram(name), *(Trend(name, sd, normalize=relative) for sd in ("sd1", "sd2"))))


def _arranged(request: Request, channels: tuple[str, ...], normalised: list[str]) -> Scene:
    shared = (
        normalised
        if request.arrangement.scale is None
        else ()
        if request.arrangement.scale == "own"
        else normalised or channels
    )
    if len(channels) == 1 and request.arrangement.layout == "grid":
        return _one_channel(request, channels[0], bool(normalised))

    def plot(index: int, labels: str, ticks: str) -> Poincare:
        name = channels[index]
        unit = request.recording.units[name]
        # Titles outside the grid speak for every plot, so a plot in other units names them itself.
        title = name if name in normalised or not unit else f"{name} ({unit})"
        share = shared if name in shared else ()
        return Poincare(name, normalize=name in normalised, share=share, labels=labels, ticks=ticks, title=title)

    spare = Trend(normalised or channels, "sd2", normalize=bool(normalised))
    strips, one_scale = stack(request, *map(Tachogram, channels)), len(shared) == len(channels)
    return request.scene(_TITLE, strips_and_plots(request, strips, plot, len(channels), spare, one_scale=one_scale))


def strips_and_plots(
    request: Request,
    strips: Grid,
    plot: Callable[[int, str, str], Poincare],
    count: int,
    spare: Trend | None = None,
    *,
    one_scale: bool = False,
) -> Grid:
    """`plot` makes each from its number, labels and ticks. A cell that is left over gets the `spare`."""
    last, top = count - 1, strips.pad[3]
    width, height = request.room
    if request.arrangement.layout == "rows":
        side = min((height - _LABELS - 11 - top) / count, 0.4 * width)
        ticks = "y" if one_scale else "xy"
        plots_only = [plot(row, "x" * (row == last) + "y" * (side > 100), ticks) for row in range(count)]
        column = side + (165 if side > 70 else 215)
        plot_column = Grid([[each] for each in plots_only], pad=(_LABELS, _LABELS + 14 * (ticks == "y"), 0, top + 2))
        return Grid([[strips, plot_column]], widths=[max(width - column, 1), column])

    columns, rows, share, stacked = _best_grid(count, width, height)
    cells: list[Any] = [
        plot(index, "x" * (index + columns > last) + "y" * (index % columns == 0), "xy") for index in range(count)
    ]
    cells += [None] * (columns * rows - len(cells))
    if cells[-1] is None and spare:
        cells[count] = Grid([[spare]], pad=(0, -_LABELS, 0, _LABELS))
    plots = Grid([cells[row * columns : (row + 1) * columns] for row in range(rows)], pad=(_LABELS, _LABELS, 4, 0))
    if stacked:
        return Grid([[strips], [plots]], heights=[1 - share, share])
    return Grid([[strips, plots]], widths=[1 - share, share])


def _best_grid(count: int, width: float, height: float) -> tuple[int, int, float, bool]:
    """Columns and rows of plots, their share of the frame, and whether they go below the strips or beside them."""
    options = []
    for rows in range(1, count + 1):
        columns = math.ceil(count / rows)
        if columns * rows - count > 1:
            continue
        for stacked in (True,) if is_upright(width, height) else (False, True):
            room = (
                (width, height - max(0.36 * height, 56 * count + 26))
                if stacked
                else ((0.64 if count < 7 else 0.72) * width, height)
            )
            across, down = (
                (room[0] - _LABELS) / columns - _PLOT_MARGINS[0],
                (room[1] - _LABELS) / rows - _PLOT_MARGINS[1],
            )
            side = min(across, down if min(across, down) > _HOLDS_READOUTS else down - _READOUTS_ABOVE)
            used = (columns * (side + _PLOT_MARGINS[0]) + _LABELS + 4, rows * (side + _PLOT_MARGINS[1]) + _LABELS)
            share = used[1] / height if stacked else used[0] / width
            # Read-outs can take up some of the room that the plots leave.
            filled = (used[0] + 80 * columns) / width if stacked else (used[1] + _READOUTS_ABOVE * rows) / height
            merit = (
                side
                * (min(1.0, filled / _FULL_ENOUGH) if width < 1.5 * height else 1.0)
                * (1.0 if columns * rows == count else 0.9)
            )
            options.append((merit, columns, rows, share, stacked))
    return max(options)[1:]
