"""Whole journeys in Chromium."""

import base64
import io
import shlex
import tomllib

import numpy as np
from gestures import check_beats, download, drag, press, sd1, sd1_of, settle, type_option
from helpers import (
    CASES,
    RECORDINGS,
    RR,
    decode,
    exhaustive,
    ignore_warnings,
    needs_recordings,
    rows_of,
    write_intervals,
)
from PIL import Image

import dynplot as dp

pytestmark = ignore_warnings


@exhaustive
def test_from_a_raw_ecg_to_a_film_that_the_command_line_repeats(serve, explore, cli, tmp_path):
    samples = [line.split(",")[1] for line in (CASES / "signals/ecg.csv").read_text().splitlines()[1:]]
    (source := tmp_path / "strap.csv").write_text(text := "\n".join(["ECG", *samples]))
    page = explore(serve())
    page.set_input_files("#files", source)
    settle(page)
    assert "samples it has a second" in page.inner_text("#problem p")
    type_option(page, "rate", "130", "#problem")
    assert page.is_hidden("#problem") and page.inner_text("#facts").startswith("35 beats")
    type_option(page, "size", "480x270")
    assert page.inner_text("#command") == "dynplot render strap.csv --size 480x270 --rate 130 -o strap.mp4"

    check_beats(page)
    press(page, *["ArrowRight"] * 5, "x")
    assert page.is_visible("#trace") and page.inner_text("#selection").startswith("Beat 5 ")
    assert sd1(page) == sd1_of(dp.read(source, rate=130).raw("IBI"), [4])

    page.click("[data-tab=take]")
    for kind in ("film", "table"):
        page.click(f"#export-{kind} button")
    film, table = (download(page, f"#export-{k} a", tmp_path / n) for k, n in (("film", "a.mp4"), ("table", "a.csv")))
    download(page, "#settings-file", saved := tmp_path / "strap.toml")
    words = [tmp_path / word if word.startswith("strap") else word for word in shlex.split(page.inner_text("#command"))]
    assert cli(*words[1:])[0] == 0
    assert np.array_equal(decode(film), decode(tmp_path / "strap.mp4"))
    by_flags = rows_of(cli("measure", source, "--rate", 130, "--exclude", 5, "--metrics", "hrv")[1])
    assert rows_of(table) == by_flags == rows_of(cli("measure", source, "--settings", saved, "--metrics", "hrv")[1])
    assert "by hand" in page.inner_text("#methods") and source.read_text() == text


@exhaustive
def test_the_picture_is_the_films_and_keeps_its_place(serve, explore, tmp_path):
    source = write_intervals(tmp_path / "beats.txt", 600)
    page = explore(serve(source, "--size", "640x360", "--window", 100, "--step", 1))
    page.locator("#scrub").fill("300")
    page.wait_for_selector("#picture[data-frame='300']")
    encoded = page.evaluate("document.querySelector('#picture').toDataURL()").partition(",")[2]
    shown = np.asarray(Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB"))
    scene = dp.preset("decomposition", dp.read(source), size=(640, 360), window=100, step=1)
    assert np.array_equal(shown, scene.frame(300))

    type_option(page, "step", "2")
    page.select_option("[name=theme]", "dark")
    settle(page)
    assert page.get_attribute("#picture", "data-frame") == "150"
    page.click("#play")
    page.wait_for_selector("#picture[data-frame='250']")


def test_edits_by_keyboard_and_pointer_and_undo(serve, explore, tmp_path):
    values = [*RR[:20], 400, *RR[20:]]
    (source := tmp_path / "beats.txt").write_text("\n".join(map(str, values)))
    page = explore(serve(source, "--filter", "none"))
    check_beats(page)
    assert sd1(page) == sd1_of(values)
    drag(page, "#cloud", (0.02, 0.02), (0.45, 0.02), (0.45, 0.95), (0.02, 0.95))
    assert "Beat 21 " in page.inner_text("#selection")  # the one point with 400 ms across
    press(page, "x")
    assert sd1(page) == sd1_of(values, [20, 21])
    press(page, "Control+z")
    assert sd1(page) == sd1_of(values)
    press(page, "Control+Shift+z", "Escape", "n")
    assert "rejected" in page.inner_text("#selection")
    press(page, "ArrowRight", "ArrowLeft", "0")

    drag(page, "#tachogram", (0.3, 0.5), (0.6, 0.5))
    page.fill("#phase-name", label := '<img src=x> "a" \\')
    press(page, "Enter")
    assert (
        page.locator("#phase-list button").first.inner_text() == label
        and not page.locator("main img:not(#still)").count()
    )
    saved = tomllib.loads(download(page, "#settings-file", tmp_path / "saved.toml").read_text("utf-8"))
    assert len(saved["edits"]["exclude"]) == 1 and saved["events"][0]["label"] == label

    assert dp.read(source, settings=tmp_path / "saved.toml").rejected.nonzero()[0].tolist() == [20, 21]


@exhaustive
def test_edits_outlast_a_reload_and_a_killed_server_and_wait_for_their_own_beats(serve, explore, tmp_path):
    (source := tmp_path / "beats.csv").write_text("a,b\n" + "\n".join(f"{a},{b}" for a, b in zip(RR, RR[::-1])))
    page = explore(first := serve(source, "--columns", "IBI,-"))
    check_beats(page)
    press(page, "ArrowRight", "Shift+ArrowRight", "Shift+ArrowRight", "x")
    page.reload()
    page.wait_for_selector("#numbers dd")
    assert sd1(page) == sd1_of(RR, [0, 1, 2])
    page.close()
    first.process.kill()
    first.process.wait()

    page = explore(second := serve(source))
    check_beats(page)
    assert sd1(page) == sd1_of(RR, [0, 1, 2]) and len(list(second.scratch.glob("dynplot-open-*"))) == 1
    type_option(page, "columns", "-,IBI")
    assert sd1(page) == sd1_of(RR[::-1]) and "set aside" in page.inner_text("#warnings")
    type_option(page, "columns", "IBI,-")
    assert sd1(page) == sd1_of(RR, [0, 1, 2])


@exhaustive
def test_an_example_a_wrong_option_and_a_cancelled_film(serve, explore):
    page = explore(server := serve())
    page.click("[data-example=pheochromocytoma]")
    settle(page)
    assert "simulated" in page.inner_text("#facts")
    type_option(page, "window", "soon")
    assert "“Window”" in page.inner_text("#alert")
    type_option(page, "window", "")
    type_option(page, "step", "1")
    page.click("[data-tab=take]")
    page.click("#export-film button")
    page.wait_for_selector("#export-film progress[value]")
    page.click("#exports [aria-label='Cancel the film']")
    page.wait_for_selector("#exports [aria-label='Make the film']")
    assert not list(server.scratch.rglob("export*"))


@exhaustive
@needs_recordings
def test_a_records_notes_can_be_added(serve, explore):
    page = explore(serve())
    page.set_input_files("#files", [RECORDINGS / f"tilt/12726.{suffix}" for suffix in ("hea", "wqrs")])
    settle(page)
    check_beats(page)
    page.set_input_files("#events-file", RECORDINGS / "tilt/12726.anI")
    settle(page)
    assert page.locator("#phase-list button").first.inner_text() == "Initiate slow tilt up"
