"""Temporary folders of people's data. Windows cannot remove a file that is open, so each is closed first."""

import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

_OPEN: weakref.WeakKeyDictionary[BinaryIO, Path] = weakref.WeakKeyDictionary()


def kept_open(path: Path) -> BinaryIO:
    """Opens a file that will be read from for as long as its recording lives."""
    _OPEN[stream := path.open("rb")] = path.resolve()
    return stream


def remove_folder(folder: str | Path) -> None:
    inside = Path(folder).resolve()
    for stream, path in list(_OPEN.items()):
        if path.is_relative_to(inside):
            stream.close()
    shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def private_folder(prefix: str = "dynplot-") -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(prefix=prefix))
    try:
        yield folder
    finally:
        remove_folder(folder)
