"""Things to take away. Each is made by the command line, from the settings file, so it is what that command gives."""

import asyncio
import os
import secrets
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from dynplot.explorer.session import Session
from dynplot.options.settings import settings_text
from dynplot.runtime.progress import AS_LINES

KINDS = {
    "film": ("render", ".mp4"),
    "gif": ("render", ".gif"),
    "player": ("render", ".html"),
    "figure": ("figure", "-figure.pdf"),
    "table": ("measure", "-table.csv"),
    "beats": ("beats", "-beats.csv"),
}


class _Export:
    def __init__(self, kind: str, session: Session, folder: Path, revision: int) -> None:
        self._revision = revision
        command, ending = KINDS[kind]
        self._folder = folder / f"export{secrets.token_hex(6)}"
        self._folder.mkdir()
        (settings := self._folder / "settings.toml").write_text(settings_text(session.settings), "utf-8")
        self.path, self._plainly = self._folder / f"{session.stem}{ending}", session.plainly
        self.state, self.share, self.error = "running", 0.0, ""
        arguments = [
            command,
            *(str(path.absolute()) for path in session.paths),
            f"--settings={settings}",
            f"--output={self.path}",
        ]
        self._task = asyncio.create_task(self._run(arguments))

    async def _run(self, arguments: list[str]) -> None:
        # With -P, a file in the user's folder cannot stand in for a module. If we are killed, its next line ends it.
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", "dynplot", *arguments),
            stdin=asyncio.subprocess.DEVNULL,
            stdout=asyncio.subprocess.DEVNULL,
            stderr=asyncio.subprocess.PIPE,
            env=os.environ | {AS_LINES: "1", "PYTHONIOENCODING": "utf-8"},
            limit=1 << 22,
        )
        assert process.stderr is not None
        try:
            async for line in process.stderr:
                word, _, rest = line.decode(errors="replace").strip().partition(" ")
                if word == "progress" and rest.endswith("frames"):
                    self.share = int(rest.split()[0]) / int(rest.split()[1])
                elif word == "error:":
                    self.error = self._plainly(rest)
            self.state = "failed" if await process.wait() else "done"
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
        error = self.error or "it stopped early" * (self.state == "failed")
        return {
            "state": self.state,
            "share": self.share,
            "error": error,
            "name": self.path.name,
            "size": size,
            "revision": self._revision,
        }


class Exports:
    """The latest export of each kind. One that is discarded stays listed until its process and files are gone."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._latest: dict[str, _Export] = {}
        self._changing = asyncio.Lock()  # a second click must not interrupt the first one's cleaning up

    async def start(self, kind: str, session: Session, revision: int) -> None:
        async with self._changing:
            await self._discard(kind)
            self._latest[kind] = _Export(kind, session, self._folder, revision)

    async def discard(self, *kinds: str) -> None:
        async with self._changing:
            await asyncio.gather(*map(self._discard, kinds))

    async def _discard(self, kind: str) -> None:
        if kind in self._latest:
            await self._latest[kind].discard()
            del self._latest[kind]

    def described(self) -> dict[str, dict[str, Any]]:
        return {kind: export.described() for kind, export in self._latest.items()}

    def finished(self, kind: str) -> Path | None:
        export = self._latest.get(kind)
        return export.path if export and export.state == "done" else None
