"""The Poincaré plot."""

from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from dynplot.core.arrays import Floats, Ints
from dynplot.core.options.values import comma_list, whole_number
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.drawing.marks import Mark, Points
from dynplot.film.panels.arrivals import Arrivals
from dynplot.film.panels.base import Panel, Stage
from dynplot.film.panels.doubt import shown_verdicts
from dynplot.film.panels.meters import Meter
from dynplot.film.panels.plane import Plane, axis_titles
from dynplot.film.panels.scales import (
    Limits,
    ceiling,
    checked_limits,
    first_in_each_cell,
    number_format,
    robust_limits,
    with_unit,
)
from dynplot.film.timeline.window import Window
from dynplot.measures.catalogue import Descriptor
from dynplot.measures.descriptors import check, label_of, power_of, unit_of

_FIXED_SCALES = {
    "r": (".3f", 1.0),
    "pacf": (".3f", 1.0),
    "c1d": (".3f", 1.0),
    "c2d": (".3f", 1.0),
    "porta": (".1f", 100.0),
    "pnn50": (".1f", 100.0),
}
_MOST_MORPHING = 12_000
_MOST_LAGS_CHECKED = 20


class _Lagged(NamedTuple):
    """A window's points at one lag, and how far each moves to the next lag."""

    key: tuple[int, int, int]
    x: Floats
    y: Floats
    change: Floats
    centre: tuple[float, float]
    beyond: int


def descriptor_meters(
    stage: Stage, channel: str, descriptors: Sequence[Descriptor], norms: dict[str, float], lag: int | None = None
) -> list[Meter]:
    """Meters whose bars and digits suit every frame of every channel in `norms`, which maps each to its divisor."""
    tops = [
        max(
            ceiling(stage.windows.values(name, descriptor, lag) / norm ** power_of(descriptor))
            for name, norm in norms.items()
        )
        for descriptor in descriptors
    ]
    spreads = [top for top, descriptor in zip(tops, descriptors) if descriptor in ("sd", "sd1", "sd2")]
    meters = []
    for descriptor, top in zip(descriptors, tops):
        format_ = (
            number_format(max(spreads), min(spreads)) if descriptor in ("sd", "sd1", "sd2") else number_format(top)
        )
        if descriptor == "points" or str(descriptor).startswith("n_"):
            format_ = ".0f"
        format_, top = _FIXED_SCALES.get(descriptor, (format_, top)) if isinstance(descriptor, str) else (format_, top)
        signed = any((stage.windows.values(name, descriptor, lag) < 0).any() for name in norms)
        meters.append(Meter(label_of(descriptor), format_, top, channel, descriptor in ("c1d", "c2d", "porta"), signed))
    return meters


@dataclass(eq=False)
class Poincare(Panel):
    """The window's Poincaré plot, over the whole recording's in grey, with its ellipse and read-outs.

    Parameters
    ----------
    channel : str, optional
        Default: the first one shown.
    lag : int, optional
        Default: the timeline's.
    readout : sequence, default ("sd", "sd1", "sd2")
        Descriptors to show: columns of `measure`, or functions.
    normalize : bool, default False
        Divide by the channel's mean over the whole recording, if it can be.
    limits : pair of float, optional
        Of both axes. Default: the bulk of the whole recording. Points beyond are counted on screen.
    share : sequence of str, optional
        Channels whose plots have the same limits and bar scales as this one.
    title : str, optional
        Default: the channel's name.
    color : str, optional
        Default: the channel's.
    ellipse, whole : bool, default True
        Draw the SD1 and SD2 ellipse; and the whole recording's cloud.
    labels : str, optional
        For packed grids: which axis titles (``"xy"``, ``"x"``, ``"y"``, ``""``) to draw in the grid's padding.
    ticks : str, default "xy"
        For packed grids: which axes keep room for their tick labels. The others show them only with a title.
    arrivals : bool, default False
        For `RealTime`: each new point flies in from the last, and rejected ones show too.
    """

    channel: str | None = None
    _: KW_ONLY
    lag: int | None = None
    readout: Sequence[Descriptor] = ("sd", "sd1", "sd2")
    normalize: bool = False
    limits: Sequence[float] | None = None
    share: Sequence[str] = ()
    title: str | None = None
    color: str | None = None
    ellipse: bool = True
    whole: bool = True
    labels: str | None = None
    ticks: str = "xy"
    arrivals: bool = False
    _says_doubts: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self.readout = tuple(map(check, comma_list(self.readout or ())))
        self.limits = checked_limits(self.limits)
        self.lag = None if self.lag is None else whole_number(self.lag, "lag", 1)

    def setup(self, ax: Axes, recording: Recording) -> None:
        self._name = name = recording.resolve(self.channel)
        self._color = self.color or name
        peers = dict.fromkeys([name, *map(recording.resolve, self.share)])
        norms = {peer: (recording.norm(peer) if self.normalize else None) or 1.0 for peer in peers}
        self._norm = norms[name]
        lags = np.array([self.lag]) if self.lag else self.stage.windows.lags
        self._sweeps = lags.min() != lags.max()
        limits = self._limits(recording, norms)
        unit = "relative" if self.normalize and recording.norm(name) else recording.units[name]
        swept = np.unique(np.rint(np.linspace(lags.min(), lags.max(), _MOST_LAGS_CHECKED))).astype(int).tolist()
        clouds = [cloud for lag in swept for cloud in self._clouds(recording, norms, lag)]
        self._plane = Plane(
            self.stage, ax, limits, title=name if self.title is None else self.title, color=self._color,
            peers=self._peer_titles(),
            titles=self._axis_titles(recording, unit, None if self._sweeps else int(lags[0])),
            meters=self._with_units(self._meters(norms, limits), unit), clouds=clouds,
            labels=self.labels, ticks=self.ticks,
        )  # fmt: skip
        self._lag = int(lags[0])
        self._lagged: _Lagged | None = None
        self._arrivals = (
            Arrivals(contents_of(recording), name, self._color, limits, self._norm) if self.arrivals else None
        )
        self._x, self._y = (side / self._norm for side in recording.pairs(name, self._lag))
        if self.whole:
            self._plane.draw_whole(self._x, self._y)
        self._readings = np.array([self._reading(descriptor) for descriptor in self.readout]).reshape(
            -1, len(self.stage.windows)
        )
        self._index_frames(recording.pair_rows(name, self._lag))
        self._caveat = (
            self._plane.caveat(shown_verdicts(self.stage.windows, name, self.lag))
            if self.readout and self._says_doubts
            else None
        )

    def _peer_titles(self) -> list[str]:
        """Of the plots that must be laid out as this one is."""
        return [self.stage.windows.recording.resolve(name) for name in self.share]

    def _axis_titles(self, recording: Recording, unit: str, lag: int | None) -> tuple[str, str]:
        return axis_titles(recording, unit, lag)

    def _clouds(self, recording: Recording, norms: dict[str, float], lag: int) -> list[tuple[Floats, Floats]]:
        """What the read-outs must keep clear of."""
        drawn = Recording(contents_of(recording).under()) if self.arrivals else recording
        pairs = {name: drawn.pairs(name, lag) for name in norms}
        return [(x / norms[name], y / norms[name]) for name, (x, y) in pairs.items()]

    def _index_frames(self, rows: Ints) -> None:
        """All that depends on every point of a window, for every frame at once: a long window then costs no more."""
        windows = self.stage.windows
        self._first = first = np.searchsorted(rows, windows.start)
        self._last = last = np.maximum(first, np.searchsorted(rows, windows.stop - self._lag))

        def totals(values: np.ndarray) -> Floats:
            running = np.concatenate([[0], np.cumsum(values)])
            return running[last] - running[first]

        origin, count = self._plane.limits[0], np.where(last > first, last - first, np.nan)
        centre = [origin + totals(side - origin) / count for side in (self._x, self._y)]
        self._ellipses = np.column_stack([*centre, self._reading("sd1"), self._reading("sd2")])
        self._beyond = totals(self._plane.beyond(self._x, self._y))

    def _reading(self, descriptor: Descriptor) -> Floats:
        return self.stage.windows.values(self._name, descriptor, self.lag) / abs(self._norm) ** power_of(descriptor)

    def _limits(self, recording: Recording, norms: dict[str, float]) -> Limits:
        ends = [
            robust_limits(recording[name] / norm) for name, norm in norms.items() if np.isfinite(recording[name]).any()
        ]
        return checked_limits(self.limits) or (
            min((low for low, _ in ends), default=0),
            max((high for _, high in ends), default=1),
        )

    def _meters(self, norms: dict[str, float], limits: Limits) -> list[Meter]:
        meters = descriptor_meters(
            self.stage, self._name, self.readout, {name: abs(norm) for name, norm in norms.items()}, self.lag
        )
        meters = [meter._replace(color=self._color) for meter in meters]
        if self.limits is None:
            return meters
        # Plots that are given the same limits are meant to be compared, so their bars go by the limits.
        top = (limits[1] - limits[0]) / 3
        scales: dict[Any, Any] = dict.fromkeys(("sd", "sd1", "sd2"), (top, number_format(top, top / 5))) | {
            "ccm": (0.5, ".3f")
        }
        return [
            meter._replace(top=scales[descriptor][0], format=scales[descriptor][1]) if descriptor in scales else meter
            for meter, descriptor in zip(meters, self.readout)
        ]

    def _with_units(self, meters: list[Meter], unit: str) -> list[Meter]:
        def labelled(label: str, descriptor: Descriptor) -> str:
            if unit == "relative":
                return label + ("", "/mean", "/mean²")[power_of(descriptor)]
            named_by_title = len(unit) > 4 and f"({unit})" in (self.title or "")
            return label if named_by_title else with_unit(label, unit_of(descriptor, unit))

        return [
            meter._replace(label=labelled(meter.label, each), brief=meter.label)
            for meter, each in zip(meters, self.readout)
        ]

    def marks(self, window: Window) -> Iterator[Mark]:
        index = window.index
        if self._sweeps:
            x, y, ellipse, beyond = self._morphed(window)
        else:
            points = slice(self._first.item(index), self._last.item(index))
            x, y, ellipse, beyond = (
                self._x[points],
                self._y[points],
                self._ellipses[index].tolist(),
                int(self._beyond[index]),
            )
        yield from (
            self._arrivals.on_plot(window, self._lag, self._plane.dot) if self._arrivals else self._cloud(window, x, y)
        )
        if self.ellipse:
            yield self._plane.ellipse(*ellipse)
        doubted = self._caveat is not None and self._caveat.doubts(index)
        yield from self._plane.marks(self._readings[:, index].tolist(), beyond, doubted=doubted)
        if self._caveat:
            yield from self._caveat.marks(index)

    def _cloud(self, window: Window, x: Floats, y: Floats) -> Iterator[Mark]:
        yield Points(x, y, color=self._color, size=self._plane.dot, alpha=0.5 if len(x) < 5000 else 0.4)

    def _at_lag(self, window: Window, lag: int) -> _Lagged:
        """Kept from frame to frame, and thinned, so that a day-long window costs little more than a short one."""
        key = (window.start, window.stop, lag)
        if self._lagged is None or self._lagged.key != key:
            x, y = (side / self._norm for side in window.pairs(self._name, lag))
            rows = np.minimum(window.pair_rows(self._name, lag) + lag + 1, window.stop - 1)
            following = window.recording[self._name][rows] / self._norm
            shown = np.arange(0, len(x), len(x) // _MOST_MORPHING + 1)
            if len(shown) < len(x):  # a sample for the density, and the whole outline
                shown = np.union1d(shown, first_in_each_cell(x, y, self._plane.limits, self._plane.side / 2))
            centre = (float(x.mean()), float(y.mean())) if len(x) else (np.nan, np.nan)
            change = np.nan_to_num(following - y)[shown]
            self._lagged = _Lagged(key, x[shown], y[shown], change, centre, int(self._plane.beyond(x, y).sum()))
        return self._lagged

    def _morphed(self, window: Window) -> tuple[Floats, Floats, list[float], int]:
        """Between two lags, each point moves straight up or down to its next place."""
        position = self.stage.windows.lags.item(window.index)
        lag, share = int(position), position % 1
        cloud, y = self._at_lag(window, lag), None
        sds = [window.value(self._name, name, lag) for name in ("sd1", "sd2")]
        if share:
            # A blend of two values varies less than either, which would make the cloud pulse.
            shrunk = 1 - 2 * share * (1 - share) * (1 - np.nan_to_num(window.value(self._name, "r", 1), nan=1))
            y = cloud.centre[1] + (cloud.y + share * cloud.change - cloud.centre[1]) / max(shrunk, 0.5) ** 0.5
            sds = [sd + share * (window.value(self._name, name, lag + 1) - sd) for sd, name in zip(sds, ("sd1", "sd2"))]
        ellipse = [*cloud.centre, *(sd / abs(self._norm) for sd in sds)]
        return cloud.x, cloud.y if y is None else y, ellipse, cloud.beyond
