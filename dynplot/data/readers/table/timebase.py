"""The time of each row: from its stamp, from the intervals, or from a rate."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dynplot.core.arrays import Floats, typical
from dynplot.core.errors import InputError
from dynplot.core.messages import caution, remark
from dynplot.core.options.reading import Reading
from dynplot.data.beats.catalogue import SPECIES
from dynplot.data.readers.table import pacing, weights
from dynplot.data.readers.table.column import Column, Role
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.readers.table.stamp_units import Stamps, in_seconds
from dynplot.data.signals import Channel, timing
from dynplot.data.signals.channels import HAEMODYNAMIC
from dynplot.data.signals.stages import Beats

_LONGEST_BEAT_S, _LONGEST_STEP_S = 2.5, 3.0
_SAME_SUM, _SAME_PACE, _LEAST_SPREAD, _OTHER_PACE = 0.03, 0.05, 0.3, 0.2  # ratios of stamps' steps to intervals
_MOST_GAPS = 0.3  # of the rows


class BeatSource(NamedTuple):
    """Where the intervals come from, in a table with no column of them."""

    meaning: str
    sign: str


_BY_RATE = BeatSource("a heart rate for each beat", "it has a heart rate, and no stamps")
_BY_PACED_RATE = BeatSource("a heart rate for each beat", "the rows keep the heart's pace")
_BY_TIMES = BeatSource("beat times", "the times advance as heartbeats do")
_ONLY_TIMES = BeatSource("beat times", "it has only times")


def stated_rate(sheet: Sheet, options: Reading) -> float | None:
    """The user's rate; or the file's own, where a column counts samples."""
    peaks = not sheet.signals and all(c.is_integer and not c.unit and not c.clock.kind for c in sheet.times[:1])
    counted = peaks or any(column.unit == "samples" for column in (*sheet.signals, *sheet.times))
    return options.rate or (sheet.rate if counted else None)


def _finest(sheet: Sheet, options: Reading) -> Stamps:
    return in_seconds(max(sheet.times, key=lambda column: column.moves), sheet, options)


def beats_by_stamps(sheet: Sheet, options: Reading) -> BeatSource | None:
    """Whether the rows of a table with no intervals are heartbeats all the same, judged by their stamps."""
    rate = next((column for column in sheet.signals if column.channel == "HR"), None)
    channels = {column.channel for column in sheet.signals}
    if not sheet.signals or not sheet.times:
        return _ONLY_TIMES if sheet.times else _BY_RATE if rate and not options.rate and not rate.cycle else None
    if not channels & set(HAEMODYNAMIC) and (not rate or "RESP" in channels):
        return None
    steps = np.diff(_finest(sheet, replace(options, rate=stated_rate(sheet, options))).seconds)
    usual, fractions = typical(steps), bool((np.nan_to_num(steps) % 1).any())
    if rate is None:
        shortest, longest = SPECIES[options.species].usual_seconds
        return (
            _BY_TIMES if 1.25 * shortest <= usual <= longest / 1.1 and fractions and not timing.is_even(steps) else None
        )
    expected = 60 / np.where(rate.values > 0, rate.values, np.nan)[1:]
    if not fractions:
        in_sum = abs(np.nansum(expected) / np.nansum(steps) - 1) < _SAME_SUM
        return _BY_PACED_RATE if in_sum and not timing.is_even(steps) else None
    known = np.isfinite(expected) & (steps < 2 * usual)
    follows = known.any() and steps[known].std() >= _LEAST_SPREAD * expected[known].std()
    return _BY_TIMES if follows and abs(typical(steps / expected) - 1) < _SAME_PACE else None


def timed(beats: Beats, sheet: Sheet, options: Reading, source: BeatSource | None) -> Beats:
    if source in (_BY_RATE, _BY_PACED_RATE):
        beats = _with_intervals_from_rate(beats, stamped=bool(sheet.times))
    cardiac = any(name in HAEMODYNAMIC for name in beats.channels)
    intervals: Floats | None = None
    if "IBI" in beats.channels:
        intervals, beats = beats.channels["IBI"].values / 1000, replace(beats, row_name="beat")
    elif "RESP" in beats.channels and not cardiac:
        intervals, beats = beats.channels["RESP"].values, replace(beats, row_name="breath")
    if sheet.times:
        if intervals is None:
            return _by_stamps(beats, sheet, options, source)
        return _by_both(beats, sheet, options, intervals)
    if intervals is not None:
        return replace(beats, time=timing.running_time(intervals), time_base=timing.RUNNING_SUM)
    if options.rate:
        return replace(beats, time=np.arange(len(beats)) / options.rate, time_base=f"sampled at {options.rate:g} Hz")
    return replace(beats, row_name="beat") if cardiac else beats


def _with_intervals_from_rate(beats: Beats, *, stamped: bool) -> Beats:
    rate = beats.channels["HR"].values
    beats = beats.with_channels({"IBI": Channel(60000 / np.where(rate > 0, rate, np.nan), "ms", derived=True)})
    if stamped:
        return beats.saying(remark("from-rate", "IBI is 60000/HR, since the rows keep the heart's pace"))
    text = "IBI is 60000/HR, taking each row for one beat; for a rate sampled by the clock give --rate"
    beats = beats.saying(remark("from-rate", text, "rate"))
    if len(rate) > weights.LIMITS.least_rows and 2 * np.mean(np.diff(rate) == 0) > 1:
        words = "the heart rate mostly repeats, as a smoothed one does; SD1 means little then"
        return replace(beats, doubts=("resampled",)).saying(caution("resampled", words))
    return beats


def _by_both(beats: Beats, sheet: Sheet, options: Reading, intervals: Floats) -> Beats:
    """Times the beats by the stamps and the intervals together."""
    clocks = [in_seconds(column, sheet, options, intervals) for column in sheet.times]
    fits = [timing.against_intervals(each.seconds, intervals) for each in clocks]
    # A column that merely sums the intervals fits them best, but only a real clock can show gaps.
    merits = [(fit.steps_back is None, 0 < fit.gaps.mean() < _MOST_GAPS, fit.accurate) for fit in fits]
    (column, stamps, clock, said), fit = clocks[best := merits.index(max(merits))], fits[best]
    beats, steps = replace(beats, clock=clock).saying(*said), np.diff(stamps)
    even = timing.is_even(steps) and abs(typical(steps) / typical(intervals) - 1) > _OTHER_PACE and (steps > 0).all()
    if even or (pacing.is_held(stamps, intervals) and (steps >= 0).all()):
        beats = replace(beats, time=stamps, gaps=timing.sample_gaps(stamps), time_base=column.label, row_name="sample")
        text = f"rows come every {typical(steps) if even else np.mean(steps):.3g} s, not with the beats, so the "
        text += "intervals are resampled, repeated or averaged, and SD1 is not the beat-to-beat one. "
        text += "If the stamps are wrong, give --time none"
        if "IBI" in beats.channels:
            beats = replace(beats, doubts=("resampled",)).saying(caution("resampled", text, "time"))
        return beats
    beats = replace(beats, time=fit.time, gaps=fit.gaps, time_base=column.label if fit.accurate else timing.RUNNING_SUM)
    if "IBI" in beats.channels and (warning := pacing.disagreement(stamps, intervals, column.label)):
        beats = beats.saying(warning)
    elif not fit.accurate:
        text = f"the stamps in {column.label} are too coarse for single {beats.row_name}s, and only show gaps"
        beats = beats.saying(remark("coarse-stamps", text))
    if fit.steps_back is not None:
        text = f"{sheet.where(fit.steps_back)}: time runs backwards, which is taken for a gap"
        beats = beats.saying(caution("time-backwards", text))
    for other, other_fit in zip(clocks, fits):
        if beats.clock.kind == "elapsed" and other.clock.kind != "elapsed":
            beats = replace(beats, time=fit.time - fit.time[0] + other_fit.time[0], clock=other.clock)
    return beats


def _by_stamps(beats: Beats, sheet: Sheet, options: Reading, source: BeatSource | None) -> Beats:
    """Times the rows by their stamps alone, which are beat times or the times of samples."""
    column, stamps, clock, said = _finest(sheet, options)
    known, steps = np.flatnonzero(np.isfinite(stamps)), np.diff(stamps)
    if (back := np.diff(stamps[known]) < 0).any():
        raise InputError(
            f"{sheet.where(known[np.argmax(back) + 1])}: the time in {column.label} runs backwards. "
            "Correct it, split the file there, or ignore the column with --time none",
            options=("time",),
        )
    time = np.interp(np.arange(len(stamps)), known, stamps[known])
    beats = replace(beats, time=time, clock=clock, time_base=column.label).saying(*said)
    if source is None and beats.channels:
        return _as_samples(replace(beats, gaps=timing.sample_gaps(time)), sheet, options, time)
    usual, (shortest, longest) = typical(steps), SPECIES[options.species].usual_seconds
    told = (options.unit or options.rate) and usual > 0
    if not (beats.channels or told or shortest <= usual <= max(_LONGEST_BEAT_S, longest)):
        raise InputError(
            f"{column.label} rises by about {usual:g} s a row, which is not a heartbeat's pace, and there is no "
            "other column of numbers. Give its unit, as in --unit time=min, an animal's --species, or --columns",
            options=("unit", "species", "columns"),
        )
    text = f"IBI is the step between the times in {column.label}"
    beats = replace(beats, row_name="beat").saying(remark("from-times", text))
    # Stamps that count from 1970 are only good to a microsecond.
    ibi = np.round(steps * 1000, 3) if clock.kind == "date" else timing.to_milliseconds(steps)
    if not beats.channels:
        if sign := None if told else _of_a_logger(sheet, time):
            text = f"{sign}, so the times may be a logger's and no heartbeats. If they are beats, give --unit time=..."
            beats = replace(beats, doubts=("unvouched",)).saying(caution("unvouched", text, "unit"))
        return replace(beats, channels={"IBI": Channel(ibi, "ms", derived=True)}, time=time[1:])
    most = np.full(len(steps), max(_LONGEST_STEP_S, 3 * usual))
    if "HR" in beats.channels:
        stated = 60 / beats.channels["HR"].values
        most = np.fmin(most, np.fmax(stated[1:], stated[:-1]) + usual / 2)
    gaps = np.insert(steps > most, 0, False)
    derived = Channel(np.where(gaps, np.nan, np.insert(ibi, 0, np.nan)), "ms", derived=True)
    return replace(beats, gaps=gaps, channels={"IBI": derived, **beats.channels})


def _of_a_logger(sheet: Sheet, time: Floats) -> str | None:
    """What speaks against bare times being those of beats."""
    unread = (column for column in sheet.having(Role.UNUSED) if column.header != "-")
    if any(len(set(column.text or ())) > len(sheet) / 2 for column in unread):
        return "each row also holds text of its own"
    steps = Column(0, values=np.diff(time))
    off_the_clock = time - np.linspace(time[0], time[-1], len(time))
    scatter, jitter = (typical(np.abs(each - typical(each))) for each in (off_the_clock, steps.values))
    return "they only jitter about a steady clock" if scatter < jitter and abs(steps.memory(2)) < 1 else None


def _as_samples(beats: Beats, sheet: Sheet, options: Reading, time: Floats) -> Beats:
    """Waveforms and averaged heart rate make a plot that looks right and is not, so they must be asked for."""
    if options.channels or sheet.literal or len(beats) <= 1:
        return beats
    step, first, limits = float(time[-1] - time[0]) / (len(beats) - 1), sheet.signals[0].position, weights.LIMITS
    if 0 < step * limits.fastest_plain_hz < 1 and len(beats) > limits.least_wave_rows:
        raise InputError(
            f"holds {1 / step:.0f} samples a second: a raw waveform, in which no heartbeat shows. Name one with "
            f"--signal ECG={first}, correct the times with --unit time=min, "
            f"or plot it as it is with --channels {first}",
            options=("signal", "unit", "channels"),
        )
    if "HR" not in beats.channels:
        return beats
    text = f"holds heart rate sampled every {step:.3g} s, not beat-to-beat data"
    if not options.one_of_several_files and not beats.channels.keys() & {*HAEMODYNAMIC, "TEMP", "RESP"}:
        raise InputError(
            f"{text}. Export the RR intervals, or plot it as it is with --channels HR", options=("channels",)
        )
    return beats.saying(remark("sampled-rate", text))
