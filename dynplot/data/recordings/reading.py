"""From files, or from whatever a caller passes, to a recording."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from dynplot.core.errors import InputError, message_of
from dynplot.core.messages import remark
from dynplot.core.options import keywords as typed
from dynplot.core.options.cleaning import Cleaning, on_top
from dynplot.core.options.commands import FOR_ARRAYS, READ
from dynplot.core.options.declaring import Chosen, declared, keywords, overridable
from dynplot.core.options.extents import Position
from dynplot.core.options.keywords import Channels
from dynplot.core.options.reading import Excerpt, Reading, reading_of
from dynplot.core.options.values import PathLike
from dynplot.data.readers.events import as_entries
from dynplot.data.readers.files import as_paths, read_files
from dynplot.data.recordings.contents import Contents, find_beats
from dynplot.data.recordings.placing import clock_hint, with_entries
from dynplot.data.recordings.recording import Recording, contents_of
from dynplot.data.recordings.report import announce, announce_news
from dynplot.data.recordings.saved import with_saved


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
    filter: str | Sequence[str] | None = overridable("auto"),
    ibi_range: Sequence[float] | str | None = None,
    max_change: float | None = None,
    start: Position | None = None,
    end: Position | None = None,
    events: Any = None,
    **options: Unpack[typed.BeyondRead],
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
    **options
        The other options of the ``inspect`` command, such as ``species``, ``exclude``, ``keep`` and ``detrend``.

    Returns
    -------
    Recording

    Raises
    ------
    InputError
        If the file is ambiguous or damaged, or holds no beat-to-beat data.

    Examples
    --------
    >>> import dynplot as dp
    >>> dp.simulate(beats=300).to_csv("beats.csv")
    >>> dp.read("beats.csv", channels="IBI,SBP").channels
    ('IBI', 'SBP')
    """
    filter = filter or "none"
    return read_chosen(files, Chosen(keywords(locals(), "files"), READ))


def read_chosen(files: Iterable[PathLike | Iterable[PathLike]], chosen: Chosen) -> Recording:
    return prepared(read_unfiltered(as_paths(files), chosen), chosen)


def read_unfiltered(paths: list[Path], chosen: Chosen) -> Contents:
    """As the files have it: all the channels and rows, and none rejected."""
    name = paths[0].resolve().name if paths[0].is_dir() else paths[0].name
    options = reading_of(chosen)
    beats = read_files(paths, options, find_beats)
    absolute = [path.absolute() for path in paths]
    again = partial(read_files, absolute, dataclasses.replace(options, as_format_1=True), find_beats)
    unfiltered = Contents.of(beats, name + (f" + {len(paths) - 1}" if paths[1:] else ""), tuple(paths), again)
    return dataclasses.replace(unfiltered, cleaning=Cleaning(species=beats.species or "human"))


def prepared(unfiltered: Contents, chosen: Chosen) -> Recording:
    """Cleaned and narrowed as the options say."""
    events = chosen.of(Excerpt).events
    contents, chosen, cleaning = with_saved(
        clocked(unfiltered, chosen), chosen, chosen.of(Cleaning, unfiltered.cleaning)
    )
    if isinstance(events, str | Path):
        if Path(events).resolve() in map(Path.resolve, contents.origin.files):  # its events would come twice
            contents = dataclasses.replace(contents, events=())
        contents = contents.made_from([Path(events)])
    recording = Recording(contents.cleaned(cleaning))
    try:
        recording = _narrow(recording, chosen)
    except InputError:
        announce(contents_of(recording))  # a warning may explain why a channel is not there
        raise
    announce(contents_of(recording))
    return recording


def clocked(contents: Contents, chosen: Chosen) -> Contents:
    part = chosen.of(Excerpt)
    contents = contents.from_file_start() if part.origin == "file" else contents
    return contents.clocked(part.timezone, part.clock) if part.timezone or part.clock else contents


def _narrow(recording: Recording, chosen: Chosen) -> Recording:
    part, cleaning = chosen.of(Excerpt), chosen.of(Cleaning)
    if "channels" in chosen.given:
        recording = recording.select(chosen.given["channels"])
    before = contents = contents_of(recording)
    positions = [("--start", part.start), ("--end", part.end)]
    positions += [
        (flag, spans[0].first) for flag, spans in (("--exclude", cleaning.exclude), ("--keep", cleaning.keep)) if spans
    ]
    if hints := [hint for flag, position in positions if (hint := clock_hint(contents, position, flag))]:
        contents = contents.saying(*(remark("elapsed-time", hint) for hint in hints))
    contents = with_entries(contents, as_entries(part.events, chosen.of(Reading), part.epoch))
    if part.start is not None or part.end is not None:
        try:
            contents = contents.excerpt(part.start, part.end)
        except InputError as error:
            raise InputError(". ".join([str(error), *hints]), options=message_of(error).options) from None
    return recording if contents is before else Recording(contents)


def names_files(source: Any) -> bool:
    several = isinstance(source, list | tuple) and source and isinstance(source[0], str | Path)
    return bool(several or isinstance(source, str) or hasattr(source, "__fspath__"))


def as_recording(source: Any, chosen: Chosen | None = None) -> Recording:
    """A recording from a recording, files or data in memory, under those of the options that are for reading."""
    chosen = chosen or Chosen({}, READ)
    if names_files(source):
        return read_chosen([source], chosen)
    chosen = chosen.without_saved(each for each in declared(Reading) if each.name != "channels")
    for_arrays = {} if isinstance(source, Recording) else chosen.among(FOR_ARRAYS)
    if extra := sorted(chosen.among(declared(Reading)).keys() - {"channels", *for_arrays}):
        raise InputError(f"{', '.join(extra)} can only be set when a file is read: pass it to dynplot.read")
    cleaning = chosen.among(declared(Cleaning))
    if not isinstance(source, Recording):
        source, cleaning = Recording(source, **for_arrays, **cleaning), {}
    contents = clocked(contents_of(source), chosen)
    if cleaning or "settings" in chosen.given:
        contents, chosen, wanted = with_saved(contents, chosen, on_top(chosen, contents.cleaning))
        announce(contents := contents.cleaned(wanted))
    narrowed = _narrow(source if contents is contents_of(source) else Recording(contents), chosen)
    announce_news(contents, contents_of(narrowed))
    return narrowed
