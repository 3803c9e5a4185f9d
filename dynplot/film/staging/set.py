"""A scene made ready to draw: its figure, its backdrop, and its panels set up."""

import copy
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from dynplot.core.errors import blame, users_line
from dynplot.core.options.values import PaperSize
from dynplot.drawing.area import Area
from dynplot.drawing.artists import add_artists
from dynplot.drawing.canvas import Canvas
from dynplot.drawing.figures import Style, new_figure
from dynplot.drawing.geometry import series
from dynplot.drawing.marks import Mark
from dynplot.drawing.sizes import pixels_per_point
from dynplot.drawing.stills import save_figure
from dynplot.drawing.theme import Theme, is_transparent
from dynplot.film.panels.base import Panel, Stage, area_for
from dynplot.film.staging.grid import Box
from dynplot.film.staging.live import Live, hidden
from dynplot.film.timeline.window import Window, Windows
from dynplot.media.export.frame_source import Paint


@dataclass
class Slot:
    panel: Panel
    ax: Axes
    stage: Stage
    area: Area
    pixels: Bbox
    live: Live | None = None
    """If the panel has an `update`."""

    def failure(self, error: Exception, when: str) -> Exception:
        built_in = type(self.panel).__module__.startswith("dynplot.")
        return error if built_in and not users_line(error) else blame(error, type(self.panel).__name__, when)

    def each_mark(self, window: Window, draw: Callable[[Mark], object]) -> None:
        marks: Any = None
        try:
            marks = self.panel.marks(window)
            for mark in [marks] if isinstance(marks, Mark) else marks or ():
                draw(mark)
        except Exception as error:
            failure = self.failure(_at_yield(error, marks), f"in frame {window.index}")
            raise failure from (None if failure is error else error)

    def update(self, window: Window) -> list[Artist] | None:
        try:
            changed = self.panel.update(window)
            return None if changed is None else [changed] if isinstance(changed, Artist) else list(changed)
        except Exception as error:
            raise self.failure(error, f"in frame {window.index}") from error


def _at_yield(error: Exception, marks: Any) -> Exception:
    """A mark that cannot be drawn is the fault of the line that yielded it: throw the error in there."""
    if getattr(marks, "gi_frame", None) is not None:
        with suppress(Exception):
            marks.throw(error)
    return error


class Set:
    def __init__(
        self, cells: Sequence[tuple[Panel, Box, Windows]], size: tuple[int, int], theme: Theme, words: str
    ) -> None:
        """`words` are those that will appear only as marks, for the check of fonts."""
        self.style, self._scale = Style(theme), pixels_per_point(size)
        with self.style.applied():
            self.figure = new_figure(*size, self._scale)
            self.slots = [self._set_up(panel, box, windows, theme) for panel, box, windows in cells]
            self.style.find_fonts(self.figure, theme.font, words)
        self._size, self._theme = size, theme
        self._paint: Paint | None = None

    def _set_up(self, original: Panel, box: Box, windows: Windows, theme: Theme) -> Slot:
        panel, others = copy.copy(original), set(self.figure.axes)
        ax = self.figure.add_axes((0, 0, 1, 1), projection=panel.projection)
        area = area_for(ax, windows.recording, theme)
        stage = Stage(area, box, theme, windows)
        object.__setattr__(panel, "stage", stage)
        slot = Slot(panel, ax, stage, area, Bbox(np.rint(Bbox.from_bounds(*box).get_points() * self._scale)))
        try:
            panel.setup(ax, windows.recording)
        except Exception as error:
            failure = slot.failure(error, "in setup")
            raise failure from (None if failure is error else error)
        changed = slot.update(windows[0])
        axes = [each for each in self.figure.axes if each not in others]
        if type(panel).update is not Panel.update:
            slot.live = Live(axes, slot.pixels, changed)
        elif type(panel).marks is not Panel.marks:
            _fit_limits(slot)
        if not area.placed:
            _fit_labels(slot, axes)
        return slot

    def painter(self) -> Paint:
        self._paint = self._paint or self._make_painter()
        return self._paint

    def _make_painter(self) -> Paint:
        from dynplot.drawing.painter import Brush, Painter

        red, green, blue = (round(255 * part) for part in self._theme.mix(self._theme.text, 0))
        paper = red | green << 8 | blue << 16 if is_transparent(self._theme) else None
        agg: Any = self.figure.canvas
        live = [(slot, slot.live) for slot in self.slots if slot.live]
        with self.style.applied():
            with hidden([ax for _, cell in live for ax in cell.axes]):
                agg.draw()
            painter = Painter(np.asarray(agg.buffer_rgba()), self._scale, paper)
            for _, cell in live:
                cell.capture()
        brushes = {id(slot): Brush(painter, slot.area) for slot in self.slots}

        def paint(index: int) -> Canvas:
            painter.clear()
            for slot, cell in live:
                with self.style.applied():
                    if cell.redraw(slot.update(slot.stage.windows[index]), painter.canvas):
                        brushes[id(slot)] = Brush(painter, slot.area)
            for slot in self.slots:
                slot.each_mark(Window(slot.stage.windows, index), brushes[id(slot)].paint)
            return painter.canvas

        return paint

    def save_still(self, index: int, path: Path, format: str) -> None:
        """Draws a frame through matplotlib, so that SVG and PDF are true vectors, and a PNG needs no compiled code."""
        added: list[Artist] = []
        with self.style.applied():
            try:
                for slot in self.slots:
                    window = slot.stage.windows[index]
                    slot.update(window)
                    slot.each_mark(window, partial(_add, added, slot.area))
                save_figure(self.figure, path, format, self._size.dpi if isinstance(self._size, PaperSize) else None)
            finally:
                for artist in added:
                    artist.remove()


def _add(added: list[Artist], area: Area, mark: Mark) -> None:
    added.extend(add_artists(area, mark, zorder=10))


def _fit_labels(slot: Slot, axes: list[Axes]) -> None:
    """Shrink a panel's axes, with any that it added, until their labels are inside its cell."""
    figure, cell = slot.ax.figure, slot.pixels.padded(-2)
    for _ in range(2):
        drawn = Bbox.union([box for ax in axes if (box := ax.get_tightbbox())] or [cell])
        over = np.maximum([cell.x0 - drawn.x0, cell.y0 - drawn.y0, drawn.x1 - cell.x1, drawn.y1 - cell.y1], 0)
        if over.max() < 1:
            return
        boxes = [ax.get_position(original=True).transformed(figure.transFigure) for ax in axes]  # type: ignore[union-attr]
        old = Bbox.union(boxes)
        new = Bbox.from_extents(*(old.extents + np.minimum(over, 0.3 * np.tile(old.size, 2)) * [1, 1, -1, -1]))
        for ax, box in zip(axes, boxes):
            corners = (box.get_points() - old.p0) / old.size * new.size + new.p0
            ax.set_position(Bbox(corners / figure.bbox.size))


def _fit_limits(slot: Slot) -> None:
    """An axis with no limits and nothing drawn on it is fitted to the marks of a few frames."""
    ax, windows = slot.ax, slot.stage.windows
    if ax.has_data() or not ax.axison or not (ax.get_autoscalex_on() or ax.get_autoscaley_on()):
        ax.get_xlim(), ax.get_ylim()  # which settles any pending autoscaling
        return

    def include(mark: Any) -> None:
        if getattr(mark, "coords", None) == "data" and hasattr(mark, "x"):
            ax.update_datalim(np.column_stack([np.ravel(side) for side in series(mark)]))

    for index in np.unique(np.linspace(0, len(windows) - 1, 40).astype(int)).tolist():
        slot.each_mark(windows[index], include)
    ax.autoscale_view()
