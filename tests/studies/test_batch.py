import os
import subprocess

import pytest
from helpers import command, decode, exhaustive, rows_of, wait_until, write_intervals

import dynplot as dp

QUICK = ("--size", "320x180", "--window", 40, "--step", 20, "--workers", 1)


@pytest.fixture
def study(tmp_path):
    for seed, name in enumerate(
        ("a/rest.txt", "b/rest.txt", "b/<i>tilt #1.csv" if os.name == "posix" else "b/tilt #1.csv")
    ):
        write_intervals(tmp_path / "study" / name, seed=seed)
    return tmp_path / "study"


def test_a_study_with_equal_names_and_a_bad_file(study, cli, tmp_path, visit):
    (study / "bad.csv").write_text("RR\n")
    status, said, errors = cli("batch", study, "-o", out := tmp_path / "out", *QUICK)
    assert status == 2 and "bad.csv: has no data rows" in errors and "3 made" in said and "1 failed" in said
    summary = {row["record"]: row for row in rows_of(out / "summary.csv")}
    assert {"a-rest", "b-rest"} < summary.keys() and len(summary) == 3
    assert float(summary["b-rest"]["sd1"]) == pytest.approx(dp.measure(study / "b/rest.txt")["sd1"][0])
    assert len(decode(out / "films/a-rest.mp4")) == len(rows_of(out / "tables/a-rest.csv")) == 5
    page = visit(out / "index.html")
    page.wait_for_function(
        "document.images.length === 3 && [...document.images].every((image) => image.naturalWidth === 640)"
    )
    assert "bad.csv" in page.inner_text("main") and page.locator("i").count() == 0


def test_a_second_run_redoes_only_what_is_missing_or_changed(study):
    def again(**changes):
        return sorted(
            dp.batch(study, study / "out", **{"size": "320x180", "window": 40, "step": 40, "workers": 1} | changes).done
        )

    assert len(again()) == 3
    (study / "a/rest.txt").touch()
    assert again() == []
    write_intervals(study / "a/rest.txt", seed=9)
    (study / "out/films/b-rest.mp4").write_bytes(b"cut short")
    assert again() == ["a-rest", "b-rest"] and len(rows_of(study / "out/summary.csv")) == 3
    assert len(again(theme="dark")) == 3


@exhaustive
def test_a_killed_run_is_taken_up_where_it_stopped(study, cli, tmp_path):
    out, options = tmp_path / "out", (*QUICK[:-2], "--workers", 2)
    for seed in range(5):
        write_intervals(study / f"more{seed}.txt", seed=seed)
    with subprocess.Popen(command("batch", study, "-o", out, *options), stderr=subprocess.DEVNULL) as process:
        first = wait_until(lambda: list(out.glob(".dynplot/*.json")))[0]
        process.kill()
    finished = (film := out / "films" / f"{first.stem}.mp4").stat().st_mtime_ns
    status, said, _ = cli("batch", study, "-o", out, *QUICK)
    assert status == 0 and " 0 up to date" not in said and film.stat().st_mtime_ns == finished
    assert len(list(out.glob("films/*.mp4"))) == len(rows_of(out / "summary.csv")) == 8 and not list(
        out.rglob("*.partial")
    )


@pytest.mark.parametrize(
    "wrong", [("--window", "soon"), ("--filter", "x"), ("--scene", "x"), ("--theme", "x"), ("--metrics", "x")]
)
def test_wrong_options_are_refused_before_any_work(study, cli, tmp_path, wrong):
    assert cli("batch", study, "-o", tmp_path / "out", *wrong)[0] == 2 and not (tmp_path / "out").exists()
