"""Things to take away. Each is made by the command line, from the settings file, so it is what that command gives."""

import asyncio
import dataclasses
import json
import os
import secrets
import shutil
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from dynplot.analysis.windows import default_window
from dynplot.apps.explorer.commands import as_argument, export_stem, line, pair_flags
from dynplot.apps.explorer.session import Session
from dynplot.apps.explorer.shelf import Entry, Shelf
from dynplot.apps.explorer.views import by_phases
from dynplot.core.errors import InputError
from dynplot.core.options.settings import Settings, settings_text
from dynplot.core.options.values import comma_list
from dynplot.core.runtime.progress import AS_LINES

KINDS = {
    "film": ("render", ".mp4"),
    "gif": ("render", ".gif"),
    "overlay": ("render", "-overlay.mov"),
    "player": ("render", ".html"),
    "figure": ("figure", "-figure.pdf"),
    "table": ("measure", "-table.csv"),
    "windows": ("measure", "-windows.csv"),
    "beats": ("beats", "-beats.csv"),
}
STUDY_KINDS = {
    "spreadsheet": ("batch", "--no-films", "--metrics", "hrv"),
    "report": ("compare", "--metrics", "hrv"),
    "films": ("batch",),
}
# The arguments come on standard input, since a study's files are too many for a command line on Windows.
_RUN = "import json, sys; from dynplot.apps.cli import main; sys.exit(main(json.load(sys.stdin)))"
STUDY, SETTINGS_FOLDER = "study", "study-settings"


class Job(NamedTuple):
    arguments: list[str]
    settings: dict[str, str]
    """The text of each file, by its place in the export's own folder, where the command runs."""
    output: str
    """What to hand over. A folder is zipped."""
    revision: object


def recording_job(kind: str, session: Session) -> Job:
    (command, ending), options = KINDS[kind], session.settings.options
    if kind in ("table", "windows"):
        options = options | ({"by": by} if (by := by_phases(session)) else {})
    if kind == "table":  # as the results on the page
        options = {name: value for name, value in options.items() if name not in ("window", "step", "lag", "normalize")}
        options["metrics"] = ",".join(dict.fromkeys(["hrv", *comma_list(options.get("metrics", ()))]))
    elif kind == "overlay":
        options = options | {"transparent": True}
    elif kind == "windows" and "window" not in options:
        options = options | {"window": default_window(len(session.need_recording()))}
    output, files = export_stem(session.paths[0]) + ending, [str(path.absolute()) for path in session.paths]
    files += [f"--video={session.video.absolute()}"] if session.video and command == "render" else []
    text = settings_text(dataclasses.replace(session.settings, options=options))
    texts = {"s.toml": text}
    if session.beside and command != "beats":
        other = session.beside.session()
        texts["beside.toml"] = settings_text(other.settings)
        files += pair_flags([str(path.absolute()) for path in other.paths], session.beside.align)
    return Job(
        [command, *files, *(f"--settings={name}" for name in texts), f"--output={output}"],
        texts,
        output,
        session.revision,
    )


def study_settings(shelf: Shelf) -> dict[str, Settings]:
    """By file name. Each names its recording under [study], so that it is its own even if that was never read."""
    found = {}
    for id, entry in shelf.entries.items():
        settings = shelf.settings(id)
        place = dataclasses.replace(settings.place, file=entry.paths[0].name)
        found[f"{SETTINGS_FOLDER}/{entry.name}.toml"] = dataclasses.replace(settings, place=place)
    return found


def study_arguments(kind: str, entries: list[Entry], inputs: list[str]) -> list[str]:
    command, *flags = STUDY_KINDS[kind]
    groups = {each.place.group for each in entries} - {""}
    phased = all(each.phased for each in entries if "error" not in (each.facts or {}))
    flags += ["--by", "phase"] * (phased and kind != "films")
    if kind == "report" and (any(each.place.person for each in entries) or (phased and not groups)):
        flags.append("--paired")
    return [command, *inputs, "--settings", SETTINGS_FOLDER, *flags, "-o", f"study-{kind}"]


def study_command(kind: str, entries: list[Entry], inputs: list[str]) -> str:
    return line(["dynplot", *study_arguments(kind, entries, list(map(as_argument, inputs)))])


def study_job(kind: str, shelf: Shelf, revision: object) -> Job:
    if several := next((entry for entry in shelf.entries.values() if entry.paths[1:]), None):
        raise InputError(f"{several.name} lies in several files, which a study cannot take. Remove it from the list")
    settings = study_settings(shelf)
    inputs = [str(entry.paths[0].absolute()) for entry in shelf.entries.values()]
    texts = {name: settings_text(each) for name, each in settings.items()}
    output = f"study-{kind}" + "/summary.csv" * (kind == "spreadsheet")
    return Job(study_arguments(kind, list(shelf.entries.values()), inputs), texts, output, revision)


class _Export:
    def __init__(self, job: Job, folder: Path, plainly: Callable[[object], str]) -> None:
        self._revision, self._plainly = job.revision, plainly
        self._folder = folder / f"export{secrets.token_hex(6)}"
        for name, text in job.settings.items():
            (self._folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self._folder / name).write_text(text, "utf-8")
        self.path = self._folder / job.output
        self.state, self.share, self.errors = "running", 0.0, list[str]()
        self._task = asyncio.create_task(self._run(job.arguments))

    async def _run(self, arguments: list[str]) -> None:
        # With -P, a file in the user's folder cannot stand in for a module. If we are killed, its next line ends it.
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-c", _RUN),
            cwd=self._folder,
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.DEVNULL,
            stderr=asyncio.subprocess.PIPE,
            env=os.environ | {AS_LINES: "1", "PYTHONIOENCODING": "utf-8"},
            limit=1 << 22,
        )
        assert process.stdin is not None and process.stderr is not None
        try:
            process.stdin.write(json.dumps(arguments).encode())
            process.stdin.close()
            async for said in process.stderr:
                word, _, rest = said.decode(errors="replace").strip().partition(" ")
                if word == "progress" and rest.endswith(("frames", "recordings")):
                    self.share = int(rest.split()[0]) / int(rest.split()[1])
                elif word == "error:":
                    self.errors.append(self._plainly(rest))
            await process.wait()
            if self.path.is_dir():
                self.path = Path(await asyncio.to_thread(shutil.make_archive, str(self.path), "zip", self.path))
            self.state = "done" if self.path.exists() else "failed"  # a study goes on past a bad file
        finally:
            if process.returncode is None:
                with suppress(ProcessLookupError):
                    process.terminate()
                with suppress(TimeoutError):
                    await asyncio.wait_for(process.wait(), 3)
                with suppress(ProcessLookupError):
                    process.kill()
                await process.wait()

    async def discard(self) -> None:
        self._task.cancel()
        await asyncio.gather(self._task, return_exceptions=True)
        shutil.rmtree(self._folder, ignore_errors=True)

    def described(self) -> dict[str, Any]:
        size = self.path.stat().st_size if self.state == "done" else 0
        error = "\n".join(self.errors[:5]) or "it stopped early" * (self.state == "failed")
        return {
            "state": self.state,
            "share": self.share,
            "error": error,
            "name": self.path.name,
            "size": size,
            "revision": self._revision,
        }


class Exports:
    """The latest export of each kind, for each recording and for the study.

    One that is discarded stays listed until its process and files are gone.
    """

    def __init__(self, folder: Path, plainly: Callable[[object], str]) -> None:
        self._folder, self._plainly = folder, plainly
        self._latest: dict[tuple[str, str], _Export] = {}
        self._changing = asyncio.Lock()  # a second click must not interrupt the first one's cleaning up

    async def start(self, owner: str, kind: str, job: Job) -> None:
        async with self._changing:
            await self._discard((owner, kind))
            self._latest[owner, kind] = _Export(job, self._folder, self._plainly)

    async def discard(self, owner: str, kind: str) -> None:
        async with self._changing:
            await self._discard((owner, kind))

    async def discard_all(self) -> None:
        async with self._changing:
            await asyncio.gather(*map(self._discard, list(self._latest)))

    async def _discard(self, key: tuple[str, str]) -> None:
        if key in self._latest:
            await self._latest[key].discard()
            del self._latest[key]

    def described(self, *owners: str) -> dict[str, dict[str, Any]]:
        return {kind: export.described() for (owner, kind), export in self._latest.items() if owner in owners}

    def finished(self, owner: str, kind: str) -> Path | None:
        export = self._latest.get((owner, kind))
        return export.path if export and export.state == "done" else None
