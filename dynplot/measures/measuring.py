"""Tables of descriptors."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dynplot.analysis import windows
from dynplot.analysis.poincare import counts_before
from dynplot.analysis.segmented import BINS
from dynplot.errors import InputError, note
from dynplot.measures.catalogue import LEADING_COLUMNS, SHARE_COLUMN, Descriptor, name_of
from dynplot.measures.descriptors import GROUPS, Describer, box_of
from dynplot.measures.table import Table
from dynplot.options.analysis import Analysis, Columns
from dynplot.options.commands import MEASURE
from dynplot.options.declaring import Chosen, keywords
from dynplot.options.extents import Extent, ExtentLike
from dynplot.recordings.reading import as_recording
from dynplot.recordings.recording import Recording, contents_of
from dynplot.recordings.report import need_kept_rows

_MOST_CELLS = 600_000_000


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
    chosen = Chosen(keywords(locals(), "recording"), MEASURE)
    return measure_recording(as_recording(recording, chosen), chosen.of(Analysis), chosen.of(Columns))


def measure_recording(recording: Recording, analysis: Analysis, columns: Columns) -> Table:
    need_kept_rows(contents_of(recording))
    return measure_windows(recording, _bounds(recording, analysis), analysis, columns)


def measure_windows(recording: Recording, bounds: windows.Bounds, analysis: Analysis, wanted: Columns) -> Table:
    lags, ddof, normalize, extras = analysis.lag or (1,), analysis.ddof, analysis.normalize, dict(wanted.metrics)
    width = 19 + sum(BINS**3 if extra == "sppa3" else len(GROUPS.get(name, "1")) for name, extra in extras.items())
    if len(bounds.start) * len(lags) * len(recording.shown) * width > _MOST_CELLS:
        raise InputError("the table would not fit in memory: choose a longer --step, or fewer lags or metrics")
    cubelets = _cubelets(recording, bounds) if extras.pop("sppa3", None) else {}
    before = counts_before(recording.rejected)
    rows = np.where(bounds.stop > bounds.start, bounds.stop - bounds.start, np.nan)
    share = {SHARE_COLUMN: (before[bounds.stop] - before[bounds.start]) / rows}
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
            parts.append(part | cubelets | share)
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    for name in table.keys() & {"points", "n_in", "n_on", "n_out"}:
        table[name] = table[name].astype(int)
    return Table(table, contents_of(recording).origin.files)


def _bounds(recording: Recording, analysis: Analysis) -> windows.Bounds:
    if analysis.window is None:
        if analysis.step is not None:
            raise InputError("--step needs a --window to move: add one, such as --window 800 or --window 5min")
        return windows.by_rows(recording.time, np.array([0]), np.array([len(recording)]))
    window, step = analysis.window, analysis.step or Extent(1, False)
    contents_of(recording).need_time(window, "--window")
    contents_of(recording).need_time(step, "--step")
    return windows.bounds(recording.time, window, windows.origins(recording.time, window, step))


def _leading(recording: Recording, bounds: windows.Bounds, channel: str, unit: str, lag: int) -> dict[str, np.ndarray]:
    count = len(bounds.start)
    times = (bounds.start_time, bounds.end_time) if recording.has_time else (np.full(count, np.nan),) * 2
    rows = (bounds.start + recording.first_row + 1, bounds.stop + recording.first_row)
    return dict(zip(LEADING_COLUMNS, (*(np.full(count, value) for value in (channel, unit, lag)), *rows, *times)))


def _cubelets(recording: Recording, bounds: windows.Bounds) -> dict[str, np.ndarray]:
    box = box_of(recording)
    shares = np.array([box.probabilities(start, stop) for start, stop in zip(bounds.start, bounds.stop)]).T
    return {"sppa3_outside": shares[-1]} | {box.name(cubelet): shares[cubelet] for cubelet in range(BINS**3)}
