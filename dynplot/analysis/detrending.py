"""Smoothness priors (Tarvainen, Ranta-aho and Karjalainen 2002)."""

import numpy as np

from dynplot.core.arrays import Floats

_LEAST_WEIGHT = 1e-14  # keeps the factorisation from failing across thousands of rejected rows


def slow_trend(values: Floats, smoothing: float) -> Floats:
    """The trend over row number, less the values' mean. Rows that are NaN have no weight.

    It solves (W + λ²D₂ᵀD₂)·trend = W·values, whose matrix has five diagonals.
    """
    from scipy.linalg import solveh_banded

    present = np.isfinite(values)
    if present.sum() < 3:
        return np.zeros(len(values))
    rows = np.flatnonzero(present)
    # Rows with no weight at the ends would only make the matrix ill-conditioned.
    inner = slice(rows[0], rows[-1] + 1)
    ones = np.full(inner.stop - inner.start - 2, smoothing**2)
    bands = np.zeros((3, len(ones) + 2))
    bands[0] = np.convolve(ones, (1, 4, 1)) + np.maximum(present[inner], _LEAST_WEIGHT * smoothing**2)
    bands[1, :-1] = np.convolve(ones, (-2, -2))
    bands[2, :-2] = ones
    centred = np.where(present, values - values[present].mean(), 0)[inner]
    return np.pad(solveh_banded(bands, centred, lower=True), (inner.start, len(values) - inner.stop), "edge")
