"""The complex correlation measure's triangle, walking through the cloud."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from matplotlib.axes import Axes

from dynplot.core.arrays import Floats, Ints
from dynplot.data.recordings.recording import Recording
from dynplot.drawing.marks import Line, Mark, Points, Polygon
from dynplot.film.panels.poincare import Poincare
from dynplot.film.timeline.easing import smooth
from dynplot.film.timeline.window import Window
from dynplot.measures.catalogue import Descriptor

_STEPS_PER_SECOND = 2.5
_LONGEST_WALK = 12  # steps
_GOLDEN = (5**0.5 - 1) / 2
_HASHED, _MIXER = 6, np.uint64(0x9E3779B97F4A7C15)


class ShuffledCCM:
    """A descriptor: the CCM of the same points in a random order, which leaves SD1 and SD2 exactly as they are."""

    def __init__(self, ddof: int = 0, label: str = "CCM") -> None:
        self._ddof, self.__name__ = ddof, label

    def __call__(self, x: Floats, y: Floats) -> float:
        # Ranked by a hash of each point and its next few, so that the order survives as the window slides.
        bits = np.concatenate([x, x[:_HASHED], x[:_HASHED]]).view(np.uint64)
        keys: np.ndarray = np.zeros(len(x), np.uint64)
        for ahead in range(_HASHED):
            keys = (keys ^ (keys >> 29) ^ bits[ahead : ahead + len(x)]) * _MIXER
        order = np.argsort(keys ^ (keys >> 32) * _MIXER)
        along, across = (x + y)[order], (y - x)[order]
        along -= along.sum() / len(x)
        across -= across.sum() / len(x)
        ellipse = np.pi * np.sqrt((along @ along) * (across @ across)) / (len(x) - self._ddof)
        run, rise = along[1:] - along[:-1], across[1:] - across[:-1]
        mean_triangle = np.abs(run[:-1] * rise[1:] - run[1:] * rise[:-1]).sum() / (2 * (len(x) - 2))
        return float(mean_triangle / ellipse) if ellipse else np.nan


@dataclass(eq=False)
class TriangleWalk(Poincare):
    """A `Poincare` plot through which the triangle of three successive points walks, slowly enough to follow.

    It takes the arguments of `Poincare`; the read-outs default to SD1, SD2 and CCM.

    Parameters
    ----------
    shuffled : bool, default False
        Take the same points in a random order: a surrogate with the same SD1 and SD2.
    """

    _: KW_ONLY
    readout: Sequence[Descriptor] = ("sd1", "sd2", "ccm")
    shuffled: bool = False

    def setup(self, ax: Axes, recording: Recording) -> None:
        windows = self.stage.windows
        if self.shuffled:
            self.readout = [ShuffledCCM(windows.ddof) if name == "ccm" else name for name in self.readout]
        super().setup(ax, recording)
        # The window outruns the eye. So the triangle walks the points that stay in it for a while, then starts afresh.
        pace, begin = windows.fps / _STEPS_PER_SECOND, 0
        self._walks = np.zeros((len(windows), 3), int)
        """For each frame: the one in which its walk began, and the rows that stay in the window throughout."""
        while begin < len(windows):
            ahead = slice(begin, begin + max(1, round(_LONGEST_WALK * pace)))
            starts, stops = np.maximum.accumulate(windows.start[ahead]), np.minimum.accumulate(windows.stop[ahead])
            frames = max(1, int(np.count_nonzero(stops - starts > 0.3 * (stops[0] - starts[0]))))
            self._walks[begin : begin + frames] = begin, starts[frames - 1], stops[frames - 1]
            begin += frames
        self._pace = pace

    def _cloud(self, window: Window, x: Floats, y: Floats) -> Iterator[Mark]:
        yield Points(x, y, color=self._color, size=self._plane.dot, alpha=0.45)
        begin, start, stop = self._walks[window.index].tolist()
        rows = window.pair_rows(self._name, self.lag)
        first, last = np.searchsorted(rows, (start, stop - (self.lag or window.lag)))
        if last - first < 4:
            return
        step, share = divmod((window.index - begin) / self._pace, 1)
        corners = first + self._corners(int(step), last - first)
        if not self.shuffled and rows[corners[2]] - rows[corners[0]] != 2:
            return  # a rejected row lies between them, so CCM has no triangle here
        # The oldest corner moves on to the next point.
        moved = smooth(np.clip(2.5 * share - 1.5, 0, 1))
        px, py = (
            np.array([side[corners[0]] + moved * (side[corners[3]] - side[corners[0]]), *side[corners[1:3]]])
            for side in (x, y)
        )
        yield Polygon(px, py, color="accent", alpha=0.35)
        yield Line(np.append(px, px[0]), np.append(py, py[0]), color="accent", width=1.3)
        yield Points(px, py, color="accent", size=min(5, self._plane.spot), alpha=1.0)

    def _corners(self, step: int, count: int) -> Ints:
        if self.shuffled:
            return (((step + np.arange(4)) ** 2 * _GOLDEN + 0.3) % 1 * count).astype(int)
        return (count // 2 + step) % (count - 3) + np.arange(4)
