"""The readings of a table in which a row is a heartbeat or holds some, each with its evidence."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from dynplot.core.arrays import typical
from dynplot.core.messages import Choice
from dynplot.core.options.reading import Reading
from dynplot.data.beats.catalogue import SPECIES, likely_species
from dynplot.data.readers.table import pacing, packets, rows, waves, weights
from dynplot.data.readers.table.column import OPENING_ROWS, Column
from dynplot.data.readers.table.decision import Candidate, evidence
from dynplot.data.readers.table.non_series import STATISTIC
from dynplot.data.readers.table.preparing import GENERIC
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.readers.table.timebase import beats_by_stamps
from dynplot.data.signals.channels import SECONDS_PER
from dynplot.data.signals.timing import is_even

_MENTIONS_RR = re.compile(r"(?<![^\W_])(rri?|r-r|ibi|nni?|bbi|^hrv$)\d*(?![^\W_])", re.IGNORECASE)
_NEARLY_ALL = 0.95
_LEAST_COUNT, _BEATS_A_MINUTE, _LONGEST_S = 25, (30, 220), 2.2


def naming_it(sheet: Sheet, column: Column) -> dict[str, str | None]:
    """The option that names this column as intervals, and leaves the others as they are."""
    names = [other.header.replace(",", " ") or "-" for other in sheet.columns if other.position < column.position]
    return {"columns": ",".join([*names, "IBI"])}


def _is_generic(column: Column) -> bool:
    return column.is_unnamed or bool(GENERIC.fullmatch(column.key))


def has_intervals_size(column: Column, options: Reading) -> bool:
    if column.unit and column.unit not in SECONDS_PER:
        return False
    seconds, (low, high) = column.median * SECONDS_PER.get(column.unit, 1), SPECIES[options.species].usual_seconds
    in_ms = not column.unit and 1250 * low <= seconds <= 1000 * high
    return (low <= seconds <= high or in_ms) and float(np.mean(column.present > 0)) > _NEARLY_ALL


def _is_steady(column: Column) -> bool:
    return typical(np.abs(column.steps)) < weights.LIMITS.steady_step * column.median


def _varies_as_a_heart(column: Column) -> bool:
    """Whether its values follow a pattern, or else change by no more and no less than a healthy heart's may."""
    if not all(abs(column.memory(lag)) < 1 for lag in (1, 2, 3)):
        return True
    return _is_steady(column) and typical(np.abs(column.steps)) > weights.LIMITS.sensor_step * column.median


def bare_counts(sheet: Sheet) -> Column | None:
    """A lone column of whole numbers, with nothing to say what they count."""
    if len(sheet.signals) != 1 or sheet.times or (only := sheet.signals[0]).key or only.unit:
        return None
    return only if only.is_integer and only.present.min() >= 0 and only.median >= _LEAST_COUNT else None


def readings(sheet: Sheet, options: Reading) -> Iterator[Candidate]:
    """The readings in which a row is a heartbeat, or holds some."""
    w, named = weights.WEIGHTS, next((column for column in sheet.signals if column.channel == "IBI"), None)
    free = [column for column in sheet.signals if not column.channel and not STATISTIC.fullmatch(column.key)]
    sized = [column for column in free if has_intervals_size(column, options)]
    packed = _packets(sheet, options)
    if packed:
        reasons = evidence((True, f"{packed[0].label} has none, one or several intervals to a row", w.packets))
        yield Candidate(
            Choice("packets of intervals", {}), reasons, partial(packets.as_intervals, sheet, options, packed)
        )
    if named:
        reasons = evidence((True, f"{named.label} is a name for intervals", w.header))
        choice = Choice("heartbeat intervals", naming_it(sheet, named))
        yield Candidate(choice, reasons, partial(rows.from_intervals, sheet, options, named))
    others = list(_unnamed_intervals(sheet, options, free, sized))
    if not named and (source := beats_by_stamps(sheet, options)):
        reasons = evidence((True, source.sign, w.header + w.keeps_pace))
        others.append(Candidate(Choice(source.meaning, {}), reasons, partial(rows.as_rows, sheet, options, source)))
    outranked = evidence((named or packed, "the intervals have a column of their own", w.named_beside))
    yield from (each._replace(reasons=each.reasons + outranked) for each in others)


def _packets(sheet: Sheet, options: Reading) -> list[Column]:
    headed = [column for column in sheet.signals if _MENTIONS_RR.search(column.name) or column.packets]
    unnamed = [column for column in sheet.signals if column.is_unnamed and not headed and sheet.signals[1:]]
    first = next((c for c in unnamed if has_intervals_size(c.but(values=c.values[c.values != 0]), options)), None)
    return packets.interval_columns(packets.columns_from(sheet, first) if first else headed)


def _unnamed_intervals(sheet: Sheet, options: Reading, free: list[Column], sized: list[Column]) -> Iterator[Candidate]:
    """A reading for each of the `free` columns that has the size of intervals."""
    w, limits = weights.WEIGHTS, weights.LIMITS
    counts = bare_counts(sheet) if options.rate else None
    if len(sheet.signals) == len(free) == 1 and _is_generic(free[0]) and not sheet.times:
        in_time = free[0].unit_given and free[0].unit in (*SECONDS_PER, "samples")
        if counts or (in_time and free[0].median * SECONDS_PER.get(free[0].unit, 0) < _LONGEST_S):
            sized = free
    clocks = [*sheet.times, *pacing.clocks_among_signals(sheet, options)] if sized else []
    paced = [column for column in sized if any(pacing.follows(time, column) for time in clocks)]
    told = [column for column in sized if _MENTIONS_RR.search(column.name) or column in paced]
    generic = [column for column in sized if _is_generic(column) and column not in clocks]
    generic = [column for column in generic if str(column.position) in options.channels][:1] or generic
    # A later column rivals the first only if it is of the same size.
    likeliest = told[:1] or [c for c in generic if abs(np.log(c.median / generic[0].median)) < limits.alike_sizes]
    for column in [*likeliest, *(each for each in sized if each not in likeliest)][: waves.MOST_TRIED]:
        label, time = column.label, sheet.times[0] if sheet.times and column not in told else None
        even = time is not None and is_even(time.steps)
        against = time is not None and pacing.contradicts(time, column)
        long = len(column) >= limits.least_smooth_rows
        smooth = long and (column.smoothness > limits.too_smooth or column.ripples)
        smooth |= bool(
            long and (options.rate or sheet.rate) and not sheet.times and column.smoothness > limits.smooth_wave
        )
        low, high = np.percentile(column.present[:OPENING_ROWS:7], (5, 95))
        reasons = evidence(
            (True, f"{label} has the size of heartbeat intervals", w.size),
            (_MENTIONS_RR.search(column.name), "its header mentions them", w.mention),
            (column not in told and not _is_generic(column), "its header names something else", w.other_header),
            (column in paced, "the times advance by it", w.keeps_pace),
            (
                even and _is_generic(column),
                "the rows come by the clock",
                w.by_the_clock if against else w.against_stamps,
            ),
            (long and high > limits.widest_spread * low and column not in told, "it spreads too widely", w.too_wide),
            (against and not even, "the times do not advance by it", w.against_stamps),
            (
                smooth and column not in paced and not column.unit_given,
                "it changes as smoothly as a wave",
                w.too_smooth,
            ),
            (waves.plotted_as_it_is(options) and column.cycle, "it has a heart's wave's shape", -w.heart_shape),
            (free[1:] and not sheet.times and not _is_steady(column), "it jumps about among other columns", w.erratic),
            (
                column not in likeliest and (likeliest or column in clocks),
                "another column fits better",
                w.better_column,
            ),
        )
        vouched = column in told or column.unit_given or _varies_as_a_heart(column)
        plan = partial(rows.from_intervals, sheet, options, column, unvouched=not vouched)
        yield Candidate(Choice(f"heartbeat intervals in {label}", naming_it(sheet, column)), reasons, plan)


def needing_an_option(sheet: Sheet, options: Reading) -> Iterator[Candidate]:
    """The readings of a lone column that need an option that was not given. They never win, but are offered."""
    column, w = sheet.signals[0] if len(sheet.signals) == 1 else None, weights.WEIGHTS
    if column and not column.channel and not sheet.times and column.moves == 1 and not is_even(column.steps):
        reasons = evidence((True, f"{column.label} rises unevenly", w.any_numbers - w.margin))
        yield Candidate(Choice("beat times", {"columns": "time"}), reasons, partial(rows.as_rows, sheet, options))
    if not column or column.channel or not _is_generic(column) or has_intervals_size(column, options):
        return
    if (options.rate and bare_counts(sheet)) or (sheet.times and is_even(sheet.times[0].steps)) or column.unit_given:
        return
    steady = len(column) >= weights.LIMITS.least_rows and column.unit in ("", "ms", "s") and _is_steady(column)
    hearts = likely_species(column.median if column.median > 1 else 1000 * column.median) if steady else []
    choices = [Choice("intervals in samples", {"rate": None})] if bare_counts(sheet) else []
    if (choices or hearts) and _BEATS_A_MINUTE[0] <= column.median <= _BEATS_A_MINUTE[1]:
        choices.append(Choice("a heart rate", {"unit": "HR=bpm"}))
    choices += [Choice(f"the intervals of a {name}", {"species": name}) for name in hearts[:2]]
    for choice in choices:
        reasons = evidence((True, f"{column.label} holds numbers around {column.median:g}", w.any_numbers - w.margin))
        yield Candidate(choice, reasons, partial(rows.as_rows, sheet, options))
