"""A comparison's tables and figures."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dynplot.analysis.groups import bonferroni, compare_groups, compare_pairs
from dynplot.analysis.poincare import DESCRIPTORS
from dynplot.apps.studies import figures
from dynplot.apps.studies.inputs import Item
from dynplot.core.arrays import Floats
from dynplot.core.errors import InputError
from dynplot.core.runtime.output import write_csv
from dynplot.drawing.theme import Theme
from dynplot.measures.catalogue import HRV

CURVE_LAGS = range(1, 21)
CURVE_METRICS = ("r", "sd1", "sd2", "sd1_sd2", "ccm")
_SUMMARY = (
    "metric", "group_a", "group_b", "n_a", "n_b", "mean_a", "mean_b", "sd_a", "sd_b", "auc", "higher",
    "u", "p", "p_bonferroni", "p_kruskal", "p_kruskal_bonferroni", "tests",
)  # fmt: skip
_PAIRED = ("effect", "effect_low", "effect_high", "rank_biserial", "p_friedman")


class Measured(NamedTuple):
    """The results of one recording, or of one of its phases."""

    phase: str
    counts: dict[str, Any]
    values: dict[tuple[str, int, str], float]
    """By channel, lag and metric. The cubelets, which span channels, have neither of the first two."""
    curves: dict[tuple[str, str], np.ndarray]
    units: dict[str, str]
    warnings: list[str]
    verdict: dict[str, Any]
    """The quality columns and any count of edits, of the first channel and lag."""


class Record(NamedTuple):
    group: str
    """With the phase, if the phases are compared."""
    item: Item
    result: Measured
    person: str


def _family(channel: str, metric: str) -> str:
    """The tests that are corrected together: SPPA3's cubelets, SPPA's cells, or all the rest."""
    if not channel:
        return "sppa3"
    return "sppa" if metric.startswith("sppa_") else "descriptors"


def write_results(folder: Path, records: list[Record], theme: Theme, *, paired: bool) -> None:
    keys = list(dict.fromkeys(key for _, _, result, _ in records for key in result.values))
    channels, lags = (list(dict.fromkeys(key[part] for key in keys if key[0])) for part in (0, 1))
    units = _common_units(records)

    def column_name(channel: str, lag: int, metric: str) -> str:
        """Plain where there is one channel and one lag; always a name that R and SPSS accept."""
        prefix = "".join(c if c.isalnum() else "_" for c in channel) + "_" if channel and channel != channels[0] else ""
        return f"{prefix}{metric}" + (f"_lag{lag}" if channel and lag != lags[0] else "")

    columns = {
        column_name(*key): np.array([result.values.get(key, np.nan) for _, _, result, _ in records], float)
        for key in keys
    }
    more = ["phase"] * bool(records[0].result.phase) + ["person"] * paired
    judged = list(dict.fromkeys(name for record in records for name in record.result.verdict))
    rows: list[list[Any]] = [["group", "record", "file", *records[0].result.counts, *columns, *more, *judged]]
    for row, (group, item, result, person) in enumerate(records):
        numbers = [*result.counts.values(), *(values.item(row) for values in columns.values())]
        place = [{"phase": result.phase, "person": person}[name] for name in more]
        verdict = [result.verdict.get(name, 0) for name in judged]
        rows.append([group, item.name, str(item.path), *numbers, *place, *verdict])
    write_csv(folder / "records.csv", rows)
    membership = np.array([group for group, *_ in records])
    groups = list(dict.fromkeys(membership.tolist()))
    split = {name: {group: values[membership == group] for group in groups} for name, values in columns.items()}
    if paired:
        split = {name: _by_person(records, values) for name, values in columns.items()}
    families = {column_name(*key): _family(key[0], key[2]) for key in keys if key[2] != "points"}
    write_csv(folder / "summary.csv", _summary_rows(split, families, paired))
    write_csv(folder / "lags.csv", [("group", "record", "channel", "lag", *CURVE_METRICS), *_lag_rows(records)])
    for channel in map(str, channels):
        suffix = "" if channel == channels[0] else "-" + column_name(channel, int(lags[0]), "").rstrip("_")
        names = {metric: column_name(channel, int(lags[0]), metric) for metric in (*DESCRIPTORS[1:], *HRV)}
        by_metric = {metric: split[name] for metric, name in names.items() if name in split}
        curves = {metric: _curves_by_group(records, channel, metric) for metric in CURVE_METRICS}
        figures.write_figures(folder, suffix, channel, units[channel], by_metric, curves, list(CURVE_LAGS), theme)
        if paired:
            figures.write_pairs(folder / f"paired{suffix}", channel, units[channel], by_metric, theme)


def _curves_by_group(records: list[Record], channel: str, metric: str) -> dict[str, list[Floats]]:
    curves: dict[str, list[Floats]] = {record.group: [] for record in records}
    for group, _, result, _ in records:
        curves[group] += [result.curves[channel, metric]] if channel in result.units else []
    return curves


def _by_person(records: list[Record], values: np.ndarray) -> dict[str, np.ndarray]:
    """Each group's values in one order of people, with NaN for those that it lacks."""
    persons = {person: place for place, person in enumerate(dict.fromkeys(record.person for record in records))}
    groups = {record.group: np.full(len(persons), np.nan) for record in records}
    for record, value in zip(records, values):
        groups[record.group][persons[record.person]] = value
    return groups


def _common_units(records: list[Record]) -> dict[str, str]:
    units: dict[str, tuple[str, Item]] = {}
    for _, item, result, _ in records:
        for channel, unit in result.units.items():
            known, other = units.setdefault(channel, (unit, item))
            if unit and known and unit != known:
                raise InputError(
                    f"{channel} is in {known} in {other.path} and in {unit} in {item.path}, "
                    "so they cannot be compared. Use --normalize, or leave it out with --channels"
                )
    return {channel: unit for channel, (unit, _) in units.items()}


def _summary_rows(
    split: dict[str, dict[str, np.ndarray]], families: dict[str, str], paired: bool
) -> Iterable[Sequence[Any]]:
    yield (header := _SUMMARY + _PAIRED * paired)
    sizes = Counter(family for name, family in families.items() if name != "sppa3_outside")
    for name, family in families.items():
        pairs = list((compare_pairs if paired else compare_groups)(split[name]))
        for row in pairs:
            tests = sizes[family] * len(pairs)
            row |= {"metric": name, "tests": tests, "p_bonferroni": bonferroni(row["p"], tests)}
            row["p_kruskal_bonferroni"] = bonferroni(row["p_kruskal"], sizes[family])
            yield [row[column] for column in header]


def _lag_rows(records: list[Record]) -> Iterable[list[Any]]:
    for group, item, result, _ in records:
        for channel in result.units:
            for index, lag in enumerate(CURVE_LAGS):
                values = [result.curves[channel, metric].item(index) for metric in CURVE_METRICS]
                yield [group, item.name, channel, lag, *values]
