"""Whether a table's intervals agree with its own stamps. They may add up to less than those span, but never more."""

import numpy as np

from dynplot.options.extents import spell_duration
from dynplot.readers.table.intervals import pace, paces
from dynplot.readers.table.roles import Roles
from dynplot.readers.table.sheet import Sheet
from dynplot.signals import Floats, Signals, typical


def _overrun(stamps: Floats, intervals: Floats) -> float:
    """The intervals' sum over the time that the stamps allow; 1 if coarse or late stamps could explain the excess."""
    rows = np.flatnonzero(np.isfinite(stamps))
    steps = np.diff(stamps[rows])
    if len(rows) < 20 or not (steps > 0).any():
        return 1.0
    tick = typical(steps[steps > 0])
    if (steps < -3 * tick).any():
        return 1.0
    usual = typical(intervals)
    total = np.nansum(np.clip(intervals[rows[0] + 1 : rows[-1] + 1], 0, 3 * usual))
    span = float(stamps[rows[-1]] - stamps[rows[0]])
    return float(total / span) if total > 1.015 * span + 2 * tick + 3 * usual and span > 0 else 1.0


def is_held(stamps: Floats, intervals: Floats) -> bool:
    """Whether the last interval is logged by the clock, and so repeats until the next beat."""
    overrun = _overrun(stamps, intervals)
    return bool(overrun > 1.05 and np.mean(np.diff(intervals) == 0) > 0.8 * (1 - 1 / overrun))


def drop_repeated_rows(sheet: Sheet, roles: Roles) -> None:
    """A row that repeats the one above, stamp and all, where the stamps otherwise advance by the intervals."""
    beats = next((column for column in roles.signals if column.channel == "IBI"), None)
    if beats is None or not roles.times or sheet.literal:
        return
    repeats = np.logical_and.reduce([np.diff(column.values) == 0 for column in (*roles.times, beats)])
    rows = np.flatnonzero(np.insert(~repeats, 0, True))
    if repeats.any() and any(paces(time.values[rows], beats.values[rows]) for time in roles.times):
        where = sheet.where(int(np.argmax(repeats)) + 1)
        sheet.warnings.append(f"{where}: {repeats.sum()} rows repeat the one above, with its time, and are left out")
        sheet.keep(rows)


def against_stamps(stamps: Floats, intervals: Floats, signals: Signals, label: str) -> str | None:
    """A warning, if the intervals cannot be what they are read as."""
    if "IBI" not in signals.channels:
        return None
    in_step = paces(stamps, intervals)
    ratio = pace(stamps, intervals)[0] if in_step else _overrun(stamps, intervals)
    if abs(ratio - 1) < 0.012:
        return None
    bluetooth = abs(ratio - 1.024) < 0.004  # straps count in 1/1024 s
    if in_step or bluetooth:
        rate = 1024 if bluetooth else float(f"{1000 * ratio:.3g}")
        return (
            f"the intervals are {ratio:.4g} times the steps between the stamps in {label}. If they count samples or "
            f"ticks, give --unit IBI=samples --rate {rate:g}; if the stamps are wrong, --time none"
        )
    span = float(np.nanmax(stamps) - np.nanmin(stamps))
    return (
        f"the intervals add up to {spell_duration(ratio * span)}, but the stamps in {label} span "
        f"{spell_duration(span)}, so some rows may be repeats and not beats. Export the intervals alone; "
        "if the stamps are wrong, give --time none"
    )
