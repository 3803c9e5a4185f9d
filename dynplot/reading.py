"""From files, or from whatever a caller passes, to a recording."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from dynplot.analysis.filters import Filter
from dynplot.errors import InputError
from dynplot.extents import ExtentLike, parse_extent
from dynplot.readers import PathLike, as_paths, read_files
from dynplot.readers.options import ReadOptions
from dynplot.recording import Channels, Recording


def read(
    *files: PathLike | Iterable[PathLike],
    channels: Channels | None = None,
    unit: Mapping[str, str] | Sequence[str] | str | None = None,
    rate: float | None = None,
    time: str | int | None = None,
    flags: str | int | None = None,
    columns: str | Sequence[str] | None = None,
    sheet: str | int | None = None,
    format: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    filter: str | Sequence[str] | None = "auto",
    ibi_range: Sequence[float] | str = (300, 2000),
    max_change: float = 0.3,
    start: ExtentLike | None = None,
    end: ExtentLike | None = None,
    events: Any = None,
) -> Recording:
    """Read one recording, whose signals may lie in several files.

    Whatever is not given is worked out from the file, and each guess is listed in `Recording.notes`.

    Parameters
    ----------
    *files : path
        Files, a folder of signals, or a PhysioNet record's name.
    channels : str or sequence, optional
        The channels to keep, by canonical name, header or column position from 1.
    unit : mapping or str, optional
        Such as ``{"IBI": "s"}``, ``"IBI=s"`` or ``"time=min"``; a bare unit is that of the only column.
    rate : float, optional
        Samples per second, for sample numbers and evenly sampled signals.
    time, flags : str or int, optional
        The column of times and that of beat labels, or ``"none"``.
    columns : str or sequence of str, optional
        New names for a table's columns, in order; ``"-"`` skips one.
    sheet : str or int, optional
        A workbook's sheet, by name or position from 1.
    format, encoding, separator, decimal, date_order : str, optional
        Override the guess of the format, or of how a table is spelled.
    filter, ibi_range, max_change
        As for `Recording`.
    start, end : int or str, optional
        See `Recording.excerpt`.
    events : sequence or path, optional
        See `Recording.with_events`.

    Returns
    -------
    Recording

    Raises
    ------
    InputError
        If the file is ambiguous or damaged, or holds no beat-to-beat data.
    """
    rules = Filter.parse(filter, ibi_range, max_change)
    options = ReadOptions.parse(
        channels=channels, unit=unit, rate=rate, time=time, flags=flags, columns=columns, sheet=sheet,
        format=format, encoding=encoding, separator=separator, decimal=decimal, date_order=date_order,
    )  # fmt: skip
    paths = as_paths(files)
    recording = Recording.__new__(Recording)
    name = paths[0].resolve().name if paths[0].is_dir() else paths[0].name
    sources = (*paths, *([Path(events)] if isinstance(events, str | Path) else []))
    recording._adopt(read_files(paths, options), name + (f" + {len(paths) - 1}" if paths[1:] else ""), sources)
    recording._apply(rules)
    try:
        recording = _narrow(recording, channels, start, end, events)
    except InputError:
        recording._report()  # a warning may explain why a channel is not there
        raise
    recording._report()
    return recording


def _narrow(
    recording: Recording, channels: Any = None, start: Any = None, end: Any = None, events: Any = None
) -> Recording:
    if channels is not None:
        recording = recording.select(channels)
    if start is not None or end is not None:
        recording = recording.excerpt(start, end)
    return recording if events is None else recording.with_events(events)


READ_OPTIONS = tuple(read.__kwdefaults__ or ())


def check_read_options(options: Mapping[str, Any]) -> None:
    """Refuse what is wrong whatever the file, before a study reads the first of many."""
    given = {**(read.__kwdefaults__ or {}), **options}
    Filter.parse(given.pop("filter"), given.pop("ibi_range"), given.pop("max_change"))
    for key in ("start", "end"):
        if (position := given.pop(key)) is not None:
            parse_extent(position, f"--{key}", least=0)
    ReadOptions.parse(**given | {"events": None})


def as_recording(source: Any, options: dict[str, Any]) -> Recording:
    """A recording from a recording, files or data in memory. Takes the reading options out of `options`."""
    given = {key: value for key in READ_OPTIONS if (value := options.pop(key, None)) is not None}
    several = isinstance(source, list | tuple) and source and isinstance(source[0], str | Path)
    if several or isinstance(source, str) or hasattr(source, "__fspath__"):
        return read(source, **given)
    narrowing = {key: given.pop(key) for key in ("channels", "start", "end", "events") if key in given}
    allowed = {"filter", "ibi_range", "max_change"}
    if not isinstance(source, Recording):
        allowed |= {"time", "unit", "rate", "flags"}
    if extra := sorted(given.keys() - allowed):
        raise InputError(f"{', '.join(extra)} can only be set when a file is read: pass it to dynplot.read")
    if not isinstance(source, Recording):
        source = Recording(source, **given)
    elif given:
        source = source.filtered(given.pop("filter", source._filter.names), **given)
        source._report()
    return _narrow(source, **narrowing)
