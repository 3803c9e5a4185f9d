"""What the explorer keeps on disk: drafts, which last, and uploads and exports, which go with the server."""

import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dynplot.errors import InputError
from dynplot.options.settings import Settings, read_settings, settings_text
from dynplot.readers.registry import files_of
from dynplot.runtime.output import write_bytes
from dynplot.runtime.processes import is_running


def home() -> Path:
    """The user's own folder for dynplot's state."""
    if given := os.environ.get("DYNPLOT_STATE"):
        return Path(given)
    usual = {"win32": "AppData/Local", "darwin": "Library/Application Support"}.get(sys.platform, ".local/state")
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / usual) / "dynplot"


@contextmanager
def working_folder() -> Iterator[Path]:
    """Private, and removed afterwards. So are those that killed servers left."""
    for left in Path(tempfile.gettempdir()).glob("dynplot-open-*-*"):
        owner = left.name.split("-")[2]
        if owner.isdecimal() and not is_running(int(owner)):
            shutil.rmtree(left, ignore_errors=True)
    with tempfile.TemporaryDirectory(prefix=f"dynplot-open-{os.getpid()}-", ignore_cleanup_errors=True) as folder:
        (Path(folder) / "dataset_description.json").write_text("{}")  # the search for a BIDS sidecar stops here
        yield Path(folder)


class Drafts:
    """A recording's latest settings, by its files' content; and its edits, by the beats that they were made on."""

    def __init__(self, paths: list[Path]) -> None:
        digests = []
        for file in (file for path in paths for file in files_of(path)):
            with suppress(OSError), file.open("rb") as stream:
                digests.append(hashlib.file_digest(stream, "sha256").digest())
        self._stem = hashlib.sha256(b"".join(sorted(digests))).hexdigest()[:24]

    def _path(self, fingerprint: str) -> Path:
        return home() / "drafts" / f"{self._stem}{fingerprint and '-'}{fingerprint}.toml"

    def load(self, fingerprint: str = "") -> Settings | None:
        try:
            return read_settings(self._path(fingerprint))
        except InputError:
            return None

    def save(self, settings: Settings) -> None:
        self._path("").parent.mkdir(0o700, parents=True, exist_ok=True)
        for fingerprint in ["", *([settings.owner.fingerprint] if settings.owner else [])]:
            write_bytes(self._path(fingerprint), settings_text(settings).encode())
