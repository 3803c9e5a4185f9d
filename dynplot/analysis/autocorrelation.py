"""Partial autocorrelation of a series with missing values and gaps."""

import numpy as np

from dynplot.analysis.poincare import LEAST_POINTS
from dynplot.core.arrays import Floats, Ints


def partial_autocorrelation(values: Floats, stretch: Ints, last_lag: int) -> Floats:
    """PACF at lags 1 to `last_lag`, by the Durbin–Levinson recursion; NaN from where it is undefined."""
    result = np.full(last_lag, np.nan)
    acf = _autocorrelation(values, stretch, last_lag)
    weights, unexplained = np.zeros(0), 1.0
    for lag in range(1, last_lag + 1):
        if unexplained < 1e-14:
            break
        partial = (acf[lag] - weights @ acf[lag - 1 : 0 : -1]) / unexplained
        if not abs(partial) <= 1:
            break
        result[lag - 1] = partial
        weights = np.append(weights - partial * weights[::-1], partial)
        unexplained *= 1 - partial**2
    return result


def _autocorrelation(values: Floats, stretch: Ints, last_lag: int) -> Floats:
    """The usual sample ACF. Where pairs are missing, those present stand in for them."""
    acf = np.full(last_lag + 1, np.nan)
    present = np.isfinite(values)
    if not present.any() or np.ptp(values[present]) == 0:
        return acf
    centred = np.where(present, values - values[present].mean(), 0)
    variance, rows = centred @ centred / present.sum(), len(values)
    for lag in range(1, min(last_lag, rows - 1) + 1):
        paired = present[:-lag] & present[lag:] & (stretch[:-lag] == stretch[lag:])
        if (pairs := np.count_nonzero(paired)) >= LEAST_POINTS:
            acf[lag] = (centred[:-lag] * paired) @ centred[lag:] / pairs * (rows - lag) / rows / variance
    return acf
