"""What a table is taken for, and what is asked. Expected values are the cases', or those that a table is made of."""

import json
import pickle
import shlex

import made_tables
import numpy as np
import pytest
from helpers import CASES, RR, exhaustive, ignore_warnings

import dynplot as dp
from dynplot.core.errors import message_of
from dynplot.data.recordings.recording import contents_of
from tests.readers.test_waveforms import MAKERS, ecg, is_the_beats

DEVICES = CASES / "devices"


@pytest.mark.parametrize(
    ("name", "options", "count", "median", "sd1"),
    [
        ("slow-adc-ecg.txt", {"rate": 50}, 156, 758, 17.1),
        ("short-ecg-no-rate.txt", {"rate": 250}, 6, 1149, 16.2),
        ("humming-ecg-no-rate.txt.gz", {"rate": 250}, 62, 953, 16.8),
        ("word-in-first-row.csv", {}, 34, 832, 24.3),
        ("rr-in-256ths.csv", {}, 123, 797, 17.5),
        ("bi-among-counters.csv", {}, 159, 620, 18.1),
        ("pulse-among-counters.csv.gz", {}, 159, 559, None),
        ("messages-under-header.txt", {}, 125, 950, 19.0),
        ("pressures-on-other-sheets.xlsx", {}, 73, 800, 16.6),
        ("ecg-with-wave-marks.csv.gz", {}, 36, 798, 18.1),
        ("packets.csv", {}, 492, None, 5.78),
        ("packet_columns.csv", {}, 481, None, 9.54),
        ("peak_column.csv", {"rate": 100}, 203, None, 21.95),
        ("rat-pressure.txt", {"rate": 100, "species": "rat"}, 412, 143, None),
    ],
)
@ignore_warnings
def test_the_devices(name, options, count, median, sd1):
    recording = dp.read(DEVICES / name, **options)
    assert len(recording) == count and not recording.gaps.any()
    assert median is None or np.median(recording.raw("IBI")) == pytest.approx(median, rel=0.005)
    assert sd1 is None or dp.measure(recording)["sd1"][0] == pytest.approx(sd1, rel=0.01)
    if options:
        with pytest.raises(dp.InputError, match="--rate"):
            dp.read(DEVICES / name)


def test_what_lies_beside_the_beats():
    monitor = dp.read(DEVICES / "messages-under-header.txt")
    assert {"SBP", "SV", "TPR"} < set(monitor.channels) and np.median(monitor["SBP"]) == 117
    assert ["EVENTMARK" in event.label for event in monitor.events] == [True]
    assert dp.read(DEVICES / "pressures-on-other-sheets.xlsx").channels == ("IBI", "SBP", "DBP")
    assert dp.read(DEVICES / "bi-among-counters.csv").channels == ("IBI",)
    with pytest.warns(dp.DynplotWarning, match="resampled by the clock"):
        dp.read(DEVICES / "resampled_4hz.csv")
    with pytest.raises(dp.InputError, match="--species"):
        dp.read(DEVICES / "rat-pressure.txt", rate=100)


@pytest.mark.parametrize("name", ["one-row-summary", "one-row-a-subject", "subjects-summary", "reaction-times"])
def test_results_are_no_beats(name):
    with pytest.raises(dp.InputError, match="holds no beats"):
        dp.read(DEVICES / f"{name}.csv")


@pytest.mark.parametrize("mark", [":\t", "\t", ";", " = "])
def test_a_report_in_utf16_is_no_beats(mark, table):
    results = {"Mean RR (ms)": 812.4, "SDNN (ms)": 452.1, "Mean HR": 740, "RMSSD (ms)": 380.5, "LF": 980, "HF": 640}
    with pytest.raises(dp.InputError, match=r"no beats|no data rows"):
        table("HRV results", "", *(f"{name}{mark}{value}" for name, value in results.items()), saved_as="utf-16")


WAVE = ecg(250)
SENSORS = '# {"aa": {"sampling rate": 250%s}}'
WRITTEN = {
    "made-up names": ["Var1,Var2", *(f"{row / 250},{value:.3f}" for row, value in enumerate(WAVE))],
    "a rate in a comment": ["# Sampling rate: 250 Hz", *np.rint(800 + 150 * WAVE)],
    "a bare rate in a comment": ["# 250 Hz", *np.rint(800 + 150 * WAVE)],
    "a constant beside it": ["t,source,x", *(f"{row / 250},2,{value:.3f}" for row, value in enumerate(WAVE))],
    **{
        f"OpenSignals with {keys or 'only a rate'}": [
            "# OpenSignals Text File Format",
            SENSORS % keys,
            "# EndOfHeader",
            *(f"{row % 16}\t0\t{512 + 300 * value:.0f}" for row, value in enumerate(WAVE)),
        ]
        for keys in ("", ', "column": ["nSeq", "I1", "A1"]')
    },
}


@pytest.mark.parametrize("lines", WRITTEN.values(), ids=WRITTEN)
def test_an_ecg_however_it_is_written(lines, table):
    is_the_beats(table(*lines))


@pytest.mark.parametrize("source", ["polar", "RR", "1", "800"])
def test_a_source_column_with_one_value(source, table):
    assert table("source,value", *(f"{source},{value}" for value in RR)).raw("IBI").tolist() == RR


@ignore_warnings
@pytest.mark.parametrize("seed", range(340))
def test_no_generated_table_is_misread_silently(seed, tmp_path):
    table = made_tables.made(seed)
    assert made_tables.outcome(table, tmp_path / "a.csv") in ("right", "asked"), table.holds


@exhaustive
def test_few_ordinary_tables_are_asked_about(tmp_path):
    tables = [table for seed in range(340, 680) if (table := made_tables.made(seed)).ordinary and not table.detected]
    outcomes = [made_tables.outcome(table, tmp_path / "a.csv") for table in tables]
    assert len(outcomes) > 150 and outcomes.count("asked") < 0.03 * len(outcomes)


def test_an_unclear_table_lists_readings_whose_options_choose_them(cli, tmp_path):
    (path := tmp_path / "a.csv").write_text("\n".join(f"{value};{value + 9}" for value in RR))
    with pytest.raises(dp.InputError) as asked:
        dp.read(path)
    first, second, plain = message_of(asked.value).choices
    assert dp.read(path, **first.options)["IBI"][0] == RR[0] and dp.read(path, **second.options)["IBI"][0] == RR[0] + 9
    assert cli("measure", path, *shlex.split(str(second).partition("give ")[2]))[0] == 0
    assert plain.meaning == "plain signals" and all(str(each)[1:] in str(asked.value) for each in (first, second))


def test_inspect_says_why(cli):
    assert "the times advance by it" in cli("inspect", DEVICES / "bi-among-counters.csv")[1]
    winner, *others = json.loads(cli("inspect", DEVICES / "bi-among-counters.csv", "--json")[1])["readings"]
    assert "'BI'" in winner["reading"] and all(winner["points"] >= other["points"] + 2 for other in others)


@ignore_warnings
@pytest.mark.parametrize("seed", range(34))
def test_the_size_of_a_file_changes_nothing(seed, tmp_path, monkeypatch):
    def read():
        try:
            recording = dp.read(tmp_path / "a.csv")
        except dp.InputError as error:
            return str(error), np.zeros(0)
        return recording.channels, recording.raw(recording.shown[0])

    (tmp_path / "a.csv").write_text(made_tables.made(seed).text)
    small = read()
    monkeypatch.setattr("dynplot.data.readers.text._WHOLE_UP_TO", 100)
    monkeypatch.setattr("dynplot.data.readers.spool._BATCH_BYTES", 30_000)
    large = read()
    assert small[0] == large[0]
    np.testing.assert_allclose(small[1], large[1], atol=0.5)


@pytest.mark.parametrize("name", [*MAKERS, "memory"])
def test_waves_and_matches_survive_pickling(name, tmp_path):
    if name in MAKERS:
        MAKERS[name](tmp_path / name)
    before = contents_of(dp.read(tmp_path / name) if name in MAKERS else dp.Recording(WAVE, rate=250))
    after = pickle.loads(packed := pickle.dumps(before))
    assert name == "memory" or len(packed) < 20_000
    assert len(after.origin.waves) == len(before.origin.waves) and after.evidence.match.min() > 0.9
    for old, new in zip(before.origin.waves, after.origin.waves):
        np.testing.assert_array_equal(new.read(100, 300), old.read(100, 300))


def test_a_worker_is_told_if_the_waves_file_has_changed(tmp_path):
    np.savez(path := tmp_path / "a.npz", ecg=WAVE, fs=250)
    packed = pickle.dumps(contents_of(dp.read(path)))
    np.savez(path, ecg=WAVE[:9000], fs=250)
    with pytest.raises(dp.InputError, match="has changed"):
        pickle.loads(packed).origin.trace.read(0, 10)
