"""The settings file. `released/settings-1.toml` is one in format 1, which every later release must read."""

import shutil
import tomllib

import numpy as np
import pytest
from helpers import CASES, ROOT, RR, decode, ignore_warnings, rows_of, write_intervals

import dynplot as dp
from dynplot.core.options.settings import Settings, parse_settings, settings_text

SAVED, SOURCE = ROOT / "tests" / "released" / "settings-1.toml", CASES / "clean.csv"
FLAGS = ["--filter", "none", "--exclude", "3,21..25", "--keep", "23", "--window", 20, "--step", 10]


def test_format_1_gives_what_its_flags_give(cli, tmp_path):
    (events := tmp_path / "events.csv").write_text("start,end,label\n5,30,rest\n")
    flags = [*FLAGS, "--events", events]
    assert cli("measure", SOURCE, "--settings", SAVED)[:2] == cli("measure", SOURCE, *flags)[:2]
    assert cli("beats", SOURCE, "--settings", SAVED)[:2] == cli("beats", SOURCE, *FLAGS[:6], "--events", events)[:2]
    cli("render", SOURCE, "--settings", SAVED, "-o", tmp_path / "a.mp4")
    cli("render", SOURCE, *flags, "--theme", "dark", "--size", "480x270", "-o", tmp_path / "b.mp4")
    assert np.array_equal(decode(tmp_path / "a.mp4"), decode(tmp_path / "b.mp4"))
    assert cli("inspect", SOURCE, "--settings", SAVED)[0] == 0
    assert cli("figure", SOURCE, "--settings", SAVED, "-o", tmp_path / "a.pdf")[0] == 0


@ignore_warnings
def test_the_command_line_wins_and_python_agrees(cli):
    first = rows_of(cli("measure", SOURCE, "--settings", SAVED, "--window", 10)[1])[0]
    assert float(first["mean"]) == pytest.approx(np.mean(RR[:2] + RR[3:10]))
    assert dp.measure(SOURCE, settings=SAVED, window=10)["mean"][0] == pytest.approx(float(first["mean"]))


def test_edits_are_not_applied_to_other_beats(cli, tmp_path):
    other = write_intervals(tmp_path / "study" / "other.txt")
    status, out, err = cli("measure", other, "--settings", SAVED)
    assert (status, out) == (2, "") and "other beats" in err
    shutil.copy(SOURCE, renamed := tmp_path / "study" / "renamed.csv")
    assert cli("measure", renamed, "--settings", SAVED)[0] == 0
    status, _, err = cli("batch", tmp_path / "study", "--settings", SAVED, "--workers", 1, "-o", tmp_path / "out")
    rows = rows_of(tmp_path / "out" / "summary.csv")
    assert status == 0 and [row["rejected"] for row in rows] == ["0", "5"]
    assert "not applied" in err + str(rows[0])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("window = 5", "format = 1"),
        ("format = 3", "later one"),
        ("format = 1\n[options", "not TOML"),
        ("format = 1\n[options]\nscene = 'mine.py'", "scene"),
        ("format = 1\n[options]\nscheduler = 'anywhere'", "command line"),
        ("format = 1\n[options]\nwindw = 5", "window"),
        ("format = 1\n[options]\nstart = 00:10:00", "quotes"),
        ("format = 1\n[edits]\nexclude = ['5']", "[recording]"),
        ("format = 1\nevents = [{start = 1}]", "missing"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(cli, tmp_path, text, cause):
    (path := tmp_path / "bad.toml").write_text(text)
    status, _, err = cli("measure", SOURCE, "--settings", path)
    assert status == 2 and cause in err and "bad.toml" in err


@pytest.mark.parametrize("seed", range(20))
def test_any_text_comes_back(seed):
    rng = np.random.default_rng(seed)
    text = "".join(rng.choice([*"\"'\\\n\t#[]=é心😀\x01 a"], 12))
    written = settings_text(Settings({"title": text}, events=((1.5, None, text),)))
    assert tomllib.loads(written)["options"]["title"] == text == parse_settings(written).events[0][2]


@ignore_warnings
def test_format_2_and_the_beats_file_give_what_they_gave_in_release_0_3(cli):
    rows = rows_of(
        cli(
            "measure",
            CASES / "edits/late-start.csv.gz",
            "--settings",
            SAVED.with_name("settings-2.toml"),
            "--by",
            "phase",
        )[1]
    )
    for row, then in zip(rows, rows_of(SAVED.with_name("settings-2.csv")), strict=True):
        assert list(row) == list(then) and float(row["sd1"]) == pytest.approx(float(then["sd1"]))
        assert all(row[key] == then[key] for key in ("start_row", "end_row", "start_s", "quality", "edits_by_hand"))
    assert dp.read(SAVED.with_name("beats.csv")).rejected.nonzero()[0].tolist() == [4, 5, 6]
