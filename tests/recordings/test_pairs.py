"""Two recordings in one film, table and figure; and leads that change."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import dynplot as dp
from dynplot.apps.cli import main
from dynplot.core.options.settings import Settings, settings_text
from dynplot.data.recordings.pairs import pair_of
from dynplot.data.recordings.recording import contents_of
from dynplot.data.recordings.saved import owner_of
from dynplot.data.recordings.simulation import DELAYS
from dynplot.film.staging.clip import reel_of
from dynplot.measures.leads import lead_maps

A, B = (str(Path(__file__).parents[1] / "cases" / "pair" / f"dyad_{side}.csv") for side in "ab")


def person(drive, mean, seconds, seed):
    """Intervals that follow a function of time."""
    rng, time, rows = np.random.default_rng(seed), 0.0, []
    while time < seconds:
        rows.append(mean + 30 * drive(time) + rng.normal(0, 4))
        time += rows[-1] / 1000
    return np.array(rows)


def wandering(seed):
    values = np.convolve(np.random.default_rng(seed).normal(size=4000), np.hanning(15), "same")
    return lambda time: np.interp(time + 100, np.arange(4000), values / values.std())


def stamped(path, ibi, start):
    times = np.datetime64(start, "ms") + np.rint(np.cumsum(ibi)).astype("timedelta64[ms]")
    path.write_text("timestamp,RR (ms)\n" + "".join(f"{t},{v:.1f}\n" for t, v in zip(times, ibi)))
    return str(path)


def test_each_keeps_its_own_beats():
    table = dp.measure(A, beside=B)
    by_hand = [np.diff(np.loadtxt(file, delimiter=",", skiprows=1)[:, 1]).std() / 2**0.5 for file in (A, B)]
    assert table["sd1"] == pytest.approx(by_hand) and table["recording"].tolist() == ["dyad_a", "dyad_b"]
    assert table.columns[:-1] == dp.measure(A).columns
    windows = dp.measure(A, beside=B, window="1min", step="1min")
    assert windows["start_s"][:9].tolist() == windows["start_s"][9:].tolist()


def test_inspect_says_who_leads(capsys):
    assert main(["inspect", A, "--beside", B, "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    (delay,) = facts["delays"]
    assert (delay["first"], delay["clear"], facts["align"], facts["beside"]["rows"]) == ("dyad_a", True, "start", 635)
    assert delay["delay_s"] == pytest.approx(6, abs=0.3)


def test_clocks_align_recordings_that_start_apart(tmp_path, capsys):
    drive = wandering(1)
    late = stamped(tmp_path / "late.csv", person(lambda t: drive(t + 90), 700, 400, 1), "2026-03-01T10:01:30")
    early = stamped(tmp_path / "early.csv", person(lambda t: drive(t - 4), 950, 700, 2), "2026-03-01T10:00:00")
    main(["inspect", late, "--beside", early, "--json"])
    facts = json.loads(capsys.readouterr().out)
    assert facts["align"] == "clock" and facts["delays"][0]["delay_s"] == pytest.approx(4, abs=0.6)
    scene = dp.preset("decomposition", late, beside=early, size="480p")
    own, other = reel_of(scene).plan
    assert "aligned by clock" in scene.subtitle and np.array_equal(own.start_time, other.start_time)
    assert own.recording.time[0] == pytest.approx(90, abs=1) and (other.start[0], other.stop[-1]) == (0, 743)
    cut = dp.measure(late, beside=early, start="T10:03", end="T10:05")
    assert cut["end_s"] - cut["start_s"] == pytest.approx([120, 120], abs=2)


def test_other_days_are_not_searched_for_a_leader(tmp_path):
    ibi = person(wandering(1), 800, 300, 1)
    files = [stamped(tmp_path / f"{day}.csv", ibi, f"2026-03-0{day}T10:00:00") for day in (1, 2)]
    pair = pair_of(*map(dp.read, files), None)
    assert pair.align == "start" and pair.joint("IBI") is None
    with pytest.raises(dp.InputError, match="do not overlap"):
        dp.measure(files[0], beside=files[1], align="clock")


def test_an_event_aligns_and_is_named():
    first, second = (dp.read(file).with_events([(at, "stand")]) for file, at in ((A, "1min"), (B, "3min")))
    scene = dp.preset("decomposition", first, beside=second, align="Stand", size="480p")
    assert [each.recording.events[0].time for each in reel_of(scene).plan] == [180, 180]
    assert "aligned at “Stand”" in scene.subtitle
    with pytest.raises(dp.InputError, match=r"no event 'sit'\. It has 'stand'"):
        dp.measure(first, beside=second, align="sit")


def test_python_scenes_share_progress_unless_they_ask():
    long, short = dp.read(A), dp.read(B, end="5min")
    scene = dp.Scene(long, [[dp.Poincare(), dp.Poincare().on(short)]], timeline=dp.Sliding("1min"), size="480p")
    own, other = reel_of(scene).plan
    assert (own.end_time[-1], other.end_time[-1]) == pytest.approx((599, 299), abs=1.5)
    own, other = reel_of(scene.replace(align="start")).plan
    assert np.array_equal(own.end_time, other.end_time) and not len(other[-1])


def test_edits_go_to_the_recording_that_they_were_made_on(tmp_path):
    saved = Settings(owner=owner_of(contents_of(dp.read(B))), remove_beat=(100.0,))
    (tmp_path / "b.toml").write_text(settings_text(saved))
    table = dp.measure(A, beside=B, settings=tmp_path / "b.toml", exclude="10..12", filter="none")
    assert table["edits_by_hand"].tolist() == [3, 1] and table["end_row"].tolist() == [754, 634]


@pytest.mark.parametrize("align", ["start", "progress"])
def test_the_player_and_the_figure_hold_both(tmp_path, align):
    page = dp.render(A, tmp_path / "a.html", beside=B, align=align, duration=0.2, size="480p").read_text()
    assert re.findall(r'"recording": ?"(\w+)"', page) == ["dyad_a", "dyad_b"]
    drawing = dp.figure(A, tmp_path / "a.svg", beside=B, align=align).read_text()
    assert drawing.count("SD1 ") == 6 and "dyad_b" in drawing and f"aligned by {align}" in drawing
    assert dp.preset("trends", A, beside=B, align=align, size="480p").frame(0).shape == (480, 854, 3)


def test_refusals_name_the_way_out():
    with pytest.raises(dp.InputError, match="decomposition or trends"):
        dp.preset("lag", A, beside=B)
    with pytest.raises(dp.InputError, match="give --beside"):
        dp.measure(A, align="start")
    with pytest.raises(dp.InputError, match="no channel in common"):
        dp.measure(A, beside={"TEMP": [36.0, 36.1, 36.3]})


def test_the_map_finds_the_simulated_delays():
    maps = lead_maps(dp.simulate("pheochromocytoma"), "TPR", ["IBI", "SBP", "SV"], 540, 120)
    for name, found in maps.items():
        assert len(found.findings) >= 2
        assert [delay.delay_s for _, delay in found.findings] == pytest.approx(
            [DELAYS[name]] * len(found.findings), abs=8
        )


def test_the_map_finds_a_change_of_leader():
    drive = wandering(3)
    first = dp.Recording({"IBI": person(drive, 800, 2400, 1)})
    second = dp.Recording({"IBI": person(lambda t: drive(t - (6 if t < 1200 else -6)), 900, 2400, 2)})
    joint = pair_of(first, second, "start").joint("IBI")
    (found,) = lead_maps(joint, joint.shown[0], [joint.shown[1]], 0, 120).values()
    before, after = ([d.delay_s for at, d in found.findings if side * (at - 1200) > 200] for side in (-1, 1))
    assert before == pytest.approx([6] * 3, abs=0.7) and after == pytest.approx([-6] * 3, abs=0.7)
