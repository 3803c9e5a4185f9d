import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from helpers import CASES, SMALL, Drawn, axes_of, decode, near, psnr, still, words_in

import dynplot as dp
from dynplot.film.staging.clip import reel_of


def bounds(timeline, recording):
    windows = timeline.windows(recording)
    return list(zip(windows.start.tolist(), windows.stop.tolist()))


def test_equation_7_gives_every_window_and_any_step_keeps_the_first_and_last(healthy):
    assert bounds(dp.Sliding(100, step=1), healthy) == [(start, start + 100) for start in range(501)]
    assert bounds(dp.Sliding(100, step=200), healthy) == [(0, 100), (200, 300), (400, 500), (500, 600)]
    for timeline in (
        dp.Sliding("1min"),
        dp.Sliding("1min", step="47s"),
        dp.Sliding(50, step="47s"),
        dp.Sliding(duration=1, ease=True),
        dp.Growing(step=7),
    ):
        found = bounds(timeline, healthy)
        assert found[0][0] == 0 and found[-1][1] == 600 and found == sorted(found)


def test_the_default_window():
    assert [len(dp.Sliding().windows(dp.simulate(beats=beats))[0]) for beats in (20, 1000, 1599, 1600)] == [
        10,
        250,
        399,
        800,
    ]


def test_holds_pauses_and_easing(healthy):
    starts = dp.Sliding(100, step=100, hold=(1, 0.5), pauses={350: 2}).windows(healthy).start
    assert np.unique(starts, return_counts=True)[1].tolist() == [31, 1, 1, 61, 1, 16]
    steps = np.diff(dp.Sliding(100, duration=1, ease=True).windows(healthy).start)
    assert len(steps) == 29 and max(steps[0], steps[-1]) < steps[14] / 5


def test_a_lag_sweep_rests_on_each_lag(healthy):
    windows = dp.LagSweep("1-5").windows(healthy)
    assert len(windows) == 150 and all((windows.lags == lag).sum() >= 10 for lag in range(1, 6))
    last = windows[-1]
    np.testing.assert_array_equal(last.pairs("IBI"), (healthy["IBI"][:-5], healthy["IBI"][5:]))
    assert last.value("IBI", "r") == pytest.approx(np.corrcoef(*last.pairs())[0, 1]) and last.progress == 1


def test_spans_and_ratios():
    tall, top, low = Drawn(), Drawn(), Drawn()
    scene = dp.Scene(None, [[tall, top], [tall, low]], widths=[1, 3], heights=[2, 1])
    cells = [(slot.stage.width, slot.stage.height) for slot in reel_of(scene).staged.slots]
    assert cells == [(237, 528), (711, pytest.approx(352)), (711, pytest.approx(176))]
    with pytest.raises(dp.InputError, match="rectangle"):
        dp.Scene(None, [[tall, top], [low, tall]])


def test_panels_on_other_recordings_run_from_their_start_to_their_end(healthy):
    seen = []

    class Spy(dp.Panel):
        def marks(self, window):
            seen.append((len(window.recording), window.stop))
            return []

    scene = dp.Scene(
        healthy, [Spy(), Spy().on(dp.simulate("af", beats=1100))], timeline=dp.Sliding(100, step=250), size=SMALL
    )
    scene.frame(0)
    seen.clear()
    list(scene.frames())
    assert seen == [(600, 100), (1100, 100), (600, 350), (1100, 600), (600, 600), (1100, 1100)]


def test_a_preset_can_be_changed_and_stays_as_it_was(healthy):
    original = dp.preset("decomposition", healthy, channels="IBI", size=SMALL)
    changed = original.swap(original.panels[1], dp.Label("mine")).replace(theme=dp.Theme(background="#ffeecc"))
    assert "mine" in words_in(changed, 0) and "mine" not in words_in(original, 0)
    assert changed.frame(0)[0, 0].tolist() == [255, 238, 204]


def test_own_descriptors_in_read_outs_and_trends(healthy):
    def steepest(x, y):
        return np.max(y - x)

    scene = dp.Scene(
        healthy,
        [dp.Readout("IBI", [steepest]), dp.Trend("IBI", steepest)],
        timeline=dp.Sliding(50, step=50),
        size="720p",
    )
    assert words_in(scene, 2).count(f"{np.diff(healthy['IBI'][100:150]).max():.1f}") == 2


def test_films_cards_captions_and_fades(tmp_path):
    black, white = (dp.card("", duration=1, theme=dp.Theme(background=color)) for color in ("black", "white"))
    film = dp.Film([black, white.replace(captions=[(0.5, 0.8, "hello")])], fade=0.3, size=SMALL, fps=10)
    assert len(film) == 17 and film.starts == (0, 0.7)
    np.testing.assert_allclose(
        decode(film.save(tmp_path / "a.mp4"))[5:12, 5, 5, 0], [0, 0, 64, 128, 191, 255, 255], atol=3
    )
    assert ["hello" in words_in(film.scenes[1], index) for index in (4, 5, 7, 8)] == [False, True, True, False]


@pytest.mark.parametrize("whole_axes", [False, True])
def test_updated_artists_leave_no_trail_and_stay_in_their_cell(healthy, tmp_path, whole_axes):
    class Live(dp.Panel):
        def setup(self, ax, recording):
            (self.dot,) = ax.plot([], [], "o", color="red", markersize=30)
            ax.set(xlim=(0, 600), ylim=(0, 1))

        def update(self, window):
            self.dot.set_data([window.start + 50], [0.5])
            return None if whole_axes else [self.dot]

    scene = dp.Scene(healthy, [dp.Poincare(), Live()], timeline=dp.Sliding(100, step=250), size=(640, 360))
    reds = [np.argwhere(near(frame, "red"))[:, 1] for frame in scene.frames()]
    assert all(20 < np.ptp(columns) < 26 for columns in reds) and 320 < reds[0].mean() < reds[1].mean() < reds[2].mean()
    assert psnr(scene.frame(1), still(scene, tmp_path)) > 28


@pytest.mark.parametrize("returned", ["image", "title", "nothing"])
def test_updated_artists_look_the_same_in_a_film_and_a_still(healthy, tmp_path, returned):
    class Image(dp.Panel):
        def setup(self, ax, recording):
            self.image, self.title = ax.imshow(np.arange(9.0).reshape(3, 3), aspect="auto"), ax.set_title("x")
            ax.plot([0, 2], [0, 2], color="red", linewidth=9)
            ax.figure.colorbar(self.image)

        def update(self, window):
            if returned == "title":
                self.title.set_text(f"the frame is number {window.index}")
                return [self.title]
            self.image.set_clim(0, 1 + 300 * window.index)
            return [self.image] if returned == "image" else None

    scene = dp.Scene(healthy, Image(), timeline=dp.Sliding(100, step=250), size=(640, 360), clock=False)
    scene.frame(0)
    np.testing.assert_array_equal(scene.frame(2), still(scene.replace(), tmp_path, at=600))


def test_marks_on_a_date_axis_and_a_seamless_heat_map():
    days = np.datetime64("2024-03-01") + np.arange(8)
    left, bottom = np.meshgrid(days[:-1], np.arange(10))
    cells = dp.Cells(left, left + 1, bottom, bottom + 1, color=np.zeros((10, 7, 3)))
    scene = dp.Scene(None, Drawn(cells, xlim=days[[0, -1]]), size=(641, 361))
    assert scene.frame(0)[30:-50, 70:-30].max() == 0


def test_axes_without_limits_are_fitted_to_the_marks(healthy):
    class Bare(dp.Panel):
        def marks(self, window):
            yield dp.Points(window["SBP"], window["IBI"])

    (ax,) = axes_of(dp.Scene(healthy, Bare(), size=SMALL), Bare)
    assert 90 < ax.get_xlim()[0] < healthy["SBP"].min() and healthy["IBI"].max() < ax.get_ylim()[1] < 1300


MISTAKES = {
    "an exception": ("yield dp.Points([1], [1 / (window.index - 7)])", "ZeroDivisionError"),
    "a wrong mark": ("yield dp.Line([1, 2, 3], [1, 2, 3][: 3 - (window.index == 7)])", "x has 3 values and y has 2"),
    "a wrong channel": ("yield dp.Points(0, window['CO' if window.index == 7 else 'IBI'])", "no channel 'CO'"),
    "no mark": ("yield (1, 2) if window.index == 7 else dp.Points(1, 2)", "must yield"),
}


@pytest.mark.parametrize(("line", "cause"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_in_a_panel_is_reported_with_file_line_and_frame(cli, tmp_path, line, cause):
    source = ["import dynplot as dp", "class Mine(dp.Panel):", "  def marks(self, window):", f"    {line}"]
    (tmp_path / "mine.py").write_text(
        "\n".join([*source, "def scene(recording, **options): return dp.Scene(recording, Mine())"])
    )
    status, _, errors = cli(
        "render", CASES / "clean.csv", "--scene", tmp_path / "mine.py", "--size", "320x180", "-o", tmp_path / "a.mp4"
    )
    assert (
        status == 2
        and "mine.py, line 4: Mine failed in frame 7" in errors
        and cause in errors
        and not (tmp_path / "a.mp4").exists()
    )


def test_a_scene_file_gets_the_commands_options(cli, tmp_path):
    (path := tmp_path / "mine.py").write_text(
        "import dynplot as dp\ndef scene(recording, **options): return dp.Scene(recording, dp.Poincare())"
    )
    assert (
        cli(
            "render",
            CASES / "clean.csv",
            "--scene",
            path,
            "--window",
            30,
            "--theme",
            "dark",
            "--size",
            "320x180",
            "-o",
            tmp_path / "a.mp4",
        )[0]
        == 0
    )
    assert len(frames := decode(tmp_path / "a.mp4")) == 11 and frames[0, 0, 0].max() < 40
    path.write_text("def scene(:\n")
    assert "mine.py, line 1" in cli("render", CASES / "clean.csv", "--scene", path, "-o", tmp_path / "a.png")[2]


def test_matplotlibs_settings_neither_leak_in_nor_out(healthy):
    plain = dp.preset("decomposition", healthy, size=SMALL).frame(0)
    with matplotlib.rc_context({"font.size": 30, "axes.grid": True, "text.usetex": True, "savefig.bbox": "tight"}):
        before = matplotlib.rcParams.copy()
        np.testing.assert_array_equal(dp.preset("decomposition", healthy, size=SMALL).frame(0), plain)
        assert dict.items(matplotlib.rcParams) == dict.items(before)


def test_the_library_prints_nothing_and_never_loads_pyplot(tmp_path):
    code = (
        "import sys, dynplot as dp; dp.render(sys.argv[1], 'a.mp4', size='320x180'); "
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    result = subprocess.run(
        [sys.executable, "-c", code, CASES / "clean.csv"], cwd=tmp_path, capture_output=True, text=True
    )
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


def test_a_panel_that_only_moves_its_limits_gives_the_same_frames_in_any_order(healthy):
    class Stepped(dp.Panel):
        def setup(self, ax, recording):
            self.ax = ax
            ax.plot([0, 9], [0, 9])

        def update(self, window):
            if (limits := (0, 1 + window.index // 2)) != self.ax.get_ylim():
                self.ax.set_ylim(limits)
            return []

        def marks(self, window):
            yield dp.Points(window.index, 0.5, size=9)

    def made():
        return dp.Scene(healthy, Stepped(), timeline=dp.Fixed(0.2), size=(320, 180))

    scene = made()
    assert all(np.array_equal(scene.frame(index), made().frame(index)) for index in (2, 3, 5, 4, 3))
