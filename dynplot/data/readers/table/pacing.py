"""Whether a table's intervals agree with its own stamps. They may add up to less than those span, but never more."""

import numpy as np

from dynplot.core.arrays import Floats, typical
from dynplot.core.messages import Message, caution
from dynplot.core.options.extents import spell_duration
from dynplot.core.options.reading import Reading
from dynplot.data.readers.table.column import Column
from dynplot.data.readers.table.sheet import Sheet

_EXACT, _SHARE_IN_STEP, _LEAST_ROWS = 0.005, 0.6, 5  # a relative error, and the share of rows within it
_ROUGHLY_R, _ROUGH_RATIO = 0.7, 0.03  # for rounded intervals or jittery stamps
_LEAST_ROWS_TO_SUM = 20
_UNITS_APART = (1e-6, 1e-3, 1, 1e3, 1e6, 1e9, 1 / 60, 1 / 60_000)
_LOOSE_RATIO = (0.7, 1.2)
_OVERRUN, _HELD_OVERRUN, _HELD_SHARE, _WRONG_RATIO = 1.015, 1.05, 0.8, 0.012
_BLUETOOTH, _BLUETOOTH_ERROR = 1.024, 0.004  # straps count in 1/1024 s


def pace(stamps: Floats, intervals: Floats) -> tuple[float, float]:
    """The intervals' units per unit of the stamps, which mark their ends or starts; and the share that agree."""
    ratios = [part / np.diff(stamps) for part in (intervals[1:], intervals[:-1])]
    fits = [(typical(ratio), float(np.mean(np.abs(ratio / typical(ratio) - 1) < _EXACT))) for ratio in ratios]
    return max(fits, key=lambda fit: fit[1])


def paces(stamps: Floats, intervals: Floats) -> bool:
    """Whether the stamps advance by the intervals, in whatever unit."""
    varies = 2 * np.mean(np.abs(intervals / typical(intervals) - 1) > _EXACT) > 1
    return len(stamps) >= _LEAST_ROWS and bool(varies) and pace(stamps, intervals)[1] > _SHARE_IN_STEP


def follows(time: Column, column: Column) -> bool:
    """Whether the times advance by the column's values, as in `paces`, or roughly so in some unit of time."""
    steps, values = np.diff(time.values), column.values[1:]
    ratio = typical(values / steps)
    near = np.abs(values / steps / ratio - 1) < 1 - _LOOSE_RATIO[0]
    enough = near.sum() >= max(_LEAST_ROWS_TO_SUM, len(steps) / 2)
    in_a_unit = any(abs(ratio * factor - 1) < _ROUGH_RATIO for factor in _UNITS_APART)
    if enough and in_a_unit and np.corrcoef(steps[near], values[near])[0, 1] > _ROUGHLY_R:
        return True
    return paces(time.values, column.values)


def contradicts(time: Column, column: Column) -> bool:
    """Whether even on average the stamps advance otherwise. Bare whole numbers may count samples at any rate."""
    if len(time.steps) < _LEAST_ROWS_TO_SUM:
        return False
    ratio = column.median / np.mean(time.steps[time.steps <= np.percentile(time.steps, 95)])
    fits = any(_LOOSE_RATIO[0] < ratio * factor < _LOOSE_RATIO[1] for factor in _UNITS_APART)
    return not fits and not (time.is_integer and not time.clock.kind and not time.unit)


def clocks_among_signals(sheet: Sheet, options: Reading) -> list[Column]:
    """Whatever its header, a rising column may be the intervals' time."""
    free = not sheet.times and sheet.signals[1:] and options.time is None
    return [column for column in sheet.signals if not column.channel and column.rises] if free else []


def _overrun(stamps: Floats, intervals: Floats) -> float:
    """The intervals' sum over the time that the stamps allow; 1 if coarse or late stamps could explain the excess."""
    rows = np.flatnonzero(np.isfinite(stamps))
    steps = np.diff(stamps[rows])
    tick, usual = typical(steps[steps > 0]), typical(intervals)
    if len(rows) < _LEAST_ROWS_TO_SUM or not tick > 0 or (steps < -3 * tick).any():
        return 1.0
    total = np.nansum(np.clip(intervals[rows[0] + 1 : rows[-1] + 1], 0, 3 * usual))
    span = float(stamps[rows[-1]] - stamps[rows[0]])
    return float(total / span) if total > _OVERRUN * span + 2 * tick + 3 * usual and span > 0 else 1.0


def is_held(stamps: Floats, intervals: Floats) -> bool:
    """Whether the last interval is logged by the clock, and so repeats until the next beat."""
    overrun = _overrun(stamps, intervals)
    return bool(overrun > _HELD_OVERRUN and np.mean(np.diff(intervals) == 0) > _HELD_SHARE * (1 - 1 / overrun))


def without_repeated_rows(sheet: Sheet, beats: Column) -> Sheet:
    """A row that repeats the one above, stamp and all, where the stamps otherwise advance by the intervals."""
    repeats = np.logical_and.reduce([np.diff(column.values) == 0 for column in (*sheet.times, beats)])
    if not sheet.times or not repeats.any():
        return sheet
    rows = np.flatnonzero(np.insert(~repeats, 0, True))
    if not any(paces(time.values[rows], beats.values[rows]) for time in sheet.times):
        return sheet
    where = sheet.where(int(np.argmax(repeats)) + 1)
    text = f"{where}: {repeats.sum()} rows repeat the one above, with its time, and are left out"
    return sheet.of_rows(rows).saying(caution("repeated-rows", text))


def disagreement(stamps: Floats, intervals: Floats, label: str) -> Message | None:
    """A warning, if the intervals cannot be what they are read as."""
    in_step = paces(stamps, intervals)
    ratio = pace(stamps, intervals)[0] if in_step else _overrun(stamps, intervals)
    if abs(ratio - 1) < _WRONG_RATIO:
        return None
    bluetooth = abs(ratio - _BLUETOOTH) < _BLUETOOTH_ERROR
    if in_step or bluetooth:
        rate = 1000 * _BLUETOOTH if bluetooth else float(f"{1000 * ratio:.3g}")
        text = f"the intervals are {ratio:.4g} times the steps between the stamps in {label}. If they count samples "
        text += f"or ticks, give --unit IBI=samples --rate {rate:g}; if the stamps are wrong, --time none"
        return caution("against-stamps", text, "unit", "rate", "time")
    span = float(np.nanmax(stamps) - np.nanmin(stamps))
    text = f"the intervals add up to {spell_duration(ratio * span)}, but the stamps in {label} span "
    text += f"{spell_duration(span)}, so some rows may be repeats and not beats. Export the intervals alone; "
    return caution("against-stamps", text + "if the stamps are wrong, give --time none", "time")
