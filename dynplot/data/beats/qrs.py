"""Heartbeats in a few minutes of ECG: complexes by their energy, which has no sign; then each against the usual one."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from dynplot.core.arrays import Bools, Floats
from dynplot.data.beats import detection
from dynplot.data.beats.detection import LEAST_BEATS, NOTHING, Found, Search, band, running_median, soundness
from dynplot.data.beats.templates import Cutouts
from dynplot.data.beats.timing_errors import timing_errors


@dataclass(frozen=True)
class Qrs:
    """Heights are shares of a usual beat's, unless they are of a neighbour's."""

    energy_band_hz: tuple[float, float] = (7, 28)
    shape_band_hz: tuple[float, float] = (2, 35)
    energy_s: float = 0.1
    refractory_s: float = 0.2
    least_height: float = 0.16
    strong_height: float = 0.38
    t_wave_s: float = 0.38
    t_wave_height: float = 0.55
    p_wave_s: float = 0.28
    p_wave_height: float = 0.45
    before_s: float = 0.09
    after_s: float = 0.11
    reach_s: float = 0.05
    least_size: float = 0.35
    least_shadowed_size: float = 0.65
    hole: float = 1.5
    """Usual intervals."""
    usual_beats: int = 9
    least_contrast: float = 3.5
    ripple_contrast: float = 2
    """Below this a block is a steady ripple, however well its crests match one another."""
    least_misfit: float = 0.09
    beside_s: tuple[float, ...] = (-0.15, -0.125, -0.1, 0.1, 0.125, 0.15)
    """Where noise is sampled."""

    sharp_energy_band_hz: tuple[float, float] = (14, 40)
    sharp_shape_band_hz: tuple[float, float] = (7, 40)

    poor_soundness: float = 0.5
    outline_s: float = 0.016
    outline_contrast: float = 7
    outline_soundness: float = 0.7
    outline_gain: float = 1.5
    scribble_r: float = 0.2
    """The correlation of successive steps."""

    atrial_least_beats: int = 20
    atrial_span_s: tuple[float, float] = (0.24, 0.06)
    """Before the complex."""
    atrial_usual_beats: int = 15
    atrial_early: float = 0.95
    atrial_rebound: float = 1.12
    atrial_strange: float = 2.0


QRS = Qrs()


def find_qrs(leads: Floats, rate: float, search: Search, *, sharply: bool = False) -> Found:
    """`sharply` looks only at what is too quick for a P or T wave, or for movement; a wide complex may then be lost."""
    rule, unit = QRS, rate * search.scale
    size = int(detection.JUDGING.block_s * unit)
    if leads.shape[1] < 2 * size:
        return NOTHING
    quick = band(leads, unit, *(rule.sharp_energy_band_hz if sharply else rule.energy_band_hz))
    envelopes = np.sqrt(np.abs(ndimage.uniform_filter1d(quick * quick, int(rule.energy_s * unit) | 1, axis=1)))
    shapes = band(leads, unit, *(rule.sharp_shape_band_hz if sharply else rule.shape_band_hz))
    found = _complexes(leads, envelopes, shapes, unit, 0 if search.single_pass else rule.ripple_contrast)
    if (sound := soundness(found, leads)) < rule.poor_soundness and search.trusting and _is_scribbled(leads):
        # Where a converter overflowed, each complex is a different scribble, and only its outline repeats.
        outline = ndimage.gaussian_filter1d(np.abs(np.gradient(leads, axis=1)), rule.outline_s * unit, axis=1)
        if np.median(detection.strength_of(outline, size)[1]) > rule.outline_contrast:
            by_outline = _complexes(leads, outline, outline, unit, 0)
            if soundness(by_outline, leads) > max(rule.outline_soundness, rule.outline_gain * sound):
                return by_outline
    return found


def _is_scribbled(leads: Floats) -> bool:
    """Whether steps mostly reverse from one sample to the next, as those of no true complex do."""
    steps = np.diff(leads, axis=1)
    return bool((steps[:, 1:] * steps[:, :-1]).sum() < QRS.scribble_r * (steps * steps).sum())


def _complexes(leads: Floats, envelopes: Floats, shapes: Floats, unit: float, ripple: float) -> Found:
    rule, size = QRS, int(detection.JUDGING.block_s * unit)
    strength, contrast, weights = detection.strength_of(envelopes, size)
    peaks = signal.find_peaks(strength, height=rule.least_height, distance=max(1, rule.refractory_s * unit))[0]
    peaks = detection.outside_square_waves(peaks, leads, size)
    heights = strength[peaks]
    # A smaller bump soon after a beat is its T wave, and one just before it its P wave.
    t_waves = (np.diff(peaks, prepend=-size) < rule.t_wave_s * unit) & (
        heights < rule.t_wave_height * np.roll(heights, 1)
    )
    before = np.diff(peaks, append=len(strength) + size) < rule.p_wave_s * unit
    shadowed = t_waves | (before & (heights < rule.p_wave_height * np.roll(heights, -1)))
    strong = np.flatnonzero((heights > rule.strong_height) & ~shadowed)
    if len(strong) < LEAST_BEATS:
        return NOTHING
    spans = (int(rule.before_s * unit), int(rule.after_s * unit), max(2, int(rule.reach_s * unit)))
    cutouts = Cutouts(shapes, peaks, *spans)
    shape = cutouts.usual_shape(strong, weights, detection.timeliness(peaks[strong]))
    if shape is None:
        return NOTHING
    fit = cutouts.fit(shape)
    large_enough = fit.size > np.where(shadowed, rule.least_shadowed_size, rule.least_size)
    beats = (fit.match > detection.JUDGING.sound_match) & large_enough
    beats[strong] = True
    # A wide ventricular beat has little energy in the narrow ones' band, but it is large, and leaves a hole.
    following = np.clip(np.searchsorted(peaks[beats], peaks), 1, beats.sum() - 1)
    steps = np.diff(peaks[beats])
    holes = steps > rule.hole * running_median(steps, rule.usual_beats)
    beats |= (fit.size > detection.JUDGING.full_size) & ~shadowed & holes[following - 1]
    beats &= ~detection.superfluous(fit, beats)
    contrast = np.pad(contrast, (0, 1), "edge")
    noisy = contrast[peaks[beats] // size] < rule.least_contrast
    fit = fit.of(beats)
    errors = timing_errors(shapes, shape, fit.starts, fit.size, np.multiply(rule.beside_s, unit))
    found = detection.judged(fit, errors, noisy, rule.refractory_s * unit, rule.least_misfit)
    in_ripple = running_median(contrast, 3).take(found.places.astype(int) // size, mode="clip") < ripple
    readable = found.readable & ~in_ripple & ~np.roll(in_ripple, 1)
    return found._replace(odd=found.odd | _atrial(found, shapes, unit), readable=readable)


def _atrial(found: Found, shapes: Floats, unit: float) -> Bools:
    """Beats that are only a little early, and have another P wave."""
    rule, atrial = QRS, np.zeros(len(found.places), bool)
    if np.count_nonzero(~found.odd) < rule.atrial_least_beats:
        return atrial
    before = found.places.astype(int)[:, None] + np.arange(*(-int(edge * unit) for edge in rule.atrial_span_s))
    waves = shapes.take(before, axis=1, mode="clip")
    distance = (waves - np.median(waves[:, ~found.odd], axis=1, keepdims=True)).std(axis=2)
    strange = (distance / ndimage.median_filter(distance, (1, rule.atrial_usual_beats), mode="mirror")).mean(axis=0)
    intervals = np.diff(found.places)
    usual = running_median(intervals, rule.usual_beats)
    early = intervals[1:-1] < rule.atrial_early * np.minimum(usual[1:-1], intervals[:-2])
    rebound = np.maximum(intervals[2:], np.append(intervals[3:], 0)) > rule.atrial_rebound * intervals[1:-1]
    atrial[2:-1] = early & rebound & (strange[2:-1] > rule.atrial_strange)
    return atrial
