"""The command, its settings file, Python, batch and the explorer tell the same story."""

import numpy as np
import pytest
from helpers import decode, ignore_warnings, rows_of
from telling import chapters_in, subtitles_in, write_tilt, write_tone

import dynplot as dp

pytestmark = ignore_warnings
LOOK = {"size": "480x270", "fps": 0.5, "theme": "dark", "filter": "range"}
FLAGS = [f"--{name}={value}" for name, value in LOOK.items()]


@pytest.mark.parametrize("phased", [False, True])
def test_every_way_in_tells_the_same_story(phased, cli, serve, tmp_path):
    beats, events = write_tilt(tmp_path / "tilt.txt"), tmp_path / "phases.csv"
    events.write_text("start,end,label\n0,290,lying\n310,470,upright\n490,770,lying")
    own, flags = ({"events": events}, [*FLAGS, f"--events={events}"]) if phased else ({}, FLAGS)
    tour = dp.story(beats, filter="range", **own)
    python = dp.render(beats, tmp_path / "python.mp4", tour=tour, **LOOK, **own)
    command, settings, saved = (tmp_path / name for name in ("command.mp4", "story.toml", "saved.mp4"))
    assert cli("story", beats, *flags, "-o", command)[0] == cli("story", beats, *flags, "-o", settings)[0] == 0
    assert cli("render", beats, "--settings", settings, "-o", saved)[0] == 0
    assert cli("batch", beats, "--story", *flags, "--workers", 1, "-o", tmp_path / "study")[0] == 0
    server = serve(beats, *flags)
    state = server.ask("tell", {}, recording=server.ask("state", {})["id"])
    (page := tmp_path / "page.mp4").write_bytes(server.export("film", state))
    (in_batch,) = (tmp_path / "study").rglob("*.mp4")
    assert ("upright" if phased else "1 · After minute 5") in [title for *_, title in chapters_in(python)]
    for film in (command, saved, in_batch, page):
        assert np.array_equal(decode(film), decode(python)) and subtitles_in(film) == subtitles_in(python)


def test_stops_that_were_edited_are_not_lost(cli, tmp_path):
    words = ("story", write_tilt(tmp_path / "tilt.txt"), "-o", settings := tmp_path / "story.toml")
    assert cli(*words)[0] == cli(*words)[0] == 0 and not list(tmp_path.glob("*.bak"))
    settings.write_text(edited := settings.read_text("utf-8").replace("Then", "Suddenly"), "utf-8")
    assert "story.toml.1.bak" in cli(*words)[2] and (tmp_path / "story.toml.1.bak").read_text("utf-8") == edited


def test_batch_makes_a_film_again_for_a_story_or_another_voice(tmp_path):
    beats, made = write_tilt(tmp_path / "tilt.txt"), []
    voice = write_tone(tmp_path / "voice.wav", 1)
    for options in (
        {},
        {"story": True},
        {"story": True},
        {"story": True, "most": 1},
        {"story": True, "most": 1, "voice": voice},
    ):
        dp.batch(beats, tmp_path / "study", workers=1, **LOOK, **options)
        (film,) = (tmp_path / "study").rglob("*.mp4")
        made.append((film.stat().st_mtime_ns, len(chapters_in(film))))
    times, chapters = zip(*made)
    assert chapters == (0, 6, 6, 4, 4) and len(set(times)) == 4 and times[1] == times[2]
    assert float(rows_of(tmp_path / "study/summary.csv")[0]["sd1"]) == pytest.approx(
        dp.measure(beats, filter="range")["sd1"][0]
    )


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("story --speed 1", "--speed"),
        ("story --step 3", "--step"),
        ("story --scene lag", "no tour"),
        ("story --most 0", "--most"),
        ("story --beside tilt.txt --align progress", "--align progress"),
        ("batch --most 2", "--story"),
    ],
)
def test_what_a_story_cannot_take_is_refused_by_name(words, named, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command, *flags = words.split()
    status, _, errors = cli(command, write_tilt(tmp_path / "tilt.txt"), *flags, "-o", "out.mp4")
    assert status == 2 and named in errors and not (tmp_path / "out.mp4").exists()
