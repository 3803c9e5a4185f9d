import numpy as np
import pytest
from helpers import RECORDINGS, exhaustive, needs_recordings
from scipy.signal import lfilter

import dynplot as dp
from dynplot.data.recordings.simulation import DELAYS


def test_an_ar1_series_has_r_of_rho_to_the_lag_and_no_later_pacf():
    series = lfilter([1], [1, -0.8], np.random.default_rng(0).standard_normal(200_000))
    table = dp.measure({"x": series}, lag="1-8", metrics="pacf")
    np.testing.assert_allclose(table["r"], 0.8 ** np.arange(1, 9), atol=0.01)
    np.testing.assert_allclose(table["pacf"], [0.8, *[0] * 7], atol=0.01)


def test_pacf_agrees_with_statsmodels(healthy):
    from statsmodels.tsa.stattools import pacf

    ours = dp.measure(healthy, channels="IBI", lag="1-10", metrics="pacf")["pacf"]
    np.testing.assert_allclose(ours, pacf(healthy["IBI"], 10, method="ldb")[1:], atol=1e-10)


def test_rejected_rows_do_not_bias_pacf():
    rng = np.random.default_rng(0)
    series = lfilter([1], [1, -0.9], rng.standard_normal(100_000))
    series[rng.random(len(series)) < 0.1] = np.nan
    np.testing.assert_allclose(dp.measure({"x": series}, lag="1-3", metrics="pacf")["pacf"], [0.9, 0, 0], atol=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_the_noises_order_as_in_satti_et_al(seed):
    white, pink, brown = (
        dp.measure(dp.simulate(kind, seed=seed), lag="1-20")["r"] for kind in ("white", "pink", "brown")
    )
    assert (np.abs(white) < 0.06).all() and (pink > 0.2).all() and (brown > pink + 0.1).all()


def test_the_triangle_by_hand():
    # Mean 5, so A = (2, 3), B = (8, 3), C = (5, 0). Points: (2, 3) and (8, 3) on; (8, 0) and (2, 0) out; (5, 0) on; ...
    table = dp.measure({"x": [2, 8, 2, 5, 5, 6, 4, 8, 5]}, metrics="triangle")
    # ... (5, 1) in; (6, 1) on; (4, 3) on.
    assert [table[name][0] for name in ("n_in", "n_on", "n_out")] == [1, 5, 2]
    geometry = {
        "slope": 0,
        "a": 18**0.5,
        "b": 18**0.5,
        "c": 6,
        "angle": 45,
        "perimeter": 6 + 72**0.5,
        "area": 9,
        "quality": 3**0.5 / 2,
    }
    assert {name: table[f"triangle_{name}"][0] for name in geometry} == pytest.approx(geometry)


@exhaustive
@needs_recordings
@pytest.mark.parametrize(("group", "shares"), [("nsr2db", (0.412, 0.173, 0.414)), ("chf2db", (0.383, 0.228, 0.388))])
def test_the_triangle_shares_of_the_physionet_groups(group, shares):
    tables = [dp.measure(path, filter="range", metrics="triangle") for path in (RECORDINGS / group).glob("*.ecg")]
    ours = np.mean(
        [[table[name][0] / table["points"][0] for name in ("n_in", "n_on", "n_out")] for table in tables], axis=0
    )
    np.testing.assert_allclose(ours, shares, atol=0.0006)


def test_sppa_of_a_gaussian_cloud_has_the_normal_shares():
    table = dp.measure(dp.simulate("white", beats=100_000), metrics="sppa")
    for kind in ("row", "col"):
        shares = [table[f"sppa_{kind}{number}"][0] for number in range(1, 13)]
        np.testing.assert_allclose(shares[3:9], [2.14, 13.59, 34.13, 34.13, 13.59, 2.14], atol=0.4)
        assert sum(shares) + table["sppa_outside"][0] == pytest.approx(100)


def test_sppa_rows_count_upward_from_accelerations():
    # Steps of +1, +1, +1, -3 have SD √3: three points lie 0.58 SD1 above the centre, and one 1.73 below.
    table = dp.measure({"x": [0, 1, 2, 3, 0]}, metrics="sppa")
    assert (table["sppa_row7"][0], table["sppa_row5"][0]) == (75, 25)


def test_sppa3_by_hand():
    data = {"IBI": [999, 550, 550, 1300, 400], "SBP": [154, 166.9, 120, 50, 99], "RESP": [6.75, 7.9, 3, 0.5, 3]}
    table = dp.measure(data, filter="none", metrics="sppa3")
    shares = {name: table[name][0] for name in table.columns if name.startswith("BBI") or name == "sppa3_outside"}
    assert len(shares) == 1729
    assert {name: share for name, share in shares.items() if share} == {
        "BBI3_SBP9_RESP6": 0.5,
        "BBI1_SBP1_RESP1": 0.25,
        "sppa3_outside": 0.25,
    }


def test_sppa3_in_kilopascals():
    data = {"IBI": [560] * 5, "SBP": [160 * 0.133322] * 5, "RESP": [7] * 5}
    assert dp.measure(data, unit="SBP=kPa", metrics="sppa3")["BBI3_SBP9_RESP6"][0] == 1


def test_sppa3_says_which_channel_it_lacks():
    with pytest.raises(dp.InputError, match="lacks SBP and RESP or DBP"):
        dp.measure(dp.simulate("af"), metrics="sppa3")


@pytest.mark.parametrize("seed", range(3))
def test_the_demo_is_as_the_paper_describes(seed):
    case = dp.simulate("pheochromocytoma", seed=seed)
    assert case.time[-1] / 60 == pytest.approx(346, abs=0.05) and 0 < case.rejected.mean() < 0.01
    table = dp.measure(case, normalize=True)
    assert table["channel"][np.argsort(table["sd"])].tolist() == ["IBI", "SV", "SBP", "TPR"]
    for pair in dp.delays(case):
        assert pair.clear and pair.delay_s == pytest.approx(DELAYS[pair.second] - DELAYS[pair.first], abs=4)
    smooth = np.convolve(case.raw("TPR"), np.hanning(301), "same")
    troughs = [i for i in range(400, len(smooth) - 400) if smooth[i] == smooth[i - 400 : i + 400].min()]
    cycles = np.diff(case.time[troughs]) / 60
    assert 13.4 < cycles.min() < 16 and 19 < cycles.max() < 21.6


def test_a_known_delay_is_found_with_its_sign_across_a_gap():
    slow = np.convolve(np.random.default_rng(0).standard_normal(3100), np.hanning(30), "same")
    keep = np.r_[0:1200, 1500:3000]
    recording = dp.Recording({"a": slow[50:][keep], "b": -slow[38:][keep]}, time=keep.astype(float))
    (pair,) = dp.delays(recording)
    assert (pair.delay_s, pair.r) == (
        pytest.approx(12, abs=0.1),
        pytest.approx(-1, abs=0.01),
    ) and "a leads b by 12.0 s" in str(pair)
    assert not dp.delays(recording, max_delay=5)[0].clear  # the peak is at the edge


def test_the_interval_holds_the_true_delay_and_a_delay_under_one_beat_is_together():
    held = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        slow = np.convolve(rng.standard_normal(1600), np.hanning(30), "same")
        noisy = {name: slow[start : start + 1500] + rng.normal(0, 1, 1500) for name, start in (("a", 50), ("b", 38))}
        (pair,) = dp.delays(dp.Recording(noisy, rate=1))
        assert pair.clear and pair.p < 0.01 and not pair.together and pair.high_s - pair.low_s < 4
        held += pair.low_s <= 12 <= pair.high_s
    assert held >= 17
    (pair,) = dp.delays(dp.Recording({"a": slow[1:], "b": 0.7 * slow[1:] + 0.3 * slow[:-1]}, rate=1))
    assert pair.together and "together" in str(pair)


@exhaustive
def test_slow_strangers_and_lone_events_rarely_seem_to_lead():
    rng, clear = np.random.default_rng(0), 0
    for _ in range(60):
        a, b = np.cumsum(rng.standard_normal((2, 600)), axis=1)
        clear += dp.delays(dp.Recording({"a": a, "b": b}, rate=1))[0].clear
        a, b = rng.standard_normal((2, 600)) + 12 * np.exp(
            -(((np.arange(600) - rng.integers(250, 350, (2, 1))) / 4) ** 2)
        )
        clear += dp.delays(dp.Recording({"a": a, "b": b}, rate=1))[0].clear
    assert clear <= 8


@exhaustive
@needs_recordings
def test_real_strangers_rarely_lead_and_a_real_baroreflex_is_clear():
    days = [dp.read(path)["IBI"] for path in sorted((RECORDINGS / "nsr2db").glob("*.ecg"))[:20]]
    rng, leads = np.random.default_rng(1), 0
    for beats in (400, 1000, 3000) * 40:
        a, b = (days[day][(start := rng.integers(60_000)) : start + beats] for day in rng.choice(20, 2, replace=False))
        (pair,) = dp.delays(dp.Recording({"a": a, "b": b}, rate=1.25))
        leads += "leads" in str(pair)
    assert leads <= 6
    assert dp.delays(RECORDINGS / "beatscope/beats.Txt", channels="IBI,SBP")[0].clear


def test_unrelated_channels_have_no_clear_lead():
    rng = np.random.default_rng(0)
    assert "no clear lead" in str(dp.delays(dp.Recording({"a": rng.random(2000), "b": rng.random(2000)}, rate=1))[0])


@pytest.mark.parametrize("kind", ["pheochromocytoma", "healthy", "ectopic", "af", "white", "pink", "brown"])
def test_simulations_are_seeded_and_stay_marked_in_their_files(kind, cli, tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        assert cli("simulate", kind, "--beats", 333, "--seed", seed, "-o", tmp_path / f"{name}.csv")[0] == 0
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "b.csv").read_bytes() != (tmp_path / "c.csv").read_bytes()
    back, original = dp.read(tmp_path / "a.csv", filter="none"), dp.simulate(kind, beats=333, seed=1)
    assert back.simulated and len(back) == 333 and back.units == original.units
    for channel in original.channels:
        np.testing.assert_array_equal(back.raw(channel), original.raw(channel))


def test_a_lead_is_found_though_one_channel_ends_early():
    rng = np.random.default_rng(0)
    slow = np.convolve(rng.normal(size=3200), np.hanning(40), "same")
    follower = np.where(np.arange(3000) < 900, slow[70:3070] + rng.normal(0, 0.2, 3000), np.nan)
    (delay,) = dp.delays(dp.Recording({"a": 100 + slow[100:3100], "b": 100 + follower}, rate=1))
    assert delay.clear and delay.delay_s == pytest.approx(30, abs=0.5)
