"""Times of day, daylight saving, and files of events."""

from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from helpers import CASES, RECORDINGS, needs_recordings, rows_of, words_in

import dynplot as dp

PROTOCOLS = CASES / "protocols"
NIGHT = PROTOCOLS / "night.csv.gz"


def test_a_time_of_day_crosses_midnight_and_an_elapsed_time_keeps_its_meaning():
    hour = dp.read(NIGHT, start="T02:00", end="T03:00")
    assert len(hour) == 3601 and hour.time[0] == pytest.approx(7800, abs=2)
    for start, end in (("2026-03-05T02:00", "2026-03-05 03:00"), (time(2), datetime(2026, 3, 5, 3))):
        assert np.array_equal(dp.read(NIGHT).excerpt(start, end).time, hour.time)
    early = dp.read(NIGHT, start="02:00")
    assert early.time[0] == pytest.approx(120, abs=2) and any("T02:00" in note for note in early.notes)
    assert dp.read(NIGHT, start="T23:00").first_row == 0
    assert dp.read(NIGHT, exclude="T23:59..T00:01").rejected_by["exclude"].sum() == pytest.approx(120, abs=8)


def test_a_recording_with_no_clock_refuses_times_of_day():
    for options in ({"start": "T02:00"}, {"clock": True}):
        with pytest.raises(dp.InputError, match="times of day"):
            dp.read(CASES / "clean.csv", **options)


@pytest.mark.parametrize("spelling", ["local", "with offsets", "UTC"])
@pytest.mark.parametrize(("day", "hours"), [((3, 29), 2), ((10, 25), 4)], ids=["spring", "autumn"])
def test_daylight_saving(day, hours, spelling, table):
    """From 00:30 to 03:30 on the wall are two hours in spring and four in autumn."""
    place = ZoneInfo("Europe/Warsaw")
    first = datetime(2026, *day, 0, 30, tzinfo=place).astimezone(UTC)
    moments = [(first + timedelta(seconds=second)).astimezone(place) for second in range(4 * 3600 + 600)]
    spell = {
        "local": lambda moment: f"{moment:%Y-%m-%d %H:%M:%S}",
        "with offsets": datetime.isoformat,
        "UTC": datetime.timestamp,
    }
    options = {"timezone": "Europe/Warsaw"} if spelling == "UTC" else {}
    recording = table("timestamp,RR", *(f"{spell[spelling](moment)},1000" for moment in moments), **options)
    assert not recording.gaps.any() and recording.excerpt("T03:30").time[0] == hours * 3600
    assert dp.measure(recording, start=hours * 3600, clock=True)["start_clock"][0] == "03:30:00"


def test_a_frame_shows_elapsed_time_with_units_and_times_of_day_only_when_asked():
    elapsed, by_clock = (
        " ".join(words_in(dp.preset("decomposition", NIGHT, clock=on, size="720p"), 0)) for on in (False, True)
    )
    assert "0h 00m 00s" in elapsed and ":" not in elapsed
    assert "23:50:00" in by_clock and "01:00" in by_clock and "time of day" in by_clock and "2026" not in by_clock


def test_events_that_fit_only_as_times_of_day():
    events = dp.read(NIGHT, events=PROTOCOLS / "events-clock.csv").events
    assert [event.time for event in events] == pytest.approx([300, 9600], abs=1)
    assert dp.read(NIGHT, events=[("02:30:00", "elapsed")]).events[0].time == 9000
    with pytest.warns(dp.DynplotWarning, match="'late' lies outside"):
        dp.read(NIGHT, events=[("5h", "late")])


STAGES = ["W"] * 4 + ["N1"] * 2 + ["N2"] * 5 + ["W"]
HYPNOGRAMS = {
    "labels alone": STAGES,
    "a header": ["stage", *STAGES],
    "numbers": [f"{number};{stage}" for number, stage in enumerate(STAGES, 1)],
    "numbers from 0, under a header": ["Epoch,Stage", *(f"{number},{stage}" for number, stage in enumerate(STAGES))],
    "times": ["time,stage", *(f"{30 * number},{stage}" for number, stage in enumerate(STAGES))],
}
MERGED = (dp.Event(0, "W", 120), dp.Event(120, "N1", 180), dp.Event(180, "N2", 330), dp.Event(330, "W", 360))


@pytest.mark.parametrize("kind", HYPNOGRAMS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_hypnogram_is_merged_into_stages(kind, encoding, tmp_path):
    (tmp_path / "stages.txt").write_text("\n".join(HYPNOGRAMS[kind]), encoding)
    assert dp.read(NIGHT, events=tmp_path / "stages.txt").events == MERGED


def test_a_hypnogram_in_edf_and_another_epoch(tmp_path):
    import edfio

    notes = [edfio.EdfAnnotation(30 * number, 30, f"Sleep stage {stage}") for number, stage in enumerate(STAGES)]
    edfio.Edf([], annotations=notes).write(tmp_path / "stages.edf")
    assert dp.read(NIGHT, events=tmp_path / "stages.edf").events == MERGED
    halved = dp.read(NIGHT, events=PROTOCOLS / "hypnogram-epochs.csv", epoch="15s")
    assert halved.events[-1].end == 390 * 15


def test_no_bad_row_is_dropped_and_any_encoding_is_read():
    with pytest.raises(dp.InputError, match="line 2"):
        dp.read(NIGHT, events=CASES / "tables/events-error.csv")
    for encoding in ("gbk", None):
        events = dp.read(NIGHT, events=CASES / "tables/events-gbk.csv", encoding=encoding).events
        assert [event.label for event in events] == ["仰卧", "倾斜", "恢复"]


@needs_recordings
def test_a_real_tilt_test(cli):
    record = RECORDINGS / "tilt/12726.wqrs"
    rows = rows_of(
        cli("measure", record, "--filter", "range", "--events", record.with_name("phases.csv"), "--by", "phase")[1]
    )
    assert [float(row["sd1"]) for row in rows[:3]] == pytest.approx([26.66, 11.47, 27.15], abs=0.005)
    notes = dp.read(record, events=record.with_suffix(".anI")).events
    assert len(notes) == 22 and notes[0].label == "Initiate slow tilt up" and 347 < notes[0].time < 87240 / 250


def test_a_header_settles_times_that_fit_both_ways(tmp_path):
    """The night starts at 23:50."""
    path = tmp_path / "events.csv"
    path.write_text("time,label\n00:05:00,lights off")
    with pytest.warns(dp.DynplotWarning, match="head their column clock or elapsed"):
        assert dp.read(NIGHT, events=path).events[0].time == 300
    for header, seconds in (("elapsed", 300), ("clock", 900), ("Time of day", 900)):
        path.write_text(f"{header},label\n00:05:00,lights off")
        assert dp.read(NIGHT, events=path).events[0].time == pytest.approx(seconds, abs=2)


def test_events_that_pass_midnight_need_a_recording_with_a_clock():
    with pytest.raises(dp.InputError, match="past midnight"):
        dp.read(CASES / "clean.csv", events=[("23:58:00", "W"), ("00:00:10", "N1")])


def test_an_empty_excerpt_names_the_spelling_for_a_time_of_day():
    with pytest.raises(dp.InputError, match="write T23:55:00"):
        dp.read(NIGHT, start="23:55:00")


@needs_recordings
def test_inspect_lists_a_records_notes(cli):
    status, out, _ = cli("inspect", RECORDINGS / "tilt/12726.wqrs", "--events", RECORDINGS / "tilt/12726.anI")
    assert status == 0 and "  Initiate slow tilt up" in out
