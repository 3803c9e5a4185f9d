"""The lead between two channels in each of a row of windows."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dynplot.analysis.lead import LEVEL, Delay, correlation_curve, find_delays
from dynplot.analysis.windows import row_at
from dynplot.core.arrays import Floats, Ints

_MOST_WINDOWS = 31
"""With more, the level that each must meet would be finer than the test's draws can show."""
_LEAST_ROWS = 20
_FORGOTTEN, _MEMORIES = 0.5, 40
"""A window holds so many times the lag at which a signal's autocorrelation falls so low."""


class LeadMap(NamedTuple):
    middles: Floats
    length: float
    """Of each window, in seconds."""
    shifts: Floats
    r: Floats
    """Windows by shifts."""
    findings: list[tuple[float, Delay]]
    """The windows' middles and delays, where these beat chance even among so many windows."""


def least_window(time: Floats, stretch: Ints, channels: Iterable[Floats]) -> float:
    """Long enough for the slowest of them to rise and fall several times. No relation between them enters it."""
    longest = 0.0
    for values in channels:
        shifts, r = correlation_curve(time, stretch, {"a": values, "b": values}, np.inf)
        forgotten = shifts[(shifts > 0) & (r < _FORGOTTEN)]
        longest = max(longest, _MEMORIES * forgotten.min(initial=shifts[-1]))
    return longest


def lead_map(time: Floats, stretch: Ints, pair: dict[str, Floats], window: float, max_delay: float) -> LeadMap:
    """Windows overlap by half. Their number is allowed for as Benjamini and Hochberg (1995) do."""
    whole = float(time[-1] - time[0])
    length = min(whole, max(window, 2 * whole / (_MOST_WINDOWS + 1)))
    starts = np.linspace(time[0], time[-1] - length, int(2 * whole / length + 1e-6) - 1 if whole else 1)
    shifts = np.linspace(-1, 1, 81) * min(max_delay, length / 4)
    r, findings = np.full((len(starts), len(shifts)), np.nan), list[tuple[float, Delay]]()
    for index, start in enumerate(starts):
        rows = slice(int(row_at(time, start)), int(row_at(time, start + length)) + 1)
        if len(time[rows]) < _LEAST_ROWS:
            continue
        own = {name: values[rows] for name, values in pair.items()}
        r[index] = np.interp(shifts, *correlation_curve(time[rows], stretch[rows], own, max_delay))
        (delay,) = find_delays(time[rows], stretch[rows], own, max_delay)
        if delay.clear:
            findings.append((float(start + length / 2), delay))
    ranked = enumerate(sorted(delay.p for _, delay in findings), 1)
    highest = max((p for rank, p in ranked if p <= LEVEL * rank / len(starts)), default=0.0)
    findings = [(middle, delay) for middle, delay in findings if delay.p <= highest]
    return LeadMap(starts + length / 2, length, shifts, r, findings)
