"""Films whose axes move, against those whose axes stand still, and against the same zoom in Manim."""

import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from harness import report, timed

import dynplot as dp
from dynplot.film.staging.clip import reel_of

HOUR, TEN_DAYS = 4500, 1_100_000  # beats
ROWS, SECONDS, MANIM_FRAMES = 800, 36, 180


def strip_beside_plot(recording: dp.Recording, timeline: dp.Timeline) -> dp.Scene:
    return dp.Scene(recording, [dp.Tachogram("IBI"), dp.Poincare("IBI")], timeline=timeline, clock=True)


def zooming(recording: dp.Recording) -> dp.Scene:
    """Both panels' axes move in every frame: from the whole recording to a window and back, over and over."""
    values, starts = recording["IBI"], np.linspace(0, len(recording) - ROWS, 30).astype(int)
    calmest = min(starts, key=lambda start: np.nanstd(values[start : start + ROWS]))
    middle = int(calmest) + ROWS // 2
    stops = [
        dp.Stop(middle, zoom=close, fit=close, travel=3, hold=0) for close in [False, True] * (SECONDS // 6) + [False]
    ]
    return strip_beside_plot(recording, dp.Tour(*stops, window=ROWS))


def in_turns(*works: Callable[[], object], rounds: int) -> np.ndarray:
    """Each one's best time. They take turns, since a shared machine's speed drifts."""
    return np.min([[timed(work) for work in works] for _ in range(rounds)], axis=0)


def film(scene: dp.Scene, out: Path) -> None:
    """With the scene's setting up."""
    scene.replace().save(out, workers=1)


def one_cycle(scene: dp.Scene) -> None:
    paint = reel_of(scene).painter()
    for index in range(MANIM_FRAMES):
        paint(index)


def manim_rate(scene: dp.Scene, folder: Path) -> float | None:
    """It is given the same beats, window and limits."""
    strip, plot = (slot.view for slot in reel_of(scene).staged.slots[:2])
    window, frames = scene.windows[0], range(MANIM_FRAMES)
    np.savez(
        folder / "zoom.npz",
        time=scene.recording.time,
        values=scene.recording["IBI"],
        rows=(window.start, window.stop),
        strip=[(*strip.at(index).x, *strip.at(index).y) for index in frames],
        plot=[plot.at(index).x for index in frames],
    )
    command = [os.environ.get("MANIM_PYTHON", sys.executable), Path(__file__).with_name("manim_film.py"), folder]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        print("Manim is not measured: install it, or set MANIM_PYTHON to a Python that has it.", done.stderr[-200:])
        return None
    return MANIM_FRAMES / float(done.stdout.split()[-1])


def moving(folder: Path) -> None:
    hour, ten_days = (dp.Recording({"IBI": dp.simulate(beats=beats).raw("IBI")}) for beats in (HOUR, TEN_DAYS))
    scenes = strip_beside_plot(hour, dp.Sliding(ROWS, duration=SECONDS)), zooming(hour), zooming(ten_days)
    seconds = in_turns(*(partial(film, scene, folder / "moving.mp4") for scene in scenes), rounds=4)
    still, moves, long = np.array(list(map(len, scenes))) / seconds
    report("A strip beside a plot, axes still", still, "frames/s")
    report("Both axes moving", moves, "frames/s")
    report("Moving, of the still rate", 100 * moves / still, "%", goal=60, least=45)
    if theirs := manim_rate(scenes[1], folder):
        report("The same zoom in Manim", theirs, "frames/s")
        report("dynplot against Manim", moves / theirs, "times", goal=8)
    report("The film's time at ten days, against an hour", moves / long, "times", goal=1.2, lower=True)
    painting = in_turns(*(partial(one_cycle, scene) for scene in scenes[1:]), rounds=6)
    report("Painting a moving frame, at an hour", 1000 * painting[0] / MANIM_FRAMES, "ms")
    report("The same at ten days, against an hour", painting[1] / painting[0], "times", goal=1.2, lower=True)
