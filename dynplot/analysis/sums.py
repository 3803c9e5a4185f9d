"""Sums over many overlapping windows, in linear time and without cancellation.

A difference of running totals loses a quiet window's digits to whatever came before it. Here each
window is cut at an anchor inside it and summed outward from there, so only its own values enter.
Windows of similar length share anchors, which keeps the work linear. Centring on the anchor's value
removes any offset, and makes the variance of a flat stretch exactly 0.
"""

from collections.abc import Iterator

import numpy as np

from dynplot.core.arrays import Floats, Ints

_MOST_CELLS = 1 << 16  # of one neighbourhood array, so that a batch stays in the cache


class Batch:
    """Windows that share a set of anchors, and the neighbourhood of each anchor."""

    def __init__(self, members: Ints, start: Ints, stop: Ints, anchor: Ints, size: int) -> None:
        self.members = members
        self.count = (stop - start).astype(float)
        self._anchors, self._row = np.unique(anchor, return_inverse=True)
        self._back = int((anchor - start).max())
        ahead = int((stop - anchor).max())
        # Each row holds the anchor and what precedes it, nearest first, and then the anchor and what follows.
        offsets = np.concatenate([-np.arange(self._back + 1), np.arange(ahead)])
        self._index = np.clip(self._anchors[:, None] + offsets, 0, size - 1)
        self._left = self._row * len(offsets) + (anchor - start)
        self._right = self._row * len(offsets) + self._back + (stop - anchor)

    def around(self, values: Floats) -> Floats:
        return values[self._index]

    def centred(self, values: Floats) -> tuple[Floats, Floats]:
        """The neighbourhoods less their anchor's value, and that value for each window."""
        reference = values[self._anchors]
        return self.around(values) - reference[:, None], reference[self._row]

    def total(self, terms: Floats) -> Floats:
        """Each window's sum of `terms`, which are laid out as `around` lays them."""
        running = np.empty(terms.shape)
        split = self._back + 1
        running[:, 0] = 0
        np.cumsum(terms[:, 1:split], axis=1, out=running[:, 1:split])
        np.cumsum(terms[:, split:], axis=1, out=running[:, split:])
        return running.take(self._left) + running.take(self._right)

    def moments(self, terms: Floats) -> tuple[Floats, Floats]:
        """Each window's mean of `terms`, and its sum of squares about that mean."""
        total = self.total(terms)
        mean = total / self.count
        return mean, np.maximum(self.total(terms * terms) - total * mean, 0)


class _Lone(Batch):
    """One window, however often it is asked for, which needs no running sums."""

    def __init__(self, members: Ints, start: int, stop: int) -> None:
        self.members, self.count, self._part = members, np.array([float(stop - start)]), slice(start, stop)

    def around(self, values: Floats) -> Floats:
        return values[self._part]

    def centred(self, values: Floats) -> tuple[Floats, Floats]:
        reference = values[self._part][:1]
        return values[self._part] - reference, reference

    def total(self, terms: Floats) -> Floats:
        return terms.sum(keepdims=True)


def batches(start: Ints, stop: Ints, size: int, *, least: int = 1) -> Iterator[Batch]:
    """Group the windows ``start:stop`` that hold `least` or more of a series' `size` values."""
    length = stop - start
    usable = np.flatnonzero(length >= least)
    if len(usable) and not np.ptp(start[usable]) and not np.ptp(stop[usable]):
        yield _Lone(usable, start[usable[0]], stop[usable[0]])
        return
    level = np.frexp(length[usable])[1] - 1
    for power in np.flatnonzero(np.bincount(level)):
        members = usable[level == power]
        spacing = 1 << int(power)
        anchor = -(-start[members] // spacing) * spacing
        order = np.argsort(anchor, kind="stable")
        members, anchor = members[order], anchor[order]
        firsts = np.flatnonzero(np.diff(anchor, prepend=-1))[:: max(1, _MOST_CELLS // (3 * spacing))]
        for first, last in zip(firsts, [*firsts[1:], len(members)]):
            part = members[first:last]
            yield Batch(part, start[part], stop[part], anchor[first:last], size)
