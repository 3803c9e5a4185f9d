"""Arrays, lists, data frames, NeuroKit2's peaks and MNE's Raw as signals."""

import dataclasses
from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from dynplot.core.errors import InputError
from dynplot.core.options.reading import Reading
from dynplot.data.readers import limits
from dynplot.data.readers.cells.stamps import parse_stamps
from dynplot.data.readers.eeg import from_mne
from dynplot.data.readers.table.candidates import interpret
from dynplot.data.readers.table.column import Column, filled
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.signals.stages import Beats, SourceClock, Stage
from dynplot.data.signals.timing import from_intervals

_PEAKS = ("ECG_R_Peaks", "PPG_Peaks")


def read_memory(data: Any, options: Reading, *, time: Any, flags: Any) -> Stage:
    if isinstance(data, str) or hasattr(data, "__fspath__"):
        raise InputError(f"Recording takes data in memory; for the file {data} use dynplot.read")
    if type(data).__module__.startswith("mne.") and hasattr(data, "n_times") and hasattr(data, "first_time"):
        return from_mne(data, "mne", options)
    if isinstance(data, tuple) and len(data) == 2 and isinstance(data[1], Mapping):
        data = data[1]  # NeuroKit2 returns (signals, info)
    series = _named_series(data)
    if peaks := next((key for key in _PEAKS if key in series), None):
        return _from_peaks(np.asarray(series[peaks]), options.rate or series.get("sampling_rate"))
    columns = [as_column(name, values, position) for position, (name, values) in enumerate(series.items(), 1)]
    index = getattr(data, "index", None)
    if time is None and getattr(getattr(index, "dtype", None), "kind", "") in ("M", "m"):
        time = index
    for role, header, values in (("time", "time", time), ("flags", "flags", flags)):
        if values is not None and not isinstance(values, str | int):
            columns.append(as_column(header, values, len(columns) + 1))
            options = dataclasses.replace(options, **{role: str(len(columns))})  # type: ignore[arg-type]
            if role == "time":
                columns[-1] = columns[-1].but(unit="s")
    lengths = {column.header or f"column {column.position}": len(column) for column in columns}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"every channel needs a value for each row, but {listed}. Pad missing values with NaN")
    if not any(lengths.values()):
        raise InputError("the data has no rows")
    limits.check_table(len(columns[0]), len(columns))
    lines, literal = np.arange(1, len(columns[0]) + 1), isinstance(data, Mapping)
    return interpret(Sheet(tuple(columns), lines, format="memory", place="row", literal=literal), options)


def _named_series(data: Any) -> dict[Any, Any]:
    """Unnamed series go under their position."""
    if isinstance(data, Mapping):
        return {str(name): values for name, values in data.items()}
    if hasattr(data, "columns"):
        if len(set(data.columns)) < len(data.columns):
            raise InputError("the frame has two columns of one name: rename one")
        return {name if isinstance(name, str) else index: data[name] for index, name in enumerate(data.columns)}
    if isinstance(name := getattr(data, "name", None), str) and name:
        return {name: data}
    try:
        array = np.asarray(data if hasattr(data, "__len__") else list(data))
    except (TypeError, ValueError):
        array = np.zeros(())
    if array.ndim not in (1, 2):
        raise InputError(f"cannot make a recording of {type(data).__name__}: pass channels by name, as {{'IBI': rr}}")
    return dict(enumerate(array.T if array.ndim == 2 else [array]))


def as_column(name: Any, values: Any, position: int) -> Column:
    column = Column(position).headed(name if isinstance(name, str) else "")
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(float), np.nan)
    try:
        array = np.asarray(values if hasattr(values, "__len__") else list(values))
    except (TypeError, ValueError):
        array = np.zeros(())
    if array.ndim != 1 or array.dtype.kind == "c":
        raise InputError(
            f"{column.label} must be one series of real numbers, not of shape {array.shape} ({array.dtype})"
        )
    if array.dtype.kind in "Mm":
        zero = np.datetime64(0, "s") if array.dtype.kind == "M" else np.timedelta64(0, "s")
        clock = SourceClock("date" if array.dtype.kind == "M" else None)
        return column.but(values=(array - zero) / np.timedelta64(1, "s"), unit="s", clock=clock)
    return column.but(values=array.astype(float)) if array.dtype.kind in "biuf" else _of_objects(column, array.tolist())


def _of_objects(column: Column, items: list[Any]) -> Column:
    cells: list[Any] = ["" if item is None or str(item) in ("nan", "<NA>", "NaT") else item for item in items]
    first = next((cell for cell in cells if cell != ""), "")
    if isinstance(first, datetime | date | time):
        values, kind = parse_stamps([str(cell) for cell in cells], None, [])
        return column.but(values=values, clock=SourceClock(kind))
    if isinstance(first, timedelta):
        return column.but(values=np.array([cell.total_seconds() if cell != "" else np.nan for cell in cells]), unit="s")
    return filled(column, [str(cell) for cell in cells], Reading(), ".", [])


def _from_peaks(peaks: np.ndarray, rate: Any) -> Beats:
    if not rate:
        raise InputError("NeuroKit2's peaks are sample numbers: pass rate=, the samples per second")
    samples = np.flatnonzero(peaks) if len(peaks) > 2 and peaks.max() <= 1 else peaks.astype(float)
    if len(samples) < 2 or not (np.diff(samples) > 0).all():
        raise InputError("NeuroKit2's peaks must be two or more rising sample numbers")
    return from_intervals("neurokit2", np.diff(samples) * 1000 / float(rate))
