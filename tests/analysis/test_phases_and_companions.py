import numpy as np
import pytest
from helpers import CASES, words_in

import dynplot as dp

PHASES = {
    "recording": CASES / "protocols/phases.txt",
    "events": CASES / "protocols/phases-events.csv",
    "filter": "none",
}


def test_a_row_for_each_phase():
    table = dp.measure(**PHASES, by="phase")
    assert table["phase"].tolist() == ["rest", "stress", "recovery"]
    assert table["sd1"] == pytest.approx([28.78, 6.105, 25.73], abs=0.005)
    assert table["sd2"] == pytest.approx([31.89, 6.685, 41.89], abs=0.005)
    windows = dp.measure(**PHASES, by="phase", window="1min", step="1min")
    assert all(windows["start_s"] // 180 == (windows["end_s"] - 1e-6) // 180) and len(windows) == 6


@pytest.mark.parametrize("seed", range(8))
def test_labels_pool_points_and_none_spans_two_phases(seed):
    rng = np.random.default_rng(seed)
    values, edges = rng.normal(0, 1, 300), np.sort(rng.choice(np.arange(5, 295, 5), 7, replace=False))
    events = [(int(start), int(end), rng.choice(["a", "b"])) for start, end in zip([0, *edges], [*edges, 300])]
    table = dp.measure(dp.Recording({"x": values}, rate=1, events=events), by="label")
    for label, points, sd1 in zip(table["phase"], table["points"], table["sd1"]):
        steps = np.concatenate([np.diff(values[start:end]) for start, end, own in events if own == label])
        assert (points, sd1) == (len(steps), pytest.approx(steps.std() / np.sqrt(2)))


def test_the_film_names_the_phase_and_ends_on_the_comparison():
    scene = dp.preset("phases", **PHASES, size="720p")
    assert {"28.8", "6.1", "25.7", "31.9", "6.7", "41.9"} <= set(words_in(scene, -1))
    assert "6.1" not in words_in(scene, len(scene) // 6)
    plain = dp.preset("asymmetry", **PHASES, window=60, size="720p")
    counts = [words_in(plain, frame).count("stress") for frame in (0, len(plain) // 2)]
    assert counts[1] == counts[0] + 1


def test_companions_agree_with_neurokit():
    import neurokit2 as nk

    recording = dp.simulate("healthy", beats=700, filter="none").select("IBI")
    ibi, table = recording["IBI"], dp.measure(recording, metrics="hrv")
    intervals = {"RRI": ibi, "RRI_Time": np.cumsum(ibi) / 1000}
    times, bands = nk.hrv_time(intervals), nk.hrv_frequency(intervals, interpolation_rate=4, normalize=False)
    assert (table["rmssd"][0], table["pnn50"][0]) == pytest.approx((times["HRV_RMSSD"][0], times["HRV_pNN50"][0]))
    assert table["dfa1"][0] == pytest.approx(nk.fractal_dfa(ibi, scale=np.arange(4, 17), overlap=False)[0])
    for ours, theirs in (("lf", "HRV_LF"), ("hf", "HRV_HF"), ("lf_hf", "HRV_LFHF")):
        assert table[ours][0] == pytest.approx(bands[theirs][0], rel=0.01)


def test_a_sine_has_its_variance_in_its_band():
    time = np.arange(0, 600, 0.5)
    table = dp.measure(dp.Recording({"x": 20 * np.sin(2 * np.pi * 0.1 * time)}, time=time), metrics="hrv")
    assert table["lf"][0] == pytest.approx(200, rel=0.01) and table["hf"][0] < 0.1


@pytest.mark.filterwarnings("ignore::dynplot.core.errors.DynplotWarning")
def test_companions_are_empty_where_a_window_is_too_short_or_too_broken(healthy):
    short = dp.measure(healthy, channels="IBI", end=50, metrics="hrv")
    broken = dp.measure(healthy, channels="IBI", exclude=list(range(1, 600, 6)), metrics="hrv")
    for table in (short, broken):
        assert np.isnan([table[name][0] for name in ("dfa1", "lf", "hf", "lf_hf")]).all() and table["rmssd"][0] > 0
    panels = [[dp.Trend("IBI", "lf_hf"), dp.Readout("IBI", ("rmssd", "dfa1"))]]
    words = words_in(dp.Scene(healthy, panels, timeline=dp.Sliding(200, step=100), size="720p"), 0)
    assert f"{dp.measure(healthy, end=200, metrics='hrv')['rmssd'][0]:.1f}" in words and "DFA α1" in words


def test_the_methods_paragraph_follows_the_settings(cli):
    ectopics = CASES / "beats/ectopics.txt"
    plain = cli("inspect", ectopics, "--methods")[1]
    assert all(part in plain for part in ("320 beats", "adaptive", dp.__version__, "divided by n.", "Piskorski J"))
    other = dp.methods(ectopics, max_change=0.25, ddof=1, window="2min", step="30s", detrend=300, exclude="5..9")
    assert all(part in other for part in ("25 %", "n − 1", "2 min, 30 s apart", "λ = 300", "5 by hand", "Tarvainen MP"))
    assert "adaptive" not in other and "ECG, sampled at 130 Hz" in dp.methods(CASES / "signals/ecg.csv")
