"""Systolic and diastolic pressure, beat by beat, from a pressure wave."""

from dataclasses import dataclass

import numpy as np

from dynplot.core.arrays import Bools, Floats, typical
from dynplot.core.messages import remark
from dynplot.data.signals import Channel
from dynplot.data.signals.stages import Beats
from dynplot.data.signals.waves import Wave

_READ_AHEAD_S, _TINY = 600, 1e-12


@dataclass(frozen=True)
class Pressure:
    outline_points: int = 20
    outline_share: float = 0.75
    """Of a usual interval."""
    longest_s: float = 3
    least_samples: int = 3
    least_rise: float = 1.03
    """The peak over the foot."""
    block_beats: int = 64
    least_beats: int = 8
    alike: float = 0.7
    less_alike: float = 0.3
    """Correlations with the block's usual outline: the least, and how far below the median."""
    soaring: float = 1.4


PRESSURE = Pressure()


def with_pressures(beats: Beats, wave: Wave) -> Beats:
    assert beats.time is not None
    pressures, outlines = _pulses(wave, beats.time - beats.channels["IBI"].values / 1000, beats.time)
    pressures[:, _spoilt(outlines, pressures[0])] = np.nan
    beats = beats.with_channels({name: Channel(values, wave.unit) for name, values in zip(("SBP", "DBP"), pressures)})
    text = f"SBP is the peak of {wave.name} in each interval, and DBP the foot before that peak"
    beats = beats.saying(remark("pressures", text))
    if missing := int(np.isnan(pressures[0]).sum()):
        text = f"{missing} beats have no SBP or DBP, since {wave.name} shows no usual pulse there, "
        return beats.saying(remark("pressures-missing", text + "as in a flush, a calibration or a dropout"))
    return beats


def _pulses(wave: Wave, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Each interval's systolic peak and the foot before it, NaN in a dropout or with no pulse; and its outline."""
    pressures = np.full((2, len(starts)), np.nan)
    outlines = np.zeros((len(starts), PRESSURE.outline_points), np.float32)
    first, last = (np.clip(np.rint(wave.sample_at(times)), 0, wave.length).astype(int) for times in (starts, ends))
    places = np.linspace(
        0, PRESSURE.outline_share * typical((last - first).astype(float)), PRESSURE.outline_points
    ).astype(int)
    offset = 0
    values: Floats = np.zeros(0)
    for row in np.flatnonzero((ends - starts < PRESSURE.longest_s) & (last - first >= PRESSURE.least_samples)):
        if not offset <= first[row] < last[row] <= offset + len(values):
            offset = first[row]
            values = wave.read(offset, min(wave.length, offset + int(_READ_AHEAD_S * wave.rate)))
        beat = values[first[row] - offset : last[row] - offset]
        if np.isfinite(beat).all():
            # At a fast rate the last pulse is still falling as the beat opens, so take the largest rise.
            peak = int(np.argmax(beat - np.minimum.accumulate(beat)))
            foot = beat[: peak + 1].min()
            if foot > 0 and beat[peak] > PRESSURE.least_rise * foot:
                pressures[:, row], outlines[row] = (beat[peak], foot), beat.take(places, mode="clip")
    return pressures, outlines


def _spoilt(outlines: Floats, peaks: Floats) -> Bools:
    """Runs of pulses unlike those around them, with the beats at their edges. A lone one is true, unless it soars."""
    unlike, rows = np.isnan(peaks), np.flatnonzero(np.isfinite(peaks))
    spoilt = np.zeros(len(peaks), bool)
    for block in (
        np.array_split(rows, max(1, len(rows) // PRESSURE.block_beats)) if len(rows) >= PRESSURE.least_beats else ()
    ):
        shapes = outlines[block] - outlines[block].mean(axis=1, keepdims=True)
        shapes /= np.maximum(np.linalg.norm(shapes, axis=1, keepdims=True), _TINY)
        usual = np.median(shapes, axis=0)
        match = shapes @ usual / max(float(np.linalg.norm(usual)), _TINY)
        unlike[block] = match < min(PRESSURE.alike, float(np.median(match)) - PRESSURE.less_alike)
        spoilt[block] = unlike[block] & (peaks[block] > PRESSURE.soaring * np.median(peaks[block]))
    pairs = np.flatnonzero(unlike[:-1] & unlike[1:])
    spoilt[np.clip(pairs[:, None] + np.arange(-1, 3), 0, len(peaks) - 1)] = True
    return spoilt
