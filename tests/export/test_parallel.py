"""Segments on several processes and machines give the film of a single pass."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import (
    SMALL,
    command,
    decode,
    exhaustive,
    first_few,
    frame_times,
    probe,
    psnr,
    rows_of,
    run,
    wait_until,
    write_intervals,
)

import dynplot as dp


@pytest.mark.parametrize(("suffix", "fps"), first_few([("mp4", 30), ("mp4", 29.97), ("webm", 30)], 1))
def test_joined_segments_have_the_frames_and_timing_of_one_pass(healthy, tmp_path, suffix, fps):
    scene = dp.preset("decomposition", healthy, window=100, step=5, size=SMALL, fps=fps)
    single = scene.save(tmp_path / f"single.{suffix}", workers=1)
    with ThreadPoolExecutor(3) as executor:
        joined = scene.save(tmp_path / f"joined.{suffix}", executor=executor)
    assert frame_times(joined) == frame_times(single) and len(frame_times(joined)) == 101 and "bt709" in probe(joined)
    assert min(psnr(a, b) for a, b in zip(decode(joined), decode(single))) > 33


def test_a_gif_and_a_folder_are_the_same_bytes(healthy, tmp_path):
    scene = dp.preset("decomposition", healthy, window=100, step=25, size=SMALL, fps=60)
    with ThreadPoolExecutor(2) as executor:
        assert (
            scene.save(tmp_path / "a.gif", executor=executor).read_bytes()
            == scene.save(tmp_path / "b.gif").read_bytes()
        )
        folders = scene.save(f"{tmp_path}/a/", executor=executor), scene.save(f"{tmp_path}/b/")
    assert [path.read_bytes() for path in sorted(folders[0].iterdir())] == [
        path.read_bytes() for path in sorted(folders[1].iterdir())
    ]


SCRIPT = """
import dynplot as dp
print("ran")
class Own(dp.Panel):
    def marks(self, window):
        yield dp.Points(*window.pairs())
dp.Scene(dp.simulate(beats=300), Own(), timeline=dp.Sliding(100, step=10), size=(480, 270)).save("a.mp4", workers=2)
"""


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    result = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert (result.returncode, result.stdout, result.stderr) == (0, "ran\n", "") and len(
        decode(tmp_path / "a.mp4")
    ) == 21


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers as separate processes on loopback, each in a folder of its own."""
    from distributed import Client

    processes = []

    def start(name, *arguments):
        (home := tmp_path / name).mkdir()
        common = [
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            tmp_path / "scheduler.json",
        ]
        processes.append(
            subprocess.Popen([sys.executable, "-m", "dask", *arguments, *common], cwd=home, stderr=subprocess.DEVNULL)
        )

    try:
        start("scheduler", "scheduler", "--port", "0")
        for name in ("one", "two"):
            start(name, "worker", "--nthreads", "1", "--no-nanny", "--name", name)
        with Client(scheduler_file=tmp_path / "scheduler.json", timeout=90, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield client, [*processes[1:], processes[0]]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@exhaustive
def test_a_cluster_loses_nothing_when_a_worker_is_killed(cluster, tmp_path):
    client, workers = cluster
    address, out = client.scheduler.address, tmp_path / "a.mp4"
    with subprocess.Popen(
        command("demo", "--step", 8, "--size", "320x180", "--scheduler", address, "-o", out, "-q")
    ) as render:
        wait_until(lambda: all(any("video_segment" in key for key in keys) for keys in client.processing().values()))
        workers[0].kill()
        assert render.wait(200) == 0
    scene = dp.preset("decomposition", dp.simulate("pheochromocytoma"), step=8, size="320x180")
    frames = decode(out)
    assert len(frames) == len(scene) and np.allclose(np.diff(frame_times(out)), 1 / 30, atol=1e-3)
    assert all(psnr(frames[index], scene.frame(index)) > 27 for index in range(0, len(scene), 271))

    # The paths are relative, so the remaining worker cannot find them: the files must travel.
    write_intervals(tmp_path / "study" / "a.txt")
    (tmp_path / "study" / "bad.txt").write_text("nothing here")
    result = run("batch", "study", "-o", "results", "--size", "320x180", "--scheduler", address, cwd=tmp_path)
    assert result.returncode == 2 and "bad.txt: has no data rows" in result.stderr
    assert [row["record"] for row in rows_of(tmp_path / "results" / "summary.csv")] == ["a"]
    assert len(decode(scene.replace(timeline=dp.Sliding(duration=0.5)).save(tmp_path / "b.mp4", executor=client))) == 15


def test_no_workers_and_then_a_dead_scheduler_are_named(cluster, tmp_path):
    client, (*workers, scheduler) = cluster
    words = command("demo", "--step", 1, "--size", "320x180", "--scheduler", client.scheduler.address, "-q")
    with subprocess.Popen([*words, "-o", tmp_path / "a.mp4"], stderr=subprocess.PIPE, text=True) as render:
        wait_until(lambda: any(client.processing().values()))
        for worker in workers:
            worker.kill()
        assert "no workers" in render.stderr.readline()
        client.close()
        scheduler.kill()
        errors = render.stderr.read()
    assert render.returncode == 1 and "stopped answering" in errors
    assert "Traceback" not in errors and "memory" not in errors and not list(tmp_path.glob("*a.mp4*")), errors
