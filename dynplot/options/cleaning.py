"""Options that decide which beats count."""

from dataclasses import dataclass
from typing import Any, ClassVar

from dynplot.beats.catalogue import FILTERS, RULES
from dynplot.errors import InputError, one_of
from dynplot.options.declaring import DefaultNumber, DefaultPair, option
from dynplot.options.values import comma_list, positive_number

USUAL_RANGE = DefaultPair((300, 2000))
USUAL_CHANGE = DefaultNumber(0.3)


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


@dataclass(frozen=True)
class Cleaning:
    heading: ClassVar[str] = "cleaning"

    filter: tuple[str, ...] = option(
        ("auto",), f"auto (default), paper, none, or a list of {', '.join(RULES)}", _filters, choices=FILTERS
    )
    ibi_range: tuple[float, float] = option(
        USUAL_RANGE, "the range filter's limits, in ms", _limits, metavar="300,2000"
    )
    max_change: float = option(
        USUAL_CHANGE, "the largest change that the quotient filter keeps", positive_number, metavar="0.3"
    )
