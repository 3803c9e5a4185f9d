"""Output that appears whole or not at all."""

import csv
import io
import math
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from dynplot.errors import InputError, OutputError

PARTIAL = ".partial"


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
        home = next(place for place in path.absolute().parents if place.exists()) if folder else path.parent
        if not home.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {home}. Create it, or choose another -o")
        if _is_device(path):
            return
        probe = _beside(path / "probe" if path.is_dir() else home / path.name)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Choose another -o") from error


def check_csv(path: Path, inputs: Iterable[Path] = ()) -> None:
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".json", ".mp4", ".gif", ".png", ".html", ".pdf", ".tsv"):
        raise InputError(f"this writes CSV, which {path.name} would misname: end the name in .csv")
    check_writable(path, inputs)


def _is_device(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}{PARTIAL}")


def failure(path: Path, error: OSError) -> OutputError:
    return OutputError(f"writing {path} failed: {error.strerror or error}. Free some space, or choose another -o")


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a hidden path beside `path`, which replaces it only if the block succeeds."""
    target = path.resolve()
    partial = _beside(target) if not _is_device(path) else path
    try:
        yield partial
        if partial != path:
            partial.replace(target)
    except OSError as error:
        raise failure(path, error) from error
    finally:
        if partial != path:
            with suppress(OSError):
                partial.unlink()


@contextmanager
def scratch_folder(beside: Path) -> Iterator[Path]:
    """A hidden folder on the same disk as `beside`, removed afterwards."""
    folder = _beside(beside.resolve())
    try:
        folder.mkdir(parents=True)
        yield folder
    except OSError as error:
        raise failure(beside, error) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def whole_folder(path: Path, stale: str | None = None, inputs: Iterable[Path] = ()) -> Iterator[Path]:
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
        for new in sorted(item for item in partial.rglob("*") if item.is_file()):
            target = path / new.relative_to(partial)
            target.parent.mkdir(parents=True, exist_ok=True)
            new.replace(target)


def write_bytes(path: Path, content: bytes) -> None:
    with whole_file(path) as partial:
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
    with whole_file(path) as partial, partial.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        write_rows(stream, rows)


def spell_size(size: int) -> str:
    return f"{size / 1e6:.1f} MB" if size >= 1e6 else f"{max(1, round(size / 1e3))} kB"
