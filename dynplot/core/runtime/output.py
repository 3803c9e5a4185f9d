"""Output that appears whole or not at all."""

import csv
import errno
import io
import itertools
import math
import os
import shutil
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from dynplot.core.errors import InputError, OutputError
from dynplot.core.runtime.partials import beside, remove_abandoned


def check_writable(path: Path, inputs: Iterable[Path] = (), *, folder: bool = False) -> None:
    """Refuse, before any work, a path that is an input or cannot be written."""
    try:
        for source in inputs:
            if path.exists() and source.exists() and path.samefile(source):
                raise InputError(f"{path} is also an input, and inputs are never overwritten: choose another -o")
        if path.exists() and path.is_dir() != folder:
            raise InputError(f"{path} is a {'file' if folder else 'folder'}: choose another -o")
        if path.is_file() and not os.access(path, os.W_OK):
            raise InputError(f"{path} is read-only: choose another -o")
        linked = Path(os.path.realpath(path)) if path.is_symlink() else path
        if path.is_symlink() and not path.exists() and (folder or linked.is_symlink() or not linked.parent.is_dir()):
            raise InputError(f"{path} is a link to {linked}, which is not there. Mend the link, or choose another -o")
        home = next(place for place in path.absolute().parents if place.exists()) if folder else linked.parent
        if _is_device(path):
            return
        if not home.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {home}. Create it, or choose another -o")
        probe = beside(path / "probe" if path.is_dir() else home / path.name)
        probe.touch()
        probe.unlink()
        remove_abandoned(probe.parent)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Choose another -o") from error


def check_csv(path: Path, inputs: Iterable[Path] = ()) -> None:
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".json", ".mp4", ".gif", ".png", ".html", ".pdf", ".tsv"):
        raise InputError(f"this writes CSV, which {path.name} would misname: end the name in .csv")
    check_writable(path, inputs)


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def failure(path: Path, error: OSError) -> OutputError:
    full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    advice = "Free some space, or choose another -o" if full else "Choose another -o"
    return OutputError(f"writing {path} failed: {error.strerror or error}. {advice}")


def _inherit_access(old: Path, new: Path) -> None:
    """A file that was private stays so. Some disks keep no such rights."""
    with suppress(OSError):
        before = old.stat()
        new.chmod(stat.S_IMODE(before.st_mode) & 0o777)
        if hasattr(os, "chown"):
            os.chown(new, -1, before.st_gid)


def _put_in_place(new: Path, target: Path) -> None:
    """Moves the finished file onto the target. If another program holds that open, it is kept beside it."""
    _inherit_access(target, new)
    try:
        new.replace(target)
    except OSError as error:
        names = (target.with_stem(f"{target.stem[:200]} ({number})") for number in itertools.count(2))
        new.replace(spare := next(name for name in names if not os.path.lexists(name)))
        raise OutputError(
            f"{target} cannot be replaced ({error.strerror}), so the result is in {spare.name} beside it. "
            "If another program has it open, close that"
        ) from error


@contextmanager
def atomic_file(path: Path) -> Iterator[Path]:
    """Yield a hidden path beside `path`, which replaces it only if the block succeeds."""
    target = path.resolve()
    partial = beside(target) if not _is_device(path) else path
    try:
        if target.is_file():
            partial.touch(0o600)
        yield partial
        if partial != path:
            _put_in_place(partial, target)
    except OSError as error:
        raise failure(path, error) from error
    finally:
        if partial != path:
            with suppress(OSError):
                partial.unlink()


@contextmanager
def scratch_folder(path: Path) -> Iterator[Path]:
    """A hidden folder on the same disk as `path`, removed afterwards."""
    folder = beside(path.resolve())
    try:
        folder.mkdir(0o700 if path.is_file() else 0o777, parents=True)
        yield folder
    except OSError as error:
        raise failure(path, error) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def atomic_folder(path: Path, stale: str | None = None, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a hidden folder whose files move into `path` if the block succeeds.

    Files already in `path` stay, except those with the same names and those that match the glob `stale`.
    """
    with scratch_folder(path / "new" if path.is_dir() else path) as partial:
        yield partial
        if not path.exists():
            partial.rename(path)
            return
        for source in map(Path.resolve, inputs):
            if source.is_relative_to(path.resolve()) and (partial / source.relative_to(path.resolve())).is_file():
                raise InputError(f"{source} is also an input, and inputs are never overwritten: choose another -o")
        for old in path.glob(stale) if stale else ():
            if not (partial / old.name).exists():
                old.unlink()
        held: list[OutputError] = []
        for new in sorted(item for item in partial.rglob("*") if item.is_file()):
            target = path / new.relative_to(partial)
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                _put_in_place(new, target)
            except OutputError as error:
                held.append(error)
        if held:
            raise held[0]


def write_bytes(path: Path, content: bytes) -> None:
    with atomic_file(path) as partial:
        partial.write_bytes(content)


def csv_cell(value: Any) -> str:
    """Numbers to 12 digits, nothing for NaN, and text that a spreadsheet will not run as a formula."""
    if isinstance(value, str):
        return f"'{value}" if value.lstrip()[:1] in tuple("=+-@") and len(value) > 1 else value
    if value is None or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def write_rows(stream: TextIO, rows: Iterable[Sequence[Any]]) -> None:
    csv.writer(stream, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    write_rows(text, rows)
    return text.getvalue()


def write_csv(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    with atomic_file(path) as partial, partial.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        write_rows(stream, rows)


def spell_size(size: int) -> str:
    return f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{max(1, round(size / 1e3))} kB"
