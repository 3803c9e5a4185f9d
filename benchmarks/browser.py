"""The explorer on a day-long recording, in Chromium. Times run until the picture is on the page's canvas."""

import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import psutil
from harness import dynplot, report, timed
from playwright.sync_api import Page, sync_playwright

import dynplot as dp

UNTIL_CHANGED = """(element, attribute, act) => new Promise((done) => {
  const start = performance.now();
  const target = document.querySelector(element);
  const before = target.getAttribute(attribute);
  new MutationObserver((_, self) => {
    if (target.getAttribute(attribute) === before) return;
    self.disconnect();
    done((performance.now() - start) / 1000);
  }).observe(target, { attributeFilter: [attribute] });
  act();
})"""
SET = """([control, value, attribute]) => untilChanged("#picture", attribute, () => {
  const input = Object.assign(document.querySelector(control), { value });
  for (const type of ["input", "change"]) input.dispatchEvent(new Event(type));
})"""
EDIT = """() => new Promise((done) => {
  const key = (name) => document.querySelector("#tachogram").dispatchEvent(new KeyboardEvent("keydown", { key: name, bubbles: true }));
  key("PageDown");
  requestAnimationFrame(() => untilChanged("#tachogram", "data-revision", () => key("x")).then(done));
})"""  # noqa: E501
PLAY = """() => new Promise((done) => {
  let shown = 0;
  new MutationObserver(() => shown++).observe(document.querySelector("#picture"), { attributeFilter: ["data-frame"] });
  document.querySelector("#play").click();
  setTimeout(() => { document.querySelector("#play").click(); done(shown / 10); }, 10000);
})"""


def matplotlib_redraw(recording: dp.Recording, size: list[int]) -> float:
    """The scene's strip and plot as artists, drawn again whole, as a slider in a matplotlib window would."""
    values, plot_of = recording["IBI"], slice(50_000, 50_800)
    figure, (strip, plot) = plt.subplots(1, 2, figsize=np.divide(size, 100), dpi=100)
    strip.plot(recording.time, values, linewidth=0.6)
    strip.axvspan(*recording.time[[plot_of.start, plot_of.stop]], alpha=0.2)
    plot.plot(values[:-1], values[1:], "o", markersize=2, markeredgewidth=0)
    plot.plot(values[plot_of][:-1], values[plot_of][1:], "o", markersize=2.5, markeredgewidth=0)
    return timed(figure.canvas.draw, repeats=5)


def _idle(page: Page) -> None:
    page.locator("#busy:empty").wait_for(state="attached")
    page.wait_for_timeout(150)


def _use(page: Page, round_: int) -> tuple[list[float], list[float], list[float]]:
    frames = np.random.default_rng(round_).permutation(np.arange(1, 1500))[:60].tolist()
    page.click("[data-tab=film]")
    _idle(page)
    page.locator("#scrub").fill("0")
    _idle(page)
    scrubs = [page.evaluate(SET, ["#scrub", frame, "data-frame"]) for frame in frames]
    options = []
    for name, value in (("window", 600 + round_), ("lag", 2), ("theme", "dark"), ("filter", "paper")) * 2:
        wanted = "" if len(options) >= 4 else value
        options.append(page.evaluate(SET, [f"[name={name}]", wanted, "data-revision"]))
        _idle(page)
    return scrubs, options, _edits(page)


@contextmanager
def _opened(source: Path, folder: Path, *more: object) -> Iterator[tuple[Page, psutil.Process]]:
    command = [sys.executable, "-m", "dynplot", "open", source, *more, "--no-browser", "--quiet"]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | {"DYNPLOT_STATE": folder})
    try:
        with sync_playwright() as playwright:
            found = os.environ.get("CHROMIUM") or shutil.which("chromium")
            page = playwright.chromium.launch(executable_path=found, args=["--disable-gpu"]).new_page()
            page.set_viewport_size({"width": 1440, "height": 900})
            page.goto(server.stdout.readline())
            page.evaluate(f"void (window.untilChanged = {UNTIL_CHANGED})")
            yield page, psutil.Process(server.pid)
    finally:
        server.send_signal(signal.SIGINT)
        server.wait()


def _edits(page: Page) -> list[float]:
    page.click("[data-tab=beats]")
    page.locator("#tachogram[data-revision]").wait_for()
    times = []
    for _ in range(5):
        _idle(page)
        times.append(page.evaluate(EDIT))
    return times


def measure_study(folder: Path) -> None:
    """Simulated recordings of 20,000 beats each."""
    results = []
    for count in (20, 200):
        (study := folder / f"study{count}").mkdir()
        for seed in range(count):
            np.savetxt(study / f"{seed}.txt", dp.simulate(beats=20_000, seed=count + seed).raw("IBI"), "%.0f")
        with _opened(study, folder) as (page, server):
            during = np.median(_edits(page))
            page.click("[data-tab=study]")
            page.locator("#tally", has_text=re.compile("checked$")).wait_for(state="attached", timeout=120_000)
            results.append((during / np.median(_edits(page)), server.memory_info().rss))
    report("An edit while 200 recordings are being read, against one after", results[1][0], "times", goal=2, lower=True)
    report(
        "The server's memory, 200 recordings against 20", results[1][1] / results[0][1], "times", goal=1.1, lower=True
    )


def measure_writing(source: Path, folder: Path) -> None:
    """A scene file with a tour of the recording, saved with other words each time."""

    def save(number: int) -> None:
        stops = f"dp.Stop(say='Take {number}'), dp.Stop('10h..10h5min', zoom=True, fit=True, note='here')"
        body = f"dp.Scene(recording, [dp.Tachogram(), dp.Poincare()], timeline=dp.Tour({stops}))"
        scene.write_text(f"import dynplot as dp\ndef scene(recording): return {body}")

    def repainted(number: int) -> None:
        before = page.get_attribute("#picture", "data-revision")
        save(number)
        page.locator(f"#picture:not([data-revision='{before}'])").wait_for()

    scene = folder / "writing.py"
    save(0)
    with _opened(source, folder, "--scene", scene) as (page, _):
        page.locator("#picture[data-revision]").wait_for()
        page.keyboard.press("End")
        times = []
        for number in range(1, 8):
            page.wait_for_timeout(700)
            times.append(timed(repainted, number))
    report("From saving a scene file to its picture", np.median(times), "s", goal=1, lower=True)


def measure(source: Path, folder: Path) -> None:
    still = min(dynplot("render", source, "-o", folder / "still.png").seconds for _ in range(3))
    with _opened(source, folder) as (page, server):
        page.locator("#picture[data-revision]").wait_for()
        size = page.evaluate("[document.querySelector('#picture').width, document.querySelector('#picture').height]")
        played, rounds, memory = page.evaluate(PLAY), [], []
        tools = page.context.new_cdp_session(page)
        for round_ in range(6):
            rounds.append(_use(page, round_))
            _idle(page)
            tools.send("HeapProfiler.collectGarbage")
            heap = tools.send("Runtime.getHeapUsage")
            held = heap["usedSize"] + heap.get("backingStorageSize", 0)
            memory.append((server.memory_info().rss, held))
    scrub, option, edit = (float(np.median([each[kind] for each in rounds])) for kind in range(3))
    redraw = matplotlib_redraw(dp.read(source), size)
    report(f"A scrubbed frame, {1000 * scrub:.0f} ms, against a redraw", scrub / redraw, "times", goal=0.1, lower=True)
    report("Playing a film of 30 frames/s", played, "frames/s", goal=29.5)
    report(f"A changed option, {option:.2f} s, against a still", option / still, "times", goal=1 / 3, lower=True)
    report(f"An edit, {edit:.2f} s, against a still", edit / still, "times", goal=1 / 3, lower=True)
    for name, growth in zip(("server", "page"), np.divide(memory[-1], memory[1])):
        report(f"The {name}'s memory after three times the use", growth, "times", goal=1.05, lower=True)
