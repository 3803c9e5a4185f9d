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
        self._numbers = [(meter.format, Text(x + width, y, "", size=self._size, align="right", coords="points")) for meter, x, y in zip(meters, lefts.tolist(), baselines.tolist())]
        # Bars lie on whole pixels, so that they are crisp.
        tops = np.rint((baselines - 3.4 * size) * stage.scale) / stage.scale
        bottoms = tops - max(1, round(_BAR * size * stage.scale)) / stage.scale
        self._bars = [
            (index, x, float(width / meter.top), float(width), Cells(x, x, low, high, color=meter.color, coords="points"))
            for index, (meter, x, low, high) in enumerate(zip(meters, lefts.tolist(), bottoms.tolist(), tops.tolist()))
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
        """The same marks every time, changed in place: there are dozens to a frame."""
        for value, (format_, text) in zip(values, self._numbers):
            text.text = spell(value, format_)
            yield text
        for index, left, per_unit, width, bar in self._bars:
            if values[index] > 0:
                bar.right = left + min(values[index] * per_unit, width)
                yield bar
