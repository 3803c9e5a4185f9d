"""The bundled ffmpeg as a child process that never outlives its job."""

import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dynplot.core.errors import OutputError
from dynplot.core.runtime.pipe import Pipe


class Version(NamedTuple):
    name: str
    library: tuple[int, int]
    """That of its libavformat, which a build from source states too."""


LEAST, LEAST_FOR_JOINED_CLIPS = Version("5.1", (59, 27)), Version("7.0", (61, 1))
_ANSWER_S = 10


@cache
def _executable(override: str | None) -> str:
    import imageio_ffmpeg

    try:
        found = override or imageio_ffmpeg.get_ffmpeg_exe()
        return str(Path(found).absolute()) if Path(found).name != found else found
    except RuntimeError as error:
        raise OutputError("no ffmpeg was found: reinstall imageio-ffmpeg, or set IMAGEIO_FFMPEG_EXE to one") from error


def executable() -> str:
    return need_version(LEAST, "dynplot")


def need_version(least: Version, who: str) -> str:
    """The ffmpeg to run. An older one would fail obscurely, and only once the work is done."""
    path = _executable(os.environ.get("IMAGEIO_FFMPEG_EXE"))
    found = _version_of(path)
    if found and found.library < least.library:
        raise OutputError(
            f"{who} needs ffmpeg {least.name} or later, and {path} is {found.name}. "
            "Unset IMAGEIO_FFMPEG_EXE or point it to a later one, or run: pip install -U imageio-ffmpeg"
        )
    return path


@cache
def _version_of(path: str) -> Version | None:
    """None if it does not say, so that whatever is wrong with it shows when it is used."""
    try:
        said = subprocess.run([path, "-version"], input=b"", capture_output=True, timeout=_ANSWER_S, check=False).stdout
    except (OSError, subprocess.TimeoutExpired):
        return None
    found = re.search(rb"version (\S+).*libavformat +(\d+)\. *(\d+)", said, re.DOTALL)
    return Version(found[1].decode(errors="replace"), (int(found[2]), int(found[3]))) if found else None


def file_url(path: Path) -> str:
    """The path, spelled so that ffmpeg cannot take it for an option or a protocol."""
    return f"file:{path.absolute()}"


def own_group() -> dict[str, Any]:
    """Arguments for Popen that give the child its own process group: Ctrl-C reaches only us, and we end it."""
    return {"creationflags": 0x200} if os.name == "nt" else {"process_group": 0}


def as_child() -> dict[str, Any]:
    """Popen's arguments for ffmpeg. A static build crashes on a camcorder's stream if it finds glibc's converters."""
    return own_group() | {"env": {**os.environ, "GCONV_PATH": os.devnull}}


@contextmanager
def ffmpeg(
    arguments: Sequence[str], folder: Path | None = None, *, strict: bool = True
) -> Iterator[Callable[[np.ndarray], None]]:
    """Run ffmpeg, and yield a function that feeds frames to its standard input, as `Pipe` does.

    Unless it is `strict`, it goes on past packets that are damaged.
    """
    with tempfile.TemporaryFile() as log:
        command = [executable(), "-hide_banner", "-loglevel", "error", *["-xerror"] * strict, "-y", *arguments]
        try:
            process = subprocess.Popen(
                command, 0, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=log, cwd=folder, **as_child()
            )
        except OSError as error:
            raise OutputError(
                f"the encoder {command[0]} cannot be started: {error.strerror}. Reinstall imageio-ffmpeg"
            ) from error
        pipe = process.stdin
        assert pipe is not None

        def died() -> OutputError:
            status = process.wait()
            log.seek(0)
            return OutputError(f"the encoder (ffmpeg) failed: {_cause(status, log.read().decode(errors='replace'))}")

        def feed(frame: np.ndarray) -> None:
            try:
                writer.feed(frame)
            except OSError:
                raise died() from None

        try:
            writer = Pipe(pipe)
            yield feed
            pipe.close()
            if process.wait() != 0:
                raise died()
        finally:
            process.kill()
            process.wait()
            pipe.close()


def _cause(status: int, log: str) -> str:
    for phrase in ("No space left on device", "Disk quota exceeded", "File too large"):
        if phrase in log:
            return f"{phrase.lower()}. Free some space, or choose another -o"
    if status < 0:
        return f"it was stopped by a signal ({signal.strsignal(-status) or -status}). Remove the cause and run it again"
    lines = [line.strip() for line in log.splitlines() if line.strip()]
    return lines[0] if lines else f"it stopped early with status {status}"
