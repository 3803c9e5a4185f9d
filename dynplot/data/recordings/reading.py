"""The public function that reads one recording."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

from dynplot.core.options import keywords as typed
from dynplot.core.options.chosen import Chosen, keywords
from dynplot.core.options.commands import READ
from dynplot.core.options.declaring import overridable
from dynplot.core.options.extents import Position
from dynplot.core.options.keywords import Channels
from dynplot.core.options.values import PathLike
from dynplot.data.readers.files import as_paths
from dynplot.data.recordings.loading import as_recording
from dynplot.data.recordings.recording import Recording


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
    return as_recording(as_paths(files), Chosen(keywords(locals(), "files"), READ))
