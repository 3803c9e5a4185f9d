"""Statistics between groups of recordings, from scipy."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np

from dynplot.core.arrays import Floats

_MOST_EXACT = 50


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


def compare_pairs(groups: Mapping[str, Floats]) -> Iterator[dict[str, Any]]:
    """Tests groups of the same people, in the same order: Wilcoxon's test for each two, and Friedman's for all."""
    table = np.array(list(groups.values()))
    complete = table[:, np.isfinite(table).all(axis=0)]
    testable = len(table) > 2 and complete.shape[1] > 1 and np.ptp(complete, axis=0).any()
    friedman = float(_stats().friedmanchisquare(*complete).pvalue) if testable else math.nan
    for (name_a, a), (name_b, b) in combinations(groups.items(), 2):
        both = np.isfinite(a + b)
        changes = (b - a)[both]
        row = next(compare_groups({name_a: a[both], name_b: b[both]})) | {"u": math.nan, "p_kruskal": math.nan}
        moved = changes[changes != 0]  # the test and its interval leave out the same pairs, so that they agree
        ranks = _stats().rankdata(np.abs(moved))
        p = _wilcoxon(moved, ranks) if len(changes) else math.nan
        biserial = float(ranks @ np.sign(moved) / ranks.sum()) if len(moved) else math.nan
        effect = dict(zip(("effect", "effect_low", "effect_high"), _shift(moved if len(moved) else changes)))
        yield row | effect | {"p": p, "p_friedman": friedman, "rank_biserial": biserial}


def _chances(ranks: Iterable[int]) -> Floats:
    """The probability of each sum of the positive ranks, if every sign is a coin's toss."""
    chances = np.ones(1)
    for rank in ranks:
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return chances


def _wilcoxon(changes: Floats, ranks: Floats) -> float:
    """Two-sided, and exact with ties too, whose half ranks are doubled to be whole."""
    if len(changes) > _MOST_EXACT:
        return float(_stats().wilcoxon(changes, method="approx").pvalue)
    doubled = np.rint(2 * ranks).astype(int)
    smaller = min(doubled[changes > 0].sum(), doubled[changes < 0].sum())
    return min(1.0, 2 * float(_chances(doubled.tolist())[: smaller + 1].sum()))


def _shift(changes: Floats) -> tuple[float, float, float]:
    """The Hodges–Lehmann estimate of the change, with the 95 % interval of Wilcoxon's test; none under 6 pairs."""
    count = len(changes)
    if not count:
        return math.nan, math.nan, math.nan
    averages = np.sort(np.add.outer(changes, changes)[np.triu_indices(count)] / 2)
    chances = _chances(range(1, count + 1))
    cut = int(np.searchsorted(np.cumsum(chances), 0.025, "right"))
    low, high = (averages[cut - 1], averages[-cut]) if cut else (math.nan, math.nan)
    return float(np.median(averages)), float(low), float(high)
