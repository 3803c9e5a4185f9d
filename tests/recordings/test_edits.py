"""Beats mended by hand, the file's own clock, and edits that are stored."""

import numpy as np
import pytest
from helpers import CASES, RECORDINGS, ROOT, RR, ignore_warnings, needs_recordings, rows_of, write_intervals

import dynplot as dp
from dynplot.core.options.settings import Settings, settings_text
from dynplot.data.recordings.recording import contents_of
from dynplot.data.recordings.saved import owner_of
from dynplot.data.recordings.spans import spans_of, with_rows

pytestmark = ignore_warnings
EDITS = CASES / "edits"
BEATS = np.cumsum(RR) / 1000


def saved(path, recording, rows, **more):
    contents, mask = contents_of(recording), np.isin(np.arange(len(recording)), rows)
    path.parent.mkdir(exist_ok=True)
    path.write_text(settings_text(Settings(exclude=spans_of(contents, mask), owner=owner_of(contents), **more)))
    return path


@pytest.mark.parametrize("near", [24.9, 24.95, 25.02])
def test_an_added_beat_snaps_to_its_complex(near):
    recording = dp.read(EDITS / "missed-and-false.csv.gz", add_beat=near, remove_beat="41.72s")
    table = dp.measure(recording)
    assert (len(recording), recording.rejected.sum(), table["edits_by_hand"][0]) == (71, 0, 2)
    assert table["sd1"][0] == pytest.approx(18.8, abs=0.1) and "1 beat was added by hand" in dp.methods(recording)


def test_in_a_list_removing_joins_and_adding_splits():
    recording = dp.Recording({"IBI": RR, "SBP": np.arange(40.0) + 100}, filter="none")
    joined = recording.filtered("none", remove_beat=BEATS[4] + 0.1)
    assert joined.raw("IBI").tolist() == [*RR[:4], RR[4] + RR[5], *RR[6:]] and joined.raw("SBP")[4] == 105
    again = joined.filtered("none", add_beat=BEATS[4])
    assert again.raw("IBI") == pytest.approx(RR) and np.isnan(again.raw("SBP")[4])
    assert again.time == pytest.approx(recording.time)


def test_an_edit_that_finds_nothing_to_do_says_so():
    for options, words in (({"add_beat": BEATS[3]}, "already"), ({"remove_beat": 500}, "outside")):
        with pytest.warns(dp.DynplotWarning, match=words):
            assert dp.read(CASES / "clean.csv", **options).raw("IBI").tolist() == RR


def test_origin_file_counts_every_time_from_the_files_start():
    options = {"events": EDITS / "late-start-phases.csv", "origin": "file"}
    table = dp.measure(EDITS / "late-start.csv.gz", by="phase", **options)
    assert (table["end_row"] - table["start_row"] + 1).tolist() == [34, 34] and table["start_s"].tolist() == [40, 80]
    assert 50 <= dp.read(EDITS / "late-start.csv.gz", start="50s", **options).time[0] < 51
    night = [
        dp.read(CASES / "protocols/night.csv.gz", start="T02:00", end="T03:00", origin=each)
        for each in ("beat", "file")
    ]
    assert night[0].first_row == night[1].first_row


@pytest.mark.parametrize(
    ("name", "excluded"),
    [
        ("salt_pepper", (75.1, 81.18, 83.92, 94.22)),
        ("tall_t", (42.53, 46.52, 48.43, 54.81)),
        ("noisy_ppg", (84.04, 91.5, 95.62, 108.0)),
    ],
)
def test_format_1_applies_to_the_same_beats_under_a_better_detector(name, excluded):
    """The files, and the times of their first and last rows, are those of release 0.2.0."""
    recording = dp.read(
        CASES / f"interference/{name}.csv.gz", settings=ROOT / f"tests/released/settings-1-{name}.toml", origin="file"
    )
    time, by_hand = recording.time, recording.rejected_by["exclude"]
    surely, perhaps = (
        ((time > excluded[0] - slack) & (time < excluded[1] + slack))
        | ((time > excluded[2] - slack) & (time < excluded[3] + slack))
        for slack in (0.02, 0.3)
    )
    assert by_hand[surely].all() and not by_hand[~perhaps].any()
    first_beat = {"salt_pepper": 1.1, "tall_t": 0.86, "noisy_ppg": 1.41}[name]
    assert recording.events[0].time == pytest.approx(first_beat + 20, abs=0.01)


@needs_recordings
def test_the_settings_of_record_106():
    recording = dp.read(RECORDINGS / "mitdb-ecg/106.hea", settings=RECORDINGS / "settings/106.toml")
    assert dp.measure(recording)["sd1"][0] == pytest.approx(64.33, abs=0.01)


@needs_recordings
def test_edits_outlast_another_lead(tmp_path):
    source = RECORDINGS / "bidmc/bidmc01.hea"
    ecg = dp.read(source, signal="ECG=II", origin="file")
    settings = saved(tmp_path / "s.toml", ecg, range(100, 130))
    pulse = dp.read(source, signal="PPG=PLETH", origin="file", settings=settings)
    rows = pulse.time[pulse.rejected_by["exclude"]]
    assert len(rows) == 30 and rows[0] == pytest.approx(ecg.time[100], abs=0.4)


def test_edits_outlast_an_added_beat(tmp_path):
    settings = saved(tmp_path / "s.toml", dp.read(CASES / "clean.csv"), [20, 21])
    recording = dp.read(CASES / "clean.csv", settings=settings, add_beat=BEATS[3] + 0.4, filter="none")
    assert recording.rejected.nonzero()[0].tolist() == [21, 22]


@pytest.mark.parametrize("seed", range(10))
def test_stretches_of_time_hold_just_the_rows_that_were_chosen(seed):
    rng = np.random.default_rng(seed)
    contents = contents_of(dp.Recording({"IBI": rng.uniform(60, 1500, 60)}, unit="ms", filter="none"))
    ranges, wanted = (), np.zeros(60, bool)
    for _ in range(25):
        rows, included = np.zeros(60, bool), bool(rng.random() < 0.6)
        rows[(first := rng.integers(60)) : first + rng.integers(1, 6)] = True
        ranges, wanted = with_rows(contents, ranges, rows, included=included), np.where(rows, included, wanted)
        held = contents.rows_in(ranges)
        assert np.array_equal(np.zeros(60, bool) if held is None else held, wanted)


def test_each_recording_of_a_study_takes_its_own_settings(cli, tmp_path):
    sources = [write_intervals(tmp_path / "study" / f"{name}.txt", seed=seed) for seed, name in enumerate("abc")]
    files = [saved(tmp_path / "s" / f"{n}.toml", dp.read(each), range(n)) for n, each in zip((2, 5), sources)]
    sources[1].rename(sources[1].with_stem("b-renamed"))
    (tmp_path / "s" / "all.toml").write_text("format = 2\n[options]\nfilter = 'none'")
    for number, flags in enumerate((["--settings", tmp_path / "s"], ["--settings", files[0], "--settings", files[1]])):
        assert (
            cli("batch", tmp_path / "study", *flags, "--filter", "none", "--no-films", "-o", tmp_path / str(number))[0]
            == 0
        )
        assert [row["rejected"] for row in rows_of(tmp_path / str(number) / "summary.csv")] == ["2", "5", "0"]
    err = cli("batch", sources[0], "--settings", tmp_path / "s", "--size", "480x270", "-o", tmp_path / "films")[2]
    assert "5.toml belongs to none" in err and rows_of(tmp_path / "films/summary.csv")[0]["rejected"] == "2"
    _, out, err = cli("measure", sources[0], "--settings", files[0], "--settings", files[1])
    assert rows_of(out)[0]["edits_by_hand"] == "2" and "5.toml belongs to none" in err
