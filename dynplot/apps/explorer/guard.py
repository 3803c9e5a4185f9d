"""Who may talk to the server: only this machine's browser, with the token, from the explorer's own page."""

import secrets
from urllib.parse import parse_qs

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_NAMES, _UNSPOKEN_PORT = ("127.0.0.1", "localhost"), 80
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "media-src blob:; connect-src 'self'; base-uri 'self'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """The token is in every address, and in no cookie, which other programs' ports would be sent too."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token
        self._hosts = {f"{name}:{port}" for name in _NAMES} | ({*_NAMES} if port == _UNSPOKEN_PORT else set())
        self.launch: str | None = secrets.token_urlsafe(24)
        """Works once. It is what the browser is started with, since other users can read a command line."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        await (self._app if scope["type"] == "lifespan" else self._handler(scope))(scope, receive, with_headers)

    def _handler(self, scope: Scope) -> ASGIApp:
        headers, query = Headers(scope=scope), parse_qs(scope["query_string"].decode("latin-1"))
        host = headers.get("host")
        if host not in self._hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("Only the explorer's own page may ask.", 403)
        if self.launch and _same(query.get("launch", [""])[0], self.launch):
            self.launch = None
            return RedirectResponse(f"/?token={self._token}")
        offered = query.get("token", [""])[0] if scope["path"] == "/" else scope["path"].split("/")[1]
        if not _same(offered, self._token):
            return PlainTextResponse("Open the address that dynplot printed, with its token.", 403)
        return self._app


def _same(offered: str, secret: str) -> bool:
    return secrets.compare_digest(offered.encode(errors="replace"), secret.encode())
