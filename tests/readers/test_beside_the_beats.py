"""What a raw file holds beside its ECG: pressure, slow signals, markers and stages."""

import json

import edfio
import numpy as np
import pytest
from helpers import ignore_warnings
from scipy.io import savemat

import dynplot as dp
from tests.readers.test_waveforms import BEATS, IBI, bumps, ecg, is_the_beats

RATE = 250
ECG = ecg(RATE)[: 60 * RATE]
TIME = np.arange(len(ECG)) / RATE
PRESSURE = 75 + bumps(TIME, BEATS, (0.25, 0.08, 45), (0.5, 0.07, 10))
INSIDE = int((BEATS < 59.8).sum()) - 1


def write_table(path, **columns):
    rows = (",".join(map(str, row)) for row in zip(*columns.values()))
    path.write_text("\n".join([",".join(columns), *rows]))
    return path


def write_edf(path, annotations=None, **signals):
    edfio.Edf(
        [edfio.EdfSignal(values, len(values) / 60, label=label) for label, values in signals.items()],
        annotations=annotations,
    ).write(path)
    return path


def test_a_flush_and_a_calibration_leave_no_false_pressure(tmp_path):
    pressure = PRESSURE.copy()
    pressure[(TIME > 10.6) & (TIME < 13.6)] = 300
    steps = (TIME > 30.2) & (TIME < 32.9)
    pressure[steps] = 85 + 12 * np.floor(TIME[steps] - 30.2)
    recording = dp.read(write_table(tmp_path / "line.csv", time=TIME, ECG=ECG, ABP=pressure), unit="ABP=mmHg")
    known = np.isfinite(recording["SBP"])
    assert known.sum() >= INSIDE - 14 and recording.units["SBP"] == "mmHg"
    np.testing.assert_allclose(recording["SBP"][known], 120, atol=0.2)
    np.testing.assert_allclose(recording["DBP"][known], 75, atol=0.2)
    assert any(f"{(~known).sum()} beats have no SBP" in note for note in recording.notes)


def test_markers_and_held_values_beside_a_wave_in_text(tmp_path):
    marker = np.where(TIME == 5, "cough", np.where((TIME >= 20) & (TIME < 40), "tilt", ""))
    held = 100 + np.searchsorted(BEATS, TIME)
    recording = dp.read(write_table(tmp_path / "lab.csv", time=TIME, ECG=ECG, SBP=held, Marker=marker))
    assert recording["SBP"].tolist() == list(range(101, 101 + len(recording)))
    cough, tilt = recording.events
    assert (cough.label, cough.end, tilt.label) == ("cough", None, "tilt")
    assert [cough.time, tilt.time, tilt.end] == pytest.approx(np.array([5, 20, 40]) - BEATS[1], abs=0.01)


def test_slow_signals_in_an_edf_and_in_another(tmp_path):
    night = write_edf(tmp_path / "night.edf", ECG=ECG, SpO2=90 + np.arange(60) / 10)
    warmth = write_edf(tmp_path / "warmth.edf", Temp=30 + np.arange(60) / 20)
    recording = dp.read(night, warmth, channels="IBI,SpO2,TEMP")
    ends = BEATS[1:66]
    np.testing.assert_allclose(recording["SpO2"][:65], 90 + (ends - 0.42) / 10, atol=0.06)
    np.testing.assert_allclose(recording["TEMP"][:65], 30 + ends / 20, atol=0.01)
    assert len(dp.read(warmth)) == 60


def test_an_ecg_and_a_pressure_wave_in_two_files(tmp_path):
    files = write_edf(tmp_path / "pressure.edf", ABP=PRESSURE), write_edf(tmp_path / "heart.edf", ECG=ECG)
    recording = dp.read(*files, unit="SBP=mmHg")
    np.testing.assert_allclose(recording.raw("IBI"), IBI[: len(recording)], atol=2)
    assert recording.units["SBP"] == "mmHg"
    assert np.nanmedian(recording["SBP"]) == pytest.approx(120, abs=0.2) and "pulse" not in dp.methods(recording)


def test_an_edfs_own_epochs_are_stages_and_come_once(tmp_path):
    notes = [edfio.EdfAnnotation(10 * epoch, 10, f"Sleep stage {stage}") for epoch, stage in enumerate("WW222W")]
    path = write_edf(tmp_path / "night.edf", [*notes, edfio.EdfAnnotation(25, None, "snore")], ECG=ECG)
    for options in ({}, {"events": path}):
        phases = [event for event in dp.read(path, **options).events if event.end]
        assert [(phase.label[-1], round(phase.end - phase.time)) for phase in phases] == [
            ("W", 20),
            ("2", 30),
            ("W", 10),
        ]


def test_events_in_a_wave_that_starts_unreadable(tmp_path):
    path = write_table(tmp_path / "late.csv", time=TIME, ECG=np.where(TIME < 20, 0, ECG))
    (events := tmp_path / "events.csv").write_text("start,end,label\n25,30,tilt")
    with pytest.warns(dp.DynplotWarning) as said:
        assert dp.read(path, events=events).events[0].time == 25
    assert any("--origin file" in str(each.message) for each in said)
    events.write_text("onset,end,label\n25,30,tilt")
    with pytest.warns(dp.DynplotWarning, match="unreadable"):
        recording = dp.read(path, events=events)
    assert recording.events[0].time == pytest.approx(25 - BEATS[BEATS > 20][1], abs=0.01)


def test_bids_events_are_on_the_clock_of_start_time_and_are_no_recording(tmp_path):
    (data := tmp_path / "data").mkdir()
    np.savetxt(physio := data / "sub-01_task-a_physio.tsv", ECG)
    sidecar = {"SamplingFrequency": RATE, "StartTime": -20, "Columns": ["cardiac"]}
    physio.with_suffix(".json").write_text(json.dumps(sidecar))
    (events := data / "sub-01_task-a_events.tsv").write_text("onset\tduration\ttrial_type\n10\t5\trest\n20\t5\ttask")
    assert dp.read(physio, events=events).events[0].time == pytest.approx(30 - BEATS[1], abs=0.01)
    study = dp.batch(data, tmp_path / "out", duration="0.2s", size="480x270")
    assert study.done == ["sub-01_task-a_physio"] and not study.failed


def test_breathing_alone_in_text(tmp_path):
    time = np.arange(0, 120, 0.02)
    wave = np.sin(2 * np.pi * time / 4) + 0.3 * np.sin(4 * np.pi * time / 4)
    recording = dp.read(write_table(tmp_path / "belt.csv", time=time, resp=wave))
    assert len(recording) >= 27 and np.median(recording["RESP"]) == pytest.approx(4, abs=0.01)


def test_an_ecg_in_a_workbook(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in [("time", "ECG"), *enumerate(ecg(125).tolist())]:
        book.active.append(row if row[0] == "time" else (row[0] / 125, row[1]))
    book.save(path := tmp_path / "ecg.xlsx")
    is_the_beats(dp.read(path))


@ignore_warnings
def test_a_files_own_rate_times_its_sample_numbers(tmp_path):
    savemat(path := tmp_path / "peaks.mat", {"rpeaks": np.rint(500 * BEATS), "fs": 500})
    is_the_beats(dp.read(path))


def test_labchart_names_the_converted_unit(tmp_path):
    header = "Interval=\t0.004 s\nChannelTitle=\tECG\tABP\nRange=\t10.000 V\t10.000 V\nUnitName=\t*\tmmHg\n"
    (path := tmp_path / "chart.txt").write_text(header + "\n".join(map("{}\t{}\t{}".format, TIME, ECG, PRESSURE)))
    assert dp.read(path).units["SBP"] == "mmHg"
