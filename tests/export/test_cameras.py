"""Awkward videos keep step. Each frame and each tone says where in its video it belongs."""

import sys

import numpy as np
import pytest
from helpers import CASES, SMALL, axes_of, decode, exhaustive, first_few, heard, posix_only
from made_videos import FPS, PATCHES, Videos, cells_of, number_in, tones_in

import dynplot as dp
from dynplot.film.staging.clip import reel_of

pytestmark = pytest.mark.filterwarnings("ignore:no window holds three points")


@pytest.fixture(scope="module")
def videos(tmp_path_factory):
    return Videos(tmp_path_factory.mktemp("videos"))


def alone(video, start=0.0, end=12.0, speed=1):
    """A scene of nothing but the video, which fills it to a margin."""
    timeline = dp.RealTime(start=f"{start}s", end=f"{end}s", speed=speed)
    return dp.Scene(
        dp.read(CASES / "clean.csv"), dp.Camera(video), timeline=timeline, size=SMALL, subtitle="", clock=False
    )


def pictures_in(scene, frames):
    (ax,) = axes_of(scene, dp.Camera)
    left, bottom, right, top = np.rint(ax.bbox.extents).astype(int)
    return [frame[SMALL[1] - top : SMALL[1] - bottom, left:right] for frame in frames]


def played(scene, path, **options):
    """The number that each frame shows, and the tones."""
    scene.save(path, **options)
    return np.array([number_in(each) for each in pictures_in(scene, decode(path))]), tones_in(heard(path))


IN_STEP = [
    ("resize.webm", 1.2, 0),
    ("gop5.ts", 7.3, 0),
    ("joined.MTS", 2.2, 0),
    ("layout_change.mkv", 1.2, 0),
    *(
        (name, start, 0)
        for name in ("plain.mp4", "a.mpg", "h264.avi", "gop5.ts", "camcorder.MTS")
        for start in (0, 4.9)
    ),
    ("resize.webm", 6.5, 0),
    ("joined.MTS", 3.6, 0),
    ("late.ts", 0, 18),
    ("late.ts", 5, 18),
    ("second_track.mp4", 0.5, 0),
    ("unknown_first.mov", 0.5, 0),
]


@pytest.mark.parametrize(("name", "start", "first"), first_few(IN_STEP, 3))
def test_picture_and_sound_keep_step_from_any_start(videos, tmp_path, name, start, first):
    numbers, tones = played(alone(videos[name], start, start + 2.3), tmp_path / "a.mp4")
    off = np.abs(numbers - first - round(start * FPS) - np.arange(len(numbers)))
    assert off.sum() <= (name == "resize.webm")  # the last frame before a new size gives way to the next
    since = start + first / FPS
    assert tones == pytest.approx({n: n - since for n in range(12) if 0 <= n - since < 2.3}, abs=0.012)


@exhaustive
@pytest.mark.parametrize("start", [0, 3.1])
def test_a_file_that_begins_between_key_frames_counts_from_its_first_picture(videos, tmp_path, start):
    scene = alone(videos["second_part.MTS"], 0, 1)
    first = number_in(*pictures_in(scene, [scene.frame(0)]))
    numbers, tones = played(alone(videos["second_part.MTS"], start, start + 2), tmp_path / "a.mp4")
    assert first % 15 == 0 and numbers.tolist() == (first + round(start * FPS) + np.arange(len(numbers))).tolist()
    assert tones == pytest.approx({n: n - numbers[0] / FPS for n in tones}, abs=0.012) and len(tones) >= 2


@pytest.mark.parametrize(("speed", "workers"), first_few([(1, 1), (1, 2), (2, 1), (0.5, 2)], 1))
def test_parts_play_one_after_another(videos, tmp_path, speed, workers):
    scene = alone([videos["c0.MTS"], videos["c1.MTS"]], 1.5, 4.5, speed)
    scene.save(film := tmp_path / "a.mp4", workers=workers)
    numbers = np.array([number_in(each) for each in pictures_in(scene, decode(film))])
    assert np.abs(numbers - 45 - speed * np.arange(len(numbers))).max() <= (speed != 1)
    assert speed != 1 or tones_in(heard(film)) == pytest.approx({2: 0.5, 3: 1.5, 4: 2.5}, abs=0.012)


def test_parts_come_by_the_command_and_one_of_another_shape_is_not_stretched(cli, videos, tmp_path):
    parts = ("--video", videos["c0.MTS"], "--video", videos["upright.mp4"])
    assert cli("render", CASES / "clean.csv", *parts, "--size", "480x270", "-o", tmp_path / "a.mp4")[0] == 0
    assert len(decode(tmp_path / "a.mp4")) == 4 * FPS
    scene = alone(list(parts[1::2]), 3.5, 3.6)
    (picture,) = pictures_in(scene, [scene.frame(0)])
    assert (picture.min(axis=(0, 2)) < 200).mean() == pytest.approx((9 / 16) ** 2, abs=0.02)


@pytest.mark.parametrize(
    ("name", "seconds"), first_few([("still_end.mp4", 6), ("trimmed.mp4", 2.2), ("h264.avi", 12), ("joined.MTS", 6)], 2)
)
def test_a_film_lasts_as_long_as_its_video(videos, name, seconds):
    assert len(dp.preset("decomposition", CASES / "clean.csv", video=videos[name])) == round(seconds * FPS)
    scene = alone(videos[name], seconds - 0.5, seconds - 0.02)
    last = 60 if name == "still_end.mp4" else round(seconds * FPS) - 1
    assert number_in(*pictures_in(scene, [scene.frame(-1)])) == last


@pytest.mark.parametrize(
    ("name", "workers"), first_few([("one_bad.avi", 1), ("unfinished.mkv", 1), ("one_bad.avi", 2)], 2)
)
def test_a_few_bad_frames_are_warned_of(videos, tmp_path, name, workers):
    with pytest.warns(dp.DynplotWarning, match=f"{name} .*damaged frames"):
        numbers, _ = played(alone(videos[name], 0, 2), tmp_path / "a.mp4", workers=workers)
    assert np.count_nonzero(numbers != np.arange(len(numbers))) <= 1 and numbers[-1] == 2 * FPS


@pytest.mark.parametrize("name", first_few(["primaries_only.mp4", "opencv.avi", "hlg_only.mp4"], 1))
def test_colours_that_are_half_tagged_are_kept(videos, name):
    scene = alone(videos[name], 0, 0.5)
    assert np.abs(cells_of(*pictures_in(scene, [scene.frame(3)]), 0.75, len(PATCHES)) - PATCHES).max() <= 4


def test_a_raw_stream_is_refused_with_the_way_to_wrap_it(cli, videos, tmp_path):
    status, _, err = cli("render", CASES / "clean.csv", "--video", videos["raw.h264"], "-o", tmp_path / "a.mp4")
    assert status == 2 and "no times" in err and "-c copy raw.mp4" in err


@pytest.mark.parametrize("name", ["decomposition", "trends"])
def test_strips_cover_the_time_that_is_shown(healthy, videos, name):
    scene = dp.preset(name, healthy, video=videos["c0.MTS"], video_at="100s", window=50, size=SMALL)
    strips = axes_of(scene, dp.Tachogram) + axes_of(scene, dp.Trend)
    assert strips and all(ax.get_xlim() == pytest.approx((100, 103), abs=0.05) for ax in strips)
    assert np.isfinite(reel_of(scene).windows.values("IBI", "sd1")[0])  # the beats before it fill the first window


@posix_only
def test_an_old_ffmpeg_is_named_before_any_work(cli, tmp_path, monkeypatch):
    answer = "ffmpeg version 4.2.2-static\\nlibavformat    58. 29.100 / 58. 29.100"
    (old := tmp_path / "ffmpeg").write_text(f"#!{sys.executable}\nprint('{answer}')\n")
    old.chmod(0o755)
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", str(old))
    status, _, err = cli("render", CASES / "clean.csv", "-o", tmp_path / "a.mp4")
    assert status == 1 and "needs ffmpeg 5.1 or later" in err and "4.2.2" in err
