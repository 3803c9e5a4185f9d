import numpy as np
import pandas
import pytest
from helpers import RECORDINGS, exhaustive, needs_recordings, rows_of, run, write_intervals
from scipy import stats

import dynplot as dp
from dynplot.analysis.groups import compare_groups, roc_curve
from dynplot.data.recordings.simulation import write_recording


@exhaustive
@needs_recordings
def test_the_table_of_karmakar_et_al(tmp_path):
    groups = ("--group", f"NSR={RECORDINGS / 'nsr2db'}", "--group", f"CHF={RECORDINGS / 'chf2db'}")
    assert run("compare", *groups, "--filter", "range", "-o", tmp_path).returncode == 0
    summary = {row["metric"]: row for row in rows_of(tmp_path / "summary.csv")}
    expected = {
        "sd1": (29.19, 54.76, 0.763, "CHF"),
        "sd2": (196.8, 113.3, 0.882, "NSR"),
        "ccm": (0.0526, 0.1598, 0.930, "CHF"),
    }
    for metric, (*numbers, higher) in expected.items():
        row = summary[metric]
        assert [float(row[key]) for key in ("mean_a", "mean_b", "auc")] == pytest.approx(numbers, rel=6e-4)
        assert (row["higher"], row["n_a"], row["n_b"]) == (higher, "54", "29")


def test_roc_by_hand():
    # Of the nine pairs, b is higher in seven and tied in one.
    a, b = np.array([1.0, 2, 4]), np.array([3.0, 4, 5, np.nan])
    row = next(compare_groups({"a": a, "b": b}))
    assert (row["auc"], row["higher"], row["n_b"], row["sd_b"]) == (pytest.approx(7.5 / 9), "b", 3, 1)
    false, true = roc_curve(a, b[:3])
    assert np.trapezoid(true, false) == pytest.approx(7.5 / 9)


@exhaustive
def test_three_groups_with_cubelets(tmp_path):
    groups = {name: tmp_path / name for name in ("rest", "$low^$", "same")}
    for offset, (name, folder) in enumerate(groups.items()):
        folder.mkdir()
        for seed in range(4):
            source = dp.simulate(beats=200, seed=10 * offset + seed)
            data = {key: source[key] * (0.7 if "low" in name and key == "IBI" else 1) for key in ("IBI", "SBP", "RESP")}
            write_recording(dp.Recording(data), folder / f"{seed}.csv")
    study = dp.compare(groups, out := tmp_path / "out", metrics="sppa3", workers=1)
    records, summary = (pandas.read_csv(out / "records.csv"), pandas.read_csv(out / "summary.csv").set_index("metric"))
    assert (
        study.status == 0
        and records["record"].is_unique
        and len(records) == 12
        and all(map(str.isidentifier, records.columns))
    )
    assert all(
        dtype.kind in "if" for dtype in records.drop(columns=["quality", "quality_reason"]).dtypes[3:]
    ) and records.filter(regex="^BBI|outside").sum(axis=1).tolist() == pytest.approx([1] * 12)
    samples = [records.loc[records["group"] == name, "mean"] for name in groups]
    first = summary.loc["mean"].iloc[0]
    assert (first["auc"], first["higher"], first["p"]) == (
        1,
        "rest",
        pytest.approx(2 / 70),
    )  # 2 of the 70 ways to split 8 into 4 and 4
    assert first["p_kruskal"] == pytest.approx(stats.kruskal(*samples).pvalue) and first["tests"] == 3 * 22
    assert summary.loc["BBI6_SBP6_RESP3", "tests"].tolist() == [3 * 1728] * 3 and summary["p_bonferroni"].max() == 1
    assert len(rows_of(out / "lags.csv")) == 12 * 2 * 20
    assert all("$low^$" in (out / f"{name}.svg").read_text("utf-8") for name in ("boxplots", "roc", "lags"))


def test_wrong_groups(cli, tmp_path):
    one = write_intervals(tmp_path / "a" / "1.txt").parent
    for groups, cause in (
        (["A"], "NAME=DIR"),
        ([f"A={one}"], "two or more"),
        ([f"A={one}", f"B={one}"], "more than one group"),
        ([f"A={one}", "B=nowhere/*"], "no recordings"),
    ):
        status, _, errors = cli("compare", *(f"--group={group}" for group in groups), "-o", tmp_path / "out")
        assert status == 2 and cause in errors and not (tmp_path / "out").exists()


@exhaustive
def test_an_own_metric_is_corrected_with_the_descriptors_whatever_its_name(tmp_path):
    groups = {name: write_intervals(tmp_path / name / "1.txt").parent for name in "AB"}
    dp.compare(groups, out := tmp_path / "out", metrics={"mean_of_x": lambda x, y: x.mean()}, workers=1)
    tests = pandas.read_csv(out / "summary.csv").set_index("metric")["tests"]
    assert tests["mean_of_x"] == tests["sd1"] == 11 + 1
