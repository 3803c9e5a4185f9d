"""Expected values are those of the cases' generators, or are built into the series here."""

import numpy as np
import pytest
from helpers import CASES, RECORDINGS, ignore_warnings, needs_recordings

import dynplot as dp


def steady(seed, beats=600, mean=850, swing=0.02):
    rng, beat = np.random.default_rng(seed), np.arange(beats)
    return mean * (1 + swing * np.sin(beat * 2 * np.pi / rng.uniform(4, 7)) + rng.normal(0, 0.005, beats))


def reasons(ibi, **options):
    recording = dp.Recording({"IBI": ibi}, **options)
    return {int(row): str(recording.reasons[row]) for row in np.flatnonzero(recording.rejected)}


def test_strong_sinus_arrhythmia_is_kept():
    table = dp.measure(CASES / "beats/sinus-arrhythmia.txt")
    assert (table["points"][0], table["sd1"][0]) == (299, pytest.approx(184.33, abs=0.005))


@pytest.mark.parametrize("seed", range(10))
def test_a_childs_deep_sinus_arrhythmia_is_kept(seed):
    rng = np.random.default_rng(seed)
    breaths = np.cumsum(rng.normal(1, 0.1, 900)) / rng.uniform(4, 5.5)
    ibi = rng.uniform(580, 720) * np.exp(0.16 * np.sin(2 * np.pi * breaths) + rng.normal(0, 0.025, 900))
    ibi[450:452] *= (0.55, 1.35)
    found = reasons(ibi)
    assert {450, 451} <= set(found) and len(found) < 12


@ignore_warnings
@pytest.mark.parametrize(("mean", "missed"), [(600, 0.05), (850, 0.05), (1100, 0.12)])
def test_frequent_early_beats_go_at_any_pulse(mean, missed):
    ibi, rng = steady(5, 900, mean), np.random.default_rng(5)
    early = np.cumsum(rng.choice([2, 2, 3, 4, 5], 260))
    ibi[early] *= (share := rng.uniform(0.76, 0.9, len(early)))
    ibi[early + 1] *= 2 - share
    rejected, truth = set(reasons(ibi)), {*early, *(early + 1)}
    assert len(truth - rejected) < missed * len(truth) and len(rejected - truth) < 0.05 * len(truth)


def test_beats_that_come_12_percent_early_are_rejected():
    table = dp.measure(CASES / "beats/mild-premature.txt")
    assert (table["points"][0], table["sd1"][0]) == (272, pytest.approx(6.155, abs=0.001))


@pytest.mark.parametrize("seed", range(12))
def test_each_fault_gets_its_reason_and_costs_no_sound_beat(seed):
    ibi, share = list(steady(seed)), np.random.default_rng(seed).uniform(0.38, 0.62)
    ibi[500] = 9000
    ibi[400:401] = [share * ibi[400], (1 - share) * ibi[400]]
    ibi[200:202] = [ibi[200] + ibi[201]]
    ibi[100:102] = [0.7 * ibi[100], 1.3 * ibi[101]]
    assert reasons(ibi) == {100: "premature", 101: "premature", 200: "missed", 399: "extra", 400: "extra", 500: "noise"}


@ignore_warnings
def test_bigeminy_and_a_run_of_tachycardia_go_whole():
    ibi = steady(0)
    ibi[100:160:2], ibi[101:160:2], ibi[300:340] = 550, 1150, 420
    assert list(reasons(ibi)) == [*range(100, 160), *range(300, 341)]


def test_a_steady_climb_to_exercise_and_a_jump_across_a_gap_are_kept():
    assert reasons(steady(1, swing=0.005) * np.interp(np.arange(600), (100, 250, 400, 550), (1, 0.4, 0.4, 1))) == {}
    ibi = np.concatenate([steady(2, 200), steady(3, 50, mean=500), steady(4, 200)])
    assert reasons(ibi, time=np.cumsum(ibi) / 1000 + 60.0 * np.digitize(np.arange(450), (200, 250))) == {}


@ignore_warnings
@pytest.mark.parametrize("seed", range(25))
def test_it_never_changes_a_value_and_survives_any_series(seed):
    rng = np.random.default_rng(seed)
    ibi = rng.choice([800.0, 810, 400, 1600, 0, np.nan, 5e4, 120], rng.integers(1, 300), p=rng.dirichlet(np.ones(8)))
    ibi[0] = 800
    recording = dp.Recording({"IBI": ibi}, unit="ms", filter="range,adaptive")
    np.testing.assert_array_equal(recording.raw("IBI"), ibi)
    assert np.array_equal(recording.rejected, recording.reasons != "")


@pytest.mark.parametrize("beats", [100, 4000])
def test_fibrillation_is_named_and_left_whole(beats):
    with pytest.warns(dp.DynplotWarning, match="irregular throughout"):
        recording = dp.simulate("af", beats=beats, filter="auto")
    assert not recording.rejected_by["adaptive"].any()


@needs_recordings
@ignore_warnings
def test_real_hearts():
    for path in (RECORDINGS / "rea").glob("*.rea"):
        flagged, bare = dp.read(path, filter="labels"), dp.read(path, flags="none")
        assert bare.rejected[~flagged.rejected].mean() < 0.025
    fibrillating = dp.read(RECORDINGS / "afdb/qrs04015.txt")
    assert any("irregular" in note for note in fibrillating.notes)
    assert fibrillating.rejected_by["adaptive"][650:1100].mean() < 0.05


def test_the_released_ways_give_the_released_rule():
    ibi = steady(0)
    ibi[100:102] = [500, 1200]
    paper = dict.fromkeys((99, 100, 101, 102), "quotient")
    assert reasons(ibi, filter="paper") == reasons(ibi, max_change=0.3) == paper
    by_rule = dp.Recording({"IBI": ibi}).rejected_by
    assert {rule: mask.sum() for rule, mask in by_rule.items()} == {"range": 0, "adaptive": 2, "quotient": 0}


def test_flags_replace_the_filter_and_a_note_names_the_way_to_both():
    assert any("--filter auto,adaptive" in note for note in dp.read(CASES / "beats/one-hand-flag.csv").notes)
    assert dp.measure(CASES / "beats/one-hand-flag.csv", filter="auto,adaptive")["sd1"][0] == pytest.approx(
        20.4, abs=0.1
    )
