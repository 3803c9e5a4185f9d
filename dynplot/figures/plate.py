"""A figure's layout and drawing. Every length is in true points, and most follow from the size of the type."""

import math
import textwrap
from string import ascii_uppercase
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from dynplot.drawing.glyphs import printable, text_width
from dynplot.drawing.marks import Ellipse, ellipse_outline
from dynplot.drawing.theme import Theme
from dynplot.errors import InputError
from dynplot.measures.descriptors import Describer
from dynplot.options.analysis import Analysis
from dynplot.options.picture import Printing
from dynplot.panels.scales import (
    Limits,
    number_format,
    outline,
    robust_limits,
    spell,
    tick_labels,
    time_limits,
    time_ticks,
)
from dynplot.quality.verdicts import Verdicts, judge
from dynplot.recordings.placing import Part, confined_to, rows_in
from dynplot.recordings.recording import Recording, contents_of

_MOST_VECTOR_POINTS = 5000
_LEAST_SIDE = 6.5  # times the type's size


class Shown(NamedTuple):
    part: Part
    color: str | None


class Plate:
    def __init__(
        self, recording: Recording, shown: list[Shown], analysis: Analysis, printing: Printing, theme: Theme
    ) -> None:
        self._recording, self._shown, self._analysis, self._theme = recording, shown, analysis, theme
        self._width, self._em = printing.width, printing.font_size
        em, channels = self._em, len(recording.shown)
        self._left, self._right, self._between = 5.7 * em, 0.9 * em, 1.3 * em
        room = self._width - self._left - self._right + self._between
        fitting = int(room // (_LEAST_SIDE * em + self._between))
        if not fitting:
            raise InputError(
                "the figure is too narrow for its type: give a larger --width or a smaller --font-size",
                options=("width", "font_size"),
            )
        self._blocks = math.ceil(len(shown) / min(fitting, 6))
        self._columns = math.ceil(len(shown) / self._blocks)
        self._pitch = room / self._columns
        self._strip, self._head, self._foot = (9 if channels == 1 else 5.6) * em, 3.0 * em, 3.2 * em
        self._strip = max(self._strip, *(min(self._measure(f"({unit})"), 9 * em) for unit in recording.units.values()))
        # With several channels height is dear, so the two numbers share a line and leave their unit to the axes.
        self._one_line = channels > 1 and self._pitch > 12.5 * em
        self._head = 2.0 * em if self._one_line else self._head
        rows = self._blocks * channels
        self._above = 2.0 * em + channels * (self._strip + 0.8 * em) + 2.9 * em
        fixed = self._above + rows * (self._head + self._foot) + self._blocks * 1.4 * em
        # Unless told otherwise, it stays within the height of a page.
        most = ((printing.height or max(1.3 * self._width, 660)) - fixed) / rows
        self._side = min(self._pitch - self._between, 24 * em, most if printing.height else max(most, _LEAST_SIDE * em))
        if self._side < 0.8 * _LEAST_SIDE * em:
            raise InputError(
                "the plots do not fit: give a larger --height, or fewer --channels", options=("height", "channels")
            )
        self.height = printing.height or fixed + rows * self._side

    def draw(self, figure: Figure) -> None:
        self._figure, em, names = figure, self._em, self._recording.shown
        for row, name in enumerate(names):
            top = 2.0 * em + row * (self._strip + 0.8 * em)
            self._draw_strip(self._axes(self._left, top, self._width - self._left - self._right, self._strip), name)
        top, indent = self._above, (self._pitch - self._between - self._side) / 2
        for block in range(self._blocks):
            top += 1.4 * em
            for name in names:
                self._draw_row(name, block, self._left + indent, top + self._head)
                top += self._head + self._side + self._foot

    def _axes(self, left: float, top: float, width: float, height: float) -> Axes:
        box = (left / self._width, 1 - (top + height) / self.height, width / self._width, height / self.height)
        ax = self._figure.add_axes(box)
        ax.tick_params(labelsize=self._em, length=0.3 * self._em, pad=0.25 * self._em)
        return ax

    def _write(self, ax: Axes, text: str, at: tuple[float, float], offset: tuple[float, float], **style: Any) -> None:
        """At a place on the axes, moved by so many ems."""
        style = {"color": self._theme.text, "va": "baseline"} | style
        points = (offset[0] * self._em, offset[1] * self._em)
        ax.annotate(text, at, points, "axes fraction", "offset points", fontsize=self._em, parse_math=False, **style)

    def _measure(self, text: str, *, bold: bool = False) -> float:
        return text_width(text, self._theme.font, bold, 40) * self._em / 40

    def _cut(self, text: str, room: float) -> str:
        """Never made smaller, since a journal sets the type's size."""
        text = " ".join(printable(text).split())[:200]
        while len(text) > 1 and self._measure(text) > room:
            text = text[:-2].rstrip() + "…"
        return text

    def _title_y(self, ax: Axes, lines: list[str], room: float) -> None:
        lines = [line for line in lines if line]
        if self._measure(" ".join(lines)) <= room:
            lines = [" ".join(lines)]
        for index, line in enumerate(reversed(lines)):
            placing = {"rotation": 90, "rotation_mode": "anchor", "ha": "center"}
            self._write(ax, self._cut(line, room), (0, 0.5), (-3.6 - 1.15 * index, 0), **placing)

    def _color(self, shown: Shown) -> str:
        grey = all(len({color[1:3], color[3:5], color[5:]}) == 1 for color in map(str, self._theme.palette))
        return self._theme.palette[0] if grey or shown.color is None else shown.color

    def _draw_strip(self, ax: Axes, name: str) -> None:
        recording, em, span = self._recording, self._em, time_limits(self._recording)
        width = self._width - self._left - self._right
        x, y = outline(recording.time, recording[name], np.cumsum(recording.gaps), span, 4 * width)
        ax.plot(x, y, color=self._theme.text, linewidth=0.35)
        limits, unit = robust_limits(recording[name]), recording.units[name]
        ax.set_yticks(*tick_labels(limits, self._strip, 3.4 * em))
        ticks, labels, title = time_ticks(recording, max(2, int(width / (5 * em))))
        last = name == recording.shown[-1]
        ax.set_xticks(ticks, labels if last else [])
        ax.set(xlim=span, ylim=limits)
        self._title_y(ax, [name, unit and f"({unit})"], self._strip + 0.8 * em)
        for shown in self._shown:
            for start, end in shown.part.spans:
                ax.axvspan(start, end, facecolor=self._color(shown), edgecolor="none", alpha=0.15, zorder=0)
                ax.vlines((start, end), *limits, color=self._theme.line, linewidth=0.3, zorder=0)
        if name == recording.shown[0]:
            self._letter_strip(ax, span, width)
        if last:
            contents = contents_of(recording)
            facts = {
                "simulated data": recording.simulated,
                "detrended": contents.trends,
                "pulse intervals": contents.origin.pulse,
            }
            self._write(
                ax,
                "; ".join([title, *(fact for fact, holds in facts.items() if holds)]),
                (0.5, 0),
                (0, -2.6),
                ha="center",
            )

    def _letter_strip(self, ax: Axes, span: Limits, width: float) -> None:
        """The longest stretches first, leaving out a letter that would touch another."""
        stretches = [
            (min(end, span[1]) - max(start, span[0]), (max(start, span[0]) + min(end, span[1])) / 2, letter)
            for letter, shown in zip(ascii_uppercase, self._shown)
            for start, end in shown.part.spans
        ]
        taken: list[float] = []
        for _, middle, letter in sorted(stretches, reverse=True):
            place = (middle - span[0]) / (span[1] - span[0])
            if all(abs(place - other) * width > 0.95 * self._em for other in taken):
                taken.append(place)
                self._write(ax, letter, (place, 1), (0, 0.45), ha="center", fontweight="bold")

    def _draw_row(self, name: str, block: int, left: float, top: float) -> None:
        recording, contents, lag = self._recording, contents_of(self._recording), (self._analysis.lag or (1,))[0]
        norm = (recording.norm(name) if self._analysis.normalize else None) or 1.0
        inside = np.logical_or.reduce([rows_in(contents, shown.part) for shown in self._shown])
        limits, unit = robust_limits(recording[name][inside] / norm), recording.units[name] if norm == 1 else ""
        parts = [Recording(confined_to(contents, shown.part)) for shown in self._shown]
        whole = np.array([[0], [len(recording)]])
        tables = [Describer(part, name, lag, self._analysis.ddof, norm).columns("sd1", *whole) for part in parts]
        verdicts = [judge(contents_of(part), name, whole[0], whole[1], lag) for part in parts]
        tables = [each.blanked(table, contents.cleaning.min_quality) for each, table in zip(verdicts, tables)]
        sds = np.array([[table[key].item() for key in ("sd1", "sd2")] for table in tables])
        known = sds[sds > 0] if (sds > 0).any() else np.ones(1)
        format_ = number_format(float(known.max()), float(known.min()))
        first = block * self._columns
        for index in range(first, min(first + self._columns, len(parts))):
            ax = self._axes(left + (index - first) * self._pitch, top, self._side, self._side)
            x, y = (side / norm for side in parts[index].pairs(name, lag))
            self._draw_plot(ax, x, y, sds[index], limits, self._color(self._shown[index]), labelled=index == first)
            self._write_above(ax, [f"{key} {spell(sd, format_)}" for key, sd in zip(("SD1", "SD2"), sds[index])], unit)
            self._write_doubt(ax, verdicts[index])
            if name == recording.shown[0]:
                height = self._head / self._em + 0.1
                self._write(ax, ascii_uppercase[index], (0, 1), (0, height), fontweight="bold")
                self._write(
                    ax, self._cut(self._shown[index].part.name, self._room - 1.3 * self._em), (0, 1), (1.3, height)
                )
            self._title_plot(ax, name, "relative" if norm != 1 else unit, lag, first=index == first)

    def _write_doubt(self, ax: Axes, verdict: Verdicts) -> None:
        """In the plot's free corner, with the reason where the plot is large enough for it."""
        if verdict.level.any():
            lines = textwrap.wrap(verdict.reason[0], max(1, int(1.15 * self._side / self._em)))
            lines = lines if len(lines) * 4 * self._em < self._side else []
            for row, line in enumerate([verdict.quality[0], *lines], 1):
                self._write(ax, line, (0, 1), (0.4, -1.15 * row), fontstyle="italic", color=self._theme.muted)

    @property
    def _room(self) -> float:
        """For text that starts at a plot's left edge."""
        return (self._pitch - self._between + self._side) / 2 + 0.7 * self._em

    def _write_above(self, ax: Axes, numbers: list[str], unit: str) -> None:
        if self._one_line:
            self._write(ax, "  ".join(numbers), (0.5, 1), (0, 0.5), ha="center")
            return
        fits = all(self._measure(f"{number} {unit}") < self._room for number in numbers)
        for line, number in enumerate(numbers):
            self._write(ax, f"{number} {unit}" if fits else number, (0, 1), (0, 1.7 - 1.2 * line))

    def _title_plot(self, ax: Axes, name: str, unit: str, lag: int, *, first: bool) -> None:
        bracketed = unit and f"({unit})"
        across = f"{name}[n] {bracketed}"
        self._write(
            ax,
            self._cut(across if self._measure(across) < self._pitch else f"{name}[n]", self._pitch),
            (0.5, 0),
            (0, -2.6),
            ha="center",
        )
        if first:
            self._title_y(ax, [f"{name}[n+{lag}]", bracketed], self._side + 2 * self._em)

    def _draw_plot(
        self, ax: Axes, x: np.ndarray, y: np.ndarray, sds: np.ndarray, limits: Limits, color: str, *, labelled: bool
    ) -> None:
        theme = self._theme
        ax.plot(limits, limits, color=theme.line, linewidth=0.4, dashes=(4, 3))
        size = float(np.clip(0.016 * self._side * (500 / max(len(x), 1)) ** 0.2, 0.7, 2.6))
        dots: dict[str, Any] = {"markersize": size, "markeredgewidth": 0, "alpha": 0.45}
        ax.plot(x, y, "o", color=color, rasterized=len(x) > _MOST_VECTOR_POINTS, **dots)
        if np.isfinite(sds).all():
            ring = ellipse_outline(Ellipse(x.mean(), y.mean(), sds[1], sds[0], axes=True))
            ax.plot(*ring, color=theme.mix(theme.text, 0), linewidth=1.4)  # so that it shows on black points
            ax.plot(*ring, color=theme.text, linewidth=0.8)
        if beyond := np.count_nonzero((np.minimum(x, y) < limits[0]) | (np.maximum(x, y) > limits[1])):
            self._write(ax, f"{beyond} outside", (1, 0), (-0.1, 0.4), ha="right", color=theme.muted)
        ticks, labels = tick_labels(limits, self._side, 5.5 * self._em)
        every = math.ceil((max(map(self._measure, labels), default=0) + 0.6 * self._em) * len(ticks) / self._side) or 1
        ax.set_xticks(ticks[::every], labels[::every])
        ax.set_yticks(ticks[::every], labels[::every] if labelled else [])
        ax.set(xlim=limits, ylim=limits)
