"""The command line, Python, batch and the explorer give the same rows and numbers from the same files and settings."""

import numpy as np
import pytest
from helpers import CASES, first_few, ignore_warnings, rows_of, write_stamped

import dynplot as dp

pytestmark = ignore_warnings
STARTS = {"anna": 40, "ben": 0, "cleo": 75}  # seconds after ten


def intervals(name):
    """In whole ms, with a missed beat for the filters to find."""
    ibi = np.rint(dp.simulate(beats=330, seed=len(name) + STARTS[name]).raw("IBI"))
    ibi[120] *= 1.9
    return np.rint(ibi)


def drawn(seed, folder):
    """The files, and options as a user would type them."""
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    names = list(STARTS)[: (2, 1, 3, 1)[seed % 4]]
    files = [
        write_stamped(folder / f"{name}.csv", intervals(name), np.datetime64("2026-03-01T10:00:00") + STARTS[name])
        for name in names
    ]
    by_clock = seed % 4 != 3
    if not by_clock:
        files = [CASES / "edits/late-start.csv.gz"]
    (events := folder / "events.csv").write_text(
        "start,end,label\n" + ("100,160,rest\n170,230,task" if by_clock else "40,60,rest\n65,85,task")
    )
    options = {
        "filter": pick(None, "none", "paper"),
        "ddof": pick(None, "1"),
        "origin": pick(None, "file"),
        "start": pick(None, "20", *(("95s", "T10:01:35") if by_clock else ("35s",))),
        "end": pick(None, *(("240s", "T10:04:00") if by_clock else ("88s",))),
        "exclude": pick(None, "30..33", "110s..120s" if by_clock else "50s..55s"),
        "remove_beat": pick(None, "70s"),
        "events": pick(None, events, events),
        "align": pick(None, "start", "clock") if names[1:] else None,
    }
    options = {name: value for name, value in options.items() if value is not None}
    # Some come from a settings file, and in a group the last has settings of its own.
    saved = {name: options.pop(name) for name in ("filter", "ddof", "start") if name in options and rng.random() < 0.5}
    (folder / "all.toml").write_text(
        "format = 2\n[options]\n" + "".join(f"{key} = '{value}'\n" for key, value in saved.items())
    )
    (folder / "own.toml").write_text(f"format = 2\n[options]\nexclude = '150..170'\n[study]\nfile = '{files[-1].name}'")
    options["settings"] = [folder / "all.toml", *[folder / "own.toml"] * (len(files) > 1)]
    return files, options


def as_flags(options):
    listed = {name: value if isinstance(value, list) else [value] for name, value in options.items()}
    return [f"--{name.replace('_', '-')}={each}" for name, values in listed.items() for each in values]


@pytest.mark.parametrize("seed", first_few(range(32), 4))
def test_every_way_in_agrees(seed, tmp_path, cli, serve):
    (first, *others), options = drawn(seed, tmp_path)
    flags = [*as_flags(options), *(word for file in others for word in ("--beside", file))]
    server = serve(first, *flags, "--size", "640x360")
    for_table = {"metrics": "hrv"} | ({"by": "phase"} if "events" in options else {})
    status, text, errors = cli("measure", first, *flags, *as_flags(for_table))
    assert status == 0, errors
    rows, group = rows_of(text), {"beside": [[file] for file in others] or None}
    assert len(rows) == (1 + len(others)) * (1 + ("events" in options))

    assert rows_of(dp.measure(first, **group, **options, **for_table).to_csv()) == rows
    if not others:
        dp.batch(first, tmp_path / "out", films=False, workers=1, **options, **for_table)
        assert [{key: row[key] for key in rows[0]} for row in rows_of(tmp_path / "out/summary.csv")] == rows

    state = server.ask("state", {"picture": True})
    assert not state["problem"] and not state["told"]
    results = server.ask("results", recording=state["id"])
    assert len(results["rows"]) == len(rows) + (1 + len(others)) * ("events" in options)  # the wholes come last
    shown = [dict(zip(results["head"], row)) for row in results["rows"][: len(rows)]]
    assert [row["SD1"] for row in shown] == pytest.approx([float(row["sd1"]) for row in rows])
    assert [row["Quality"] for row in shown] == [row["quality"] for row in rows]
    assert results["methods"] == dp.methods(first, **group, **options, **for_table)
    assert rows_of(server.export("table", state).decode()) == rows

    scene = dp.preset("decomposition", first, **group, **options, size="640x360")
    assert (state["recording"]["first_row"], state["recording"]["rows"]) == (
        scene.recording.first_row,
        len(scene.recording),
    )
    packed = server.ask("frame", recording=state["id"], index=-1, revision=state["revision"], width=640, height=360)
    places, colours = np.frombuffer(packed, "<u4").reshape(2, -1)
    picture = np.full(640 * 360, state["picture"]["background"], "<u4")
    picture[places] = colours
    assert np.array_equal(picture.view("u1").reshape(360, 640, 4)[..., :3], scene.frame(0))


@pytest.mark.parametrize("seed", range(12))
def test_a_group_has_the_rows_that_its_clocks_give_by_hand(seed, tmp_path):
    rng = np.random.default_rng(seed)
    names, (start, length) = rng.permutation(list(STARTS)), rng.uniform((80, 30), (150, 100)).round(4)
    ten = np.datetime64("2026-03-01T10:00:00")
    first, *others = (
        dp.read(write_stamped(tmp_path / f"{name}.csv", intervals(name), ten + STARTS[name])) for name in names
    )
    table = dp.measure(first, beside=others, filter="none", start=f"{start}s", end=f"{start + length:.4f}s")
    for name, sd1 in zip(names, table["sd1"], strict=True):
        time = STARTS[name] + (np.cumsum(intervals(name)) - intervals("ben")[0]) / 1000
        assert sd1 == pytest.approx(np.diff(intervals(name)[(time >= start) & (time < start + length)]).std() / 2**0.5)
