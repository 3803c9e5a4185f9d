import shutil

import numpy as np
import pytest
from helpers import CASES, exhaustive, rows_of, write_intervals

import dynplot as dp
from dynplot.analysis.groups import compare_pairs

PAIRED = CASES / "protocols/paired"


def sd1_rows(folder):
    return [row for row in rows_of(folder / "summary.csv") if row["metric"] == "sd1"]


@exhaustive
def test_matched_files_and_the_one_with_no_match(cli, tmp_path):
    for group in ("before", "after"):
        (tmp_path / group).mkdir()
        for path in (PAIRED / group).iterdir():
            shutil.copyfile(path, tmp_path / group / f"{path.stem}_{group}.txt")
    write_intervals(tmp_path / "after/s9_after.txt")
    groups = [f"--group={group}={tmp_path / group}" for group in ("before", "after")]
    status, _, errors = cli("compare", *groups, "--paired", "-o", tmp_path / "out")
    (row,) = sd1_rows(tmp_path / "out")
    assert status == 0 and "s9_after.txt has no match in before" in errors and (tmp_path / "out/paired.png").exists()
    assert "Hodges–Lehmann estimate" in (tmp_path / "out/paired.svg").read_text("utf-8")
    assert float(row["p"]) == 2 / 2**8 and row["n_a"] == row["n_b"] == "8" and abs(float(row["rank_biserial"])) == 1
    assert float(row["effect_low"]) < float(row["effect"]) < float(row["effect_high"])


@exhaustive
def test_matching_names_get_a_note(cli, tmp_path):
    assert (
        "--paired"
        in cli("compare", *(f"--group={g}={PAIRED / g}" for g in ("before", "after")), "-o", tmp_path / "o")[2]
    )


def test_the_effect_is_that_of_hollander_and_wolfes_depression_scores():
    """R's wilcox.test gives p = 0.039, a pseudomedian of 0.46, and an interval from 0.010 to 0.786."""
    first = np.array([1.83, 0.50, 1.62, 2.48, 1.68, 1.88, 1.55, 3.06, 1.30])
    second = np.array([0.878, 0.647, 0.598, 2.05, 1.06, 1.29, 1.06, 3.14, 1.29])
    (row,) = compare_pairs({"second": second, "first": first})
    assert [row[key] for key in ("p", "effect", "effect_low", "effect_high")] == pytest.approx(
        [0.039, 0.46, 0.01, 0.786], abs=5e-4
    )


@exhaustive
def test_phases_within_files_each_with_its_own_events(tmp_path):
    for person in range(6):
        rng, turn = np.random.default_rng(person), 80 + 5 * person
        spread = np.repeat([30, 5, 15], [turn, 100, 100]) * (1 + person / 5)
        np.savetxt(tmp_path / f"p{person}.txt", 1000 + spread * rng.standard_normal(len(spread)), "%.0f")
        (tmp_path / f"p{person}_events.csv").write_text(
            f"0,{turn - 3},rest\n{turn + 3},{turn + 97},stress\n{turn + 103},300,after\n"
        )
    options = {"events": "{}_events.csv", "by": "label", "filter": "none"}
    assert len(dp.compare({"all": tmp_path}, tmp_path / "out", paired=True, **options).done) == 6
    rows = sd1_rows(tmp_path / "out")
    assert [(row["group_a"], row["group_b"]) for row in rows] == [
        ("rest", "stress"),
        ("rest", "after"),
        ("stress", "after"),
    ]
    # Everyone ranks the phases alike, so Friedman's statistic is n(k − 1) = 12.
    assert float(rows[0]["p"]) == 2 / 2**6 and float(rows[0]["p_friedman"]) == pytest.approx(np.exp(-6))
    dp.batch(tmp_path / "p0.txt", tmp_path / "films", size="320x180", duration=1, **options)
    assert [row["phase"] for row in rows_of(tmp_path / "films/summary.csv")] == ["rest", "stress", "after"]


@exhaustive
@pytest.mark.filterwarnings("ignore:.*no match in rest 2")
def test_a_person_who_lacks_a_repeat_keeps_the_first(tmp_path):
    for person in range(4):
        write_intervals(tmp_path / "data" / f"p{person}.txt", 300, seed=person)
        phases = ["0,60,rest", "60,120,tilt", "120,180,rest"][: 3 if person else 2]
        (tmp_path / "data" / f"p{person}_events.csv").write_text("\n".join(["start,end,label", *phases]))
    dp.compare({"all": tmp_path / "data"}, tmp_path / "out", events="{}_events.csv", by="phase", paired=True)
    groups = [row["group"] for row in rows_of(tmp_path / "out/records.csv")]
    assert {group: groups.count(group) for group in groups} == {"rest 1": 4, "tilt": 4, "rest 2": 3}
