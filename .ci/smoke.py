"""The main jobs and several readers, for an environment that has no test tools. Run it in an empty folder."""

import json
import subprocess
import sys
import urllib.request
from importlib.util import find_spec
from pathlib import Path

CASES = Path(__file__).resolve().parents[1] / "tests" / "cases"
DYNPLOT = [sys.executable, "-m", "dynplot"]


def dynplot(*arguments: object) -> str:
    return subprocess.run([*DYNPLOT, *map(str, arguments), "-q"], check=True, stdout=subprocess.PIPE, text=True).stdout


dynplot("demo", "--duration", "2s", "--workers", 2)
for output in ("demo.html", "demo.gif", "demo.pdf"):
    dynplot("demo", "--duration", "1s", "--size", "360p", "-o", output)
dynplot("teach", "sd", "--size", "320x180", "--fps", 2, "-o", "course")
dynplot("story", CASES / "clean.csv", "--size", "360p", "--fps", 1, "-o", "story.pptx")
dynplot("figure", CASES / "clean.csv", "-o", "figure.svg")

ROWS = {"signals/ecg.csv": 35, "signals/ecg-spike.edf": 140, "clean.csv": 40}
for name in (*ROWS, "tables/ibi-sheet.xlsx", "tables/intervals.mat", "tables/beat-intervals.fit"):
    rows = json.loads(dynplot("inspect", CASES / name, "--json"))["rows"]
    assert rows == ROWS.get(name, rows) > 0, name
if find_spec("wfdb"):
    dynplot("measure", CASES / "signals/11-unlabelled-lead.hea", "--signal", "ECG=1")
    import bioread  # noqa: F401
    import pyxdf  # noqa: F401

with subprocess.Popen([*DYNPLOT, "open", "--no-browser", "-q"], stdout=subprocess.PIPE, text=True) as server:
    try:
        root = server.stdout.readline().strip().replace("?token=", "")
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert direct.open(f"{root}/page/main.js").status == 200
        answer = direct.open(f"{root}/api/example", b'{"kind": "healthy", "box": [640, 360]}')
        assert json.load(answer)["picture"]["frames"] > 100
    finally:
        server.terminate()
