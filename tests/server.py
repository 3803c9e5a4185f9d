"""A running explorer, and the requests that its page makes."""

import json
import os
import signal
import subprocess
from urllib.parse import urlencode, urlsplit
from urllib.request import ProxyHandler, build_opener

from helpers import command, wait_until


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

    def ask(self, path, body=None, **query):
        """With a body, it is a POST. JSON comes back parsed, and anything else as bytes."""
        if isinstance(body, dict):
            body = json.dumps({"box": [640, 360], "picture": False} | body).encode()
        address = f"http://127.0.0.1:{self.port}/{self.token}/api/{path}?{urlencode(query)}"
        with build_opener(ProxyHandler({})).open(address, body) as answer:
            return json.load(answer) if "json" in answer.headers.get("content-type", "") else answer.read()

    def drop(self, *files, on="", within=None):
        """The files keep their paths from the folder that they lie `within`."""
        for file in files:
            self.ask("upload", file.read_bytes(), name=file.relative_to(within or file.parent).as_posix(), drop="d")
        return self.ask("open", {}, drop="d", recording=on)

    def set(self, state, **options):
        """None takes an option back."""
        wanted = {name: value for name, value in (state["options"] | options).items() if value is not None}
        change = {"options": wanted, "events": state["events"], "revision": state["revision"]}
        return self.ask("change", change, recording=state["id"])

    def export(self, kind, state):
        self.ask(f"export/{kind}", {}, recording=state["id"])
        wait_until(lambda: self.ask("exports", recording=state["id"])[kind]["state"] != "running")
        assert not self.ask("exports", recording=state["id"])[kind]["error"]
        return self.ask(f"download/{kind}", recording=state["id"])
