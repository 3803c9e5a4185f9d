"""Axes that move, and all that must move with them."""

import pickle
from itertools import combinations, pairwise

import numpy as np
import pytest
from helpers import RECORDINGS, SMALL, first_few, near, needs_recordings, psnr, still
from scipy.ndimage import gaussian_filter
from scipy.optimize import linear_sum_assignment
from touring import held, limits_of, marks_in, slot_of, texts_in, tilt_test, toured, way_to

import dynplot as dp
from dynplot.film.panels.overview import Overview
from dynplot.film.panels.passages import paired
from dynplot.film.presets.catalogue import SCENES
from dynplot.film.staging.clip import reel_of
from dynplot.film.timeline.gliding import glide

TOUR = dp.Tour(
    dp.Stop("supine", keep=True, fit=True, hold=0.5, say="{sd1}"),
    dp.Stop("tilted", by="morph", zoom=True, focus="strips", note="here", hold=1),
    dp.Stop("500s..520s", travel=2, hold=0.5),
)
LIGHT = dp.Theme()


@pytest.fixture(scope="module")
def tilt():
    return tilt_test()


@pytest.fixture(scope="module")
def day():
    return dp.Recording({"IBI": dp.simulate(beats=100_000).raw("IBI")}, filter="range")


def along(slot, frame, y):
    """A row of the axes' pixels, at a share of their height."""
    left, bottom, right, top = np.rint(slot.ax.bbox.extents).astype(int)
    return frame[len(frame) - round(bottom + y * (top - bottom)), left:right]


class ZoomedInUpdate(dp.Tachogram):
    def setup(self, ax, recording):
        super().setup(ax, recording)
        self.ax = ax

    def update(self, window):
        self.ax.set_xlim(dp.tween(window, {0: (0, 600), 1: (180, 280)}))


class ZoomedByLimits(dp.Tachogram):
    def frame_limits(self, window):
        return dp.tween(window, {0: (0, 600), 1: (180, 280)}), None


@pytest.mark.parametrize("kind", [dp.Tachogram, dp.Trend, dp.Wave, ZoomedInUpdate, ZoomedByLimits])
def test_phases_follow_a_zoom(tilt, kind):
    steady = dp.simulate(beats=800).with_events(tilt.events)  # so that no verdict's band covers the phases' bars
    scene = toured(
        steady, dp.Stop("210s..220s", hold=0), dp.Stop("210s..220s", zoom="180s..280s", travel=1), panels=[kind()]
    )
    bars = along(slot_of(scene, kind), scene.frame(-1), 0.996)
    supine, tilted = (np.flatnonzero(near(bars, LIGHT.palette[color])) / len(bars) for color in (2, 1))
    assert [supine.min(), supine.max(), tilted.min(), tilted.max()] == pytest.approx([0, 0.2, 0.5, 1], abs=0.01)


def test_a_day_zooms_to_single_beats_with_their_rejections_and_an_overview():
    ibi = np.full(100_000, 800.0) + 40 * (np.arange(100_000) % 2)
    ibi[50_005] = 2500
    recording = dp.Recording({"IBI": ibi}, filter="range")
    scene = toured(recording, dp.Stop(), dp.Stop("50001..50011", zoom="50001..50011"))
    strip, last = slot_of(scene, dp.Tachogram), len(scene) - 1
    dots = marks_in(strip, last, dp.Points)[-1]
    assert np.array_equal(dots.y, recording["IBI"][50_000:50_011], equal_nan=True)
    (tick,) = (mark for mark in marks_in(strip, last, dp.Cells) if mark.color == "accent")
    share = (recording.time[50_005] - recording.time[50_000]) / (recording.time[50_010] - recording.time[50_000])
    assert tick.left / (strip.ax.bbox.width / strip.stage.scale) == pytest.approx([share], abs=0.01)
    overview = slot_of(scene, Overview)
    (box,) = marks_in(overview, last, dp.Line)
    assert not marks_in(overview, 0) and box.x[:2].mean() * overview.stage.scale == pytest.approx(
        overview.ax.bbox.width / 2, abs=1
    )


def test_a_frames_marks_follow_its_pixels_and_not_the_recording(day):
    scene = toured(day, dp.Stop(), dp.Stop("10h", zoom=True, fit=True))
    for kind in (dp.Tachogram, dp.Poincare):
        for index in range(0, len(scene), 5):
            assert sum(np.size(mark.x) for mark in marks_in(slot_of(scene, kind), index, dp.Line | dp.Points)) < 20_000


def test_a_thinned_trace_keeps_every_extreme(day):
    scene = toured(day, dp.Stop(), dp.Stop("10h", zoom=True))
    strip = slot_of(scene, dp.Tachogram)
    for index in way_to(scene, 1)[::4]:
        trace = marks_in(strip, index, dp.Line)[0]
        seen = day["IBI"][(day.time >= strip.view.at(index).x[0]) & (day.time <= strip.view.at(index).x[1])]
        assert np.nanmax(trace.y) >= np.nanmax(seen) and np.nanmin(trace.y) <= np.nanmin(seen)


def seconds_of(label, title):
    sizes = [{"h": 3600, "min": 60, "s": 1}[unit] for unit in title.removeprefix("time (")[:-1].split(":")]
    return sum(size * float(part) for size, part in zip(sizes, label.split(":"), strict=True))


def test_ticks_are_true_never_overlap_and_come_and_go_by_fading(day):
    stops = dp.Stop(hold=1), dp.Stop("3h..3h0min20s", zoom=True, hold=1), dp.Stop("20h..20h10min", hold=1)
    scene = toured(day, *stops, fps=30)
    strip, opacities = slot_of(scene, dp.Tachogram), []
    width = strip.ax.bbox.width / strip.stage.scale
    for index in range(len(scene)):
        *labels, title = marks_in(strip, index, dp.Text)
        (first, last), times = strip.view.at(index).x, [seconds_of(label.text, title.text) for label in labels]
        assert len(labels) >= 1 and [label.x for label in labels] == pytest.approx(
            [(time - first) / (last - first) * width for time in times]
        )
        for left, right in pairwise(labels):
            assert right.x - left.x > strip.stage.text_width(right.text, right.size) + 4
        opacities.append({(time, label.text): label.alpha for time, label in zip(times, labels)})
    for before, after in pairwise(opacities):
        assert all(abs(before.get(key, 0) - after.get(key, 0)) < 0.21 for key in before | after)
    assert all(set(opacities[held(scene, stop)].values()) == {1} for stop in range(3))


def test_a_far_jump_zooms_out_and_keeps_the_window_in_sight(day):
    scene = toured(day, dp.Stop("2h..2h5min", zoom=True), dp.Stop("20h..20h5min"), fps=30)
    views, windows = limits_of(slot_of(scene, dp.Tachogram)), scene.windows
    assert np.diff(views).max() > 20 * np.diff(views)[0]
    assert (views[:, 0] <= windows.start_time).all() and (windows.end_time <= views[:, 1]).all()


@pytest.mark.parametrize("seed", range(20))
def test_a_glide_has_no_jump(seed):
    rng = np.random.default_rng(seed)
    first, second = ((start, start + 10 ** rng.uniform(0, 5)) for start in rng.uniform(0, 1e5, 2))
    path = glide(first, second, np.linspace(0, 1, 2001)).limits
    assert tuple(path[0]) == first and tuple(path[-1]) == second
    assert (np.abs(np.diff(path, axis=0)) / np.diff(path)[1:]).max() < 0.02


@pytest.mark.parametrize("counts", [(300, 300), (120, 400)])
def test_a_morphs_paths_are_nearly_the_shortest(counts):
    rng = np.random.default_rng(0)
    clouds = [
        (along_ - across, along_ + across)
        for count, sd1 in zip(counts, (30, 10))
        for along_, across in [rng.normal(0, [[60], [sd1]], (2, count))]
    ]
    start, end = paired(*clouds)
    assert set(zip(*start)) == set(zip(*clouds[0])) and set(zip(*end)) == set(zip(*clouds[1]))
    squares = ((start[:, :, None] - end[:, None]) ** 2).sum(axis=0)
    assert np.trace(squares) < 1.4 * squares[linear_sum_assignment(squares)].sum()


def test_fit_closes_in_on_the_cloud_and_the_kept_one(tilt):
    scene = toured(tilt, dp.Stop(), dp.Stop("tilted", fit=True, keep=True), dp.Stop("supine#2"), dp.Stop(fit=False))
    limits, tilted = limits_of(slot_of(scene, dp.Poincare)), tilt.excerpt("230s", "400s")["IBI"]
    whole, close, both, again = (limits[held(scene, stop)] for stop in range(4))
    assert close[0] < tilted.min() and tilted.max() < close[1] and np.diff(close) < 1.5 * np.ptp(tilted)
    assert both[0] < tilted.min() and both[1] > 950 and list(whole) == list(again)


def test_following_is_calm_and_loses_no_points(tilt):
    options = {"channels": "IBI", "window": 100, "size": SMALL, "duration": 30}
    fixed, following = (dp.preset("decomposition", tilt, follow=follow, **options) for follow in (None, True))
    assert not slot_of(fixed, dp.Poincare).view.moves
    limits, windows = limits_of(slot_of(following, dp.Poincare)), following.windows
    inside = [((window["IBI"] >= low) & (window["IBI"] <= high)).mean() for window, (low, high) in zip(windows, limits)]
    assert min(inside) > 0.95 and np.diff(limits, axis=0).any(axis=1).mean() < 0.25
    assert np.diff(limits[np.argmin(np.abs(windows.cursor - 320))]) < 0.4 * np.diff(limits).max()


def test_following_a_tour_closes_in_on_each_stop(tilt):
    tour = dp.Tour(dp.Stop(hold=1), dp.Stop("tilted", by="cut"))
    scene = dp.preset("decomposition", tilt, channels="IBI", follow=True, tour=tour, size=SMALL)
    limits = limits_of(slot_of(scene, dp.Poincare))
    assert np.diff(limits[held(scene, 1)]) < 1.5 * np.ptp(tilt.excerpt("230s", "400s")["IBI"]) < np.diff(limits[0])


@pytest.mark.parametrize("size", ["vertical", "4:5", "square"])
def test_an_upright_tour_of_four_channels_leaves_room_for_its_plots(size, healthy):
    tour = dp.Tour(dp.Stop("1min..3min", keep=True, fit=True, say="Before"), dp.Stop("5min..7min", zoom=True))
    scene = dp.preset("decomposition", healthy, size=size, tour=tour)
    assert min(slot_of(scene, dp.Poincare, number).ax.bbox.width for number in range(4)) > 130


@needs_recordings
def test_following_ends_the_speck_of_exercise():
    scene = dp.preset("decomposition", RECORDINGS / "moments/exercise-01.txt", follow=True, size=SMALL)
    limits = limits_of(slot_of(scene, dp.Poincare))
    filled = [
        (np.nanmax(window["IBI"]) - np.nanmin(window["IBI"])) / (high - low)
        for window, (low, high) in zip(scene.windows, limits)
    ]
    assert min(filled) > 0.25 and np.diff(limits, axis=0).any(axis=1).mean() < 0.15


@pytest.mark.parametrize("scale", [None, "shared"])
def test_a_channel_that_would_be_a_speck_gets_its_own_axes(scale):
    rng = np.random.default_rng(0)
    data = {name: rng.normal(100, sd, 400) for name, sd in (("SBP", 0.02), ("SV", 8), ("TPR", 10))}
    scene = dp.preset("decomposition", dp.Recording(data, rate=1), scale=scale, size=SMALL)
    widths = {
        slot_of(scene, dp.Poincare, n).panel.channel: np.diff(slot_of(scene, dp.Poincare, n).ax.get_xlim())
        for n in range(3)
    }
    assert widths["SV"] == widths["TPR"] and (widths["SBP"] < 0.01) == ("own axes: SBP" in scene.subtitle) == (
        not scale
    )
    assert scale or all(float(text) for text in texts_in(slot_of(scene, dp.Poincare), 0))


class Own(dp.Panel):
    def __init__(self, limits, artists=False, **axes):
        self.limits, self.artists, self.axes = limits, artists, {"xlim": (1, 1000), "ylim": (0, 10)} | axes

    def setup(self, ax, recording):
        ax.set(**self.axes)
        if self.artists:
            ax.plot([25], [5], "o", color="lime", markersize=6)
        else:
            self.stage.draw(dp.Points(25, 5, color="lime", size=6, alpha=1))

    def frame_limits(self, window):
        return self.limits if window.index else None

    def marks(self, window):
        yield dp.Points(40, 5, color="red", size=6, alpha=1)


@pytest.mark.parametrize(
    ("panel", "shares"),
    [
        (Own(((20, 45), (4, 6))), (0.2, 0.8)),
        (Own(((45, 20), None), artists=True), (0.8, 0.2)),
        (Own(((10, 100), None), xscale="log"), (np.log10(2.5), np.log10(4))),
    ],
    ids=["marks", "artists", "log"],
)
def test_a_panel_of_ones_own_moves_its_limits(panel, shares, tmp_path):
    scene = dp.Scene(None, panel, timeline=dp.Fixed(1), size=(640, 360))
    for frame in (scene.frame(15), still(scene, tmp_path)):
        row = along(slot_of(scene, Own), frame, 0.5)
        assert [np.flatnonzero(near(row, color)).mean() / len(row) for color in ("lime", "red")] == pytest.approx(
            shares, abs=0.005
        )
    assert (
        panel.artists
        or "log" in panel.axes.values()
        or {"20", "30", "40", "4.0"} <= set(texts_in(slot_of(scene, Own), 15))
    )


@pytest.mark.parametrize("limits", [(0, 1), ((0, 0), None), ((0, np.nan), None), "wide"], ids=str)
def test_limits_that_cannot_be_shown_are_refused(limits):
    with pytest.raises(dp.InputError, match="Own failed in frame 1: frame_limits must return"):
        dp.Scene(None, Own(limits), size=SMALL).frame(0)


@pytest.mark.parametrize("name", first_few([name for name in SCENES if name != "lag"], 3))
def test_a_tour_of_each_scene_is_the_same_in_any_order_and_as_a_still(name, tmp_path):
    recording = dp.simulate(beats=700).with_events(tilt_test().events)
    scene = dp.preset(name, recording, tour=TOUR, size=(854, 480), fps=5, theme="dark" if len(name) % 2 else "light")
    in_turn, elsewhere = list(scene.frames()), pickle.loads(pickle.dumps(reel_of(scene)))
    for index in (way_to(scene, 2)[4], held(scene, 1), way_to(scene, 1)[5]):
        assert np.array_equal(elsewhere.painter()(index).rgb(), in_turn[index])
        fast, reference = (
            gaussian_filter(each.astype(float), (1, 1, 0))
            for each in (in_turn[index], still(scene, tmp_path, at=index / 5))
        )
        assert psnr(fast, reference) > 32
    assert all(
        psnr(one, other) < 35 for one, other in combinations((in_turn[held(scene, stop)] for stop in range(3)), 2)
    )


def test_the_wave_zooms_to_its_own_samples():
    time = np.arange(0, 600, 1 / 200)
    ecg = np.exp(-(((time + 0.4) % 0.8 - 0.4) ** 2) / 2e-4) + 0.2 * np.exp(-(((time + 0.15) % 0.8 - 0.4) ** 2) / 4e-3)
    recording = dp.Recording({"ECG": ecg}, rate=200, signal="ECG")
    scene = toured(recording, dp.Stop(), dp.Stop("300s..304s", zoom="300s..304s"), panels=[dp.Wave()])
    (trace,) = marks_in(slot_of(scene, dp.Wave), len(scene) - 1, dp.Line)
    peaks = trace.x[(trace.y > 0.98 * np.nanmax(trace.y)) & (trace.x > 300.1) & (trace.x < 303.9)]
    assert len(peaks) >= 4 and np.abs(peaks[:, None] - recording.time).min(axis=1).max() < 0.006
    assert "800 ms" in texts_in(slot_of(scene, dp.Wave), len(scene) - 1)
