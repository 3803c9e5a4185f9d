"""Starting and stopping the server."""

import secrets
import signal
import socket
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path

import uvicorn

from dynplot.apps.explorer.app import Explorer
from dynplot.apps.explorer.guard import Guard
from dynplot.apps.explorer.storage import working_folder
from dynplot.core.errors import InputError
from dynplot.core.options.chosen import Chosen


def serve(paths: list[Path], chosen: Chosen, port: int, browser: bool, announce: Callable[[str], None]) -> None:
    """Serves the explorer until Ctrl-C. Port 0 is any free one."""
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(f"cannot listen on port {port}: {error.strerror}. Give another --port, or none") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    port, token = listener.getsockname()[1], secrets.token_hex(24)
    with listener, working_folder() as folder:
        guard = Guard(Explorer(folder, token, paths, chosen).app(), port, token)
        config = uvicorn.Config(
            guard, log_config=None, log_level="error", access_log=False, server_header=False, proxy_headers=False,
            ws="none", lifespan="on", timeout_graceful_shutdown=1,
        )  # fmt: skip
        announce(f"http://127.0.0.1:{port}/?token={token}")
        if browser:
            once = f"http://127.0.0.1:{port}/?launch={guard.launch}"
            threading.Thread(target=webbrowser.open, args=(once,), daemon=True).start()
        else:
            guard.launch = None
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))  # which the server waits for
        uvicorn.Server(config).run([listener])
