"""What the explorer keeps on disk: drafts, which last, and uploads and exports, which go with the server."""

import dataclasses
import hashlib
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dynplot.core.errors import DynplotError, InputError
from dynplot.core.options.settings import Place, Settings, parse_settings, read_settings, settings_text
from dynplot.core.runtime.output import write_bytes
from dynplot.core.runtime.processes import is_running
from dynplot.core.runtime.unpacked import private_folder
from dynplot.data.readers.registry import files_of

_MOST_STEPS, _MOST_HISTORY_BYTES = 100, 5_000_000


def home() -> Path:
    """The user's own folder for dynplot's state."""
    if given := os.environ.get("DYNPLOT_STATE"):
        return Path(given)
    usual = {"win32": "AppData/Local", "darwin": "Library/Application Support"}.get(sys.platform, ".local/state")
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / usual) / "dynplot"


@contextmanager
def working_folder() -> Iterator[Path]:
    """A private folder that is removed afterwards. It also removes those that killed servers left."""
    for left in Path(tempfile.gettempdir()).glob("dynplot-open-*-*"):
        owner = left.name.split("-")[2]
        if owner.isdecimal() and not is_running(int(owner)):
            shutil.rmtree(left, ignore_errors=True)
    with private_folder(f"dynplot-open-{os.getpid()}-") as folder:
        (folder / "dataset_description.json").write_text("{}")  # the search for a BIDS sidecar stops here
        yield folder


class Drafts:
    """A recording's latest settings, by its files' content; its edits, by what they were made on; and its undos."""

    def __init__(self, paths: list[Path]) -> None:
        digests = []
        for file in (file for path in paths for file in files_of(path)):
            with suppress(OSError), file.open("rb") as stream:
                digests.append(hashlib.file_digest(stream, "sha256").digest())
        self.key = hashlib.sha256(b"".join(sorted(digests))).hexdigest()[:24]
        self.stem = self.key
        self.were_found = False
        """Whether there was a draft before the recording was opened."""

    def tell_from_copies(self, name: str, taken: set[str]) -> None:
        """A copy of a file that is open gets drafts of its own, under its name, and keeps them from then on."""
        original, self.stem = self.load(), f"{self.key}.{hashlib.sha256(os.fsencode(name)).hexdigest()[:8]}"
        if self._path(".toml").exists() and self.stem not in taken:
            return
        if self.key not in taken:
            self.stem = self.key
        elif original:
            with suppress(OSError, DynplotError):
                self.save(dataclasses.replace(original, place=Place()))

    def _path(self, ending: str) -> Path:
        return home() / "drafts" / f"{self.stem}{ending}"

    def load(self, fingerprint: str = "") -> Settings | None:
        return _read(self._path(f"{fingerprint and '-'}{fingerprint}.toml"))

    def of_format_1(self) -> list[Settings]:
        """The drafts of format 1, each of which was kept under the beats that it was made on."""
        found = map(_read, sorted(self._path("").parent.glob(f"{self.stem}-*.toml")))
        return [draft for draft in found if draft and draft.format == 1]

    def retire(self, draft: Settings) -> None:
        """Renames a draft of format 1 that has been migrated, so that it stays on disk but is not applied again."""
        assert draft.path is not None
        with suppress(OSError):
            if (still := _read(draft.path)) and still.format == 1:
                draft.path.replace(draft.path.with_suffix(".format-1"))

    def save(self, settings: Settings) -> None:
        self._path("").parent.mkdir(0o700, parents=True, exist_ok=True)
        for ending in [".toml", *([f"-{settings.owner.fingerprint}.toml"] if settings.owner else [])]:
            write_bytes(self._path(ending), settings_text(settings).encode())

    def steps(self) -> dict[str, list[str]]:
        """The settings that Undo and Redo lead to, the nearest last."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            stored = json.loads(self._path("-steps.json").read_bytes())
            return {way: list(map(str, stored[way])) for way in ("undo", "redo")}
        return {"undo": [], "redo": []}

    def remember(self, settings: Settings) -> None:
        self._save_steps({"undo": [*self.steps()["undo"], settings_text(settings)], "redo": []})

    def travel(self, way: str, present: Settings) -> Settings:
        steps = self.steps()
        if not steps[way]:
            return present
        text = steps[way].pop()
        steps["redo" if way == "undo" else "undo"].append(settings_text(present))
        self._save_steps(steps)
        return parse_settings(text)

    def _save_steps(self, steps: dict[str, list[str]]) -> None:
        undos = steps["undo"] = steps["undo"][-_MOST_STEPS:]
        while undos[1:] and sum(map(len, undos)) > _MOST_HISTORY_BYTES:
            del undos[0]
        self._path("").parent.mkdir(0o700, parents=True, exist_ok=True)
        write_bytes(self._path("-steps.json"), json.dumps(steps).encode())


def _read(path: Path) -> Settings | None:
    try:
        return read_settings(path)
    except InputError:
        return None
