"""The verdict on each window. Expected values are the cases' own, or worked out from the method."""

import numpy as np
import pytest
from helpers import CASES, RECORDINGS, exhaustive, ignore_warnings, needs_recordings, rows_of, words_in
from scipy import stats

import dynplot as dp
from dynplot.analysis.groups import compare_pairs

pytestmark = ignore_warnings
INTERFERENCE = CASES / "interference"


def heart(beats=600, seed=0):
    rng = np.random.default_rng(seed)
    return 850 + 25 * np.sin(np.arange(beats) * 1.3) + np.cumsum(rng.normal(0, 2, beats)) + rng.normal(0, 8, beats)


def loose_strap():
    ibi = np.round(heart())
    ibi[250:350:2] *= 3
    return ibi


@pytest.mark.parametrize(
    ("name", "rate", "intervals", "sd1", "most_rejected"),
    [
        ("mains", 250, 214, 23.96, 0),
        ("mains_580", 256, 311, 4.77, 0),
        ("tall_t", 250, 214, 22.51, 0),
        ("exercise_ecg", 250, 649, 2.18, 3),
        ("flips_midway", 250, 227, 23.02, 2),
        ("salt_pepper", 250, 220, 19.80, 0),
        ("old_low_rate", 50, 206, 22.69, 0),
    ],
)
def test_beats_are_found_under_interference(name, rate, intervals, sd1, most_rejected):
    table = dp.measure(recording := dp.read(INTERFERENCE / f"{name}.csv.gz", rate=rate))
    assert (len(recording), table["quality"][0]) == (intervals, "good") and recording.rejected.sum() <= most_rejected
    assert table["sd1"][0] == pytest.approx(sd1, abs=0.1)


@pytest.mark.parametrize(
    ("name", "rate", "word"),
    [
        ("paced_dual", 500, "machine"),
        ("mri_volumes", 250, "machine"),
        ("mri_slices", 400, "unreadable"),
        ("noisy_ppg", 64, "noise"),
        ("cadence_ppg", 64, "footsteps"),
        ("bigeminy_ppg", 100, "halves"),
    ],
)
def test_what_cannot_be_mended_is_not_called_good(name, rate, word):
    recording = dp.read(INTERFERENCE / f"{name}.csv.gz", rate=rate)
    table = dp.measure(recording)
    assert table["quality"][0] != "good" and word in table["quality_reason"][0]
    assert "mouse" not in " ".join(recording.notes)


def test_a_false_rhythm_shows_in_an_excerpt_and_under_any_advice():
    assert dp.measure(INTERFERENCE / "bigeminy_ppg.csv.gz", rate=100, start="95s", end="160s")["quality"][0] == "poor"
    assert dp.measure(INTERFERENCE / "mri_slices.csv.gz", rate=400, species="mouse")["quality"][0] == "poor"
    assert dp.measure(CASES / "devices/resampled_4hz.csv")["quality"][0] == "poor"


def test_electrodes_that_come_off_give_no_beats():
    recording = dp.read(CASES / "devices/electrodes-off.edf")
    assert len(recording) == 65 and dp.measure(recording)["sd1"][0] == pytest.approx(16.9, abs=0.1)


def test_a_named_species_wins_and_hum_may_be_named():
    with pytest.raises(dp.InputError, match="--species"):
        dp.read(CASES / "signals/ecg-rat.edf", species="human")
    assert len(dp.read(INTERFERENCE / "mains.csv.gz", rate=250, mains=60)) == 214


@pytest.mark.parametrize("rate", [128, 250, 1000])
def test_rounding_is_the_noise_of_a_list(rate):
    """Beats on a grid of q have errors of q/√12, which add three times their square to SD1²."""
    ibi = np.round(np.diff(np.round(np.cumsum(heart()) * rate / 1000)) * 1000 / rate)
    assert dp.measure({"IBI": ibi})["sd1_noise"][0] == pytest.approx(1000 / rate / 2)


@exhaustive
@pytest.mark.parametrize("seed", range(3))
def test_the_noise_of_a_wave_is_what_it_adds(seed):
    time, beats = np.arange(45_000) / 250, 1 + np.cumsum(np.tile([0.8, 0.81], 109))
    clean = sum(np.exp(-(((time - beat) / 0.015) ** 2)) for beat in beats)
    noisy = dp.Recording(clean + np.random.default_rng(seed).normal(0, 0.08, len(time)), rate=250, signal="ECG=1")
    added = np.nanstd(np.diff(noisy["IBI"] - 1000 * np.diff(beats))) / 2**0.5
    assert dp.measure(noisy)["sd1_noise"][0] == pytest.approx(added, rel=0.25)


def test_clear_ectopic_beats_are_no_cause_for_doubt_but_kept_ones_are():
    ibi = np.round(heart())
    ibi[10::15], ibi[11::15] = 520, 1180
    assert set(dp.measure({"IBI": ibi}, window=150, step=10)["quality"]) == {"good"}
    assert "outlying" in dp.measure({"IBI": ibi}, filter="none")["quality_reason"][0]


def test_every_output_gives_the_same_verdict(cli, tmp_path):
    (tmp_path / "in").mkdir()
    np.savetxt(source := tmp_path / "in" / "strap.txt", loose_strap(), "%d")
    table = dp.measure(source, window=100, step=50)
    assert table["quality"][[0, 5, -1]].tolist() == ["good", "poor", "good"]
    assert table.columns[-3:] == ("quality", "quality_reason", "sd1_noise")
    scene = dp.Scene(
        dp.read(source), [[dp.Poincare(), dp.Label(lambda w: f"<{w.quality}>")]], timeline=dp.Sliding(100, step=50)
    )
    for index, quality in enumerate(table["quality"]):
        words = words_in(scene, index)
        assert f"<{quality}>" in words and (quality in words) == (quality != "good")
    strict = dp.measure(source, window=100, step=50, min_quality="good")
    assert np.array_equal(np.isnan(strict["sd1"]), table["quality"] != "good")
    cli("batch", source.parent, "--window", 100, "--step", 50, "--size", "480x270", "-o", tmp_path / "out")
    assert [row["quality"] for row in rows_of(tmp_path / "out/tables/strap.csv")] == table["quality"].tolist()
    assert "doubtful or poor" in (tmp_path / "out/index.html").read_text("utf-8")
    assert f"{(table['quality'] == 'good').sum()} good" in dp.methods(source, window=100, step=50)


@exhaustive
def test_min_quality_keeps_a_recording_out_of_the_statistics(tmp_path):
    for group in "ab":
        (tmp_path / group).mkdir()
        for seed in range(3):
            np.savetxt(tmp_path / group / f"{group}{seed}.txt", heart(seed=seed + ord(group)), "%d")
    np.savetxt(tmp_path / "a" / "machine.txt", np.full(300, 857), "%d")
    dp.compare({group: tmp_path / group for group in "ab"}, tmp_path / "out", min_quality="good", workers=1)
    assert {row["n_a"] for row in rows_of(tmp_path / "out/summary.csv")} == {"3"}
    assert [row["quality"] for row in rows_of(tmp_path / "out/records.csv")].count("poor") == 1


def test_welch_keeps_its_last_segment():
    for end in (376, 377):
        table = dp.measure(CASES / "specs/welch_last_quarter.txt", metrics="hrv", end=end)
        assert table["lf_hf"][0] == pytest.approx(0.73, abs=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_one_more_beat_never_makes_a_descriptor_jump(seed):
    beat = np.arange(460)
    swelling = 30 * np.sin(beat * 0.5 + seed) * (beat / 460) ** 2
    table = dp.measure({"IBI": heart(460, seed) + swelling}, window=400, step=1, metrics="hrv", filter="none")
    for name in ("mean", "sd", "sd1", "sd2", "sd1_sd2", "ccm", "rmssd", "dfa1", "lf", "hf", "lf_hf"):
        assert np.abs(np.diff(np.log(table[name]))).max() < 0.12, name


def test_dfa_is_given_between_holes_and_is_that_of_the_whole():
    errors = []
    for seed in range(10):
        ibi = 450 + np.random.default_rng(seed).normal(0, 4, 270)
        holes = dp.measure({"IBI": ibi}, filter="none", exclude=list(range(100, 270, 9)), metrics="hrv")["dfa1"][0]
        errors.append(holes - dp.measure({"IBI": ibi}, filter="none", metrics="hrv")["dfa1"][0])
    assert abs(np.mean(errors)) < 0.05 and np.abs(errors).max() < 0.2


@pytest.mark.parametrize("seed", range(30))
def test_wilcoxons_p_and_interval_agree_with_zeros(seed):
    rng = np.random.default_rng(seed)
    changes = np.concatenate([rng.normal(0.7, 1, 10), np.zeros(6)])
    (row,) = compare_pairs({"a": np.zeros(16), "b": changes})
    assert row["p"] == pytest.approx(stats.wilcoxon(changes[:10]).pvalue)
    assert (row["p"] <= 0.05) == (row["effect_low"] * row["effect_high"] > 0)


def test_wilcoxon_with_ties_is_exact():
    """Of the 32 ways to sign 1, 1, 2, 2, 3, only all plus and all minus are as extreme."""
    (row,) = compare_pairs({"a": np.zeros(5), "b": np.array([1.0, 1, 2, 2, 3])})
    assert row["p"] == 2 / 32


@needs_recordings
def test_a_detectors_labels_are_no_review():
    assert dp.measure(RECORDINGS / "tilt/12726.wqrs")["sd1"][0] == pytest.approx(25.6, abs=0.05)


@needs_recordings
def test_the_methods_state_no_cause_and_own_up_to_bridging():
    text = dp.methods(RECORDINGS / "mitdb-ecg/106.hea", metrics="hrv", exclude="517..539")
    assert "extra" not in text and "517" not in text and "bridged" in text


@ignore_warnings
@pytest.mark.parametrize(("name", "rate"), [("noisy_ppg", 64), ("mri_slices", 400), ("cadence_ppg", 64)])
def test_the_beats_file_of_a_wave_keeps_its_verdicts(name, rate, tmp_path):
    assert_verdicts_survive(dp.read(INTERFERENCE / f"{name}.csv.gz", rate=rate), tmp_path)


@ignore_warnings
@pytest.mark.parametrize("kind", ["outlying", "resampled", "machine"])
def test_the_beats_file_of_a_poor_list_reads_back_as_poor(kind, tmp_path):
    ibi = dp.simulate(beats=400).raw("IBI")
    recording = {
        "outlying": lambda: dp.Recording({"IBI": np.where(np.arange(400) % 50 == 9, 1900, ibi)}, filter="range"),
        "resampled": lambda: dp.Recording({"IBI": ibi}, time=np.arange(400) / 4),
        "machine": lambda: dp.Recording({"IBI": np.full(400, 1000.0)}),
    }[kind]()
    assert dp.measure(recording)["quality"][0] == "poor"
    assert_verdicts_survive(recording, tmp_path)


def assert_verdicts_survive(recording, folder):
    recording.to_csv(folder / "beats.csv")
    dp.read(folder / "beats.csv").to_csv(folder / "again.csv")
    for options in ({}, {"window": 40, "step": 10}):
        before, after = (dp.measure(each, **options) for each in (recording, folder / "again.csv"))
        assert after["quality"].tolist() == before["quality"].tolist()
        assert after["quality_reason"].tolist() == before["quality_reason"].tolist()
        assert after["sd1_noise"] == pytest.approx(before["sd1_noise"], nan_ok=True)
