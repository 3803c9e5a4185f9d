"""Several files as one recording, and data from Python."""

import warnings

import numpy as np
import pandas
import polars
import pytest
from helpers import RR
from made_files import TIMES

import dynplot as dp


def files(folder, **contents):
    for name, lines in contents.items():
        (folder / f"{name}.csv").write_text("\n".join(map(str, lines)))
    return [folder / f"{name}.csv" for name in contents]


BEATS = ["time (s),RR", *(f"{t:.3f},{v}" for t, v in zip(TIMES, RR))]


def test_a_slower_signal_is_interpolated_but_never_across_a_gap_or_beyond_its_ends(tmp_path):
    slow = ["time (s),Temp", *(f"{t},{30 + t / 10}" for t in (2, 4, 6, 8, 10, 20, 22, 24, 26, 28))]
    recording = dp.read(files(tmp_path, slow=slow, beats=BEATS))
    covered = ((TIMES >= 2) & (TIMES <= 10)) | ((TIMES >= 20) & (TIMES <= 28))
    np.testing.assert_allclose(recording["TEMP"], np.where(covered, 30 + TIMES / 10, np.nan))
    assert recording["IBI"].tolist() == RR


def test_a_clock_and_a_date_align_across_midnight(tmp_path):
    beats = ["time,RR", *(f"00:30:{t:06.3f},{v}" for t, v in zip(TIMES, RR))]
    slow = ["time,Temp", "2024-03-04 23:30:00,30", "2024-03-05 00:30:00,31", "2024-03-05 01:30:00,391"]
    np.testing.assert_allclose(dp.read(*files(tmp_path, beats=beats, slow=slow))["TEMP"], 31 + TIMES / 10)


@pytest.mark.parametrize("first", ["beats", "slow"])
def test_stamps_without_a_zone_are_in_the_other_files(tmp_path, first):
    zones = {"beats": "", "slow": ""} | {first: "+02:00"}
    beats = ["time,RR", *(f"2024-03-04 10:00:{t:06.3f}{zones['beats']},{v}" for t, v in zip(TIMES, RR))]
    slow = ["time,Temp", *(f"2024-03-04 10:0{minute}:00{zones['slow']},{31 + 6 * minute}" for minute in (0, 1))]
    np.testing.assert_allclose(dp.read(files(tmp_path, beats=beats, slow=slow))["TEMP"], 31 + TIMES / 10)


def test_a_wall_clock_against_utc_is_not_matched_silently(tmp_path):
    beats = ["timestamp,RR", *(f"{1709546400 + t:.3f},{v}" for t, v in zip(TIMES, RR))]
    with pytest.warns(dp.DynplotWarning, match="taken as UTC"):
        dp.read(files(tmp_path, beats=beats, slow=["time,Temp", "2024-03-04 09:00:00,31", "2024-03-04 12:00:00,33"]))


def test_files_without_times_are_joined_row_by_row(tmp_path):
    assert dp.read(files(tmp_path, a=["RR", *RR], b=["SBP", *[120, 125] * 20]))["SBP"].tolist() == [120, 125] * 20


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (BEATS, "both hold IBI"),
        (["time (s),Temp", "500,30", "600,31"], "do not overlap"),
        (["SBP", 120, 125, 121], "no times"),
    ],
)
def test_files_that_do_not_belong_together(tmp_path, other, message):
    with pytest.raises(dp.InputError, match=message):
        dp.read(files(tmp_path, a=BEATS, b=other))


SOURCES = {
    "list": lambda: RR,
    "seconds": lambda: np.array(RR) / 1000,
    "beat times": lambda: np.append(0, TIMES),
    "generator": lambda: (v for v in RR),
    "dict with an alias": lambda: {"rr_s": np.array(RR) / 1000},
    "pandas frame": lambda: pandas.DataFrame({"time": TIMES, "RR": RR, "who": "x"}),
    "pandas nullable series": lambda: pandas.Series(RR, name="IBI", dtype="Int64"),
    "pandas with a time index": lambda: pandas.DataFrame(
        {"RR": RR}, pandas.Timestamp("2024-01-01", tz="UTC") + pandas.to_timedelta(TIMES, "s")
    ),
    "polars frame": lambda: polars.DataFrame({"RR (ms)": RR, "label": ["N"] * 40}),
    "polars series": lambda: polars.Series("nn", RR),
}


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_data_in_memory(source):
    recording = dp.Recording(source())
    assert recording.channels == ("IBI",) and recording["IBI"].tolist() == RR
    np.testing.assert_allclose(recording.time, TIMES - TIMES[0], atol=1e-5)


def test_none_and_masks_are_missing_values():
    for values in ([800, None, 810], np.ma.masked_equal([800, 0, 810], 0), pandas.array([800, None, 810], "Int64")):
        np.testing.assert_array_equal(dp.Recording({"IBI": values})["IBI"], [800, np.nan, 810])


def test_neurokit2_peaks():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import neurokit2

        found = neurokit2.ecg_peaks(neurokit2.ecg_simulate(20, sampling_rate=250, random_state=1), 250)
    for source, rate in ((found, None), (found[1], None), (found[0], 250)):
        assert dp.Recording(source, rate=rate)["IBI"].tolist() == (4 * np.diff(found[1]["ECG_R_Peaks"])).tolist()
    with pytest.raises(dp.InputError, match="rate="):
        dp.Recording(found[0])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"IBI": RR, "SBP": [1, 2]}, "SBP has 2"),
        ([], "no rows"),
        ({"IBI": np.ones((3, 3))}, "one series"),
        ("a.csv", "dynplot.read"),
        (5, "channels by name"),
    ],
)
def test_wrong_data_in_memory(data, message):
    with pytest.raises(dp.InputError, match=message):
        dp.Recording(data)
