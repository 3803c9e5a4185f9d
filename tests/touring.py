"""What the tests of tours share: a tilt test, and ways to read a frame's marks."""

import copy

import numpy as np

import dynplot as dp
from dynplot.film.staging.clip import reel_of
from dynplot.film.timeline.window import shots_of

PHASES = [(0, 200, "supine"), (230, 400, "tilted"), (430, 620, "supine")]


def tilt_test(seed=0, **options):
    """Simulated: quicker and steadier from 215 s to 415 s."""
    simulated = dp.simulate(beats=800, seed=seed)
    ibi, time = [], 0.0
    for usual in simulated.raw("IBI"):
        ibi.append(650 + 0.3 * (usual - 900) if 215 < time < 415 else usual)
        time += ibi[-1] / 1000
    data = {"IBI": ibi, "SBP": simulated.raw("SBP")}
    return dp.Recording(data, events=PHASES, filter="range", name=f"tilt{seed}", **options)


def toured(recording, *stops, panels=None, size=(640, 360), fps=10, **options):
    panels = panels or [dp.Tachogram("IBI"), dp.Poincare("IBI")]
    return dp.Scene(recording, panels, timeline=dp.Tour(*stops), size=size, fps=fps, **options)


def held(scene, stop):
    """A frame in the middle of a stop."""
    return shots_of(scene.windows).middle_of(stop)


def way_to(scene, stop):
    shots = shots_of(scene.windows)
    return range(shots.leaves[stop], shots.rests[stop])


def slot_of(scene, kind, number=0):
    return [slot for slot in reel_of(scene).staged.slots if isinstance(slot.panel, kind)][number]


def marks_in(slot, index, kind=dp.Mark):
    marks = []
    slot.each_mark(slot.stage.windows[index], lambda mark: marks.append(copy.copy(mark)))
    return [mark for mark in marks if isinstance(mark, kind)]


def texts_in(slot, index):
    return [mark.text for mark in marks_in(slot, index, dp.Text)]


def limits_of(slot):
    """Of x, in every frame."""
    return np.array([slot.view.at(index).x for index in range(len(slot.stage.windows))])


def sd1_by_hand(recording, start, end):
    values = recording["IBI"][(recording.time >= start) & (recording.time < end)]
    return np.nanstd(np.diff(values)) / 2**0.5
