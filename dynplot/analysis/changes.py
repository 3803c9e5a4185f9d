"""Where series change: a scan that sets the time before each point against the time after, at many scales.

The strongest change is taken first. It then bounds the windows on either side of it, which are scanned again. The
series are *features* on even bins, with NaN where a bin has no value. docs/methods.md states the rule.
"""

from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from dynplot.core.arrays import Bools, Floats, Ints

_LOOKS_A_WINDOW, _RAMP_POINTS = 6, 36
_LEAST_COVERED = 0.6  # of a window's bins


@dataclass(frozen=True)
class Scanning:
    """Lengths count bins."""

    shortest: int = 10
    longest: int = 2200
    growth: float = 1.4
    """From one scale to the next."""
    ramp_reach: float = 1.3
    """A change's course is fitted over so many of its windows."""
    ramp_cost: float = 0.03
    """A slower course must fit better: by this share, if it takes all of that reach."""


class Features(NamedTuple):
    """A row for each."""

    values: Floats
    floor: Floats
    """Added to the spread within windows, so that a small change in a smooth series counts for little."""
    weight: Floats
    memory: Floats
    """Beyond this length a mean grows little surer, since a heart wanders at every scale."""
    owner: Ints
    """The number of its channel. A channel's features add up, and the strongest channel counts."""


class Change(NamedTuple):
    first: int
    onset: int
    settled: int
    stop: int
    """The bins ``first:onset`` lie before it, and ``settled:stop`` after it."""
    scores: Floats
    """For each channel."""


class Scan:
    def __init__(self, features: Features, rule: Scanning) -> None:
        self._features, self._rule = features, rule
        self._present = present = np.isfinite(features.values)
        self._centred = np.where(present, features.values, 0.0)
        self._centred -= present * (self._centred.sum(axis=1) / np.maximum(present.sum(axis=1), 1))[:, None]
        self._sums = np.zeros((3, len(present), present.shape[1] + 1))
        for sums, power in zip(self._sums, (present, self._centred, self._centred**2)):
            np.cumsum(power, axis=1, out=sums[:, 1:])
        self._of_channel = (features.owner == np.arange(features.owner.max() + 1)[:, None]).astype(float)

    def changes(self) -> Iterator[Change]:
        """The strongest first, for as long as there is room for one."""
        bins = self._present.shape[1]
        at, width = _looks(bins, self._rule)
        first, stop, bounds = np.maximum(at - width, 0), np.minimum(at + width, bins), [0, bins]
        scores = self._scores(first, at, stop)
        while scores[best := scores.argmax()] > 0:
            after = bisect(bounds, at[best])
            change = self._change(at.item(best), width.item(best), *bounds[after - 1 : after + 1])
            yield change
            bounds[after:after] = change.onset, change.settled
            cut = np.flatnonzero((first < change.settled) & (stop > change.onset) & (scores > 0))
            earlier = at[cut] <= change.onset
            stop[cut[earlier]], first[cut[~earlier]] = change.onset, change.settled
            scores[best], scores[cut] = 0, self._scores(first[cut], at[cut], stop[cut])

    def _scores(self, first: Ints, at: Ints, stop: Ints) -> Floats:
        has_room = np.minimum(at - first, stop - at) >= self._rule.shortest
        return has_room * (self._of_channel @ self._contrasts(first, at, stop)[0] ** 2).max(axis=0)

    def _contrasts(self, first: Ints, at: Ints, stop: Ints) -> tuple[Floats, Floats]:
        """Each feature's weighted contrast between ``first:at`` and ``at:stop``, and the spread within them."""
        middle = self._sums.take(at, axis=2)
        count, total, squares = middle - self._sums.take(first, axis=2)
        later_count, later_total, later_squares = self._sums.take(stop, axis=2) - middle
        covered = (count >= _LEAST_COVERED * (at - first)) & (later_count >= _LEAST_COVERED * (stop - at))
        share, later_share = 1 / np.maximum(count, 1), 1 / np.maximum(later_count, 1)
        mean, later_mean = total * share, later_total * later_share
        within = (squares * share - mean**2 + later_squares * later_share - later_mean**2) / 2
        spread = np.maximum(within, 0) + self._features.floor[:, None] ** 2
        chance = np.sqrt(spread * (1 + self._features.memory[:, None] / 2 * (share + later_share)))
        return covered * self._features.weight[:, None] * (later_mean - mean) / chance, spread

    def _change(self, at: int, width: int, low: int, high: int) -> Change:
        """The course of the change near `at`, within the stretch between the changes that are already taken."""
        window = np.array([[max(at - width, low)], [at], [min(at + width, high)]])
        contrasts, spread = (each[:, 0] for each in self._contrasts(*window))
        scores = np.sqrt(self._of_channel @ contrasts**2)
        direction = self._of_channel[scores.argmax()] * contrasts * self._features.weight / np.sqrt(spread)
        reach, margin = round(self._rule.ramp_reach * width), self._rule.shortest // 2
        first, stop = max(at - reach, low), min(at + reach, high)
        present = np.logical_and.reduce(self._present[direction != 0, first:stop])
        onset, settled = ramp(direction @ self._centred[:, first:stop], present, margin, self._rule.ramp_cost)
        onset, settled = first + onset, first + settled
        return Change(max(onset - width, low), onset, settled, min(settled + width, high), scores)


def _looks(bins: int, rule: Scanning) -> tuple[Ints, Ints]:
    """Every place and width at which two windows are compared."""
    count = int(np.log(min(rule.longest, bins) / rule.shortest) / np.log(rule.growth)) + 1
    widths = np.rint(rule.shortest * rule.growth ** np.arange(count)).astype(int)
    places = [np.arange(rule.shortest, bins - rule.shortest + 1, -(-width // _LOOKS_A_WINDOW)) for width in widths]
    return np.concatenate(places), np.repeat(widths, list(map(len, places)))


def ramp(values: Floats, present: Bools, margin: int, cost: float) -> tuple[int, int]:
    """Where a rise starts and ends, by the best course that is level, rises straight, and is level again.

    A long series is fitted coarsely and then, if the rise is sudden, again around it.
    """
    edges = np.linspace(0, len(values), min(len(values), _RAMP_POINTS) + 1).astype(int)
    weights, totals = (np.add.reduceat(each, edges[:-1]) for each in (present.astype(float), values * present))
    starts, ends, courses, squares = _ramps(len(weights))
    count = max(weights.sum(), 1)
    spread = squares @ weights - (courses @ weights) ** 2 / count
    fit = courses @ (totals - weights * totals.sum() / count) / np.sqrt(np.maximum(spread, 1e-9))
    fit *= 1 - cost * (ends - starts) / len(weights)
    fit[(edges[starts] < margin) | (edges[ends] > len(values) - margin)] = -np.inf
    start, end = int(starts[fit.argmax()]), int(ends[fit.argmax()])
    first, stop = int(edges[max(start - 4, 0)]), int(edges[min(end + 4, len(weights))])
    if len(values) > 2 * _RAMP_POINTS and end - start <= 2:
        closer = ramp(values[first:stop], present[first:stop], margin, cost)
        return first + closer[0], first + closer[1]
    return int(edges[start]), int(edges[end])


@cache
def _ramps(points: int) -> tuple[Ints, Ints, Floats, Floats]:
    """Every start and end, with its course from 0 to 1 and the square of that."""
    starts, ends = np.triu_indices(points)
    courses = np.clip((np.arange(points) + 0.5 - starts[:, None]) / np.maximum(ends - starts, 0.1)[:, None], 0, 1)
    return starts, ends, courses, courses**2
