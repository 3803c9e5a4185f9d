"""How large films are, and what their compression leaves."""

import re
import subprocess

import numpy as np
import pytest
from helpers import decode, exhaustive, first_few, gif_frames, words_in

import dynplot as dp
from dynplot.core.runtime.ffmpeg import executable

SHORT = ("demo", "--duration", "4s", "--size", "640x360")


@exhaustive
def test_small_is_no_larger_than_x264s_default(case, tmp_path):
    scene = dp.preset("decomposition", case, size=(640, 360), duration=6, end=4000)
    raw = ["-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "640x360", "-r", "30", "-i", "-", "-pix_fmt", "yuv420p"]
    usual = [executable(), *raw, "-c:v", "libx264", "-preset", "medium", "-crf", "23", tmp_path / "usual.mp4"]
    subprocess.run(usual, input=b"".join(frame.tobytes() for frame in scene.frames()), check=True, capture_output=True)
    assert scene.save(tmp_path / "small.mp4", quality="small").stat().st_size <= (tmp_path / "usual.mp4").stat().st_size


@pytest.mark.parametrize("name", first_few(["a.mp4", "a.webm", "a.html"], 1))
def test_a_limit_is_met(cli, tmp_path, name):
    status, _, err = cli(*SHORT, "--max-size", "200kB", "-o", tmp_path / name)
    assert status == 0 and "encoded again" in err and 60_000 < (tmp_path / name).stat().st_size <= 200_000
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", ["a.mp4", "a.gif"])
def test_a_limit_that_cannot_be_met_is_explained(cli, tmp_path, name):
    (tmp_path / name).write_bytes(b"old")
    status, _, err = cli(*SHORT, "--max-size", "5kB", "-o", tmp_path / name)
    assert status == 2 and "shorter --duration" in err and (tmp_path / name).read_bytes() == b"old"
    assert cli(*SHORT, "--max-size", "20", "-o", tmp_path / name)[0] == 2


def test_no_ghosts_are_left_where_marks_have_been(healthy, tmp_path):
    class Passing(dp.Poincare):
        def marks(self, window):
            return super().marks(window) if window.index < 50 else ()

    scene = dp.Scene(healthy, Passing(whole=False), timeline=dp.Sliding(100, duration=2), size=(960, 540))
    left = np.abs(decode(scene.save(tmp_path / "a.mp4"))[-1].astype(int) - scene.frame(-1)).max(axis=2)
    assert (left > 20).mean() < 0.002


def test_the_close_up_is_left_out_where_it_would_race_past():
    day = dp.simulate("healthy", beats=40_000).select("IBI")
    for options, shown in (({}, False), ({"step": 5}, True), ({"end": 5000}, True)):
        assert ("beat in the window" in words_in(dp.preset("decomposition", day, **options), 0)) == shown


@pytest.mark.parametrize(("fps", "frames"), [(60, 6), (100, 10), (240, 13), (51, 1)])
def test_a_fast_gif_ends_on_its_last_frame(tmp_path, fps, frames):
    images = [np.full((8, 8), 255 * (index == frames - 1), np.uint8) for index in range(frames)]
    assert gif_frames(dp.encode(images, tmp_path / "a.gif", fps=fps))[0][-1].min() == 255


@exhaustive
@pytest.mark.parametrize("workers", [1, 2])
def test_a_key_frame_follows_each_fade(tmp_path, workers):
    film = dp.Film([dp.Film([dp.card(text, duration=1) for text in "abc"], fade=0.2, size=(320, 180))])
    showing = [executable(), "-i", film.save(tmp_path / "a.mp4", workers=workers), "-vf", "showinfo", "-f", "null", "-"]
    keys = re.findall(r" n: *(\d+) .*iskey:1", subprocess.run(showing, capture_output=True, text=True).stderr)
    assert {"30", "54"} <= set(keys) and len(keys) <= 4
