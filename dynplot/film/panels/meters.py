"""Read-outs: labelled numbers over bars."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any, Literal, NamedTuple

import numpy as np

from dynplot.core.arrays import Floats
from dynplot.drawing.marks import Cells, Mark, Text, cells_at, text_at
from dynplot.film.panels.base import Stage
from dynplot.film.panels.scales import Scale, ceiling, number_format, spell, with_unit
from dynplot.film.timeline.window import Windows, shots_of
from dynplot.measures.catalogue import Descriptor
from dynplot.measures.descriptors import label_of

ROW = 20.0
DOUBTED = 0.5
_BAR, _BETWEEN, _LABEL_LINE = 2.6, 8.0, 11.5

_FIXED_SCALES = dict.fromkeys(("r", "pacf", "c1d", "c2d"), (".3f", 1.0))
_FIXED_SCALES |= dict.fromkeys(("porta", "pnn50"), (".1f", 100.0))
_SPREADS = ("sd", "sd1", "sd2")


class Meter(NamedTuple):
    label: str
    format: str
    top: float | None = None
    """What a full bar stands for; None for no bar."""
    color: Any = None
    middle: bool = False
    """Mark half of the bar, where a share is even."""
    signed: bool = False
    largest: float = 1.0
    """For the width of one with no bar."""
    brief: str | None = None
    """The label without its unit, for a plot so small that the unit would shrink it."""
    compared: str | None = None
    """If it is to show a kept stop's value too, as in "20 → 10 ms": the unit."""

    @property
    def widest(self) -> str:
        value = (self.top or self.largest) * (-1 if self.signed else 1)
        return self.spelled(value, value)

    def spelled(self, value: float, before: float | None = None) -> str:
        if self.compared is None:
            return spell(value, self.format)
        change = "" if before is None else f"{spell(before, self.format)} → "
        return f"{change}{spell(value, self.format)} {self.compared}".rstrip()


class Readings:
    """Descriptors in every frame; in a tour, with those of the stop that is kept."""

    def __init__(self, windows: Windows, columns: Sequence[Floats]) -> None:
        self._table, shots = np.reshape(columns, (-1, len(windows))), shots_of(windows)
        self._kept = shots.kept_frames() if shots else None

    def at(self, index: int) -> list[float]:
        return self._table[:, index].tolist()

    def before(self, index: int) -> list[float] | None:
        return None if self._kept is None or self._kept[index] < 0 else self.at(self._kept[index])


def keeps_stops(windows: Windows) -> bool:
    shots = shots_of(windows)
    return shots is not None and any(stop.keep for stop in shots.stops[:-1])


def in_units(meter: Meter, unit: str, *, compared: bool) -> Meter:
    """The unit follows the label or, where two numbers are compared, them."""
    return meter._replace(compared=unit) if compared else meter._replace(label=with_unit(meter.label, unit))


def descriptor_meters(
    windows: Windows, scale: Scale, descriptors: Sequence[Descriptor], lag: int | None, color: str = ""
) -> list[Meter]:
    """Meters whose bars and digits suit every frame of every lane on the scale."""
    values = [scale.values(windows, descriptor, lag) for descriptor in descriptors]
    tops = [max(map(ceiling, lanes)) for lanes in values]
    spreads = [top for top, descriptor in zip(tops, descriptors) if descriptor in _SPREADS]
    meters = []
    for descriptor, lanes, top in zip(descriptors, values, tops):
        format_ = number_format(max(spreads), min(spreads)) if descriptor in _SPREADS else number_format(top)
        if descriptor == "points" or str(descriptor).startswith("n_"):
            format_ = ".0f"
        format_, top = _FIXED_SCALES.get(descriptor, (format_, top)) if isinstance(descriptor, str) else (format_, top)
        signed = any((each < 0).any() for each in lanes)
        meters.append(Meter(label_of(descriptor), format_, top, color, descriptor in ("c1d", "c2d", "porta"), signed))
    return meters


Flow = Literal["down", "across", "columns"]
"""Each meter below the last; in a line; or in a line with each label above its number."""


def meters_size(stage: Stage, meters: Sequence[Meter], flow: Flow = "down") -> tuple[float, float]:
    """The width and height that they need at size 1."""
    if not meters:
        return 0.0, 0.0
    widths = [(stage.text_width(meter.label, 9.5), stage.text_width(meter.widest, 11.5)) for meter in meters]
    if flow == "columns":
        return len(meters) * (max(map(max, widths)) + _BETWEEN) - _BETWEEN, ROW + _LABEL_LINE
    each = max(map(sum, widths)) + 10
    return (each, ROW * len(meters)) if flow == "down" else (len(meters) * (each + _BETWEEN) - _BETWEEN, ROW)


class Meters:
    """Draws the labels and tracks once, from the corner (`left`, `top`); `marks` gives a frame's numbers and bars."""

    def __init__(
        self, stage: Stage, meters: Sequence[Meter], left: float, top: float, width: float,
        *, size: float = 1.0, flow: Flow = "down", pitch: float = ROW,
    ) -> None:  # fmt: skip
        self._numbers: list[tuple[Meter, Text]] = []
        self._bars: list[tuple[int, float, float, Cells]] = []
        lift = _LABEL_LINE * size * (flow == "columns")
        width = float(width if flow == "down" else (width + _BETWEEN * size) / max(len(meters), 1) - _BETWEEN * size)
        for index, meter in enumerate(meters):
            x = float(left + index * (width + _BETWEEN * size) * (flow != "down"))
            y = top - 10 * size - lift - index * pitch * size * (flow == "down")
            room = width - (stage.text_width(meter.widest, 11.5 * size) + 3) * (not lift)
            label, label_size = stage.fit(meter.label, room, 9.5 * size)
            name = text_at(x, y + lift, label, size=label_size, color="muted")
            stage.draw(replace(name, x=x + width, align="right") if lift else name)
            self._numbers.append((meter, text_at(x + width, y, "", size=11.5 * size, align="right")))
            if meter.top:
                high = round((y - 3.4 * size) * stage.scale) / stage.scale  # on whole pixels, so that bars are crisp
                low = high - max(1, round(_BAR * size * stage.scale)) / stage.scale
                stage.draw(cells_at(x, x + width, low, high, color="faint"))
                self._bars.append((index, width / meter.top, width, cells_at(x, x, low, high, color=meter.color)))
                if meter.middle:
                    stage.draw(cells_at(x + width / 2 - 0.4, x + width / 2 + 0.4, low - 2.5, low, color="muted"))

    def marks(
        self, values: Sequence[float], before: Sequence[float] | None = None, *, doubted: bool = False
    ) -> Iterator[Mark]:
        """The same marks every time, changed in place: there are dozens to a frame. Doubted ones are pale."""
        for value, earlier, (meter, text) in zip(values, before or repeat(None), self._numbers):
            text.text, text.alpha = meter.spelled(value, earlier), DOUBTED if doubted else 1.0
            yield text
        for index, per_unit, width, bar in self._bars:
            if values[index] > 0:
                bar.right = bar.left + min(values[index] * per_unit, width)  # type: ignore[operator]
                bar.alpha = DOUBTED if doubted else 1.0
                yield bar
            if before and before[index] > 0 and self._numbers[index][0].compared is not None:
                x = bar.left + min(before[index] * per_unit, width)  # type: ignore[operator]
                yield cells_at(x - 1.0, x, bar.bottom - 1, bar.top + 1, color="text")  # type: ignore[operator]
