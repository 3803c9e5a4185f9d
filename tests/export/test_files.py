"""The files that are written, decoded again."""

import numpy as np
import pytest
from helpers import SMALL, Drawn, decode, exhaustive, frame_times, gif_frames, near, probe, psnr
from PIL import Image

import dynplot as dp


@pytest.fixture(scope="module")
def scene(healthy):
    return dp.preset("decomposition", healthy, window=100, step=10, size=(640, 360), fps=25)


@pytest.mark.parametrize(("suffix", "codec"), [("mp4", "h264"), ("webm", "vp9")])
def test_a_video_has_every_frame_at_its_rate_and_size(scene, tmp_path, suffix, codec):
    path = scene.save(tmp_path / f"a.{suffix}")
    frames, described = decode(path), probe(path)
    assert frames.shape == (51, 360, 640, 3) and codec in described and "yuv420p(tv, bt709" in described
    np.testing.assert_allclose(frame_times(path), np.arange(51) / 25, atol=1e-3)
    luma = [0.2126, 0.7152, 0.0722]
    assert min(psnr(frames[index] @ luma, scene.frame(index) @ luma) for index in (0, 1, 2, 25, 50)) > 37


def test_an_mp4_has_its_index_first(scene, tmp_path):
    content = scene.save(tmp_path / "a.mp4").read_bytes()
    assert content.index(b"moov") < content.index(b"mdat")


@exhaustive
def test_luma_keeps_42_db_at_the_default_size_and_quality(case, tmp_path):
    scene = dp.preset("decomposition", case.excerpt(0, 1400), window=800, step=15)
    luma = np.array([0.2126, 0.7152, 0.0722], np.float32) * 219 / 255
    frames = decode(scene.save(tmp_path / "a.mp4"))
    assert min(psnr(frames[index] @ luma, scene.frame(index) @ luma) for index in (0, 20, 40)) > 42


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize("suffix", ["mp4", "webm", "gif"])
def test_decoded_colours_are_the_themes(tmp_path, theme, suffix):
    colors = [dp.Theme.named(theme).background, *dp.Theme.named(theme).palette]
    bands = dp.Cells(np.arange(9) / 9, np.arange(1, 10) / 9, 0, 1, color=colors, coords="axes")
    path = dp.Scene(None, Drawn(bands), timeline=dp.Fixed(0.2), theme=theme, size=(640, 360)).save(
        tmp_path / f"a.{suffix}"
    )
    frame = (gif_frames(path)[0] if suffix == "gif" else decode(path))[-1]
    assert all(near(frame, color, 3).sum() > 10_000 for color in colors)


def test_an_odd_size_is_made_even_and_the_user_is_told(cli, tmp_path):
    status, said, notes = cli("demo", "--size", "853x480", "--duration", "0.2s", "-o", tmp_path / "a.mp4")
    assert status == 0 and "854x480" in notes and decode(tmp_path / "a.mp4").shape == (6, 480, 854, 3)
    assert said.startswith(f"{tmp_path / 'a.mp4'}: 0.2 s, 6 frames") and said.rstrip().endswith("kB")


@pytest.mark.parametrize("fps", [12, 30, 60, 120])
def test_a_gif_lasts_as_intended_with_no_delay_under_20_ms(healthy, tmp_path, fps):
    scene = dp.preset("decomposition", healthy, duration=1, fps=fps, size=SMALL)
    frames, delays = gif_frames(scene.save(tmp_path / "a.gif"))
    assert sum(delays) == 1000 and min(delays) >= 20 and len(frames) == min(fps, 50)
    assert min(psnr(frames[0], scene.frame(0)), psnr(frames[-1], scene.frame(-1))) > 38


@exhaustive
def test_a_gif_has_one_palette_no_flicker_and_only_changes(scene, tmp_path):
    frames, _ = gif_frames(path := scene.save(tmp_path / "a.gif"))
    painted = np.array(list(scene.frames()))
    unchanged = (painted[1:] == painted[:-1]).all(axis=-1)
    assert (frames[1:] == frames[:-1]).all(axis=-1)[unchanged].all() and len(
        np.unique(frames[::10].reshape(-1, 3), axis=0)
    ) <= 256
    with Image.open(path) as image:
        image.seek(10)
        assert image.dispose_extent != (0, 0, 640, 360)


@exhaustive
def test_default_lengths_and_sizes(case, tmp_path):
    assert 55 < dp.preset("decomposition", case).duration <= 60
    frames, delays = gif_frames(dp.render(case.excerpt(0, 5000), tmp_path / "a.gif", channels="IBI"))
    assert frames.shape[1:3] == (540, 960) and 14_000 < sum(delays) <= 15_000


def test_a_folder_of_pngs_replaces_only_its_own_frames(scene, tmp_path):
    (folder := tmp_path / "frames").mkdir()
    (folder / "notes.txt").write_text("mine")
    (folder / "frame-00999.png").write_text("of an older, longer film")
    scene.save(folder)
    assert sorted(path.name for path in folder.iterdir()) == [
        *(f"frame-{index:05}.png" for index in range(51)),
        "notes.txt",
    ]
    with Image.open(folder / "frame-00050.png") as image:
        np.testing.assert_array_equal(image, scene.frame(50))


def test_stills(healthy, tmp_path):
    options = {"window": 100, "step": 1, "size": "853x480"}
    svg = dp.render(healthy, tmp_path / "a.svg", at=300, **options).read_text("utf-8")
    assert ">251<" in svg and ">350<" in svg  # the window is centred on that row
    assert "<image" not in svg and dp.render(healthy, tmp_path / "a.pdf", **options).read_bytes().startswith(b"%PDF")
    with Image.open(dp.render(healthy, tmp_path / "a.png", at="2min", **options)) as image:
        assert image.size == (853, 480)


@pytest.mark.parametrize("suffix", ["mp4", "gif"])
@pytest.mark.parametrize(
    "convert", [np.uint8, lambda rgb: rgb / 255, lambda rgb: Image.fromarray(np.uint8(rgb)).convert("RGBA")]
)
def test_encode_takes_any_images(tmp_path, suffix, convert):
    colors = [(200, 30, 30), (30, 140, 60), (17, 60, 201), (250, 220, 90)]
    path = dp.encode((convert(np.full((51, 71, 3), color)) for color in colors), tmp_path / f"a.{suffix}", fps=10)
    frames = gif_frames(path)[0] if suffix == "gif" else decode(path)
    assert frames.shape[1:3] == ((51, 71) if suffix == "gif" else (52, 72))
    np.testing.assert_allclose(frames[:, 25, 35], colors, atol=4)


def test_every_pixel_of_large_changing_frames_arrives(tmp_path):
    """Frames larger than the pipe are lent to it, and must not change before they are read."""
    levels = np.random.default_rng(0).integers(20, 235, 40)
    frames = decode(dp.encode((np.full((720, 1280), level, np.uint8) for level in levels), tmp_path / "a.mp4"))
    assert np.abs(frames[:, ::8, ::8, 1] - levels[:, None, None]).max() <= 4


@pytest.mark.parametrize(
    ("frames", "message"),
    [
        ([], "no frames"),
        ([np.zeros((8, 8)), np.zeros((9, 8))], "frame 1 is 8x9"),
        ([np.full((8, 8), 99.0)], "0 to 1"),
        ([np.zeros(8)], "not an image"),
    ],
)
def test_encode_refuses_what_is_no_film(tmp_path, frames, message):
    with pytest.raises(dp.InputError, match=message):
        dp.encode(frames, tmp_path / "a.mp4")
    assert list(tmp_path.iterdir()) == []
