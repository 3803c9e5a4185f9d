"""A detector over a whole recording, a few minutes at a time, so that memory does not grow with its length."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import signal

from dynplot.core.arrays import Bools, Floats
from dynplot.core.runtime.progress import reading_bar
from dynplot.data.beats.breaths import find_breaths
from dynplot.data.beats.detection import NOTHING, TINY, Found, Search, find_marks, running_median
from dynplot.data.beats.interference import saturated, without_hum, without_spikes
from dynplot.data.beats.pulses import find_pulses
from dynplot.data.beats.second_looks import find_complexes
from dynplot.data.beats.second_opinions import second_opinions
from dynplot.data.signals.waves import Wave


class Detector(NamedTuple):
    find: Callable[[Floats, float, Search], Found]
    enough_rate: float
    """Faster waves are averaged down to about this, for a human."""
    margin: float
    """Seconds read on each side of a piece."""
    longest: float
    """A longer interval is a stretch in which nothing was found."""


DETECTORS = {
    "ECG": Detector(find_complexes, 170, 6, 5),
    "PPG": Detector(find_pulses, 100, 6, 4),
    "ABP": Detector(find_pulses, 100, 6, 4),
    "marks": Detector(find_marks, np.inf, 6, 5),
    "RESP": Detector(find_breaths, 25, 45, 30),
}
_PIECE_SECONDS, _LEAST_PIECE_SCALE, _LEAST_INTERVAL_SCALE = 240, 0.25, 0.3
_SECONDS_FOR_A_BAR = 1800
_GAP = 1.5  # intervals between two rows' ends
_EDGE_S, _DROPOUT_S = 0.08, 0.05  # a beat is cut by an edge so near, and could hide in a dropout so long
_LARGEST = 1e100
_FAINT, _CLEAR_PERCENTILE, _LEVEL_BEATS = 0.15, 85, 15
COARSE_ECG_HZ, _REFINED = 60, 4  # a complex spans so few samples below that rate that they are interpolated


class Intervals(NamedTuple):
    """A row for each interval that could be read."""

    ends: Floats
    lengths: Floats
    """In seconds."""
    odd: Bools
    """Whether either of its beats has another shape than the usual."""
    match: Floats
    error: Floats
    """Of a beat's time, in seconds: the root mean square over the two."""
    height: Floats
    """Of the beat that ends it, in the waves' own units."""
    stray: Bools
    disputed: Bools
    """As in `BeatEvidence`."""

    def of(self, rows: Bools) -> "Intervals":
        return Intervals._make(column[rows] for column in self)

    @property
    def gaps(self) -> Bools:
        return np.insert(np.diff(self.ends) > _GAP * self.lengths[1:], 0, False)[: len(self.ends)]


def _clean(lead: Floats, rate: float, search: Search) -> None:
    """Removes interference from the lead, in place. Missing samples stay missing, and saturated ones become so."""
    lead[saturated(lead, rate * search.scale)] = np.nan
    present = np.isfinite(lead)
    if present.any():
        whole = lead if present.all() else np.interp(np.arange(len(lead)), np.flatnonzero(present), lead[present])
        lead[present] = without_spikes(without_hum(whole, rate, search.mains), rate * search.scale)[present]


def _prepared(
    waves: Sequence[Wave], search: Search, start: int, stop: int, factor: int
) -> tuple[Floats, Floats, Bools]:
    """The leads, averaged down, bridged and scaled; their scales; and where all of them had dropped out."""
    leads = np.array([wave.read(start, stop) for wave in waves], float)
    leads[np.abs(leads) > _LARGEST] = np.nan
    if search.kind == "ECG" and not search.single_pass:
        for lead in leads:
            _clean(lead, waves[0].rate, search)
    if factor > 1:
        count = leads.shape[1] // factor
        leads = leads[:, : count * factor].reshape(len(waves), count, factor) @ np.full(factor, 1 / factor)
    missing = ~np.isfinite(leads)
    for lead, absent in zip(leads, missing):
        if absent.all():
            lead[:] = 0
        elif absent.any():
            lead[absent] = np.interp(np.flatnonzero(absent), np.flatnonzero(~absent), lead[~absent])
    leads -= leads[:, :1]
    scales = np.maximum(np.abs(leads).max(axis=1, initial=0), TINY)
    return leads / scales[:, None], scales, missing.all(axis=0)


def scan_piece(waves: Sequence[Wave], search: Search, start: int, stop: int) -> Intervals:
    wave, detector, scale = waves[0], DETECTORS[search.kind], search.scale
    factor = max(1, int(wave.rate * scale / detector.enough_rate))
    leads, scales, missing = _prepared(waves, search, start, stop, factor)
    if not search.single_pass and (present := np.flatnonzero(~missing)).size:  # a flat end would pass for a faint wave
        leads, missing = leads[:, present[0] : present[-1] + 1], missing[present[0] : present[-1] + 1]
        start += factor * int(present[0])
    finer = _REFINED if search.kind == "ECG" and wave.rate < COARSE_ECG_HZ else 1
    with np.errstate(all="ignore"):
        leads = signal.resample_poly(leads, finer, 1, axis=1, padtype="edge") if finer > 1 and leads.any() else leads
        found = detector.find(leads, wave.rate * finer / factor, search) if leads.any() else NOTHING
        stray, disputed = second_opinions(leads, found, wave.rate * finer / factor, search)
    reach = int(_EDGE_S * scale * wave.rate * finer / factor)
    around = leads.take(found.places.astype(int)[:, None] + np.arange(-reach, reach + 1), axis=1, mode="clip")
    heights = scales @ np.ptp(around, axis=2)
    found = found._replace(places=found.places / finer)
    samples = start + found.places * factor + (factor - 1) / 2
    times, breaks = wave.time_of(samples), np.concatenate([[0], wave.breaks, [wave.length]])
    block = np.clip(np.searchsorted(breaks, samples), 1, len(breaks) - 1)
    cut_off = np.minimum(samples - breaks[block - 1], breaks[block] - samples) < _EDGE_S * scale * wave.rate
    dropped = np.diff(np.searchsorted(np.flatnonzero(missing), found.places)) * factor > _DROPOUT_S * scale * wave.rate
    lengths = np.diff(times)
    rows = found.readable[1:] & ~dropped & (np.diff(block) == 0) & ~cut_off[1:] & ~cut_off[:-1]
    rows &= (lengths > 0) & (lengths < detector.longest * max(scale, _LEAST_INTERVAL_SCALE))
    error = np.sqrt((found.error[1:] ** 2 + found.error[:-1] ** 2) / 2) * factor / (finer * wave.rate)
    odd, stray = found.odd[1:] | found.odd[:-1], stray[1:] | stray[:-1]
    return Intervals(times[1:], lengths, odd, found.match[1:], error, heights[1:], stray, disputed[1:]).of(rows)


def scan(waves: Sequence[Wave], search: Search) -> Intervals:
    """Finds the intervals piece by piece. Both beats of an interval are marked in the same piece."""
    wave, kind, scale = waves[0], search.kind, search.scale
    margin = int(DETECTORS[kind].margin * wave.rate)
    count = max(1, round(wave.seconds / (_PIECE_SECONDS * max(scale, _LEAST_PIECE_SCALE))))
    pieces, latest = [], -np.inf
    with reading_bar(count if wave.seconds > _SECONDS_FOR_A_BAR else 0, f"pieces of {kind}") as advance:
        for start, stop in pairwise(wave.length * part // count for part in range(count + 1)):
            piece = scan_piece(waves, search, max(0, start - margin), min(wave.length, stop + margin))
            rows = (piece.ends - piece.lengths / 2 > latest) & (piece.ends <= wave.time_of(np.array(stop)))
            pieces.append(piece.of(rows))
            latest = piece.ends[rows].max(initial=latest)
            advance(1)
    found = Intervals(*map(np.concatenate, zip(*pieces)))
    return found.of(~_faint(found)) if kind == "ECG" and not search.single_pass else found


def _faint(found: Intervals) -> Bools:
    """Stretches of bumps far smaller than the heart's complexes: what a lead picks up once its electrodes are off."""
    if found.odd.all():
        return np.zeros(len(found.odd), bool)
    level = running_median(found.height, _LEVEL_BEATS)
    return level < _FAINT * np.percentile(level[~found.odd], _CLEAR_PERCENTILE)
