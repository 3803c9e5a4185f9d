"""Every snippet in the docs and every example in scenes/, run at a small size; and what the benchmarks import."""

import re
import runpy
import shlex
import sys
from pkgutil import resolve_name

import pytest
from helpers import ROOT, decode, first_few, write_intervals

import dynplot as dp
from dynplot.data.recordings.simulation import write_recording
from dynplot.film.staging.saving import for_format

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCKS = re.compile(r"^```(python|console)\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for module in ("film.rendering", "film.staging.clip", "teaching.course.unit"):
        monkeypatch.setattr(
            f"dynplot.{module}.for_format", lambda reel, format, *_: for_format(reel, format, (320, 180), 3)
        )
    write_recording(dp.simulate(beats=500), tmp_path / "beats.txt")
    (tmp_path / "temperature.csv").write_text(
        "time (s),Temp\n" + "".join(f"{t},{36 + t % 7 / 10}\n" for t in range(0, 500, 20))
    )
    for seed in range(4):
        write_intervals(tmp_path / "study" / ("rest", "tilt")[seed % 2] / f"{seed}.txt", beats=200, seed=seed)
    return tmp_path


@pytest.mark.parametrize(
    "page", first_few([page for page in PAGES if BLOCKS.search(page.read_text("utf-8"))], 1), ids=lambda page: page.name
)
def test_the_snippets_of_a_page(page, workplace, cli):
    names = {"__name__": "snippets"}
    for language, code in BLOCKS.findall(page.read_text("utf-8")):
        if language == "console":
            for line in code.splitlines():
                status, _, errors = cli(*shlex.split(line.removeprefix("$ dynplot ")))
                assert status == 0, errors
        elif file := re.match(r"# (\w+\.py)\n", code):
            (workplace / file[1]).write_text(code, "utf-8")
        else:
            exec(compile(code, page.name, "exec"), names)
        for written in re.findall(r'(?:-o |save\(")([\w.]+)', code):
            assert (workplace / written).exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text("utf-8").lower()


@pytest.mark.parametrize("arguments", first_few([[], ["beats.txt"]], 1), ids=["simulated", "a file"])
@pytest.mark.parametrize("example", sorted((ROOT / "scenes").glob("*.py")), ids=lambda path: path.stem)
def test_an_example(example, arguments, workplace, monkeypatch):
    if example.stem == "talk" and arguments:
        (workplace / "phases.csv").write_text("0,100,supine\n120,250,tilted\n270,400,supine")
        arguments = [*arguments, "phases.csv"]
    monkeypatch.setattr(sys, "argv", [example.name, *arguments])
    runpy.run_path(str(example), run_name="__main__")
    (film,) = workplace.rglob("*.mp4")
    frames = decode(film)
    assert len(frames) > 10 and abs(frames[len(frames) // 2].astype(int) - frames[0]).max() > 60


def test_the_gallery_has_every_scene_and_stays_small():
    from dynplot.film.presets.catalogue import SCENES

    films = list((ROOT / "renders").glob("*.gif"))
    assert {film.stem for film in films} > set(SCENES) and sum(film.stat().st_size for film in films) < 15e6


def test_the_benchmarks_name_only_what_the_package_has():
    """They take too long to run here, and reach into modules that may move."""
    code = "\n".join(script.read_text("utf-8") for script in (ROOT / "benchmarks").glob("*.py"))
    imports = re.findall(r"from (dynplot\S*) import (.+)", code)
    names = [f"{module}.{name}" for module, imported in imports for name in imported.split(", ")]
    tuned = re.findall(r'"(dynplot\.[\w.]+[A-Z])"', code)
    assert names and tuned
    for name in names + tuned:
        assert resolve_name(name) is not None
