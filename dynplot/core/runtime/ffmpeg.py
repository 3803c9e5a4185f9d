"""The bundled ffmpeg as a child process that never outlives its job."""

import os
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from dynplot.core.errors import OutputError
from dynplot.core.runtime.pipe import Pipe


@cache
def _executable(override: str | None) -> str:
    import imageio_ffmpeg

    try:
        found = override or imageio_ffmpeg.get_ffmpeg_exe()
        return str(Path(found).absolute()) if Path(found).name != found else found
    except RuntimeError as error:
        raise OutputError("no ffmpeg was found: reinstall imageio-ffmpeg, or set IMAGEIO_FFMPEG_EXE to one") from error


def executable() -> str:
    return _executable(os.environ.get("IMAGEIO_FFMPEG_EXE"))


def file_url(path: Path) -> str:
    """The path, spelled so that ffmpeg cannot take it for an option or a protocol."""
    return f"file:{path.absolute()}"


def own_group() -> dict[str, Any]:
    """Arguments for Popen that give the child its own process group: Ctrl-C reaches only us, and we end it."""
    return {"creationflags": 0x200} if os.name == "nt" else {"process_group": 0}


@contextmanager
def ffmpeg(arguments: Sequence[str], folder: Path | None = None) -> Iterator[Callable[[np.ndarray], None]]:
    """Run ffmpeg, and yield a function that feeds frames to its standard input, as `Pipe` does."""
    with tempfile.TemporaryFile() as log:
        command = [executable(), "-hide_banner", "-loglevel", "error", "-xerror", "-y", *arguments]
        try:
            process = subprocess.Popen(
                command, 0, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=log, cwd=folder, **own_group()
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
