import numpy as np
import pytest
from helpers import CASES, RECORDINGS, ignore_warnings, needs_recordings

import dynplot as dp


def rejected(values, **options):
    return np.flatnonzero(dp.Recording({"IBI": values}, **options).rejected).tolist()


@ignore_warnings
def test_range_keeps_both_limits():
    assert rejected([299.9, 300, 800, 2000, 2000.1], filter="range") == [0, 4]
    assert rejected([299.9, 300, 800, 2000, 2000.1], filter="range", ibi_range=(500, 2500)) == [0, 1]


@ignore_warnings
def test_quotient_rejects_both_rows_and_keeps_exactly_30_percent():
    assert rejected([700, 700, 910, 910, 1184, 1184]) == [3, 4]
    assert rejected([700, 700, 910, 910, 1184, 1184], max_change=0.5) == []


@ignore_warnings
def test_quotient_ignores_pairs_out_of_range_or_across_a_gap():
    assert rejected([800, 800, 5000, 800, 800]) == [2]
    assert rejected([500, 500, 1000, 1000], time=[0.5, 1, 60, 61]) == []


@ignore_warnings
def test_auto_trusts_labels_where_there_are_some():
    assert rejected([800, 500, 1100, 800, 810], flags=[0, 0, 0, 0, 1]) == [4]
    assert rejected([800, 500, 1100, 800, 810], flags=list("NNNNV"), filter="paper,labels") == [0, 1, 2, 3, 4]


def test_a_rejected_row_is_rejected_in_every_channel_and_keeps_its_time():
    recording = dp.Recording({"IBI": [800] * 5 + [3000] + [800] * 5, "SBP": range(120, 131)}).select("SBP")
    assert np.isnan(recording["SBP"][5]) and recording.raw("SBP")[5] == 125 and recording.time[6] == pytest.approx(7.0)
    assert (124, 126) not in zip(*recording.pairs())


def test_other_signals_are_left_alone():
    assert not dp.Recording({"RESP": [2.0, 6.0, 3.0, 9.0]}).rejected.any()


def test_rejecting_everything_names_the_rule_and_the_way_out(cli):
    status, _, errors = cli("measure", CASES / "bigeminy.txt")
    assert status == 2 and "quotient" in errors.splitlines()[-1] and "--filter range" in errors.splitlines()[-1]


@needs_recordings
def test_the_quotient_rule_on_strong_sinus_arrhythmia_warns():
    with pytest.warns(dp.DynplotWarning, match="973 of 1495.*--max-change"):
        dp.read(RECORDINGS / "rea/0011.rea", filter="paper")
    assert dp.read(RECORDINGS / "rea/0011.rea").rejected.sum() == 66


def test_a_recording_cannot_be_changed_from_outside():
    values = np.array([800.0, 810, 820, 805])
    recording = dp.Recording({"IBI": values})
    values[0] = 0
    assert recording["IBI"][0] == 800
    for array in (recording["IBI"], recording.raw("IBI"), recording.time, recording.rejected, recording.pairs()[0]):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1
