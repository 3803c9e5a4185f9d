"""The filter's scores on the reference annotations may not fall below those that docs/accuracy.md gives."""

import numpy as np
from helpers import RECORDINGS, ignore_warnings, needs_recordings

import dynplot as dp


def scores(records):
    truth = np.concatenate([abnormal for _, abnormal in records])
    rejected = np.concatenate([dp.Recording({"IBI": ibi}, unit="ms").rejected for ibi, _ in records])
    hits = np.count_nonzero(rejected & truth)
    return hits / truth.sum(), hits / rejected.sum()


def labelled(path):
    recording = dp.read(path, filter="labels")
    return recording.raw("IBI"), recording.rejected


@needs_recordings
@ignore_warnings
def test_on_the_arrhythmia_database():
    sensitivity, predictive_value = scores([labelled(path) for path in sorted(RECORDINGS.glob("mitdb-beats/*.atr"))])
    assert sensitivity > 0.753 and predictive_value > 0.952


@needs_recordings
@ignore_warnings
def test_on_healthy_people():
    for ibi, abnormal in map(labelled, sorted(RECORDINGS.glob("rea/*.rea"))):
        assert dp.Recording({"IBI": ibi}, unit="ms").rejected[~abnormal].mean() < 0.019


@ignore_warnings
def test_on_simulated_premature_beats():
    rng, records = np.random.default_rng(0), []
    for seed in range(10):
        ibi, abnormal = dp.simulate(beats=1500, seed=seed).raw("IBI").copy(), np.zeros(1500, bool)
        for row in np.arange(10, 1480, 30) + rng.integers(15, size=49):
            ibi[row : row + 2] += np.array([-1, 1]) * rng.uniform(0.25, 0.4) * ibi[row]
            abnormal[row : row + 2] = True
        records.append((ibi, abnormal))
    assert min(scores(records)) > 0.95
