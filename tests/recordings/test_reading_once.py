"""Each file is read, and its beats found, once, by every way in. The count takes in servers and workers."""

import gzip
import shutil
from collections import Counter
from dataclasses import replace

import pytest
from helpers import CASES, ignore_warnings, rows_of, run, wait_until, write_intervals, write_stamped

import dynplot as dp
from dynplot.core.options.settings import Owner, Place, Settings, settings_text
from dynplot.data.recordings.recording import contents_of
from dynplot.data.recordings.saved import owner_of

pytestmark = ignore_warnings
_COUNTER = """
import functools, pathlib
from dynplot.data.readers import files

@functools.wraps(read := files._read_file)
def counted(path, *rest, **named):
    with pathlib.Path(__file__).with_name("log").open("a") as log:
        print(path.name, file=log)
    return read(path, *rest, **named)

files._read_file = counted
"""


@pytest.fixture
def reads(tmp_path, monkeypatch):
    """How often the processes that the test starts have read each file."""
    (folder := tmp_path / "counter").mkdir()
    (folder / "sitecustomize.py").write_text(_COUNTER)
    monkeypatch.setenv("PYTHONPATH", str(folder))
    return lambda: Counter((folder / "log").read_text().split())


@pytest.fixture
def study(tmp_path):
    """Two ECGs and three lists. The settings of `b` and `d` were saved under other names, and one file is nobody's."""
    files = [tmp_path / "study" / name for name in ("a.csv", "b.csv", "c.txt", "d.txt", "e.txt")]
    for seed, file in enumerate(files[2:]):
        write_intervals(file, seed=seed)
    shutil.copyfile(CASES / "signals/ecg.csv", files[0])
    files[1].write_bytes(gzip.decompress((CASES / "edits/missed-and-false.csv.gz").read_bytes()))
    (tmp_path / "saved").mkdir()
    for file, group in zip(files, ("early", "early", "late", "late")):
        contents = contents_of(dp.read(file))
        owner = replace(owner_of(contents), name="old.csv" if file.stem in "bd" else file.name)
        settings = Settings(owner=owner, remove_beat=(contents.file_time.item(10),), place=Place(group))
        (tmp_path / "saved" / f"of-{file.stem}.toml").write_text(settings_text(settings))
    (tmp_path / "saved/of-z.toml").write_text(settings_text(Settings(owner=Owner("z.txt", 9, "0" * 16))))
    return files


def once(files):
    return {file.name: 1 for file in files}


def surveyed(server):
    wait_until(lambda: all(row["facts"] for row in server.ask("study")["recordings"]))
    return {row["name"]: row for row in server.ask("study")["recordings"]}


def test_in_a_group(study, reads, tmp_path):
    beside = [word for file in study[1:] for word in ("--beside", file)]
    done = run("measure", study[0], *beside, "--settings", tmp_path / "saved")
    assert [row["edits_by_hand"] for row in rows_of(done.stdout)] == ["1", "1", "1", "1", "0"]
    assert reads() == once(study)


@pytest.mark.parametrize("workers", [1, 2])
def test_in_a_batch_whose_settings_must_be_found_by_fingerprint(study, reads, tmp_path, workers):
    flags = ("--settings", tmp_path / "saved", "--no-films", "--workers", workers)
    assert "of-z.toml belongs to none" in run("batch", tmp_path / "study", *flags, "-o", tmp_path / "out").stderr
    assert [row["edits_by_hand"] for row in rows_of(tmp_path / "out/summary.csv")] == ["1", "1", "1", "1", ""]
    assert reads() == once(study)


def test_in_a_comparison_whose_groups_are_in_those_settings(study, reads, tmp_path):
    run("compare", tmp_path / "study", "--settings", tmp_path / "saved", "-o", tmp_path / "out")
    assert [row["group"] for row in rows_of(tmp_path / "out/records.csv")] == ["early", "early", "late", "late"]
    assert reads() == once(study)


def test_in_a_dropped_study_with_its_events(study, reads, serve, tmp_path):
    (events := tmp_path / "events.csv").write_text("start,end,label\n5,20,tilt\n")
    (server := serve()).drop(*study, events)
    assert [row["facts"]["by"] for row in surveyed(server).values()] == ["phase"] * 5
    assert {name: count for name, count in reads().items() if name != events.name} == once(study)


def test_in_an_opened_study_with_its_settings_and_events(study, reads, serve, tmp_path):
    (events := tmp_path / "events.csv").write_text("start,end,label\n5,20,tilt\n")
    server = serve(tmp_path / "study", "--settings", tmp_path / "saved", "--events", events)
    server.ask("state", {})
    rows = surveyed(server)
    assert [rows[name]["group"] for name in "abcde"] == ["early", "early", "late", "late", ""]
    assert [row["facts"]["by"] for row in rows.values()] == ["phase"] * 5
    assert reads() == once(study)


def test_in_the_dropped_files_of_one_recording(reads, serve, tmp_path):
    beats = write_stamped(tmp_path / "beats.csv", dp.simulate("healthy", beats=600).raw("IBI"), "2024-03-01T21:00")
    server, files = serve(), [beats, CASES / "signals/clock-temperature.csv"]
    state = server.set(server.drop(*files), channels="IBI,TEMP")
    results = server.ask("results", recording=state["id"])
    sd1 = [row[results["head"].index("SD1")] for row in results["rows"]]
    assert len(sd1) == 2 and sd1 == pytest.approx(dp.measure(files, channels="IBI,TEMP")["sd1"])
    assert len(surveyed(server)) == 1 and reads() == once(files)
