"""What a format says of itself, and what its reader is given."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from dynplot.core.errors import InputError, reworded
from dynplot.core.options.reading import Reading
from dynplot.data.readers import limits
from dynplot.data.signals.stages import Beats, Stage

_HEAD_BYTES = 4096


class File:
    """A path whose bytes are read when they are first needed, and only once, since it may be a pipe."""

    def __init__(self, path: Path) -> None:
        self.path, self.suffix = path, path.suffix.lower()

    @cached_property
    def content(self) -> bytes:
        return limits.read_bytes(self.path)

    @cached_property
    def head(self) -> bytes:
        if not self.path.is_file():
            return self.content[:_HEAD_BYTES]
        with self.path.open("rb") as stream:
            return stream.read(_HEAD_BYTES)

    @cached_property
    def opening(self) -> bytes:
        """The first text, as ASCII whatever its encoding, from the first character that shows."""
        return self.head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")


ReadFiles = Callable[[list[Path], Reading], Beats]


@dataclass(frozen=True)
class Input:
    file: File
    options: Reading
    read_files: ReadFiles
    """For a format that holds other files: reads them as one recording."""
    read_file: Callable[[Path, Reading], Stage]
    """For one that wraps a single file."""


@dataclass(frozen=True)
class FileSet:
    """The files of one recording."""

    name: Path
    """The same for each of them."""
    main: Path
    """The one to list in a search."""
    files: list[Path]


@dataclass(frozen=True)
class Format:
    read: Callable[[Input], Stage]
    recognises: Callable[[File], bool]
    """By content where it can, since files get renamed."""
    suffixes: tuple[str, ...] = ()
    """What a search of a folder takes for data."""
    file_set: Callable[[Path], FileSet | None] | None = None
    """For recordings that lie in several files: the one that a path names or belongs to."""
    in_json: bool = False
    in_folder: Callable[[list[Path]], list[Path]] | None = None
    """For a device that writes a folder for each recording: its files, of the data files in a folder."""


class _Named(InputError):
    """An error that already names its file."""


@contextmanager
def naming(path: Path | str) -> Iterator[None]:
    """Put the file's name before any error."""
    try:
        yield
    except _Named:
        raise
    except InputError as error:
        raise _Named(reworded(error, f"{path}: ")) from error
    except FileNotFoundError as error:
        raise _Named(f"{error.filename or path}: no such file. Check the name and the folder") from error
    except OSError as error:
        raise _Named(f"{path}: cannot be read: {error.strerror or error}") from error
