"""Options that decide which beats count."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from dynplot.core.errors import InputError, one_of
from dynplot.core.options.declaring import Check, option, option_group, spell
from dynplot.core.options.extents import Extent, parse_position, parse_seconds
from dynplot.core.options.values import as_number, comma_list, positive_number
from dynplot.data.beats.catalogue import FILTERS, RULES, SPECIES
from dynplot.measures.quality.catalogue import QUALITIES

EDITS = ("exclude", "keep", "add_beat", "remove_beat")
USUAL_CHANGE = 0.3
USUAL_LAMBDA = 500.0


def _filters(value: Any, flag: str) -> tuple[str, ...]:
    names = tuple(one_of("filter", name, FILTERS) for name in comma_list(value or "none"))
    if "none" in names and len(names) > 1:
        raise InputError(f"{flag} none cannot be combined with other filters: drop one or the other")
    return names


def _limits(value: Any, flag: str) -> tuple[float, float]:
    try:
        low, high = (float(limit) for limit in comma_list(value))
    except (TypeError, ValueError):
        low = high = 0
    if not 0 <= low < high:
        raise InputError(f"{flag} takes a low and a high limit in ms, such as 300,2000, not {value!r}")
    return low, high


class RowRange(NamedTuple):
    """Rows from one position to another, both included. An end that is None is open."""

    first: Extent | None
    last: Extent | None

    def __str__(self) -> str:
        first, last = ("" if end is None else spell(end) for end in self)
        return first if first == last else f"{first}..{last}"

    @property
    def is_saved(self) -> bool:
        """Whether it is spelled as a settings file holds it, in times from the file's start."""
        return any(end and end == on_the_file(end.amount) for end in self)


def parse_spans(value: Any, flag: str) -> tuple[RowRange, ...]:
    """Parses ``"57"``, ``"21..40,60s..90s"``, a ``(first, last)`` tuple, or a list of those."""
    ends: Sequence[Any]
    if isinstance(value, tuple) and len(value) == 2 and not any(".." in str(end) for end in value):
        ends = value
    elif isinstance(value, str) and "," not in value:
        ends = value.split("..", 1) if ".." in value else (value, value)
    elif hasattr(value, "__iter__"):
        return tuple(span for item in comma_list(value) for span in parse_spans(item, flag))
    else:
        ends = (value, value)
    if isinstance(value, str) and (dashed := re.fullmatch(r"([\d.]+[a-z]*) ?[-–] ?([\d.]+[a-z]*)", value.strip())):
        raise InputError(f"{flag} {value}: write a stretch with two dots, as {dashed[1]}..{dashed[2]}")
    first, last = (None if end is None or not str(end).strip() else _end(end, flag) for end in ends)
    if first is None and last is None:
        raise InputError(f"{flag} takes a row or a time, or a stretch such as 21..40 or 60s..90s, not {value!r}")
    comparable = first and last and first.is_time == last.is_time and not (first.clock or last.clock)
    if first and last and comparable and first.amount > last.amount:
        raise InputError(f"{flag} {RowRange(first, last)} runs backwards: write {RowRange(last, first)}")
    return (RowRange(first, last),)


def _end(value: Any, flag: str) -> Extent:
    end = parse_position(value.strip() if isinstance(value, str) else value, flag)
    if not end.is_time and not end.rows:
        raise InputError(f"{flag} counts rows from 1, so there is no row 0")
    return end


def on_the_file(seconds: float) -> Extent:
    """A time from the file's start, to the millisecond."""
    return Extent(round(seconds, 3), True, f"{seconds:.3f}s", "file")


def parse_moments(value: Any, flag: str) -> tuple[float, ...]:
    """A bare number is seconds, since a beat that is not there has no row."""
    items = (part for item in comma_list(value) for part in comma_list(item))
    return tuple(dict.fromkeys(parse_seconds(item, flag, zero=True) for item in items))


def _smoothing(value: Any, flag: str) -> float | None:
    if isinstance(value, bool):
        return USUAL_LAMBDA if value else None
    if not 1 <= as_number(value) <= 100_000:
        raise InputError(f"{flag} takes no value, or λ from 1 to 100000, not {value!r}. Put file names before it")
    return as_number(value)


def _edit(help: str, check: Check, example: str) -> Any:
    return option((), f"{help}. May be repeated", check, metavar=example, form="repeated", scope="file")


@option_group("cleaning", "analysis")
class Cleaning:
    filter: tuple[str, ...] = option(
        ("auto",), f"auto (default), paper, none, or a list of {', '.join(RULES)}", _filters, choices=FILTERS
    )
    species: str = option("human", f"whose heart it is: {', '.join(SPECIES)}", choices=SPECIES)
    ibi_range: tuple[float, float] | None = option(
        None, "the range filter's limits, in ms; default: the species'", _limits, metavar="300,2000"
    )
    max_change: float | None = option(
        None, "use the quotient filter, and keep changes up to this", positive_number, metavar="0.3"
    )
    exclude: tuple[RowRange, ...] = _edit("reject rows or times by hand", parse_spans, "60s..90s")
    keep: tuple[RowRange, ...] = _edit("keep rows or times whatever rejects them", parse_spans, "57")
    add_beat: tuple[float, ...] = _edit("add one, on the file's own clock", parse_moments, "24.9s")
    remove_beat: tuple[float, ...] = _edit("remove the nearest, and join its intervals", parse_moments, "41.7s")
    detrend: float | None = option(
        None, "remove slow trends by smoothness priors (default λ: 500)", _smoothing, metavar="LAMBDA", form="optional"
    )
    min_quality: str | None = option(
        None, "good or doubtful: give no descriptors for a window that is worse", choices=QUALITIES
    )

    @property
    def limits(self) -> tuple[float, float]:
        return self.ibi_range or SPECIES[self.species].ibi_range

    @property
    def largest_change(self) -> float:
        return self.max_change or USUAL_CHANGE
