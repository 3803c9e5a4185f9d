"""Several recordings in one film, table and figure; and leads that change."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from helpers import CASES, SMALL, axes_of, has_marks, ignore_warnings, rows_of, words_in, write_stamped

import dynplot as dp
from dynplot.apps.cli import main
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.commands import MEASURE
from dynplot.core.options.settings import Settings, settings_text
from dynplot.data.recordings import sources
from dynplot.data.recordings.loading import load_group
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
    late = write_stamped(tmp_path / "late.csv", person(lambda t: drive(t + 90), 700, 400, 1), "2026-03-01T10:01:30")
    early = write_stamped(tmp_path / "early.csv", person(lambda t: drive(t - 4), 950, 700, 2), "2026-03-01T10:00:00")
    main(["inspect", str(late), "--beside", str(early), "--json"])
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
    files = [write_stamped(tmp_path / f"{day}.csv", ibi, f"2026-03-0{day}T10:00:00") for day in (1, 2)]
    assert "aligned by start" in dp.preset("trends", files[0], beside=files[1]).subtitle
    assert dp.delays(files[0], beside=files[1]) == []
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
    with pytest.raises(dp.InputError, match="up to 24"):
        dp.measure([dp.read(A)] * 25)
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
    group, _ = load_group([first, second], Chosen({}, MEASURE))
    joint = group.joint(group.lanes())
    (found,) = lead_maps(joint, joint.shown[0], [joint.shown[1]], 0, 120).values()
    before, after = ([d.delay_s for at, d in found.findings if side * (at - 1200) > 200] for side in (-1, 1))
    assert before == pytest.approx([6] * 3, abs=0.7) and after == pytest.approx([-6] * 3, abs=0.7)


@pytest.fixture
def apart(tmp_path):
    """Beats of exactly a second, in a file that starts 90 s after the other."""
    starts = {"late": "2026-03-01T10:01:30", "early": "2026-03-01T10:00:00"}
    return [write_stamped(tmp_path / f"{name}.csv", [1000] * 300, start) for name, start in starts.items()]


def test_each_beside_is_another_recording(cli):
    rows = rows_of(cli("measure", A, "--beside", B, "--beside", CASES / "clean.csv")[1])
    assert [(row["recording"], row["end_row"]) for row in rows] == [
        ("dyad_a", "754"),
        ("dyad_b", "635"),
        ("clean", "40"),
    ]
    ways = [
        dp.measure(A, beside=[[B], [CASES / "clean.csv"]]),
        dp.measure([dp.read(each) for each in (A, B, CASES / "clean.csv")]),
    ]
    assert all(table["end_row"].tolist() == [754, 635, 40] for table in ways)
    assert "its own --beside" in cli("measure", A, "--beside", B, CASES / "clean.csv")[2]


def test_a_typed_time_is_one_time_to_every_option(apart):
    late, early = apart
    cut = dp.measure(late, beside=early, start="150s", end="200s")
    phase = dp.measure(late, beside=early, events=[("150s", "200s", "task")], by="phase")
    for table in (cut, phase):
        assert (table["start_row"].tolist(), table["end_row"].tolist()) == ([61, 151], [110, 200])
    scene = dp.preset("decomposition", late, beside=early, exclude="150s..159s")
    assert scene.recording.time[scene.recording.rejected].tolist() == list(range(150, 160))


def test_edits_are_counted_in_the_windows_that_they_changed(apart):
    table = dp.measure(apart[0], beside=apart[1], exclude="150s..159s", window="1min", step="1min")
    edited = np.flatnonzero(table["edits_by_hand"])
    assert (table["start_s"][edited].tolist(), table["edits_by_hand"][edited].tolist()) == ([120], [10])
    assert edited.tolist() == np.flatnonzero(table["rejected_share"] > 0).tolist()


def test_edits_stay_with_their_beats_under_another_origin():
    recording = dp.read(CASES / "clean.csv", exclude="10s..15s", filter="none")
    table = dp.measure(recording, origin="file", min_quality="poor", window=1 + 1, step=2)
    assert np.array_equal(table["edits_by_hand"], recording.rejected.reshape(-1, 2).sum(axis=1))


def test_an_end_by_the_clock_comes_after_the_start_in_files_of_30_hours(tmp_path):
    files = [write_stamped(tmp_path / f"{n}.csv", [2000] * 54_000, f"2026-03-01T09:0{n}:00") for n in range(2)]
    table = dp.measure(files[0], beside=files[1], start="T12:00", end="T10:00", filter="none")
    assert (table["end_row"] - table["start_row"] + 1).tolist() == [22 * 1800] * 2


def test_events_that_set_the_alignment_say_whose_times_they_are(apart):
    other = dp.read(apart[1], events=[(100, "stand")])
    with pytest.warns(dp.DynplotWarning, match="60.0 s sooner"):
        dp.measure(apart[0], beside=other, events=[(40, "stand")], align="stand")


@pytest.mark.parametrize("made", ["by hand", "as a preset"])
def test_a_changed_scene_keeps_its_panels_aligned(made, apart):
    late, early = map(dp.read, apart)
    if made == "by hand":
        scene = dp.Scene(late, [dp.Poincare(), dp.Poincare().on(early)], timeline=dp.Sliding("1min"), align="clock")
    else:
        scene = dp.preset("decomposition", late, beside=early, window="1min", start="30s")
    first_row = dp.Label(lambda window: f"row {window.recording.first_row + window.start} at {window.start_time:.0f}")
    scene = scene.swap(scene.panels[-1], first_row.on(early.filtered("none"))).replace(title="again")
    start = round(scene.windows[100].start_time)
    assert f"row {start} at {start}" in words_in(scene, 100)


def test_delays_and_methods_take_a_group():
    (delay,) = dp.delays(A, beside=B)
    assert (delay.first, delay.second, round(delay.delay_s)) == ("dyad_a", "dyad_b", 6)
    text = dp.methods(A, beside=B, exclude="5..7")
    _, first, second, references = text.split("\n\n")
    assert (
        "by their starts" in text and first.startswith("dyad_a: IBI of 754") and second.startswith("dyad_b: IBI of 635")
    )
    assert "by hand" in first and "by hand" not in second and references.count("Piskorski") == 1


@ignore_warnings
def test_each_file_is_read_once(tmp_path, monkeypatch):
    files = [CASES / "signals/ecg.csv", CASES / "edits/missed-and-false.csv.gz"]
    for number, file in enumerate(files):
        saved = Settings(owner=owner_of(contents_of(dp.read(file))), remove_beat=(10.0,))
        (tmp_path / f"{number}.toml").write_text(settings_text(saved))
    read, read_files = [], sources.read_files
    monkeypatch.setattr(sources, "read_files", lambda paths, *rest: read.extend(paths) or read_files(paths, *rest))
    assert dp.measure(files[0], beside=files[1], settings=tmp_path)["edits_by_hand"].tolist() == [1, 1]
    assert read == files


def test_options_that_described_another_file_are_not_used_unsaid(tmp_path):
    options = {"unit": "IBI=ms", "filter": "none"}
    (path := tmp_path / "a.toml").write_text(settings_text(Settings(options, owner=owner_of(contents_of(dp.read(A))))))
    for call in (lambda: dp.measure(A, beside=B, settings=path), lambda: dp.measure(B, settings=path)):
        with pytest.warns(dp.DynplotWarning, match="unit"):
            call()


def test_a_group_is_on_one_scale_with_its_titles_once_and_each_lane_named():
    people = [dp.Recording({"IBI": person(np.sin, 600 + 40 * n, 100, n)}, name=f"person {n}") for n in range(24)]
    scene = dp.preset("decomposition", people)
    for kind in (dp.Poincare, dp.Tachogram):
        ((low, high),) = {ax.get_ylim() for ax in axes_of(scene, kind)}
        assert len(axes_of(scene, kind)) == 24 and low < 570 and 1550 < high < 1700
    words = words_in(scene, 0)
    assert words.count("next beat (ms)") == 1 and all(words.count(each.name) == 2 for each in people)


def test_a_figure_shows_each_members_own_phases(tmp_path):
    first, second = (dp.read(file, events=[(at, at + 100, "task")]) for file, at in ((A, 0), (B, 300)))
    drawing = dp.figure(first, tmp_path / "a.svg", beside=second).read_text()
    by_hand = [
        np.diff(each["IBI"][(each.time >= at) & (each.time < at + 100)]).std() / 2**0.5
        for each, at in ((first, 0), (second, 300))
    ]
    assert [float(number) for number in re.findall(r"SD1 ([\d.]+)", drawing)] == pytest.approx(by_hand, abs=0.051)


@pytest.fixture
def three(tmp_path):
    """Beats of 1 s, so that a phase from 10 s holds the rows from 11. Each has its own phase in two forms."""
    (tmp_path / "own").mkdir()
    for number, name in enumerate("abc", 1):
        (tmp_path / f"{name}.txt").write_text("RR\n" + "990\n1010\n" * 60)
        (tmp_path / f"{name}_events.csv").write_text(
            f"start,end,label\n{10 * number - 0.5},{10 * number + 29.5},tilt\n"
        )
        events = f'[[events]]\nstart = {10 * number - 0.5}\nend = {10 * number + 29.5}\nlabel = "tilt"\n'
        (tmp_path / "own" / f"{name}.toml").write_text(f'format = 2\n[options]\nexclude = "1..{number}"\n{events}')
    return [[tmp_path / f"{name}.txt"] for name in "abc"]


@pytest.mark.parametrize("way", ["folder", "files", "pattern"])
def test_each_gets_the_events_that_are_named_after_it(three, tmp_path, way):
    own = {"folder": tmp_path / "own", "files": sorted((tmp_path / "own").iterdir())}
    options = {"settings": own[way]} if way in own else {"events": "{}_events.csv"}
    table = dp.measure(three, by="phase", align="tilt", **options)
    assert table["start_row"].tolist() == [11, 21, 31] and table["start_s"].tolist() == [29.5] * 3


def test_hand_written_settings_go_to_their_own_recordings_only(three, tmp_path):
    with pytest.warns(dp.DynplotWarning, match="c.toml is named after none of these recordings, so it is not used"):
        assert dp.measure(three[:2], settings=tmp_path / "own")["edits_by_hand"].tolist() == [1, 2]
    dp.batch([path for (path,) in three], tmp_path / "out", settings=tmp_path / "own", films=False)
    assert [row["rejected"] for row in rows_of(tmp_path / "out" / "summary.csv")] == ["1", "2", "3"]
    with pytest.raises(dp.InputError, match="Name each after its recording"):
        dp.measure(A, beside=B, settings=tmp_path / "own")


def test_a_flag_that_is_given_twice_is_not_dropped_unsaid(three, tmp_path, cli):
    events = [word for name in "ab" for word in ("--events", tmp_path / f"{name}_events.csv")]
    assert "--events is given more than once" in cli("measure", *three[0], "--beside", *three[1], *events)[2]


def test_a_phase_that_has_ended_is_not_stretched_over_what_follows(three):
    with pytest.raises(dp.InputError, match="no phase lies within"):
        dp.measure(three[0], events=[(10, 40, "tilt")], start="60s", by="phase")


@ignore_warnings
def test_a_member_that_no_phase_touches_is_left_out_by_name(tmp_path):
    long, short = (dp.simulate(beats=beats).select("IBI") for beats in (400, 60))
    options = {"events": [(200, 260, "tilt")], "beside": short}
    with pytest.warns(dp.DynplotWarning, match="no phase lies within"):
        assert len(dp.measure(long, by="phase", **options)) == 1
    assert has_marks(dp.preset("phases", long, size=SMALL, duration=1, **options), -1)
    assert dp.figure(long, tmp_path / "figure.svg", **options).exists()


def test_a_figure_takes_names_that_are_shortened(three, tmp_path):
    files = [[path.rename(path.with_name(f"subject_0{number}_at_rest.txt"))] for number, (path,) in enumerate(three)]
    assert ">02 IBI[n+1] (ms)<" in dp.figure(files, tmp_path / "figure.svg").read_text("utf-8")


def test_a_late_start_is_no_doubt_and_clocks_that_are_set_aside_are_named(tmp_path):
    drive = wandering(1)
    early = write_stamped(tmp_path / "early.csv", person(drive, 800, 400, 1), "2026-03-01T10:00:00")
    late = write_stamped(tmp_path / "late.csv", person(drive, 700, 200, 2), "2026-03-01T10:04:00")
    assert reel_of(dp.preset("buildup", early, beside=late, duration=1)).plan[1][-1].quality == "good"
    with pytest.warns(dp.DynplotWarning, match="only some of the recordings overlap by their clocks"):
        dp.measure([[early], [late], [A]])


def test_an_error_names_its_member(three):
    with pytest.raises(dp.InputError, match=r"a\.txt: there is no channel 'SBP'"):
        dp.measure(dp.simulate(beats=100), beside=three[0], channels="IBI,SBP")
