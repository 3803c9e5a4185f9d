"""Notes, their arrows, and dimming."""

import numpy as np
import pytest
from helpers import SMALL, gif_frames, near, still, words_in
from PIL import Image
from touring import held, marks_in, slot_of, tilt_test, toured, way_to

import dynplot as dp
from dynplot.film.staging.clip import reel_of
from dynplot.film.staging.notes import Notes


@pytest.fixture(scope="module")
def tilt():
    return tilt_test()


def pixels_under(scene, frame, box):
    scale, height = slot_of(scene, Notes).stage.scale, len(frame)
    return frame[
        height - round(box.top * scale) : height - round(box.bottom * scale),
        round(box.left * scale) : round(box.right * scale),
    ]


@pytest.mark.parametrize("size", [(960, 540), (540, 960)], ids=str)
def test_notes_lie_clear_of_the_data_and_of_each_other(tilt, size):
    notes = ["the cloud narrows", "and it is lower", dp.Math(r"\sqrt{x / 2}"), dp.Note("tilted here", at="4min")]
    with_notes, bare = (
        dp.preset("decomposition", tilt, channels="IBI", size=size, tour=dp.Tour(dp.Stop("tilted", note=note, hold=1)))
        for note in (notes, None)
    )
    boxes, frame = marks_in(slot_of(with_notes, Notes), 0, dp.Cells), bare.frame(0)
    assert len(boxes) == 4
    for number, box in enumerate(boxes):
        assert (pixels_under(with_notes, frame, box).min(axis=-1) < 160).mean() < 0.002
        for other in boxes[:number]:
            assert box.left > other.right or box.right < other.left or box.bottom > other.top or box.top < other.bottom


@pytest.mark.parametrize("normalize", [False, True])
def test_an_arrow_follows_its_point_as_the_axes_move(tilt, normalize):
    stops = dp.Stop("tilted", fit=True, note=dp.Note("this", at=(650, 660))), dp.Stop("tilted", fit=False, travel=0.6)
    scene = toured(tilt, *stops, panels=[dp.Poincare("IBI", normalize=normalize)], fps=30)
    plot, tips = slot_of(scene, dp.Poincare), []
    for index in (held(scene, 0), *way_to(scene, 1)[:7]):
        (arrow,), (low, high) = marks_in(slot_of(scene, Notes), index, dp.Arrow), plot.view.at(index).x
        shares = (np.array([650, 660]) / (tilt.norm("IBI") if normalize else 1) - low) / (high - low)
        tips.append((plot.ax.bbox.p0 + shares * plot.ax.bbox.size) / plot.stage.scale)
        assert np.hypot(arrow.to_x - tips[-1][0], arrow.to_y - tips[-1][1]) < 4
    assert np.abs(tips[-1] - tips[0]).max() > 10 and not marks_in(slot_of(scene, Notes), held(scene, 1))


@pytest.mark.parametrize("background", ["white", "none"])
def test_dimming_takes_a_panel_with_all_its_labels_and_nothing_else(tilt, background, tmp_path):
    """The strip's time labels hang into the cell of the plot below it."""
    strip, plot = dp.Tachogram(labels="x"), dp.Poincare()

    def inks(panels, focus):
        scene = toured(
            tilt, dp.Stop("tilted", focus=focus, hold=1), panels=panels, theme=dp.Theme(background=background)
        )
        if background == "white":
            return [255.0 - each.min(axis=-1) for each in (scene.frame(0), still(scene, tmp_path))]
        with Image.open(scene.save(tmp_path / "still.png")) as picture:
            return [np.array(each, float)[..., 3] for each in (reel_of(scene).painter()(0).rgba, picture)]

    for dimmed, whole, alone in zip(
        inks([[strip], [plot]], plot), inks([[strip], [plot]], None), inks([[None], [plot]], None)
    ):
        of_strip, of_plot = (whole > 100) & (alone == 0), (alone > 100) & (whole == alone)
        assert of_strip.sum() > 500 and (dimmed[of_strip] / whole[of_strip]).max() < 0.33
        assert np.abs(dimmed - whole)[of_plot].max() <= 1


def test_titles_change_by_stop_and_users_text_stays_text(tilt, tmp_path):
    text = r"$x$ <b> & \alpha"
    scene = toured(tilt, dp.Stop(title=text, note=text, say=text), dp.Stop("tilted"), dp.Stop(title="End"), size=SMALL)
    assert [words_in(scene, held(scene, stop)).count(text) for stop in range(3)] == [3, 1, 0]
    assert scene.save(tmp_path / "a.svg", at=0).read_text("utf-8").count(r"$x$ &lt;b&gt; &amp; \alpha") == 3


def test_a_gif_keeps_the_phases_colours_among_all_the_fades(tilt, tmp_path):
    stops = [
        dp.Stop(at, zoom=True, fit=True, keep=True, focus="plots", note="look", hold=1) for at in ("supine", "tilted")
    ]
    scene = toured(tilt, dp.Stop(hold=1), *stops, theme="dark", fps=4)
    painted, stored = scene.frame(0), gif_frames(scene.save(tmp_path / "tour.gif"))[0][0]
    for color in dp.Theme.named("dark").palette[:3]:
        solid = near(painted, color, 0.5)
        assert solid.sum() > 20 and near(stored[solid], color, 12).all()
