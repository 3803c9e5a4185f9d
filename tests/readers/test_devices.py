import json

import made_files as made
import numpy as np
import pytest
from helpers import RECORDINGS, RR, SMALL, exhaustive, has_marks, ignore_warnings, needs_recordings

import dynplot as dp


def read(folder, name, content, **options):
    (folder / name).write_bytes(content)
    return dp.read(folder / name, **options)


@pytest.mark.parametrize(
    ("content", "format"),
    [(made.fit, "fit"), (made.hrm, "polar-hrm"), (made.sml, "suunto"), (made.beatscope, "beatscope")],
)
def test_formats_are_known_by_content(tmp_path, content, format):
    recording = read(tmp_path, "renamed.bin", content())
    assert recording["IBI"].tolist() == RR and recording.summary()["format"] == format and not recording.gaps.any()


def test_a_pause_in_a_fit_file_is_a_gap(tmp_path):
    recording = read(tmp_path, "a.fit", made.fit(pause_at=20))
    assert np.flatnonzero(recording.gaps).tolist() == [20] and recording.time[20] - recording.time[19] == pytest.approx(
        120, abs=2
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: made.fit([]), "Log HRV"),
        (lambda: made.hrm(5), "averaged over 5 s"),
        (lambda: b"<?xml version='1.0'?><gpx/>", "no beat-to-beat"),
    ],
)
def test_files_with_no_beats_say_how_to_get_some(tmp_path, content, message):
    with pytest.raises(dp.InputError, match=message):
        read(tmp_path, "a", content())


def test_xml_entities_are_not_expanded(tmp_path):
    with pytest.raises(dp.InputError, match="damaged XML"):
        read(tmp_path, "a.sml", b'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY e "800 ">]><sml><R-R>&e;&e;</R-R></sml>')


def test_beatscope_zeros_and_held_values_are_missing_in_their_channels_alone(tmp_path):
    recording = read(tmp_path, "beats.txt", made.beatscope())
    assert (
        np.flatnonzero(np.isnan(recording["SBP"])).tolist() == [0, 1, 11, 12, 13]
        and not np.isnan(recording["IBI"]).any()
    )
    assert recording.events == (dp.Event(pytest.approx(made.TIMES[19]), "Marker key"),)


def test_a_nova_folder(tmp_path):
    signals = {
        "IBI": ("IBI(ms)", RR, 0),
        "reSYS": ("reSYS(mmHg)", range(120, 160), 0.12),
        "fiSYS": ("fiSYS(mmHg)", range(100, 140), 0.12),
    }
    for name, (header, values, delay) in signals.items():
        rows = [
            f"{t + delay:.4f};{v};;;"
            for index, (t, v) in enumerate(zip(made.TIMES, values))
            if name == "IBI" or index != 5
        ]
        (tmp_path / f"2024-03-04_10.00.00 {name}.csv").write_text(made.nova(header, rows))
    (tmp_path / "2024-03-04_10.00.00 reBAP.csv").write_text(
        made.nova("reBAP(mmHg)", [f"{i / 200};{90 + i % 30};;;" for i in range(900)])
    )
    (tmp_path / "2024-03-04_10.00.00 Markers.csv").write_text("Time(sec);Label\n10.79;Tilt\n")
    recording = dp.read(tmp_path)
    assert recording.channels == ("IBI", "SBP") and recording.events == (dp.Event(pytest.approx(10), "Tilt"),)
    np.testing.assert_array_equal(recording["SBP"], np.where(np.arange(40) == 5, np.nan, range(120, 160)))


@pytest.mark.parametrize("two_rows", [False, True])
def test_a_combined_nova_file(table, two_rows):
    header = "fiSYS(mmHg);reSYS(mmHg);PhysioCalActive(bool);noBeatDetected(bool);IBI(ms);HR AP(bpm)"
    rows = []
    for index, (t, v) in enumerate(zip(made.TIMES, RR)):
        pulse, beat = f"100;{120 + index};{int(index == 3)};0", f"{v};{60000 // v}"
        rows += (
            [f"{t:.3f};{pulse};;;;;", f"{t + 0.01:.3f};;;;;{beat};;;"] if two_rows else [f"{t:.3f};{pulse};{beat};;;"]
        )
    recording = table(made.nova(header, rows))
    assert recording["IBI"].tolist() == RR and recording.shown == ("IBI", "SBP")
    np.testing.assert_array_equal(recording["SBP"], np.where(np.arange(40) == 3, np.nan, range(120, 160)))


def test_polar_sensor_logger_and_flow(table):
    logged = table(
        "Phone timestamp;RR-interval [ms]",
        *(f"2024-03-04T10:00:{np.ceil(t) + 0.013:06.3f};{v}" for t, v in zip(made.TIMES, RR)),
    )
    assert logged["IBI"].tolist() == RR and not logged.gaps.any()
    flow = table("duration,offline", *(f"{v},false" for v in RR[:9]), "60000,true", *(f"{v},false" for v in RR[9:]))
    assert len(flow.pairs()[0]) == 38 and flow.time[-1] == pytest.approx(60 + sum(RR[1:]) / 1000)


def test_an_empatica_zip(tmp_path):
    recording = read(
        tmp_path, "e4.zip", made.zipped({f"session/{name}": text for name, text in made.empatica().items()})
    )
    assert recording["IBI"].tolist() == RR and np.flatnonzero(recording.gaps).tolist() == [30]
    np.testing.assert_allclose(recording["TEMP"], 30 + (recording.time + made.TIMES[0]) / 100, atol=1e-4)
    assert recording.events[0].time == pytest.approx(10, abs=1e-5)


def test_a_zip_cannot_write_elsewhere_or_unpack_without_end(tmp_path, monkeypatch):
    assert read(tmp_path, "a.zip", made.zipped({"../../up.txt": "\n".join(map(str, RR))}))["IBI"].tolist() == RR
    monkeypatch.setattr("dynplot.data.readers.limits.MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(dp.InputError, match="when unpacked"):
        read(tmp_path, "b.zip", made.zipped({"IBI.csv": "0" * 2000}))


def test_an_ibutton_export_with_decimal_commas_between_commas(table):
    rows = [
        f"11.10.12 {hour}:14:00,C,{value}"
        for hour, value in zip(range(10, 16), ("22", "22,5", "23", "22,5", "21,5", "22,5"))
    ]
    assert table("1-Wire/iButton Part Number: DS1921G", "", "Date/Time,Unit,Value", *rows)["TEMP"].tolist() == [
        22,
        22.5,
        23,
        22.5,
        21.5,
        22.5,
    ]


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_workbooks(tmp_path, suffix):
    sheets = {
        "Notes": [["Measured at rest"]],
        "Data": [["A title", ""], ["RR (s)", "SBP"], *([v / 1000, 120.125] for v in RR)],
    }
    recording = read(tmp_path, f"a.{suffix}", made.workbook(suffix, sheets))
    assert recording["IBI"].tolist() == RR and recording["SBP"][0] == 120.125
    with pytest.raises(dp.InputError, match="Notes, Data"):
        dp.read(tmp_path / f"a.{suffix}", sheet="Tilt")


def test_a_second_sheet_of_data_is_not_passed_over_silently(tmp_path):
    content = made.workbook("xlsx", {"rest": [["RR"], *zip(RR)], "tilt": [["RR"], *zip(RR[::-1])]})
    with pytest.warns(dp.DynplotWarning, match="'tilt'.*--sheet"):
        assert read(tmp_path, "a.xlsx", content)["IBI"].tolist() == RR
    assert dp.read(tmp_path / "a.xlsx", sheet=2)["IBI"].tolist() == RR[::-1]


def test_a_stray_cell_far_away_is_refused_before_it_takes_the_memory(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 800, 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(dp.InputError, match="limit"):
        dp.read(tmp_path / "a.xlsx")


def test_an_ods_that_repeats_a_cell_without_end_is_refused(tmp_path):
    cell = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="900"/>'
    table = f'<table:table table:name="a"><table:table-row table:number-rows-repeated="999999">{cell}</table:table-row>'
    with pytest.raises(dp.InputError, match="cells, and the limit"):
        read(tmp_path, "a.ods", made.zipped({"META-INF/manifest.xml": "", "content.xml": table}))


@pytest.mark.parametrize("name", ["rec.atr", "rec.hea", "rec"])
def test_wfdb_annotations(tmp_path, name):
    made.annotations(tmp_path)
    recording = dp.read(tmp_path / name)
    assert recording.raw("IBI").tolist() == [v + 90_000 * (i == 30) for i, v in enumerate(RR)]
    assert np.flatnonzero(recording.rejected).tolist() == [9, 10, 30]
    assert recording.events == (dp.Event(pytest.approx(5 - 0.89), "AFIB"),)


def test_annotations_without_a_header_need_a_rate(tmp_path):
    path = made.annotations(tmp_path)
    (tmp_path / "rec.hea").unlink()
    with pytest.raises(dp.InputError, match=r"rec\.hea.*--rate"):
        dp.read(path)
    assert dp.read(path, rate=1000).raw("IBI")[0] == RR[0]


@needs_recordings
@pytest.mark.parametrize(
    "name", ["mitdb/201.atr", "mitdb/232.atr", "chf2db/chf205.ecg", "wfdb-waveform/03700181.gqrsh"]
)
def test_annotations_agree_with_the_wfdb_package(name):
    import wfdb

    path = RECORDINGS / name
    theirs = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
    beats = theirs.sample[np.isin(theirs.symbol, list("NLRBAaJSVrFejnE/fQ?"))]
    np.testing.assert_allclose(dp.read(path, filter="none")["IBI"], np.diff(beats) * 1000 / theirs.fs)


def test_edf_waveforms(tmp_path):
    recording = read(tmp_path, "a.edf", made.edf())
    np.testing.assert_allclose(recording["IBI"], RR * 3, atol=4.01)
    assert [np.nanmedian(recording[name]) for name in ("SBP", "DBP", "RESP")] == pytest.approx([120, 80, 4], abs=0.1)
    assert [(event.label, event.end - event.time) for event in recording.events] == [("tilt", pytest.approx(20))]


def test_beats_from_pressure_and_breaths_alone(tmp_path):
    waves = made.waves()
    assert np.median(read(tmp_path, "p.edf", made.edf({"ABP": waves["ABP"]}))["IBI"]) == pytest.approx(
        np.median(RR), abs=8
    )
    breaths = read(tmp_path, "r.edf", made.edf({"Resp": waves["Resp"]}))
    assert breaths.row_name == "breath" and np.median(breaths["RESP"]) == pytest.approx(4, abs=0.02)
    with pytest.raises(dp.InputError, match=r"no heartbeat or breathing.*EEG Fz"):
        read(tmp_path, "e.edf", made.edf({"EEG Fz": waves["ECG II"]}))


@exhaustive
@needs_recordings
def test_detected_beats_agree_with_the_records_annotations():
    from dynplot.core.options.reading import Reading
    from dynplot.data.readers.annotations import parse_annotations
    from dynplot.data.readers.files import read_files
    from dynplot.data.recordings.contents import find_beats

    record = RECORDINGS / "wfdb-waveform/03700181"
    assert dp.read(record).channels == ("IBI", "SBP", "DBP", "RESP")
    ours = read_files([record], Reading(), find_beats).time
    theirs = parse_annotations(record.with_suffix(".gqrsh").read_bytes()).beats[0] / 500
    assert np.mean(np.abs(theirs[:, None] - ours).min(axis=1) < 0.15) > 0.995
    # Ours that they lack are real: each has its own pressure pulse, at the usual pace.
    recording = dp.read(record, filter="none")
    assert np.isfinite(recording["SBP"]).all() and recording["IBI"].min() > 380 and recording["IBI"].max() < 600


def test_a_subjects_name_reaches_no_output(tmp_path, cli):
    files = {
        "a.txt": made.beatscope(),
        "a.hrm": made.hrm(),
        "a.edf": made.edf(),
        "a.csv": made.nova("IBI(ms)", [f"{t};{v};;;" for t, v in zip(made.TIMES, RR)]).encode(),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    for path in (*(tmp_path / name for name in files), made.annotations(tmp_path)):
        said = [
            *cli("inspect", path, "--json")[1:],
            *cli("render", path, "-o", tmp_path / "out.svg")[1:],
            (tmp_path / "out.svg").read_text("utf-8"),
        ]
        assert json.loads(said[0])["rows"] >= 40 and made.SUBJECT not in "".join(said) and "1970" not in said[0]


@exhaustive
@needs_recordings
@ignore_warnings
@pytest.mark.parametrize(
    ("name", "rows", "channels"),
    [
        ("beatscope/beats.Txt", 3822, "IBI SBP TPR SV"),
        ("rr-flags/RR.csv", 1943, "IBI"),
        ("rr-flags/RR.xlsx", 1943, "IBI"),
        ("afdb/qrs04015.txt", 44005, "IBI"),
        ("suunto/run.sml", 5796, "IBI"),
        ("empatica-e4/IBI.csv", 570, "IBI"),
        ("ibutton/12a.csv", 1587, "TEMP"),
        ("ibutton/20180523_S0001_PCP_i01.csv", 180, "TEMP"),
        ("breath/breath_intervals_derived.csv", 1997, "RESP"),
    ],
)
def test_real_files_need_no_options(name, rows, channels):
    recording = dp.read(RECORDINGS / name)
    assert (len(recording), " ".join(recording.shown)) == (rows, channels)
    assert (recording.row_name == "beat") == ("IBI" in channels)
    assert has_marks(dp.preset("decomposition", recording, size=SMALL, duration=1), -1)


@needs_recordings
def test_a_day_in_samples_equals_the_same_day_in_seconds():
    with pytest.raises(dp.InputError, match="--rate"):
        dp.read(RECORDINGS / "rr-text-24h/nsr001rri.txt")
    in_samples = dp.read(RECORDINGS / "rr-text-24h/nsr001rri.txt", rate=128)
    np.testing.assert_array_equal(in_samples["IBI"], dp.read(RECORDINGS / "rr-text-24h/nsr001_rr_secs.txt")["IBI"])
