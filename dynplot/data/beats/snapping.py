"""Where a beat that is added by hand belongs: where the wave looks most like the beats around it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dynplot.core.arrays import Floats
from dynplot.data.beats.detection import TINY, band
from dynplot.data.beats.pulses import PULSE
from dynplot.data.beats.qrs import QRS
from dynplot.data.signals.waves import Wave

# In usual intervals.
_AROUND, _REACH = 10, 0.2
_SPANS = {False: (0.08, 0.1), True: (0.1, 0.35)}  # of a complex, and of a pulse
_HUMAN_S, _LEAST_MATCH, _FULL_SIZE = 0.8, 0.75, 0.03


def snapped(wave: Wave, moment: float, beats: Floats, usual: float, *, pulse: bool) -> float:
    """The `moment` itself where nothing near it is like a beat. All times are on the wave's clock."""
    centre, period = float(wave.sample_at(np.array([moment]))[0]), usual * wave.rate
    first, stop = max(0, int(centre - _AROUND * period)), min(wave.length, int(centre + _AROUND * period))
    values = wave.read(first, stop) if first < stop else np.zeros(0)
    before, after, reach = (max(2, int(share * period)) for share in (*_SPANS[pulse], _REACH))
    places = wave.sample_at(beats) - first
    places = places[(places > before) & (places < len(values) - after - 1)]
    start = int(centre) - first - reach - before
    if not len(places) or start < 0 or start + 2 * reach + before + after >= len(values):
        return moment
    values = np.nan_to_num(values - np.nanmedian(values)) if np.isfinite(values).any() else np.zeros(len(values))
    unit = wave.rate * min(1.0, 2 * usual / _HUMAN_S)
    shapes = np.gradient(band(values, unit, *PULSE.band_hz)) if pulse else band(values, unit, *QRS.sharp_shape_band_hz)
    template = np.median(np.interp(places[:, None] + np.arange(-before, after + 1), np.arange(len(shapes)), shapes), 0)
    template -= template.mean()
    cutouts = sliding_window_view(shapes[start : start + 2 * reach + len(template)], len(template))
    cutouts = cutouts - cutouts.mean(axis=1, keepdims=True)
    # A missed beat is often a small one, but a ripple in a flat stretch is none.
    sizes = np.maximum(np.linalg.norm(cutouts, axis=1), _FULL_SIZE * np.linalg.norm(template))
    match = cutouts @ template / (sizes * np.linalg.norm(template) + TINY)
    top = int(np.argmax(match[1:-1])) + 1
    left, best, right = match[top - 1 : top + 2]
    if best < _LEAST_MATCH:
        return moment
    between = np.clip((left - right) / (2 * min(left - 2 * best + right, -TINY)), -1, 1)
    return float(wave.time_of(np.array([first + start + before + top + between]))[0])
