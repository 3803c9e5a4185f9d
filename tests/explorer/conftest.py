import os
import signal
import subprocess
from urllib.parse import urlsplit

import pytest
from helpers import command


class Server:
    def __init__(self, folder, arguments):
        (scratch := folder / "scratch").mkdir(exist_ok=True)
        self.scratch, settings = scratch, {"DYNPLOT_STATE": str(folder / "state"), "TMPDIR": str(scratch)}
        words = command("open", *arguments, "--no-browser", "--quiet")
        self.process = subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=os.environ | settings)
        self.address = self.process.stdout.readline().strip()
        self.port, self.token = urlsplit(self.address).port, self.address.partition("token=")[2]

    def stop(self):
        self.process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
        return self.process.wait(30)


@pytest.fixture
def serve(tmp_path):
    servers = []

    def start(*arguments):
        servers.append(Server(tmp_path, arguments))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture
def explore(serve, browser):
    """Opens a server's page. The test fails on any console message, error or request to anywhere else."""
    complaints, pages = [], []

    def open_(server):
        pages.append(page := browser.new_page(viewport={"width": 1280, "height": 720}))
        page.set_default_timeout(int(os.environ.get("DYNPLOT_PATIENCE_MS", 90_000)))
        own = f"http://127.0.0.1:{server.port}/"
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: request.url.startswith(own) or complaints.append(request.url))
        page.goto(server.address)
        page.locator("body:not([data-view=loading]) #busy:empty").wait_for(state="attached")
        return page

    yield open_
    for page in pages:
        page.close()
    assert complaints == []
