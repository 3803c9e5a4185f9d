from datetime import datetime, timedelta

import numpy as np
import pytest
from helpers import CASES, RR, ignore_warnings

import dynplot as dp

TIMES = np.cumsum(RR) / 1000


def same(recording, values=RR):
    np.testing.assert_allclose(recording.raw("IBI"), values, atol=1e-3)
    assert not recording.gaps.any() and recording.row_name == "beat"


@pytest.mark.parametrize(
    "name",
    [
        "clean.csv",
        "seconds.txt",
        "decimal-comma.txt",
        "beat-times.txt",
        "one-row.csv",
        "excel-unicode.txt",
        "phone-app.csv",
    ],
)
def test_the_same_intervals_however_saved(name):
    recording = dp.read(CASES / name)
    same(recording)
    assert dp.measure(recording)["points"][0] == 39
    assert name == "excel-unicode.txt" or any("--unit" in note for note in recording.notes)


def test_a_monitor_table_with_an_event_row_and_late_channels():
    recording = dp.read(CASES / "monitor.csv")
    assert len(recording) == 40 and [event.label for event in recording.events] == ["Calibrating"]
    np.testing.assert_allclose(recording["IBI"][1:], RR[1:], atol=10)
    assert dp.measure(recording)["points"].tolist() == [38, 39, 29, 29]


def test_sample_numbers_need_a_rate():
    with pytest.raises(dp.InputError, match=r"--rate.*--unit"):
        dp.read(CASES / "peak-samples.txt")
    np.testing.assert_allclose(dp.read(CASES / "peak-samples.txt", rate=250)["IBI"], RR[1:], atol=4)
    assert dp.read(CASES / "peak-samples.txt", unit="ms", filter="none")["IBI"][0] == 202


def test_no_point_spans_a_gap():
    table = dp.measure(CASES / "skipped-beats.csv")
    assert (table["points"][0], table["sd1"][0]) == (4, pytest.approx(7.071, abs=5e-4))


def test_a_typo_is_named_and_missing():
    with pytest.warns(dp.DynplotWarning, match="line 22: '8O2'"):
        assert dp.measure(CASES / "typo.csv")["points"][0] == 37


def test_a_header_alone_is_refused(cli):
    status, _, errors = cli("measure", CASES / "header-only.csv")
    assert status == 2 and "header-only.csv" in errors and "no data rows" in errors


LAYOUTS = {
    "title": ["Resting test, day 2", "", "RR", *RR],
    "details above a bare column": ["Name: Test Subject", "Born: 1970-01-02", *RR],
    "comments": ["# device X", "# RR (ms)", *RR[:9], "# battery low", *RR[9:]],
    "numbers in the preamble": ["Age;30", "Weight;70", "", "Beat;RR", *(f"{i};{v}" for i, v in enumerate(RR, 1))],
    "units row": ["time,interval", "s,ms", *(f"{t:.3f},{v}" for t, v in zip(TIMES, RR))],
    "dashes for units": ["RR", "-", *RR],
    "groups above names": ["Clock,Heart", "t,RR", *(f"{t:.3f},{v}" for t, v in zip(TIMES, RR))],
    "name on two rows": ["Time;Pulse", "(s);Interval", *(f"{t:.3f};{v}" for t, v in zip(TIMES, RR))],
    "pandas index": [",rr", *(f"{i},{v}" for i, v in enumerate(RR))],
    "R row names": ['"RR"', *(f'"{i}" {v}' for i, v in enumerate(RR, 1))],
    "row numbers, no header": [f"{i},{v}" for i, v in enumerate(RR, 1)],
    "times and intervals, no header": [f"{t:.3f}  {v / 1000:.3f}" for t, v in zip(TIMES, RR)],
    "samples around intervals": [
        f"{round((t - v / 1000) * 500)}\t{v / 1000}\t{round(t * 500)}" for t, v in zip(TIMES, RR)
    ],
    "spaces with units": ["Time (s)   RR (ms)", *(f"  {t:7.3f}   {v}" for t, v in zip(TIMES, RR))],
    "pipes": ["n|IBI [s]", *(f"{i}|{v / 1000}" for i, v in enumerate(RR))],
    "markdown": ["| n | RR |", "|---|---|", *(f"| {i} | {v} |" for i, v in enumerate(RR))],
    "units in cells": ["value", *(f"{v} ms" for v in RR)],
    "mixed units in cells": ["RR", *(f"{v} ms" if i % 3 else f"{v / 1000} s" for i, v in enumerate(RR))],
    "unit after a comma": ["RR, ms", *(f"{v},0" for v in RR)],
    "quoted decimal commas": ['"t","RR"', *(f'"{t:.3f}","{v / 1000}"'.replace(".", ",") for t, v in zip(TIMES, RR))],
    "trailing commas": [f"{v}," for v in RR],
    "a line of spaced values": [" ".join(map(str, RR))],
    "a labelled line": ["RR;" + ";".join(map(str, RR))],
    "repeated header": ["RR", *RR[:20], "RR", *RR[20:]],
    "empty rows": ["RR;x", *(f"{v};1" for v in RR[:20]), ";", "", *(f"{v};1" for v in RR[20:]), ";", ";"],
    "foreign headers": ["Pomiar;Odstęp", *(f"{t:.3f};{v}" for t, v in zip(TIMES, RR))],
    "newest first": ["time,rr", *[f"{t:.3f},{v}" for t, v in zip(TIMES, RR)][::-1]],
    "epoch milliseconds": ["timestamp, rr", *(f"{1700000000000 + round(1000 * t)}, {v}" for t, v in zip(TIMES, RR))],
    "minutes, unlabelled": ["time\tRRi", *(f"{t / 60:.6f}\t{v}" for t, v in zip(TIMES, RR))],
    "heart rate alone": ["HR (bpm)", *(60000 / v for v in RR)],
    "beat times in ms": ["R time (ms)", 0, *np.cumsum(RR)],
    "beat times as clock": ["time", *(f"10:00:{t:06.3f}" for t in [0, *TIMES])],
    "clock and intervals, no header": [f"10:00:{t:02.0f},{v}" for t, v in zip(TIMES, RR)],
    "times and intervals by commas, no header": [f"{t:.3f},{v}" for t, v in zip(TIMES, RR)],
    "beat times as clock with commas": [f"10:00:{t:06.3f}".replace(".", ",") for t in [0, *TIMES]],
    "a dated title above a bare column": ["Test 2024-03-04", *RR],
    "heart rate with whole seconds": ["time,HR", *(f"{t:.0f},{60000 / v}" for t, v in zip(TIMES, RR))],
    "ticks of a chest strap": ["rr (1/1024 s)", *(v * 1.024 for v in RR)],
    "excel's sep line": ["sep=;", "RR;SBP", *(f"{v};120" for v in RR)],
}


@pytest.mark.parametrize("lines", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(table, lines):
    same(table(*lines))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends(table, encoding, end):
    same(
        table(end.join(["Próba spoczynkowa żółć", "RR (ms);Temp (°C)", *(f"{v};36,6" for v in RR)]), saved_as=encoding)
    )


@pytest.mark.parametrize("rows", [40, 700], ids=["short", "long enough for the fast parser"])
@pytest.mark.parametrize(
    "spell",
    [
        "{:,}".format,
        lambda v: f"{v:,}".replace(",", "."),
        lambda v: f"{v:,.1f}".replace(",", "\u00a0").replace(".", ","),
    ],
)
def test_thousands_marks(table, spell, rows):
    values = [990 + 20 * (i % 7 == 6 and i > rows - 30) for i in range(rows)]
    same(table("RR", *map(spell, values)), values)


SPELLINGS = [
    "%Y-%m-%dT%H:%M:%S.%f",
    "%d.%m.%Y %H:%M:%S,%f",
    "%m/%d/%Y %I:%M:%S.%f %p",
    "%d %b %Y %H:%M:%S.%f",
    "%H:%M:%S.%f",
    "%M:%S.%f",
    "%Y-%m-%d %H:%M:%S.%f+02:00",
    "%H:%M:%S",
    "%d/%m/%y %H:%M",
]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_stamps_that_pass_midnight(table, spelling):
    start = datetime(2024, 3, 4, 23, 59, 45)
    recording = table("Time;RR", *(f"{start + timedelta(seconds=t):{spelling}};{v}" for t, v in zip(TIMES, RR)))
    same(recording)
    np.testing.assert_allclose(recording.time, TIMES - TIMES[0], atol=1e-5)


def test_a_date_column_and_a_clock_column(table):
    start = datetime(2024, 3, 4, 22)
    recording = table(
        "Date,Time,Temp (C)", *(f"{start + timedelta(hours=30 * i):%d/%m/%Y,%H:%M},{20 + i % 3}" for i in range(9))
    )
    assert recording.time[-1] == 240 * 3600 and recording.units == {"TEMP": "°C"}


@pytest.mark.parametrize("order", ["%d/%m/%y", "%m/%d/%y"])
def test_the_sequence_settles_day_and_month(table, order):
    moments = [datetime(2012, 10, 9) + timedelta(hours=6 * i) for i in range(10)]
    assert (
        table("Date/Time,Unit,Value", *(f"{moment:{order} %I:%M:%S %p},C,22" for moment in moments)).time[-1]
        == 54 * 3600
    )


def test_coarse_stamps_show_only_long_gaps(table):
    rng = np.random.default_rng(0)
    arrival = np.maximum.accumulate(np.floor(TIMES + rng.uniform(0, 1.2, 40) + 45 * (np.arange(40) >= 25)))
    recording = table("timestamp,rr", *(f"{1700000000 + t:.0f},{v}" for t, v in zip(arrival, RR)))
    assert np.flatnonzero(recording.gaps).tolist() == [25]
    np.testing.assert_allclose(np.delete(np.diff(recording.time), 24), np.delete(RR[1:], 24) / 1000, atol=1e-5)


def test_skipped_row_numbers_are_gaps(table):
    assert np.flatnonzero(table("beat,RR", *(f"{i + 5 * (i > 9)},{v}" for i, v in enumerate(RR))).gaps).tolist() == [10]


@pytest.mark.parametrize(
    ("header", "good", "bad"), [("flag", 0, 2), ("Beat type", "N", "V"), ("artifact", "false", "true"), ("valid", 1, 0)]
)
def test_flag_columns(table, header, good, bad):
    recording = table(f"RR,{header}", *(f"{v},{bad if i == 7 else good}" for i, v in enumerate(RR)))
    assert np.flatnonzero(recording.rejected).tolist() == [7] and recording.channels == ("IBI",)


@ignore_warnings
@pytest.mark.parametrize("flaw", ["NaN", "n/a", "#DIV/0!", "about 790", "inf", '""', "1e999"])
@pytest.mark.parametrize("header", [["RR"], []])
def test_a_flaw_in_the_first_row_is_a_missing_value(table, flaw, header):
    same(table(*header, flaw, *RR[1:]), [np.nan, *RR[1:]])


def test_a_footer_is_not_data(table):
    with pytest.warns(dp.DynplotWarning, match="line 42"):
        same(table("time,RR", *(f"{t:.3f},{v}" for t, v in zip(TIMES, RR)), "Mean,800", "End of export"))


def test_summary_values_below_a_column_are_no_beats(table):
    with pytest.warns(dp.DynplotWarning, match="line 43 and 3 more"):
        same(table("RR", *RR, "", "Mean", "800", "SD", "28.4"))


def test_error_codes_are_missing_values(table):
    with pytest.warns(dp.DynplotWarning, match="line 4: -127"):
        assert np.isnan(table("Temp", 36.5, 36.6, -127, 36.4)["TEMP"]).tolist() == [False, False, True, False]


@pytest.mark.parametrize("encoding", ["cp1252", "gbk", "cp932", "cp949"])
def test_degree_signs_in_cells_below_a_preamble_of_numbers(table, encoding):
    preamble = [f" Reference {number}:,25.{number}" for number in range(9)]
    recording = table(*preamble, "Reading,Values", *(f",3{i % 3}.5°C" for i in range(30)), saved_as=encoding)
    assert recording.units == {"TEMP": "°C"} and len(recording) == 30


def test_a_loggers_header_with_serial_numbers(table):
    header = '"#","Date Time, GMT+01:00","Temp, °C (LGR S/N: 123, SEN S/N: 123)"'
    recording = table("Plot Title: 123", header, *(f"{i + 1},03/14/24 10:{i}0:00 AM,2{i % 2}.5" for i in range(5)))
    assert recording.units == {"TEMP": "°C"} and recording.time[-1] == 2400


def test_repeated_labels_are_a_phase(table):
    recording = table("RR,Phase", *(f"{v},{'tilt' * (10 <= i < 20)}" for i, v in enumerate(RR)))
    assert recording.events == (
        dp.Event(pytest.approx(TIMES[10] - TIMES[0]), "tilt", pytest.approx(TIMES[19] - TIMES[0])),
    )


def test_labels_at_both_ends_of_an_interval(table):
    rows = (f"{t:.3f} {'NV'[i == 8]} {v / 1000} {'NV'[i == 7]}" for i, (t, v) in enumerate(zip(TIMES, RR)))
    assert np.flatnonzero(table(*rows).rejected).tolist() == [7, 8]


def test_a_spreadsheets_serial_dates(table):
    assert table("Date;Temp", *(f"{45000 + i / 8};{36 + i % 2}" for i in range(9))).time[-1] == 86400


def test_intervals_under_an_unknown_name_are_not_taken_silently_either_way(table):
    with pytest.warns(dp.DynplotWarning, match="--columns IBI"):
        assert table("Morning", *RR).channels == ("Morning",)
    same(table("Morning", *RR, columns="IBI"))


@ignore_warnings
@pytest.mark.parametrize("header", ["Weight (g)", "QT (ms)", "Glucose"])
def test_another_signal_in_the_range_of_intervals_is_no_heartbeat(table, header):
    recording = table(header, 300, 800, 400, 900, 500)
    assert (
        recording.channels == (header.split()[0],) and recording.row_name == "sample" and not recording.rejected.any()
    )


def test_rr_as_a_breathing_rate_is_no_interval(table):
    assert table("SBP,RR (1/min)", "120,14", "122,15", "121,13").channels == ("SBP", "RR")
    assert table("SBP,RR", "120,14", "122,15", "121,13").channels == ("SBP", "RR")


def ecg(rate=250):
    phase = np.arange(20 * rate) / rate % 0.8
    return 1024 + 600 * np.exp(-(((phase - 0.3) / 0.012) ** 2)) + 90 * np.exp(-(((phase - 0.55) / 0.04) ** 2))


REFUSED = {
    "named ECG": (["ECG", *ecg().round()], "waveform"),
    "bare ECG in converter units": (ecg().round().astype(int), "raw waveform.*--rate"),
    "fast samples": (
        ["time,x", *(f"{i / 250},{v:.2f}" for i, v in enumerate(np.random.default_rng(0).random(3000)))],
        "raw",
    ),
    "rate by the second": (["Time,HR (bpm)", *(f"0:00:{i:02},{70 + i % 4}" for i in range(50))], "not beat-to-beat"),
    "samples or a rate": ([v // 8 for v in RR], "--rate"),
    "wrong stated unit": (["RR (s)", *RR], "--unit IBI=ms"),
    "two columns or a decimal": ([f"{v},{120 + i % 9}" for i, v in enumerate(RR)], "--columns"),
    "several subjects": ([f"{v};{v + 9};{v - 4}" for v in RR], "--columns"),
    "time backwards": (["time (s),TEMP", "1,36", "2,36", "1.5,36", "3,36"], "line 4"),
    "prose": (["Dear colleague,", "here is the file."], "no data rows"),
    "too wide": ([",".join(["1"] * 1200)] * 50, "limit"),
    "subjects below one another": (["subject,RR", *(f"s{i // 20},{v}" for i, v in enumerate(RR))], "2 subjects"),
    "signals below one another": (["variable,value", *(f"RR,{v}\nSBP,120" for v in RR)], "column of its own"),
    "intervals that share a cell": (
        ["n;RR", *(f"{i};{v}" + ",801" * (i % 4 == 0) for i, v in enumerate(RR))],
        "several intervals",
    ),
    "JSON": (['{"rr": [800, 810]}'], "JSON"),
}


@pytest.mark.parametrize(("lines", "message"), REFUSED.values(), ids=REFUSED)
def test_refusals_name_the_file_and_the_cause(table, lines, message):
    with pytest.raises(dp.InputError, match=rf"data\.csv: .*{message}"):
        table(*lines)


def test_every_guess_can_be_overridden(table):
    same(table(*(f"{v},{120 + i % 9}" for i, v in enumerate(RR)), columns="IBI,SBP"))
    same(table(*(f"{v};{v + 9};{v - 4}" for v in RR), columns="IBI,-,-"))
    same(table("RR (s)", *RR, unit={"IBI": "ms"}))
    same(table("Odstęp", *RR, unit="IBI=ms"))
    same(table(*(v // 4 for v in RR), rate=250), [v // 4 * 4 for v in RR])
    same(table(*(round(60000 / v) for v in RR), unit="bpm"), [60000 / round(60000 / v) for v in RR])
    same(table("time,RR", *(f"{100 * i**2},{v}" for i, v in enumerate(RR)), time="none"))
    assert not table("RR,flag", *(f"{v},1" for v in RR), flags="none").rejected.any()
    assert table("a,b,c", "1,5,7", "2,4,9", "4,6,8", time="a", channels="3").time.tolist() == [0, 1, 3]
    assert table("t;temp", "01/02/2024;10", "01/03/2024;20", date_order="dmy").time[-1] == 29 * 86400
    assert table("Time,HR", *(f"0:00:{i:02},70" for i in range(50)), channels="HR").row_name == "sample"
    assert table("Łódź", 10, 20, 10, saved_as="cp1250", encoding="cp1250", channels="1").channels == ("Łódź",)


def test_channels_go_by_name_alias_header_or_position():
    for wanted in ("TPR", "svr", "SVR [dyn*s/cm^5]", 6):
        assert dp.read(CASES / "monitor.csv", channels=wanted).channels == ("TPR",)
    with pytest.raises(dp.InputError, match=r"no channel 'CO'.*SBP"):
        dp.read(CASES / "monitor.csv", channels="CO")


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(1_000_000_001)
    with pytest.raises(dp.InputError, match="limit is 1,000,000,000"):
        dp.read(tmp_path / "huge.csv")


def test_events_from_a_file(tmp_path):
    (tmp_path / "events.csv").write_text("Label;Start (min);End (min)\ntilt, 70°;0,1;0,25\ncough;0:20;\n", "utf-8")
    assert dp.read(CASES / "clean.csv", events=tmp_path / "events.csv").events == (
        dp.Event(6, "tilt, 70°", 15),
        dp.Event(20, "cough"),
    )
    (tmp_path / "events.csv").write_text("5,10,rest\nsoon,walk\n")
    with pytest.raises(dp.InputError, match=r"events\.csv: line 2"):
        dp.read(CASES / "clean.csv", events=tmp_path / "events.csv")


@pytest.mark.parametrize(("first", "second", "times"), [("s", "min", 60), ("min", "s", 1 / 60)])
def test_of_two_units_that_are_equally_common_the_first_is_the_columns(first, second, times, table):
    recording = table("wait", f"5 {first}", f"3 {second}", f"4 {first}", f"2 {second}", channels="wait")
    assert recording.units["wait"] == first
    np.testing.assert_allclose(recording["wait"], [5, 3 * times, 4, 2 * times])
