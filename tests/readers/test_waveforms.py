"""Raw ECG and pulse waves. Expected values are the cases' own, or those of the beats that a wave is built from."""

import csv
import gzip
import json
import shlex
import struct

import numpy as np
import pytest
from helpers import CASES, RECORDINGS, exhaustive, ignore_warnings, needs_recordings, words_in

import dynplot as dp

SIGNALS = CASES / "signals"
BEATS = np.cumsum(np.insert(0.85 + 0.04 * np.sin(np.arange(70) * 1.3), 0, 0.6))
IBI = 1000 * np.diff(BEATS)


def bumps(time, beats, *shapes):
    """A sum of Gaussians at each beat: each a delay, a width and a height."""
    apart = time[:, None] - np.asarray(beats)
    return sum(height * np.exp(-(((apart - delay) / width) ** 2)).sum(axis=1) for delay, width, height in shapes)


def ecg(rate, beats=BEATS):
    time = np.arange(int((BEATS[-1] + 0.7) * rate)) / rate
    clean = bumps(time, beats, (-0.16, 0.03, 0.12), (0, 0.013, 1), (0.03, 0.012, -0.25), (0.25, 0.06, 0.3))
    return clean + 0.2 * np.sin(time) + np.random.default_rng(0).normal(0, 0.01, len(time))


def pulse(rate):
    return bumps(np.arange(int((BEATS[-1] + 0.7) * rate)) / rate, BEATS, (0, 0.08, 1), (0.24, 0.15, 0.45))


def is_the_beats(recording, within=2.0):
    np.testing.assert_allclose(recording.raw("IBI"), IBI, atol=within)


@ignore_warnings
@pytest.mark.parametrize(
    ("name", "options", "count", "median"),
    [
        ("ecg-rat.edf", {}, 300, 170),
        ("ecg-rat.edf", {"species": "rat"}, 300, 170),
        ("ecg-inverted.edf.gz", {}, 703, 850),
        ("ecg-spike.edf", {}, 140, 850),
        ("ecg.csv", {}, 35, 845),
        ("pulse-counts.txt", {"rate": 100}, 30, 846),
        ("pulse-opensignals.txt", {}, 30, 846),
        ("marks_physio.tsv", {}, 30, 846),
        ("pulse-time-in-ms.csv", {}, 40, 854),
        ("11-unlabelled-lead.hea", {"signal": "ECG=1"}, 40, 851.5),
    ],
)
def test_the_cases(name, options, count, median):
    recording = dp.read(SIGNALS / name, **options)
    assert len(recording) == count and np.nanmedian(recording["IBI"]) == pytest.approx(median, rel=0.01)


def test_peaks_are_timed_between_samples():
    assert dp.measure(SIGNALS / "ecg-128hz.edf")["sd1"][0] == pytest.approx(1.07, abs=0.05)


def test_noise_is_left_out_with_a_warning():
    with pytest.warns(dp.DynplotWarning, match="unreadable"):
        recording = dp.read(SIGNALS / "ecg-noise.edf")
    table = dp.measure(recording)
    assert not ((recording.time > 39.5) & (recording.time < 68)).any() and recording.gaps.sum() == 1
    assert (table["mean"][0], table["sd1"][0], table["sd2"][0]) == pytest.approx((850, 19, 21), abs=1.5)


def test_blocks_keep_their_gap_and_a_start_time_aligns_files():
    recording = dp.read(SIGNALS / "discontinuous.edf")
    assert 40 < np.diff(recording.time).max() < 44 and recording.gaps.sum() == 1 and recording.raw("IBI").max() < 950
    breaths = dp.read(SIGNALS / "labchart-two-blocks.txt")
    assert breaths.channels == ("RESP",) and breaths.gaps.sum() == 1
    assert np.nanmedian(dp.read(SIGNALS / "clock.edf", SIGNALS / "clock-temperature.csv")["TEMP"]) == pytest.approx(
        33.25, abs=0.01
    )
    assert [event.label for event in dp.read(SIGNALS / "latin-annotation.edf").events] == ["gö"]


@pytest.mark.parametrize("seed", range(10))
def test_a_wave_is_known_whatever_its_header_scale_and_sign(seed, table):
    rng = np.random.default_rng(seed)
    rate, wave = int(rng.choice([100, 130, 256, 500, 1000])), (ecg, pulse)[seed % 2]
    values = wave(rate) * rng.choice([-1, 1]) * 10.0 ** rng.integers(-3, 4) + rng.choice([0, 800])
    lines = [*[["RR"], ["value"], [], ["hr"], ["ch1"]][seed % 5], *values.tolist()]
    with pytest.raises(dp.InputError, match="--rate"):
        table(*lines)
    recording = table(*lines, rate=rate)
    is_the_beats(recording, within=4)
    said = " ".join([*recording.notes, *words_in(dp.preset("decomposition", recording, size="480p"), 0)])
    assert said.count("pulse intervals") == 2 * (wave is pulse)


@pytest.mark.parametrize("period", [4.5, 8, 10, 14, 20])
def test_intervals_under_slow_paced_breathing_are_no_wave(period, table):
    ibi = 800 + 90 * np.sin(2 * np.pi * np.arange(900) / period) + np.random.default_rng(0).normal(0, 6, 900)
    assert table(*ibi.round()).raw("IBI").tolist() == ibi.round().tolist()


STAMPS = {
    "ns": ("sensor timestamp [ns]", lambda time: 599616000e9 + time * 1e9),
    "ms with no unit": ("timestamp", lambda time: np.floor(5000 + time * 1000)),
    "µs with no unit": ("time", lambda time: time * 1e6),
    "one for each packet": ("timestamp", lambda time: time // 0.08 * 80 + 1.7e12),
    "jittery": ("t (s)", lambda time: time + np.random.default_rng(0).uniform(0, 0.003, len(time))),
}


@pytest.mark.parametrize("kind", STAMPS)
def test_the_rate_comes_from_the_stamps(kind, table):
    header, stamps = STAMPS[kind]
    values = ecg(200)
    is_the_beats(
        table(f"{header};x", *(f"{t:.4f};{v:.3f}" for t, v in zip(stamps(np.arange(len(values)) / 200), values)))
    )


def test_lost_packets_leave_a_gap_and_no_false_interval(table):
    rows = [f"{index / 130:.5f},{value:.3f}" for index, value in enumerate(ecg(130))]
    recording = table("time,ecg", *rows[:3000], *rows[3073:])
    assert recording.gaps.sum() == 1 and recording.time[-1] == pytest.approx(BEATS[-1] - BEATS[1], abs=0.01)
    assert np.abs(recording.raw("IBI")[:, None] - IBI).min(axis=1).max() < 2


def test_a_long_text_is_read_in_parts_to_the_same_beats(table, monkeypatch):
    monkeypatch.setattr("dynplot.data.readers.text._WHOLE_UP_TO", 1000)
    monkeypatch.setattr("dynplot.data.readers.spool._BATCH_BYTES", 50_000)
    is_the_beats(table("time,ecg", *(f"{index / 250},{value:.3f}" for index, value in enumerate(ecg(250)))))


def test_pieces_join_with_no_beat_lost_or_doubled(monkeypatch):
    monkeypatch.setattr("dynplot.data.beats.scanning._PIECE_SECONDS", 7)
    is_the_beats(dp.Recording(ecg(250), rate=250))


def test_a_beat_of_another_shape_is_rejected_though_it_is_on_time():
    values = ecg(250, np.delete(BEATS, 30))
    values += bumps(np.arange(len(values)) / 250, BEATS[30:31], (0, 0.035, -1.6), (0.2, 0.08, 0.6))
    recording = dp.Recording(values, rate=250)
    assert (
        np.flatnonzero(recording.rejected).tolist()
        == [29, 30]
        == np.flatnonzero(recording.rejected_by["shape"]).tolist()
    )


def test_the_clean_lead_is_chosen_and_signal_overrides_that(table):
    rows = [f"{poor:.3f},{clean:.3f}" for poor, clean in zip(np.random.default_rng(1).normal(0, 1, 10**5), ecg(250))]
    recording = table("II,V5", *rows, rate=250)
    is_the_beats(recording)
    assert "detected in V5" in recording.summary()["time_base"]
    with pytest.raises(dp.InputError, match=r"no heartbeat|no beats"):
        table("II,V5", *rows, rate=250, signal="ECG=II")


def test_a_breath_with_a_shoulder_counts_once(table):
    time = np.arange(0, 200, 0.04)
    values = bumps(time, np.arange(2, 200, 8.0), (0, 0.9, 1), (-2.6, 0.6, 0.35))
    np.testing.assert_allclose(table("belt", *values, rate=25, signal="RESP=belt").raw("RESP"), 8, atol=0.1)


def apple(path):
    details = (
        'Name,Ann Example\nDate of Birth,"Jan 1, 1970"\nDevice,"Watch6,1"\nMessrate,"512,0 Hertz"\n\nEinheit,µV\n\n'
    )
    path.write_text(details + "".join(f"{1000 * v:.3f}\n".replace(".", ",") for v in ecg(512)), "utf-8")


def polar(path):
    rows = (
        f"2024-01-01T10:{i // 7800:02}:{i / 130 % 60:06.3f};{i * 10**9 // 130};{1000 * v:.0f}\n"
        for i, v in enumerate(ecg(130))
    )
    path.write_text("Phone timestamp;sensor timestamp [ns];ecg [uV]\n" + "".join(rows))


def labchart(path):
    rows = (f"{i / 400}\t{v:.3f}" + "\t#* stand" * (i == 4000) + "\n" for i, v in enumerate(ecg(400)))
    path.write_text(
        "Interval=\t0,0025 s\nChannelTitle=\tChannel 1\nRange=\t2,000 mV\n" + "".join(rows).replace(".", ",")
    )


def ishne(path):
    head = bytearray(b"ISHNE1.0".ljust(522, b"\0"))
    (
        struct.pack_into("<i", head, 22, 522),
        struct.pack_into("<3h", head, 156, 2, 6, 11),
        struct.pack_into("<h", head, 272, 200),
    )
    path.write_bytes(head + np.column_stack([0 * ecg(200), 900 * ecg(200)]).astype("<i2").tobytes())


def xdf(path):
    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    info = "<info><name>H10</name><type>ECG</type><channel_count>1</channel_count><nominal_srate>130</nominal_srate>"
    info += "<channel_format>float32</channel_format><desc/></info>"
    samples = b"".join(struct.pack("<Bdf", 8, 9000 + i / 130, v) for i, v in enumerate(ecg(130)))
    stream = chunk(2, b"\1\0\0\0" + info.encode()) + chunk(3, struct.pack("<IBI", 1, 4, len(ecg(130))) + samples)
    path.write_bytes(b"XDF:" + chunk(1, b"<info><version>1.0</version></info>") + stream)


def mat(path):
    from scipy.io import savemat

    savemat(path, {"session": {"lead": ecg(300), "Fs": 300}}, do_compression=True)


def bids(path):
    np.savetxt(path, np.column_stack([pulse(100), 0 * pulse(100)]), "%.4f", "\t")
    sidecar = {"SamplingFrequency": 100, "StartTime": -3, "Columns": ["cardiac", "trigger"]}
    path.with_suffix(".json").write_text(json.dumps(sidecar))


def bdf(path):
    import edfio

    edfio.Bdf([edfio.BdfSignal(np.resize(ecg(250), 15250), 250, label="EEG EKG1-REF")]).write(path)


MAKERS = {
    "a.csv": apple, "p.txt": polar, "l.txt": labchart, "h.ecg": ishne, "s.xdf": xdf, "m.mat": mat,
    "x_physio.tsv": bids, "b.bdf": bdf, "n.npz": lambda path: np.savez(path, ecg=ecg(250), fs=250),
}  # fmt: skip


@pytest.mark.parametrize("packed", [False, True], ids=["plain", "gzipped"])
@pytest.mark.parametrize("name", MAKERS)
def test_each_format_gives_the_beats_that_it_was_built_from(name, packed, tmp_path):
    MAKERS[name](path := tmp_path / name)
    if packed:
        path.with_name(f"{name}.gz").write_bytes(gzip.compress(path.read_bytes()))
        path.unlink()
    found = dp.read(tmp_path)
    is_the_beats(found, within=4)
    assert "Example" not in json.dumps(found.summary())


@exhaustive
@ignore_warnings
@pytest.mark.parametrize("name", [*MAKERS, "discontinuous.edf", "pulse-opensignals.txt"])
def test_a_damaged_wave_gives_a_result_or_a_clear_error(name, tmp_path):
    path, rng = tmp_path / name, np.random.default_rng(0)
    MAKERS.get(name, lambda path: path.write_bytes((SIGNALS / name).read_bytes()))(path)
    original, outcomes = path.read_bytes(), set()
    for _ in range(12):
        at = int(rng.integers(min(600, len(original))))
        path.write_bytes([original[:at], original[:at] + rng.bytes(2) + original[at + 2 :]][int(rng.integers(4) > 0)])
        try:
            outcomes.add(len(dp.read(path)) > 0)
        except dp.InputError as error:
            outcomes.add(name in str(error))
    assert outcomes == {True}


def test_nothing_is_unpickled_and_limits_apply_after_unpacking(tmp_path, monkeypatch):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "sprung").touch, ()

    np.save(tmp_path / "a.npy", np.array([Trap()], object))
    with pytest.raises(dp.InputError, match="pickled"):
        dp.read(tmp_path / "a.npy")
    assert not (tmp_path / "sprung").exists()
    monkeypatch.setattr("dynplot.data.readers.limits.MOST_UNPACKED_BYTES", 5000)
    (tmp_path / "a.txt.gz").write_bytes(gzip.compress(b"800\n" * 2000))
    mat(tmp_path / "a.mat")
    for name in ("a.txt.gz", "a.mat"):
        with pytest.raises(dp.InputError, match="when unpacked"):
            dp.read(tmp_path / name)


@pytest.mark.parametrize(
    ("opening", "named"), [(b"Obj\x01\x04", "Avro"), (b"\x89HDF\r\n\x1a\n", "HDF5"), (b"\x80\x04", "pickle")]
)
def test_a_known_format_is_named(opening, named, tmp_path):
    (tmp_path / "data").write_bytes(opening + bytes(500))
    with pytest.raises(dp.InputError, match=named):
        dp.read(tmp_path / "data")


def test_the_hint_for_a_wave_with_no_heartbeat_can_be_pasted(cli, tmp_path):
    rows = (f"{i / 100},{value:.3f}\n" for i, value in enumerate(np.random.default_rng(0).normal(0, 1, 3000)))
    (path := tmp_path / "a.csv").write_text("time (s),my sensor; left\n" + "".join(rows))
    status, _, errors = cli("measure", path)
    assert status == 2 and cli("measure", path, *shlex.split(errors[errors.index("--channels") :]))[0] == 0


def test_labels():
    from dynplot.data.signals.waves import kind_by_label

    labels = {
        "EEG EKG1-REF": "ECG",
        "Chest V1": "ECG",
        "Blood Flow": "other",
        "Airflow": "RESP",
        "Pleth": "PPG",
        "EEG Fpz": "other",
    }
    assert {label: kind_by_label(label) for label in labels} == labels


def expected_counts():
    rows = csv.DictReader((RECORDINGS / "expected-counts.tsv").open(), delimiter="\t") if RECORDINGS.is_dir() else []
    return [pytest.param(row, id=row["file"]) for row in rows]


@needs_recordings
@ignore_warnings
@pytest.mark.parametrize("row", expected_counts())
def test_real_files(row):
    recording = dp.read(RECORDINGS / row["file"], rate=row["options"].removeprefix("--rate ") or None)
    facts = recording.summary()["channels"][row["channel"]]
    assert facts["median"] == pytest.approx(float(row["median"]), rel=0.03)
    if "physio" in row["file"]:  # its 849 s are readable throughout, and hold more beats than the listed count
        assert facts["count"] == pytest.approx(849_000 / float(row["median"]), rel=0.03)
    elif row["channel"] == "IBI":
        assert facts["count"] == pytest.approx(int(row["count"]), rel=0.03, abs=2)


@needs_recordings
@pytest.mark.parametrize("lead", ["ii", "avr", "v1", "v6"])
def test_every_lead_gives_the_same_sd1(lead):
    table = dp.measure(RECORDINGS / "wfdb-more/s0010_re.hea", signal={"ECG": lead})
    assert table["sd1"][0] == pytest.approx(7.9, rel=0.1)


@pytest.mark.parametrize(
    ("titles", "row"),
    [
        ("min\tCH1\tCH2\t\n\t{0}\t{0}\t\n", "{0:.8f}\t{1:.4f}\t{2:.4f}\t"),
        ("sec,CH1,CH2,\n,{0} samples,{0} samples,\n", "{0:.6f},{1:.4f},{2:.4f},"),
        ("", "{1:.4f}\t{2:.4f}"),
    ],
)
def test_acqknowledge_text(titles, row, tmp_path):
    wave = ecg(250)
    header = "a.acq\n4 msec/sample\n2 channels\nEDA100C\nmicrosiemens\nECG100C\nmV\n" + titles.format(len(wave))
    rows = (row.format(number / 15000, 5 + number / 1e4, value) for number, value in enumerate(wave))
    (path := tmp_path / "biopac.txt").write_text(header + "\n".join(rows), newline="\r\n")
    is_the_beats(dp.read(path))


def with_lost_packets(path, stamp, header, rate=250, size=50):
    wave, rng = ecg(rate), np.random.default_rng(1)
    late = rng.uniform(0, 0.04, len(wave) // size + 1)
    kept = [number for number in range(len(wave)) if number // size not in (41, 97, 150, 151, 230)]
    rows = (
        f"{stamp(number, number // size * size / rate + late[number // size])},{wave[number]:.4f}" for number in kept
    )
    path.write_text("\n".join([header, *rows]))
    return path


@pytest.mark.parametrize(
    ("header", "stamp", "options"),
    [
        ("time,ecg", lambda number, _: number / 250, {"rate": 250}),
        ("sample,ecg", lambda number, _: number, {"rate": 250}),
        ("sampling rate: 250 Hz\nsample,ecg", lambda number, _: number + 1, {}),
        ("micros,ecg", lambda number, _: 123456 + 4000 * number, {}),
        ("timestamp,ecg", lambda _, arrival: round(1.7e12 + 1000 * arrival), {}),
        ("timestamp,ecg", lambda _, arrival: round(1.7e12 + 1000 * arrival), {"rate": 250}),
    ],
)
def test_no_interval_spans_a_lost_packet(header, stamp, options, tmp_path):
    recording = dp.read(with_lost_packets(tmp_path / "strap.csv", stamp, header), filter="none", **options)
    ends = BEATS[1] + recording.time
    true = IBI[np.abs(BEATS[1:] - ends[:, None]).argmin(axis=1)]
    assert recording.gaps.sum() == 4 and len(recording) >= 60
    np.testing.assert_allclose(recording.raw("IBI"), true, atol=3)
    assert ends[-1] == pytest.approx(BEATS[-1], abs=0.1)


def test_the_rate_is_that_of_the_ecg_among_several(tmp_path):
    samples = "\n".join(f"{value:.4f}" for value in ecg(250))
    path = tmp_path / "strap.txt"
    path.write_text(f"# ACC sampling rate: 200 Hz\n# ECG sampling rate: 250 Hz\nECG\n{samples}")
    is_the_beats(dp.read(path))
    path.write_text(f"# A sampling rate: 200 Hz\n# B sampling rate: 250 Hz\nECG\n{samples}")
    with pytest.raises(dp.InputError, match="--rate"):
        dp.read(path)
