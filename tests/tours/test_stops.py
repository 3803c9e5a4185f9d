"""Where a tour stops, what it says there, and what it refuses."""

import re
import subprocess
import wave

import numpy as np
import pytest
from helpers import SMALL, decode, heard, ignore_warnings, rows_of, words_in
from touring import PHASES, held, marks_in, sd1_by_hand, slot_of, texts_in, tilt_test, toured, way_to

import dynplot as dp
from dynplot.core.options.settings import parse_settings, settings_text
from dynplot.core.runtime.ffmpeg import executable
from dynplot.film.staging.clip import reel_of

STOPS = """format = 2
[options]
size = "480x270"
fps = 5
channels = "IBI"
[[stops]]
at = "supine"
keep = true
zoom = ["0s", "420s"]
say = "SD1 is {sd1}"
hold = 1
[[stops]]
at = "tilted"
by = "morph"
fit = true
title = {math = 'x^2'}
note = ["look", {text = "here", on = "strips", at = "5min"}]
focus = ["IBI"]
hold = 1
"""
THE_SAME = dp.Tour(
    dp.Stop("supine", keep=True, zoom="0s..420s", say="SD1 is {sd1}", hold=1),
    dp.Stop(
        "tilted",
        by="morph",
        fit=True,
        title=dp.Math("x^2"),
        note=["look", dp.Note("here", on="strips", at="5min")],
        focus="IBI",
        hold=1,
    ),
)


@pytest.fixture(scope="module")
def tilt():
    return tilt_test()


@pytest.fixture
def files(tilt, tmp_path):
    np.savetxt(beats := tmp_path / "tilt.txt", tilt.raw("IBI"), "%.1f")
    events = "".join(f"[[events]]\nstart = {start}\nend = {end}\nlabel = '{label}'\n" for start, end, label in PHASES)
    (settings := tmp_path / "tour.toml").write_text(STOPS + events)
    return beats, settings


@pytest.mark.parametrize(
    ("at", "span"),
    [
        ("supine", (0, 200)),
        ("Supine#2", (430, 620)),
        ("4min..6min", (240, 360)),
        (("100s", "130s"), (100, 130)),
        ("500s..", (500, np.inf)),
        ("tilted..supine#2", (230, 620)),
        ("5min", (270, 330)),
        ("10s", (0, 60)),
        (None, (0, np.inf)),
    ],
)
def test_a_stop_holds_the_rows_of_its_span(tilt, at, span):
    window = dp.Tour(dp.Stop(at), window="1min").windows(tilt)[0]
    assert list(window.time) == list(tilt.time[(tilt.time >= span[0]) & (tilt.time < span[1])])


def test_rows_count_from_one_and_include_both_ends(tilt):
    first, second = dp.Tour(dp.Stop("21..40", hold=0), dp.Stop(400, by="cut", hold=0), window=100).windows(tilt)
    assert (first.start, first.stop, len(second)) == (20, 40, 100) and abs(second.start - 350) <= 1


def test_captions_and_read_outs_give_the_spans_own_numbers(tilt):
    scene = toured(tilt, dp.Stop("supine", keep=True), dp.Stop("tilted", say="{sd1} and {SBP.mean}, {{as typed}}"))
    before, after = sd1_by_hand(tilt, 0, 200), sd1_by_hand(tilt, 230, 400)
    pressure = tilt["SBP"][(tilt.time >= 230) & (tilt.time < 400)].mean()
    words = words_in(scene, held(scene, 1))
    assert f"{after:.1f}\u00a0ms and {pressure:.1f}\u00a0mmHg, {{as typed}}" in words
    assert f"{before:.1f} → {after:.1f} ms" in words and "supine" in texts_in(
        slot_of(scene, dp.Poincare), held(scene, 1)
    )
    assert f"{before:.1f} ms" in words_in(scene, held(scene, 0))


def test_a_slide_passes_through_true_windows_at_the_pace_asked_for(tilt):
    scene = toured(tilt, dp.Stop("supine", hold=1), dp.Stop("supine#2", travel=6, hold=2))
    assert len(scene) == 90 and (np.diff(scene.windows.start) >= 0).all()
    for index in way_to(scene, 1)[::7]:
        window = scene.windows[index]
        shown = texts_in(slot_of(scene, dp.Poincare), index)
        assert f"{sd1_by_hand(tilt, window.start_time, window.end_time):.1f}" in shown


def test_a_ghost_stays_until_another_is_kept(tilt):
    scene = toured(tilt, dp.Stop("supine", keep=True), dp.Stop("tilted", keep=True), dp.Stop("supine#2"), dp.Stop())
    kept = [f"{sd1_by_hand(tilt, *span):.1f} →" for span in ((0, 200), (230, 400), (230, 400))]
    for stop, start in enumerate(kept, 1):
        assert any(word.startswith(start) for word in words_in(scene, held(scene, stop)))


@ignore_warnings
def test_numbers_keep_their_verdict(tilt):
    ibi = tilt.raw("IBI").copy()
    ibi[:200][np.arange(200) % 12 < 6] = 2100
    spoilt = dp.Recording({"IBI": ibi}, filter="range")
    (verdict,) = dp.measure(spoilt, start=0, end=200)["quality"]
    scene = toured(spoilt, dp.Stop("1..200", keep=True, say="{sd1}"), dp.Stop("580..780", say="{sd1}"))
    first, second = (cue.text for cue in reel_of(scene).cues())
    assert verdict != "good" and first.endswith(f"ms ({verdict})") and second.endswith("ms")
    assert f"before: {verdict}" in words_in(scene, held(scene, 1))


def test_a_morph_shows_no_numbers_while_its_points_move(tilt):
    scene = toured(tilt, dp.Stop("supine"), dp.Stop("tilted", by="morph"), fps=30)
    plot, ends = (
        slot_of(scene, dp.Poincare),
        [tilt.excerpt(*span)["IBI"][:-1].mean() for span in ((0, "200s"), ("230s", "400s"))],
    )
    true, moving = {text for stop in (0, 1) for text in texts_in(plot, held(scene, stop))}, 0
    for index in way_to(scene, 1):
        assert set(texts_in(plot, index)) <= true
        if ends[1] + 10 < np.mean(marks_in(plot, index, dp.Points)[0].x) < ends[0] - 10:
            moving += 1
            assert not any(re.search(r"\d", text) for text in texts_in(plot, index))
    assert moving > 20


@pytest.mark.parametrize("align", ["start", "progress"])
def test_several_recordings_stop_together(align):
    late = [(start + 10, end + 10, label) for start, end, label in PHASES]
    people = [tilt_test(0), dp.Recording({"IBI": tilt_test(1).raw("IBI")}, events=late, filter="range", name="ben")]
    tour = dp.Tour(dp.Stop("tilted", zoom=True, say="{sd1} against {ben.sd1}", focus="ben"))
    scene = dp.preset("decomposition", people, channels="IBI", align=align, tour=tour, size=SMALL)
    spans = [(230, 400), (240, 410) if align == "progress" else (230, 400)]
    members = [windows.recording for windows in reel_of(scene).plan]
    expected = [f"{sd1_by_hand(member, *span):.1f}\u00a0ms" for member, span in zip(members, spans)]
    assert reel_of(scene).cues()[0].text == " against ".join(expected) and scene.frame(0).any()


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"at": "tilded"}, "The labels are 'supine', 'tilted'"),
        ({"at": "supine#3"}, "occurs 2 times"),
        ({"at": "2h..3h"}, "outside the recording"),
        ({"at": 5000}, "outside the recording"),
        ({"at": "5min..4min"}, "backwards"),
        ({"at": "100.0001s..100.0002s"}, "no beat"),
        ({"at": "4..7min"}, "both ends a unit"),
        ({"zoom": "5min"}, "zoom takes a span"),
        ({"by": "fly"}, "slide, morph, cut"),
        ({"by": "cut", "travel": 2}, "no time"),
        ({"hold": -1}, "hold"),
        ({"fit": "yes"}, "on or off"),
        ({"say": "{sd3}"}, "unknown descriptor"),
        ({"say": "{TPR.sd1}"}, "unknown channel"),
        ({"say": "{sd1:.2f}"}, "only a name"),
        ({"say": "{sd1.__class__}"}, "unknown descriptor"),
        ({"say": "{open('x', 'w')}"}, "only a name"),
        ({"say": "a { alone"}, "lone brace"),
        ({"say": 5}, "takes text"),
        ({"focus": "SBP"}, "unknown focus"),
        ({"focus": dp.Poincare()}, "not in this scene"),
        ({"note": dp.Note("far", at=(5000, 5000))}, "points outside"),
        ({"note": dp.Note("odd", at=(1, 2, 3))}, "an x and a y"),
        ({"voice": "nowhere.wav"}, "no such sound file"),
    ],
    ids=str,
)
def test_a_wrong_stop_is_refused_by_its_number(tilt, wrong, words, tmp_path):
    with pytest.raises(dp.InputError, match=f"^stop 2: .*{words}"):
        toured(tilt, dp.Stop(), dp.Stop(**wrong), size=SMALL).save(tmp_path / "film.mp4")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("rival", [{"speed": 2}, {"step": 5}, {"scene": "lag"}], ids=str)
def test_what_sets_another_pace_is_refused(tilt, rival, tmp_path):
    with pytest.raises(dp.InputError, match="tour"):
        dp.render(tilt, tmp_path / "film.mp4", tour=THE_SAME, **rival)


def test_duration_and_hold_apply_to_a_tour(tilt):
    scene = dp.preset("decomposition", tilt, tour=THE_SAME, duration=20, hold=2, fps=10)
    assert len(scene) == 220


def test_every_way_in_makes_the_same_film(files, cli, serve, tmp_path):
    beats, settings = files
    dp.render(beats, python := tmp_path / "python.mp4", tour=THE_SAME, events=PHASES, size=SMALL, fps=5)
    status, *_ = cli("render", beats, "--settings", settings, "-o", command := tmp_path / "command.mp4")
    assert status == 0
    dp.batch(beats, tmp_path / "study", settings=settings, workers=1)
    server = serve(beats, "--settings", settings)
    state = server.ask("state", {"picture": True})
    (page := tmp_path / "page.mp4").write_bytes(server.export("film", state))
    (in_batch,) = (tmp_path / "study").rglob("*.mp4")
    for film in (command, in_batch, page):
        assert np.array_equal(decode(film), decode(python))
    (table,) = (tmp_path / "study").glob("*/tilt.csv")
    by_hand = [sd1_by_hand(dp.read(beats), *phase[:2]) for phase in PHASES[:2]]
    assert [float(row["sd1"]) for row in rows_of(table)] == pytest.approx(by_hand)
    assert len(state["stops"]) == 2 and "--settings" in state["command"]
    assert server.ask("change", state | {"stops": []}, recording=state["id"])["stops"] == []


def test_stops_are_saved_as_they_were_read():
    read = parse_settings(STOPS + "[[stops]]\nat = 02:00:00\n")
    assert parse_settings(settings_text(read)) == read and read.stops[2] == {"at": "T02:00:00"}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("voice = 'a.wav'", "names no other files"),
        ("zom = true", "did you mean zoom"),
        ("say = {math = '\\frac{'}", "cannot be set"),
    ],
)
def test_a_wrong_stop_in_a_file(files, cli, line, words, tmp_path):
    files[1].write_text(f"{STOPS}[[stops]]\n{line}\n")
    status, _, errors = cli("render", files[0], "--settings", files[1], "-o", tmp_path / "film.mp4")
    assert status == 2 and re.search(f"stop 3: .*{words}", errors)


def test_a_tour_is_laid_over_a_scene_of_ones_own(tilt, tmp_path):
    def scene(recording):
        return dp.Scene(recording, [dp.Tachogram(), dp.Poincare()])

    dp.render(tilt, tmp_path / "still.svg", scene=scene, tour=THE_SAME, at="0.5s")
    assert f"SD1 is {sd1_by_hand(tilt, 0, 200):.1f}" in (tmp_path / "still.svg").read_text("utf-8")


def test_a_voice_plays_on_arrival_and_the_stop_waits_for_it(tilt, tmp_path):
    with wave.open(str(voice := tmp_path / "voice.wav"), "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        file.writeframes((9000 * np.sin(np.arange(64_000) * 0.2)).astype("<i2").tobytes())
    scene = toured(tilt, dp.Stop(hold=1), dp.Stop("tilted", travel=2, voice=voice), size=SMALL, fps=5)
    loud = np.flatnonzero(np.abs(heard(film := scene.save(tmp_path / "film.mp4"))) > 0.1) / 48_000
    assert loud[[0, -1]] == pytest.approx([3, 7], abs=0.03) and 7 < scene.duration < 8
    shown = subprocess.run(
        [executable(), "-i", film, "-vf", "showinfo", "-f", "null", "-"], capture_output=True, text=True
    )
    assert re.search(r"pts_time:3\.4 .*iskey:1", shown.stderr)  # which wipes the move's traces


def test_a_note_gives_the_value_of_what_it_points_at_and_a_title_the_stops(tilt):
    stop = dp.Stop("tilted", title="Here {mean}", note=dp.Note("only {mean}", on="SBP"))
    words = words_in(toured(tilt, stop, panels=[dp.Poincare("IBI"), dp.Poincare("SBP")]), 0)
    ibi, sbp = (tilt[name][(tilt.time >= 230) & (tilt.time < 400)].mean() for name in ("IBI", "SBP"))
    assert f"only {sbp:.1f}\u00a0mmHg" in words and f"Here {ibi:.1f}\u00a0ms" in words


def test_phases_are_counted_within_an_excerpt(tilt):
    assert dp.Tour(dp.Stop("supine")).windows(tilt.excerpt("210s"))[0].start_time == 430


def test_the_phases_scene_keeps_one_scale_and_doubts_no_empty_plot(tilt):
    tour = dp.Tour(
        dp.Stop("supine", keep=True), dp.Stop("tilted", fit=True, keep=True), dp.Stop("tilted", note="{sd1}")
    )
    scene = dp.preset("phases", tilt, channels="IBI", tour=tour, size=SMALL)
    words, views = (
        words_in(scene, held(scene, 2)),
        {slot_of(scene, dp.Poincare, n).view.at(held(scene, 2)) for n in range(3)},
    )
    assert f"{sd1_by_hand(tilt, 230, 400):.1f}\u00a0ms" in words and not any("poor" in word for word in words)
    assert len(views) == 1 and views.pop().x[1] < 800


def test_what_would_mislead_is_warned_of(tilt):
    other = dp.Recording({"IBI": tilt.raw("IBI")}, events=[(330, 500, "tilted")], name="ben")
    with pytest.warns(dp.DynplotWarning, match="stop 1 shows ben .* --align progress"):
        scene = dp.preset("trends", [tilt, other], channels="IBI", tour=dp.Tour(dp.Stop("tilted", say="{ben.sd1}")))
        assert "ms" in reel_of(scene).cues()[0].text
    with pytest.warns(dp.DynplotWarning, match="stop 1: its window lies outside its zoom"):
        len(toured(tilt, dp.Stop("supine#2", zoom="0s..3min")))
