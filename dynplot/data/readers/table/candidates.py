"""The ways to take a table, each with the evidence for and against it. Options strike candidates out."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from dynplot.core.arrays import typical
from dynplot.core.errors import InputError
from dynplot.core.messages import Choice
from dynplot.core.options.reading import Reading
from dynplot.data.beats.catalogue import SPECIES, likely_species
from dynplot.data.readers.table import pacing, rows, waves, weights
from dynplot.data.readers.table.column import OPENING_ROWS, Column
from dynplot.data.readers.table.decision import Candidate, decide, evidence
from dynplot.data.readers.table.non_series import STATISTIC, stack, summary
from dynplot.data.readers.table.preparing import GENERIC, prepared
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.readers.table.timebase import beats_by_stamps
from dynplot.data.signals import shape
from dynplot.data.signals.channels import HAEMODYNAMIC, SECONDS_PER, canonical
from dynplot.data.signals.stages import Stage
from dynplot.data.signals.timing import is_even
from dynplot.data.signals.waves import MARKS, OTHER, kind_by_label

_MENTIONS_RR = re.compile(r"(?<![^\W_])(rri?|r-r|ibi|nni?|bbi|^hrv$)\d*(?![^\W_])", re.IGNORECASE)
_NEARLY_ALL = 0.95
_LEAST_COUNT, _BEATS_A_MINUTE, _LONGEST_S = 25, (30, 220), 2.2
_LEAST_SMOOTH_ROWS = 300


def interpret(sheet: Sheet, options: Reading, stream: waves.Stream | None = None) -> Stage:
    """Decides what a table holds, and reads it. With a `stream`, the sheet is only the opening of a long file."""
    with np.errstate(all="ignore"):
        sheet = prepared(sheet, options)
        asked = waves.asked_for(sheet, options)
        if asked or sheet.literal:
            return waves.as_raw(sheet, options, stream) if asked else rows.as_named(sheet, options)
        beats = list(_beats(sheet, options))
        plain = _plain(sheet, options)
        others = [*_wave(sheet, options, stream), *_needing_an_option(sheet, options), *plain]
        if not _said_to_be_intervals(sheet, options):
            others += [summary(sheet, options), stack(sheet)]
        return decide([*beats, *others], plain_if_unclear=waves.plotted_as_it_is(options) or bool(options.columns))


def _said_to_be_intervals(sheet: Sheet, options: Reading) -> bool:
    by_unit = any(column.unit_given and column.unit in (*SECONDS_PER, "samples", "bpm") for column in sheet.signals)
    return by_unit or any(canonical(name) == "IBI" for name in options.columns)


def _naming(sheet: Sheet, column: Column) -> dict[str, str | None]:
    """The option that names this column as intervals, and leaves the others as they are."""
    names = [other.header.replace(",", " ") or "-" for other in sheet.columns if other.position < column.position]
    return {"columns": ",".join([*names, "IBI"])}


def _is_generic(column: Column) -> bool:
    return column.is_unnamed or bool(GENERIC.fullmatch(column.key))


def _has_intervals_size(column: Column, options: Reading) -> bool:
    if column.unit and column.unit not in SECONDS_PER:
        return False
    seconds, (low, high) = column.median * SECONDS_PER.get(column.unit, 1), SPECIES[options.species].usual_seconds
    in_ms = not column.unit and 1250 * low <= seconds <= 1000 * high
    return (low <= seconds <= high or in_ms) and float(np.mean(column.present > 0)) > _NEARLY_ALL


def _is_steady(column: Column) -> bool:
    return typical(np.abs(column.steps)) < weights.LIMITS.steady_step * column.median


def _bare_counts(sheet: Sheet) -> Column | None:
    """A lone column of whole numbers, with nothing to say what they count."""
    if len(sheet.signals) != 1 or sheet.times or (only := sheet.signals[0]).key or only.unit:
        return None
    return only if only.is_integer and only.present.min() >= 0 and only.median >= _LEAST_COUNT else None


def _beats(sheet: Sheet, options: Reading) -> Iterator[Candidate]:
    """The readings in which a row is a heartbeat, or holds some."""
    w = weights.WEIGHTS
    if packed := rows.packet_columns(sheet, [c for c in sheet.signals if _MENTIONS_RR.search(c.name) or c.packets]):
        reasons = evidence((True, f"{packed[0].label} has none, one or several intervals to a row", w.packets))
        yield Candidate(Choice("packets of intervals", {}), reasons, partial(rows.from_packets, sheet, options, packed))
    elif named := next((column for column in sheet.signals if column.channel == "IBI"), None):
        reasons = evidence((True, f"{named.label} is a name for intervals", w.header))
        choice = Choice("heartbeat intervals", _naming(sheet, named))
        yield Candidate(choice, reasons, partial(rows.from_intervals, sheet, options, named))
    elif unnamed := list(_unnamed_intervals(sheet, options)):
        yield from unnamed
    if not packed and not named and (source := beats_by_stamps(sheet, options)):
        reasons = evidence((True, source.sign, w.header + w.keeps_pace))
        yield Candidate(Choice(source.meaning, {}), reasons, partial(rows.as_rows, sheet, options, source))


def _unnamed_intervals(sheet: Sheet, options: Reading) -> Iterator[Candidate]:
    w, limits = weights.WEIGHTS, weights.LIMITS
    free = [column for column in sheet.signals if not column.channel and not STATISTIC.fullmatch(column.key)]
    sized = [column for column in free if _has_intervals_size(column, options)]
    counts = _bare_counts(sheet) if options.rate else None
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
    generic = [each for each in generic if abs(np.log(each.median / generic[0].median)) < limits.alike_sizes]
    for column in told[:1] or generic or sized[: len(sheet.signals) == 1]:
        label, time = column.label, sheet.times[0] if sheet.times and column not in told else None
        even = time is not None and is_even(time.steps)
        against = time is not None and pacing.contradicts(time, column)
        long = len(column) >= _LEAST_SMOOTH_ROWS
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
            (free[1:] and not sheet.times and not _is_steady(column), "it jumps about among other columns", w.erratic),
        )
        choice = Choice(f"heartbeat intervals in {label}", _naming(sheet, column))
        yield Candidate(choice, reasons, partial(rows.from_intervals, sheet, options, column))


def _needing_an_option(sheet: Sheet, options: Reading) -> Iterator[Candidate]:
    """The readings of a lone column that need an option that was not given. They never win, but are offered."""
    column, w = sheet.signals[0] if len(sheet.signals) == 1 else None, weights.WEIGHTS
    if column and not column.channel and not sheet.times and column.moves == 1 and not is_even(column.steps):
        reasons = evidence((True, f"{column.label} rises unevenly", w.any_numbers - w.margin))
        yield Candidate(Choice("beat times", {"columns": "time"}), reasons, partial(rows.as_rows, sheet, options))
    if not column or column.channel or not _is_generic(column) or _has_intervals_size(column, options):
        return
    if (options.rate and _bare_counts(sheet)) or (sheet.times and is_even(sheet.times[0].steps)) or column.unit_given:
        return
    steady = len(column) >= weights.LIMITS.least_rows and column.unit in ("", "ms", "s") and _is_steady(column)
    hearts = likely_species(column.median if column.median > 1 else 1000 * column.median) if steady else []
    choices = [Choice("intervals in samples", {"rate": None})] if _bare_counts(sheet) else []
    if (choices or hearts) and _BEATS_A_MINUTE[0] <= column.median <= _BEATS_A_MINUTE[1]:
        choices.append(Choice("a heart rate", {"unit": "HR=bpm"}))
    choices += [Choice(f"the intervals of a {name}", {"species": name}) for name in hearts[:2]]
    for choice in choices:
        reasons = evidence((True, f"{column.label} holds numbers around {column.median:g}", w.any_numbers - w.margin))
        yield Candidate(choice, reasons, partial(rows.as_rows, sheet, options))


def _wave(sheet: Sheet, options: Reading, stream: waves.Stream | None) -> Iterator[Candidate]:
    w, limits, columns = weights.WEIGHTS, weights.LIMITS, waves.varying(sheet)
    if waves.plotted_as_it_is(options) or _said_to_be_intervals(sheet, options) or len(sheet) < limits.least_wave_rows:
        return
    if not columns or any(pacing.paces(time.values, column.values) for time in sheet.times for column in columns[:4]):
        return
    kinds = {column: kind_by_label(column.name) for column in columns}
    per_beat = [column for column in columns if column.channel in ("IBI", "SBP", "DBP")]
    shaped = next((c for c in per_beat[:1] or columns[: waves.MOST_TRIED] if kinds[c] != OTHER and c.cycle), None)
    headed = [c for c in columns if kinds[c] in ("ECG", "PPG") and not c.channel and len(c) > _LEAST_SMOOTH_ROWS]
    # V1 is a lead, and R's first column; and intervals may be headed by the wave that they were found in.
    sized = [c for c in headed if _has_intervals_size(c, options) and (c.is_unnamed or c.smoothness <= 0)]
    headed = [c for c in headed if c.is_spiky or (c not in sized and (c.smoothness > 0 or not c.is_unnamed))]
    ticks = [c for c in columns if kinds[c] in (MARKS, "") and shape.is_ticks(c.values[:OPENING_ROWS])]
    rate = waves.rate_of(sheet, options) or 0
    if sheet.times and not rate and waves.stamps_of(sheet):
        return  # its own stamps show that the rows are too slow
    fast = rate >= limits.slowest_wave_hz and any(kind != OTHER for kind in kinds.values())
    stamps = None if options.rate else waves.stamps_of(sheet)
    named = [column for column in columns if column.channel in ("IBI", *HAEMODYNAMIC)]
    if stamps is None:  # a stated rate may be that of the ECG in which intervals were found
        smooth = any(c.smoothness > limits.smooth_wave or c.present.min() < 0 for c in columns[: waves.MOST_TRIED])
        fast = fast and smooth and not named and (options.rate is not None or len(sheet) > limits.least_wave_s * rate)
    elif not (stamps.unit or stamps.clock.kind):  # the rate rests on a guess of their unit
        fast = fast and not any(column.channel == "IBI" for column in named)
    spiky = not shaped and not named and not kinds[columns[0]] and not columns[0].channel and columns[0].is_spiky
    reasons = evidence(
        (shaped, f"{shaped and shaped.label} repeats one shape, as a heart's wave does", w.heart_shape),
        (headed, f"{headed and headed[0].label} is a name for a heart's wave", w.wave_header),
        (ticks[:1] == columns, f"{columns[0].label} marks single rows with ticks", w.wave_header),
        (fast, f"the rows come at {rate:.4g} a second", w.fast_rows),
        (spiky, f"{columns[0].label} has steep spikes, as an ECG has", w.spikes),
        (not rate and not sheet.times and columns[0].is_unnamed and columns[0].ripples, "it ripples as a wave does", 0),
    )
    choice = Choice("a raw waveform, such as an ECG", {"signal": str(columns[0].position)} if rate else {"rate": None})
    # What has the size of intervals is never plotted as a plain signal for want of a heartbeat.
    sure = shaped or headed or not any(_plain(sheet, options)) or any(_has_intervals_size(c, options) for c in columns)
    yield Candidate(choice, reasons, partial(waves.as_raw if sure else _wave_or_plain, sheet, options, stream))


def _wave_or_plain(sheet: Sheet, options: Reading, stream: waves.Stream | None) -> Stage:
    """A noisy wave shows its beats only to the detector, so the plain reading goes along in case it finds none."""
    try:
        spare = rows.as_rows(sheet, options)
    except InputError:
        return waves.as_raw(sheet, options, stream)
    return spare if stream else replace(waves.as_raw(sheet, options, None), spare=spare)  # a long file is read whole


def _plain(sheet: Sheet, options: Reading) -> Iterator[Candidate]:
    if sheet.signals and not any(column.channel == "IBI" for column in sheet.signals):
        counts, w = _bare_counts(sheet), weights.WEIGHTS
        reasons = evidence(
            (True, "any numbers can be plotted", w.any_numbers),
            (counts and not _has_intervals_size(counts, options), "they are bare whole numbers", w.bare_counts),
        )
        choice = Choice("plain signals", {"channels": ",".join(str(c.position) for c in sheet.signals[:4])})
        yield Candidate(choice, reasons, partial(rows.as_rows, sheet, options), is_plain=True)
