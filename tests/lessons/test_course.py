import io
import re
import zipfile
from importlib import import_module

import numpy as np
import pytest
from helpers import (
    CASES,
    decode,
    exhaustive,
    first_few,
    gif_frames,
    has_marks,
    ignore_warnings,
    psnr,
    rows_of,
    words_in,
)
from PIL import Image
from pptx import Presentation

import dynplot as dp
from dynplot.film.staging.clip import holding, reel_of
from dynplot.teaching.lessons.catalogue import LESSONS


def lesson(name, data=None, seed=0):
    return import_module(f"dynplot.teaching.lessons.{name}").lesson(data, seed, "light")


def real(beats=2500):
    ibi = dp.simulate(beats=beats, seed=5).raw("IBI").copy()
    ibi[beats // 3 :: 400] *= 2
    return dp.Recording({"IBI": ibi}, name="mine.txt")


def shrunk(film, fps):
    return holding(film, reel_of(film).adapted((320, 180), fps))


@pytest.mark.parametrize("name", first_few(LESSONS, 2))
def test_a_lesson_can_be_read_in_time_and_changes_with_the_seed(name):
    first, other = lesson(name), lesson(name, seed=1)
    film = shrunk(first.film, 5)
    assert 30 <= film.duration <= 90 and first.aims and first.references and first.figures and first.questions
    for cue in reel_of(film).cues():
        assert len(cue.text) / (cue.end - cue.start) <= 15 and "nan" not in cue.text.split()
        assert has_marks(film, int((cue.start + cue.end) / 2 * 5))
    assert all(any("imulated" in word for word in words_in(scene, 0)) for scene in film.scenes[1:])
    assert [question.answer for question in first.questions] != [question.answer for question in other.questions]
    assert [cue.text for cue in reel_of(first.film).cues()] != [cue.text for cue in reel_of(other.film).cues()]


@exhaustive
@pytest.mark.parametrize("name", LESSONS)
def test_lessons_use_the_lecturers_data_where_they_can(name):
    film = shrunk(lesson(name, real()).film, 2)
    assert (
        any(each.name == "mine.txt" for each in reel_of(film).recordings()) == (name != "signals")
        and film.duration <= 90
    )
    assert all(film.frame(index).std() > 3 for index in range(0, len(film), 9))


@ignore_warnings
@pytest.mark.parametrize(
    "data",
    [
        lambda: dp.read(CASES / "flagged.csv"),
        lambda: dp.Recording({"IBI": [1000] * 2000}),
        lambda: dp.Recording({"TEMP": [36, 37] * 99}),
    ],
)
def test_data_that_cannot_teach_are_replaced_by_simulations(data):
    assert all(each.simulated for name in LESSONS for each in reel_of(lesson(name, data()).film).recordings())


def test_a_captions_numbers_are_those_of_the_data():
    ibi = real(300).raw("IBI")[:100]
    captions = " ".join(cue.text for cue in reel_of(lesson("sd", dp.Recording({"IBI": ibi})).film).cues())
    assert (
        f"SD1, {np.diff(ibi).std() / 2**0.5:.1f} ms" in captions
        and f"SD2, {(ibi[1:] + ibi[:-1]).std() / 2**0.5:.1f} ms" in captions
    )


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    own = dp.Lesson(
        "<b>Mine</b>",
        dp.card("Mine", duration=4).replace(captions="a < b --> c"),
        questions=[dp.Question("<i>?", "yes")],
    )
    return dp.teach(tmp_path_factory.mktemp("pack") / "course", [2, own], size=(480, 270), fps=5).parent


def test_the_pack_has_films_captions_and_figures(course):
    folder = course / "01-sd"
    seconds = len(decode(folder / "film.mp4")) / 5
    assert sum(gif_frames(folder / "film.gif")[1]) / 1000 == pytest.approx(seconds, abs=0.3)
    cues = re.findall(r"00:(\d\d):(\S+) --> \S+\n(.+)", (folder / "captions.vtt").read_text("utf-8"))
    assert len(cues) == 8 and all(text in (folder / "transcript.txt").read_text("utf-8") for *_, text in cues)
    assert {path.name for path in folder.glob("figure-*")} == {
        f"figure-{n}.{suffix}" for n in (1, 2) for suffix in ("png", "svg")
    }


def test_the_pages_work_offline(course, visit):
    page = visit(course / "index.html", 380, 700)
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    page.click("text=What SD1 and SD2 measure")
    page.wait_for_function("document.querySelector('video')?.textTracks[0]?.cues?.length === 8")
    page.evaluate("() => { const video = document.querySelector('video'); video.muted = true; return video.play(); }")
    page.wait_for_function("document.querySelector('video').currentTime > 0.3")
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 0 && image.alt.length > 20)")
    page.click("text=Next")
    page.wait_for_function("document.querySelector('video')?.textTracks[0]?.cues?.length === 1")
    assert page.inner_text("h1") == "2. <b>Mine</b>"
    assert (
        page.evaluate("document.querySelector('video').textTracks[0].cues[0].getCueAsHTML().textContent")
        == "a < b --> c"
    )
    for path in course.rglob("*.html"):
        links = re.findall(r'(?:href|src|poster)="(?!data:)([^"]+)"', path.read_text("utf-8"))
        assert all((path.parent / link).is_file() for link in links)


def test_the_answer_key_follows_from_the_worksheets_data(course):
    ibi = np.array([float(row["IBI (ms)"]) for row in rows_of(course / "data" / "six-intervals.csv")])
    answer = f"SD1 = {np.diff(ibi).std() / 2**0.5:.2f} ms"
    sheet, key = ((course / f"{name}.html").read_text("utf-8") for name in ("worksheet", "answer-key"))
    assert answer in key and answer not in sheet and ", ".join(f"{value:.0f}" for value in ibi) in sheet


def test_the_deck_embeds_the_films_with_posters_and_notes(course):
    slides = Presentation(course / "slides.pptx").slides
    movies = [shape for slide in slides for shape in slide.shapes if hasattr(shape, "poster_frame")]
    with (
        Image.open(io.BytesIO(movies[0].poster_frame.blob)) as poster,
        Image.open(course / "01-sd/figure-1.png") as figure,
    ):
        assert psnr(poster.convert("RGB"), figure.convert("RGB")) > 42 and len(movies) == 2
    assert all(slide.notes_slide.notes_text_frame.text for slide in slides)
    with zipfile.ZipFile(course / "slides.pptx") as archive:
        assert (course / "01-sd" / "film.mp4").read_bytes() in [
            archive.read(name) for name in archive.namelist() if name.endswith(".mp4")
        ]


def test_listing_and_wrong_names(cli, tmp_path):
    assert len(cli("teach", "--list")[1].splitlines()) == 9
    status, _, errors = cli("teach", "memroy", "-o", tmp_path / "course")
    assert status == 2 and "Did you mean memory" in errors and not (tmp_path / "course").exists()


def test_the_deck_is_whole_and_wide_as_keynote_wants(course):
    with zipfile.ZipFile(course / "slides.pptx") as deck:
        main, relations = (
            deck.read(f"ppt/{name}").decode() for name in ("presentation.xml", "_rels/presentation.xml.rels")
        )
    listed = re.search(r'</p:sldMasterIdLst>\s*<p:notesMasterIdLst[^>]*><p:notesMasterId [^>]*?id="(\w+)"', main)[1]
    assert re.search(f'Id="{listed}"[^>]*notesMaster', relations) and "screen4x3" not in main


@exhaustive
def test_it_says_why_the_data_are_not_used(cli, tmp_path):
    small = ("--size", "320x180", "--fps", 0.2, "-o", tmp_path / "course")
    err = cli("teach", "window", "signals", "--data", CASES / "clean.csv", *small)[2]
    assert "lesson 1: clean.csv is not used: it needs 1200 usable pairs of heartbeats, and has 39" in err
    assert "lesson 2: The data are simulated. It needs data whose answer is known." in err
