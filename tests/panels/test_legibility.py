"""What makes a frame readable."""

import numpy as np
import pytest
from helpers import RECORDINGS, axes_of, ignore_warnings, needs_recordings, pixel, words_in
from matplotlib.text import Text

import dynplot as dp
from dynplot.film.staging.clip import reel_of


def test_read_outs_have_units(healthy):
    assert "SD1 (ms)" in words_in(dp.Scene(healthy, dp.Poincare("IBI")), 0)
    assert "SD1/mean" in words_in(dp.Scene(healthy, dp.Poincare("SBP", normalize=True)), 0)


@needs_recordings
@ignore_warnings
@pytest.mark.parametrize("filter", ["auto", "none"])
@pytest.mark.parametrize(("name", "lags"), [("buildup", [1]), ("lag", range(1, 21))])
def test_read_outs_lie_over_no_point(name, lags, filter):
    recording = dp.read(RECORDINGS / "rea" / "n_a013.rea", filter=filter)
    scene = dp.preset(name, recording)
    ax = max(axes_of(scene, dp.Poincare), key=lambda each: each.bbox.width)
    points = np.concatenate([ax.transData.transform(np.column_stack(recording.pairs("IBI", lag))) for lag in lags])
    points = [point for point in points.tolist() if ax.bbox.contains(*point)]
    labels = [text for text in ax.findobj(Text) if text.get_text().startswith("SD")]
    assert labels and not any(label.get_window_extent().padded(6).count_contains(points) for label in labels)


def test_the_whole_cloud_is_darker_where_it_is_denser_and_is_no_lattice():
    values = np.round(np.random.default_rng(0).normal(800, 40, 60_000) / 7.8125) * 7.8125
    plot = dp.Poincare(ellipse=False, color="#00000000")
    scene = dp.Scene(dp.Recording({"IBI": values}, filter="none"), plot, timeline=dp.Sliding(5, duration=0.1))
    grey, ax = scene.frame(0).mean(axis=2), axes_of(scene, dp.Poincare)[0]

    def patch(x, y):
        column, row = map(round, pixel(scene, ax, x, y))
        return grey[row - 15 : row + 15, column - 15 : column + 15]

    assert patch(815, 785).mean() < patch(860, 740).mean() - 15 and patch(815, 785).std() < 4


def test_a_short_films_trend_has_the_windows_between_its_frames():
    values = 800 + np.random.default_rng(0).normal(0, 5, 2000)
    values[700:760] += 60 * (-1) ** np.arange(60)  # which none of the three frames holds
    trend = dp.Trend("IBI", "sd1")
    scene = dp.Scene(dp.Recording({"IBI": values}, filter="none"), trend, timeline=dp.Sliding(100, duration=0.1))
    drawn = axes_of(scene, dp.Trend)[0].lines[0].get_ydata()
    assert np.nanmax(drawn) == pytest.approx(np.diff(values[680:780]).std() / 2**0.5, rel=0.02)


def test_cubelets_are_listed_by_their_ranges_and_the_box_is_never_empty_without_a_word():
    steady = {"IBI": np.full(60, 1010.0), "SBP": np.full(60, 130.0), "DBP": np.full(60, 60.0)}
    assert {"1000–1075", "128–141", "58–67", "100.0", "100 % or more"} <= set(words_in(dp.preset("sppa3", steady), 0))
    rat = steady | {"IBI": np.random.default_rng(0).normal(170, 3, 60)}
    with pytest.warns(dp.DynplotWarning, match="outside the paper's box"):
        words = words_in(dp.preset("sppa3", dp.Recording(rat, species="rat")), 0)
    assert any("fitted to IBI" in word for word in words) and "0.0" in words


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_square_frame_is_filled(case, channels):
    scene = dp.preset("decomposition", case.select(case.shown[:channels]), size=(720, 720))
    assert sum(slot.ax.bbox.width * slot.ax.bbox.height for slot in reel_of(scene).staged.slots[:-1]) > 0.42 * 720**2


def test_long_names_of_phases_stay_distinct_and_labels_stay_over_their_phases():
    names = [
        f"{verb} {pace} tilt {way}"
        for verb in ("Initiate", "Conclude")
        for pace in ("slow", "rapid")
        for way in ("up", "down")
    ]
    recording = dp.simulate("healthy", beats=1000).with_events(
        [(80 * i, 80 * i + 80, name) for i, name in enumerate(names)]
    )
    words = words_in(dp.preset("phases", recording, size="720p", channels="IBI"), -1)
    assert (
        sum(word.endswith("tilt down") for word in words) >= 8 and sum(word.endswith("tilt up") for word in words) >= 8
    )

    brief = dp.simulate("healthy", beats=1000).with_events([(100, 101, "brief"), (101, 700, "lasting")])
    words = words_in(dp.preset("decomposition", brief, size="720p"), 0)
    assert (words.count("brief"), words.count("lasting")) == (1, 3)  # the key has both, and the header the current one


def test_the_papers_filter_is_shown_without_the_edits_by_hand():
    recording = dp.Recording({"IBI": 800 + 20 * np.sin(np.arange(400))}, exclude="101..137")
    words = words_in(dp.preset("filters", recording, window=400), 0)
    assert "paper's filter" in words and sum(word.strip() == "37" for word in words) == 2  # by hand, and together


@pytest.mark.parametrize(("size", "phases"), [("720p", 6), ("720p", 8), ("720p", 12), ("720x720", 8), ("720x720", 12)])
def test_many_phases_leave_plots_that_can_be_read(size, phases):
    events = [(70 * number, 70 * number + 70, f"phase {number}") for number in range(phases)]
    scene = dp.preset("phases", dp.simulate("healthy", beats=1000).with_events(events), size=size)
    plots = axes_of(scene, dp.Poincare)
    assert len(plots) >= phases and min(ax.bbox.width for ax in plots) > 50
