"""Awkward places to write to."""

import errno
import os
import subprocess
from pathlib import Path

import pytest
from helpers import CASES, command, decode, exhaustive, posix_only, rows_of, wait_until, write_intervals

SHORT = ("demo", "--duration", "0.2s", "--size", "320x180")


@exhaustive
@pytest.mark.parametrize("folder", ["Patient #3", pytest.param("who? it's 50%", marks=posix_only)])
def test_segments_are_joined_in_a_folder_that_reads_as_a_url(cli, tmp_path, folder):
    (tmp_path / folder).mkdir()
    assert cli(*SHORT, "--workers", 2, "-o", tmp_path / folder / "f#1.mp4")[0] == 0
    assert len(decode(tmp_path / folder / "f#1.mp4")) == 6


@posix_only
@pytest.mark.parametrize("name", ["a.mp4", "a.gif", "a.png", "a.html", "frames/frame-00000.png"])
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_rights(cli, tmp_path, name, mode):
    (old := tmp_path / name).parent.mkdir(exist_ok=True)
    old.touch()
    old.chmod(mode)
    assert cli(*SHORT, "-o", f"{old.parent}/" if "/" in name else old)[0] == 0
    assert old.stat().st_size and old.stat().st_mode & 0o777 == mode


def test_what_a_killed_run_left_is_removed_and_a_live_runs_is_not(cli, tmp_path):
    with subprocess.Popen(command("demo", "-q", "--step", 1, "--size", "480p", "-o", tmp_path / "long.mp4")) as long:
        (left,) = wait_until(lambda: [path for path in tmp_path.glob(".*.partial") if path.stat().st_size])
        cli("measure", CASES / "clean.csv", "-o", tmp_path / "a.csv")
        assert left.exists()
        long.kill()
    (mine := tmp_path / ".notes.partial").touch()
    os.utime(mine, (0, 0))
    cli("measure", CASES / "clean.csv", "-o", tmp_path / "a.csv")
    assert list(tmp_path.glob(".*")) == [mine]


@posix_only
def test_a_dangling_link_is_written_through_or_refused_at_once(cli, tmp_path):
    (link := tmp_path / "link.mp4").symlink_to(tmp_path / "gone" / "film.mp4")
    status, _, err = cli(*SHORT, "-o", link)
    assert status == 2 and "is a link" in err and "space" not in err
    (tmp_path / "gone").mkdir()
    assert cli(*SHORT, "-o", link)[0] == 0 and link.is_symlink() and len(decode(link)) == 6


def test_a_target_that_is_held_open_does_not_lose_the_film(cli, tmp_path, monkeypatch):
    def as_on_windows(self, target):
        if Path(target).exists():
            raise PermissionError(errno.EACCES, "Access is denied")
        return self.rename(target)

    (held := tmp_path / "a.mp4").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", as_on_windows)
    status, _, err = cli(*SHORT, "-o", held)
    assert status == 1 and "a (2).mp4" in err and "space" not in err
    assert held.read_bytes() == b"old" and len(decode(tmp_path / "a (2).mp4")) == 6


def test_patterns_are_expanded_unless_a_file_has_that_name(cli, tmp_path):
    write_intervals(tmp_path / "a1.txt", beats=50)
    assert rows_of(cli("measure", tmp_path / "a*.txt")[1])[0]["end_row"] == "50"
    write_intervals(tmp_path / "a[1].txt", beats=70)
    assert rows_of(cli("measure", tmp_path / "a[1].txt")[1])[0]["end_row"] == "70"
    assert cli("measure", tmp_path / "b*.txt")[0] == 2
