import json
import os
import subprocess
import sys

import pytest
from helpers import CASES, command, decode, posix_only, rows_of, run

import dynplot as dp

CLEAN = CASES / "clean.csv"
COMMANDS = ("demo", "render", "inspect", "measure", "simulate", "compare", "batch", "teach", "scenes")


def test_help_imports_nothing_heavy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "dynplot", "--help"], capture_output=True, text=True
    )
    assert all(name in result.stdout for name in COMMANDS) and "examples:" in result.stdout
    assert not any(heavy in result.stderr for heavy in ("numpy", "matplotlib", "numba", "PIL"))


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help_with_examples(name):
    assert f"  dynplot {name}" in run(name, "--help").stdout


def test_version():
    assert run("--version").stdout == f"dynplot {dp.__version__}\n"


def test_it_needs_no_ffmpeg_on_the_path_no_fonts_and_no_display(tmp_path):
    bare = {
        "PATH": "",
        "MPLCONFIGDIR": str(tmp_path),
        "MPL_IGNORE_SYSTEM_FONTS": "1",
        "SYSTEMROOT": os.environ.get("SYSTEMROOT", ""),
    }
    result = run("demo", "--duration", "0.2s", "--size", "480p", cwd=tmp_path, env=bare)
    assert result.returncode == 0 and len(decode(tmp_path / "dynplot-demo.mp4")) == 6


def test_inspect(cli):
    summary = json.loads(cli("inspect", CASES / "flagged.csv", "--json")[1])
    assert {key: summary[key] for key in ("format", "rows", "duration_s", "rejected")} == {
        "format": "table",
        "rows": 7,
        "duration_s": 5.05,
        "rejected": 1,
    }
    assert summary["channels"]["IBI"].items() >= {"unit": "ms", "count": 7, "median": 810}.items()
    said = cli("inspect", CASES / "monitor.csv")[1]
    assert all(
        part in said for part in ("40 beats", "Calibrating", "column 6", "IBI and SBP", "step between the times")
    )


def test_measure_writes_only_csv_to_standard_output(cli):
    status, said, notes = cli("measure", CLEAN, "--window", 30, "--step", 5, "--lag", "1-2")
    assert (
        said.splitlines()[0]
        == "channel,unit,lag,start_row,end_row,start_s,end_s,points,mean,sd,sd1,sd2,sd1_sd2,area,r,ccm,c1d,c2d,"
        "porta,rejected_share,quality,quality_reason,sd1_noise"
    )
    assert [(row["lag"], row["start_row"], row["points"]) for row in rows_of(said)][2:4] == [
        ("1", "11", "29"),
        ("2", "1", "28"),
    ]
    assert status == 0 and "read as ms" in notes and len(rows_of(said)[0]["sd1"]) > 10
    assert cli("measure", CLEAN, "--quiet")[2] == ""


WRONG = [
    ("--window 41", "longer than the recording"),
    ("--window 1h", "longer than the recording"),
    ("--window soon", "5min"),
    ("--window 0", "--window"),
    ("--step 0", "--step"),
    ("--step 1 --duration 3s", "one or the other"),
    ("--fps 0", "--fps"),
    ("--size huge", "1080p"),
    ("--theme drak", "Did you mean dark"),
    ("--scene spa", "sppa"),
    ("--quality best", "standard"),
    ("--filter median", "quotient"),
    ("--ibi-range 2000,300", "--ibi-range"),
    ("--channels SBP", "has IBI"),
    ("--lag 1-3", "--scene lag"),
    ("--start 30 --end 10", "no rows"),
    ("--at 5s", "still"),
    ("--workers 0", "--workers"),
    ("--unit IBI=kg", "ms, s or samples"),
    ("--ddof 2", "--ddof"),
    ("--layout x", "rows"),
    ("--nonsense", "--nonsense"),
    ("--scene nowhere.py", "nowhere.py"),
]


@pytest.mark.parametrize(("options", "message"), WRONG)
def test_wrong_options_are_refused_in_a_line(cli, tmp_path, options, message):
    status, said, errors = cli("render", CLEAN, "-q", "-o", tmp_path / "a.mp4", *options.split())
    assert (
        (status, said, len(errors.splitlines())) == (2, "", 1) and message in errors and list(tmp_path.iterdir()) == []
    )


def test_wrong_paths(cli, tmp_path):
    for source, out, message in (
        (CLEAN, "no/such/a.mp4", "no folder"),
        (CLEAN, "a.avi", ".mp4"),
        ("none.csv", "a.mp4", "none.csv: no such file"),
    ):
        status, _, errors = cli("render", source, "-o", tmp_path / out)
        assert status == 2 and message in errors


def test_a_window_in_time_needs_times(cli, tmp_path):
    cli("simulate", "pink", "-o", noise := tmp_path / "noise.csv")
    assert "--rate" in cli("measure", noise, "--window", "5min")[2]
    assert rows_of(cli("measure", noise, "--window", "5min", "--step", "5min", "--rate", 2)[1])[0]["end_row"] == "600"


def test_a_missing_extra_gives_its_install_command(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, errors = cli("render", CLEAN, "--scheduler", "tcp://127.0.0.1:1", "-o", tmp_path / "a.mp4")
    assert status == 2 and "[cluster]" in errors and 'pip install "dask[distributed]' in errors


@posix_only
def test_a_terminal_gets_a_progress_bar_that_opens_with_no_guess(tmp_path):
    import pty

    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        command("render", CLEAN, "--size", "480p", "-o", tmp_path / "-a b:%d.mp4"), stderr=theirs
    )
    assert (
        process.wait(100) == 0
        and b"/31 frames" in (shown := os.read(ours, 1 << 16))
        and b"left" not in shown.partition(b"/31 frames")[2][:12]
        and len(decode(tmp_path / "-a b:%d.mp4")) == 31
    )
    os.close(ours), os.close(theirs)


def test_the_time_left_goes_by_the_pace_after_the_first_frame(monkeypatch):
    from dynplot.core.runtime import progress

    pace, said = progress._Pace(1000), []  # noqa: SLF001
    for now, done in ((50.0, 1), (50.5, 6), (60.0, 101)):
        monkeypatch.setattr(progress.time, "monotonic", lambda now=now: now)
        said.append(pace.left(done))
    assert said == ["", "", ", 1:30 left"]
