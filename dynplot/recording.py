"""A recording: rows by channels, with a time for each row and the rows that the filters reject."""

import copy
import dataclasses
import html
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from dynplot.analysis.filters import Filter
from dynplot.analysis.poincare import Cloud
from dynplot.analysis.windows import row_at
from dynplot.channels import default_channels, find_channel
from dynplot.errors import InputError, note, warn
from dynplot.extents import Extent, ExtentLike, comma_list, parse_extent, spell_duration
from dynplot.readers.events import as_events
from dynplot.readers.memory import read_memory
from dynplot.signals import Bools, Event, Floats, Ints, Signals

Channels = str | int | Sequence[str | int]
_WARN_ABOVE = 0.2


def _frozen(array: np.ndarray) -> Any:
    array.flags.writeable = False
    return array


class Recording:
    """Rows (beats, breaths or samples) by channels. Immutable: methods return a new recording.

    ``recording["IBI"]`` is a channel's values, with NaN where a row is rejected or missing.

    Parameters
    ----------
    data : mapping, array, list, DataFrame or NeuroKit2 peaks
        Channels by name; a bare series of intervals or beat times; a pandas or polars frame, read as a
        table file would be; or what NeuroKit2's ``ecg_peaks`` or ``ecg_process`` returns.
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
        ``auto``, ``paper``, ``range``, ``quotient``, ``labels`` or ``none``.
    ibi_range : pair of float, default (300, 2000)
        Limits of the range filter, in ms. Both are kept.
    max_change : float, default 0.3
        Largest change between successive intervals that the quotient filter keeps.
    events : sequence or path, optional
        See `with_events`.
    name : str, optional
        Shown in the frame's subtitle.
    simulated : bool, default False
        Makes every frame say that the data are simulated.
    """

    def __init__(
        self,
        data: Any,
        *,
        time: Any = None,
        unit: Mapping[str, str] | str | None = None,
        rate: float | None = None,
        flags: Any = None,
        filter: str | Sequence[str] | None = "auto",
        ibi_range: Sequence[float] | str = (300, 2000),
        max_change: float = 0.3,
        events: Any = None,
        name: str = "",
        simulated: bool = False,
    ) -> None:
        rules = Filter.parse(filter, ibi_range, max_change)
        signals = read_memory(data, time=time, flags=flags, unit=unit, rate=rate)
        signals.simulated = simulated
        self._adopt(signals, name, ())
        if isinstance(data, Mapping):
            self._shown = self.channels
        self._events = self.with_events(events).events
        self._apply(rules)
        self._report()

    def _adopt(self, signals: Signals, name: str, sources: tuple[Path, ...]) -> None:
        rows = len(signals)
        origin = 0.0 if signals.time is None else float(signals.time[0])
        self._raw = {key: _frozen(channel.values) for key, channel in signals.channels.items()}
        self._units = {key: channel.unit for key, channel in signals.channels.items()}
        self._headers = {key: channel.header or key for key, channel in signals.channels.items()}
        self._positions = {key: channel.position for key, channel in signals.channels.items() if channel.position}
        self._shown = default_channels(self._raw)
        self._ibi = self._raw.get("IBI")
        self._has_time = signals.time is not None
        self._time = _frozen(
            np.arange(rows, dtype=float) if signals.time is None else np.round(signals.time - origin, 6)
        )
        self._gaps = _frozen(np.zeros(rows, bool) if signals.gaps is None else signals.gaps)
        self._flagged = signals.flagged
        self._events = tuple(
            Event(event.time - origin, event.label, None if event.end is None else event.end - origin)
            for event in signals.events
        )
        self._source = dataclasses.replace(signals, channels={}, time=None, gaps=None, flagged=None, events=[])
        self._name, self._sources, self._first_row = name, sources, 0

    def _apply(self, rules: Filter) -> None:
        self._filter = rules
        self._by_rule = {
            rule: _frozen(mask) for rule, mask in rules.apply(self._ibi, self._flagged, self._gaps).items()
        }
        self._means: dict[str, float] = {}
        self._forget()

    def _forget(self) -> None:
        self._kept: dict[str, Floats] = {}
        self._clouds: dict[tuple[str, int], Cloud] = {}
        self._rejected = np.zeros(len(self), bool)
        for mask in self._by_rule.values():
            self._rejected |= mask
        _frozen(self._rejected)
        self._stretch: Ints = np.cumsum(self._gaps, dtype=np.int32)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_kept": {}, "_clouds": {}}

    def __len__(self) -> int:
        return len(self._time)

    def __getitem__(self, channel: str | int) -> Floats:
        name = self.resolve(channel)
        if name not in self._kept:
            self._kept[name] = _frozen(np.where(self._rejected, np.nan, self._raw[name]))
        return self._kept[name]

    def __contains__(self, channel: str) -> bool:
        try:
            return bool(self.resolve(channel))
        except InputError:
            return False

    __iter__ = None  # indexing is by channel, so iterating by position would mislead

    @property
    def channels(self) -> tuple[str, ...]:
        """Every channel's name."""
        return tuple(self._raw)

    @property
    def shown(self) -> tuple[str, ...]:
        """The channels that are rendered and measured unless others are named."""
        return self._shown

    @property
    def units(self) -> Mapping[str, str]:
        """Each channel's unit; empty where it is unknown."""
        return MappingProxyType(self._units)

    @property
    def time(self) -> Floats:
        """Each row's time in seconds; its index, where `has_time` is false."""
        return self._time

    @property
    def has_time(self) -> bool:
        """False for a series with neither stamps, intervals nor a rate."""
        return self._has_time

    @property
    def gaps(self) -> Bools:
        """True at each row that follows missing rows."""
        return self._gaps

    @property
    def rejected(self) -> Bools:
        """True at each row that a filter rejects."""
        return self._rejected

    @property
    def rejected_by(self) -> Mapping[str, Bools]:
        """The rows that each applied rule rejects."""
        return MappingProxyType(self._by_rule)

    @property
    def events(self) -> tuple[Event, ...]:
        """Labelled moments and phases."""
        return self._events

    @property
    def name(self) -> str:
        """The file's name, or the name given."""
        return self._name

    @property
    def simulated(self) -> bool:
        """Whether the data are simulated."""
        return self._source.simulated

    @property
    def row_name(self) -> str:
        """``"beat"``, ``"breath"`` or ``"sample"``."""
        return self._source.row_name

    @property
    def first_row(self) -> int:
        """How many rows of the whole recording precede this excerpt."""
        return self._first_row

    @property
    def notes(self) -> tuple[str, ...]:
        """What was guessed in reading, and the warnings."""
        return (*self._source.notes, *self._warnings())

    def resolve(self, channel: str | int | None = None) -> str:
        """The name of the channel meant by an alias, a header or a position; by default, the first shown."""
        if channel is None:
            return self._shown[0]
        return str(channel) if channel in self._raw else find_channel(channel, self._headers, self._positions)

    def raw(self, channel: str | int) -> Floats:
        """A channel's values before filtering."""
        return self._raw[self.resolve(channel)]

    def pairs(self, channel: str | int | None = None, lag: int = 1) -> tuple[Floats, Floats]:
        """The x and y of a channel's Poincaré points. None spans a gap or uses a rejected row."""
        cloud = self._cloud(self.resolve(channel), lag)
        return cloud.x, cloud.y

    def pair_rows(self, channel: str | int | None = None, lag: int = 1) -> Ints:
        """The row that each of `pairs` takes its x from."""
        return self._cloud(self.resolve(channel), lag).rows

    def _cloud(self, channel: str, lag: int) -> Cloud:
        cloud = self._clouds.get((channel, lag))
        if cloud is None:
            if lag < 1:
                raise InputError(f"the lag must be 1 or more, not {lag!r}")
            cloud = Cloud(self[channel], self._stretch, lag)
            if len(self._clouds) * len(self) > 3_000_000 and len(self._clouds) >= 8:
                self._clouds.clear()
            self._clouds[channel, lag] = cloud
        return cloud

    def norm(self, channel: str | int) -> float | None:
        """What normalising divides a channel by: the mean of its kept values over the whole recording.

        None if the channel cannot be normalised, because it changes sign or its mean is near 0.
        """
        name = self.resolve(channel)
        if name not in self._means:
            kept = self[name][np.isfinite(self[name])]
            usable = kept.size and not kept.min() < 0 < kept.max() and abs(kept.mean()) > 0.01 * kept.std()
            self._means[name] = float(kept.mean()) if usable else 0.0
        return self._means[name] or None

    def select(self, channels: Channels) -> "Recording":
        """The same rows with only these channels, in this order. Rejected rows stay rejected."""
        whole = isinstance(channels, str) and channels in self  # a header may hold a comma
        items: list[Any] = [channels] if whole else comma_list(channels)
        names = tuple(dict.fromkeys(map(self.resolve, items)))
        if not names:
            raise InputError(f"--channels names no channel: choose from {', '.join(self.channels)}")
        chosen = copy.copy(self)
        chosen._shown = names
        chosen._raw = {name: self._raw[name] for name in names}
        chosen._units = {name: self._units[name] for name in names}
        chosen._headers = {name: self._headers[name] for name in names}
        chosen._positions = {name: self._positions[name] for name in names if name in self._positions}
        return chosen

    def filtered(
        self,
        filter: str | Sequence[str] | None = "auto",
        *,
        ibi_range: Sequence[float] | str | None = None,
        max_change: float | None = None,
    ) -> "Recording":
        """The same rows under another filter. Limits that are not given stay as they were."""
        old, refiltered = self._filter, copy.copy(self)
        limits = (old.low, old.high) if ibi_range is None else ibi_range
        refiltered._apply(Filter.parse(filter, limits, old.max_change if max_change is None else max_change))
        return refiltered

    def excerpt(self, start: ExtentLike | None = None, end: ExtentLike | None = None) -> "Recording":
        """The rows from `start` up to `end`: numbers of rows, or times such as ``"5min"``.

        Times, row numbers and the means for normalising stay those of the whole recording.
        """
        first = 0 if start is None else self._row(parse_extent(start, "--start", least=0), "--start")
        last = len(self) if end is None else self._row(parse_extent(end, "--end"), "--end")
        if first >= last:
            extent = f" over {spell_duration(self._time[-1] - self._time[0])}" if self._has_time else ""
            raise InputError(f"--start and --end leave no rows: the recording has {len(self)}{extent}")
        for name in self._raw:
            self.norm(name)
        rows, part = slice(first, last), copy.copy(self)
        part._raw = {name: values[rows] for name, values in self._raw.items()}
        part._by_rule = {rule: mask[rows] for rule, mask in self._by_rule.items()}
        part._time, part._gaps = self._time[rows], self._gaps[rows]
        part._ibi = None if self._ibi is None else self._ibi[rows]
        part._flagged = None if self._flagged is None else self._flagged[rows]
        part._first_row += first
        part._forget()
        return part

    def with_events(self, events: Any) -> "Recording":
        """The same recording with more events.

        Parameters
        ----------
        events : sequence or path
            `Event` objects, ``(time, label)`` or ``(start, end, label)`` tuples, or a table file of such
            rows. Times are seconds, or text such as ``"5min"``.
        """
        marked = copy.copy(self)
        marked._events = tuple(sorted((*self._events, *as_events(events)), key=lambda event: event.time))
        return marked

    def _row(self, position: Extent, option: str) -> int:
        self._need_time(position, option)
        row = int(row_at(self._time, position.amount)) if position.is_time else position.rows - self._first_row
        return min(max(row, 0), len(self))

    def _need_time(self, extent: Extent, option: str) -> None:
        if extent.is_time and not self._has_time:
            raise InputError(
                f"{option} is a time ({extent}), but the recording has no time column or intervals: "
                "give --rate in samples per second, or a number of rows"
            )

    def _rejections(self) -> str:
        by_rule = ", ".join(f"{rule} {mask.sum()}" for rule, mask in self._by_rule.items())
        count = self._rejected.sum()
        return f"{count} of {len(self)} {self.row_name}s rejected ({100 * count / len(self):.1f} %: {by_rule})"

    def _advice(self) -> str:
        rule = max(self._by_rule, key=lambda rule: int(self._by_rule[rule].sum()))
        return f"{self._rejections()}, most by the {rule} filter: {self._filter.way_out(rule)}"

    def _warnings(self) -> list[str]:
        found = list(self._source.warnings)
        if self._rejected.mean() > _WARN_ABOVE:
            found.append(self._advice())
        if not self._by_rule and not {"auto", "none"} & set(self._filter.names):
            found.append(f"--filter {','.join(self._filter.names)} has no heartbeat intervals or labels to work on")
        return found

    def _prefixed(self, message: str) -> str:
        names_its_file = message.startswith(tuple(path.name for path in self._sources))
        return f"{self._name}: {message}" if self._name and not names_its_file else message

    def _report(self) -> None:
        for message in self._source.notes:
            note(self._prefixed(message))
        if 0 < self._rejected.mean() <= _WARN_ABOVE:
            note(self._prefixed(self._rejections()))
        for message in self._warnings():
            warn(self._prefixed(message))

    def _need_kept_rows(self) -> None:
        if self._rejected.all():
            raise InputError(self._prefixed(f"nothing is left to show: {self._advice()}; or use --filter none"))

    def summary(self) -> dict[str, Any]:
        """What was read, guessed and rejected, as plain values: what ``dynplot inspect --json`` prints."""
        channels = {}
        for name, values in self._raw.items():
            present = values[np.isfinite(values)]
            channels[name] = {
                "unit": self._units[name],
                "count": len(present),
                "median": float(np.median(present)) if present.size else None,
                "min": float(present.min()) if present.size else None,
                "max": float(present.max()) if present.size else None,
                "header": self._headers[name],
                "column": self._positions.get(name),
            }
        return {
            "format": self._source.format,
            "rows": len(self),
            "row_name": self.row_name,
            "duration_s": float(self._time[-1] - self._time[0]) if self._has_time else None,
            "time_base": self._source.time_base,
            "gaps": int(self._gaps[1:].sum()),
            "rejected": int(self._rejected.sum()),
            "rejected_by": {rule: int(mask.sum()) for rule, mask in self._by_rule.items()},
            "simulated": self.simulated,
            "channels": channels,
            "shown": list(self._shown),
            "events": [{"time_s": event.time, "label": event.label, "end_s": event.end} for event in self._events],
            "notes": list(self.notes),
        }

    def _headline(self) -> str:
        length = f", {spell_duration(self._time[-1] - self._time[0])}" if self._has_time else ""
        return self._prefixed(f"{len(self)} {self.row_name}s{length}, {self._rejected.sum()} rejected")

    def __repr__(self) -> str:
        return f"<Recording {self._headline()}; channels {', '.join(self.channels)}>"

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{html.escape(name)}</th><td>{html.escape(facts['unit'])}</td><td>{facts['count']}</td>"
            f"<td>{'–' if facts['median'] is None else format(facts['median'], '.5g')}</td></tr>"
            for name, facts in self.summary()["channels"].items()
        )
        notes = "".join(f"<li>{html.escape(message)}</li>" for message in self.notes)
        return (
            f"<p><b>Recording</b> {html.escape(self._headline())}</p><table><tr><th>channel</th><th>unit</th>"
            f"<th>values</th><th>median</th></tr>{rows}</table><ul>{notes}</ul>"
        )
