"""Read-outs: labelled numbers over bars."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from dynplot.drawing.marks import Cells, Mark, Text
from dynplot.panels.base import Stage
from dynplot.panels.scales import spell

ROW = 20.0
_BAR = 2.6


class Meter(NamedTuple):
    label: str
    format: str
    top: float | None = None
    """What a full bar stands for; None for no bar."""
    color: Any = None
    middle: bool = False
    """Mark half of the bar, where a share is even."""


def meters_width(stage: Stage, meters: Sequence[Meter], size: float = 1.0) -> float:
    def width(meter: Meter) -> float:
        return stage.text_width(meter.label, 9.5) + stage.text_width(spell(meter.top or -1.0, meter.format), 11.5)

    return size * (max(map(width, meters), default=0) + 12)


class Meters:
    """Draws the labels and tracks once; `marks` gives a frame's numbers and bars.

    They stack downward from the corner (`left`, `top`), or run along it if `across`. `size` enlarges all.
    """

    def __init__(
        self, stage: Stage, meters: Sequence[Meter], left: float, top: float, width: float,
        *, size: float = 1.0, across: bool = False, pitch: float = ROW,
    ) -> None:  # fmt: skip
        count, self._size = len(meters), 11.5 * size
        width = (width - 9 * (count - 1)) / count if across else width
        lefts = left + np.arange(count) * (width + 9) * across
        baselines = top - 10 * size - np.arange(count) * pitch * size * (not across)
        self._places = [(meter.format, x + width, y) for meter, x, y in zip(meters, lefts.tolist(), baselines.tolist())]
        # Bars lie on whole pixels, so that they are crisp.
        tops = np.rint((baselines - 3.4 * size) * stage.scale) / stage.scale
        bottoms = tops - max(1, round(_BAR * size * stage.scale)) / stage.scale
        self._bars = [
            (index, float(lefts[index]), width / meter.top, width, float(bottoms[index]), float(tops[index]), meter.color)
            for index, meter in enumerate(meters)
            if meter.top
        ]
        for meter, x, y, bottom, bar_top in zip(meters, lefts, baselines, bottoms, tops):
            room = width - stage.text_width(spell(meter.top or -1.0, meter.format), self._size) - 4
            label, label_size = stage.fit(meter.label, room, 9.5 * size)
            stage.draw(Text(x, y, label, size=label_size, color="muted", coords="points"))
            if meter.top:
                stage.draw(Cells(x, x + width, bottom, bar_top, color="faint", coords="points"))
            if meter.middle:
                stage.draw(Cells(x + width / 2 - 0.4, x + width / 2 + 0.4, bottom - 2.5, bottom, color="muted", coords="points"))

    def marks(self, values: Sequence[float]) -> Iterator[Mark]:
        for value, (format_, x, y) in zip(values, self._places):
            yield Text(x, y, spell(value, format_), size=self._size, align="right", coords="points")
        for index, left, per_unit, width, bottom, top, color in self._bars:
            if values[index] > 0:
                yield Cells(left, left + min(values[index] * per_unit, width), bottom, top, color=color, coords="points")
