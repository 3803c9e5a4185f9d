"""MATLAB and NumPy files, whose arrays are read as a table's columns. Nothing is ever unpickled."""

import io
import math
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from dynplot.errors import InputError, library_errors
from dynplot.messages import remark
from dynplot.options.reading import Reading
from dynplot.readers import limits
from dynplot.readers.format import Format, Source
from dynplot.readers.memory import as_column
from dynplot.readers.table.candidates import interpret
from dynplot.readers.table.sheet import Sheet
from dynplot.signals.channels import canonical, squash
from dynplot.signals.stages import Stage

_RATE = re.compile(r"fs|sr|srate|sfreq|hz|(sampl(e|ing))?(rate|freq|frequency)(hz)?")
_COMPRESSED = 15


def read_columns(format: str, series: Mapping[str, Any], options: Reading, rate: float | None = None) -> Stage:
    columns = [
        as_column(name.strip("#0123456789") and name, values, position)
        for position, (name, values) in enumerate(series.items(), 1)
    ]
    if len(options.columns) > len(columns):
        raise InputError(
            f"--columns names {len(options.columns)} columns, but there are {len(columns)}", options=("columns",)
        )
    columns[: len(options.columns)] = [column.headed(name) for column, name in zip(columns, options.columns)]
    return interpret(
        Sheet(tuple(columns), np.arange(1, len(columns[0]) + 1), format=format, place="row", rate=rate), options
    )


def _leaves(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    """The arrays of numbers in a variable, which may be a structure."""
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _leaves(str(key), item)
    elif isinstance(value, np.ndarray) and value.dtype.names:
        for key in value.dtype.names:
            yield from _leaves(key, value[key])
    elif isinstance(value, np.ndarray | int | float) and np.asarray(value).dtype.kind in "biuf":
        yield name, np.squeeze(value)


def _from_variables(format: str, variables: Mapping[str, Any], options: Reading) -> Stage:
    leaves = [leaf for name, value in variables.items() if not name.startswith("__") for leaf in _leaves(name, value)]
    rates = [float(value) for name, value in leaves if not value.ndim and _RATE.fullmatch(squash(name))]
    if "isi" in variables and variables.get("isi_units") == "ms":  # as AcqKnowledge exports
        rates += [1000 / float(value) for name, value in leaves if name == "isi" and not value.ndim and value > 0]
    arrays = [(name, value) for name, value in leaves if value.ndim in (1, 2) and value.size > 2]
    chosen = [(name, value) for name, value in arrays if options.sheet in (None, name)]
    if not chosen:
        held = (
            f"no variable {options.sheet}: choose from {', '.join(dict(arrays))}" if arrays else "no series of numbers"
        )
        raise InputError(f"has {held}. Save the intervals or the signal as a vector")
    # The intervals if a name says so, else the longest; and with it every array of that length.
    rows = max(max(chosen, key=lambda item: (canonical(item[0]) == "IBI", max(item[1].shape)))[1].shape)
    series: dict[str, Any] = {}
    for name, value in (item for item in chosen if max(item[1].shape) == rows):
        table = value.reshape(rows, -1) if len(value) == rows else value.T
        limits.check(table.shape[1], limits.MOST_COLUMNS, "columns", "Keep only the columns that you need")
        for column in table.T:
            plain = table.shape[1] > 1 or name in series or name.startswith("arr_")
            series[f"#{len(series)}" if plain else name] = column
    stage = read_columns(format, series, options, next((rate for rate in rates if 0 < rate < 1e6), None))
    if others := [name for name, value in chosen if max(value.shape) != rows]:
        text = f"{', '.join(others[:8])}: of another length, and not used (--sheet names a variable)"
        return stage.saying(remark("variables-unused", text, "sheet"))
    return stage


def _check_unpacked(content: bytes) -> None:
    """Each variable of a MATLAB file may be compressed, and states its true size first."""
    order, place, total = "<" if content[126:128] == b"IM" else ">", 128, 0
    while place + 8 <= len(content):
        kind, size = struct.unpack_from(f"{order}II", content, place)
        if kind == _COMPRESSED:
            opening = zlib.decompressobj().decompress(content[place + 8 : place + 1032], 8)
            total += struct.unpack(f"{order}II", opening)[1]
        place += 8 + size
    limits.check(total, limits.MOST_UNPACKED_BYTES, "bytes when unpacked", "Save only the signals that you need")


def _read_mat(source: Source) -> Stage:
    from scipy.io import loadmat

    with library_errors("MATLAB file", [], (OSError,)):
        if source.file.head.startswith(b"MATLAB"):
            _check_unpacked(source.file.content)
        variables = loadmat(io.BytesIO(source.file.content), simplify_cells=True)
    return _from_variables("mat", variables, source.options)


def _npy_array(content: bytes) -> np.ndarray:
    stream = io.BytesIO(content)
    version = np.lib.format.read_magic(stream)
    header = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    shape, _, dtype = header(stream)
    if dtype.hasobject:
        raise InputError("holds pickled Python objects, which are never opened. Save a plain array of numbers")
    if math.prod(shape) * dtype.itemsize > len(content):
        raise InputError("is a NumPy file that is cut short. Copy it again")
    return np.load(io.BytesIO(content), allow_pickle=False)


def _read_npy(source: Source) -> Stage:
    content = source.file.content
    with library_errors("NumPy file", []):
        if not content.startswith(b"PK"):
            variables = {"arr_0": _npy_array(content)}
        else:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                limits.check_archive(archive)
                variables = {name.removesuffix(".npy"): _npy_array(archive.read(name)) for name in archive.namelist()}
    return _from_variables("npy", variables, source.options)


MAT = Format(
    _read_mat,
    lambda file: file.head.startswith(b"MATLAB 5") or (file.suffix == ".mat" and b"\0" in file.head),
    (".mat",),
)
NPY = Format(_read_npy, lambda file: file.head.startswith(b"\x93NUMPY") or file.suffix == ".npz", (".npy", ".npz"))
