"""Rules that reject rows. A rejected row keeps its place: nothing is deleted or spliced."""

import numpy as np

from dynplot.beats.catalogue import RULES
from dynplot.options.cleaning import Cleaning
from dynplot.signals import Bools, Floats


def rules_of(cleaning: Cleaning, *, has_ibi: bool, has_labels: bool) -> list[str]:
    """The rules that the filters' names stand for, of those that the recording can answer."""
    auto = ("range", "labels") if has_labels else ("range", "quotient")
    expanded = {"auto": auto if has_ibi else (), "paper": ("range", "quotient"), "none": ()}
    wanted = {rule for name in cleaning.filter for rule in expanded.get(name, (name,))}
    return [rule for rule in RULES if rule in wanted and (has_labels if rule == "labels" else has_ibi)]


def apply_filters(cleaning: Cleaning, ibi: Floats | None, flagged: Bools | None, gaps: Bools) -> dict[str, Bools]:
    """The rows that each rule rejects."""
    rules = rules_of(cleaning, has_ibi=ibi is not None, has_labels=flagged is not None)
    low, high = cleaning.ibi_range
    rejected = {}
    if ibi is not None and "range" in rules:
        rejected["range"] = (ibi < low) | (ibi > high)
    if ibi is not None and "quotient" in rules:
        rejected["quotient"] = _sudden_changes(ibi, gaps, low, high, cleaning.max_change)
    if flagged is not None and "labels" in rules:
        rejected["labels"] = flagged
    return rejected


def _sudden_changes(ibi: Floats, gaps: Bools, low: float, high: float, max_change: float) -> Bools:
    smaller, larger = np.minimum(ibi[:-1], ibi[1:]), np.maximum(ibi[:-1], ibi[1:])
    # The margin keeps a change of exactly the limit, whichever way its product rounds.
    sudden = larger > (1 + max_change + 1e-12) * smaller
    sudden &= (smaller >= low) & (larger <= high) & ~gaps[1:]
    return np.append(sudden, False) | np.insert(sudden, 0, False)


def way_out(cleaning: Cleaning, rule: str) -> str:
    return {
        "range": "check the unit (--unit) or widen --ibi-range {:g},{:g}".format(*cleaning.ibi_range),
        "quotient": "if the rhythm is truly irregular, "
        f"use --filter range or raise --max-change {cleaning.max_change:g}",
        "labels": "to keep the flagged beats, use --filter range",
    }[rule]
