"""Laboratories' formats. Expected values are the cases' own, or those of the beats that a file is built from."""

import ctypes
import datetime as dt
import gc
import os
import random
import shutil
import struct
import zipfile
from types import SimpleNamespace

import h5py
import made_files as made
import mne
import numpy as np
import psutil
import pytest
from damaging import damage
from helpers import CASES, RECORDINGS, RR, exhaustive, ignore_warnings, needs_recordings, run
from scipy.io import savemat

import dynplot as dp
from dynplot.apps.studies.pairing import people
from dynplot.core.runtime import unpacked
from dynplot.core.runtime.processes import is_running_on_windows
from dynplot.data.readers.biopac import _segments
from dynplot.data.signals.packets import from_late_stamps

pytestmark = ignore_warnings
SPECS = CASES / "specs"
ECG = made.waves()["ECG II"]


def is_the_reference(recording, within=1.0):
    np.testing.assert_allclose(recording.raw("IBI"), RR * 3, atol=within)
    assert made.SUBJECT not in f"{recording.summary()} {dp.methods(recording)}"


@pytest.mark.parametrize(
    ("name", "intervals", "sd1"),
    [
        ("specs/chunks_500hz.xdf", 73, 18.39),
        ("specs/chunks_polar.xdf", 73, 18.39),
        ("specs/two_rates.mat", 73, 18.39),
        ("devices/late-packets.xdf", 148, 11.5),
        ("devices/ecg-in-eeg-stream.xdf.gz", 73, 17.5),
        ("devices/ecg.wav", 48, 16.0),
        ("devices/scanner.puls", 73, 18.0),
    ],
)
def test_the_cases(name, intervals, sd1):
    recording = dp.read(CASES / name)
    assert (len(recording), recording.gaps.sum()) == (intervals, 0)
    assert dp.measure(recording)["sd1"][0] == pytest.approx(sd1, rel=0.02)


def late_stamps(seed, rate=130.1, packet=73, packets=200, lost=()):
    rng, count = np.random.default_rng(seed), np.arange(packets * packet)
    late = np.repeat(rng.exponential(0.06, packets), packet)
    kept = ~np.isin(count // packet, lost)
    return (count / rate + late)[kept], (count / rate)[kept]


@pytest.mark.parametrize("seed", range(12))
def test_late_packets_are_no_gaps_and_lost_ones_are(seed):
    stamps, true = late_stamps(seed, lost=(50, 120, 121))
    rate, timebase = from_late_stamps(stamps, 130)
    assert rate == pytest.approx(130.1, abs=0.06) and timebase.breaks.tolist() == [50 * 73, 119 * 73]
    assert np.interp(np.arange(len(true)), timebase.samples, timebase.times) == pytest.approx(true, abs=0.03)


@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_text_stamped_in_late_packets(tmp_path, seed, shared):
    stamps = late_stamps(seed, 250, 125)[0]
    stamps = np.repeat(stamps[124::125], 125) if shared else stamps
    np.savetxt(tmp_path / "a.csv", np.column_stack([stamps, ECG]), "%.4f", ",", header="time (s),ECG", comments="")
    is_the_reference(dp.read(tmp_path / "a.csv"), 2.5)


@exhaustive
def test_markers_triggers_and_the_seventeenth_signal(tmp_path):
    import edfio

    assert [event.label for event in dp.read(SPECS / "int_markers.xdf.gz").events] == ["1", "2"]
    assert len(dp.read(SPECS / "biosemi.bdf")) == 36
    status = np.full(len(ECG), 0x100000)
    status[2500:2510] += 5
    whole = {"physical_range": (-(2**23), 2**23 - 1), "digital_range": (-(2**23), 2**23 - 1)}
    signals = [edfio.BdfSignal(ECG, 250, label="EXG1"), edfio.BdfSignal(status * 1.0, 250, label="Status", **whole)]
    edfio.Bdf(signals).write(tmp_path / "a.bdf")
    assert dp.read(tmp_path / "a.bdf", origin="file").events == (dp.Event(pytest.approx(10), "trigger 5"),)


@pytest.mark.parametrize("layout", ["flat", "inherit", "inherit_top", "split"])
def test_bids_sidecars_merge(layout):
    folder = SPECS / f"bids_{layout}/sub-01/beh"
    table = dp.measure(folder / "sub-01_task-a_physio.tsv.gz", events=folder / "sub-01_task-a_events.tsv", by="phase")
    assert (table["start_row"][0], table["end_row"][0]) == (37, 61)


@pytest.mark.parametrize(
    ("name", "phases"), [("no_type", [(0, 10), (15, 35)]), ("negative", [(-10, 0), (10, 30)]), ("na_onset", [(10, 30)])]
)
def test_bids_events(name, phases):
    source = SPECS / "bids_flat/sub-01/beh/sub-01_task-a_physio.tsv.gz"
    events = dp.read(source, events=SPECS / f"events_{name}.tsv", origin="file").events
    assert np.array([(each.time, each.end) for each in events]) - 20 == pytest.approx(np.array(phases))


def test_laps_and_hypnograms_lie_at_their_own_times():
    for name in ("laps_first.fit", "laps_inline.fit"):
        assert [int(event.time) for event in dp.read(SPECS / name).events] == [59, 119]
    spring = dp.read(SPECS / "dst_psg.edf", events=SPECS / "dst_hypnogram.edf", timezone="Europe/Rome")
    unnamed = dp.read(SPECS / "anon_psg.edf", events=SPECS / "anon_hypnogram.edf")
    assert (int(spring.events[1].time), int(unnamed.events[0].time)) == (88, 58)


def test_opensignals_counts_its_losses():
    """The file holds the same ECG as the one that lost nothing."""
    lossy, whole = (dp.read(SPECS / name, origin="file") for name in ("opensignals_lost.txt.gz", "chunks_500hz.xdf"))
    rows = np.abs(lossy.time[:, None] - whole.time).argmin(axis=1)
    assert lossy.gaps.sum() == 6 and lossy.time == pytest.approx(whole.time[rows], abs=0.004)


def test_a_labchart_selection_has_its_own_start(tmp_path):
    header = "Interval=\t0.004 s\nExcelDateTime=\t45000.5\tx\nTimeFormat=\tStartOfBlock\nChannelTitle=\tECG\n"
    (tmp_path / "a.txt").write_text(header + "\n".join(f"{432 + n / 250:.3f}\t{v:.4f}" for n, v in enumerate(ECG)))
    assert dp.read(tmp_path / "a.txt").summary()["starts_at"] == "12:07:13"


def test_biopac_segments_start_when_their_markers_were_made():
    noon = dt.datetime(2026, 1, 1, 12, tzinfo=dt.UTC)
    marks = [
        SimpleNamespace(type_code="apnd", sample_index=sample, date_created_utc=date)
        for sample, date in ((0, noon), (20_000, noon + dt.timedelta(seconds=50)), (30_000, None))
    ]
    assert [each.tolist() for each in _segments(marks, 1000, 60)] == [[0, 20, 30], [0, 50, 60]]


@needs_recordings
def test_biopac_gives_a_channel_that_is_asked_for():
    assert np.isfinite(dp.read(RECORDINGS / "raw/biopac.acq", channels="IBI,EDA - GSR100C").raw("EDA - GSR100C")).all()


def test_pairs_go_by_folder_and_never_by_date(tmp_path):
    months = {month: sorted((SPECS / "paired").glob(f"*/2024-{month}*")) for month in ("01", "02")}
    assert all(person == path.parent.name for path, person in people(months).items())
    crossed = {
        "a": [tmp_path / "ann/s1_a.txt", tmp_path / "bob/s2_a.txt"],
        "b": [tmp_path / "ann/s2_b.txt", tmp_path / "bob/s1_b.txt"],
    }
    dated = {group: [tmp_path / path.name for path in paths] for group, paths in months.items()}
    for groups, words in ((crossed, "by folder, but"), (dated, "do not match")):
        with pytest.raises(dp.InputError, match=words):
            people(groups)


@pytest.mark.parametrize(
    ("encoding", "labels"),
    [
        ("gbk", ("安静", "恢复")),
        ("gbk", ("基础", "倾斜", "恢复")),
        ("gbk", ("静卧", "步行", "结束")),
        ("cp949", ("안정", "기립", "회복")),
    ],
)
def test_chinese_and_korean_labels_are_told_apart(tmp_path, encoding, labels):
    rows = "".join(f"{5 * number},{label}\n" for number, label in enumerate(labels))
    (tmp_path / "e.csv").write_bytes(f"time,label\n{rows}".encode(encoding))
    assert tuple(event.label for event in dp.read(CASES / "clean.csv", events=tmp_path / "e.csv").events) == labels


def mne_raw():
    noise = np.random.default_rng(0).normal(0, 1e-5, len(ECG))
    raw = mne.io.RawArray(
        [noise, ECG / 1000], mne.create_info(["Cz", "AUX"], 250, ["eeg", "ecg"]), 500, verbose="error"
    )
    raw.info["subject_info"] = {"last_name": made.SUBJECT}
    return raw.set_annotations(mne.Annotations([10], [20], ["tilt"]))


def fif(path):
    mne_raw().save(path, verbose="error")


def brainvision(path):
    common = f"[Common Infos]\nCodepage=UTF-8\nDataFile={path.stem}.eeg\n"
    layout = "DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=1\nSamplingInterval=4000\n"
    channels = "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\nCh1=ECG,,1,mV\n"
    path.write_text(
        f"Brain Vision Data Exchange Header File Version 1.0\n{common}MarkerFile={path.stem}.vmrk\n{layout}{channels}"
    )
    marks = "[Marker Infos]\nMk1=New Segment,,1,1,0\nMk2=Comment,tilt,2501,5000,0\n"
    path.with_suffix(".vmrk").write_text(f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}{marks}")
    ECG.astype("<f4").tofile(path.with_suffix(".eeg"))


def eeglab(path):
    places = np.array([("Cz",), ("ECG",)], [("labels", object)])
    events = np.array([("tilt", 2501.0, 5000.0)] * 2, [("type", object), ("latency", float), ("duration", float)])
    facts = {"nbchan": 2, "pnts": len(ECG), "trials": 1, "srate": 250.0, "xmin": 0, "subject": made.SUBJECT}
    savemat(path, facts | {"data": np.array([0 * ECG, ECG]), "chanlocs": places, "event": events}, appendmat=False)


def matlab_73(path):
    with h5py.File(path, "w", userblock_size=512) as whole:
        for name, value in (("ecg", ECG[None]), ("fs", [[250.0]])):
            whole.create_dataset(name, data=value).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + struct.pack("<H", 0x200) + b"IM")


def siemens_ecg(path):
    fine = np.rint(2048 + 900 * made.waves(400)["ECG II"]).astype(int)
    samples = " ".join(f"{value} {value + 8192}{' 5000' * (number % 331 == 0)}" for number, value in enumerate(fine))
    footer = "LogStartMDHTime:  86350000\nLogStopMDHTime:   50000\n6003\n"
    path.write_text(f"1 1 2 40 280 5002 {made.SUBJECT} 6002 {samples} 5003\n{footer}")


def health_xml(times="{:%I:%M:%S}.{:02} PM"):
    lines = [f'<?xml version="1.0"?>\n<!DOCTYPE HealthData []>\n<HealthData><Me name="{made.SUBJECT}"/>']
    for day in (7, 5, 6):
        start = dt.datetime(2026, 3, day, 16, 59, 50)
        lines.append(f'<Record type="HKQuantityTypeIdentifierHeartRateVariabilitySDNN" startDate="{start} +0530">')
        tens = np.round(np.array([800, *RR]) / 10).astype(int)
        for length, moment in zip(tens, np.cumsum(tens).tolist()):
            when = times.format(start + dt.timedelta(seconds=moment // 100), moment % 100)
            lines.append(f'<InstantaneousBeatsPerMinute bpm="{round(6000 / length)}" time="{when}"/>')
        lines.append('</Record>\n<Record type="HKQuantityTypeIdentifierHeartRate" value="70"/>')
    return "\n".join([*lines, "</HealthData>"]).encode()


MAKERS = {"a_raw.fif": fif, "a.vhdr": brainvision, "a.set": eeglab, "a.mat": matlab_73, "a.ecg": siemens_ecg}


@pytest.mark.parametrize("name", MAKERS)
def test_the_newer_formats(tmp_path, name):
    MAKERS[name](tmp_path / name)
    is_the_reference(recording := dp.read(tmp_path / name, origin="file"))
    if name not in ("a.mat", "a.ecg"):
        assert (recording.events[0].time, recording.events[0].end) == pytest.approx((10, 30))


def test_mnes_raw_in_python():
    is_the_reference(dp.Recording(mne_raw()))


@pytest.mark.parametrize("times", ["{:%I:%M:%S}.{:02}\u202fPM", "{:%H:%M:%S},{:02}", "下午{:%I:%M:%S}.{:02}"])
def test_apple_healths_beat_lists_in_pieces(tmp_path, monkeypatch, times):
    monkeypatch.setattr("dynplot.data.readers.apple_health._PIECE", 4001)
    with zipfile.ZipFile(tmp_path / "export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("apple_health_export/export_cda.xml", "")
        archive.writestr("apple_health_export/export.xml", health_xml(times))
    recording = dp.read(tmp_path / "export.zip")
    is_the_reference(recording, 5.1)
    assert (recording.gaps.sum(), len(recording.events), recording.summary()["starts_at"]) == (2, 3, "16:59:51")


@pytest.mark.parametrize("name", [*MAKERS, "export.xml", "ecg.wav", "scanner.puls", "late-packets.xdf"])
def test_damage_gives_a_result_or_a_clear_error(tmp_path, name):
    path, rng = tmp_path / name, random.Random(name)
    if name in MAKERS:
        MAKERS[name](path)
    original = (
        path.read_bytes()
        if name in MAKERS
        else health_xml()
        if "xml" in name
        else (CASES / "devices" / name).read_bytes()
    )
    for _ in range(12):
        path.write_bytes(damage(original, rng))
        try:
            assert len(dp.read(path)) > 0
        except dp.InputError as error:
            assert name in str(error)


@pytest.mark.parametrize(
    ("name", "word"), [("a.smr", "Spike2"), ("a.adicht", "LabChart"), ("a.scp", "SCP"), ("a.atc", "AliveCor")]
)
def test_what_is_not_read_is_named(tmp_path, name, word):
    shutil.copy(CASES / "devices/handheld.atc", tmp_path / name) if "atc" in name else (tmp_path / name).write_bytes(
        b"\1" * 99
    )
    with pytest.raises(dp.InputError, match=word):
        dp.read(tmp_path / name)


def test_an_unpacked_recording_is_closed_before_it_is_removed(tmp_path, monkeypatch):
    """Windows would refuse otherwise."""
    held = []

    def remove(folder, **options):
        held.append([each.path for each in psutil.Process().open_files() if each.path.startswith(str(folder))])
        real(folder, **options)

    real = shutil.rmtree
    monkeypatch.setattr(unpacked.shutil, "rmtree", remove)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.edf", made.edf())
    assert len(dp.read(tmp_path / "a.zip")) == 120
    gc.collect()
    assert held and not any(held)


def test_redirected_text_is_utf8_under_any_code_page():
    said = run(
        "inspect", CASES / "clean.csv", "--methods", "--detrend", env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert "λ = 500" in said.stdout


def test_a_process_that_cannot_be_opened_is_alive_and_one_that_ended_is_not():
    def kernel(handle, status=259):
        def exit_code(_, place):
            ctypes.cast(place, ctypes.POINTER(ctypes.c_ulong))[0] = status

        return SimpleNamespace(OpenProcess=lambda *_: handle, GetExitCodeProcess=exit_code, CloseHandle=bool)

    cases = ((kernel(0), 5), (kernel(0), 87), (kernel(7), 0), (kernel(7, 0), 0))
    assert [is_running_on_windows(each, lambda error=error: error, 1) for each, error in cases] == [
        True,
        False,
        True,
        False,
    ]
