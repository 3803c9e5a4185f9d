"""A window is good only if something speaks for it. Expected values are those that the cases were made with."""

import numpy as np
import pytest
from helpers import CASES, RECORDINGS, exhaustive, first_few, ignore_warnings, needs_recordings, rows_of, words_in

import dynplot as dp
from dynplot.data.beats.detection import Found, Search
from dynplot.data.beats.second_opinions import second_opinions

pytestmark = ignore_warnings
EVIDENCE, RATE = CASES / "evidence", 250


def case(name):
    return next(EVIDENCE.glob(f"{name}*"))


def beat_times(seconds, interval=0.8, seed=0):
    rng, count = np.random.default_rng(seed), int(seconds / interval) - 2
    return 1 + np.cumsum(interval * (1 + 0.03 * np.sin(np.arange(count) * 1.3) + rng.normal(0, 0.012, count)))


def ecg_of(beats, seconds, width=0.012):
    time = np.arange(int(seconds * RATE)) / RATE
    return sum(
        np.exp(-(((time - beat) / width) ** 2)) + 0.2 * np.exp(-(((time - beat - 0.25) / 0.05) ** 2)) for beat in beats
    )


def verdict(recording, **options):
    table = dp.measure(recording, **options)
    return table["quality"][0], table["quality_reason"][0]


@pytest.mark.parametrize(
    ("name", "options", "intervals", "median"),
    [
        ("strap-rr-no-header", {}, 400, 1048.5),
        ("strap-rr-steady", {}, 400, 903),
        ("strap-ecg-packets", {}, 100, 902),
        ("teleplot", {}, 40, 722),
        ("doppler-units-row", {}, 35, 852.5),
        ("long-rr-column", {}, 9000, 579),
        ("slow-pulse-dicrotic", {"rate": 25}, 250, 1399.5),
        ("pulse-quickens", {"rate": 100}, 300, 761.5),
        ("lead-off-tail", {"rate": 500}, 45, 634),
        ("scanner-gradients", {}, 40, 760),
    ],
)
def test_the_cases_that_can_be_read(name, options, intervals, median):
    recording = dp.read(case(name), **options)
    assert len(recording) == intervals and np.median(recording.raw("IBI")) == pytest.approx(median, abs=2)
    assert verdict(recording)[0] != "poor"


@pytest.mark.parametrize(
    ("name", "cause"),
    [("short-arduino", "3.5 s.*too short"), ("off-skin", "no heartbeat.*PPG=8"), ("daily-summary", "table of results")],
)
def test_the_cases_that_hold_no_beats(name, cause):
    with pytest.raises(dp.InputError, match=cause):
        dp.read(case(name))


def test_a_wave_too_short_to_search_is_named_beside_what_is_read():
    with pytest.warns(dp.DynplotWarning, match="ECG lasts 2 s.*too short"):
        assert dp.read(case("short-ecg-temp.vhdr")).channels == ("TEMP",)


def test_a_lamp_is_read_if_it_is_named_but_is_no_heart():
    assert verdict(dp.read(case("off-skin"), signal="PPG=8")) == (
        "poor",
        "as regular as a machine: pacing or interference",
    )


def test_a_scanners_gradients_are_no_mouse_in_any_format():
    _, values = dp.read(case("scanner-gradients")).wave("ECG 2")
    assert np.median(dp.Recording(values, rate=400, signal="ECG=1").raw("IBI")) == pytest.approx(760, abs=5)
    assert verdict(dp.Recording(values, rate=400, signal="ECG=1", species="mouse"))[0] == "poor"


def test_a_pulse_whose_clock_is_ahead_is_warned_of():
    with pytest.warns(dp.DynplotWarning, match="clock"):
        dp.read(case("pulse-clock-ahead"), channels="IBI,PAT")


@pytest.mark.parametrize("seed", range(4))
def test_straight_lines_between_beats_are_no_beats(seed):
    beats = beat_times(300, 0.75 + 0.05 * seed, seed)
    resampled = np.interp(np.arange(2, 295, 0.25), beats[1:], 1000 * np.diff(beats)).round()
    assert "resampled" in verdict(dp.Recording(resampled))[1]
    assert verdict(dp.Recording(1000 * np.diff(beats)))[0] == "good"


def test_two_hearts_are_named_and_can_be_set_side_by_side(cli, tmp_path):
    both = case("two-hearts")
    with pytest.warns(dp.DynplotWarning, match="different heartbeats.*--beside.*--signal ECG=2,ECG=3"):
        assert verdict(dp.read(both)) == ("doubtful", "its leads show different heartbeats")
    cli("beats", both, "-o", tmp_path / "saved.csv")
    assert verdict(tmp_path / "saved.csv")[0] == "doubtful"
    alone = [dp.measure(both, signal=f"ECG={column}") for column in (2, 3)]
    rows = rows_of(cli("measure", both, "--beside", both, "--signal", "ECG=2,ECG=3")[1])
    assert [(row["recording"], row["quality"]) for row in rows] == [("ECG1", "good"), ("ECG2", "good")]
    assert [float(row["mean"]) for row in rows] == pytest.approx([table["mean"][0] for table in alone], abs=1)


@pytest.mark.parametrize(("kept", "disputed"), [("each", False), ("every second", True), ("with T waves", True)])
def test_the_waves_own_period_disputes_a_wrong_rate(kept, disputed):
    beats = beat_times(60, 0.7)
    wave = ecg_of(beats, 60) + 0.4 * ecg_of(beats + 0.35, 60) * (kept == "with T waves")
    marked = {"each": beats, "every second": beats[::2], "with T waves": np.union1d(beats, beats + 0.35)}[kept]
    _, found = second_opinions(wave[None], Found.unjudged(marked * RATE), RATE, Search("ECG", 1))
    assert found.mean() == pytest.approx(float(disputed), abs=0.2)


def test_a_heart_glides_where_footsteps_leap():
    level = 1000 * np.diff(beat_times(200))
    for rows, reason in ((1, "the rate suddenly leaps, as to footsteps"), (7, "")):
        pace = np.interp(np.arange(len(level)), [120, 120 + rows], [1, 0.68])
        assert (
            verdict({"PPI": level * pace}, filter="none")[1].replace("SD1 rests on a few outlying beats", "") == reason
        )


@pytest.mark.parametrize("seed", first_few(range(4), 1))
def test_odd_beats_cost_nothing_only_if_they_are_alike(seed):
    """Many beats are either wide complexes of one shape, or lie under bursts of noise."""
    beats, rng = beat_times(120, seed=seed), np.random.default_rng(seed)
    odd = np.arange(len(beats)) % 5 == 2
    ectopic = ecg_of(beats[~odd], 120) - 1.3 * ecg_of(beats[odd] - 0.25, 120, width=0.035)
    noisy = ecg_of(beats, 120)
    for start in (RATE * (beats[np.arange(len(beats)) % 10 < 5] - 0.1)).astype(int):
        noisy[start : start + 50] += np.convolve(rng.normal(0, 0.35, 50), np.hanning(7), "same")
    recordings = [dp.Recording(each, rate=RATE, signal="ECG=1") for each in (ectopic, noisy)]
    assert all(each.rejected.mean() > 0.35 for each in recordings)
    assert [verdict(each)[0] == "good" for each in recordings] == [True, False]


def test_a_clean_wave_vouches_for_a_sudden_pause_and_a_list_cannot():
    beats = 1 + np.cumsum(0.8 + np.random.default_rng(0).normal(0, 0.005, 140) + 0.075 * (np.arange(140) % 30 == 15))
    assert verdict(dp.Recording(ecg_of(beats, 116), rate=RATE, signal="ECG=1"))[0] == "good"
    assert "outlying" in verdict({"IBI": 1000 * np.diff(beats)}, filter="range")[1]


@exhaustive
@needs_recordings
def test_real_noise_that_changes_the_beats_shapes_is_not_good():
    import wfdb
    from scipy.signal import resample_poly

    ecg, noise = (wfdb.rdrecord(RECORDINGS / name).p_signal[:, 0] for name in ("qtdb-healthy/sel16265", "nstdb/em"))
    noise = resample_poly(noise[-900 * 360 :], RATE, 360)[: len(ecg)]
    by_second = [each[: 899 * RATE].reshape(-1, RATE) for each in (ecg, noise)]
    gain = np.median(np.ptp(by_second[0], axis=1)) / np.sqrt(8 * by_second[1].var(axis=1).mean())
    clean, noisy = (
        dp.measure(dp.Recording(each, rate=RATE, signal="ECG=1"), window="2min", step="2min")
        for each in (ecg, ecg + gain * noise)
    )
    wrong = ~(np.abs(noisy["sd1"] / clean["sd1"] - 1) < 0.1)
    assert wrong[4] and "good" not in noisy["quality"][wrong] and set(clean["quality"]) == {"good"}


@pytest.fixture
def logger(tmp_path):
    rows = (f"{second},{40 + 3 * np.sin(second / 9):.2f}\n" for second in range(200))
    (path := tmp_path / "log.csv").write_text("time (s),level\n" + "".join(rows))
    return path


def test_no_heartbeats_is_news_by_every_way_in(cli, logger, tmp_path):
    with pytest.warns(dp.DynplotWarning, match="no heartbeats.*level.*--columns.*IBI.*--signal 2.*--channels 2"):
        recording = dp.read(logger)
    assert verdict(recording) == ("doubtful", "an unknown signal, with no heartbeats found")
    assert any("no heartbeats found" in words for words in words_in(dp.preset("decomposition", recording), 0))
    cli("batch", logger, "--no-films", "-o", tmp_path / "out")
    assert rows_of(tmp_path / "out/summary.csv")[0]["quality"] == "doubtful"
    cli("beats", logger, "-o", tmp_path / "saved.csv")
    assert verdict(tmp_path / "saved.csv")[0] == "doubtful"


@pytest.mark.filterwarnings("error")
def test_what_is_named_or_known_stays_quiet(logger, tmp_path):
    for options in ({"channels": "level"}, {"columns": "time,depth"}):
        assert verdict(dp.read(logger, **options))[0] == "good"
    for header in ("Temp", "probe 2 (°C)", "breath interval (s)"):
        (path := tmp_path / "known.csv").write_text(
            logger.read_text().replace("level", header).replace("time (s)", "n")
        )
        assert verdict(dp.read(path))[0] == "good"
    (tmp_path / "beats.csv").write_text("time (s),RR (ms)\n" + "".join(f"{t:.3f},800\n" for t in 0.8 * np.arange(200)))
    assert "unknown" not in verdict(dp.read(tmp_path / "beats.csv", logger), channels="level")[1]


def test_naming_a_column_later_lifts_its_doubt(logger):
    assert verdict(dp.read(logger), channels="level")[0] == verdict(dp.read(logger).select("level"))[0] == "good"


@pytest.mark.parametrize("spread", [0.2, 0.008])
def test_size_alone_does_not_vouch_for_heartbeats(tmp_path, spread):
    """Reaction times, and an idle sensor's noise."""
    np.savetxt(path := tmp_path / "trials.txt", np.random.default_rng(0).lognormal(6.4, spread, 300), "%d")
    with pytest.warns(dp.DynplotWarning, match="only its size"):
        assert verdict(dp.read(path)) == ("doubtful", "nothing shows that these are heartbeats")
    assert "nothing shows" not in verdict(path, columns="IBI")[1]


def test_a_loggers_stamps_are_no_beat_times(tmp_path):
    times = beat_times(100)
    (path := tmp_path / "log.csv").write_text("time,payload\n" + "".join(f"{t:.3f},x{t:.2f}q\n" for t in times))
    assert verdict(path) == ("doubtful", "nothing shows that these are heartbeats")
    assert verdict(path, columns="time,-")[0] == "good"
    np.savetxt(path, np.arange(300) + np.random.default_rng(0).normal(5, 0.02, 300), "%.3f", header="time", comments="")
    assert verdict(path)[0] == "doubtful" and verdict(path, unit="time=s")[0] == "good"


def test_a_wave_of_intervals_size_is_plotted_as_it_is_if_asked(tmp_path):
    np.savetxt(path := tmp_path / "ecg.txt", 0.5 + ecg_of(beat_times(30), 30), "%.3f")
    assert dp.read(path, channels="1").row_name == "sample"
