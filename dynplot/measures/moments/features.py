"""What is watched for changes: each channel's level, variability and rhythm in short bins, without the noisy ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dynplot.analysis.changes import Features
from dynplot.analysis.windows import row_at
from dynplot.core.arrays import Bools, Floats, Ints, typical
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.doubts import doubts_of, lost_rows, timing_error
from dynplot.measures.quality.verdicts import WEIGHING

_SWING_ROWS = 4
_EARLY = 0.85  # of the interval before
_AROUND = 7  # bins, over which noise is judged
_PATTERN_ROWS = 12  # ectopic beats at every second, third or fourth place repeat after so many
_FALSE_RHYTHMS = ("disputed", "footsteps")


class Watch(NamedTuple):
    """As in `Features`."""

    floor: float
    weight: float
    memory: float


@dataclass(frozen=True)
class Watching:
    level: Watch = Watch(0.345, 1.0, 20.0)
    """The logarithm of the values, if all are positive. Its floor is a share of its SD over the whole recording."""
    step: Watch = Watch(0.15, 2.0, 30.0)
    """The logarithm of the mean change from row to row."""
    swing: Watch = Watch(0.2, 0.5, 20.0)
    """The change over several rows, beside that step. It tells slow waves from a scatter."""
    early: Watch = Watch(0.05, 1.2, 20.0)
    """The share of early beats."""
    early_bins: int = 5
    """Over which that is counted, since one bin has too few beats."""
    least_level_floor: float = 0.015
    """In the logarithm, so that a drift of a few per cent is no change."""
    most_lost: float = 0.6
    """Of the time around a bin: in gaps, and in rows that are missing or rejected as faults."""
    wildest: float = 0.33
    """The mean change in the logarithm of intervals. Even a fibrillating heart stays below it."""


def features_of(contents: Contents, channels: Sequence[str], edges: Floats, rule: Watching) -> Features:
    """A channel's first feature is its level, and its second its step."""
    rows, found = row_at(contents.time, edges), []
    for owner, name in enumerate(channels):
        values, noisy = contents.kept(name), _noisy(contents, name, rows, edges, rule)
        relative = bool(np.fmin.reduce(values) > 0)
        values = np.log(values) if relative else values
        level = _means(values, rows)
        step, swing = (_means(_changes(values, contents.stretch, lag), rows) for lag in (1, _SWING_ROWS))
        least = 0.1 * typical(step[step > 0]) if (step > 0).any() else 1.0  # coarse values may not change in a bin
        known = level[np.isfinite(level) & ~noisy]
        spread = float(known.std()) if known.size and np.ptp(known) > 1e-9 * np.abs(known).max() else np.inf
        floor = max(rule.level.floor * spread, rule.least_level_floor * (name == "IBI"))
        own = [
            (level, rule.level._replace(floor=floor)),
            (np.log(step + least), rule.step),
            (np.log((swing + least) / (step + least)), rule.swing),
        ]
        if name == "IBI" and (early := _early(contents)).any():
            own.append((_means(early.astype(float), rows, rule.early_bins), rule.early))
        found += [(np.where(noisy, np.nan, series), *watch, owner) for series, watch in own]
    return Features(*map(np.array, zip(*found)))


def clean_bins(contents: Contents, channel: str, edges: Floats, rule: Watching) -> Bools:
    """Marks the bins that have a level."""
    rows = row_at(contents.time, edges)
    return np.isfinite(_means(contents.kept(channel), rows)) & ~_noisy(contents, channel, rows, edges, rule)


def _totals(values: np.ndarray, rows: Ints) -> Floats:
    return np.add.reduceat(values, rows[:-1], dtype=float) * (np.diff(rows) > 0)


def _means(values: Floats, rows: Ints, around: int = 1) -> Floats:
    """Over each bin, or over so many `around` it."""
    present = np.isfinite(values)
    total, count = (_smeared(_totals(each, rows), around) for each in (np.where(present, values, 0), present))
    return total / np.where(count > 0, count, np.nan)


def _smeared(by_bin: Floats | Bools, around: int) -> Floats:
    return np.convolve(by_bin, np.ones(around), "same")


def _changes(values: Floats, stretch: Ints, lag: int) -> Floats:
    changes = np.full(len(values), np.nan)
    changes[lag:] = np.where(stretch[lag:] == stretch[:-lag], np.abs(values[lag:] - values[:-lag]), np.nan)
    return changes


def _early(contents: Contents) -> Bools:
    """The rejected beats that come early, and are no fault of the recording."""
    ibi, by_hand = contents.channels["IBI"].values, contents.rejected_by.get("exclude", False)
    return contents.rejected & ~lost_rows(contents) & (ibi < _EARLY * np.roll(ibi, 1)) & ~np.array(by_hand)


def _noisy(contents: Contents, name: str, rows: Ints, edges: Floats, rule: Watching) -> Bools:
    """Marks the bins around which losses, scattered intervals or a blurred wave spoil the numbers."""
    raw, lost = contents.channels[name].values, lost_rows(contents) | contents.gaps
    error, spoilt = timing_error(contents), np.zeros(len(rows) - 1, bool)
    if error is not None and contents.origin.detected_in != "marks":
        for rhythm in doubts_of(contents).rhythms.keys() & _FALSE_RHYTHMS:
            lost = lost | doubts_of(contents).rhythms[rhythm]
        if name == "IBI":  # errors of the beats' timing, beside the steps that they are part of
            blur, step = (_means(each, rows, _AROUND) for each in (error**2, _changes(raw, contents.stretch, 1) ** 2))
            spoilt = 3 * blur > WEIGHING.ecg_noise**2 * step / 2
    if name == "IBI":
        logs = np.log(np.where(raw > 0, raw, np.nan))
        # Ectopic beats differ from the next row, and a sudden change from later ones. Only a scatter does both.
        near, far = (_means(_changes(logs, contents.stretch, lag), rows, _AROUND) for lag in (1, _PATTERN_ROWS))
        spoilt |= _smeared(np.minimum(near, far) > rule.wildest, _AROUND) > 0  # its edges look calmer
    steps = np.diff(contents.time, prepend=contents.time[0])
    missing = _totals(np.where(lost | np.isnan(raw), steps, 0), rows)
    return spoilt | (_smeared(missing, _AROUND) > rule.most_lost * _AROUND * (edges[1] - edges[0]))
