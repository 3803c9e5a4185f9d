"""Making a story on the page, and what the page has for finding one's way."""

import tomllib

import numpy as np
import pytest
from gestures import check_beats, download, drag, press, settle
from helpers import decode, exhaustive, heard, ignore_warnings, rows_of, wait_until
from made_videos import Videos
from pptx import Presentation
from telling import chapters_in, piper_voice, subtitles_in, write_tilt, write_tone

import dynplot as dp

pytestmark = ignore_warnings
LOOK = ("--size", "480x270", "--fps", 1)


@pytest.fixture
def beats(tmp_path):
    return write_tilt(tmp_path / "tilt.txt")


def click(page, selector):
    page.click(selector)
    settle(page)


def titles(page):
    settle(page)
    return page.locator("#stops li > input").evaluate_all("(all) => all.map((each) => each.value)")


def saved(page, tmp_path):
    settle(page)
    return tomllib.loads(download(page, "#settings-file", tmp_path / "saved.toml").read_text("utf-8"))


def test_a_story_is_told_changed_played_and_taken_away(serve, explore, cli, beats, tmp_path):
    page = explore(serve(beats, *LOOK))
    click(page, "[data-tab=story]")
    page.click("#tell")
    told = titles(page)
    assert told == [stop.title for stop in dp.story(beats).stops] and len(told) == 6
    wait_until(lambda: page.locator("#stops img").evaluate_all("(all) => all.every((each) => each.naturalWidth > 400)"))

    page.fill("[aria-label='Caption of stop 1']", "<b>Mine</b>: {sd1}")
    press(page, "Enter")
    drag(page, "#story-strip", (0.4, 0.5), (0.55, 0.5))
    click(page, "#add-stop")
    added = titles(page)[1]
    assert added.startswith("From 5m") and page.get_attribute("#stops li:nth-child(2)", "aria-current") == "true"
    page.focus("[aria-label='Move stop 2 earlier']")
    press(page, "Enter")
    assert titles(page) == [added, *told] and page.locator("[aria-label='Move stop 1 earlier']:focus").count()
    page.drag_and_drop("#stops li:nth-child(1) .handle", "#stops li:nth-child(4) .handle")
    assert titles(page) == [*told[:3], added, *told[3:]]
    page.click("[aria-label='Delete stop 7']")
    assert len(titles(page)) == 6 and page.locator("[aria-label='Delete stop 6']:focus").count()
    press(page, "Control+z")
    assert titles(page)[-1] == told[-1]

    click(page, "[aria-label='Show stop 2']")
    first = int(page.input_value("#scrub"))
    page.click("#play")
    wait_until(lambda: int(page.get_attribute("#picture", "data-frame")) > first)
    page.click("#story-film button")
    film = download(page, "#story-film a", tmp_path / "page.mp4")
    assert len(saved(page, tmp_path)["stops"]) == 7 and "--settings tilt.toml" in page.inner_text("#command")
    assert cli("render", beats, "--settings", tmp_path / "saved.toml", "-o", tmp_path / "command.mp4")[0] == 0
    assert np.array_equal(decode(film), decode(tmp_path / "command.mp4"))
    assert [title for *_, title in chapters_in(film)] == titles(page)
    assert subtitles_in(film)[0][1].replace("\u2060", "") == f"<b>Mine</b>: {dp.measure(beats)['sd1'][0]:.1f}\u00a0ms"


def test_a_change_that_spoils_a_comparison_is_pointed_out(serve, explore, beats, tmp_path):
    page = explore(serve(beats, *LOOK))
    click(page, "[data-tab=story]"), click(page, "#tell")
    click(page, "[aria-label='Delete stop 4']")
    assert "top 4 now compares with stop 2" in page.inner_text("#warnings")
    assert "left the summary" in page.inner_text("#warnings") and len(saved(page, tmp_path)["stops"][-1]["recap"]) == 1
    assert "restored" not in page.inner_text("aside")
    click(page, "[aria-label='Keep the cloud of stop 2']")
    assert (
        "stop 3" in page.inner_text("#problem") and "keep one" in page.inner_text("#problem") and len(titles(page)) == 5
    )
    click(page, "#story [data-travel=undo]")
    assert page.is_hidden("#problem")


def test_the_view_of_the_film_or_of_the_beats_becomes_a_stop(serve, explore, beats, tmp_path):
    page = explore(serve(beats, *LOOK, "--window", 100, "--step", 10))
    page.locator("#scrub").fill("20")
    click(page, "#add-frame")
    check_beats(page)
    press(page, "ArrowRight", *["Shift+PageDown"] * 2, "t")
    assert len(titles(page)) == 2 and len(saved(page, tmp_path)["stops"]) == 2
    ibi = np.loadtxt(beats, skiprows=1)
    words = [text for _, text in subtitles_in(dp.render(beats, tmp_path / "a.srt", settings=tmp_path / "saved.toml"))]
    for text, rows in zip(words, (ibi[200:300], ibi[:101]), strict=True):
        assert text.startswith(f"SD1 is {np.diff(rows).std() / 2**0.5:.1f}")


def test_stops_that_were_written_by_hand_come_back_whole(serve, beats, tmp_path):
    stops = "[[stops]]\nat = 300.0\nsay = {math = 'x^2'}\nnote = [{text = 'a', on = 'strips'}]\nkeep = 'mine'\n"
    (settings := tmp_path / "own.toml").write_text(f"format = 2\n{stops}")
    state = (server := serve(beats, "--settings", settings)).ask("state", {})
    state["stops"][0] |= {"say": "y^2", "title": "New"}
    server.ask("change", state, recording=state["id"])
    (stop,) = tomllib.loads(server.ask("download/settings", recording=state["id"]).decode())["stops"]
    assert stop == tomllib.loads(stops.replace("x^2", "y^2"))["stops"][0] | {"title": "New"}
    assert isinstance(stop["at"], float)


@exhaustive
def test_a_voice_and_captions_go_into_what_is_taken_away(serve, explore, beats, tmp_path):
    page = explore(server := serve(beats, *LOOK, "--duration", 6))
    (captions := tmp_path / "words.srt").write_text("1\n0:02 --> 0:05\nHello")
    page.set_input_files("#voice-file", captions)
    page.locator("#alert", has_text="no sound").wait_for()
    page.set_input_files("#files", captions)
    for voice in ([write_tone(tmp_path / "mine.wav", 4, silent_for=2)], [piper_voice(), f"{piper_voice()}.json"]):
        page.set_input_files("#voice-file", voice)
        page.locator("#command", has_text=str(voice[0])[-8:]).wait_for()
        (film := tmp_path / "film.mp4").write_bytes(server.export("film", state := server.ask("state", {})))
        assert np.flatnonzero(np.abs(heard(film)) > 0.02)[0] / 48_000 == pytest.approx(2.1, abs=0.3)
    (slides := tmp_path / "talk.pptx").write_bytes(server.export("slides", state))
    assert Presentation(slides).slides[0].notes_slide.notes_text_frame.text == "Hello"
    assert b"Hello" in server.export("subtitles", state)
    assert server.ask("no-extra/voice", {}, recording=state["id"])["extras"] == {"captions": "words.srt"}


def test_phases_are_typed_and_the_results_have_the_whole_too(serve, explore, beats, tmp_path):
    page = explore(serve(beats))
    check_beats(page)

    def type_phase(*texts):
        for name, text in zip(("name", "start", "end"), texts):
            page.fill(f"#phase-{name}", text)
        press(page, "Enter"), settle(page)

    type_phase("tilt", "5min", "soon")
    assert "not 'soon'" in page.inner_text("#alert") and page.input_value("#phase-start") == "5min"
    notice, undo = (page.locator(each).bounding_box() for each in ("#alert", "[data-act=undo]"))
    assert notice["y"] > undo["y"] + undo["height"]
    type_phase("tilt", "5min", "7m 30s"), type_phase("rest", "0", "1:40")
    page.click("#phase-list li:last-child small")
    assert (page.input_value("#phase-start"), page.input_value("#phase-end")) == ("5m", "7m 30s")
    type_phase("upright", "310.5")
    assert [tuple(each.values()) for each in saved(page, tmp_path)["events"]] == [
        (0, 100, "rest"),
        (310.5, 450, "upright"),
    ]

    click(page, "[data-tab=results]")
    rows = rows_of(page.get_attribute("#table", "data-text").replace("\t", ","))
    assert [row["Phase"] for row in rows] == ["rest", "upright", "whole record"]
    assert float(rows[2]["Mean"]) == pytest.approx(np.loadtxt(beats, skiprows=1).mean(), abs=0.5)


def test_focus_stays_when_a_beat_or_a_phase_is_removed(serve, explore, beats, tmp_path):
    (events := tmp_path / "phases.csv").write_text("start,end,label\n0,100,a\n200,300,b")
    page = explore(serve(beats, "--events", events))
    check_beats(page)
    press(page, "PageDown", "ArrowRight")
    beat = page.inner_text("#selection").split(" at ")[0]
    click(page, "[data-act=remove]")
    assert page.inner_text("#selection").startswith(beat) and page.locator("[data-act=remove]:focus").count()
    page.focus("[aria-label='Remove a']")
    press(page, "Enter")
    assert page.locator("[aria-label='Remove b']:focus").count()
    press(page, "Enter")
    assert page.locator("#tachogram:focus").count() and not page.locator("#phase-list li").count()


def test_a_cameras_film_plays_with_its_sound(serve, explore, beats, tmp_path):
    videos = Videos(tmp_path)
    page = explore(server := serve(beats, "--video", videos["c0.MTS"], "--video", videos["c1.MTS"]))
    content = server.ask("video-piece", recording=server.ask("state", {})["id"], start=1.5, length=3)
    (piece := tmp_path / "piece.mp4").write_bytes(content)
    loud = np.flatnonzero(np.abs(heard(piece)) > 0.05) / 48_000
    assert (
        loud[np.diff(loud, prepend=-1) > 0.5] == pytest.approx([0.5, 1.5, 2.5], abs=0.03) and len(decode(piece)) == 90
    )

    page.locator("#video-scrub").fill("0.2")
    page.click("#video-play")
    wait_until(lambda: float(page.input_value("#video-scrub")) > 0.6)
    assert page.is_visible("#moving") and page.evaluate("moving.webkitAudioDecodedByteCount > 0 && !moving.muted")
    page.click("#video-play")
    assert page.is_visible("#still") and 0.6 < float(page.input_value("#video-scrub")) < 5.9
    page.locator("#video-scrub").fill("0.5")
    page.click("#video-play")
    wait_until(lambda: float(page.input_value("#video-scrub")) > 5.8)  # which lies in a second piece
    page.locator("#video-play", has_text="Play").wait_for()
