"""Each beat's own pulse: when it arrives, and how high it is."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats

from dynplot.core.arrays import Floats, typical
from dynplot.data.beats.detection import LEAST_BEATS, Search, running_median
from dynplot.data.beats.outlines import outlines
from dynplot.data.beats.scanning import scan
from dynplot.data.signals.merge import nearest_rows
from dynplot.data.signals.waves import Wave


@dataclass(frozen=True)
class Arriving:
    delays_s: tuple[float, float] = (0.04, 1.5)
    """For a human. A monitor's own filters can add most of a second."""
    ahead_s: float = 1.0
    """How long before its beat a pulse is looked for too, in case its device's clock is wrong."""
    telling: float = 0.35
    as_good: float = 0.1
    """Correlations of the pulses' intervals with the beats': the least that tells, and how near the best is a tie."""
    tracked_beats: int = 31
    tolerance: float = 0.25
    """Of an interval, around the recent delay."""
    height_intervals: tuple[float, float] = (-0.05, 0.55)


ARRIVING = Arriving()


class Arrivals(NamedTuple):
    feet: Floats
    """For each beat; NaN if it has no pulse."""
    ambiguous: bool
    """Whether the pulses a whole beat later fit as well."""
    too_early: bool = False
    """Whether each beat's own pulse comes sooner than any can."""


def arrivals(wave: Wave, beats: Floats, usual: float, scale: float) -> Arrivals:
    """The right pairing is the one in which the pulses' intervals change as the beats' do."""
    rule, found = ARRIVING, scan([wave], Search("PPG", scale))
    openers = (found.ends - found.lengths)[found.gaps | (np.arange(len(found.ends)) == 0)]
    feet, fits = np.sort(np.concatenate([found.ends, openers])), []
    low, high = np.multiply(rule.delays_s, scale)
    earliest = low - np.ceil(rule.ahead_s * scale / usual) * usual
    for guess in np.arange(earliest, high, usual / 4) if min(len(feet), len(beats)) >= LEAST_BEATS else ():
        delays = _paired(feet, beats, guess, usual / 2)
        if np.isfinite(np.diff(delays, 2)).sum() >= LEAST_BEATS and typical(delays) <= high:
            fits.append((typical(delays), _agreement(beats, beats + delays)))
    if not fits:
        return Arrivals(np.full(len(beats), np.nan), False)
    best = max(agreement for _, agreement in fits)
    fitting = [delay for delay, agreement in fits if best < rule.telling or agreement >= best - rule.as_good]
    possible = [delay for delay in fitting if delay >= low]
    fitting = possible or [max(fitting)]
    delays = _paired(feet, beats, min(fitting), usual / 2)
    known = np.isfinite(delays)
    recent = np.interp(beats, beats[known], running_median(delays[known], rule.tracked_beats))
    own_feet = beats + _paired(feet, beats, recent, rule.tolerance * usual)
    return Arrivals(own_feet, ambiguous=np.ptp(fitting) > usual / 2, too_early=not possible)


def _agreement(beats: Floats, feet: Floats) -> float:
    """The correlation of their changes of interval, by rank, so that no artefact decides it."""
    changes = np.diff([beats, feet], 2)
    ranks = stats.rankdata(changes[:, np.isfinite(changes[1])], axis=1)
    return float(np.corrcoef(ranks)[0, 1]) if np.ptp(ranks, axis=1).all() else 0.0


def _paired(feet: Floats, beats: Floats, expected: Floats | float, tolerance: float) -> Floats:
    delays = feet[nearest_rows(feet, beats + expected)] - beats
    return np.where(np.abs(delays - expected) <= tolerance, delays, np.nan)


def heights(wave: Wave, feet: Floats, usual: float) -> Floats:
    """Each pulse's height from foot to peak, whichever way up the wave is."""
    before, after = np.multiply(ARRIVING.height_intervals, usual)
    return np.asarray(np.ptp(outlines(wave, feet, np.linspace(before, after, 61)), axis=1))
