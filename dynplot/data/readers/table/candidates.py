"""The ways to take a table, each with the evidence for and against it. Options strike candidates out."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from dynplot.core.errors import InputError
from dynplot.core.messages import Choice
from dynplot.core.options.reading import Reading
from dynplot.data.readers.table import intervals, pacing, packets, rows, waves, weights
from dynplot.data.readers.table.column import OPENING_ROWS
from dynplot.data.readers.table.decision import Candidate, decide, evidence
from dynplot.data.readers.table.non_series import stack, summary
from dynplot.data.readers.table.preparing import prepared
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.signals import shape
from dynplot.data.signals.channels import HAEMODYNAMIC, SECONDS_PER, canonical
from dynplot.data.signals.stages import Stage
from dynplot.data.signals.waves import MARKS, OTHER, kind_by_label


def interpret(sheet: Sheet, options: Reading, stream: waves.Stream | None = None) -> Stage:
    """Decides what a table holds, and reads it. With a `stream`, the sheet is only the opening of a long file."""
    with np.errstate(all="ignore"):
        sheet = prepared(sheet, options)
        asked = waves.asked_for(sheet, options)
        if asked or sheet.literal:
            return waves.as_raw(sheet, options, stream) if asked else rows.as_named(sheet, options)
        readings = [*intervals.readings(sheet, options), *_wave(sheet, options, stream)]
        readings += [*intervals.needing_an_option(sheet, options), *_plain(sheet, options)]
        if not _said_to_be_intervals(sheet, options):
            readings += [summary(sheet, options), stack(sheet)]
        return decide(readings, plain_if_unclear=waves.plotted_as_it_is(options) or bool(options.columns))


def _said_to_be_intervals(sheet: Sheet, options: Reading) -> bool:
    by_unit = any(column.unit_given and column.unit in (*SECONDS_PER, "samples", "bpm") for column in sheet.signals)
    return by_unit or any(canonical(name) == "IBI" for name in options.columns)


def _wave(sheet: Sheet, options: Reading, stream: waves.Stream | None) -> Iterator[Candidate]:
    w, limits, columns = weights.WEIGHTS, weights.LIMITS, waves.varying(sheet)
    if waves.plotted_as_it_is(options) or _said_to_be_intervals(sheet, options) or not columns:
        return
    if packed := packets.sample_columns(sheet):
        reasons = evidence((True, f"a heart's wave runs along the rows, {len(packed)} samples to each", w.packets))
        plan = partial(packets.as_wave, sheet, options, packed, stream)
        yield Candidate(Choice("packets of samples", {}), reasons, plan)
        return  # its columns are no signals of their own
    if len(sheet) < limits.least_wave_rows:
        return  # too few to show anything
    paced = any(pacing.paces(time.values, column.values) for time in sheet.times for column in columns[:4])
    kinds = {column: kind_by_label(column.name) for column in columns}
    per_beat = [column for column in columns if column.channel in ("IBI", "SBP", "DBP")]
    shaped = next((c for c in per_beat[:1] or columns[: waves.MOST_TRIED] if kinds[c] != OTHER and c.cycle), None)
    headed = [c for c in columns if kinds[c] in ("ECG", "PPG") and not c.channel and len(c) > limits.least_smooth_rows]
    # V1 is a lead, and R's first column; and intervals may be headed by the wave that they were found in.
    sized = [c for c in headed if intervals.has_intervals_size(c, options) and (c.is_unnamed or c.smoothness <= 0)]
    headed = [c for c in headed if c.is_spiky or (c not in sized and (c.smoothness > 0 or not c.is_unnamed))]
    ticks = [c for c in columns if kinds[c] in (MARKS, "") and shape.is_ticks(c.values[:OPENING_ROWS])]
    rate = waves.rate_of(sheet, options) or 0
    slow = sheet.times and not rate and waves.stamps_of(sheet)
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
        (paced, "the times advance by its values, as by intervals", w.paced_rows),
        (slow, "its stamps are too far apart for a wave", w.slow_rows),
    )
    first = (shaped or (headed or columns)[0]).position
    choice = Choice("a raw waveform, such as an ECG", {"signal": str(first)} if rate else {"rate": None}, first)
    # What has the size of intervals is never plotted as a plain signal for want of a heartbeat.
    sure = shaped or headed or not any(_plain(sheet, options))
    sure = sure or any(intervals.has_intervals_size(column, options) for column in columns)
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
        counts, w = intervals.bare_counts(sheet), weights.WEIGHTS
        reasons = evidence(
            (True, "any numbers can be plotted", w.any_numbers),
            (
                counts and not intervals.has_intervals_size(counts, options),
                "they are bare whole numbers",
                w.bare_counts,
            ),
        )
        choice = Choice("plain signals", {"channels": ",".join(str(c.position) for c in sheet.signals[:4])})
        first = next((column for column in sheet.signals if not column.channel), sheet.signals[0])
        otherwise = (
            Choice(f"heartbeat intervals in {first.label}", intervals.naming_it(sheet, first)),
            Choice("a raw waveform", {"signal": str(first.position), "rate": None}),
        )
        yield Candidate(choice, reasons, partial(rows.as_rows, sheet, options), is_plain=True, otherwise=otherwise)
