"""Files to beats: each by its format's reader, and several aligned as one."""

import dataclasses
import glob
import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from dynplot.core.errors import InputError
from dynplot.core.options.reading import Reading
from dynplot.data.readers.format import File, Input, naming
from dynplot.data.readers.registry import format_named, format_of
from dynplot.data.readers.tracks import Reopening, tracked
from dynplot.data.signals.merge import merge
from dynplot.data.signals.stages import Beats, Raw, Stage


def as_paths(files: Iterable[Any]) -> list[Path]:
    flat = [path for item in files for path in (item if isinstance(item, list | tuple) else [item])]
    if not flat or not all(isinstance(path, str | os.PathLike) for path in flat):
        raise InputError("read takes the path of a file, or several; for data in memory use dynplot.Recording")
    return [path for each in flat for path in _matches(Path(each).expanduser())]


def _matches(path: Path) -> list[Path]:
    """Some shells leave patterns as they are typed. A file of that very name comes first."""
    if not glob.has_magic(str(path)) or os.path.lexists(path):
        return [path]
    return expanded(path) or [path]


def expanded(pattern: Path) -> list[Path]:
    return sorted(map(Path, glob.glob(str(pattern), recursive=True)))  # noqa: PTH207


def _holds_others(file: File) -> bool:
    """Whether it is a folder or a gzip file, so that --format means what is inside."""
    return file.path.is_dir() or (file.path.exists() and file.head.startswith(b"\x1f\x8b\x08"))


FindBeats = Callable[[Raw, Reading], Beats]


def read_files(paths: list[Path], options: Reading, find_beats: FindBeats, known: Mapping[Path, Beats] = {}) -> Beats:
    """`find_beats` makes rows of a file's raw waves, which readers know nothing of. `known` files are not reread."""
    if len(paths) > 1:
        options = dataclasses.replace(options, one_of_several_files=True)
    return merge([(path.name, known.get(path) or _beats_in(path, options, find_beats)) for path in paths])


def _beats_in(path: Path, options: Reading, find_beats: FindBeats) -> Beats:
    stage = _read_file(path, options, find_beats)
    with naming(path):
        beats = find_beats(stage, options) if isinstance(stage, Raw) else stage
    return tracked(beats, Reopening(str(path), partial(_read_file, path.absolute(), options, find_beats)))


def _read_file(path: Path, options: Reading, find_beats: FindBeats) -> Stage:
    with naming(path):
        file = File(path)
        format = format_named(options.format) if options.format and not _holds_others(file) else format_of(file)
        several, one = partial(read_files, find_beats=find_beats), partial(_read_file, find_beats=find_beats)
        return format.read(Input(file, options, several, one))
