"""Several recordings, mended beats, and work that must not be lost, in Chromium."""

import shlex
import shutil
import signal
import subprocess
import tomllib
import zipfile
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest
from gestures import check_beats, download, drag, press, sd1, sd1_of, settle, type_option
from helpers import (
    CASES,
    RECORDINGS,
    ROOT,
    RR,
    exhaustive,
    ignore_warnings,
    needs_recordings,
    posix_only,
    rows_of,
    write_intervals,
    write_video,
)

import dynplot as dp
from dynplot.apps.explorer.commands import export_stem, render_command
from dynplot.apps.explorer.guard import Guard
from dynplot.core.options.settings import Settings
from dynplot.core.runtime.ffmpeg import executable

pytestmark = ignore_warnings
EDITS = CASES / "edits"


def drop(page, *files):
    page.set_input_files("#files", files)
    settle(page)


def tab(page, name):
    page.click(f"[data-tab={name}]")
    settle(page)


def phases(page):
    return [chip.inner_text() for chip in page.locator("#phase-list li button:first-child").all()]


@exhaustive
def test_two_tabs_keep_to_their_own_recordings(serve, explore, tmp_path):
    one, two = (write_intervals(tmp_path / f"{name}.txt", seed=seed) for seed, name in enumerate(("one", "two")))
    first = explore(server := serve(one, "--filter", "none"))
    second = explore(server)
    drop(second, two)
    check_beats(first)
    press(first, "ArrowRight", "x")
    first.reload()
    first.wait_for_selector("#numbers dd")
    assert sd1(first) == sd1_of(np.loadtxt(one, skiprows=1), [0]) and second.inner_text("#name") == "two.txt"
    saved = tomllib.loads(download(first, "#settings-file", tmp_path / "saved.toml").read_text("utf-8"))
    assert saved["recording"]["name"] == "one.txt"

    tab(second, "study")
    second.click("[aria-label='Take one off the list']")
    settle(second)
    first.focus("#tachogram")
    press(first, "ArrowRight", "x")
    assert "no longer open" in first.inner_text("#alert")


@exhaustive
def test_a_settings_file_changes_only_what_it_holds_and_undo_outlasts_a_reload(serve, explore, tmp_path):
    source = write_intervals(tmp_path / "beats.txt", 400)
    page, values = explore(serve(source, "--filter", "none")), np.loadtxt(source, skiprows=1)
    check_beats(page)
    press(page, "ArrowRight", "Shift+ArrowRight", "x")
    drag(page, "#tachogram", (0.3, 0.5), (0.6, 0.5))
    page.fill("#phase-name", "mine")
    press(page, "Enter")
    for other in (EDITS / "options-only.toml", ROOT / "tests/released/settings-1.toml"):
        drop(page, other)
        assert (sd1(page), phases(page)) == (sd1_of(values, [0, 1]), ["mine"])
    assert "edits and events are not used" in page.inner_text("#alert") and page.input_value("[name=window]") == "20"
    drop(page, EDITS / "events_text.toml")
    assert page.inner_text("#phase-list small") == "1m – 2m"
    press(page, "Escape")
    page.reload()
    page.wait_for_selector("#phase-list li")
    page.click("[data-act=undo]")
    settle(page)
    assert phases(page) == ["mine"]
    drop(page, EDITS / "events_inf.toml")
    assert "inf" in page.inner_text("#alert") and phases(page) == ["mine"]


@exhaustive
def test_times_of_day_in_settings_work_as_in_the_terminal(serve, explore):
    page = explore(serve(CASES / "protocols/night.csv.gz", "--settings", EDITS / "events_time.toml"))
    check_beats(page)
    press(page, "ArrowRight", "x")
    assert phases(page) == ["tilt"] and page.is_hidden("#alert")


def on_the_wave(page, seconds):
    """Where a time is, as a share of the canvas."""
    script = "async (time) => (await import('./page/plots.js')).plots.trace.x(time) / trace.clientWidth"
    return page.evaluate(script.replace("./page", f"{page.evaluate('document.baseURI')}page"), seconds), 0.6


@exhaustive
def test_beats_are_added_moved_and_removed_on_the_wave(serve, explore, cli, tmp_path):
    page = explore(serve(source := EDITS / "missed-and-false.csv.gz", "--origin", "file"))
    check_beats(page)
    press(page, "n")
    assert "(missed)" in page.inner_text("#selection") and "1 of 2" in page.inner_text("#selection")
    drag(page, "#trace", on_the_wave(page, 25.35))
    drag(page, "#trace", on_the_wave(page, 25.35), on_the_wave(page, 24.9))
    press(page, "n", "r")
    assert sd1(page) == pytest.approx(18.8, abs=0.1) and "0 of 71" in page.inner_text("#numbers")
    download(page, "#settings-file", saved := tmp_path / "saved.toml")
    assert [len(each) for each in tomllib.loads(saved.read_text())["edits"].values()] == [1, 1]
    (row,) = rows_of(cli("measure", source, "--settings", saved)[1])
    assert (row["points"], row["edits_by_hand"]) == ("70", "2")


@exhaustive
def test_phases_on_a_late_wave_follow_the_origin_and_their_edges_drag(serve, explore, tmp_path):
    page = explore(serve())
    drop(page, EDITS / "late-start-phases.csv")
    assert "Now drop their recording" in page.inner_text("#alert")
    drop(page, EDITS / "late-start.csv.gz")
    page.locator("details").evaluate_all("(all) => all.forEach((each) => (each.open = true))")
    page.select_option("[name=origin]", "file")
    tab(page, "results")
    copied = [line.split("\t") for line in page.get_attribute("#table", "data-text").splitlines()]
    tab(page, "take")
    page.click("#export-table button")
    table = rows_of(download(page, "#export-table a", tmp_path / "table.csv"))
    assert [(row["phase"], row["points"]) for row in table] == [("rest", "33"), ("task", "33")]
    assert [row[0] for row in copied[1:]] == ["rest", "task", "whole record"]
    pasted = [float(row[copied[0].index("SD1")]) for row in copied[1:3]]
    assert pasted == pytest.approx([float(r["sd1"]) for r in table])

    check_beats(page)
    drag(page, "#tachogram", on_the_wave(page, 70), on_the_wave(page, 60))
    assert page.locator("#phase-list small").first.inner_text() == "40s – 1m"


@exhaustive
def test_a_study_from_a_folder_to_a_spreadsheet_and_a_paired_report(serve, explore, cli, tmp_path, monkeypatch):
    for seed in range(4):
        write_intervals(tmp_path / "study" / f"r{seed}.txt", 200, seed, "ectopic" if seed == 2 else "healthy")
    (tmp_path / "study" / "broken.txt").write_text("nothing here")
    page = explore(serve())
    page.set_input_files("#folder", tmp_path / "study")
    page.wait_for_selector("#tally:text-is('0 of 5 checked')")
    assert [cell.inner_text() for cell in page.locator("#list td:nth-child(2)").all()[:2]] == ["broken", "r2"]
    for seed, (group, person) in enumerate(("a1", "a2", "b2", "b1")):
        for label, value in (("Group", group), ("Person", person)):
            page.fill(f"[aria-label='{label} of r{seed}']", value)
            press(page, "Tab")
    page.click("#list button:text-is('r2')")
    page.wait_for_selector("body[data-view=beats]")
    type_option(page, "filter", "range")
    page.focus("#tachogram")
    press(page, "ArrowRight", "x", "c")
    assert page.inner_text("#name") == "broken.txt"
    tab(page, "study")
    page.click("#list button:text-is('r2')")
    page.wait_for_selector("body[data-view=beats]")
    tab(page, "study")
    page.click("[data-all=options]")
    settle(page)
    page.wait_for_selector("#tally:text-is('1 of 5 checked')")
    for kind in ("spreadsheet", "report"):
        page.click(f"#export-{kind} button")
    sheet = rows_of(download(page, "#export-spreadsheet a", tmp_path / "sheet.csv"))
    assert [(row["rejected"], row["group"]) for row in sheet] == [("0", "a"), ("0", "a"), ("1", "b"), ("0", "b")]
    assert "broken.txt" in page.inner_text("#export-spreadsheet p")
    report = zipfile.ZipFile(download(page, "#export-report a", tmp_path / "report.zip"))
    assert [row["person"] for row in rows_of(report.read("records.csv").decode())] == ["1", "2", "2", "1"]

    zipfile.ZipFile(download(page, "text=Save all settings", tmp_path / "settings.zip")).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    cli(*shlex.split(page.inner_text("#command-spreadsheet"))[1:])
    again = rows_of(tmp_path / "study-spreadsheet" / "summary.csv")
    assert [row["sd1"] for row in again] == [row["sd1"] for row in sheet]


@exhaustive
def test_an_unclear_file_shows_its_rows_and_a_plot_of_each_reading(serve, explore, tmp_path):
    (source := tmp_path / "two.csv").write_text("\n".join(f"{a};{b + 9}" for a, b in zip(RR, RR[::-1])))
    page = explore(serve(source))
    assert page.inner_text("#opening").startswith(f"{RR[0]};") and page.locator("#readings canvas").count() >= 2
    page.locator("#readings button").first.click()
    settle(page)
    assert page.inner_text("#facts").startswith("40 beats")


@exhaustive
@needs_recordings
def test_a_records_files_may_come_in_any_order(serve, explore):
    page = explore(serve())
    drop(page, RECORDINGS / "mitdb-ecg/119.dat")
    assert "119.hea" in page.inner_text("#problem p")
    drop(page, RECORDINGS / "mitdb-ecg/119.hea")
    assert page.is_hidden("#problem") and page.is_hidden("[data-tab=study]")


@exhaustive
@pytest.mark.parametrize(("name", "rate"), [("tall_t", 250), ("noisy_ppg", 64)])
def test_drafts_of_format_1_open_whole(serve, explore, tmp_path, name, rate):
    shutil.copytree(ROOT / "tests/released/drafts-1", tmp_path / "state" / "drafts")
    page = explore(serve(source := CASES / f"interference/{name}.csv.gz"))
    check_beats(page)
    download(page, "#settings-file", saved := tmp_path / "saved.toml")
    old, new = (dp.read(source, settings=each) for each in (ROOT / f"tests/released/settings-1-{name}.toml", saved))
    assert "format = 2" in saved.read_text() and old.rejected_by["exclude"].any()
    assert np.array_equal(old.rejected, new.rejected) and old.events == new.events


@posix_only
def test_a_hangup_ends_the_server_quietly(serve, capfd):
    server = serve(CASES / "clean.csv")
    build_opener(ProxyHandler({})).open(server.address).close()
    server.process.send_signal(signal.SIGHUP)
    assert server.process.wait(30) == 130 and "Traceback" not in capfd.readouterr().err


def test_port_80_is_not_spelled_in_a_host():
    def answer(host):
        scope = {"headers": [(b"host", host)], "query_string": b"token=t", "path": "/", "type": "http"}
        return Guard("served", 80, "t")._handler(scope)  # noqa: SLF001

    assert answer(b"localhost") == "served" != answer(b"example.test")


def test_the_command_runs_in_any_shell(tmp_path):
    assert export_stem(tmp_path / "S01.rest.txt") != export_stem(tmp_path / "S01.tilt.txt")
    assert shlex.split(render_command(["-rest.csv"], "rest", Settings(), windows=False))[2][0] == "."
    spaced = render_command(["my data.csv"], "a", Settings({"window": "5 minutes"}), windows=True)
    assert spaced == 'dynplot render "my data.csv" --window "5 minutes" -o a.mp4'
    assert "--settings a.toml" in render_command(["a.csv"], "a", Settings({"title": "5 % up"}), windows=True)


@exhaustive
def test_a_video_is_lined_up_by_one_moment(serve, explore, tmp_path):
    subprocess.run([executable(), "-v", "error", "-f", "lavfi", "-i", "testsrc=d=6", tmp_path / "tilt.mp4"], check=True)
    page = explore(serve(CASES / "clean.csv"))
    drop(page, tmp_path / "tilt.mp4")
    page.locator("#video-scrub").fill("2")
    page.wait_for_selector("#still[src*='time=2']")
    page.fill("#moment", "10.5")
    press(page, "Enter")
    assert "--video-at 8.500s --video tilt.mp4" in page.inner_text("#command")
    assert page.inner_text("#place").endswith("of 6.0 s")
    drop(page, write_video(tmp_path / "part2.mp4", 3), write_video(tmp_path / "part1.mp4", 4))
    assert "--video part1.mp4 --video part2.mp4" in page.inner_text("#command")
    assert page.inner_text("#place").endswith("of 7.0 s")


@exhaustive
def test_recordings_are_put_beside_one_and_exported_with_their_own_edits(serve, explore, tmp_path):
    first, second = (CASES / "pair" / f"dyad_{side}.csv" for side in "ab")
    page = explore(serve(first))
    page.set_input_files("#beside-files", [second, CASES / "clean.csv"])
    page.wait_for_selector("#command:has-text('--beside clean.csv --beside dyad_b.csv')")
    page.click("#beside label:has-text('clean')")
    page.fill("#align", "progress")
    press(page, "Enter")
    page.wait_for_selector("#command:has-text('dyad_a.csv --beside dyad_b.csv --align=progress')")
    tab(page, "study")
    page.click("#list button:text('dyad_b')")
    settle(page)
    check_beats(page)
    press(page, "ArrowRight", "x")
    tab(page, "study")
    page.click("#list button:text('dyad_a')")
    settle(page)
    tab(page, "take")
    page.click("#export-table button")
    rows = rows_of(download(page, "#export-table a", tmp_path / "table.csv"))
    assert [(row["recording"], row["edits_by_hand"]) for row in rows] == [("dyad_a", "0"), ("dyad_b", "1")]


@exhaustive
def test_a_waves_sketch_is_not_that_of_intervals(serve, explore, tmp_path):
    samples = np.loadtxt(CASES / "devices/humming-ecg-no-rate.txt.gz")
    np.savetxt(source := tmp_path / "ecg.txt", samples - np.median(samples) + 800, "%.1f")  # of intervals' size
    page = explore(serve(source))
    wave, intervals = page.locator("#readings button").all_inner_texts()
    assert (
        "give the rate" in wave and wave.endswith(" samples") and "intervals" in intervals and " beats in " in intervals
    )
    page.locator("#readings button").first.click()
    page.keyboard.type("250\n")
    settle(page)
    assert page.inner_text("#facts").startswith("62 beats")
