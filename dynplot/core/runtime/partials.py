"""The hidden names of unfinished output, by which a later run knows what a killed one left."""

import os
import platform
import re
import secrets
import shutil
import time
import zlib
from contextlib import suppress
from pathlib import Path

from dynplot.core.runtime.processes import is_running

PARTIAL = ".partial"
_NAME = re.compile(r"\..+\.(?:([0-9a-f]{8})-(\d+)-)?[0-9a-f]{8}\.partial", re.DOTALL)
_DAY = 86400


def _machine() -> str:
    """Process numbers mean something only on one machine, and within one container on it."""
    container = Path("/proc/self/ns/pid")
    return f"{zlib.crc32(f'{platform.node()} {container.is_symlink() and container.readlink()}'.encode()):08x}"


def beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:40]}.{_machine()}-{os.getpid()}-{secrets.token_hex(4)}{PARTIAL}")


def _is_abandoned(path: Path) -> bool:
    """Whether its process is gone or, if it is another machine's, it has lain untouched for two days."""
    name = _NAME.fullmatch(path.name)
    if name is None:
        return False
    if name[1] == _machine():
        return not is_running(int(name[2]))
    return time.time() - path.stat().st_mtime > 2 * _DAY


def remove_abandoned(folder: Path) -> None:
    for path in folder.glob(f".*{PARTIAL}"):
        with suppress(OSError):
            if _is_abandoned(path):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
