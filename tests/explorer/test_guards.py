"""What the server refuses, and what it leaves behind."""

import http.client
import json
from concurrent.futures import ThreadPoolExecutor

import psutil
from helpers import CASES, RR, exhaustive, posix_only, wait_until

BOX = {"box": [640, 360]}


def ask(server, path, body=None, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=90)
    content = json.dumps(body) if isinstance(body, dict) else body
    connection.request("GET" if body is None else "POST", path.replace("TOKEN", server.token), content, headers)
    response = connection.getresponse()
    response.content = response.read()
    connection.close()
    return response


def api(server, name, body=None):
    """Of the recording that was last looked at."""
    if name not in ("state", "example", "form") and "?" not in name:
        name += f"?recording={api(server, 'state', BOX | {'picture': False})['id']}"
    return json.loads(ask(server, f"/TOKEN/api/{name}", body).content)


def start_a_long_film(server):
    state = api(server, "example", BOX | {"kind": "pheochromocytoma"})
    api(server, "change", state | BOX | {"options": {"step": "1"}})
    api(server, "export/film", {})
    wait_until(lambda: api(server, "exports")["film"]["share"])


def test_only_its_own_page_may_ask(serve):
    server = serve()
    page = ask(server, "/?token=TOKEN")
    assert page.status == 200 and "default-src 'none'" in page.headers["Content-Security-Policy"]
    for path in ("/", "/?token=wrong", "/?launch=", "/wrong/api/form", "/api/form", "/%C3%A9"):
        assert ask(server, path).status == 403
    assert ask(server, "/TOKEN/api/form", Host=f"example.test:{server.port}").status == 403
    for route in (
        "edit",
        "travel/undo",
        "place",
        "all/options",
        "remove",
        "study",
        "results",
        "download/study-settings",
    ):
        assert ask(server, f"/wrong/api/{route}", BOX).status == 403
    for origin in ("http://example.test", "null", f"http://127.0.0.1:{server.port + 1}"):
        assert ask(server, "/TOKEN/api/state", BOX, Origin=origin).status == 403
    for path in ("../app.py", "..%2Fapp.py", "index.html"):
        assert ask(server, f"/TOKEN/page/{path}").status == 404
    listening = [each for each in psutil.Process(server.process.pid).net_connections() if each.status == "LISTEN"]
    assert [each.laddr.ip for each in listening] == ["127.0.0.1"]


def test_a_refusal_brings_its_fields_and_readings_as_values(serve, tmp_path):
    (path := tmp_path / "--rate.csv").write_text("\n".join(f"{value};{value + 9}" for value in RR))
    server = serve(path)
    state = api(server, "state", BOX)
    assert (state["problem"]["code"], state["problem"]["fields"]) == ("unclear-table", ["columns", "channels"])
    chosen = api(server, "change", state | BOX | {"options": state["problem"]["choices"][1]["options"]})
    assert chosen["problem"] is None and chosen["recording"]["rows"] == 40
    assert (
        ask(server, f"/TOKEN/api/change?recording={state['id']}", BOX).status
        == 400
        == ask(server, "/TOKEN/api/trace?start=a").status
    )
    assert api(server, "change?recording=", state | BOX)["refused"]["code"] == "stale"


def test_the_page_names_no_code_host_or_path(serve, tmp_path):
    (code := tmp_path / "scene.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    server = serve(CASES / "clean.csv")
    state = api(server, "state", BOX)
    for name, value in {"scene": code, "scheduler": "nowhere", "events": code, "settings": code, "output": "x"}.items():
        answer = api(server, "change", state | BOX | {"options": {name: str(value)}})
        assert name in answer["refused"]["message"]
    for name in ("../up.csv", "/b.csv", "a/../../b.csv", "..%5Cup.csv", ".hidden", ""):
        assert "cannot name a file" in api(server, f"upload?name={name}", b"800")["refused"]["message"]

    outside = CASES / "signals" / "11-unlabelled-lead"
    header = outside.with_suffix(".hea").read_text().replace("11-unlabelled-lead.dat", f"{outside}.dat")
    api(server, "upload?name=11-unlabelled-lead.hea", header.encode())
    assert not api(server, "open", BOX)["channels"] and not (tmp_path / "ran").exists()


@exhaustive
@posix_only
def test_ctrl_c_ends_exports_and_removes_uploads(serve):
    start_a_long_film(server := serve())
    family = psutil.Process(server.process.pid).children(recursive=True)
    assert len(family) >= 2 and list(server.scratch.rglob("*.csv"))
    assert server.stop() == 130
    wait_until(lambda: not any(each.is_running() and each.status() != "zombie" for each in family), 10)
    assert not list(server.scratch.iterdir())


@exhaustive
@posix_only
def test_a_cancelled_export_is_listed_until_it_is_gone(serve):
    start_a_long_film(server := serve())
    (maker,) = psutil.Process(server.process.pid).children()
    maker.suspend()  # so that it is slow to end
    with ThreadPoolExecutor() as clicks:
        double_click = [clicks.submit(api, server, "cancel/film", {}) for _ in range(2)]
        wait_until(lambda: not api(server, "exports"))
        assert not list(server.scratch.rglob("export*")) and not maker.is_running()
    assert [click.result() for click in double_click] == [{}, {}]
