"""Changes are found where they were put, and nowhere else."""

import csv

import numpy as np
import pytest
from helpers import RECORDINGS, ignore_warnings, needs_recordings
from telling import heart, intervals, with_early_beats

import dynplot as dp

pytestmark = ignore_warnings
REST = (900, 30)


def times_of(recording, **options):
    return sorted(moment.time for moment in dp.moments(recording, **options))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("changed", [(680, 22), (900, 6), (1100, 70)], ids=["level", "variability", "both"])
def test_a_change_is_found_at_any_scale(changed, seed):
    length = np.geomspace(150, 7200, 8)[seed]
    recording = heart((2 * length, *REST), (length, *changed), (2 * length, *REST), seed=seed)
    assert times_of(recording, most=2) == pytest.approx([2 * length, 3 * length], abs=30 + 0.003 * length)


def test_its_stretches_fit_a_short_change():
    up, down = sorted(dp.moments(heart((1200, *REST), (180, 650, 12), (1200, *REST)), 2), key=lambda each: each.time)
    assert up.before[1] < 1205 and 1195 < up.after[0] < up.after[1] < 1385 and up.after[1] - up.after[0] > 60
    assert down.before[0] > 1195 and down.after[0] > 1375 and up.channel == "IBI"


@pytest.mark.parametrize("every", [2, 3, 4, 6])
def test_a_change_of_rhythm_alone(every):
    assert times_of(with_early_beats(every), most=2) == pytest.approx([720, 1080], abs=30)


def test_the_channel_that_changes_is_named_and_the_strongest_is_first():
    ibi = intervals((1800, *REST))
    pressure = np.random.default_rng(0).normal(120, 3, 2000) + np.repeat([0, 25, -20], [600, 700, 700])
    large, small = dp.moments({"IBI": ibi, "SBP": pressure}, 2)
    assert (large.channel, small.channel) == ("SBP", "SBP") and large.strength > small.strength
    assert (large.time, small.time) == pytest.approx((1170, 540), abs=20)


def test_steady_hearts_have_none():
    rng = np.random.default_rng(1)
    hearts = [heart(rng.uniform((300, 650, 10), (7200, 1100, 50)), seed=seed) for seed in range(40)]
    assert sum(bool(dp.moments(each)) for each in hearts) <= 2


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("fault", ["scatter", "every second beat lost", "gap"])
def test_noise_and_gaps_are_no_moments(fault, seed):
    before, during, after = np.split(ibi := intervals((1800, *REST), seed=seed), [800, 1000])
    if fault == "gap":
        recording = dp.Recording({"IBI": np.r_[before, after]}, time=np.delete(np.cumsum(ibi), np.s_[800:1000]) / 1000)
    elif fault == "scatter":
        recording = dp.Recording({"IBI": np.r_[before, np.random.default_rng(seed).uniform(250, 2200, 200), after]})
    else:
        recording = dp.Recording({"IBI": np.r_[before, during.reshape(-1, 2).sum(axis=1), after]})
    assert dp.moments(recording) == []


@pytest.mark.parametrize("ibi", [[800] * 900, [800, 810, 790], [800, 900] * 40])
def test_flat_and_short_recordings_have_none(ibi):
    assert dp.moments({"IBI": ibi}) == []


@pytest.mark.parametrize("most", [0, 1.5, "many"])
def test_a_wrong_count_is_refused(most):
    with pytest.raises(dp.InputError, match="most"):
        dp.moments(heart((300, *REST)), most)


@needs_recordings
def test_the_known_moments_of_real_recordings():
    """They may not fall below what docs/accuracy.md gives."""
    with (RECORDINGS / "moments" / "moments.tsv").open() as table:
        known = [row for row in csv.DictReader(table, delimiter="\t") if "brief" not in row["what"]]
    known = [row for row in known if not row["file"].startswith("sleep")]
    names = {row["file"] for row in known}
    found = {name: times_of(RECORDINGS / "moments" / name, most=4 if "exercise" in name else 12) for name in names}
    hits = [
        any(-30 <= time - float(row["time_s"]) <= float(row["slack_s"]) + 30 for time in found[row["file"]])
        for row in known
    ]
    assert len(hits) == 89 and sum(hits) >= 79
