"""Options that decide which numbers are computed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from dynplot.core.options.declaring import Scope, option, switch
from dynplot.core.options.extents import Extent, parse_duration, parse_extent
from dynplot.core.options.values import parse_lags, whole_number
from dynplot.measures.catalogue import METRICS, Descriptor, parse_metrics


@dataclass(frozen=True)
class Analysis:
    heading: ClassVar[str] = "analysis (a bare number counts rows; 90s, 5min, 1.5h and 1:30:00 are times)"
    scope: ClassVar[Scope] = "analysis"

    window: Extent | None = option(None, "such as 800 or 5min", lambda value, flag: parse_extent(value, flag, least=2))
    step: Extent | None = option(None, "between windows, such as 1 or 10s", parse_extent)
    lag: tuple[int, ...] | None = option(
        None, "such as 1; or 1-20 for tables and the lag scene", lambda value, flag: tuple(parse_lags(value))
    )
    ddof: int = option(
        0,
        "0 (default) or 1: variances divide by n - ddof",
        lambda value, flag: whole_number(value, flag, 0, 1),
        choices=("0", "1"),
    )
    normalize: bool | None = option(None, "divide each channel by its mean", switch, form="switch")


@dataclass(frozen=True)
class Columns:
    heading: ClassVar[str] = "table"
    scope: ClassVar[Scope] = "analysis"

    metrics: Mapping[str, Descriptor] = option(
        {}, f"more columns: a list of {', '.join(METRICS)}", lambda value, flag: parse_metrics(value), choices=METRICS
    )


@dataclass(frozen=True)
class Phasing:
    heading: ClassVar[str] = Analysis.heading
    scope: ClassVar[Scope] = "analysis"

    by: str | None = option(
        None, "phase: each phase apart; label: those of one label pooled", choices=("phase", "label")
    )


@dataclass(frozen=True)
class Comparing:
    heading: ClassVar[str] = Analysis.heading
    scope: ClassVar[Scope] = "analysis"

    paired: bool = option(
        False, "the groups are the same people, matched by their settings, names or folders", switch, form="switch"
    )


@dataclass(frozen=True)
class Batching:
    heading: ClassVar[str] = Columns.heading
    scope: ClassVar[Scope] = "analysis"

    films: bool = option(True, "--no-films writes summary.csv alone", switch, form="switch")


@dataclass(frozen=True)
class Leading:
    heading: ClassVar[str] = Analysis.heading
    scope: ClassVar[Scope] = "analysis"

    max_delay: Extent = option(
        Extent(120, True, "2min"),
        "how far to search for a lead between channels (default 2min)",
        parse_duration,
        metavar="TIME",
    )


@dataclass(frozen=True)
class Simulating:
    heading: ClassVar[str] = "simulation"
    scope: ClassVar[Scope] = "analysis"

    beats: int | None = option(
        None,
        "rows (default 4000; pheochromocytoma: 346 minutes)",
        lambda value, flag: whole_number(value, flag, 10, 20_000_000),
        metavar="N",
    )
    seed: int = option(
        0,
        "another seed simulates other data, and the same seed the same (default 0)",
        lambda value, flag: whole_number(value, flag, 0),
        metavar="S",
    )
