"""The laboratory readers drop nothing unsaid. The files are made from specifications and public readers."""

import gzip
import struct

import numpy as np
import pytest
from helpers import CASES, exhaustive, ignore_warnings, run
from scipy.io import savemat

import dynplot as dp

pytestmark = ignore_warnings
LABS = CASES / "labs"


def case(name):
    return next(LABS.glob(f"{name}*"))


@pytest.mark.parametrize(
    "name", ["x_gz", "x_irregular", "x_events", "set_typed", "BVUP.VHDR", "acq_onecomma", "sub-01_task-na_physio.tsv"]
)
def test_the_minute_is_read_whole(name):
    recording = dp.read(case(name))
    assert len(recording) == 73 and dp.measure(recording)["sd1"][0] == pytest.approx(15.6, abs=0.1)


@pytest.mark.parametrize("name", ["set_boundary.", "set_boundary99", "skip_raw"])
def test_no_interval_spans_a_cut(name):
    recording = dp.read(case(name), filter="none")
    assert recording.gaps[1:].sum() == 1 and dp.measure(recording)["sd1"][0] == pytest.approx(15.7, abs=0.1)


@pytest.mark.parametrize(("name", "seconds"), [("x_ecg_reconnect", 128), ("x_rr_reconnect", 158)])
def test_a_strap_that_reconnects_keeps_both_streams(name, seconds):
    recording = dp.read(case(name))
    assert recording.gaps[1:].sum() == 1 and np.ptp(recording.time) == pytest.approx(seconds, abs=1)
    assert len(dp.read(case(name), sheet=1)) + len(dp.read(case(name), sheet=2)) == len(recording)


def test_two_peoples_streams_are_both_offered():
    with pytest.warns(dp.DynplotWarning, match="Polar A, give --sheet 1.*Polar B, give --sheet 2"):
        dp.read(case("x_two_rr"))
    assert [len(dp.read(case("x_two_rr"), sheet=sheet)) for sheet in ("Polar A", 2)] == [148, 198]
    with pytest.raises(dp.InputError, match=r"no stream C: choose from 1 \(Polar A\)"):
        dp.read(case("x_two_rr"), sheet="C")


def test_streams_of_codes_are_events():
    events = dp.read(case("x_events"), origin="file").events
    assert [(event.time, event.label) for event in events] == [(10, "1"), (20, "3"), (30, "2"), (40, "4")]


def test_a_pause_keeps_its_length():
    recording = dp.read(LABS / "bv_pause.vhdr", origin="file")
    assert recording.time[np.flatnonzero(recording.gaps)[-1]] == pytest.approx(660 + 1, abs=1)
    assert [event.time for event in recording.events] == [670]


@pytest.mark.parametrize(
    ("name", "fingerprint", "later"),
    [
        ("bv_pause.vhdr", "1b65fdb3041a69b1", 600),
        ("x_ecg_reconnect", "5313a8a57c805f12", 40),
        ("set_abp", "5b2811f855d3703b", 0),
    ],
)
def test_edits_from_an_earlier_reader_find_their_beats(tmp_path, name, fingerprint, later):
    """The fingerprints are those that 2f9a203 wrote. It left out a pause of 600 s, and a first stream and gap of 40."""
    start = 70 if later else 20
    (saved := tmp_path / "saved.toml").write_text(
        f'format = 2\n[options]\norigin = "file"\n[recording]\nname = "a"\nrows = 1\nfingerprint = "{fingerprint}"\n'
        f'zero = 0\n[edits]\nexclude = ["{start}s..{start + 5}s"]\n[[events]]\nstart = {start}\nlabel = "mine"\n'
    )
    recording = dp.read(case(name), settings=saved)
    excluded = recording.time[recording.rejected_by["exclude"]]
    assert excluded[[0, -1]] == pytest.approx([start + later + 0.4, start + later + 4.6], abs=0.45)
    assert [event.time for event in recording.events if event.label == "mine"] == pytest.approx([start + later])


def test_pressures_keep_their_size_and_unit():
    assert np.nanmedian(dp.read(case("set_abp"))["SBP"]) == pytest.approx(120.6, abs=0.1)
    recording = dp.read(case("sub-01_task-kpa_physio.tsv"))
    assert (np.nanmedian(recording["SBP"]), recording.units["SBP"]) == (pytest.approx(16.07, abs=0.01), "kPa")


def test_clocks():
    assert dp.read(case("acq_clock"), start="T10:00:30", origin="file").time[0] == pytest.approx(30.4, abs=0.45)
    april = dp.read(case("ah_dst")).excerpt(80)
    assert april.summary()["starts_at"].startswith("08:00:")


def test_a_scanners_other_logs(tmp_path):
    assert np.mean(dp.read(case("Physio_trig"))["IBI"]) == pytest.approx(800, abs=5)
    assert np.median(dp.read(case("v3.resp"))["RESP"]) == pytest.approx(4, abs=0.05)
    text = gzip.decompress(case("v3.resp").read_bytes()).decode()
    trained = text.replace("5002 MSGTYPE", "2048 " * 3001 + "5002 uiHwRevisionPeru 0 6002 5002 MSGTYPE", 1)
    (tmp_path / "a.resp").write_text(trained)
    assert dp.read(tmp_path / "a.resp")["RESP"].tolist() == dp.read(case("v3.resp"))["RESP"].tolist()


def test_matlab_says_what_it_left(tmp_path):
    with pytest.warns(dp.DynplotWarning, match=r"read rest\.rr, and not task\.rr.*--sheet task"):
        assert dp.read(case("m73_structs")).channels == ("IBI",)
    assert np.median(dp.read(case("m73_structs"), sheet="task")["IBI"]) == pytest.approx(600, abs=1)
    with pytest.raises(dp.InputError, match="T: MATLAB's tables"):
        dp.read(case("m73_table"))
    people = np.array([{"rr": dp.simulate(beats=count).raw("IBI")} for count in (90, 80)], object)
    savemat(path := tmp_path / "cells.mat", {"people": people})
    with pytest.warns(dp.DynplotWarning, match=r"not people\.2\.rr.*--sheet people\.2"):
        assert (len(dp.read(path)), len(dp.read(path, sheet="people.2"))) == (90, 80)


@exhaustive
def test_matlab_gives_the_same_variable_in_every_run(monkeypatch):
    tables = set()
    for seed in "1234":
        monkeypatch.setenv("PYTHONHASHSEED", seed)
        tables.add(run("measure", case("m73_structs")).stdout)
    assert len(tables) == 1 and "IBI" in tables.pop()


def test_a_second_amplifiers_triggers_are_events_too(tmp_path):
    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    def amplifier(number):
        info = f"<info><name>amp {number}</name><type>EEG</type><channel_count>1</channel_count><desc><channels>"
        info += "<channel><label>Trigger</label></channel></channels></desc><nominal_srate>100</nominal_srate>"
        info += "<channel_format>float32</channel_format></info>"
        samples = b"".join(struct.pack("<Bdf", 8, 1000 + i / 100, number * (i == 10 * number)) for i in range(2000))
        header = chunk(2, struct.pack("<I", number) + info.encode())
        return header + chunk(3, struct.pack("<IBI", number, 4, 2000) + samples)

    content = gzip.decompress(case("x_irregular").read_bytes()) + amplifier(70) + amplifier(80)
    (tmp_path / "a.xdf").write_bytes(content)
    events = dp.read(tmp_path / "a.xdf", origin="file").events
    assert [(round(event.time), event.label) for event in events] == [(7, "trigger 70"), (8, "trigger 80")]
