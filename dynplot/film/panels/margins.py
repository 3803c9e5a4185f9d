"""What a grid of small multiples says once for all of them."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes

from dynplot.data.recordings.recording import Recording
from dynplot.drawing.marks import text_at
from dynplot.film.panels.base import Panel
from dynplot.film.panels.words import blank


@dataclass(eq=False)
class AxisTitle(Panel):
    """One title for a grid's axes. In a cell that is taller than wide, it reads upwards."""

    text: str

    def setup(self, ax: Axes, recording: Recording) -> None:
        width, height = blank(ax, self.stage)
        text, size = self.stage.fit(self.text, max(width, height), 9.5)
        label = ax.text(0.5, 0.5, text, ha="center", va="center", parse_math=False, transform=ax.transAxes)
        label.set(size=size, color=self.stage.theme.muted, rotation=90 * (height > width))


@dataclass(eq=False)
class Key(Panel):
    """Labels and their colours, in a line."""

    entries: Sequence[tuple[str, str]]

    def setup(self, ax: Axes, recording: Recording) -> None:
        stage, (width, _), x = self.stage, blank(ax, self.stage), 0.0
        for label, color in self.entries:
            text, size = stage.fit(f"● {label}", width / len(self.entries) - 10, 9.5)
            stage.draw(text_at(x, 4, text, size=size, color=color))
            x += stage.text_width(text, size) + 14
