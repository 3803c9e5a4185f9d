"""Species, edits by hand, the file of beats, and detrending."""

import numpy as np
import pytest
from helpers import CASES, RECORDINGS, RR, ignore_warnings, needs_recordings, rows_of, words_in

import dynplot as dp

BEATS = CASES / "beats"


@pytest.mark.parametrize(
    ("name", "species", "column", "value"),
    [
        ("rat.csv", "rat", "sd1", 3.679),
        ("rat-bare.txt", "rat", "sd1", 3.716),
        ("mouse-seconds.txt", "mouse", "sd1", 2.04),
        ("horse.csv", "horse", "sd2", 112.05),
    ],
)
def test_other_hearts_are_right_with_their_species_and_ask_for_it_without(name, species, column, value, cli):
    assert dp.measure(BEATS / name, species=species)[column][0] == pytest.approx(value, abs=0.005)
    assert f"--species {species}" in cli("measure", BEATS / name, "-q")[2]


def test_a_range_that_cuts_into_the_bulk_names_one_that_does_not(cli):
    errors = cli("measure", BEATS / "peak-exercise.txt")[2]
    wider = errors.partition("give --ibi-range ")[2].split()[0]
    assert "cuts into the bulk" in errors
    assert dp.measure(BEATS / "peak-exercise.txt", ibi_range=wider)["sd1"][0] == pytest.approx(5.643, abs=0.001)


def rows(**options):
    return (np.flatnonzero(dp.Recording({"IBI": [1000] * 100}, **options).rejected) + 1).tolist()


def test_rows_count_from_one_and_both_ends_are_included():
    assert rows(exclude="21..23") == rows(exclude=(21, 23)) == rows(exclude=[21, "22,23"]) == [21, 22, 23]
    assert rows(exclude="20s..22s") == [21, 22, 23] and rows(exclude="20.4s") == [21]
    assert rows(exclude=["..2", "99.."]) == [1, 2, 99, 100] and rows(exclude="21..23", keep=22) == [21, 23]


@pytest.mark.parametrize("wrong", ["0", "40..21", "101", "5min..6min", "soon", ".."])
def test_an_edit_that_hits_nothing_is_refused(wrong):
    with pytest.raises(dp.InputError, match="--exclude"):
        rows(exclude=wrong)


def test_edits_add_to_the_filter_and_to_each_other():
    assert dp.measure(BEATS / "ectopics.txt", exclude="21..40")["sd1"][0] == pytest.approx(19.9, abs=0.1)
    recording = dp.Recording({"IBI": [*RR, 5000, *RR]}, exclude=3).excerpt(1, None).filtered(exclude=5, keep=41)
    assert (np.flatnonzero(recording.rejected) + 2).tolist() == [3, 5]


def test_each_window_has_its_rejected_share():
    table = dp.measure([1000] * 100, exclude="1..5", window=20, step=40, metrics="pacf")
    assert table["rejected_share"].tolist() == [0.25, 0, 0]


@ignore_warnings
@pytest.mark.parametrize(
    "source",
    [
        (BEATS / "ectopics.txt", "--exclude", "21..40"),
        (BEATS / "ectopics.txt", "--filter", "none"),
        (BEATS / "rat.csv", "--species", "rat"),
        (CASES / "monitor.csv",),
        (CASES / "skipped-beats.csv",),
        (CASES / "phone-app.csv",),
        pytest.param((RECORDINGS / "beatscope/beats.Txt",), marks=needs_recordings),
        pytest.param((RECORDINGS / "breath/breath_intervals_derived.csv",), marks=needs_recordings),
        pytest.param((RECORDINGS / "nsr2db/nsr001.ecg",), marks=needs_recordings),
    ],
    ids=lambda source: source[0].name,
)
def test_the_file_of_beats_reads_back_to_the_same_numbers(source, cli, tmp_path):
    listed = tmp_path / "beats.csv"
    assert cli("beats", *source, "-o", listed)[0] == 0
    before, after = (rows_of(cli("measure", *arguments)[1]) for arguments in (source, [listed]))
    assert [row["channel"] for row in before] == [row["channel"] for row in after]
    for old, new in zip(before, after):
        numbers = [
            [float(row[key] or "nan") for key in list(old)[2 : list(old).index("quality")]] for row in (old, new)
        ]
        np.testing.assert_allclose(*numbers, rtol=1e-9)
    assert [row["rejected"] for row in rows_of(cli("beats", listed)[1])] == [row["rejected"] for row in rows_of(listed)]


def test_a_row_deleted_from_the_file_of_beats_leaves_a_gap(tmp_path):
    dp.Recording({"IBI": RR}).to_csv(path := tmp_path / "beats.csv")
    lines = path.read_text().splitlines()
    path.write_text("\n".join(lines[:10] + lines[11:]))
    assert dp.measure(path)["points"][0] == 37


def test_detrending_follows_tarvainens_formula_with_no_weight_on_rejected_rows():
    ibi = np.loadtxt(BEATS / "drift.txt")
    table = dp.measure(ibi, detrend=True)
    assert (table["sd1"][0], table["sd2"][0]) == pytest.approx((17.845, 19.72), abs=0.005)
    recording = dp.Recording(ibi, detrend=50, exclude="100..130")
    weights, second = np.diag(~recording.rejected * 1.0), np.diff(np.eye(len(ibi)), 2, axis=0)
    expected = (
        ibi - np.linalg.solve(weights + 2500 * second.T @ second, weights @ ibi) + ibi[~recording.rejected].mean()
    )
    np.testing.assert_allclose(recording["IBI"][~recording.rejected], expected[~recording.rejected], atol=1e-4)
    np.testing.assert_array_equal(recording.raw("IBI"), ibi)


def test_a_frame_says_when_it_is_detrended(healthy):
    for detrend in (True, False):
        words = words_in(dp.preset("decomposition", healthy, detrend=detrend, size="480p"), 0)
        assert any("detrended" in word for word in words) == detrend


def test_a_list_of_beats_keeps_the_species_and_that_they_are_pulses(cli, tmp_path):
    rng, listed = np.random.default_rng(0), tmp_path / "beats.csv"
    np.savetxt(source := tmp_path / "horse.txt", rng.normal(1500, 30, 500), "%.0f", header="PPI (ms)", comments="")
    assert cli("beats", source, "--species", "horse", "-o", listed)[0] == 0
    first, again = dp.measure(source, species="horse", metrics="hrv"), dp.measure(listed, metrics="hrv")
    assert list(dp.read(listed).channels) == ["IBI"] and "pulse" in dp.methods(listed)
    assert again["lf_hf"][0] == pytest.approx(first["lf_hf"][0])
    assert dp.measure(source, metrics="hrv")["lf_hf"][0] != pytest.approx(first["lf_hf"][0], rel=0.2)


def test_a_stretch_with_a_dash_is_answered_with_its_spelling():
    with pytest.raises(dp.InputError, match=r"as 60s\.\.90s"):
        dp.Recording({"IBI": [800.0] * 200}, exclude="60s-90s")


def test_the_file_of_beats_outlasts_a_spreadsheet_that_moves_and_adds_columns(tmp_path):
    recording = dp.read(CASES / "signals" / "ecg.csv")
    recording.to_csv(path := tmp_path / "beats.csv")
    header, *rows = (line.split(",") for line in path.read_text("utf-8").splitlines())
    lines = [["Comment", *map(str.title, reversed(header))], *(["seen", *reversed(row)] for row in rows)]
    path.write_text("\n".join(map(",".join, lines)).replace("Ibi (Ms)", "IBI (ms)"), "utf-8")
    for column in ("sd1", "sd1_noise"):
        assert dp.measure(path)[column] == pytest.approx(dp.measure(recording)[column])
