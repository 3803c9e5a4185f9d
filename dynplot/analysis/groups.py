"""Statistics between groups of recordings, from scipy."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np

from dynplot.signals import Floats


def _stats() -> Any:
    from scipy import stats

    return stats


def compare_groups(groups: Mapping[str, Floats]) -> Iterator[dict[str, Any]]:
    """A row for each pair of groups. The ROC area is given in the direction that separates them."""
    present = {name: values[np.isfinite(values)] for name, values in groups.items()}
    filled = [values for values in present.values() if len(values)]
    testable = len(filled) > 1 and np.ptp(np.concatenate(filled)) > 0
    kruskal = float(_stats().kruskal(*filled).pvalue) if testable else math.nan
    for (name_a, a), (name_b, b) in combinations(present.items(), 2):
        row: dict[str, Any] = {"group_a": name_a, "group_b": name_b, "n_a": len(a), "n_b": len(b)}
        row |= {f"mean_{side}": float(v.mean()) if len(v) else math.nan for side, v in (("a", a), ("b", b))}
        row |= {f"sd_{side}": float(v.std(ddof=1)) if len(v) > 1 else math.nan for side, v in (("a", a), ("b", b))}
        share = u = p = math.nan
        if len(a) and len(b):
            tied = np.ptp(np.concatenate([a, b])) == 0
            u, p = (
                (len(a) * len(b) / 2, 1.0) if tied else map(float, _stats().mannwhitneyu(a, b, alternative="two-sided"))
            )
            share = u / (len(a) * len(b))
        higher = name_a if share > 0.5 else name_b if share < 0.5 else ""
        yield row | {"auc": max(share, 1 - share), "higher": higher, "u": u, "p": p, "p_kruskal": kruskal}


def bonferroni(p: float, tests: int) -> float:
    return p if math.isnan(p) else min(1.0, p * tests)


def roc_curve(lower: Floats, higher: Floats) -> tuple[Floats, Floats]:
    """False and true positive rates, where a high value is taken to mean the group `higher`."""
    thresholds = np.unique(np.concatenate([lower, higher]))[::-1]
    false, true = (
        np.insert(1 - np.searchsorted(np.sort(values), thresholds) / len(values), 0, 0) for values in (lower, higher)
    )
    return false, true
