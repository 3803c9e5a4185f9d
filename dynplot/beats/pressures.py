"""Systolic and diastolic pressure, beat by beat, from a pressure wave."""

import numpy as np

from dynplot.signals import Bools, Channel, Floats, Signals, typical
from dynplot.signals.waves import Wave

_OUTLINE = 20  # points
_BLOCK = 64  # beats
_ALIKE = 0.7


def add_pressures(signals: Signals, wave: Wave) -> None:
    assert signals.time is not None
    starts = signals.time - signals.channels["IBI"].values / 1000
    pressures, outlines = _pulses(wave, starts, signals.time)
    spoilt = _spoilt(outlines, pressures[0])
    pressures[:, spoilt] = np.nan
    for name, values in zip(("SBP", "DBP"), pressures):
        signals.channels[name] = Channel(values, wave.unit)
    signals.notes.append(f"SBP is the peak of {wave.name} in each interval, and DBP the foot before that peak")
    if missing := int(np.isnan(pressures[0]).sum()):
        signals.notes.append(
            f"{missing} beats have no SBP or DBP, since {wave.name} shows no usual pulse there, "
            "as in a flush, a calibration or a dropout"
        )


def _pulses(wave: Wave, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Each interval's systolic peak and the foot before it, NaN in a dropout or with no pulse; and its outline."""
    pressures, outlines = np.full((2, len(starts)), np.nan), np.zeros((len(starts), _OUTLINE), np.float32)
    first, last = (np.clip(np.rint(wave.sample_at(times)), 0, wave.length).astype(int) for times in (starts, ends))
    places = np.linspace(0, 0.75 * typical((last - first).astype(float)), _OUTLINE).astype(int)
    offset = 0
    values: Floats = np.zeros(0)
    for row in np.flatnonzero((ends - starts < 3) & (last - first > 2)):
        if not offset <= first[row] < last[row] <= offset + len(values):
            offset = first[row]
            values = wave.read(offset, min(wave.length, offset + int(600 * wave.rate)))
        beat = values[first[row] - offset : last[row] - offset]
        if np.isfinite(beat).all():
            # At a fast rate the last pulse is still falling as the beat opens, so take the largest rise.
            peak = int(np.argmax(beat - np.minimum.accumulate(beat)))
            foot = beat[: peak + 1].min()
            if foot > 0 and beat[peak] > 1.03 * foot:
                pressures[:, row], outlines[row] = (beat[peak], foot), beat.take(places, mode="clip")
    return pressures, outlines


def _spoilt(outlines: Floats, peaks: Floats) -> Bools:
    """Runs of pulses unlike those around them, with the beats at their edges. A lone one is true, unless it soars."""
    unlike, rows = np.isnan(peaks), np.flatnonzero(np.isfinite(peaks))
    spoilt = np.zeros(len(peaks), bool)
    for block in np.array_split(rows, max(1, len(rows) // _BLOCK)) if len(rows) >= 8 else ():
        shapes = outlines[block] - outlines[block].mean(axis=1, keepdims=True)
        shapes /= np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), 1e-12)
        usual = np.median(shapes, axis=0)
        match = shapes @ usual / max(float(np.linalg.norm(usual)), 1e-12)
        unlike[block] = match < min(_ALIKE, float(np.median(match)) - 0.3)
        spoilt[block] = unlike[block] & (peaks[block] > 1.4 * np.median(peaks[block]))
    pairs = np.flatnonzero(unlike[:-1] & unlike[1:])
    spoilt[np.clip(pairs[:, None] + np.arange(-1, 3), 0, len(peaks) - 1)] = True
    return spoilt
