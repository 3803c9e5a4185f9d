"""The fast painter against matplotlib, and both against geometry."""

import numpy as np
import pytest
from helpers import SMALL, Drawn, axes_of, near, pixel, psnr, still
from scipy.ndimage import gaussian_filter

import dynplot as dp
from dynplot.drawing.marks import Trace
from dynplot.film.presets.catalogue import SCENES

RNG = np.random.default_rng(0)
X, Y = RNG.uniform(-1, 12, (2, 60))
HOLED = np.where(np.arange(60) % 7, Y, np.nan)
MARKS = {
    "points": dp.Points(X, HOLED, size=7),
    "coloured points": dp.Points(X, Y, size=9, color=RNG.random((60, 3)), alpha=RNG.random(60)),
    "line": dp.Line(X[:20], HOLED[:20], width=2, alpha=0.6),
    "fading line": dp.Line(np.linspace(1.5, 9, 12), Y[:12], width=3, alpha=np.linspace(0, 1, 12)),
    "trace": Trace(np.sort(X), HOLED, width=2),
    "arrow": dp.Arrow(2, 8, 9, 2, bend=0.1, width=3),
    "stretch": dp.Stretch(dp.Line(np.sort(X), Y, width=2), 3, 7),
    "polygon": dp.Polygon([2, 14, 8, 5, 1.5], [2, 3, 13, 4, 8], color="teal", alpha=0.7),
    "polygons": dp.Polygon(abs(X).reshape(-1, 3)[:6], abs(HOLED).reshape(-1, 3)[:6], color=RNG.random((6, 4))),
    "ellipse": dp.Ellipse(6, 6, 4, 1.5, angle=30, axes=True, width=2),
    "span": dp.Span(2.3, 14, alpha=0.5),
    "cells": dp.Cells([2, 5, np.nan, 9], [4, 7, 3, 20], 2, [4, 9, 5, 7], color=["red", "text", "blue", "C1"]),
    "in axes fractions": dp.Cells(0.2, 0.5, 0.1, 0.9, coords="axes"),
    "in points": dp.Line([-20, 300], [20, 150], width=3, coords="points"),
}
FAST = {"wave": {"speed": 20}}  # a second of real time holds no plot
AXES = {
    "linear": {"xlim": (1, 10), "ylim": (1, 10)},
    "inverted": {"xlim": (10, 1), "ylim": (10, 1)},
    "log": {"xscale": "log", "yscale": "log", "xlim": (1, 10), "ylim": (1, 10)},
}


def scene_of(*marks, size=(640, 360), **axes):
    return dp.Scene(None, Drawn(*marks, **axes), size=size)


@pytest.mark.parametrize("axes", AXES.values(), ids=AXES)
@pytest.mark.parametrize("mark", MARKS.values(), ids=MARKS)
def test_each_mark_is_painted_as_matplotlib_draws_it(mark, axes, tmp_path):
    scene = scene_of(mark, **axes)
    fast, reference, empty = (
        scene.frame(0).astype(float),
        still(scene, tmp_path).astype(float),
        scene_of(**axes).frame(0),
    )
    ink = np.abs(reference - empty).sum()
    assert ink > 20_000 and np.abs(fast - reference).sum() < 0.14 * ink


@pytest.mark.parametrize("name", SCENES)
def test_each_scene_is_painted_as_matplotlib_draws_it(name, healthy, tmp_path):
    scene = dp.preset(
        name, healthy, size="720p", duration=2, **FAST.get(name, {}), theme="dark" if len(name) % 2 else "light"
    )
    fast, reference = (
        gaussian_filter(each.astype(float), (1, 1, 0))
        for each in (scene.frame(len(scene) // 2), still(scene, tmp_path))
    )
    assert psnr(fast, reference) > 33 and psnr(scene.frame(0), scene.frame(len(scene) // 2)) < 40


@pytest.mark.parametrize("name", SCENES)
def test_a_frame_depends_on_its_index_alone(name, healthy):
    scene = dp.preset(name, healthy, size=SMALL, duration=1, **FAST.get(name, {}))
    in_turn = list(scene.frames())
    fresh = dp.preset(name, healthy, size=SMALL, duration=1, **FAST.get(name, {}))
    for index in (22, 3, 29, 3):
        np.testing.assert_array_equal(fresh.frame(index), in_turn[index])


@pytest.mark.parametrize("align", ["left", "center", "right"])
def test_text_lies_where_matplotlib_puts_it(align, tmp_path):
    scene = scene_of(dp.Text(5, 5, "SD1 = 12.5\nżółć", size=30, align=align, valign="center", color="red"))
    fast, reference = (np.argwhere(near(frame, "red", 90)) for frame in (scene.frame(0), still(scene, tmp_path)))
    np.testing.assert_allclose([fast.min(0), fast.max(0)], [reference.min(0), reference.max(0)], atol=4)


def test_digits_keep_their_places():
    boxes = [
        np.argwhere(near(scene_of(dp.Text(5, 5, f"x{digits}x", color="red", align="right")).frame(0), "red", 120))
        for digits in ("1111", "8808")
    ]
    assert boxes[0][:, 1].min() == boxes[1][:, 1].min()


def test_overlapping_points_are_darker():
    scene = scene_of(dp.Points([3, 7, 7, 7], [5, 5, 5, 5], size=12, color="black", alpha=0.5))
    (ax,) = axes_of(scene, Drawn)
    levels = [scene.frame(0)[int(row), int(column), 0] for column, row in (pixel(scene, ax, x, 5) for x in (3, 7))]
    assert levels == pytest.approx([255 / 2, 255 / 8], abs=2)


@pytest.mark.parametrize("seed", range(6))
def test_wild_coordinates_stay_inside_the_axes(seed):
    rng = np.random.default_rng(seed)
    values = [*rng.uniform(-5, 15, 9), 0, 10, np.nan, np.inf, -np.inf, 1e300, -1e300, 1e18, -1e9, 1e-300]
    x, y = rng.choice(values, (2, 4000 if seed % 2 else 60))
    marks = [
        dp.Points(x, y, size=20),
        dp.Line(x, y, width=9),
        dp.Polygon(x.reshape(-1, 4), y.reshape(-1, 4)),
        dp.Cells(x, y, y[::-1], x[::-1]),
    ]
    marks += [
        dp.Span(x[0], y[0]),
        dp.Stretch(marks[1], x[1], y[1]),
        dp.Text(x[2], y[2], ""),
        dp.Points([], []),
        dp.Line([], []),
        dp.Polygon([], []),
    ]
    scene = scene_of(*marks, size=(333, 201))
    rows, columns = np.nonzero((scene.frame(0) != scene_of(size=(333, 201)).frame(0)).any(axis=-1))
    (left, bottom), (right, top) = (pixel(scene, axes_of(scene, Drawn)[0], end, end) for end in (0, 10))
    assert left - 1 <= columns.min() and columns.max() <= right and top - 1 <= rows.min() and rows.max() <= bottom


def test_polar_axes():
    class Round(Drawn):
        projection = "polar"

    scene = dp.Scene(
        None, Round(dp.Points(np.pi / 3, 7, size=9, color="red", alpha=1), xlim=(0, 2 * np.pi)), size=(640, 360)
    )
    found = np.argwhere(near(scene.frame(0), "red")).mean(axis=0)[::-1] + 0.5
    np.testing.assert_allclose(found, pixel(scene, axes_of(scene, Round)[0], np.pi / 3, 7), atol=0.5)
