"""Every figure in docs/performance.md. Run: python benchmarks/run.py [SECTION...]"""

import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

import browser
import moving
import numpy as np
import psutil
import real_time
import rivals
from harness import dynplot, python, report, timed

import dynplot as dp
from dynplot.core.runtime.ffmpeg import executable, ffmpeg
from dynplot.data.recordings.recording import contents_of
from dynplot.data.recordings.simulation import write_recording
from dynplot.film.presets.catalogue import SCENES
from dynplot.film.staging.clip import reel_of
from dynplot.film.timeline.window import verdicts_of
from dynplot.measures.quality.verdicts import judge
from dynplot.media.export.planes import Planes
from dynplot.media.export.video import Video

DAY = 110_000  # beats
FULL_HD = (1920, 1080)


def every_window(frames: int | None) -> list[object]:
    return ["demo", "--step", 1, *(["--end", frames + rivals.WINDOW - 1] if frames else [])]


def day_file(folder: Path, days: int = 1) -> Path:
    path = folder / f"{days}-days.txt"
    np.savetxt(path, dp.simulate("healthy", beats=days * DAY).raw("IBI"), "%.2f")
    return path


def encoder_alone(recording: dp.Recording, folder: Path, frames: int = 3000) -> float:
    """Frames per second on ready yuv420p frames: the better of a looped file and a pipe fed from memory."""
    scene, planes, video = (dp.preset("decomposition", recording, step=1), Planes(*FULL_HD), Video("mp4", FULL_HD, 30))
    ready = [planes.update(reel_of(scene).painter()(len(scene) // 2 + index)).copy() for index in range(60)]
    ready += ready[::-1]  # there and back, so that the loop has no cut
    (raw := folder / "ready.yuv").write_bytes(b"".join(ready))
    output = ["-frames:v", str(frames), *video.codec_arguments(), str(folder / "alone.mp4")]

    def run(*source: str) -> None:
        with ffmpeg([*video.input_arguments(), *source, *output]) as feed:
            for index in range(frames if "pipe:0" in source else 0):
                feed(ready[index % len(ready)])

    seconds = min(timed(run, "-stream_loop", "-1", "-i", str(raw)), timed(run, "-i", "pipe:0"))
    raw.unlink()
    return frames / seconds


def video(folder: Path) -> None:
    recording, out = dp.simulate("pheochromocytoma"), folder / "out.mp4"
    frames = len(recording) - rivals.WINDOW + 1
    limits = [encoder_alone(recording, folder)]  # before and after, since a shared machine's speed drifts
    whole = dynplot(*every_window(None), "-o", out)
    rate, limit = frames / whole.seconds, float(np.mean([*limits, encoder_alone(recording, folder)]))
    short = dynplot(*every_window(3000), "-o", out)
    short_limit = encoder_alone(recording.excerpt(None, 3000 + rivals.WINDOW - 1), folder)
    report(f"dynplot, whole process, all {frames} windows", rate, "frames/s")
    report("dynplot, whole process, 3000 windows", 3000 / short.seconds, "frames/s")
    report("ffmpeg alone", limit, "frames/s")
    for name, rival, count, goal, least in (
        ("FuncAnimation.save", rivals.func_animation, 60, 100, 60),
        ("hand-blitted Agg", rivals.blitted_agg, 400, 7, 4),
        ("MoviePy", rivals.moviepy, 300, None, None),
    ):
        theirs = count / timed(rival, rivals.Picture(recording), count, out)
        report(name, theirs, "frames/s")
        report(f"dynplot against {name}", rate / theirs, "times", goal=goal, least=least)
    report("Share of the encoder-alone rate, all windows", 100 * rate / limit, "%", goal=90, least=70)
    report(
        "Share of the encoder-alone rate, 3000 windows",
        100 * 3000 / short.seconds / short_limit,
        "%",
        goal=90,
        least=70,
    )
    report("Peak memory, all processes", whole.megabytes, "MB", goal=400, least=600, lower=True)


def opencv(folder: Path) -> None:
    """Both as whole processes, in turns."""
    out, rival = folder / "out.mp4", Path(__file__).with_name("opencv_film.py")
    turns = [(dynplot(*every_window(3000), "-o", out).seconds, python(rival, 3000, out).seconds) for _ in range(2)]
    ours, theirs = np.min(turns, axis=0)
    report("Hand-written OpenCV, 3000 windows", 3000 / theirs, "frames/s")
    report("dynplot against it", theirs / ours, "times")
    start = min(dynplot(*every_window(2), "--window", rivals.WINDOW, "-o", out).seconds for _ in range(5))
    pyplot = min(python("-c", "import matplotlib.pyplot").seconds for _ in range(5))
    report(f"Start-up, {start:.2f} s, against importing pyplot", start / pyplot, "times")


def gif(folder: Path) -> None:
    recording, ours, theirs = dp.simulate("pheochromocytoma"), folder / "ours.gif", folder / "theirs.gif"
    rate = 3000 / dynplot(*every_window(3000), "-o", ours).seconds
    their_rate = 100 / timed(rivals.pillow_writer, rivals.Picture(recording, (960, 540)), 100, theirs)
    report("GIF at 540p, whole process", rate, "frames/s")
    report("GIF against PillowWriter", rate / their_rate, "times", goal=30, least=10)
    report(
        "GIF's bytes a frame against PillowWriter's",
        ours.stat().st_size / 3000 / (theirs.stat().st_size / 100),
        "times",
        goal=1,
        lower=True,
    )


def memory(folder: Path) -> None:
    for suffix in ("mp4", "gif"):
        few, many = (
            dynplot("demo", "--duration", f"{seconds}s", "-o", folder / f"out.{suffix}") for seconds in (30, 300)
        )
        report(
            f"Peak memory at ten times the frames, {suffix}",
            many.megabytes / few.megabytes,
            "times",
            goal=1.02,
            least=1.1,
            lower=True,
        )
        report(f"Time at ten times the frames, {suffix}", many.seconds / few.seconds, "times", goal=10, lower=True)


def tables(folder: Path) -> None:
    write_recording(dp.simulate("healthy", beats=DAY), source := folder / "day.csv")
    options = ("--window", 300, "--step", 20, "--metrics", "sppa3")
    report("Peak memory of a day's sppa3 table", dynplot("measure", source, *options, "-o", os.devnull).megabytes, "MB")


def lowest_psnr(scene: dp.Scene, out: Path) -> float:
    planes, area, psnr = Planes(*FULL_HD), FULL_HD[0] * FULL_HD[1], []
    with subprocess.Popen(
        [executable(), "-v", "error", "-i", out, "-f", "rawvideo", "-"], stdout=subprocess.PIPE
    ) as decoder:
        for index in range(len(scene)):
            decoded = np.frombuffer(decoder.stdout.read(area * 3 // 2), np.uint8)
            if index % 7 == 0:
                error = decoded[:area].astype(np.float32) - planes.update(reel_of(scene).painter()(index))[:area]
                psnr.append(10 * np.log10(255**2 / np.mean(error**2)))
    return min(psnr)


def real_day(folder: Path) -> None:
    if not (source := os.environ.get("DYNPLOT_DAY")):
        print("No real day is measured: set DYNPLOT_DAY to a file of one")
        return
    scene = dp.preset("decomposition", source)
    seconds = timed(scene.save, out := folder / "day.mp4")
    report("A real day's film", out.stat().st_size / 1e6, "MB", goal=25, lower=True)
    report("Its lowest luma PSNR", lowest_psnr(scene, out), "dB", goal=42)
    report("Time with --quality small", timed(scene.save, out, quality="small") / seconds, "times")
    report("Its lowest luma PSNR", lowest_psnr(scene, out), "dB")
    usual = ["-c:v", "libx264", "-preset", "medium", "-crf", "23", str(folder / "usual.mp4")]
    with ffmpeg([*Video("mp4", FULL_HD, 30).input_arguments(), "-i", "pipe:0", *usual]) as feed:
        planes = Planes(*FULL_HD)
        for canvas in map(reel_of(scene).painter(), range(len(scene))):
            feed(planes.update(canvas))
    ratio = out.stat().st_size / (folder / "usual.mp4").stat().st_size
    report(f"Its {out.stat().st_size / 1e6:.1f} MB, against x264 medium at CRF 23", ratio, "times", goal=1, lower=True)


def quality(folder: Path) -> None:
    run = dynplot("demo", "-o", out := folder / "demo.mp4")
    scene = dp.preset("decomposition", dp.simulate("pheochromocytoma"))
    report("Lowest luma PSNR of the demo", lowest_psnr(scene, out), "dB", goal=42)
    report("The demo's size", out.stat().st_size / 1e6, "MB", goal=25, lower=True)
    report("The demo, whole process", run.seconds, "s")
    cold = dynplot("demo", "-o", out, env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "empty-cache")})
    report("Extra time on the first run, which compiles the painter", cold.seconds - run.seconds, "s")


def still(folder: Path) -> None:
    source = day_file(folder)
    ours = min(dynplot("render", source, "-o", folder / "still.png").seconds for _ in range(5))
    report(
        "A still of a day against importing pyplot",
        ours / min(python("-c", "import matplotlib.pyplot").seconds for _ in range(5)),
        "times",
        goal=2,
        least=4,
        lower=True,
    )


def painting_time(scene: dp.Scene) -> float:
    paint, indices = reel_of(scene).painter(), np.linspace(0, len(scene) - 1, 600).astype(int).tolist()
    return timed(lambda: [paint(index) for index in indices], repeats=3) / len(indices)


def compiled(folder: Path) -> None:
    """Whether compiling the painter pays."""
    from dynplot.drawing.painter import _discs

    scene = dp.preset("decomposition", dp.simulate("pheochromocytoma"))
    window, frame = scene.windows[len(scene) // 2], scene.frame(0)
    clouds = [
        tuple(270 * side / scene.recording.norm(name) for side in window.pairs(name)) for name in scene.recording.shown
    ]
    report("Painting the demo's whole frame", 1000 * painting_time(scene), "ms")
    report(
        "Its four clouds alone, in NumPy",
        1000 * timed(rivals.numpy_clouds, frame, clouds, _discs(5.0), repeats=50),
        "ms",
    )
    loading, without = (
        min(python("-c", f"import {module}").seconds for _ in range(5))
        for module in ("dynplot.drawing.kernels, dynplot.media.export.planes", "numpy")
    )
    report("Loading the compiled painter", loading - without, "s")


def scale(folder: Path) -> None:
    recordings = [dp.simulate("pheochromocytoma", beats=days * DAY) for days in (1, 10)]
    for name in ("decomposition", "buildup"):
        day, ten = (painting_time(dp.preset(name, recording)) for recording in recordings)
        report(f"Painting a frame of {name}, at a day of beats", 1000 * day, "ms")
        report("The same at ten days, against a day", ten / day, "times", goal=1.2, lower=True)
    ibi = dp.Recording({"IBI": recordings[0].raw("IBI")}, filter="none")
    loop = timed(window_loop, ibi["IBI"][:10_799]) * (DAY - 799) / 10_000
    report(
        "measure at step 1 on a day, against a NumPy loop",
        loop / timed(dp.measure, ibi, window=800, step=1, repeats=3),
        "times",
        goal=50,
    )


def window_loop(values: np.ndarray) -> list[tuple]:
    """The same descriptors, a window at a time."""
    rows = []
    for start in range(len(values) - 799):
        v = values[start : start + 800]
        x, y = v[:-1], v[1:]
        d, s = (y - x) / 2**0.5, (x + y - x.mean() - y.mean()) / 2**0.5
        sd1, sd2 = d.std(), s.std()
        triangles = np.abs((x[1:-1] - x[:-2]) * (y[2:] - y[:-2]) - (x[2:] - x[:-2]) * (y[1:-1] - y[:-2])) / 2
        c2d = ((s[d > 0] ** 2).sum() + (s[d == 0] ** 2).sum() / 2) / (s**2).sum()
        shares = (d[d > 0] ** 2).sum() / (d**2).sum(), c2d, (d < 0).sum() / (d != 0).sum()
        rows.append(
            (v.mean(), v.std(), sd1, sd2, np.corrcoef(x, y)[0, 1], triangles.mean() / (np.pi * sd1 * sd2), *shares)
        )
    return rows


def reading(folder: Path) -> None:
    day, ten = (timed(dp.read, day_file(folder, days), repeats=7) for days in (1, 10))
    report(
        "Reading and filtering a day of text, against numpy.loadtxt",
        day / timed(np.loadtxt, day_file(folder), repeats=7),
        "times",
        goal=2,
        lower=True,
    )
    report("Reading ten days, against a day", ten / day, "times", goal=12, lower=True)
    healthy = dp.simulate(beats=DAY)
    write_recording(
        dp.Recording({name: healthy.raw(name) for name in ("IBI", "SBP", "DBP")}), table := folder / "table.csv"
    )
    loadtxt = timed(np.loadtxt, table, delimiter=",", skiprows=1, repeats=7)
    report(
        "The same for a CSV of three channels", timed(dp.read, table, repeats=7) / loadtxt, "times", goal=2, lower=True
    )


def verdicts(folder: Path) -> None:
    recording = dp.read(day_file(folder))
    contents, start = contents_of(recording), np.arange(len(recording) - 799)
    judging = timed(judge, contents, "IBI", start, start + 800, repeats=3)
    whole = timed(dp.measure, recording, window=800, step=1, repeats=3)
    report(
        "Verdicts at step 1 on a day, against the rest of measure",
        judging / (whole - judging),
        "times",
        goal=1,
        lower=True,
    )
    scene = dp.preset("decomposition", dp.read(day_file(folder)))
    judging = timed(verdicts_of, scene.windows)
    report(
        "Verdicts, of a film's time", 100 * judging / timed(scene.save, folder / "out.mp4"), "%", goal=10, lower=True
    )


def scenes(folder: Path) -> None:
    recording, rates = dp.simulate("pheochromocytoma"), {}
    for name in (name for name in SCENES if name != "wave"):  # which has its own section
        scene = dp.preset(name, recording, duration=20)
        rates[name] = len(scene) / timed(scene.save, folder / "scene.mp4", workers=1)
        report(
            f"Frame rate of {name}, against the decomposition's",
            rates[name] / rates["decomposition"],
            "times",
            goal=0.5,
        )
        report("Its lowest luma PSNR", lowest_psnr(scene, folder / "scene.mp4"), "dB", goal=42)


def workers(folder: Path) -> None:
    one, two = (dynplot(*every_window(9000), "--workers", count, "-o", folder / "out.mp4").seconds for count in (1, 2))
    report("Speed with --workers 2, against 1", one / two, "times")


def study(folder: Path) -> None:
    (inputs := folder / "study").mkdir()
    for seed in range(4):
        np.savetxt(inputs / f"{seed}.txt", dp.simulate("healthy", beats=DAY, seed=seed).raw("IBI"), "%.0f")
    run = dynplot("batch", inputs, "-o", folder / "results")
    report("batch, for each day-long recording", run.seconds / 4, "s")
    report(
        "Its film, table and thumbnail",
        sum(path.stat().st_size for path in (folder / "results").rglob("*.*")) / 4e6,
        "MB",
    )


def course(folder: Path) -> None:
    import imageio_ffmpeg

    run = dynplot("teach", "-o", folder / "course")
    lasts = sum(imageio_ffmpeg.count_frames_and_secs(str(film))[1] for film in (folder / "course").rglob("*.mp4"))
    report(f"Building the course, against its films' {lasts:.0f} s", run.seconds / lasts, "times", goal=2, lower=True)
    size = sum(path.stat().st_size for path in (folder / "course").rglob("*.*"))
    report("The course", size / 1e6, "MB", goal=70, lower=True)
    report("Its deck", (folder / "course" / "slides.pptx").stat().st_size / 1e6, "MB", goal=25, lower=True)


def explorer(folder: Path) -> None:
    browser.measure(day_file(folder), folder)
    browser.measure_writing(day_file(folder), folder)


def many(folder: Path) -> None:
    browser.measure_study(folder)


SECTIONS = {
    each.__name__: each
    for each in (
        video,
        opencv,
        gif,
        memory,
        quality,
        real_day,
        tables,
        still,
        compiled,
        scale,
        moving.moving,
        reading,
        verdicts,
        scenes,
        real_time.camera,
        real_time.wave,
        workers,
        study,
        course,
        explorer,
        many,
    )
}


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        raise SystemExit(f"unknown section {unknown.pop()}: choose from {', '.join(SECTIONS)}")
    print(f"{platform.system()} {platform.machine()}, {psutil.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as scratch:
        for suffix in ("mp4", "gif"):  # fills the caches of compiled code and fonts
            dynplot("demo", "--duration", "1s", "-o", Path(scratch) / f"warm.{suffix}")
        for name in sys.argv[1:] or SECTIONS:
            SECTIONS[name](Path(scratch))


if __name__ == "__main__":
    main()
