"""What a series of numbers looks like, when its rate is not known: a heart's wave, ticks, a counter."""

from dataclasses import dataclass

import numpy as np

from dynplot.core.arrays import Floats, typical

_TINY, _MOST_SECONDS = 1e-300, 10
_SAMPLE, _PADDING = 10_000, 8  # values, and times a spectrum's own length


@dataclass(frozen=True)
class Shape:
    """Lengths count rows, after averaging down. A match is a correlation with the usual cycle."""

    cycle_rows: tuple[int, int] = (14, 140)
    least_cycles: int = 6
    stretch_rows: int = 1500
    factors: tuple[int, ...] = (1, 2, 4, 8, 16, 32)
    rough_below: float = 0.4
    smooth_slope: float = 0.15
    steep: float = 0.55
    """Of the steepest hundredth of steps."""
    one_upstroke_rows: int = 6
    span: tuple[float, float] = (0.3, 0.55)
    """Cycles before and after the steepest place."""
    even_within: float = 0.25
    spiky: float = 0.85
    lopsided: float = 0.2
    """Shares of the usual cycle's power that no sine explains."""
    breaths_share: float = 0.8
    long_cycle_rows: int = 40
    long_cycle_match: float = 0.95
    matches: tuple[tuple[float, float], ...] = ((0.87, 0.8), (0.97, 0.93))
    """For a smooth series and for a rough one: where the cycle is round, and where it is spiky."""
    evens: tuple[float, float] = (0.7, 0.45)
    flank_rows: int = 4
    flank_errors: float = 8
    flank_share: float = 0.04
    """A spike has a T wave if, from so many rows on, the level stands out by so many errors and so much of it."""

    zigzag_r: float = -0.35
    burst_least_rows: int = 300
    burst_large: float = 0.3
    burst_lasting: float = 0.2
    burst_r: float = 0.3
    burst_errors: float = 8
    burst_rows: int = 4
    burst_kurtosis: float = 4
    """Bursts come evenly if their size, smoothed over so many rows, correlates so with that a cycle later."""

    hum_slowest: float = 0.035
    """Cycles a row."""
    hum_factor: int = 8
    hum_power: float = 200
    hum_bins: int = 64
    hum_share: float = 0.2

    spiky_factors: tuple[int, ...] = (1, 4)
    spiky_smoothness: float = 0.45
    peaky: float = 4
    ripple_smoothness: float = 0.6
    spiky_kurtosis: float = 4.5
    spiky_least_rows: int = 500
    spiky_part_rows: int = 500
    tick_margin: float = 0.12
    tick_share: float = 0.99
    tick_duty: float = 0.3
    counter_share: float = 0.8
    resampled_least_rows: int = 100
    resampled_smoothness: float = 0.7
    resampled_floor: float = 0.1
    """The fastest changes' size, over that of a step."""
    kinked_floor: float = 0.2
    kinked_rates: tuple[int, ...] = (2, 3, 4, 5, 7, 8, 10)
    kinked_rows: int = 100
    kinked_r: float = 0.25
    """Straight lines between beats leave a higher floor, and bend only where a beat falls at one of these rates."""
    held_single_share: float = 0.1
    held_least_values: int = 20


SHAPE = Shape()


def samples_per_beat(values: Floats) -> float | None:
    """The length of a cycle, if the series repeats one smooth and lopsided shape as a heart's wave does.

    Intervals have a fresh value in each row. Where breathing makes them swing smoothly, the swing is a sine.
    """
    rule, rough = SHAPE, smoothness(values) < SHAPE.rough_below
    for factor in rule.factors:
        size = rule.stretch_rows * factor
        if len(values) < rule.least_cycles * rule.cycle_rows[0] * factor:
            break
        count = min(3, max(1, len(values) // size))
        starts = [max(0, (2 * part + 1) * len(values) // (2 * count) - size // 2) for part in range(count)]
        periods: list[float] = []
        for tried, start in enumerate(starts):
            if 2 * (tried - len(periods)) < count:  # else most can no longer show one
                periods += filter(None, [_period(values[start : start + size], factor, rough)])
        if 2 * len(periods) > count:
            return factor * float(np.median(periods))
    return None


def _without_hum(values: Floats) -> Floats | None:
    """The values with their hum removed. None if no narrow line towers over its part of the spectrum."""
    rule, spectrum = SHAPE, np.fft.rfft(values - np.linspace(values[0], values[-1], len(values)))
    power = np.abs(spectrum) ** 2
    first, width = int(rule.hum_slowest * len(values)), min(rule.hum_bins, len(power) // 4)
    line = first + int(np.argmax(power[first:]))
    near = power[max(first, line - width) : line + width]
    if not width or near.max() < rule.hum_power * np.median(near) or near.sum() < rule.hum_share * power[first:].sum():
        return None
    spectrum[max(first, line - width) : line + width] = 0
    return np.fft.irfft(spectrum, len(values))


def _period(values: Floats, factor: int, rough: bool) -> float | None:
    values = values[np.isfinite(values)]
    if len(values) <= SHAPE.least_cycles * SHAPE.cycle_rows[0] * factor:
        return None
    for cleaned in (False, True) if factor <= SHAPE.hum_factor else (False,):
        if cleaned:
            if (quiet := _without_hum(values)) is None:
                return None
            values, rough = quiet, False
        if not (slope := np.diff(_averaged(values, factor))).any():
            return None
        slope = slope / np.abs(slope).max()
        slope -= slope.mean()
        if period := _repeats(slope, rough, cleaned) or _repeats(-slope, rough, cleaned):
            return period
    return None


def _repeats(slope: Floats, rough: bool, only_spiky: bool) -> float | None:
    """The steepest places, if they come evenly and the signal around them is the same each time."""
    rule, hundredth = SHAPE, len(slope) * 99 // 100
    steep = np.flatnonzero(slope > rule.steep * np.partition(slope, hundredth)[hundredth])
    firsts = np.flatnonzero(np.diff(steep, prepend=-np.inf) > rule.one_upstroke_rows)
    if len(firsts) < rule.least_cycles:
        return None
    spacing = np.diff(steep[firsts])
    period = float(np.sort(spacing)[len(spacing) // 2])
    even = np.mean(np.abs(spacing / period - 1) < rule.even_within)
    if not rule.cycle_rows[0] <= period <= rule.cycle_rows[1] or even <= min(rule.evens):
        return None
    before, after = (int(share * period) for share in rule.span)
    places = np.array([run[np.argmax(slope[run])] for run in np.split(steep, firsts[1:])])
    cycles = slope[places[(places >= before) & (places + after < len(slope)), None] + np.arange(-before, after + 1)]
    usual = np.median(cycles, axis=0)
    match = np.median(cycles @ usual / (np.linalg.norm(cycles, axis=1) * np.linalg.norm(usual) + _TINY))
    beyond_sine = _beyond_sine(usual, period)
    if _faster_sine(usual) > rule.breaths_share:
        return None
    spiky = bool(beyond_sine > rule.spiky)  # as an ECG is, even in fibrillation
    if even <= rule.evens[spiky] or (only_spiky and not spiky) or len(firsts) <= rule.least_cycles - spiky:
        return None
    if spiky and match > rule.matches[0][spiky] and not _zigzags(usual) and _has_flanks(cycles, before):
        return period
    lopsided = beyond_sine > rule.lopsided or (period > rule.long_cycle_rows and match > rule.long_cycle_match)
    smooth = slope[1:] @ slope[:-1] >= rule.smooth_slope * (slope @ slope)
    return period if lopsided and smooth and match > rule.matches[rough][spiky] else None


def _beyond_sine(cycle: Floats, period: float) -> float:
    turn = 2 * np.pi * np.arange(len(cycle)) / period
    sine = np.column_stack([np.sin(turn), np.cos(turn), np.ones(len(turn))])
    return float(1 - np.sum((sine @ np.linalg.lstsq(sine, cycle, rcond=None)[0]) ** 2) / (cycle @ cycle + _TINY))


def _faster_sine(cycle: Floats) -> float:
    """The share of its power in one sine that it holds several of. What spans a few breaths is no heartbeat."""
    strongest = np.abs(np.fft.rfft(cycle, _PADDING * len(cycle))[3 * _PADDING // 2 :]).max()
    return float(2 * strongest**2 / len(cycle) / (cycle @ cycle + _TINY))


def _zigzags(steps: Floats) -> bool:
    """Whether the steps go down and up by turns, as a short interval and its pause do."""
    return bool(steps[1:] @ steps[:-1] < SHAPE.zigzag_r * (steps @ steps))


def _has_flanks(cycles: Floats, spike: int) -> bool:
    """Whether the level moves alike long after each spike, as a T wave does. An ectopic interval's is over at once."""
    rule, levels = SHAPE, np.cumsum(cycles, axis=1)
    later = levels[:, spike + rule.flank_rows :]
    later = later - np.median(later, axis=1, keepdims=True)
    usual, error = np.abs(later.mean(axis=0)), later.std(axis=0) / np.sqrt(len(later))
    least = np.maximum(rule.flank_errors * error, rule.flank_share * np.ptp(levels.mean(axis=0)))
    return bool(np.count_nonzero(usual > least) >= rule.flank_rows - 1)


def _middle(values: Floats) -> Floats:
    middle = values[max(0, (len(values) - _SAMPLE) // 2) :][:_SAMPLE]
    return middle[np.isfinite(middle)]


def smoothness(values: Floats) -> float:
    """The correlation of successive steps: near 1 for a finely sampled wave, and about 0 or less for intervals."""
    steps = np.diff(_middle(values))
    if len(steps) <= 1 or not steps.any():
        return 0.0
    steps /= np.abs(steps).max()
    steps = np.clip(steps, *np.percentile(steps, (0.1, 99.9)))
    return float(steps[1:] @ steps[:-1] / max(float(steps @ steps), _TINY))


def has_smooth_spikes(values: Floats) -> bool:
    """Rare, steep deflections that take several rows, as an ECG's do in any rhythm. An ectopic interval takes one."""
    rule, values = SHAPE, _middle(values)
    for factor in (factor for factor in rule.spiky_factors if len(values) > rule.spiky_least_rows * factor):
        level = _averaged(values, factor)
        if smoothness(level) > rule.spiky_smoothness:
            power = (np.diff(level) / np.abs(np.diff(level)).max()) ** 2
            # In most parts, since intervals that are lively here and calm there have steep steps too.
            parts = np.array_split(power, max(1, len(power) // rule.spiky_part_rows))
            if (
                typical(np.array([np.mean(each**2) / (np.mean(each) ** 2 + _TINY) for each in parts]))
                > rule.spiky_kurtosis
            ):
                return True
    return False


def is_peaky(values: Floats) -> bool:
    """Whether brief peaks stand out of its second differences, as complexes do and pulses do not."""
    bends = np.diff(_middle(values), 2)
    return bool(bends.size and np.percentile(np.abs(bends), 97) > SHAPE.peaky * typical(np.abs(bends)))


def ripples(values: Floats) -> bool:
    """Whether it is smooth over several rows, as a long series of heartbeats never is."""
    values, factor = _middle(values), SHAPE.spiky_factors[-1]
    return (
        len(values) > SHAPE.spiky_least_rows * factor
        and smoothness(_averaged(values, factor)) > SHAPE.ripple_smoothness
    )


def _averaged(values: Floats, factor: int) -> Floats:
    return values[: len(values) // factor * factor].reshape(-1, factor) @ np.full(factor, 1 / factor)


def has_even_bursts(values: Floats) -> bool:
    """Weaker evidence than a cycle's shape: steep changes that come evenly, and are no early beats and pauses."""
    rule, values = SHAPE, _middle(values)
    if len(values) < rule.burst_least_rows or not np.diff(values).any():
        return False
    scale = np.abs(np.diff(values)).max()
    steps = np.diff(values) / scale
    large = np.where(np.abs(steps) > rule.burst_large * np.percentile(np.abs(steps), 99.5), steps, 0)
    lasting = _autocorrelation(np.abs(steps))[rule.burst_rows : 2 * rule.burst_rows].min() > rule.burst_lasting
    if _zigzags(large) and not lasting:
        return False
    for factor in (factor for factor in rule.factors if factor == 1 or len(values) > rule.spiky_least_rows * factor):
        power = np.diff(_averaged(values, factor) / scale) ** 2
        blocks = power[: len(power) // rule.cycle_rows[1] * rule.cycle_rows[1]].reshape(-1, rule.cycle_rows[1])
        kurtosis = np.sort((blocks**2).mean(axis=1) / (blocks.mean(axis=1) ** 2 + _TINY))
        if kurtosis[(len(kurtosis) - 1) // 3] > rule.burst_kurtosis or (lasting and factor == 1 and _zigzags(steps)):
            sizes = np.convolve(np.sqrt(power), np.ones(rule.burst_rows), "same")
            repeats = _autocorrelation(sizes)[: rule.cycle_rows[1]]
            risen = np.minimum(repeats, repeats - np.minimum.accumulate(repeats))[rule.cycle_rows[0] :]
            if risen.max() > max(rule.burst_r, rule.burst_errors / np.sqrt(len(power))):
                return True
    return False


def _autocorrelation(values: Floats) -> Floats:
    products = np.fft.irfft(np.abs(np.fft.rfft(values - values.mean(), 1 << (2 * len(values)).bit_length() - 1)) ** 2)
    return products / (products[0] + _TINY)


def is_ticks(values: Floats) -> bool:
    """Two levels, of which the upper is brief."""
    values = values[np.isfinite(values)]
    if not values.size or not (height := np.ptp(values)):
        return False
    low, high = (np.mean(np.abs(values - end) <= SHAPE.tick_margin * height) for end in (values.min(), values.max()))
    ticks = np.count_nonzero(np.diff(values > values.min() + height / 2)) // 2
    two_levels, brief = low + high > SHAPE.tick_share, SHAPE.counter_share * (1 - low) < high < SHAPE.tick_duty
    return bool(two_levels and brief and ticks > SHAPE.least_cycles)


def is_counter(values: Floats) -> bool:
    """Steps of one, even if it starts again and again."""
    steps = np.diff(_middle(values))
    return bool(len(steps) > SHAPE.cycle_rows[0] and np.mean(steps == 1) > SHAPE.counter_share)


def is_resampled(intervals: Floats) -> bool:
    """Intervals on a grid of the clock: each is held for some rows, or they lack a heart's change from beat to beat."""
    rule, values = SHAPE, _middle(intervals)[:2000]
    if len(values) < rule.resampled_least_rows:
        return False
    steps = np.diff(values)
    runs = np.diff(np.flatnonzero(steps))
    if len(runs) > rule.held_least_values and np.mean(runs == 1) < rule.held_single_share:
        return len(np.unique(values)) > rule.held_least_values
    floor = typical(np.abs(np.diff(values, 4))) / np.sqrt(70)  # what white noise of that size would give
    usual = typical(np.abs(steps))
    if floor >= rule.kinked_floor * usual or smoothness(values) <= rule.resampled_smoothness:
        return False
    return bool(floor < rule.resampled_floor * usual or _bends_at_each_beat(values))


def _bends_at_each_beat(intervals: Floats) -> bool:
    rule, seconds = SHAPE, intervals[1:-1] / (1000 if typical(intervals) > _MOST_SECONDS else 1)
    size = min(rule.kinked_rows, len(seconds))
    bends = np.abs(np.diff(intervals, 2))[: len(seconds) // size * size].reshape(-1, size)
    bends -= bends.mean(axis=1, keepdims=True)
    for rate in rule.kinked_rates:
        turns = np.exp(2j * np.pi * np.cumsum(1 / (rate * seconds)))[: bends.size].reshape(bends.shape)
        if typical(np.abs((bends * turns).mean(axis=1)) / bends.std(axis=1)) > rule.kinked_r:
            return True
    return False
