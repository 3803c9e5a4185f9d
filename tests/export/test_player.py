import io

import numpy as np
import pytest
from helpers import psnr, rows_of
from PIL import Image
from touring import tilt_test, toured

import dynplot as dp

MARKUP = "</script><img src=x onerror=alert(1)> & <!--film-->"
CHANNEL = "=<b>x</b>"


@pytest.fixture(scope="module")
def scene(healthy):
    recording = dp.Recording({"IBI": healthy["IBI"], CHANNEL: healthy["SBP"]})
    return dp.preset("decomposition", recording, window=100, step=5, size=(640, 360), title=MARKUP)


@pytest.fixture(scope="module")
def player(scene, tmp_path_factory):
    return scene.save(tmp_path_factory.mktemp("player") / "film.html")


@pytest.fixture
def page(visit, player):
    page = visit(player)
    page.wait_for_function("film.readyState >= 2")
    return page


def shown_sd1(page):
    return float(page.get_attribute("tr[data-descriptor=sd1] td >> nth=0", "title"))


def true_sd1(healthy, frame):
    return pytest.approx(np.diff(healthy["IBI"][5 * frame : 5 * frame + 100]).std() / 2**0.5, rel=1e-8)


def test_it_shows_a_large_film_few_digits_and_plain_settings(page):
    assert page.inner_text("tr[data-descriptor=sd1] td >> nth=0") == f"{shown_sd1(page):.2f}"
    assert page.locator("#film").bounding_box()["width"] > 1150 and "Sliding(" not in page.inner_text("#settings")


def test_it_plays_at_the_chosen_speed_and_the_numbers_follow(page, healthy):
    page.select_option("#speed", "2")
    page.click("#play")
    page.wait_for_function("film.currentTime > 0.5")
    page.evaluate("film.pause()")
    page.wait_for_function("play.textContent === 'Play'")
    frame = int(page.input_value("#scrub"))
    assert frame >= 15 and shown_sd1(page) == true_sd1(healthy, frame) and page.evaluate("film.playbackRate") == 2


def test_seeking_shows_that_windows_picture_and_numbers(page, scene, healthy):
    page.fill("#scrub", "60")
    for key, frame in (
        ("ArrowRight", 61),
        ("Shift+ArrowLeft", 51),
        ("End", 100),
        ("Home", 0),
        ("Shift+ArrowRight", 10),
    ):
        page.keyboard.press(key)
        page.wait_for_function("!film.seeking")
        assert shown_sd1(page) == true_sd1(
            healthy, frame
        ) and f"Rows {5 * frame + 1} to {5 * frame + 100}" in page.inner_text("#window")
    picture = Image.open(io.BytesIO(page.locator("#film").screenshot())).convert("L")
    data = page.evaluate("""() => { const c = new OffscreenCanvas(640, 360).getContext('2d'); c.drawImage(film, 0, 0);
        return Array.from(c.getImageData(0, 0, 640, 360).data.filter((_, i) => i % 4 === 1)); }""")
    likeness = [psnr(np.reshape(data, (360, 640)), scene.frame(index)[..., 1]) for index in (9, 10, 11)]
    assert np.argmax(likeness) == 1 and np.std(picture) > 10


def test_buttons_step_and_the_curves_seek(page, healthy):
    page.locator("#curves").scroll_into_view_if_needed()
    box = page.locator("#curves").bounding_box()
    page.mouse.click(box["x"] + 0.75 * box["width"], box["y"] + 40)
    page.click("#forward")
    assert shown_sd1(page) == true_sd1(healthy, 76) and page.evaluate("cursor.style.left") == "76%"


def test_the_csv_is_that_of_measure(page, scene):
    with page.expect_download() as download:
        page.click("#download")
    ours, expected = (rows_of(download.value.path()), rows_of(dp.measure(scene.recording, window=100, step=5).to_csv()))
    assert [row["channel"] for row in ours] == [row["channel"] for row in expected] and ours[-1][
        "channel"
    ] == f"'{CHANNEL}"
    for column in list(expected[0])[2:]:
        if column in ("quality", "quality_reason"):
            assert [row[column] for row in ours] == [row[column] for row in expected]
            continue
        found, wanted = ([float(row[column] or "nan") for row in rows] for rows in (ours, expected))
        assert found == pytest.approx(wanted, rel=1e-9, nan_ok=True)


def test_markup_stays_text_and_the_settings_are_there(page):
    assert page.inner_text("h1") == MARKUP == page.title() and CHANNEL in page.inner_text("#values")
    assert page.locator("img, main b").count() == 0
    assert dp.__version__ in page.inner_text("#settings") and "100-beat window" in page.inner_text("#settings")


def test_it_fits_a_phone(visit, player):
    assert visit(player, 360, 700).evaluate("document.documentElement.scrollWidth") <= 360


def test_a_film_of_several_scenes_plays_with_its_captions(visit, scene, tmp_path):
    film = dp.Film([dp.card("Title", duration=1), scene.replace(captions="a < b")], size=(320, 180))
    page = visit(film.save(tmp_path / "film.html"))
    page.wait_for_function("film.readyState >= 2")
    assert page.evaluate(
        "[film.textTracks[0].cues[0].startTime, film.textTracks[0].cues[0].getCueAsHTML().textContent]"
    ) == [1, "a < b"]


@pytest.fixture
def talk(visit, tmp_path):
    """Its stops set out at frames 0, 10 and 25, are reached at 0, 15 and 30, and are left after 9, 24 and 39."""
    stops = [dp.Stop(at, title=at or MARKUP, say=MARKUP, travel=0.5, hold=1) for at in (None, "tilted", "supine#2")]
    page = visit(toured(tilt_test(), *stops).save(tmp_path / "talk.html"))
    page.wait_for_function("film.readyState >= 2")
    return page


def rests_at(page, frame):
    page.wait_for_function(f"film.paused && !film.seeking && scrub.value == {frame}")
    return page.inner_text("#stops [aria-current]")


def test_it_lists_the_stops_as_text_and_goes_to_them(talk):
    assert talk.locator("#stops button").all_inner_texts() == [MARKUP, "tilted", "supine#2"]
    assert talk.evaluate("film.textTracks[0].cues[0].getCueAsHTML().textContent") == MARKUP
    talk.click("#stops li:nth-child(3) button")
    assert rests_at(talk, 33) == "supine#2" and not talk.locator("img").count()


def test_it_waits_at_each_stop_for_a_click_or_a_remote(talk):
    talk.check("#wait")
    talk.click("#film")
    assert rests_at(talk, 24) == "tilted"
    talk.keyboard.press("PageUp")
    assert rests_at(talk, 3) == MARKUP
    talk.keyboard.press("PageDown")
    assert rests_at(talk, 24) == "tilted"
    talk.keyboard.press("ArrowRight")
    assert rests_at(talk, 39) == "supine#2"


def test_unless_it_is_to_wait_it_plays_through(talk):
    talk.click("#play")
    assert rests_at(talk, 39) == "supine#2"
