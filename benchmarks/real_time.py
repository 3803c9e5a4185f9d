"""Films in real time: with a camera's film beside the plots, and with the running wave."""

from pathlib import Path

import numpy as np
import rivals
from harness import dynplot, report, timed

import dynplot as dp
from dynplot.core.runtime.ffmpeg import ffmpeg
from dynplot.media.export.video import Video

FULL_HD, FPS, ECG_RATE = (1920, 1080), 30, 250


def _run(*arguments: object) -> None:
    with ffmpeg(list(map(str, arguments))):
        pass


def _moviepy(footage: Path, recording: dp.Recording, frames: int, out: Path) -> None:
    from moviepy import CompositeVideoClip, VideoClip, VideoFileClip

    picture = rivals.Picture(recording)
    draw = picture.blitter()
    plots = VideoClip(lambda seconds: np.asarray(draw(round(seconds * FPS)))[..., :3], duration=frames / FPS)
    both = CompositeVideoClip([plots, VideoFileClip(footage).resized(0.5)]).with_duration(frames / FPS)
    settings = rivals.encoder_settings(picture)
    both.write_videofile(str(out), FPS, "libx264", preset="ultrafast", ffmpeg_params=settings, logger=None)


def camera(folder: Path) -> None:
    """The limit is ffmpeg alone, which decodes the same video, halves it, sets it in a frame and encodes that."""
    minute, long, out, beats = (folder / name for name in ("minute.mp4", "long.mp4", "out.mp4", "beats.txt"))
    _run("-f", "lavfi", "-i", "testsrc2=1920x1080:r=30:d=60", "-preset", "veryfast", "-pix_fmt", "yuv420p", minute)
    _run("-stream_loop", 4, "-i", minute, "-c", "copy", long)
    np.savetxt(beats, dp.simulate(beats=1000).raw("IBI"), "%.1f")
    codec = Video("mp4", FULL_HD, FPS).codec_arguments()
    alone = timed(_run, "-i", long, "-vf", "scale=960:540,pad=1920:1080:20:100:white", *codec, folder / "alone.mp4")
    short, whole = (dynplot("render", beats, "--video", long, "--duration", length, "-o", out) for length in (30, 300))
    report("With a 1080p camera", 300 * FPS / whole.seconds, "frames/s")
    report("Share of the rate of ffmpeg alone", 100 * alone / whole.seconds, "%", goal=70, least=50)
    theirs = 90 / timed(_moviepy, minute, dp.simulate("pheochromocytoma"), 90, out)
    report("Against MoviePy", 300 * FPS / whole.seconds / theirs, "times", goal=10)
    report("Peak memory at ten times the length", whole.megabytes / short.megabytes, "times", goal=1.1, lower=True)


def _ecg_file(path: Path, seconds: int) -> Path:
    import edfio

    ibi = dp.simulate(beats=2 * seconds).raw("IBI") / 1000
    beats, ticks = np.rint(np.cumsum(ibi) * ECG_RATE).astype(int), np.zeros(seconds * ECG_RATE, np.float32)
    ticks[beats[beats < len(ticks)]] = 1
    since = np.arange(-25, 100) / ECG_RATE
    shape = np.exp(-((since / 0.012) ** 2)) + 0.2 * np.exp(-(((since - 0.25) / 0.05) ** 2))
    samples = np.convolve(ticks, shape, "same") + np.random.default_rng(0).normal(0, 0.01, len(ticks))
    edfio.Edf([edfio.EdfSignal(samples, ECG_RATE, label="ECG")]).write(path)
    return path


def wave(folder: Path) -> None:
    """On a simulated ECG."""
    hour, day, out = _ecg_file(folder / "hour.edf", 3600), _ecg_file(folder / "day.edf", 86400), folder / "out.mp4"
    recording = dp.read(hour)
    scenes = (dp.preset("wave", recording, start="10min", duration=60), dp.preset("decomposition", recording))
    ours, usual = (len(scene) / timed(scene.save, out, workers=1) for scene in scenes)
    report("Frame rate of wave, against the decomposition's", ours / usual, "times", goal=0.7)
    minute = ("--scene", "wave", "--start", "30min", "--end", "31min", "-o", out)
    few, many = (dynplot("render", source, *minute).megabytes for source in (hour, day))
    report("Peak memory for a minute of a day, against a minute of an hour", many / few, "times", goal=1.2, lower=True)
