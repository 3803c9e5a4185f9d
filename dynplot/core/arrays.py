"""The types of arrays, making one read-only, and its typical value."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def frozen(array: np.ndarray) -> Any:
    array.flags.writeable = False
    return array


def typical(values: Floats) -> float:
    """The median of the values present, from a sample if there are many; NaN if there are none."""
    sample = values[:: len(values) // 4001 | 1]
    present = sample[np.isfinite(sample)]
    if not present.size:
        present = values[np.isfinite(values)]
    return float(np.median(present)) if present.size else float("nan")
