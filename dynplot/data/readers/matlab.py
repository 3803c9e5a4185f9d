"""A MATLAB file's variables: by scipy up to version 7, and by pymatreader from 7.3, which is HDF5."""

import io
import struct
import zlib
from pathlib import Path
from typing import Any

from dynplot.core.errors import InputError, library_errors, require
from dynplot.data.readers import limits
from dynplot.data.readers.format import File

_COMPRESSED = 15


def _is_hdf5(file: File) -> bool:
    return file.head.startswith(b"MATLAB 7.3")


def check_unpacked(file: File) -> None:
    if file.head.startswith(b"MATLAB"):
        total = _size_of_hdf5(file.path) if _is_hdf5(file) else _size_of_variables(file.content)
        limits.check(total, limits.MOST_UNPACKED_BYTES, "bytes when unpacked", "Save only the signals that you need")


def _size_of_variables(content: bytes) -> int:
    """The variables' bytes when unpacked. Each may be compressed, and states its true size first."""
    order, place, total = "<" if content[126:128] == b"IM" else ">", 128, 0
    while place + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, place)
        if kind == _COMPRESSED:
            opening = zlib.decompressobj().decompress(content[place + 8 : place + 1032], 8)
            total += struct.unpack(f"{order}II", opening)[1]
        place += 8 + size
    return total


def _size_of_hdf5(path: Path) -> int:
    """HDF5 can point into other files, which MATLAB's own never do."""
    h5py, sizes = require("h5py", "matlab", "reading MATLAB 7.3"), list[int]()

    def look(name: str, link: object) -> bool | None:
        item = whole[name] if isinstance(link, h5py.HardLink) else None
        if isinstance(item, h5py.Dataset):
            sizes.append(item.nbytes)
        return (item is None or getattr(item, "external", None) or getattr(item, "is_virtual", False)) or None

    with h5py.File(path, "r") as whole:
        if whole.visititems_links(look):
            raise InputError("points to data in other files. Save it again from MATLAB")
    return sum(sizes)


def variables_of(file: File) -> tuple[dict[str, Any], list[str]]:
    """The variables; and the names of those that are objects, such as tables, which only MATLAB can open."""
    with library_errors("MATLAB file", [], (OSError,)):
        check_unpacked(file)
        if _is_hdf5(file):
            objects, read = _objects_in_hdf5(file.path), require("pymatreader", "matlab", "reading MATLAB 7.3").read_mat
            return _by_name(read(file.path, ignore_fields=list(objects))), objects
        from scipy.io import loadmat, matlab

        variables = loadmat(io.BytesIO(file.content), simplify_cells=True)
        opaque = {name: value for name, value in variables.items() if isinstance(value, matlab.MatlabOpaque)}
        # SciPy has called each of them None, and kept its name as its first field.
        objects = [name if name != "None" else value.item()[0].decode("latin-1") for name, value in opaque.items()]
        return {name: value for name, value in variables.items() if name not in opaque}, objects


def _objects_in_hdf5(path: Path) -> list[str]:
    names: list[str] = []
    with require("h5py", "matlab", "reading MATLAB 7.3").File(path, "r") as whole:
        whole.visititems(lambda name, item: names.extend([name] * ("MATLAB_object_decode" in item.attrs)))
    return [name.rpartition("/")[2] for name in names if not name.startswith("#")]


def _by_name(value: Any) -> Any:
    """pymatreader gives the fields in an order that changes from run to run."""
    if isinstance(value, dict):
        return {name: _by_name(value[name]) for name in sorted(value)}
    return list(map(_by_name, value)) if isinstance(value, list) else value
