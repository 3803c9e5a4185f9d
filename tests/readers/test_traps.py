"""Tables, logs and records that invite a silent misread."""

import shutil
import struct

import made_files as made
import numpy as np
import pytest
from helpers import CASES, RECORDINGS, RR, ignore_warnings, needs_recordings, rows_of

import dynplot as dp

TABLES = CASES / "tables"


@pytest.mark.parametrize(
    ("name", "count", "seconds", "gaps"),
    [
        ("ibi-sheet.xlsx", 69, None, 0),
        ("segments-in-columns.xlsx", 207, None, 2),
        ("dropouts.csv", 830, 855, None),
        ("short-pauses.fit", 300, 339, 5),
        ("beat-intervals.fit", 300, None, 0),
        ("suunto-app.json", 120, None, 0),
        ("intervals.mat", 120, None, 0),
    ],
)
def test_the_cases(name, count, seconds, gaps):
    facts = dp.read(TABLES / name).summary()
    assert facts["channels"]["IBI"]["count"] == count
    assert seconds is None or facts["duration_s"] == pytest.approx(seconds, abs=2)
    assert facts["gaps"] > 20 if gaps is None else facts["gaps"] == gaps


def test_a_remark_under_the_header_and_an_empty_first_cell(table):
    recording = dp.read(TABLES / "note-under-header.csv")
    assert recording.channels == ("IBI", "SBP", "TPR") and np.nanmean(recording["IBI"]) == pytest.approx(
        798.8, abs=0.05
    )
    lines = (TABLES / "first-empty.csv").read_text().splitlines()
    for first in ("", "NaN"):
        recording = table(lines[0], first + lines[1], *lines[2:])
        assert recording.rejected_by["labels"].sum() == 20 and len(recording.pairs()[0]) == 297


@pytest.mark.parametrize(
    ("name", "cause"), [("several-signals.csv", "names a signal on each row"), ("stray-cell.xlsx", "stray cell")]
)
def test_refusals(name, cause):
    with pytest.raises(dp.InputError, match=cause):
        dp.read(TABLES / name)


def test_a_column_is_not_taken_for_intervals_against_its_own_times(table):
    with pytest.raises(dp.InputError, match="do not advance"):
        table("time (s),value", *(f"{time:.3f},{value * 1.6:.0f}" for time, value in zip(made.TIMES, RR[::-1])))


@ignore_warnings
@pytest.mark.parametrize("seed", range(150))
def test_harmless_changes_never_change_the_result(seed, table):
    rng = np.random.default_rng(seed)
    columns = {
        "Time [s]": [f"{time:.3f}" for time in np.cumsum(RR) / 1000],
        "RR": list(map(str, RR)),
        "Sys [mmHg]": [str(value) for value in rng.integers(110, 130, len(RR))],
        "SVR [dyn*s/cm^5]": [str(value) for value in rng.integers(900, 1300, len(RR))],
        "flag": ["0"] * len(RR),
    }
    names = [name for name in rng.permutation(list(columns)) if name == "RR" or rng.random() < 0.6]
    mark = rng.choice([",", ";", "\t"])
    rows = [[columns[name][row] for name in names] for row in range(len(RR))]
    expected = np.array(RR, float)
    if len(names) > 1 and rng.random() < 0.5 and (blank := rng.choice(names)) != "Time [s]":
        rows[0][names.index(blank)] = rng.choice(["", "NaN"])
        expected[0] = np.nan if blank == "RR" else expected[0]
    lines = [mark.join(row) for row in (names, *rows)]
    for remark in rng.choice(["Calibration started", "# checked", "", "Subject resting", "------"], rng.integers(3)):
        lines.insert(int(rng.choice([0, 1, 1, len(lines)])), remark)
    recording = table(*lines)
    np.testing.assert_array_equal(
        recording.raw("IBI")[np.isfinite(recording.raw("IBI"))], expected[np.isfinite(expected)]
    )
    assert ("SBP" in recording, "TPR" in recording) == ("Sys [mmHg]" in names, "SVR [dyn*s/cm^5]" in names)


@ignore_warnings
@pytest.mark.parametrize("seed", range(10))
def test_time_follows_a_phones_stamps_and_late_packets_are_no_gaps(seed, table):
    rng = np.random.default_rng(seed)
    ibi = np.round(rng.normal(900, 25, 600))
    arrival = np.maximum.accumulate(np.ceil(np.cumsum(ibi) / 1000) + rng.exponential(0.1, 600))
    lost = rng.choice(np.arange(20, 560, 12), seed, replace=False)
    rows = np.delete(np.arange(600), np.concatenate([lost, lost + 1]).astype(int))
    recording = table("timestamp,rr", *(f"{1.7e12 + 1000 * arrival[row]:.0f},{ibi[row]:.0f}" for row in rows))
    assert (
        recording.time[-1] == pytest.approx(ibi[1:].sum() / 1000, abs=1.5) and seed <= recording.gaps.sum() <= 2 * seed
    )


def fit(*messages):
    """Each message is its number, and its fields by number: a base type and bytes."""
    from fitdecode.utils import compute_crc

    body = b""
    for number, fields in messages:
        body += struct.pack("<BBBHB", 0x40, 0, 0, number, len(fields))
        body += b"".join(bytes([key, len(content), base]) for key, (base, content) in fields.items())
        body += b"\0" + b"".join(content for _, content in fields.values())
    content = struct.pack("<BBHI4s", 12, 16, 2000, len(body), b".FIT") + body
    return content + struct.pack("<H", compute_crc(content))


def test_fit_raw_bbi_and_hr_events(tmp_path):
    words = [0x4000 | ms for ms in RR[:20]] + [0x8000 | 3000, RR[20]] + [0x4000 | ms for ms in RR[21:]]
    (tmp_path / "a.fit").write_bytes(fit((372, {1: (0x84, struct.pack(f"<{len(words)}H", *words))})))
    recording = dp.read(tmp_path / "a.fit")
    assert recording.raw("IBI").tolist() == RR
    assert np.flatnonzero(recording.gaps).tolist() == [20] == np.flatnonzero(recording.rejected).tolist()
    ticks = (7_000_000 + np.cumsum(np.rint(np.insert(RR, 0, 0) * 1.024))).astype(int).tolist()
    packed = (
        sum((tick & 0xFFF) << 12 * place for place, tick in enumerate(ticks[first : first + 8]))
        for first in range(1, 41, 8)
    )
    events = [(132, {10: (0x0D, bits.to_bytes(12, "little"))}) for bits in packed]
    (tmp_path / "b.fit").write_bytes(
        fit((132, {253: (0x86, struct.pack("<I", 10**9)), 9: (0x86, struct.pack("<I", ticks[0]))}), *events)
    )
    np.testing.assert_allclose(dp.read(tmp_path / "b.fit").raw("IBI"), RR, atol=0.5)


def test_a_headers_rate_may_be_any_float(tmp_path):
    made.annotations(tmp_path)
    header = tmp_path / "rec.hea"
    expected, fields = dp.read(header, filter="none").raw("IBI"), header.read_text().split()
    header.write_text(f"rec 0 {float(fields[2]):.4E}\n")
    np.testing.assert_array_equal(dp.read(header, filter="none").raw("IBI"), expected)


@needs_recordings
@ignore_warnings
def test_a_record_in_segments_is_one_recording_wherever_it_runs(tmp_path):
    from concurrent.futures import ThreadPoolExecutor

    import wfdb

    study = shutil.copytree(RECORDINGS / "wfdb-more/041s", tmp_path / "study", copy_function=shutil.copyfile)
    study.chmod(0o755)

    def again():
        with ThreadPoolExecutor(1) as elsewhere:
            return dp.batch(study, tmp_path / "out", size="320x180", executor=elsewhere)

    assert again().done == ["041s"] and rows_of(tmp_path / "out/summary.csv")[0]["rows"] == "24"
    assert again().skipped == ["041s"]
    content = (study / "041s02.dat").read_bytes()
    (study / "041s02.dat").write_bytes(content[:-1] + bytes([content[-1] ^ 1]))
    assert again().done == ["041s"]
    wfdb.wrann("041s", "atr", np.arange(40, 1990, 79), ["N"] * 25, write_dir=str(study))
    recording = dp.read(study / "041s.hea")
    assert {"SBP", "DBP"} < set(recording.channels) and set(recording.raw("IBI")) == {632}


def test_naming_one_column_does_not_join_two_that_have_headers(table):
    assert table("a,b", *["800,120", "810,121"] * 10, columns="IBI")["IBI"][:2].tolist() == [800, 810]
