"""Films in real time. The videos are made by ffmpeg, and their flashes and clicks are found in the decoded film."""

import subprocess

import numpy as np
import pytest
from helpers import (
    CASES,
    SMALL,
    Drawn,
    axes_of,
    decode,
    exhaustive,
    first_few,
    heard,
    ignore_warnings,
    psnr,
    still,
    words_in,
    write_video,
)
from PIL import Image

import dynplot as dp
from dynplot.core.runtime.ffmpeg import executable
from dynplot.film.presets.catalogue import SCENES

pytestmark = ignore_warnings
ECG = CASES / "edits/missed-and-false.csv.gz"
FLASH = 2.0


def ffmpeg(*arguments):
    return subprocess.run([executable(), "-v", "error", "-y", *map(str, arguments)], capture_output=True, check=True)


def camera(path, *more, rate="30", size="320x180", seconds=4, flash=FLASH, sound=True, filters="null"):
    """Blue until the flash, and red from then on; silent but for a click at that moment."""
    picture = f"color=blue:s={size}:r={rate}:d={seconds},format=yuv444p,drawbox=c=red:t=fill:enable='gte(t,{flash})'"
    click = ["-f", "lavfi", "-i", f"aevalsrc='between(t,{flash},{flash + 0.02})*sin(6283*t)':s=44100:d={seconds}"]
    ffmpeg("-f", "lavfi", "-i", picture, *(click if sound else []), "-vf", filters, *more, path)
    return path


def flash_in(film):
    frames = decode(film).astype(int)
    red = (frames[..., 0] > 120) & (frames[..., 0] > 2.5 * frames[..., 2]) & (frames[..., 0] > 3.5 * frames[..., 1])
    return int(np.argmax(red.mean(axis=(1, 2)) > 0.03))


def onsets(film):
    loud = np.flatnonzero(np.abs(heard(film)) > 0.08)
    return loud[np.diff(loud, prepend=-(10**6)) > 7000] / 48000


def streams(film):
    return subprocess.run([executable(), "-hide_banner", "-i", film], capture_output=True, text=True).stderr


def test_the_window_ends_at_the_present_and_fills(healthy):
    windows = dp.RealTime(40, speed=4).windows(healthy)
    assert windows.end_time == pytest.approx(np.arange(len(windows)) * 4 / 30)
    assert windows.stop.tolist() == [np.count_nonzero(healthy.time <= now + 1e-7) for now in windows.end_time]
    assert (windows.stop - windows.start).max() == 40 and np.diff(windows.start_time).max() < 0.2
    sd1 = windows.values("IBI", "sd1")
    assert np.isnan(sd1[windows.stop <= 20]).all() and np.isfinite(sd1[windows.stop > 24]).all()


@pytest.mark.parametrize("name", sorted(SCENES.keys() - {"lag"}))
def test_every_scene_with_a_moving_window_takes_a_speed(healthy, name):
    scene = dp.preset(name, healthy.excerpt("10.2s", "70s"), speed=2, size=SMALL)
    assert scene.duration == pytest.approx(29.9, abs=0.05)
    assert not np.array_equal(scene.frame(0), scene.frame(-1)) and "poor" not in words_in(scene, 20)


def test_the_wave_scene_shows_a_minute_and_measures_its_intervals(cli, tmp_path):
    recording = dp.read(CASES / "signals/ecg-inverted.edf.gz")
    scene = dp.preset("wave", recording)
    assert scene.duration == pytest.approx(60, abs=0.05)
    assert f"{recording.raw('IBI')[scene.windows.stop[300] - 1]:.0f} ms" in words_in(scene, 300)
    err = cli("render", CASES / "clean.csv", "--scene", "wave", "-o", tmp_path / "a.png")[2]
    assert "beats are shown alone" in err


def test_no_peak_flickers_as_it_scrolls():
    scene = dp.Scene(
        dp.read(CASES / "signals/ecg-noise.edf"), dp.Wave(beats=False, span=20), timeline=dp.RealTime(), size=SMALL
    )
    (ax,) = axes_of(scene, dp.Wave)
    rows = slice(SMALL[1] - int(ax.bbox.y1), SMALL[1] - int(ax.bbox.y0) - 3)
    before = scene.frame(700)[rows, 200:400].astype(int)
    for later in (701, 705, 733):
        after = scene.frame(later)[rows].astype(int)
        assert min(np.abs(after[:, 200 - shift : 400 - shift] - before).max() for shift in range(60)) <= 2


def test_samples_come_with_their_times():
    recording = dp.read(ECG, origin="file")
    table = np.loadtxt(ECG, delimiter=",", skiprows=1)
    time, values = recording.wave("ECG", 10, "12s")
    wanted = (table[:, 0] >= 10) & (table[:, 0] < 12)
    assert time == pytest.approx(table[wanted, 0], abs=1e-3) and values.tolist() == table[wanted, 1].tolist()


KINDS = {
    "ntsc": ((), {"rate": "30000/1001"}),
    "odd-and-mute": ((), {"size": "321x181", "sound": False}),
    "variable": (("-fps_mode", "vfr"), {"rate": "60", "filters": "select='lt(t,0.3)+between(t,2,2.5)+gt(t,3.9)'"}),
    "late-start": (("-output_ts_offset", "7.3", "-f", "mpegts"), {"filters": "format=yuv420p"}),
    "hdr-hevc": (
        ("-c:v", "libx265", "-x265-params", "log-level=none", "-tag:v", "hvc1"),
        {"filters": "zscale=min=170m:tin=709:pin=709:m=2020_ncl:t=arib-std-b67:p=2020:npl=203,format=yuv420p10le"},
    ),
}


@pytest.mark.parametrize("kind", first_few(KINDS, 1))
def test_the_flash_falls_on_its_frame(tmp_path, kind):
    video = camera(tmp_path / "in.mp4", *KINDS[kind][0], **KINDS[kind][1])
    dp.render(CASES / "clean.csv", tmp_path / "a.mp4", video=video, video_at="-0.5s", size=SMALL)
    assert abs(flash_in(tmp_path / "a.mp4") - 45) <= 1 and len(decode(tmp_path / "a.mp4")) == pytest.approx(105, abs=2)


@exhaustive
@pytest.mark.parametrize(("speed", "workers"), [(1, 1), (0.5, 2), (3, 2)])
def test_it_keeps_step_after_an_hour(tmp_path, speed, workers):
    video = camera(
        tmp_path / "in.mp4",
        "-preset",
        "ultrafast",
        rate="3000/1001",
        size="32x18",
        seconds=3610,
        flash=3603.5,
        sound=False,
    )
    shown = np.ceil(3603.5 * 3000 / 1001) * 1001 / 3000
    recording = dp.simulate(beats=4800).select("IBI")
    options = {"start": "3605s", "end": "3611s", "speed": speed, "workers": workers, "size": SMALL}
    dp.render(recording, tmp_path / "a.mp4", video=video, video_at=3, **options)
    assert abs(flash_in(tmp_path / "a.mp4") - (shown + 3 - 3605) / speed * 30) <= 1


def test_a_turned_video_is_upright_and_its_place_stays_private(tmp_path):
    flat = camera(tmp_path / "flat.mp4")
    ffmpeg(
        "-display_rotation",
        "90",
        "-i",
        flat,
        "-c",
        "copy",
        "-metadata",
        "location=+52.2+021.0/",
        "-metadata:s:a",
        "title=Secret",
        tmp_path / "in.mov",
    )
    dp.render(CASES / "clean.csv", tmp_path / "a.mp4", video=tmp_path / "in.mov", size=SMALL, duration=1)
    first = decode(tmp_path / "a.mp4")[0].astype(int)
    rows, columns = np.nonzero((first[..., 2] > 220) & (first[..., :2].max(axis=2) < 40))
    assert np.ptp(columns) / np.ptp(rows) == pytest.approx(9 / 16, abs=0.02)
    assert not any(word in (tmp_path / "a.mp4").read_bytes() for word in (b"52.2", b"Secret", b"loci"))


def test_a_video_that_cannot_serve_is_refused_first(cli, tmp_path):
    video = camera(tmp_path / "in.mp4", "-movflags", "+faststart", filters="noise=alls=20:allf=t")
    (cut := tmp_path / "cut.mp4").write_bytes(video.read_bytes()[: video.stat().st_size // 2])
    (listing := tmp_path / "list.mp4").write_text(f"ffconcat version 1.0\nfile {video.name}\n")
    for path, at, cause in ((cut, "0", "damaged"), (listing, "0", "no video"), (video, "-9s", "does not overlap")):
        status, _, err = cli("render", CASES / "clean.csv", "--video", path, "--video-at", at, "-o", tmp_path / "a.mp4")
        assert status == 2 and cause in err and not (tmp_path / "a.mp4").exists()


@pytest.mark.parametrize("suffix", first_few(["mp4", "webm", "mov"], 1))
def test_sound_is_within_10_ms(tmp_path, suffix):
    recording = dp.read(CASES / "clean.csv", exclude=4)
    dp.render(recording, film := tmp_path / f"a.{suffix}", speed=1, sound="beats", start="0.3s", duration=4, size=SMALL)
    assert onsets(film) == pytest.approx(recording.time[1:6] - 0.3, abs=0.01)
    samples = heard(film)
    pitches = [np.abs(np.fft.rfft(samples[int(at * 48000) :][:4800])).argmax() for at in onsets(film)]
    assert pitches[2] > 2 * pitches[0] == 2 * pitches[1]
    dp.render(recording, film, video=camera(tmp_path / "in.mp4"), video_at="-0.5s", size=SMALL)
    assert onsets(film) == pytest.approx([1.5], abs=0.01)


def test_what_has_no_sound_says_so(cli, tmp_path):
    common = (CASES / "clean.csv", "--sound", "beats", "--duration", 1, "--size", "480x270", "-o")
    assert "GIF has no sound" in cli("render", *common, tmp_path / "a.gif", "--speed", 1)[2]
    assert "would blur" in cli("render", *common, tmp_path / "a.mp4", "--speed", 20)[2]
    assert "Audio" not in streams(tmp_path / "a.mp4")


@exhaustive
def test_the_player_has_the_sound(visit, tmp_path):
    dp.render(CASES / "clean.csv", tmp_path / "a.html", speed=1, sound="beats", duration=2, size=SMALL)
    page = visit(tmp_path / "a.html")
    page.click("#play")
    page.wait_for_function("film.webkitAudioDecodedByteCount > 0 && !film.muted")
    page.uncheck("#sound")
    assert page.evaluate("film.muted")


@pytest.mark.parametrize(
    ("name", "workers"), first_few([("a.mov", 1), ("a.mov", 2), ("a.webm", 1), ("a.webm", 2), ("frames/", 1)], 1)
)
def test_an_overlay_on_its_paper_is_the_opaque_film(healthy, tmp_path, name, workers):
    options = {"size": SMALL, "duration": 0.2, "theme": "dark", "channels": "IBI"}
    dp.render(healthy, f"{tmp_path}/{name}", transparent=True, workers=workers, **options)
    if name == "frames/":
        rgba = np.asarray(Image.open(sorted((tmp_path / name).iterdir())[-1]))
    else:
        decoder = ["-c:v", "libvpx-vp9"] * (name == "a.webm")
        raw = ffmpeg(*decoder, "-i", tmp_path / name, "-pix_fmt", "rgba", "-f", "rawvideo", "-").stdout
        rgba = np.frombuffer(raw, np.uint8).reshape(6, SMALL[1], SMALL[0], 4)[-1]
    alpha = rgba[..., 3:] / 255
    black = dp.Theme.named("dark", background="black")
    opaque = dp.preset("decomposition", healthy, **options | {"theme": black}).frame(-1)
    assert psnr(rgba[..., :3] * alpha, opaque) > (45 if name == "frames/" else 29) and (alpha < 0.02).mean() > 0.6
    on_white = (rgba[..., :3] * alpha + 255 * (1 - alpha))[:20, :150]
    assert (on_white.max(axis=2) < 90).mean() > 0.08  # the pale title has a dark rim


def test_mp4_cannot_be_transparent(cli, tmp_path):
    status, _, err = cli("render", CASES / "clean.csv", "--transparent", "-o", tmp_path / "a.mp4")
    assert status == 2 and ".mov" in err


def test_both_painters_draw_an_image_alike(tmp_path):
    ramp = np.dstack([*np.meshgrid(np.linspace(0, 1, 64), np.linspace(0, 1, 48)), np.zeros((48, 64))])
    scene = dp.Scene(
        None, Drawn(dp.Image(ramp, 2, 12, 1, 8, alpha=0.8), dp.Image(ramp[..., 0], 4, 1, 9, 7)), size=SMALL
    )
    assert psnr(scene.frame(0), still(scene, tmp_path)) > 30


@pytest.mark.parametrize(
    "timeline", [dp.Sliding(50, pauses={"70s": 2}), dp.RealTime(50, start="60s", end="100s", pauses={"70s": 2})]
)
def test_a_speed_keeps_a_scenes_start_end_and_pauses(healthy, timeline, tmp_path):
    def scene(recording):
        return dp.Scene(recording, dp.Label(lambda window: f"{window.end_time:.0f}"), timeline=timeline, fps=2)

    frames = decode(dp.render(healthy, tmp_path / "a.mp4", scene=scene, speed=20, size=SMALL))
    seconds = 40 if isinstance(timeline, dp.RealTime) else healthy.time[-1]
    assert len(frames) == seconds // 10 + 1 + 4


def test_a_still_outside_the_cameras_film_is_refused(healthy, tmp_path):
    options = {"video": write_video(tmp_path / "camera.mp4", 4), "video_at": "60s", "size": SMALL}
    for at in ("10s", "58s", "66s", 5):
        with pytest.raises(dp.InputError, match=r"from 60\.0 to 64\.0 s"):
            dp.render(healthy, tmp_path / "a.png", at=at, **options)
    assert dp.render(healthy, tmp_path / "a.png", at="62s", **options).exists()
