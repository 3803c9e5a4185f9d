import math
import statistics
import warnings

import numpy as np
import pytest
from helpers import CASES, RECORDINGS, ignore_warnings, needs_recordings, rows_of

import dynplot as dp

COLUMNS = ("points", "mean", "sd", "sd1", "sd2", "sd1_sd2", "area", "r", "ccm", "c1d", "c2d", "porta")
EXPECTED = rows_of((RECORDINGS / "expected.tsv").read_text().replace("\t", ",")) if RECORDINGS.is_dir() else []


def by_definition(values, gaps, lag=1, ddof=0):
    """The descriptors of one window in plain Python, with the statistics module's exact variances."""
    sd = statistics.stdev if ddof else statistics.pstdev
    kept = [v for v in values if v == v]
    points = {
        i: (values[i], values[i + lag])
        for i in range(len(values) - lag)
        if not math.isnan(values[i] + values[i + lag]) and not any(gaps[i + 1 : i + lag + 1])
    }
    result = dict.fromkeys(COLUMNS, math.nan) | {"points": len(points)}
    result |= {"mean": statistics.fmean(kept) if kept else math.nan, "sd": sd(kept) if len(kept) > 1 else math.nan}
    if len(points) < 3:
        return result
    x, y = zip(*points.values())
    d = [(b - a) / math.sqrt(2) for a, b in zip(x, y)]
    along = [(a - statistics.fmean(x) + b - statistics.fmean(y)) / math.sqrt(2) for a, b in zip(x, y)]
    sd1, sd2 = sd(d), sd(along)
    corners = [[points[i + k] for k in range(3)] for i in points if i + 1 in points and i + 2 in points]
    areas = [abs((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])) / 2 for a, b, c in corners]
    return result | {
        "sd1": sd1,
        "sd2": sd2,
        "sd1_sd2": sd1 / sd2,
        "area": math.pi * sd1 * sd2,
        "r": statistics.correlation(x, y),
        "ccm": statistics.fmean(areas) / (math.pi * sd1 * sd2) if areas else math.nan,
        "c1d": sum(v * v for v in d if v > 0) / sum(v * v for v in d),
        "c2d": sum(s * s * (1 if v > 0 else 0.5 if v == 0 else 0) for s, v in zip(along, d))
        / sum(s * s for s in along),
        "porta": 100 * sum(v < 0 for v in d) / sum(v != 0 for v in d),
    }


@needs_recordings
@ignore_warnings
@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: "-".join(list(row.values())[:5]))
def test_independently_computed_values_of_real_recordings(row):
    window = None if row["window"] == "all" else int(row["window"])
    table = dp.measure(
        RECORDINGS / row["file"], channels=row["channel"], filter=row["filter"], lag=row["lag"], window=window
    )
    for column in ("points", "mean", "sd", "sd1", "sd2", "r", "ccm", "c1d"):
        assert table[column][0] == pytest.approx(float(row[column]), rel=1e-6), column


@ignore_warnings
@pytest.mark.parametrize("seed", range(12))
def test_windows_agree_with_a_plain_loop(seed):
    rng = np.random.default_rng(seed)
    ibi = np.round(rng.normal(800, 40, 150))
    ibi[rng.choice(150, 6)] = rng.choice([150, 2600, np.nan], 6)
    time = np.nancumsum(ibi) / 1000 + 30 * np.cumsum(rng.random(150) < 0.02)
    recording = dp.Recording({"IBI": ibi}, time=time)
    lag, ddof, by_time = int(rng.integers(1, 5)), seed % 2, seed % 3 == 0
    size, step = int(rng.integers(8, 60)), int(rng.integers(1, 7))
    table = dp.measure(
        recording, window=f"{size}s" if by_time else size, step=f"{step}s" if by_time else step, lag=lag, ddof=ddof
    )
    if by_time:
        starts = [t for t in range(0, 1000, step) if t + size <= recording.time[-1]]
        windows = [[i for i, t in enumerate(recording.time) if start <= t < start + size] for start in starts]
    else:
        windows = [list(range(start, start + size)) for start in range(0, 150 - size + 1, step)]
    assert len(table) == len(windows)
    for index, rows in enumerate(windows):
        expected = by_definition(recording["IBI"][rows].tolist(), recording.gaps[rows].tolist(), lag, ddof)
        assert {name: table[name][index] for name in COLUMNS} == pytest.approx(
            expected, rel=1e-9, abs=1e-12, nan_ok=True
        )
        assert not rows or (table["start_row"][index], table["end_row"][index]) == (rows[0] + 1, rows[-1] + 1)


def test_equation_4_by_hand():
    # Differences 10, -5, 10, -5 have SD 7.5; sums 1610, 1615, 2010, 2015 have variance 40006.25.
    table = dp.measure(CASES / "flagged.csv")
    assert (table["points"][0], table["sd1"][0]) == (4, pytest.approx(7.5 / 2**0.5))
    assert table["sd2"][0] == pytest.approx((40006.25 / 2) ** 0.5)
    assert (table["c1d"][0], table["porta"][0]) == (pytest.approx(200 / 250), 50)


def test_a_huge_offset_costs_no_digits():
    small = np.round(np.random.default_rng(1).normal(0, 1, 5000) * 1024) / 1024  # so that adding the offset is exact
    plain, offset = (dp.measure({"x": small + shift}, window=100, step=1) for shift in (0, 2.0**40))
    for column in ("sd", "sd1", "sd2", "r", "ccm", "c1d", "c2d"):
        np.testing.assert_allclose(offset[column], plain[column], rtol=1e-11)


def test_a_flat_stretch_after_a_wild_one_is_exactly_flat():
    rng = np.random.default_rng(2)
    quiet = 0.1 + rng.normal(0, 1e-6, 300)
    table = dp.measure({"x": np.concatenate([rng.normal(0, 1e9, 1000), np.full(300, 0.1), quiet])}, window=100, step=1)
    assert (
        not table["sd"][1000:1200].any() and not table["sd1"][1000:1200].any() and np.isnan(table["r"][1000:1200]).all()
    )
    assert table["sd1"][-1] == pytest.approx(by_definition(quiet[-100:].tolist(), [False] * 100)["sd1"], rel=1e-9)


def test_bigeminy_has_no_sd2_and_no_ccm():
    table = dp.measure(CASES / "bigeminy.txt", filter="none")
    assert table["sd1"][0] == pytest.approx(403.05, abs=0.005) and table["sd2"][0] == 0 and np.isnan(table["ccm"][0])


def test_a_paced_rhythm_has_no_spread_and_no_r():
    table = dp.measure(CASES / "paced.txt")
    assert (
        table["sd1"][0] == table["sd2"][0] == 0 and np.isnan([table["r"][0], table["ccm"][0], table["porta"][0]]).all()
    )
    assert rows_of(table.to_csv())[0]["r"] == ""


def test_ccm_is_0_on_a_line_and_unchanged_by_scale(healthy):
    assert dp.measure({"x": 1.05 ** np.arange(40)})["ccm"][0] == pytest.approx(0, abs=1e-12)
    assert dp.measure({"x": 7.3 * healthy["IBI"] + 50})["ccm"][0] == pytest.approx(
        dp.measure(healthy)["ccm"][0], rel=1e-10
    )


def test_ccm_equation_3_by_hand():
    # The points (0,0), (0,1), (1,1), (1,0) give two triangles of area 1/2, and SD1 = SD2 = 1/2.
    assert dp.measure({"x": [0, 0, 1, 1, 0]})["ccm"][0] == pytest.approx(0.5 / (math.pi / 4))


@pytest.mark.parametrize("seed", range(3))
def test_agreement_with_neurokit2_at_ddof_1(seed):
    ibi = np.round(dp.simulate("healthy", beats=300, seed=seed)["IBI"])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import neurokit2

        theirs = neurokit2.hrv_nonlinear(np.cumsum([1000, *ibi]).astype(int), sampling_rate=1000).iloc[0]
    ours = dp.measure({"IBI": ibi}, ddof=1, filter="none")
    for column, name in (
        ("sd1", "SD1"),
        ("sd2", "SD2"),
        ("c1d", "C1d"),
        ("c2d", "C2d"),
        ("porta", "PI"),
        ("area", "S"),
    ):
        assert ours[column][0] == pytest.approx(theirs[f"HRV_{name}"], rel=1e-9), column


def test_normalising_uses_the_whole_recording_not_the_excerpt(healthy):
    plain, relative = (
        dp.measure(healthy, channels="IBI", start=100, end=200, normalize=flag) for flag in (False, True)
    )
    assert relative["sd1"][0] == pytest.approx(plain["sd1"][0] / np.nanmean(healthy["IBI"]))
    assert (plain["start_row"][0], plain["end_row"][0], relative["unit"][0]) == (101, 200, "relative")


def test_noise_is_left_unnormalised():
    noise = dp.simulate("white")
    assert dp.measure(noise, normalize=True)["sd"][0] == pytest.approx(noise["noise"].std())


def test_own_descriptors_get_points_or_values():
    def rmssd(x, y):
        return np.sqrt(np.mean((y - x) ** 2))

    table = dp.measure(CASES / "flagged.csv", metrics={"rmssd": rmssd, "top": np.nanmax})
    assert (table["rmssd"][0], table["top"][0]) == (pytest.approx((250 / 4) ** 0.5), 1010)
    with pytest.warns(dp.DynplotWarning, match="nan-functions"):
        assert np.isnan(dp.measure(CASES / "flagged.csv", metrics=[np.median])["median"][0])


def test_text_that_a_spreadsheet_would_run_is_defused():
    assert rows_of(dp.measure({"=cmd()": [1, 2, 4, 3]}).to_csv())[0]["channel"].startswith("'=")
