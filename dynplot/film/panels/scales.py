"""Limits, ticks and number formats that stay put for a whole film."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from dynplot.core.arrays import Floats, Ints
from dynplot.core.errors import InputError
from dynplot.core.options.extents import DASH, spell_count, spell_time_of_day
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.signals.clocks import WallClock
from dynplot.film.panels.base import Stage

Limits = tuple[float, float]


def robust_limits(values: Floats, pad: float = 0.06) -> Limits:
    """Limits that hold the bulk of the values and those near it, but not a far artefact."""
    kept = values[np.isfinite(values)]
    if not kept.size:
        return 0.0, 1.0
    trim = max(2, len(kept) // 200) if len(kept) >= 20 else int(len(kept) >= 8)
    low, high = np.partition(kept, [trim, len(kept) - 1 - trim])[[trim, len(kept) - 1 - trim]]
    reach = (high - low) * (0.3 if len(kept) > 200 else 1.0)
    near = kept[(kept >= low - reach) & (kept <= high + reach)]
    return padded(float(near.min()), float(near.max()), pad)


def padded(low: float, high: float, pad: float = 0.06) -> Limits:
    flat = high - low <= 1e-12 * max(abs(low), abs(high))
    margin = (0.05 * abs(low) or 1.0) if flat else pad * (high - low)
    return low - margin, high + margin


def ceiling(values: Floats) -> float:
    """The top of a scale from 0 for a descriptor over all frames; 1 if it has none."""
    top = np.abs(robust_limits(values, 0.0)).max() if np.nan_to_num(values).any() else 1.0
    return float(top)


def checked_limits(limits: Sequence[float] | None) -> Limits | None:
    if limits is None:
        return None
    if len(limits) != 2 or not -math.inf < limits[0] < limits[1] < math.inf:
        raise InputError(f"limits takes a low and a high number, not {limits!r}")
    return float(limits[0]), float(limits[1])


def number_format(largest: float, smallest: float | None = None) -> str:
    """One format for a number that changes, so that its digits keep their places."""
    smallest = largest if smallest is None else max(smallest, largest / 100)
    if largest >= 1e6 or smallest < 1e-4:
        return ".2e"
    three_digits, two_digits = 2 - math.floor(math.log10(largest)), 1 - math.floor(math.log10(smallest))
    return f".{max(int(largest < 1000), min(three_digits, 5), two_digits)}f"


def spell(value: float, format_: str) -> str:
    return format(value, f"z{format_}").replace("-", "−") if math.isfinite(value) else DASH


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def set_ticks(
    axis: Axis, limits: Limits, length: float, spacing: float = 42, *, least: float = 11, whole: bool = False
) -> list[str]:
    """Round ticks about `spacing` points apart, and never under `least`. Returns their labels."""
    ticks, labels = tick_labels(limits, length, spacing, whole=whole)
    every = math.ceil(least / ((ticks[1] - ticks[0]) / (limits[1] - limits[0]) * length)) if len(ticks) > 1 else 1
    axis.set_ticks(ticks[::every], labels[::every])
    return labels


def tick_labels(
    limits: Limits, length: float, spacing: float = 42, *, whole: bool = False
) -> tuple[list[float], list[str]]:
    locator = MaxNLocator(max(2, int(length / spacing) + 1), steps=[1, 2, 5, 10], min_n_ticks=2, integer=whole)
    slack = 1e-9 * (limits[1] - limits[0])
    ticks = [tick for tick in locator.tick_values(*limits) if limits[0] - slack <= tick <= limits[1] + slack]
    step = ticks[1] - ticks[0] if len(ticks) > 1 else limits[1] - limits[0]
    decimals, size = max(0, -math.floor(math.log10(step) + 1e-6)), max(map(abs, limits))
    digits = min(12, max(1, math.floor(math.log10(size)) - math.floor(math.log10(step) + 1e-6) + 1))
    return ticks, [spell(tick, f".{decimals}f" if size < 1e5 and decimals < 5 else f".{digits}g") for tick in ticks]


def set_label(axis: Axis, stage: Stage, text: str, length: float, offset: float) -> None:
    """An axis label that fits `length`, `offset` points from the axis."""
    text, size = stage.fit(text, length, 9.5)
    axis.set_label_text(text, fontsize=size, parse_math=False)
    box = axis.axes.bbox
    across = -offset * stage.scale / (box.height if axis.axis_name == "x" else box.width)  # type: ignore[attr-defined]
    axis.set_label_coords(*((0.5, across) if axis.axis_name == "x" else (across, 0.5)))  # type: ignore[attr-defined]


def time_limits(recording: Recording) -> Limits:
    shared = contents_of(recording).shared
    time = recording.time if shared is None or shared.time is None else shared.time
    first, last = float(time[0]), float(time[-1])
    return (first, last) if last > first else (first - 1, first + 1)


def time_unit(recording: Recording) -> tuple[int, str]:
    """The one that suits its length: in seconds, and by name."""
    first, last = time_limits(recording)
    units = ((86400, "days", 4 * 86400), (3600, "h", 6.5 * 3600), (60, "min", 240), (1, "s", 0))
    return next((size, unit) for size, unit, least in units if last - first >= least)


def time_ticks(recording: Recording, count: int) -> tuple[Floats, list[str], str]:
    """Up to `count` ticks in seconds, their labels in the unit that suits the length, and the axis's title."""
    first, last = time_limits(recording)
    contents = contents_of(recording)
    if contents.by_clock and contents.origin.wall:
        return _clock_ticks(contents.origin.wall, first, last, max(3, count * 3 // 4 + 1))
    size, unit = time_unit(recording)
    size, offset = (size, 0) if recording.has_time else (1, 1)
    steps = [1, 2, 3, 5, 6, 10] if size == 3600 else [1, 2, 5, 10]
    locator = MaxNLocator(count, steps=steps, integer=not recording.has_time)
    ticks = np.array(locator.tick_values(first / size + offset, last / size + offset))
    ticks = ticks[(ticks >= first / size + offset) & (ticks <= last / size + offset)]
    labels = [spell_count(tick) if tick % 1 == 0 else f"{tick:g}" for tick in ticks]
    return (ticks - offset) * size, labels, f"time ({unit})" if recording.has_time else recording.row_name


def _clock_ticks(wall: WallClock, first: float, last: float, count: int) -> tuple[Floats, list[str], str]:
    rounds = (10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)
    step = next((step for step in rounds if last - first <= step * count * min(1, 0.7 + step / 200)), None)
    step = step or 86400 * math.ceil((last - first) / 86400 / count)
    # Past a change of daylight saving the ticks keep their spacing, and their labels jump.
    ticks = np.arange(first + -wall.shows(first) % min(step, 86400), last, step)
    title = "time of day" + " (UTC)" * wall.zone_unknown
    return ticks, [spell_time_of_day(round(wall.shows(tick + 1e-3)), exact=step < 60) for tick in ticks], title


def set_time_axis(ax: Axes, stage: Stage, recording: Recording, width: float, *, labelled: bool) -> None:
    """x stays in seconds, whatever the ticks show."""
    ticks, labels, title = time_ticks(recording, max(2, int(width / 42)))
    ax.set_xticks(ticks, labels if labelled else [])
    ax.set_xlim(time_limits(recording))
    if labelled:
        set_label(ax.xaxis, stage, title, width, 18)


def outline(time: Floats, values: Floats, stretch: Ints, limits: Limits, columns: float) -> tuple[Floats, Floats]:
    """A series as a line of at most three vertices a pixel column: its extremes there, and a break where it is open.

    However long the recording, this line costs the same to draw.
    """
    rows = np.flatnonzero(np.isfinite(values))
    if not rows.size:
        return np.zeros(0), np.zeros(0)
    x, y, pixel = time[rows], values[rows], (limits[1] - limits[0]) / columns
    first = np.flatnonzero(np.diff(((x - limits[0]) / pixel).astype(np.int64), prepend=-1))
    last = np.append(first[1:], len(x)) - 1
    low, high = np.minimum.reduceat(y, first), np.maximum.reduceat(y, first)
    rising = y[first] <= y[last]
    left, right = x[first], x[last] + 0.02 * pixel  # a lone value still needs a length to show
    before, after = rows[last[:-1]], rows[first[1:]]
    opens = np.append(
        ((after - before > 1) | (stretch[after] != stretch[before])) & (left[1:] - right[:-1] > pixel), False
    )
    xs = np.column_stack([left, right, right])
    ys = np.column_stack([np.where(rising, low, high), np.where(rising, high, low), np.full(len(left), np.nan)])
    used = np.column_stack([np.ones((len(left), 2), bool), opens])
    return xs[used], ys[used]


def first_in_each_cell(x: Floats, y: Floats, limits: Limits, cells: float) -> Ints:
    """The indices of the points that are first in their cell of a square grid: a cloud's shape at a bounded cost."""
    side = int(cells) + 1
    column, row = (
        np.clip((values - limits[0]) * (cells / (limits[1] - limits[0])), -1, side).astype(int) + 1 for values in (x, y)
    )
    first = np.full((side + 2) ** 2, len(x))
    np.minimum.at(first, row * (side + 2) + column, np.arange(len(x)))
    return np.sort(first[first < len(x)])
