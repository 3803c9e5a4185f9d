"""A recording: rows by channels, with a time for each row and the rows that the filters reject."""

import copy
import dataclasses
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, Unpack

import numpy as np

from dynplot.core.arrays import Bools, Floats, Ints
from dynplot.core.errors import InputError
from dynplot.core.options import keywords as typed
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.cleaning import Cleaning
from dynplot.core.options.commands import FOR_ARRAYS
from dynplot.core.options.declaring import declared
from dynplot.core.options.extents import Position, parse_moment
from dynplot.core.options.keywords import Channels
from dynplot.core.options.reading import Excerpt
from dynplot.core.options.values import PathLike
from dynplot.core.runtime.output import check_csv, write_csv
from dynplot.data.beats.filters import REASONS
from dynplot.data.readers.events import as_entries
from dynplot.data.readers.memory import read_memory
from dynplot.data.recordings import report
from dynplot.data.recordings.beat_rows import beat_rows
from dynplot.data.recordings.contents import Contents, find_beats
from dynplot.data.recordings.derived import with_channels
from dynplot.data.recordings.placing import with_entries
from dynplot.data.recordings.waves import need_wave, samples_between
from dynplot.data.signals import Event
from dynplot.data.signals.stages import Raw


class Recording:
    """Rows (beats, breaths or samples) by channels. Immutable: methods return a new recording.

    ``recording["IBI"]`` is a channel's values, with NaN where a row is rejected or missing.

    Parameters
    ----------
    data : mapping, array, list, DataFrame, NeuroKit2 peaks or MNE Raw
        Channels by name; a bare series of intervals or beat times; a raw wave, with its `rate`; a pandas or
        polars frame, read as a table file would be; or what NeuroKit2's ``ecg_peaks`` or ``ecg_process`` returns.
    time : array or str, optional
        Each row's time in seconds, or the column that holds it. Default: a column named like a time,
        else the running sum of the intervals.
    unit : mapping or str, optional
        Units by channel, such as ``{"IBI": "s"}``. Default: from the names, else guessed and noted.
    rate : float, optional
        Samples per second, for sample numbers and evenly sampled signals.
    flags : array or str, optional
        A beat label for each row, where anything but 0 or ``"N"`` is rejected; or the column of them.
    filter : str or sequence of str, default "auto"
        ``auto``, ``paper``, ``range``, ``adaptive``, ``quotient``, ``labels`` or ``none``.
    ibi_range : pair of float, optional
        Limits of the range filter, in ms. Both are kept. Default: the species'.
    max_change : float, optional
        Largest change between successive intervals that the quotient filter keeps; 0.3 unless given.
        Giving it makes ``auto`` use that filter.
    events : sequence or path, optional
        See `with_events`.
    name : str, optional
        Shown in the frame's subtitle.
    simulated : bool, default False
        Makes every frame say that the data are simulated.
    **options
        ``species``, ``signal``, ``mains`` and ``min_quality``; ``detrend``, True or λ; ``exclude`` and ``keep``, each
        a row from 1, a time, a stretch such as ``"60s..90s"`` or ``(21, 40)``, or a list of those; and ``add_beat``
        and ``remove_beat``, each a time from the first sample or beat, or a list of them.

    Examples
    --------
    >>> import dynplot as dp
    >>> rec = dp.Recording({"IBI": [800, 810, 790, 2500, 805]}, filter="range")
    >>> rec.rejected.tolist()
    [False, False, False, True, False]
    """

    def __init__(
        self,
        data: Any,
        *,
        time: Any = None,
        unit: Mapping[str, str] | Sequence[str] | str | None = None,
        rate: float | None = None,
        flags: Any = None,
        filter: str | Sequence[str] | None = "auto",
        ibi_range: Sequence[float] | str | None = None,
        max_change: float | None = None,
        events: Any = None,
        name: str = "",
        simulated: bool = False,
        **options: Unpack[typed.Detecting],
    ) -> None:
        if isinstance(data, Contents):
            self._contents = data
            return
        given = {"filter": filter or "none", "ibi_range": ibi_range, "max_change": max_change}
        named = {key: value for key, value in (("time", time), ("flags", flags)) if isinstance(value, str | int)}
        chosen = Chosen(given | named | {"unit": unit, "rate": rate} | options, (*declared(Cleaning), *FOR_ARRAYS))
        reading = chosen.for_readers()
        stage = read_memory(data, reading, time=time, flags=flags)
        beats = find_beats(stage, reading) if isinstance(stage, Raw) else stage
        cleaning = chosen.of(Cleaning, Cleaning(species=beats.species or "human"))
        as_format_1 = dataclasses.replace(reading, as_format_1=True)
        again = partial(find_beats, stage, as_format_1) if isinstance(stage, Raw) else None
        contents = Contents.of(dataclasses.replace(beats, simulated=simulated), name, as_format_1=again)
        if isinstance(data, Mapping):
            contents = contents.selected(tuple(contents.channels))
        self._contents = with_entries(contents, as_entries(events)).cleaned(cleaning)
        report.announce(self._contents)

    def _holding(self, contents: Contents) -> "Recording":
        changed = copy.copy(self)  # which keeps a subclass and its attributes
        changed._contents = contents  # noqa: SLF001
        return changed

    def __len__(self) -> int:
        return len(self._contents)

    def __getitem__(self, channel: str | int) -> Floats:
        return self._contents.kept(self.resolve(channel))

    def __contains__(self, channel: str) -> bool:
        try:
            return bool(self.resolve(channel))
        except InputError:
            return False

    __iter__ = None  # indexing is by channel, so iterating by position would mislead

    @property
    def channels(self) -> tuple[str, ...]:
        """Every channel's name."""
        return tuple(self._contents.channels)

    @property
    def shown(self) -> tuple[str, ...]:
        """The channels that are rendered and measured unless others are named."""
        return self._contents.shown

    @property
    def units(self) -> Mapping[str, str]:
        """Each channel's unit; empty where it is unknown."""
        return MappingProxyType({name: channel.unit for name, channel in self._contents.channels.items()})

    @property
    def time(self) -> Floats:
        """Each row's time in seconds; its index, where `has_time` is false."""
        return self._contents.time

    @property
    def has_time(self) -> bool:
        """False for a series with neither stamps, intervals nor a rate."""
        return self._contents.has_time

    @property
    def gaps(self) -> Bools:
        """True at each row that follows missing rows."""
        return self._contents.gaps

    @property
    def rejected(self) -> Bools:
        """True at each row that a filter rejects."""
        return self._contents.rejected

    @property
    def rejected_by(self) -> Mapping[str, Bools]:
        """The rows that each applied rule rejects."""
        return MappingProxyType(report.by_released_rule(self._contents))

    @property
    def reasons(self) -> np.ndarray:
        """Why each row is rejected, as a word such as ``"premature"``; empty where it is kept."""
        return np.array(REASONS)[self._contents.rejections.reasons]

    @property
    def events(self) -> tuple[Event, ...]:
        """Labelled moments and phases."""
        return self._contents.events

    @property
    def name(self) -> str:
        """The file's name, or the name given."""
        return self._contents.origin.name

    @property
    def simulated(self) -> bool:
        """Whether the data are simulated."""
        return self._contents.origin.simulated

    @property
    def row_name(self) -> str:
        """``"beat"``, ``"breath"`` or ``"sample"``."""
        return self._contents.origin.row_name

    @property
    def first_row(self) -> int:
        """How many rows of the whole recording precede this excerpt."""
        return self._contents.first_row

    @property
    def notes(self) -> tuple[str, ...]:
        """What was guessed in reading, and the warnings."""
        return report.notes_of(self._contents)

    def resolve(self, channel: str | int | None = None) -> str:
        """The name of the channel meant by an alias, a header or a position; by default, the first shown."""
        return self._contents.shown[0] if channel is None else self._contents.resolve(channel)

    def raw(self, channel: str | int) -> Floats:
        """A channel's values before filtering."""
        return self._contents.channels[self.resolve(channel)].values

    def pairs(self, channel: str | int | None = None, lag: int = 1) -> tuple[Floats, Floats]:
        """The x and y of a channel's Poincaré points. None spans a gap or uses a rejected row."""
        cloud = self._contents.cloud(self.resolve(channel), lag)
        return cloud.x, cloud.y

    def pair_rows(self, channel: str | int | None = None, lag: int = 1) -> Ints:
        """The row that each of `pairs` takes its x from."""
        return self._contents.cloud(self.resolve(channel), lag).rows

    def wave(
        self, signal: str | int | None = None, start: Position | None = None, end: Position | None = None
    ) -> tuple[Floats, Floats]:
        """The times and values of a raw wave's samples, on the same clock as `time`.

        `signal` is ``"ECG"``, ``"PPG"``, ``"ABP"``, ``"RESP"`` or a lead's name; by default, the wave that the beats
        are in. `start` and `end` are seconds, or text such as ``"5min"``; by default, the wave's own or an excerpt's.
        """
        contents = self._contents
        wave, ends = need_wave(contents.origin, signal), (-np.inf, np.inf) if contents.whole is None else contents.span
        first, last = (
            default if given is None else contents.seconds(parse_moment(given, name), name)
            for given, name, default in zip((start, end), ("start", "end"), ends)
        )
        return samples_between(contents.clock, wave, first, last)

    def norm(self, channel: str | int) -> float | None:
        """What normalising divides a channel by: the mean of its kept values over the whole recording.

        None if the channel cannot be normalised, because it changes sign or its mean is near 0.
        """
        return self._contents.norm(self.resolve(channel))

    def select(self, channels: Channels) -> "Recording":
        """The same rows with only these channels, in this order. Rejected rows stay rejected.

        ``EDR``, ``PAT`` and ``PULSE_AMP`` are made from the recording's waves, if it has them.
        """
        selected = with_channels(self._contents, channels)
        report.announce_news(self._contents, selected)
        return self._holding(selected)

    def filtered(
        self,
        filter: str | Sequence[str] | None = "auto",
        *,
        ibi_range: Sequence[float] | str | None = None,
        max_change: float | None = None,
        **options: Unpack[typed.Edits],
    ) -> "Recording":
        """The same rows under another filter. Options that are not given stay as they were; edits by hand add up."""
        given = {"filter": filter or "none", "ibi_range": ibi_range, "max_change": max_change}
        cleaning = Chosen(given | options, declared(Cleaning)).cleaning_over(self._contents.cleaning)
        return self._holding(self._contents.cleaned(cleaning))

    def excerpt(self, start: Position | None = None, end: Position | None = None) -> "Recording":
        """The rows from `start` up to `end`: numbers of rows, or times such as ``"5min"`` or ``"T02:00"``.

        Times, row numbers and the means for normalising stay those of the whole recording.
        """
        part = Chosen({"start": start, "end": end}, declared(Excerpt)).excerpt
        return self._holding(self._contents.excerpt(part.start, part.end))

    def with_events(self, events: Any) -> "Recording":
        """The same recording with more events.

        Parameters
        ----------
        events : sequence or path
            `Event` objects, ``(time, label)`` or ``(start, end, label)`` tuples, or a table file of such
            rows. Times are seconds, or text such as ``"5min"`` or ``"T02:00"``. A hypnogram will do too.
        """
        marked = with_entries(self._contents, as_entries(events))
        report.announce_news(self._contents, marked)
        return self._holding(marked)

    def to_csv(self, path: PathLike) -> None:
        """Write every row with its time, values and reason, as ``dynplot beats`` does. It reads back the same."""
        check_csv(Path(path), self._contents.origin.files)
        write_csv(Path(path), beat_rows(self._contents))

    def summary(self) -> dict[str, Any]:
        """What was read, guessed and rejected, as plain values: what ``dynplot inspect --json`` prints."""
        return report.summarise(self._contents)

    def __repr__(self) -> str:
        return f"<Recording {report.headline(self._contents)}; channels {', '.join(self.channels)}>"

    def _repr_html_(self) -> str:
        return report.as_html(self._contents)


def contents_of(recording: Recording) -> Contents:
    """What a recording holds, for the rest of the package. ``Recording(contents)`` wraps it again."""
    return recording._contents  # noqa: SLF001
