"""The names of a table's columns and of the extra metrics. Importing this loads nothing heavy."""

from collections.abc import Callable, Mapping
from typing import Any

from dynplot.core.errors import InputError, one_of
from dynplot.core.options.values import comma_list

Descriptor = str | Callable[..., Any]
METRICS = ("pacf", "triangle", "sppa", "sppa3", "hrv")
HRV = ("rmssd", "pnn50", "dfa1", "lf", "hf", "lf_hf")
LEADING_COLUMNS = ("channel", "unit", "lag", "start_row", "end_row", "start_s", "end_s")
SHARE_COLUMN, BY_HAND_COLUMN = "rejected_share", "edits_by_hand"


def name_of(descriptor: Descriptor) -> str:
    return descriptor if isinstance(descriptor, str) else getattr(descriptor, "__name__", "custom").strip("<>")


def parse_metrics(metrics: Any) -> dict[str, Descriptor]:
    """The extra metrics by name. Standard descriptors may be named too: they are always there."""
    from dynplot.analysis.poincare import DESCRIPTORS

    items = metrics.items() if isinstance(metrics, Mapping) else [(None, item) for item in comma_list(metrics or ())]
    extras: dict[str, Descriptor] = {}
    for name, item in items:
        if callable(item):
            name = name or name_of(item)
            if name in (*LEADING_COLUMNS, SHARE_COLUMN, *DESCRIPTORS, *METRICS, *extras):
                raise InputError(f"there is already a column {name!r}: name the function, as in metrics={{'mine': f}}")
            extras[name] = item
        elif str(item).lower() in ("hrv", *HRV):
            extras |= {name: name for name in ("rmssd", "dfa1", "lf")}
        elif str(item).lower() not in DESCRIPTORS:
            group = one_of("metric", item, METRICS)
            extras[group] = group
    return extras
