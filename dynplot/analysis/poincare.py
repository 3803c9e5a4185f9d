"""The Poincaré plot's points and descriptors, for any number of windows at once."""

import numpy as np

from dynplot.analysis.sums import Batch, batches
from dynplot.core.arrays import Bools, Floats, Ints

DESCRIPTORS = ("points", "mean", "sd", "sd1", "sd2", "sd1_sd2", "area", "r", "ccm", "c1d", "c2d", "porta")
LEAST_POINTS = 3
_ROUNDING = 4 * np.finfo(float).eps


def point_mask(values: Floats, stretch: Ints, lag: int) -> Bools:
    """Whether row i and row i + lag make a point: both present, with no gap between them.

    `stretch` numbers the runs of rows between gaps.
    """
    mask = np.zeros(len(values), bool)
    if lag < len(values):
        present = np.isfinite(values)
        mask[:-lag] = present[:-lag] & present[lag:] & (stretch[:-lag] == stretch[lag:])
    return mask


def counts_before(mask: Bools) -> Ints:
    """How many are true before each index, and before the end."""
    counts = np.zeros(len(mask) + 1, np.intp)
    np.cumsum(mask, out=counts[1:])
    return counts


class Cloud:
    """Every point of one channel at one lag, indexed so that a window's points are a slice."""

    def __init__(self, values: Floats, stretch: Ints, lag: int) -> None:
        mask = point_mask(values, stretch, lag)
        self.values, self.lag = values, lag
        self.rows = np.flatnonzero(mask)
        self.x, self.y = values[self.rows], values[self.rows + lag]
        self.rows.flags.writeable = self.x.flags.writeable = self.y.flags.writeable = False
        self._before = counts_before(mask)

    def within(self, start: int, stop: int) -> slice:
        return slice(self._before[start], self._before[max(start, stop - self.lag)])

    def spans(self, start: Ints, stop: Ints) -> tuple[Ints, Ints]:
        return self._before[start], self._before[np.maximum(start, stop - self.lag)]

    def triangles(self) -> tuple[Bools, Floats]:
        """Which points open a triangle of three successive rows, and the area of each such triangle."""
        opens = np.zeros(len(self.rows), bool)
        opens[:-2] = self.rows[2:] - self.rows[:-2] == 2
        i, x, y = np.flatnonzero(opens), self.x, self.y
        return opens, 0.5 * np.abs((x[i + 1] - x[i]) * (y[i + 2] - y[i]) - (x[i + 2] - x[i]) * (y[i + 1] - y[i]))


def describe(cloud: Cloud, start: Ints, stop: Ints, ddof: int = 0) -> dict[str, Floats]:
    """The standard descriptors of each window of rows ``start:stop``; NaN where undefined.

    SD1 and SD2 follow Piskorski and Guzik (2010), equation 4; CCM Karmakar et al. (2009), equation 3.
    """
    table: dict[str, Floats] = {name: np.full(len(start), np.nan) for name in DESCRIPTORS}
    first, last = cloud.spans(start, stop)
    table["points"] = (last - first).astype(float)
    with np.errstate(all="ignore"):
        _describe_values(table, cloud.values, start, stop, ddof)
        step = cloud.y - cloud.x
        for batch in batches(first, last, len(step), least=LEAST_POINTS):
            for name, column in _describe_points(batch, cloud, step, ddof).items():
                table[name][batch.members] = column
        table["sd1_sd2"] = _ratio(table["sd1"], table["sd2"])
        table["area"] = np.pi * table["sd1"] * table["sd2"]
        table["ccm"] = _ratio(_mean_triangle(cloud, first, last), table["area"])
        below, off_line = counts_before(step < 0), counts_before(step != 0)
        porta = _ratio(100.0 * (below[last] - below[first]), 1.0 * (off_line[last] - off_line[first]))
        table["porta"] = np.where(last - first >= LEAST_POINTS, porta, np.nan)
    return table


def _describe_values(table: dict[str, Floats], values: Floats, start: Ints, stop: Ints, ddof: int) -> None:
    present = np.isfinite(values)
    before, kept = counts_before(present), values[present]
    for batch in batches(before[start], before[stop], len(kept)):
        centred, reference = batch.centred(kept)
        mean, squares = batch.moments(centred)
        table["mean"][batch.members] = reference + mean
        table["sd"][batch.members] = np.where(batch.count > 1, np.sqrt(squares / (batch.count - ddof)), np.nan)


def _describe_points(batch: Batch, cloud: Cloud, step: Floats, ddof: int) -> dict[str, Floats]:
    (x, x_reference), (y, y_reference) = batch.centred(cloud.x), batch.centred(cloud.y)
    along, steps = x + y, batch.around(step)
    (x_mean, x_squares), (y_mean, y_squares) = batch.moments(x), batch.moments(y)
    along_mean, along_squares = batch.moments(along)
    across_squares = batch.moments(y - x)[1]

    # A spread below the inputs' own rounding is none: without this, a ramp's CCM is noise over noise.
    floor = batch.count * (_ROUNDING * (np.abs(x_reference) + np.abs(y_reference))) ** 2
    along_squares[along_squares < floor] = 0
    across_squares[across_squares < floor] = 0

    weight = (steps > 0) + 0.5 * (steps == 0)
    weighted = weight * along
    slowing = batch.total(weighted * along) - along_mean * (
        2 * batch.total(weighted) - along_mean * batch.total(weight)
    )
    step_squares = steps * steps
    product = batch.total(x * y) - batch.count * x_mean * y_mean
    return {
        "sd1": np.sqrt(across_squares / (2 * (batch.count - ddof))),
        "sd2": np.sqrt(along_squares / (2 * (batch.count - ddof))),
        "r": np.clip(_ratio(product, np.sqrt(x_squares) * np.sqrt(y_squares)), -1, 1),
        "c1d": _ratio(batch.total(weight * step_squares), batch.total(step_squares)),
        "c2d": np.clip(_ratio(slowing, along_squares), 0, 1),
    }


def _mean_triangle(cloud: Cloud, first: Ints, last: Ints) -> Floats:
    opens, areas = cloud.triangles()
    before, mean = counts_before(opens), np.full(len(first), np.nan)
    for batch in batches(before[first], before[np.maximum(first, last - 2)], len(areas)):
        mean[batch.members] = batch.total(batch.around(areas)) / batch.count
    return mean


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom != 0)
