"""Output appears whole or not at all."""

import signal
import subprocess

import psutil
import pytest
from helpers import CASES, command, exhaustive, first_few, posix_only, run, wait_until

pytestmark = posix_only
OLDER = b"an older film"


def encoders(process):
    return [
        child for child in psutil.Process(process.pid).children(recursive=True) if "pipe:0" in safely(child.cmdline)
    ]


def safely(ask):
    try:
        return ask()
    except psutil.Error:
        return ()


@pytest.fixture
def rendering(tmp_path):
    """Starts a long render over an older file, and checks afterwards that this is intact and nothing lingers."""
    (out := tmp_path / "film.mp4").write_bytes(OLDER)
    family = []

    def start(*options):
        arguments = command("demo", "--step", 1, "--size", "480p", "-o", out, *options)
        process = subprocess.Popen(
            arguments,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        wait_until(lambda: encoders(process) and any(path.stat().st_size for path in tmp_path.rglob("*.partial")))
        family.extend(psutil.Process(process.pid).children(recursive=True))
        return process

    yield start
    wait_until(lambda: all(safely(member.status) in ((), psutil.STATUS_ZOMBIE) for member in family), 20)
    assert out.read_bytes() == OLDER and list(tmp_path.iterdir()) == [out]


@pytest.mark.parametrize(
    ("number", "workers"), first_few([(signal.SIGINT, 1), (signal.SIGINT, 2), (signal.SIGTERM, 1)], 1)
)
def test_an_interruption(rendering, number, workers):
    process = rendering("--workers", workers)
    process.send_signal(number)
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and "interrupted" in errors and "Traceback" not in errors


@exhaustive
@pytest.mark.parametrize("workers", [1, 2])
def test_a_dead_encoder(rendering, workers):
    process = rendering("--workers", workers)
    encoders(process)[0].kill()
    errors = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and "encoder" in errors and "signal" in errors and "Traceback" not in errors


@pytest.mark.parametrize("name", first_few(["a.mp4", "a.gif", "a.png", "a.html"], 1))
def test_no_room_to_write(tmp_path, name):
    import resource

    (out := tmp_path / name).write_bytes(OLDER)
    options = ("demo", "--duration", "2s", "--size", "480p")
    result = run(*options, "-o", out, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000)))
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert any(cause in result.stderr.lower() for cause in ("file too large", "file size limit"))
    assert out.read_bytes() == OLDER and list(tmp_path.iterdir()) == [out]


def test_a_full_disk_is_named(tmp_path, cli):
    (out := tmp_path / "a.mp4").symlink_to("/dev/full")
    if not out.exists():
        pytest.skip("this system has no /dev/full")
    status, _, errors = cli("render", CASES / "clean.csv", "--size", "480p", "-o", out)
    assert status == 1 and "no space left" in errors


def test_an_input_is_never_overwritten(tmp_path, cli):
    (source := tmp_path / "data.csv").write_bytes(content := (CASES / "clean.csv").read_bytes())
    (tmp_path / "link.mp4").symlink_to(source)
    for arguments in (("measure", source, "-o", source), ("render", source, "-o", tmp_path / "link.mp4")):
        status, _, errors = cli(*arguments)
        assert status == 2 and "never overwritten" in errors and source.read_bytes() == content
