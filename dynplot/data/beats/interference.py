"""What a machine adds to a wave, taken out before beats are looked for: mains hum, spikes and saturation."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from dynplot.core.arrays import Bools, Floats, typical
from dynplot.data.beats.detection import blocks_of

MAINS_HZ = {"auto": (50, 60), "50": (50,), "60": (60,), "off": ()}


@dataclass(frozen=True)
class Interference:
    """Heights are shares of the wave's usual range within a block."""

    block_s: float = 2
    harmonics: int = 3
    line_hz: float = 0.75
    """How far a line may lie from its nominal frequency."""
    flank_hz: float = 4
    least_alias_hz: float = 8
    """Hum that the sampling folds down further than this cannot be told from the heart."""
    standing: float = 30
    """A line's power, over that of its flanks."""
    least_hum: float = 0.02
    tracking_s: float = 0.4
    """Three means of this length follow the hum's size and phase."""

    spike_s: float = 0.005
    least_spike: float = 0.4
    least_spike_rate: float = 200
    """Below this, for a human, the top of a true complex may be a single sample."""

    rail_s: float = 0.15
    recovery_s: float = 0.4
    rail_distance: float = 0.25
    rail_margin: float = 0.005
    """Over the lead's whole range: a rail's least distance from the median, and how near to it is on it."""


INTERFERENCE = Interference()


def _usual_range(values: Floats, size: int) -> float:
    return float(np.median(np.ptp(blocks_of(values, size), axis=1)))


def without_hum(values: Floats, rate: float, mains: str) -> Floats:
    rule, size = INTERFERENCE, int(INTERFERENCE.block_s * rate)
    if len(values) < 2 * size or not MAINS_HZ[mains]:
        return values
    blocks = blocks_of(values, size)
    taper = np.hanning(size)
    spectra = np.abs(np.fft.rfft((blocks - blocks.mean(axis=1, keepdims=True)) * taper))
    amplitude = 2 * np.sqrt((spectra**2).mean(axis=0)) / taper.sum()
    frequency = np.fft.rfftfreq(size, 1 / rate)
    least = rule.least_hum * _usual_range(values, size) if mains == "auto" else 0
    for nominal in _lines(rate, mains):
        distance = np.abs(frequency - nominal)
        line = np.flatnonzero(distance <= rule.line_hz)
        flanks = amplitude[(distance > 2 * rule.line_hz) & (distance < rule.flank_hz)]
        top = line[np.argmax(amplitude[line])]
        if amplitude[top] > least and (mains != "auto" or amplitude[top] ** 2 > rule.standing * np.median(flanks) ** 2):
            for _ in range(2):  # the second pass takes what a line between two bins leaves
                values = values - _hum(values, rate, frequency[top])
    return values


def _lines(rate: float, mains: str) -> list[float]:
    """The frequencies at which the mains and its harmonics show at this sample rate."""
    multiples = (base * order for base in MAINS_HZ[mains] for order in range(1, INTERFERENCE.harmonics + 1))
    aliases = {folded(each, rate) for each in multiples}
    return sorted(each for each in aliases if each > INTERFERENCE.least_alias_hz)


def folded(frequency: float, rate: float) -> float:
    return abs((frequency + rate / 2) % rate - rate / 2)


def _hum(values: Floats, rate: float, frequency: float) -> Floats:
    """A sine wave fitted around each sample, so that hum may swell, fade and drift."""
    size = int(INTERFERENCE.tracking_s * rate) | 1

    def around(terms: Floats) -> Floats:
        for _ in range(3):
            terms = ndimage.uniform_filter1d(terms, size, mode="constant")
        return terms

    angle = 2 * np.pi * frequency / rate * np.arange(len(values))
    level = values - ndimage.uniform_filter1d(values, size)
    hum = np.zeros(len(values))
    for wave in (np.cos(angle), np.sin(angle)):
        hum += wave * around(level * wave) / np.maximum(around(wave * wave), 1e-9)
    return hum


def saturated(values: Floats, unit: float) -> Bools:
    """Marks where a lead rests on the end of its range for longer than a complex lasts, and the leaps to and fro."""
    rule, stuck, size = INTERFERENCE, np.zeros(len(values), bool), max(3, int(INTERFERENCE.rail_s * unit))
    low, high = np.fmin.reduce(values, initial=np.inf), np.fmax.reduce(values, initial=-np.inf)
    for rail in (low, high):
        at_rail = np.abs(values - rail) < rule.rail_margin * (high - low)
        if at_rail.sum() >= size and abs(rail - typical(values)) > rule.rail_distance * (high - low):
            resting = ndimage.minimum_filter1d(at_rail, size)
            stuck |= ndimage.maximum_filter1d(resting, size + 2 * int(rule.recovery_s * unit))
    return stuck


def without_spikes(values: Floats, unit: float) -> Floats:
    """Removes pacemaker spikes and static, which are narrower than any complex. `unit` is as in `detection`."""
    rule, size = INTERFERENCE, int(INTERFERENCE.block_s * unit)
    if unit < rule.least_spike_rate or len(values) < 2 * size:
        return values
    reach = max(1, int(rule.spike_s * unit))
    smooth = ndimage.median_filter(values, 2 * reach + 1, mode="mirror")
    spikes = np.abs(values - smooth) > rule.least_spike * _usual_range(smooth, size)
    if not spikes.any():
        return values
    spikes = ndimage.binary_dilation(spikes, iterations=reach - 1) if reach > 1 else spikes
    bridged = values.copy()
    bridged[spikes] = np.interp(np.flatnonzero(spikes), np.flatnonzero(~spikes), values[~spikes])
    return bridged
