"""Settles a panel's limits once it is set up: whether they stand still or move, and what follows from that."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError, note
from dynplot.drawing.geometry import series
from dynplot.drawing.marks import Mark
from dynplot.film.panels.ticks import MovingTicks
from dynplot.film.staging.live import Live
from dynplot.film.staging.slot import Slot
from dynplot.film.timeline.window import Window

_PROBES = 40  # frames


def settle(slot: Slot) -> None:
    ax, view = slot.ax, slot.view
    changed = slot.update(slot.stage.windows[0])
    is_live = slot.overrides("update")
    if slot.overrides("marks") and not is_live:
        _fit_to_marks(slot)
    track = _track(slot)
    stirs = np.zeros(4, bool) if track is None else (track != [*ax.get_xlim(), *ax.get_ylim()]).any(axis=0)
    moving = [name for name, ends in zip("xy", stirs.reshape(2, 2)) if ends.any()]
    if track is None or not moving:
        view.stand_still()
    else:
        view.follow(track)
        changed = slot.update(slot.stage.windows[int(np.abs(track[:, 3] - track[:, 2]).argmin())])  # the longest labels
        if not is_live and _has_own_artists(slot):
            is_live = True
            note(f"{type(slot.panel).__name__}'s view moves over matplotlib artists, which is slow: marks are quicker")
    if not slot.area.placed:
        _fit_labels(slot)
    for name in moving:
        if name in view.rulers or (ax.axison and not is_live):
            view.labels.append(MovingTicks(slot.stage, getattr(ax, f"{name}axis"), name))
    if is_live:
        slot.live = Live(slot.axes, slot.pixels, changed)


def _probes(slot: Slot) -> list[Window]:
    windows = slot.stage.windows
    return [windows[index] for index in np.unique(np.linspace(0, len(windows) - 1, _PROBES).astype(int)).tolist()]


def _track(slot: Slot) -> Floats | None:
    """Every frame's x and y limits; None where nothing suggests that they move."""
    ax, windows, planned = slot.ax, slot.stage.windows, slot.view.planned
    still = ax.get_xlim(), ax.get_ylim()
    if slot.overrides("frame_limits"):
        if ax.name != "rectilinear":
            raise InputError(f"{type(slot.panel).__name__} has {ax.name} axes, and frame_limits needs rectangular ones")
        return np.array([_own_limits(slot, window, still) for window in windows])
    # A built-in panel's phases and ticks must follow, if a subclass moves its limits in `update`.
    if slot.view.layers and slot.overrides("update") and len({_updated(slot, each) for each in _probes(slot)}) > 1:
        return np.array([_updated(slot, window) for window in windows])
    if not planned:
        return None
    return np.hstack([np.broadcast_to(planned.get(name, ends), (len(windows), 2)) for name, ends in zip("xy", still)])


def _updated(slot: Slot, window: Window) -> tuple[float, ...]:
    slot.update(window)
    return *slot.ax.get_xlim(), *slot.ax.get_ylim()


def _own_limits(slot: Slot, window: Window, still: tuple[tuple[float, float], ...]) -> list[float]:
    with slot.blamed(f"in frame {window.index}"):
        given = slot.panel.frame_limits(window)
        try:
            x, y = (None, None) if given is None else given
            left, right = still[0] if x is None else map(float, slot.ax.convert_xunits(list(x)))
            bottom, top = still[1] if y is None else map(float, slot.ax.convert_yunits(list(y)))
        except (TypeError, ValueError):
            left = right = bottom = top = math.nan
        for axis, low, high in ((slot.ax.xaxis, left, right), (slot.ax.yaxis, bottom, top)):
            is_positive = axis.get_scale() != "log" or min(low, high) > 0
            if not (is_positive and 1e-12 * abs(low) < abs(high - low) < math.inf):
                raise InputError(
                    "frame_limits must return None or (xlim, ylim), each None or two different numbers that the axis "
                    f"can show, not {given!r:.80}"
                )
        return [left, right, bottom, top]


def _has_own_artists(slot: Slot) -> bool:
    """Whether the panel drew anything in plain matplotlib that lies in data coordinates."""
    ax = slot.ax
    texts = [
        text
        for text in ax.texts
        if (text.xycoords == "data" if isinstance(text, Annotation) else text.get_transform() is ax.transData)
    ]
    grid = [line for line in (*ax.get_xgridlines(), *ax.get_ygridlines()) if line.get_visible()]
    return any([*ax.lines, *ax.collections, *ax.patches, *ax.images, *texts, *grid, *slot.axes[1:], *ax.child_axes])


def _fit_labels(slot: Slot) -> None:
    """Shrink a panel's axes, with any that it added, until their labels are inside its cell."""
    figure, cell = slot.ax.figure, slot.pixels.padded(-2)
    for _ in range(2):
        drawn = Bbox.union([box for ax in slot.axes if (box := ax.get_tightbbox())] or [cell])
        over = np.maximum([cell.x0 - drawn.x0, cell.y0 - drawn.y0, drawn.x1 - cell.x1, drawn.y1 - cell.y1], 0)
        if over.max() < 1:
            return
        boxes = [ax.get_position(original=True).transformed(figure.transFigure) for ax in slot.axes]  # type: ignore[union-attr]
        old = Bbox.union(boxes)
        new = Bbox.from_extents(*(old.extents + np.minimum(over, 0.3 * np.tile(old.size, 2)) * [1, 1, -1, -1]))
        for ax, box in zip(slot.axes, boxes):
            corners = (box.get_points() - old.p0) / old.size * new.size + new.p0
            ax.set_position(Bbox(corners / figure.bbox.size))


def _fit_to_marks(slot: Slot) -> None:
    """An axis with no limits and nothing drawn on it is fitted to the marks of a few frames."""
    ax: Axes = slot.ax
    if ax.has_data() or not ax.axison or not (ax.get_autoscalex_on() or ax.get_autoscaley_on()):
        return

    def include(mark: Mark) -> None:
        if getattr(mark, "coords", None) == "data" and hasattr(mark, "x"):
            ax.update_datalim(np.column_stack([np.ravel(side) for side in series(mark)]))

    for window in _probes(slot):
        slot.each_mark(window, include)
    ax.autoscale_view()
