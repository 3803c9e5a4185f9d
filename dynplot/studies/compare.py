"""Groups of recordings, compared descriptor by descriptor."""

import dataclasses
import pickle
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from dynplot.analysis.groups import bonferroni, compare_groups
from dynplot.analysis.poincare import DESCRIPTORS
from dynplot.drawing.theme import Theme, as_theme
from dynplot.errors import InputError, muted, warn
from dynplot.measures.catalogue import LEADING_COLUMNS, SHARE_COLUMN
from dynplot.measures.measuring import measure_recording
from dynplot.options.analysis import Analysis, Columns
from dynplot.options.commands import COMPARE
from dynplot.options.declaring import Chosen, keywords
from dynplot.options.picture import Look, Running
from dynplot.options.values import PathLike
from dynplot.recordings.recording import contents_of
from dynplot.recordings.report import warnings_of
from dynplot.runtime.output import check_writable, whole_folder, write_csv
from dynplot.runtime.parallel import cores, open_pool
from dynplot.runtime.progress import progress_bar
from dynplot.studies.inputs import (
    OUTPUT_MARK,
    Item,
    Parcel,
    Study,
    find_recordings,
    for_workers,
    name_recordings,
    record_failure,
)

CURVE_LAGS = range(1, 21)
CURVE_METRICS = ("r", "sd1", "sd2", "sd1_sd2", "ccm")
_TABLES = ("records.csv", "summary.csv", "lags.csv")
_SUMMARY = (
    "metric", "group_a", "group_b", "n_a", "n_b", "mean_a", "mean_b", "sd_a", "sd_b", "auc", "higher",
    "u", "p", "p_bonferroni", "p_kruskal", "p_kruskal_bonferroni", "tests",
)  # fmt: skip


class Measured(NamedTuple):
    counts: dict[str, Any]
    values: dict[tuple[str, int, str], float]
    """By channel, lag and metric. The cubelets, which span channels, have neither of the first two."""
    curves: dict[tuple[str, str], np.ndarray]
    units: dict[str, str]
    warnings: list[str]


def compare(
    groups: Mapping[str, PathLike | Iterable[PathLike]],
    folder: PathLike,
    *,
    lag: int | str | Sequence[int] = 1,
    ddof: int = 0,
    normalize: bool | None = False,
    metrics: Any = (),
    theme: Theme | str = "light",
    workers: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
    **options: Any,
) -> Study:
    """Measure every recording of two or more groups, and write tables and figures that compare them.

    It writes ``records.csv`` (a row a recording), ``summary.csv`` (a row a metric and pair of groups),
    ``lags.csv``, and box plots, ROC curves and lag curves as PNG and SVG.

    Parameters
    ----------
    groups : mapping
        Each group's name and its recordings: files, folders or patterns.
    folder : path
        Where the results go.
    lag, ddof, normalize, metrics, **options
        As for `measure`. The window is the whole recording.
    theme : Theme or str, default "light"
    workers, executor, progress
        As for `batch`; `workers` defaults to one for each core.

    Returns
    -------
    Study
    """
    chosen = Chosen(keywords(locals(), "groups", "folder"), COMPARE)
    if len(groups) < 2:
        raise InputError("compare needs two or more groups: give --group NAME=DIR_OR_GLOB for each")
    job, running = cloudpickle.dumps(for_workers(chosen.changed(events=None))), chosen.of(Running)
    study = Study(folder := Path(folder))
    members = _members(groups, folder)
    check_writable(folder, folder=True)
    for name in _TABLES if folder.is_dir() else ():
        check_writable(folder / name, [item.path for _, item in members])
    workers = running.workers or min(cores(), len(members) // 8 + 1)
    measured: dict[int, Measured] = {}
    with (
        progress_bar(len(members), "recordings", running.shows_progress) as advance,
        open_pool(workers, running.place) as pool,
    ):
        for index, result in pool.attempt(_measure, ((item.parcel(local=pool.local), job) for _, item in members)):
            if isinstance(result, BaseException):
                record_failure(study, members[index][1], result)
            else:
                measured[index] = result
            advance(1)
    records = [(*members[index], measured[index]) for index in sorted(measured)]
    if empty := [name for name in groups if not any(group == name for group, _, _ in records)]:
        example = next(study.failed[item.name] for group, item in members if group == empty[0])
        raise InputError(f"no recording of the group {empty[0]} could be used. The first: {example}")
    for _, item, result in records:
        study.done.append(item.name)
        for message in result.warnings:
            warn(f"{item.path}: {message}")
    with whole_folder(folder) as partial:
        (partial / OUTPUT_MARK).mkdir()
        _write_results(partial, records, as_theme(chosen.of(Look).theme))
    (folder / OUTPUT_MARK).mkdir(exist_ok=True)
    return study


def _members(groups: Mapping[str, Any], folder: Path) -> list[tuple[str, Item]]:
    found = [(group, path) for group, places in groups.items() for path in find_recordings(places, folder)]
    if twice := [path for path, count in Counter(path.resolve() for _, path in found).items() if count > 1]:
        raise InputError(
            f"{twice[0]} is in more than one group, and the tests need independent groups: narrow the patterns"
        )
    return list(zip((group for group, _ in found), name_recordings([path for _, path in found])))


def _measure(parcel: Parcel, job: bytes) -> Measured:
    chosen: Chosen = pickle.loads(job)
    analysis, extras = chosen.of(Analysis), chosen.of(Columns).metrics
    with muted():
        recording = parcel.read(chosen)
        table = measure_recording(recording, analysis, chosen.of(Columns))
        curves = measure_recording(recording, dataclasses.replace(analysis, lag=tuple(CURVE_LAGS)), Columns())
    values = {}
    for row, (channel, lag) in enumerate(zip(table["channel"].tolist(), table["lag"].tolist())):
        for metric in table.columns[len(LEADING_COLUMNS) : table.columns.index(SHARE_COLUMN)]:
            key = ("", 0, metric) if _is_cubelet(metric, extras) else (channel, lag, metric)
            values[key] = table[metric].item(row)
    duration = float(np.ptp(recording.time)) if recording.has_time else None
    return Measured(
        {"rows": len(recording), "rejected": int(recording.rejected.sum()), "duration_s": duration},
        values,
        {
            (name, metric): curves[metric][curves["channel"] == name]
            for name in recording.shown
            for metric in CURVE_METRICS
        },
        dict(zip(table["channel"].tolist(), table["unit"].tolist())),
        warnings_of(contents_of(recording)),
    )


def _is_cubelet(metric: str, own: Iterable[str]) -> bool:
    if metric in own or metric in DESCRIPTORS or metric.startswith(("n_", "triangle_", "pacf", "sppa_")):
        return False
    return metric == "sppa3_outside" or metric.count("_") >= 2


def _family(channel: str, metric: str) -> str:
    """The tests that are corrected together: SPPA3's cubelets, SPPA's cells, or all the rest."""
    if not channel:
        return "sppa3"
    return "sppa" if metric.startswith("sppa_") else "descriptors"


def _write_results(folder: Path, records: list[tuple[str, Item, Measured]], theme: Theme) -> None:
    from dynplot.studies import figures

    keys = list(dict.fromkeys(key for *_, result in records for key in result.values))
    channels, lags = (list(dict.fromkeys(key[part] for key in keys if key[0])) for part in (0, 1))
    units = _common_units(records)

    def column_name(channel: str, lag: int, metric: str) -> str:
        """Plain where there is one channel and one lag; always a name that R and SPSS accept."""
        prefix = "".join(c if c.isalnum() else "_" for c in channel) + "_" if channel and channel != channels[0] else ""
        return f"{prefix}{metric}" + (f"_lag{lag}" if channel and lag != lags[0] else "")

    columns = {
        column_name(*key): np.array([result.values.get(key, np.nan) for *_, result in records], float) for key in keys
    }
    write_csv(
        folder / "records.csv",
        [
            ["group", "record", "file", *records[0][2].counts, *columns],
            *(
                [
                    group,
                    item.name,
                    str(item.path),
                    *result.counts.values(),
                    *(values.item(row) for values in columns.values()),
                ]
                for row, (group, item, result) in enumerate(records)
            ),
        ],
    )
    membership = np.array([group for group, _, _ in records])
    groups = list(dict.fromkeys(membership.tolist()))
    split = {name: {group: values[membership == group] for group in groups} for name, values in columns.items()}
    families = {column_name(*key): _family(key[0], key[2]) for key in keys if key[2] != "points"}
    write_csv(folder / "summary.csv", [_SUMMARY, *_summary_rows(split, families)])
    write_csv(folder / "lags.csv", [("group", "record", "channel", "lag", *CURVE_METRICS), *_lag_rows(records)])
    for channel in map(str, channels):
        suffix = "" if channel == channels[0] else "-" + column_name(channel, int(lags[0]), "").rstrip("_")
        by_metric = {metric: split[column_name(channel, int(lags[0]), metric)] for metric in DESCRIPTORS[1:]}
        curves = {
            metric: {
                g: [r.curves[channel, metric] for own, _, r in records if own == g and channel in r.units]
                for g in groups
            }
            for metric in CURVE_METRICS
        }
        figures.write_figures(folder, suffix, channel, units[channel], by_metric, curves, list(CURVE_LAGS), theme)


def _common_units(records: list[tuple[str, Item, Measured]]) -> dict[str, str]:
    units: dict[str, tuple[str, Item]] = {}
    for _, item, result in records:
        for channel, unit in result.units.items():
            known, other = units.setdefault(channel, (unit, item))
            if unit and known and unit != known:
                raise InputError(
                    f"{channel} is in {known} in {other.path} and in {unit} in {item.path}, "
                    "so they cannot be compared. "
                    "Use --normalize, or leave it out with --channels"
                )
    return {channel: unit for channel, (unit, _) in units.items()}


def _summary_rows(split: dict[str, dict[str, np.ndarray]], families: dict[str, str]) -> Iterable[list[Any]]:
    sizes = Counter(family for name, family in families.items() if name != "sppa3_outside")
    for name, family in families.items():
        pairs = list(compare_groups(split[name]))
        for row in pairs:
            tests = sizes[family] * len(pairs)
            row |= {"metric": name, "tests": tests, "p_bonferroni": bonferroni(row["p"], tests)}
            row["p_kruskal_bonferroni"] = bonferroni(row["p_kruskal"], sizes[family])
            yield [row[column] for column in _SUMMARY]


def _lag_rows(records: list[tuple[str, Item, Measured]]) -> Iterable[list[Any]]:
    for group, item, result in records:
        for channel in result.units:
            for index, lag in enumerate(CURVE_LAGS):
                yield [
                    group,
                    item.name,
                    channel,
                    lag,
                    *(result.curves[channel, metric].item(index) for metric in CURVE_METRICS),
                ]
