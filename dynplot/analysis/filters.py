"""Rules that reject rows. A rejected row keeps its place: nothing is deleted or spliced."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dynplot.errors import InputError, one_of
from dynplot.extents import comma_list, positive_number
from dynplot.signals import Bools, Floats

RULES = ("range", "quotient", "labels")
FILTERS = ("auto", "paper", *RULES, "none")


@dataclass(frozen=True)
class Filter:
    names: tuple[str, ...]
    low: float
    high: float
    max_change: float

    @classmethod
    def parse(cls, names: Any, ibi_range: Any, max_change: Any) -> "Filter":
        chosen = tuple(one_of("filter", name, FILTERS) for name in comma_list(names or "none"))
        if "none" in chosen and len(chosen) > 1:
            raise InputError("--filter none cannot be combined with other filters: drop one or the other")
        try:
            low, high = (float(limit) for limit in comma_list(ibi_range))
        except (TypeError, ValueError):
            low = high = 0
        if not 0 <= low < high:
            raise InputError(f"--ibi-range takes a low and a high limit in ms, such as 300,2000, not {ibi_range!r}")
        return cls(chosen, low, high, positive_number(max_change, "--max-change"))

    def rules(self, *, has_ibi: bool, has_labels: bool) -> list[str]:
        """The rules that the names stand for, of those that the recording can answer."""
        auto = ("range", "labels") if has_labels else ("range", "quotient")
        expanded = {"auto": auto if has_ibi else (), "paper": ("range", "quotient"), "none": ()}
        wanted = {rule for name in self.names for rule in expanded.get(name, (name,))}
        return [rule for rule in RULES if rule in wanted and (has_labels if rule == "labels" else has_ibi)]

    def apply(self, ibi: Floats | None, flagged: Bools | None, gaps: Bools) -> dict[str, Bools]:
        """The rows that each rule rejects."""
        rules = self.rules(has_ibi=ibi is not None, has_labels=flagged is not None)
        rejected = {}
        if ibi is not None and "range" in rules:
            rejected["range"] = (ibi < self.low) | (ibi > self.high)
        if ibi is not None and "quotient" in rules:
            rejected["quotient"] = self._sudden_changes(ibi, gaps)
        if flagged is not None and "labels" in rules:
            rejected["labels"] = flagged
        return rejected

    def _sudden_changes(self, ibi: Floats, gaps: Bools) -> Bools:
        smaller, larger = np.minimum(ibi[:-1], ibi[1:]), np.maximum(ibi[:-1], ibi[1:])
        # The margin keeps a change of exactly the limit, whichever way its product rounds.
        sudden = larger > (1 + self.max_change + 1e-12) * smaller
        sudden &= (smaller >= self.low) & (larger <= self.high) & ~gaps[1:]
        return np.append(sudden, False) | np.insert(sudden, 0, False)

    def way_out(self, rule: str) -> str:
        return {
            "range": f"check the unit (--unit) or widen --ibi-range {self.low:g},{self.high:g}",
            "quotient": "if the rhythm is truly irregular, "
            f"use --filter range or raise --max-change {self.max_change:g}",
            "labels": "to keep the flagged beats, use --filter range",
        }[rule]
