"""The numbers by which a table is judged. They are set by hand; benchmarks/fit.py tries others."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Weights:
    """What each sign is worth, in points. A reading wins if it has `floor`, and `margin` more than any other."""

    floor: float = 2
    margin: float = 2
    any_numbers: float = 2
    header: float = 6
    mention: float = 3
    size: float = 4
    other_header: float = -4
    keeps_pace: float = 6
    against_stamps: float = -3
    by_the_clock: float = -4
    too_smooth: float = -3
    too_wide: float = -3
    erratic: float = -1
    better_column: float = -4
    bare_counts: float = -2
    packets: float = 12
    named_beside: float = -12
    heart_shape: float = 9
    wave_header: float = 5
    spikes: float = 3
    fast_rows: float = 5
    paced_rows: float = -14
    slow_rows: float = -14
    rows_are_cases: float = 5
    statistics: float = 4
    unrelated_rows: float = 3
    days_apart: float = 3
    timed_rows: float = -12
    stacked: float = 14


@dataclass(frozen=True)
class Limits:
    """The thresholds from which a sign begins to count."""

    slowest_wave_hz: float = 12
    fastest_plain_hz: float = 24
    least_wave_rows: int = 50
    least_wave_s: float = 4
    least_rows: int = 20
    """To judge how rows follow one another."""
    least_smooth_rows: int = 300
    smooth_wave: float = 0.4
    too_smooth: float = 0.93
    """Correlations of successive steps."""
    steady_step: float = 0.1
    sensor_step: float = 0.012
    """Over the median."""
    related_rows: float = 0.25
    errors: float = 2.5
    """The correlation of successive values, and the standard errors that it must exceed."""
    widest_spread: float = 4
    """The 95th percentile of intervals over the 5th."""
    alike_sizes: float = 0.3
    """The logarithm of two medians' ratio."""
    kinds_apart_in_turns: float = 1.15
    kinds_apart_in_blocks: float = 2.5
    """Ratios of the medians of stacked signals."""


WEIGHTS, LIMITS = Weights(), Limits()
