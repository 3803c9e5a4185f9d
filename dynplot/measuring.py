"""Tables of descriptors, and delays between channels."""

import html
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from dynplot.analysis import windows
from dynplot.analysis.lead import Delay, find_delays
from dynplot.analysis.poincare import DESCRIPTORS
from dynplot.analysis.segmented import BINS
from dynplot.descriptors import GROUPS, Describer, Descriptor, box_of, name_of
from dynplot.errors import InputError, note, one_of, refuse_unknown
from dynplot.extents import ExtentLike, comma_list, parse_extent, parse_lags, parse_seconds, whole_number
from dynplot.output import check_writable, csv_cell, csv_text, write_csv
from dynplot.readers import PathLike
from dynplot.reading import READ_OPTIONS, as_recording
from dynplot.recording import Recording

METRICS = (*GROUPS, "sppa3")
LEADING_COLUMNS = ("channel", "unit", "lag", "start_row", "end_row", "start_s", "end_s")
_MOST_CELLS = 600_000_000


class Table:
    """Named columns of equal length. ``table["sd1"]`` is an array, with NaN where a value is undefined."""

    def __init__(self, columns: Mapping[str, np.ndarray], sources: Sequence[Path] = ()) -> None:
        self._columns, self._sources = dict(columns), sources

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns' names."""
        return tuple(self._columns)

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __contains__(self, column: str) -> bool:
        return column in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __getitem__(self, column: str) -> np.ndarray:
        return self._columns[column if column in self._columns else one_of("column", column, self._columns)]

    def _rows(self) -> Iterator[Sequence[Any]]:
        yield self.columns
        for first in range(0, len(self), 4096):
            yield from zip(*(column[first : first + 4096].tolist() for column in self._columns.values()))

    def to_csv(self, path: PathLike | None = None) -> str | None:
        """Write the table as CSV; without a path, return the text. Undefined values are empty cells."""
        if path is None:
            return csv_text(self._rows())
        check_writable(Path(path), self._sources)
        write_csv(Path(path), self._rows())
        return None

    def to_pandas(self) -> Any:
        """The table as a pandas DataFrame."""
        try:
            import pandas
        except ImportError as error:
            raise InputError("to_pandas needs pandas. Install it with: pip install pandas") from error
        return pandas.DataFrame(self._columns)

    def _preview(self) -> list[list[str]]:
        def brief(value: Any) -> str:
            return f"{value:.5g}" if isinstance(value, float) and value == value else csv_cell(value) or "–"

        return [[brief(value) for value in row[:24]] for row in islice(self._rows(), 11)]

    def _extent(self) -> str:
        return f"{len(self)} rows × {len(self.columns)} columns"

    def __repr__(self) -> str:
        rows = self._preview()
        widths = [max(map(len, column)) for column in zip(*rows)]
        return "\n".join([*(" ".join(map(str.rjust, row, widths)) for row in rows), f"[{self._extent()}]"])

    def _repr_html_(self) -> str:
        rows = "".join(
            "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"
            for row, tag in zip(self._preview(), ["th", *["td"] * 10])
        )
        return f"<table>{rows}</table><p>{self._extent()}</p>"


def measure(
    recording: Any,
    *,
    window: ExtentLike | None = None,
    step: ExtentLike | None = None,
    lag: int | str | Sequence[int] = 1,
    ddof: int = 0,
    normalize: bool | None = False,
    metrics: Descriptor | Sequence[Descriptor] | Mapping[str, Descriptor] = (),
    **options: Any,
) -> Table:
    """Compute descriptors: a row for each channel, lag and window, in that order.

    Parameters
    ----------
    recording : Recording, path or data
        Anything that `read` or `Recording` takes.
    window : int or str, optional
        Rows, or a time such as ``"5min"``. Default: one window, the whole recording.
    step : int or str, default 1
        Rows or time between the windows' starts.
    lag : int, str or sequence of int, default 1
        One lag, or several, such as ``"1-20"``.
    ddof : {0, 1}, default 0
        Variances divide by n - ddof.
    normalize : bool, default False
        Divide each channel by its mean over the whole recording.
    metrics : sequence or mapping, optional
        More columns: ``"pacf"``, ``"triangle"``, ``"sppa"``, ``"sppa3"``, or functions. A function of
        ``(x, y)`` gets the plot's points; a function of one argument gets the window's values, with NaN
        for rejected rows. A mapping names the functions' columns.
    **options
        Those of `read`, such as ``channels``, ``filter``, ``start`` and ``end``.

    Returns
    -------
    Table
        ``start_row`` and ``end_row`` count from 1, and both belong to the window.
    """
    refuse_unknown(options, READ_OPTIONS)
    recording = as_recording(recording, options)
    recording._need_kept_rows()
    return measure_windows(recording, _bounds(recording, window, step), lag, ddof, normalize, metrics)


def measure_windows(
    recording: Recording,
    bounds: windows.Bounds,
    lag: Any = 1,
    ddof: int = 0,
    normalize: bool | None = False,
    metrics: Any = (),
) -> Table:
    lags, ddof, extras = parse_lags(lag), whole_number(ddof, "--ddof", 0, 1), parse_metrics(metrics)
    width = 19 + sum(BINS**3 if extra == "sppa3" else len(GROUPS.get(name, "1")) for name, extra in extras.items())
    if len(bounds.start) * len(lags) * len(recording.shown) * width > _MOST_CELLS:
        raise InputError("the table would not fit in memory: choose a longer --step, or fewer lags or metrics")
    cubelets = _cubelets(recording, bounds) if extras.pop("sppa3", None) else {}
    parts = []
    for channel in recording.shown:
        norm = recording.norm(channel) if normalize else None
        if normalize and norm is None:
            note(f"{channel} changes sign or has a mean near 0, so it stays in its own units")
        for one_lag in lags:
            describer = Describer(recording, channel, one_lag, ddof, norm or 1.0)
            part = _leading(recording, bounds, channel, "relative" if norm else recording.units[channel], one_lag)
            part |= describer.columns("sd1", bounds.start, bounds.stop)
            for name, extra in extras.items():
                columns = describer.columns(extra, bounds.start, bounds.stop)
                part |= {name: columns[name_of(extra)]} if callable(extra) else columns
            parts.append(part | cubelets)
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    for name in table.keys() & {"points", "n_in", "n_on", "n_out"}:
        table[name] = table[name].astype(int)
    return Table(table, recording._sources)


def parse_metrics(metrics: Any) -> dict[str, Descriptor]:
    """The extra metrics by name. Standard descriptors may be named too: they are always there."""
    items = metrics.items() if isinstance(metrics, Mapping) else [(None, item) for item in comma_list(metrics or ())]
    extras: dict[str, Descriptor] = {}
    for name, item in items:
        if callable(item):
            name = name or name_of(item)
            if name in (*LEADING_COLUMNS, *DESCRIPTORS, *METRICS, *extras):
                raise InputError(f"there is already a column {name!r}: name the function, as in metrics={{'mine': f}}")
            extras[name] = item
        elif str(item).lower() not in DESCRIPTORS:
            group = one_of("metric", item, METRICS)
            extras[group] = group
    return extras


def _bounds(recording: Recording, window: ExtentLike | None, step: ExtentLike | None) -> windows.Bounds:
    if window is None:
        if step is not None:
            raise InputError("--step needs a --window to move: add one, such as --window 800 or --window 5min")
        return windows.by_rows(recording.time, np.array([0]), np.array([len(recording)]))
    length, stride = parse_extent(window, "--window", least=2), parse_extent(1 if step is None else step, "--step")
    recording._need_time(length, "--window")
    recording._need_time(stride, "--step")
    return windows.bounds(recording.time, length, windows.origins(recording.time, length, stride))


def _leading(recording: Recording, bounds: windows.Bounds, channel: str, unit: str, lag: int) -> dict[str, np.ndarray]:
    count = len(bounds.start)
    times = (bounds.start_time, bounds.end_time) if recording.has_time else (np.full(count, np.nan),) * 2
    rows = (bounds.start + recording.first_row + 1, bounds.stop + recording.first_row)
    return dict(zip(LEADING_COLUMNS, (*(np.full(count, value) for value in (channel, unit, lag)), *rows, *times)))


def _cubelets(recording: Recording, bounds: windows.Bounds) -> dict[str, np.ndarray]:
    box = box_of(recording)
    shares = np.array([box.probabilities(start, stop) for start, stop in zip(bounds.start, bounds.stop)]).T
    return {"sppa3_outside": shares[-1]} | {box.name(cubelet): shares[cubelet] for cubelet in range(BINS**3)}


def delays(recording: Any, *, max_delay: ExtentLike = "2min", **options: Any) -> list[Delay]:
    """Find which channel leads which, and by how long.

    Each channel is resampled to an even grid and its linear trend removed. The delay is that of the
    largest absolute cross-correlation.

    Parameters
    ----------
    recording : Recording, path or data
        Anything that `read` or `Recording` takes.
    max_delay : float or str, default "2min"
        How far to search each way; at most a quarter of the recording is used.
    **options
        Those of `read`.

    Returns
    -------
    list of Delay
        One for each pair of the channels shown.
    """
    refuse_unknown(options, READ_OPTIONS)
    reach = parse_seconds(max_delay, "--max-delay")
    recording = as_recording(recording, options)
    if not recording.has_time:
        raise InputError("delays need times, and the recording has none: give --rate in samples per second")
    return find_delays(recording.time, recording._stretch, {name: recording[name] for name in recording.shown}, reach)
