"""What belongs to one recording stays with it, and what was saved comes back. These ask the server as its page does."""

import gzip
import shutil
import tomllib

import pytest
from helpers import CASES, ROOT, RR, ignore_warnings, rows_of, write_intervals

import dynplot as dp

pytestmark = ignore_warnings
LATE, RELEASED = CASES / "edits/late-start.csv.gz", ROOT / "tests/released"


def ids_of(server):
    return {row["name"]: row["id"] for row in server.ask("study")["recordings"]}


def column(server, state, name):
    results = server.ask("results", recording=state["id"])
    of_phases = [row for row in results["rows"] if "whole record" not in row]
    return [row[results["head"].index(name)] for row in of_phases or results["rows"]]


def edit(server, state, **what):
    return server.ask("edit", {"layout": state["recording"]["layout"], **what}, recording=state["id"])


def test_a_file_of_events_selects_the_beats_that_it_does_on_the_command_line(serve):
    server, events = serve(), CASES / "edits/late-start-phases.csv"
    state = server.drop(LATE, events)
    assert any("“Origin” file" in text for _, text in state["said"])
    for origin in (None, "file"):
        state = server.set(state, origin=origin)
        assert column(server, state, "SD1") == pytest.approx(
            dp.measure(LATE, events=events, by="phase", origin=origin)["sd1"]
        )


def test_options_for_all_leave_each_file_its_own_and_reset_the_rest(serve):
    server = serve(CASES / "clean.csv", "--window", 20, "--ddof", 1)
    other = server.ask("state", {})
    state = server.set(server.drop(CASES / "peak-samples.txt"), rate="250", video_at="3s", filter="none")
    server.ask("all/options", {}, recording=state["id"])
    assert server.ask("state", {}, recording=other["id"])["options"] == {"filter": "none"}


def test_saved_settings_bring_their_numbers_back(serve, tmp_path):
    server = serve(write_intervals(tmp_path / "beats.txt", 300, kind="ectopic"))
    state = server.ask("state", {})
    before = column(server, state, "SD1")
    (saved := tmp_path / "saved.toml").write_bytes(server.ask("download/settings", recording=state["id"]))
    state = edit(server, server.set(state, filter="none", ddof="1"), rows=[[5, 50]], verdict="exclude")
    assert column(server, state, "SD1") != before
    assert column(server, server.drop(saved, on=state["id"]), "SD1") == before


def test_open_gives_each_of_a_group_its_settings(serve, tmp_path):
    files, flags = [CASES / f"pair/dyad_{side}.csv" for side in "ab"], []
    server = serve()
    for file, last in zip(files, (3, 7)):
        state = edit(server, server.drop(file), rows=[[1, last]], verdict="exclude")
        (saved := tmp_path / f"{last}.toml").write_bytes(server.ask("download/settings", recording=state["id"]))
        flags = ["--settings", saved, *flags]
    shutil.rmtree(tmp_path / "state")
    server = serve(files[0], "--beside", files[1], *flags)
    assert [row["edits_by_hand"] for row in rows_of(server.export("table", server.ask("state", {})).decode())] == [
        "3",
        "7",
    ]


def test_a_dropped_study_stands_alone_and_its_spreadsheet_is_whole(serve, tmp_path):
    files = [
        write_intervals(tmp_path / "study" / name, 200, seed)
        for name, seed in (("a.txt", 0), ("x/b.txt", 1), ("y/b.txt", 1))
    ]
    server = serve(CASES / "clean.csv")
    state = server.drop(*files, within=tmp_path)
    ids = ids_of(server)
    assert sorted(ids) == ["a", "x-b", "y-b"] and "clean" in state["told"][0]
    (events := tmp_path / "events.csv").write_text("start,end,label\n0,60,rest\n60,120,tilt")
    server.set(server.drop(events, on=ids["a"]), filter="range", window="30")
    for name, group in (("x-b", "one"), ("y-b", "two")):
        server.ask("place", {"group": group}, recording=ids[name])
    sheet = rows_of(server.export("spreadsheet", state).decode())
    assert [[row[key] for key in ("file", "phase", "group", "filter")] for row in sheet] == [
        ["study/a.txt", "rest", "", "range"],
        ["study/a.txt", "tilt", "", "range"],
        ["study/x/b.txt", "", "one", "range,adaptive"],
        ["study/y/b.txt", "", "two", "range,adaptive"],
    ]
    methods = server.ask("results", recording=ids["a"])["methods"]
    assert "for each phase" in methods and "window" not in methods

    again = serve(tmp_path / "study")
    assert {row["name"]: row["group"] for row in again.ask("study")["recordings"]} == {
        "a": "",
        "x-b": "one",
        "y-b": "two",
    }


def test_a_beat_that_is_refused_is_not_stored(serve):
    server, beat = serve(CASES / "clean.csv"), sum(RR[1:6]) / 1000
    state = server.ask("state", {})
    assert "already" in edit(server, state, add=beat)["refused"]["message"]
    assert edit(server, state, remove=beat)["recording"]["rows"] == len(RR) - 1
    assert list(tomllib.loads(server.ask("download/settings", recording=state["id"]).decode())["edits"]) == [
        "remove_beat"
    ]


def test_drafts_of_format_2_open_whole(serve, tmp_path):
    """The draft, and the table that it gave, are those of release 0.3.0."""
    shutil.copytree(RELEASED / "drafts-2", tmp_path / "state/drafts")
    (source := tmp_path / "late-start.csv").write_bytes(gzip.decompress(LATE.read_bytes()))
    server = serve(source)
    state = server.ask("state", {})
    assert state["can_undo"] and state["events"] == [[40, 70, "rest"], [80, 110, "task"]]
    assert column(server, state, "SD1") == pytest.approx(
        [float(row["sd1"]) for row in rows_of(RELEASED / "settings-2.csv")]
    )
