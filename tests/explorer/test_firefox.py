"""The main journey in the system's Firefox, driven by WebDriver BiDi."""

import itertools
import json
import re
import shutil
import subprocess

import pytest
from helpers import CASES, exhaustive, wait_until
from websockets.sync.client import connect

_QUIET = ("app.update.enabled", "network.captive-portal-service.enabled", "network.connectivity-service.enabled")


@pytest.fixture
def firefox(tmp_path):
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("no Firefox on PATH")
    (profile := tmp_path / "profile").mkdir()
    offline = [f'user_pref("{name}", false);' for name in _QUIET] + ['user_pref("network.dns.disabled", true);']
    (profile / "user.js").write_text("\n".join(offline))
    words = [program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = next(found[0] for line in process.stderr if (found := re.search(r"ws://\S+", line)))
            with connect(f"{address}/session", proxy=None) as socket:
                numbers = itertools.count()

                def ask(method, **params):
                    socket.send(json.dumps({"id": next(numbers), "method": method, "params": params}))
                    answer = json.loads(socket.recv(90))
                    assert answer["type"] == "success", answer
                    return answer["result"]

                ask("session.new", capabilities={})
                yield ask
        finally:
            process.terminate()


@exhaustive
def test_from_a_raw_ecg_to_mended_results(serve, firefox):
    context = firefox("browsingContext.getTree")["contexts"][0]["context"]

    def run(script):
        return firefox("script.evaluate", expression=script, target={"context": context}, awaitPromise=False)["result"]

    def text(selector):
        return run(f"document.querySelector('{selector}')?.textContent ?? ''")["value"]

    def press(key):
        keys = [{"type": "keyDown", "value": key}, {"type": "keyUp", "value": key}]
        firefox("input.performActions", context=context, actions=[{"type": "key", "id": "keys", "actions": keys}])

    firefox("browsingContext.navigate", context=context, url=serve().address, wait="complete")
    wait_until(lambda: run("document.body.dataset.view")["value"] == "welcome")
    picker = {"sharedId": run("document.querySelector('#files')")["sharedId"]}
    firefox("input.setFiles", context=context, element=picker, files=[str(CASES / "edits/missed-and-false.csv.gz")])
    wait_until(lambda: text("#place").startswith("0.0 s of"))
    run("document.querySelector('[data-tab=beats]').click()")
    for key, rejected in (("s", "2 of 72"), ("r", "0 of 71")):
        press("n")
        wait_until(lambda: "rejected" in text("#selection"))
        press(key)
        wait_until(lambda rejected=rejected: rejected in text("#numbers") and not text("#busy"))
    run("document.querySelector('[data-tab=results]').click()")
    wait_until(lambda: text("#table tbody"))
    assert float(text("#table td:nth-child(7)")) == pytest.approx(18.8, abs=0.1)
