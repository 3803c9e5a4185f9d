"""What the frames show."""

from itertools import combinations

import numpy as np
import pytest
from helpers import (
    CASES,
    SMALL,
    axes_of,
    decode,
    exhaustive,
    first_few,
    has_marks,
    ignore_warnings,
    near,
    pixel,
    words_in,
)
from matplotlib.text import Text
from matplotlib.transforms import Bbox

import dynplot as dp
from dynplot.drawing.artists import add_artists
from dynplot.film.presets.catalogue import SCENES
from dynplot.film.staging.clip import reel_of

BLUE = dp.Theme().palette[0]


def test_the_cloud_and_the_highlight_are_where_the_data_put_them(tmp_path):
    rng = np.random.default_rng(0)
    ibi = np.concatenate([rng.normal(700, 12, 300), np.linspace(700, 1000, 40), rng.normal(1000, 12, 300)])
    recording = dp.Recording({"IBI": ibi})
    scene = dp.preset("decomposition", recording, window=200, step=220, size="720p")
    frames = decode(scene.save(tmp_path / "a.mp4"))
    (plot,), (strip,) = axes_of(scene, dp.Poincare), axes_of(scene, dp.Tachogram)
    assert len(frames) == 3
    for frame, rows in ((frames[0], slice(0, 200)), (frames[-1], slice(440, 640))):
        strong = np.argwhere(near(frame, BLUE, 70))[:, ::-1]
        (left, bottom), (right, top) = (
            pixel(scene, plot, *[plot.get_xlim()[0]] * 2),
            pixel(scene, plot, *[plot.get_xlim()[1]] * 2),
        )
        diagonal = np.abs((strong[:, 0] - left) / (right - left) - (bottom - strong[:, 1]) / (bottom - top)) < 0.3
        cloud = strong[(strong[:, 0] > left) & diagonal]
        np.testing.assert_allclose(cloud.mean(axis=0), pixel(scene, plot, ibi[rows].mean(), ibi[rows].mean()), atol=5)
        row = int(pixel(scene, strip, 0, 850)[1])
        tinted = np.flatnonzero(near(frame[row], dp.Theme().mix(BLUE, 0.16), 12)[: int(left) - 60])
        tinted = tinted[:-3][tinted[3:] - tinted[:-3] == 3]
        edges = [pixel(scene, strip, moment, 0)[0] for moment in recording.time[rows][[0, -1]]]
        np.testing.assert_allclose([tinted.min(), tinted.max() + 3], edges, atol=4)


@pytest.mark.parametrize("normalize", [False, True])
def test_the_drawn_ellipse_has_sd1_and_sd2_for_semi_axes(normalize, healthy):
    theme = dp.Theme(text="#ff0000")
    scene = dp.Scene(
        healthy, dp.Poincare("IBI", normalize=normalize, readout=(), color="white"), timeline=dp.Fixed(), theme=theme
    )
    (ax,) = axes_of(scene, dp.Poincare)
    rows, columns = np.nonzero(near(scene.frame(0), "red", 110))
    x, y = ax.transData.inverted().transform(np.column_stack([columns + 0.5, scene.size[1] - rows - 0.5])).T
    values = healthy["IBI"] / (healthy["IBI"].mean() if normalize else 1)
    per_pixel = np.ptp(ax.get_xlim()) / ax.bbox.width
    for drawn, true in ((y - x, np.diff(values)), (y + x, values[1:] + values[:-1])):
        assert np.ptp(drawn) / 2 / 2**0.5 == pytest.approx(true.std() / 2**0.5, abs=1.5 * per_pixel)
        assert (drawn.max() + drawn.min()) / 2 == pytest.approx(true.mean(), abs=1.5 * per_pixel)


def test_one_artefact_does_not_blow_the_axes_up_and_is_counted(healthy):
    ibi = healthy["IBI"].copy()
    ibi[300] = 60_000
    scene = dp.preset("decomposition", {"IBI": ibi}, filter="none", window=100, step=1, size=SMALL)
    assert axes_of(scene, dp.Poincare)[0].get_xlim()[1] < 1400
    assert "2 off scale" in words_in(scene, 250) and not any("off scale" in word for word in words_in(scene, 0))


def test_the_read_outs_are_the_windows_values(healthy):
    scene = dp.preset("decomposition", healthy, channels="IBI", window=100, step=1, size=SMALL)
    window = healthy["IBI"][37:137]
    assert {f"{window.std():.1f}", f"{np.diff(window).std() / 2**0.5:.1f}", "38", "137"} <= set(words_in(scene, 37))


def test_gaps_are_left_open():
    time = np.arange(200.0) + 200 * (np.arange(200) >= 100)
    scene = dp.Scene(
        dp.Recording({"x": np.sin(time) + 5}, time=time), dp.Tachogram(), timeline=dp.Sliding(20), size=(640, 360)
    )
    (ax,) = axes_of(scene, dp.Tachogram)
    (left, top), (right, bottom) = pixel(scene, ax, 105, 6), pixel(scene, ax, 295, 4)
    assert (scene.frame(0)[int(top) : int(bottom), int(left) : int(right)] == 255).all()


def test_a_paced_rhythm_gets_sensible_axes():
    scene = dp.preset("decomposition", CASES / "paced.txt", size=SMALL)
    low, high = axes_of(scene, dp.Poincare)[0].get_xlim()
    assert 900 < low < 1000 < high < 1100 and "0.00" in words_in(scene, 0)


def test_channels_share_a_scale_unless_they_cannot_be_normalised(healthy):
    data = {"IBI": healthy["IBI"], "SBP": healthy["SBP"], "noise": dp.simulate("white", beats=600)["noise"]}
    scene = dp.preset("decomposition", data, size="720p")
    ibi, sbp, noise = (ax.get_xlim() for ax in axes_of(scene, dp.Poincare))
    assert ibi == sbp and ibi[0] < 1 < ibi[1] < 2 and noise[0] < -2
    assert any("not normalised" in word for word in words_in(scene, 0))
    assert (
        len({ax.get_xlim() for ax in axes_of(dp.preset("decomposition", data, scale="own", size=SMALL), dp.Poincare)})
        == 3
    )


def test_simulated_data_say_so_whatever_the_titles(healthy):
    assert any("Simulated" in word for word in words_in(dp.Scene(healthy, dp.Poincare(), subtitle="", size=SMALL), 0))


def test_the_word_beat_is_for_heartbeats_only():
    scene = dp.preset("decomposition", {"RESP": np.random.default_rng(0).uniform(3, 5, 99)}, size=SMALL)
    assert "beat" not in " ".join(words_in(scene, 0)) and "breath" in " ".join(words_in(scene, 0))


def test_users_text_is_shown_as_typed(tmp_path, healthy):
    text = r"$x_1$ <b> %s {0} \frac{ Żółć"
    recording = dp.Recording({text: healthy["SBP"]}, unit={text: "$"}, events=[(100, "$a^$")])
    svg = dp.render(recording, tmp_path / "a.svg", title=text).read_text("utf-8")
    assert svg.count(text.replace("<", "&lt;").replace(">", "&gt;")) >= 2 and ">$a^$<" in svg and "<b>" not in svg


def test_characters_that_no_font_has_give_one_warning(healthy, tmp_path):
    with pytest.warns(dp.DynplotWarning, match="no installed font") as caught:
        dp.render(healthy, tmp_path / "a.mp4", title="\U000e01f0\U00031340", size=SMALL, duration=0.2)
    assert len(caught) == 1


def test_the_trends_scene_shows_the_simulated_order(case):
    words = words_in(dp.preset("trends", case, size="720p"), 0)
    delays = [float(word[1:-2]) for word in words if word.startswith("+")]
    assert delays == pytest.approx([20, 45, 80], abs=3) and "first" in words


def test_the_surrogate_has_the_same_ellipse_and_another_ccm(healthy):
    words = words_in(dp.preset("ccm", healthy, window=600, size="720p"), 0)
    table = dp.measure(healthy)
    assert words.count(f"{table['sd1'][0]:.1f}") == words.count(f"{table['sd2'][0]:.1f}") == 2
    shares = sorted({float(word) for word in words if word.startswith("0.") and len(word) == 5})
    assert shares[0] == pytest.approx(table["ccm"][0], abs=5e-4) and shares[-1] == pytest.approx(
        3**0.5 / 2 / np.pi, abs=0.04
    )


@pytest.mark.parametrize(("scene", "lacks"), [("sppa3", "IBI and SBP"), ("filters", "IBI")])
def test_a_scene_says_which_channel_it_lacks(scene, lacks):
    with pytest.raises(dp.InputError, match=lacks):
        dp.preset(scene, dp.simulate("pink"))


@ignore_warnings
@pytest.mark.parametrize("name", first_few(SCENES, 1))
def test_every_scene_copes_with_awkward_data(name):
    rng = np.random.default_rng(1)
    holed = np.where(np.arange(90) // 30 == 1, np.nan, rng.normal(120, 5, 90))
    awkward = [
        (dp.Recording({"IBI": [1000] * 40, "SBP": [120] * 40, "DBP": [80] * 40}), {}),
        (dp.Recording({"IBI": [800, 810, 790], "SBP": [120, 121, 119], "DBP": [80, np.nan, np.nan]}), {}),
        (
            dp.Recording({"SBP": holed, "IBI": rng.normal(800, 20, 90), "x": rng.normal(0, 1e-7, 90)}),
            {"window": 8, "lag": 2},
        ),
        (
            dp.Recording(
                {"IBI": [800] * 60, "a": 1e9 + rng.random(60), "b": rng.random(60)},
                time=np.arange(60) * 0.8 + 99 * (np.arange(60) > 30),
            ),
            {"window": "9s"},
        ),
    ]
    for recording, options in awkward:
        scene = dp.preset(name, recording, size=SMALL, duration=0.3, **options)
        assert len(scene) == 9 and all(has_marks(scene, index) for index in range(9))


def text_boxes(scene, index):
    staged = reel_of(scene).staged
    with staged.style.applied():
        for slot in staged.slots:
            slot.each_mark(slot.stage.windows[index], lambda mark, area=slot.area: add_artists(area, mark, 9))
        drawn, draw = [], Text.draw
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Text, "draw", lambda text, renderer: (drawn.append(text), draw(text, renderer)))
            staged.figure.canvas.draw()
        shown = [text for text in drawn if text.get_visible() and text.get_text().strip()]
        # Shrunk towards the ink: a text's box includes room for descenders.
        return [
            (text.get_text(), text.get_window_extent().padded(-0.17 * text.get_size() * staged.figure.dpi / 72))
            for text in shown
        ]


def assert_legible(scene):
    boxes, frame = text_boxes(scene, len(scene) // 2), Bbox.from_bounds(0, 0, *scene.size)
    assert [text for text, box in boxes if not (frame.contains(*box.p0) and frame.contains(*box.p1))] == []
    assert [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)] == []


@pytest.mark.parametrize(
    ("layout", "size"), [("grid", "480p"), ("rows", "480p"), ("grid", "1080p"), ("grid", "720x1280")]
)
@pytest.mark.parametrize("count", first_few(range(1, 9), 1))
def test_no_text_overlaps_or_leaves_the_frame_with_any_number_of_channels(count, layout, size, healthy):
    data = {name: healthy[name] for name in healthy.channels} | {
        f"signal {n}": np.roll(healthy["SBP"], n) * 9**n for n in range(4)
    }
    recording = dp.Recording(
        dict(list(data.items())[:count]), events=[(50, 200, "tilt"), (60, "a marker with a long label")]
    )
    assert_legible(dp.preset("decomposition", recording, layout=layout, size=size))


@pytest.mark.parametrize("size", ["480p", "1080p", "1024x768"])
@pytest.mark.parametrize("name", first_few(list(SCENES)[1:], 2))
def test_no_text_overlaps_or_leaves_the_frame_in_any_scene(name, size, healthy):
    assert_legible(dp.preset(name, healthy, size=size, title="A title that is much too long for the frame " * 4))


@ignore_warnings
@pytest.mark.parametrize(
    ("count", "size"),
    [
        (3, "720p"),
        *(
            pytest.param(*each, marks=exhaustive)
            for each in ((2, "480p"), (7, "1024x768"), (13, "720x1280"), (24, "1080p"))
        ),
    ],
)
@pytest.mark.parametrize("name", SCENES)
def test_no_text_overlaps_or_leaves_the_frame_in_a_group(name, count, size):
    people = [dp.simulate(beats=200, seed=seed, name=f"participant-{seed:03}-baseline") for seed in range(count)]
    scene = dp.preset(name, people, size=size, duration=2, events=[(20, 80, "rest"), (80, 160, "tilt")])
    assert_legible(scene)
    assert all(any(f"{seed:03}" in word for word in words_in(scene, 0)) for seed in range(count))
