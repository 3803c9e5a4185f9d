"""Tables of descriptors."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, Unpack

import numpy as np

from dynplot.analysis import windows
from dynplot.analysis.segmented import BINS, Box
from dynplot.core.errors import InputError, note
from dynplot.core.options import keywords as typed
from dynplot.core.options.analysis import Analysis, Columns
from dynplot.core.options.chosen import Chosen, keywords
from dynplot.core.options.commands import MEASURE
from dynplot.core.options.declaring import declared, overridable
from dynplot.core.options.extents import Extent, ExtentLike, spell_time_of_day
from dynplot.data.recordings.group import Group
from dynplot.data.recordings.loading import load_group
from dynplot.data.recordings.placing import Part, confined_to, parts_of, phases_of
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.recordings.report import need_kept_rows
from dynplot.measures.catalogue import BY_HAND_COLUMN, LEADING_COLUMNS, SHARE_COLUMN, name_of
from dynplot.measures.descriptors import GROUPS, Describer, box_of
from dynplot.measures.quality.verdicts import judge
from dynplot.measures.table import Table, joined

_CELLS_AT_A_TIME = 3_000_000
_COUNTS = {"points", "n_in", "n_on", "n_out"}


def measure(
    recording: Any,
    *,
    window: ExtentLike | None = None,
    step: ExtentLike | None = None,
    lag: int | str | Sequence[int] = overridable(1),
    ddof: int = overridable(0),
    normalize: bool | None = overridable(False),
    metrics: typed.Metrics = overridable(()),
    **options: Unpack[typed.Measure],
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
        More columns: ``"pacf"``, ``"triangle"``, ``"sppa"``, ``"sppa3"``, ``"hrv"``, or functions. A function
        of ``(x, y)`` gets the plot's points; a function of one argument gets the window's values, with NaN
        for rejected rows. A mapping names the functions' columns.
    **options
        Those of `read`, such as ``channels``, ``filter``, ``start`` and ``end``; and ``by``, ``"phase"`` or
        ``"label"``, for a row for each, with a ``phase`` column. With ``beside``, the other recordings' rows
        follow, and the last column is ``recording``.

    Returns
    -------
    Table
        ``start_row`` and ``end_row`` count from 1, and both belong to the window. ``quality`` is ``good``,
        ``doubtful`` or ``poor``, and ``quality_reason`` says why.

    Examples
    --------
    >>> import dynplot as dp
    >>> table = dp.measure({"IBI": [800, 820, 800, 820, 800]})
    >>> print(table["points"][0], table["sd1"][0].round(2))
    4 14.14
    """
    chosen = Chosen(keywords(locals(), "recording"), MEASURE)
    return joined(tables_of(*load_group(recording, chosen)))


def tables_of(group: Group, chosen: Chosen) -> Iterator[Table]:
    """Each member's rows in turn. If there are several, a last column says whose they are."""
    return _at_least_one(_tables_of(group, for_tables(chosen)))


def _tables_of(group: Group, chosen: Chosen) -> Iterator[Table]:
    by, files = chosen.phasing.by, group.files
    if by is None and "events" in chosen.given and phases_of(group.contents[0]):
        note("the phases are measured together; --by phase gives each its own row")
    edited = any(each.by_hand() is not None for each in group.contents)
    for name, member in zip(group.names, group.members):
        for table in measure_in_parts(member, chosen.analysis, chosen.columns, by):
            columns = {key: table[key] for key in table}
            if edited:
                columns.setdefault(BY_HAND_COLUMN, np.zeros(len(table), int))
            if name:
                columns["recording"] = np.full(len(table), name)
            yield Table(columns, files)


def for_tables(chosen: Chosen) -> Chosen:
    """Drops a saved window or step that only a film can use."""
    if "window" not in chosen.given or chosen.phasing.by == "label":
        return chosen.without_saved(declared(Analysis, "window", "step"))
    return chosen


def measure_recording(recording: Recording, analysis: Analysis, columns: Columns, by: str | None = None) -> Table:
    return joined(_at_least_one(measure_in_parts(recording, analysis, columns, by)))


def _at_least_one(tables: Iterator[Table]) -> Iterator[Table]:
    if (first := next(tables, None)) is None:
        raise InputError("every phase is shorter than the window: choose a shorter --window", options=("window",))
    return chain(iter([first]), tables)  # a list itself would keep its table in memory to the end


def measure_in_parts(recording: Recording, analysis: Analysis, columns: Columns, by: str | None) -> Iterator[Table]:
    """The table's rows, a few thousand at a time, so that they can be written as they come."""
    need_kept_rows(contents_of(recording))
    if by is None:
        return measure_windows(recording, _bounds(recording, analysis), analysis, columns)
    if analysis.window is not None and by == "label":
        raise InputError(
            "--by label pools whole phases, so it takes no --window. Use --by phase for windows in each",
            options=("by", "window"),
        )
    return _by_part(recording, parts_of(contents_of(recording), by), analysis, columns)


def _by_part(recording: Recording, parts: list[Part], analysis: Analysis, columns: Columns) -> Iterator[Table]:
    contents = contents_of(recording)
    for part in parts:
        start, stop = min(row for row, _ in part.rows), max(row for _, row in part.rows)
        bounds = windows.Bounds(*(np.array([end]) for end in (start, stop, part.spans[0][0], part.spans[-1][1])))
        own = recording if len(part.rows) == 1 else Recording(confined_to(contents, part))
        if analysis.window is not None or analysis.step is not None:
            window = analysis.window or Extent(0, False)
            if stop - start < 2 or window.amount > (
                np.ptp(contents.time[start:stop]) if window.is_time else stop - start
            ):
                note(f"the phase {part.name!r} is shorter than the window, and has no row")
                continue
            own = recording.excerpt(start + recording.first_row, stop + recording.first_row)
            bounds = _bounds(own, analysis)
        yield from measure_windows(own, bounds, analysis, columns, part.label)


def measure_windows(
    recording: Recording, bounds: windows.Bounds, analysis: Analysis, wanted: Columns, phase: str | None = None
) -> Iterator[Table]:
    extras, contents = dict(wanted.metrics), contents_of(recording)
    box = box_of(recording) if extras.pop("sppa3", None) else None
    width = 20 + BINS**3 * bool(box) + sum(len(GROUPS.get(name, "1")) for name in extras)
    shares = contents.rejected_share(bounds.start, bounds.stop)
    edits = None if (by_row := contents.by_hand()) is None else np.concatenate([[0], np.cumsum(by_row)])
    for channel in recording.shown:
        norm = recording.norm(channel) if analysis.normalize else None
        if analysis.normalize and norm is None:
            note(f"{channel} changes sign or has a mean near 0, so it stays in its own units")
        for lag in analysis.lag or (1,):
            describer = Describer(recording, channel, lag, analysis.ddof, norm or 1.0)
            for some in np.array_split(np.arange(len(bounds.start)), -(-len(bounds.start) * width // _CELLS_AT_A_TIME)):
                start, stop, *_ = part = bounds.take(some)
                table = _leading(recording, part, channel, "relative" if norm else recording.units[channel], lag)
                values = describer.columns("sd1", start, stop)
                for name, extra in extras.items():
                    found = describer.columns(extra, start, stop)
                    values |= {name: found[name_of(extra)]} if callable(extra) else found
                values |= _cubelets(box, part) if box else {}
                verdicts = judge(contents, channel, start, stop, lag, (part.start_time, part.end_time))
                table |= verdicts.blanked(values, contents.cleaning.min_quality)
                counts = [name for name in table.keys() & _COUNTS if not np.isnan(table[name]).any()]
                table |= {name: table[name].astype(int) for name in counts}
                table[SHARE_COLUMN] = shares[some]
                table |= _times_of_day(recording, part)
                table |= {} if phase is None else {"phase": np.full(len(some), phase)}
                table |= verdicts.columns(norm or 1.0)
                table |= {} if edits is None else {BY_HAND_COLUMN: edits[stop] - edits[start]}
                yield Table(table, contents.origin.files)


def _times_of_day(recording: Recording, bounds: windows.Bounds) -> dict[str, np.ndarray]:
    clock = contents_of(recording).clock
    ends = {"start_clock": bounds.start_time, "end_clock": bounds.end_time} if clock.shows_wall else {}
    return {
        name: np.array([spell_time_of_day(clock.time_of_day(time)) for time in times.tolist()])
        for name, times in ends.items()
    }


def _bounds(recording: Recording, analysis: Analysis) -> windows.Bounds:
    if analysis.window is None:
        if analysis.step is not None:
            raise InputError(
                "--step needs a --window to move: add one, such as --window 800 or --window 5min",
                options=("step", "window"),
            )
        return windows.by_rows(recording.time, np.array([0]), np.array([len(recording)]))
    window, step = analysis.window, analysis.step or Extent(1, False)
    contents_of(recording).need_time(window, "--window")
    contents_of(recording).need_time(step, "--step")
    axis = contents_of(recording).axis_rows.time
    bounds = windows.bounds(axis, window, windows.origins(axis, window, step))
    return bounds if axis is recording.time else windows.alongside(recording.time, axis, bounds)


def _leading(recording: Recording, bounds: windows.Bounds, channel: str, unit: str, lag: int) -> dict[str, np.ndarray]:
    count = len(bounds.start)
    times = (bounds.start_time, bounds.end_time) if recording.has_time else (np.full(count, np.nan),) * 2
    rows = (bounds.start + recording.first_row + 1, bounds.stop + recording.first_row)
    return dict(zip(LEADING_COLUMNS, (*(np.full(count, value) for value in (channel, unit, lag)), *rows, *times)))


def _cubelets(box: Box, bounds: windows.Bounds) -> dict[str, np.ndarray]:
    shares = np.array([box.probabilities(start, stop) for start, stop in zip(bounds.start, bounds.stop)]).T
    return {"sppa3_outside": shares[-1]} | {box.name(cubelet): shares[cubelet] for cubelet in range(BINS**3)}
