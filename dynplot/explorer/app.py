"""The page's requests. It sends options, rows and files' contents, and never a path."""

import asyncio
import dataclasses
import gc
import json
import re
import secrets
import shutil
import threading
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any, TypeVar

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Mount, Route

from dynplot.errors import DynplotError, InputError, log, message_of, one_of
from dynplot.explorer.exports import KINDS, Exports
from dynplot.explorer.requests import BadRequest, Change, body_of, numbers_of, parsing
from dynplot.explorer.session import Session
from dynplot.messages import Message
from dynplot.options.declaring import Chosen, spell
from dynplot.options.settings import checked_options, read_settings, savable, settings_text
from dynplot.presets.catalogue import SCENES
from dynplot.readers import limits
from dynplot.readers.format import naming
from dynplot.readers.registry import data_files
from dynplot.recordings.simulation import KINDS as SIMULATIONS
from dynplot.recordings.simulation import simulate, write_recording

Result = TypeVar("Result")
_PAGE = Path(__file__).with_name("page")
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_NOT_IN_THE_FORM = ("exclude", "keep", "paired")


class Explorer:
    def __init__(self, folder: Path, token: str, paths: list[Path], chosen: Chosen) -> None:
        self._folder, self._token, self._first = folder, token, (paths, chosen)
        self._session: Session | None = None
        self._incoming, self._uploads = self._new_folder(), self._new_folder()
        self._revision, self._box = 0, (1280, 720)
        self._exports = Exports(folder)
        self._worker = ThreadPoolExecutor(1)  # the painter and matplotlib serve one caller at a time
        self._asked = Counter[str]()
        self._wants_picture = True
        self._collecting: threading.Timer | None = None

    def app(self) -> Starlette:
        posts = {
            "open": self._open, "example": self._example, "attach": self._attach, "change": self._change,
            "state": self._state, "export/{kind}": self._export, "cancel/{kind}": self._cancel, "upload": self._upload,
            "forget": self._forget,
        }  # fmt: skip
        gets = {
            "form": self._form, "frame": self._frame, "beats": self._beats, "trace": self._trace,
            "exports": self._progress, "download/{kind}": self._download,
        }  # fmt: skip
        routes = [Route(f"/api/{path}", self._answering(handle), methods=["POST"]) for path, handle in posts.items()]
        routes += [Route(f"/api/{path}", self._answering(handle)) for path, handle in gets.items()]
        routes.append(Route("/page/{name}", self._asset))
        return Starlette(routes=[Route("/", self._index), Mount(f"/{self._token}", routes=routes)], lifespan=self._life)

    @asynccontextmanager
    async def _life(self, app: Starlette) -> AsyncIterator[None]:
        self._worker.submit(self._begin)
        try:
            yield
        finally:
            self._worker.shutdown(wait=False, cancel_futures=True)
            await self._exports.discard(*KINDS)

    def _begin(self) -> None:
        import dynplot.drawing.painter  # noqa: F401  (while the browser starts)

        gc.freeze()  # so that collections need not look through the libraries

        paths, chosen = self._first
        if paths:
            self._session = session = Session(paths, self._folder)
            try:
                session.take_options(chosen)
            except DynplotError as error:
                session.news.append(("warning", str(error)))

    def _answering(self, handle: Callable[[Request], Awaitable[Any]]) -> Callable[[Request], Awaitable[Response]]:
        """A refusal is an answer like any other, with the fields that would settle it."""

        async def answer(request: Request) -> Response:
            try:
                result = await handle(request)
            except DynplotError as error:
                result = {"refused": self._problem(message_of(error))}
            except (BadRequest, ClientDisconnect) as error:
                refusal = Message("bad-request", f"the request cannot be served ({error})")
                return JSONResponse({"refused": self._problem(refusal)}, 400)
            except Exception as error:
                log.exception("the explorer failed")
                fault = Message("fault", f"unexpected {type(error).__name__}: {error}. This is a fault in dynplot")
                return JSONResponse({"refused": self._problem(fault)}, 500)
            if isinstance(result, bytes):
                return Response(result, media_type="application/octet-stream")
            return (
                result if isinstance(result, Response) else Response(json.dumps(result), media_type="application/json")
            )

        return answer

    async def _work(self, function: Callable[[], Result], kind: str = "") -> Result | Response:
        """In the worker's turn. Work of a `kind` is dropped if more of that kind was asked for meanwhile."""
        self._asked[kind] += 1
        number = self._asked[kind]

        def unless_stale() -> Result | Response:
            try:
                return Response(status_code=204) if kind and self._asked[kind] != number else function()
            except StopIteration as error:  # a future cannot carry it, and would never be done
                raise RuntimeError(repr(error)) from error

        return await asyncio.get_running_loop().run_in_executor(self._worker, unless_stale)

    @property
    def _current(self) -> Session:
        if self._session is None:
            raise InputError("no recording is open. Drop a file")
        return self._session

    def _new_folder(self) -> Path:
        (folder := self._folder / f"files{secrets.token_hex(6)}").mkdir()
        return folder

    async def _index(self, request: Request) -> Response:
        return HTMLResponse((_PAGE / "index.html").read_text("utf-8").replace("TOKEN", self._token))

    async def _asset(self, request: Request) -> Response:
        found = {path.name: path for path in _PAGE.iterdir() if path.suffix in _TYPES}.get(request.path_params["name"])
        return FileResponse(found, media_type=_TYPES[found.suffix]) if found else Response(status_code=404)

    async def _form(self, request: Request) -> Any:
        fields = [
            {key: getattr(option, key) for key in ("name", "help", "metavar", "choices", "form", "heading")}
            | {
                "only": option.check is None or option.name in ("scene", "theme", "ddof"),
                "default": "" if option.default is None else spell(option.default),
            }
            for option in savable().values()
            if option.name not in _NOT_IN_THE_FORM
        ]
        return {"fields": fields, "scenes": SCENES}

    def _collect_soon(self) -> None:
        """A scene's figure is full of cycles. It is freed once the page has its answer, so that nobody waits."""
        if self._collecting is not None:
            self._collecting.cancel()
        self._collecting = threading.Timer(0.3, gc.collect)
        self._collecting.daemon = True
        self._collecting.start()

    def _described(self) -> dict[str, Any]:
        session = self._session
        if session is None:
            return {"revision": self._revision}
        if not self._wants_picture:  # while beats are checked, an edit need not wait for the scene
            refusal = session.problem and self._problem(session.problem)
            return session.described() | {"revision": self._revision, "deferred": True, "problem": refusal}
        picture, problem = None, None
        try:
            preview = session.preview(self._box)
            picture = {"size": preview.reel.size, "frames": len(preview.reel), "fps": preview.reel.fps}
            picture |= {"background": preview.background, "times": preview.times()}
        except DynplotError as error:
            problem = self._problem(message_of(error))
        self._collect_soon()
        return session.described() | {"revision": self._revision, "picture": picture, "problem": problem}

    async def _body(self, request: Request) -> Any:
        body = await body_of(request)
        with parsing():
            self._box = (int(body["box"][0]), int(body["box"][1]))
        self._wants_picture = bool(body.get("picture", True))
        return body

    async def _state(self, request: Request) -> Any:
        await self._body(request)
        return await self._work(self._described)

    async def _change(self, request: Request) -> Any:
        asked = Change.of(await self._body(request))

        def change() -> dict[str, Any]:
            session = self._current
            if asked.revision != self._revision:
                session.news = [("warning", "another tab changed the settings, so your last change was not made")]
                return self._described()
            settings = dataclasses.replace(
                session.settings, options=checked_options(asked.options), events=asked.events
            )
            # Rows that were chosen while the beats were being read anew are rows of the former beats.
            if asked.edits and asked.fingerprint == (settings.owner and settings.owner.fingerprint):
                settings = dataclasses.replace(settings, exclude=asked.edits[0], keep=asked.edits[1])
            self._revision, session.news = self._revision + 1, []
            session.change(settings)
            return self._described()

        return await self._work(change)

    async def _upload(self, request: Request) -> Any:
        name = request.query_params.get("name", "")
        if not re.fullmatch(r"[^/\\:\0]{1,200}", name) or name.startswith("."):
            raise InputError(f"{name[:60]!r} cannot name a file here. Rename it")
        there = list(self._incoming.iterdir())
        size = sum(path.stat().st_size for path in there)
        try:
            with naming(name), (self._incoming / name).open("wb") as stream:
                limits.check(len(there) + 1, limits.MOST_FILES, "files", "Drop one recording's")
                async for piece in request.stream():
                    limits.check(size := size + len(piece), limits.MOST_BYTES, "bytes or more")
                    stream.write(piece)
        except BaseException:
            await self._forget(request)
            raise
        return {}

    async def _forget(self, request: Request) -> Any:
        """Drop the files that were uploaded and not opened."""
        shutil.rmtree(self._incoming, ignore_errors=True)
        self._incoming = self._new_folder()
        return {}

    def _open_incoming(self) -> dict[str, Any]:
        folder, self._incoming = self._incoming, self._new_folder()
        files = sorted(path for path in folder.iterdir() if path.suffix.lower() != ".toml")
        saved = next((path for path in folder.iterdir() if path.suffix.lower() == ".toml"), None)
        try:
            settings = saved and dataclasses.replace(read_settings(saved), path=None)
        except InputError as error:
            raise InputError(str(error).replace(str(saved), saved.name if saved else "")) from None
        if files:
            self._session = None
            shutil.rmtree(self._uploads, ignore_errors=True)
            self._uploads = folder
            self._session = Session((files[1:] and data_files(folder)) or files, self._folder)
        self._revision += 1
        self._current.change(settings or self._current.settings)
        return self._described()

    async def _open(self, request: Request) -> Any:
        await self._body(request)
        return await self._start_afresh()

    async def _start_afresh(self) -> Any:
        await self._exports.discard(*KINDS)
        return await self._work(self._open_incoming)

    async def _example(self, request: Request) -> Any:
        kind = one_of("example", (await self._body(request)).get("kind"), SIMULATIONS)
        await self._forget(request)
        await self._work(
            lambda: write_recording(simulate(kind, filter="none"), self._incoming / f"simulated-{kind}.csv")
        )
        return await self._start_afresh()

    async def _attach(self, request: Request) -> Any:
        await self._body(request)

        def attach() -> dict[str, Any]:
            files = sorted(self._incoming.iterdir(), key=lambda path: path.suffix == ".hea")
            if not files:
                raise InputError("no file of events was sent")
            # A record's notes are known, and timed, by its header.
            header = self._current.paths[0].with_suffix(".hea")
            if header.is_file() and header.stem == files[0].stem and not files[1:] and files[0].suffix != ".hea":
                shutil.copyfile(header, self._incoming / header.name)
            self._current.news = []
            self._current.take_events(files[0])
            self._revision += 1
            return self._described()

        try:
            return await self._work(attach)
        finally:
            await self._forget(request)

    async def _frame(self, request: Request) -> Any:
        index, revision, width, height = map(int, numbers_of(request, "index", "revision", "width", "height"))

        def frame() -> bytes | Response:
            if revision != self._revision:
                return Response(status_code=204)
            preview = self._current.preview((width, height))
            return preview.first() if index < 0 else preview.frame(index)

        return await self._work(frame, "frame" if index >= 0 else "")

    async def _beats(self, request: Request) -> Any:
        return await self._work(lambda: self._current.beats())

    async def _trace(self, request: Request) -> Any:
        start, end = numbers_of(request, "start", "end")
        return await self._work(lambda: self._current.trace(start, end), "trace")

    async def _export(self, request: Request) -> Any:
        kind = one_of("export", request.path_params["kind"], KINDS)
        await self._work(lambda: None)  # after the changes that were asked for before it
        await self._exports.start(kind, self._current, self._revision)
        return await self._progress(request)

    async def _cancel(self, request: Request) -> Any:
        await self._exports.discard(request.path_params["kind"])
        return await self._progress(request)

    async def _progress(self, request: Request) -> Any:
        return self._exports.described()

    async def _download(self, request: Request) -> Any:
        kind = request.path_params["kind"]
        if kind in ("settings", "methods"):
            session = self._current
            text = (
                settings_text(session.settings) if kind == "settings" else session.described()["recording"]["methods"]
            )
            return Response(text, media_type="text/plain", headers={"Content-Disposition": "attachment"})
        if (path := self._exports.finished(kind)) is None:
            return Response(status_code=404)
        return FileResponse(path, media_type="application/octet-stream", filename=path.name)

    def _problem(self, message: Message) -> dict[str, Any]:
        """The cause; the fields that would settle it; and the readings that one click chooses."""
        ready = [choice for choice in message.choices if None not in choice.options.values()]
        asked = [name for choice in message.choices for name, value in choice.options.items() if value is None]
        in_form = savable().keys() - _NOT_IN_THE_FORM
        text = message.text + "".join(
            f". For {each.meaning}, fill in below" for each in message.choices if each not in ready
        )
        return {
            "code": message.code,
            "message": self._session.plainly(text) if self._session else text,
            "fields": [name for name in dict.fromkeys([*asked, *message.fields]) if name in in_form],
            "choices": [{"meaning": choice.meaning, "options": dict(choice.options)} for choice in ready],
        }
