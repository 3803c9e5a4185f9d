"""MATLAB and NumPy files, whose arrays are read as a table's columns. Nothing is ever unpickled."""

import io
import itertools
import math
import re
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from dynplot.core.errors import InputError, library_errors, message_of
from dynplot.core.messages import Choice, Message, caution
from dynplot.core.options.reading import Reading
from dynplot.core.options.values import as_number
from dynplot.data.readers import limits
from dynplot.data.readers.format import Format, Input
from dynplot.data.readers.matlab import variables_of
from dynplot.data.readers.memory import as_column
from dynplot.data.readers.table.candidates import interpret
from dynplot.data.readers.table.sheet import Sheet
from dynplot.data.signals.channels import canonical, squash
from dynplot.data.signals.stages import Raw, Stage
from dynplot.data.signals.waves import InMemory, Wave

_RATE = re.compile(r"fs|sr|srate|sfreq|hz|(sampl(e|ing))?(rate|freq|frequency)(hz)?")
_SAYS_NOTHING = ("signal", "data", "values", "value", "samples", "x", "y")
_MOST_LISTED = 6


def read_columns(format: str, series: Mapping[str, Any], options: Reading, rate: float | None = None) -> Stage:
    names = [name if name.strip("#0123456789") else "" for name in series]
    columns = list(map(as_column, names, series.values(), itertools.count(1)))
    if len(options.columns) > len(columns):
        raise InputError(
            f"--columns names {len(options.columns)} columns, but there are {len(columns)}", options=("columns",)
        )
    columns[: len(options.columns)] = [column.headed(name) for column, name in zip(columns, options.columns)]
    rows = np.arange(1, len(columns[0]) + 1)
    return interpret(Sheet(tuple(columns), rows, format=format, place="row", rate=rate), options)


class _Series(NamedTuple):
    name: str
    values: np.ndarray
    rate: float | None
    within: str
    """The structures that it is a field of, joined by dots."""

    @property
    def path(self) -> str:
        return f"{self.within}.{self.name}".removeprefix(".")

    @property
    def length(self) -> int:
        return max(self.values.shape)

    @property
    def is_intervals(self) -> bool:
        return canonical(self.name) == "IBI"

    def answers_to(self, name: str) -> bool:
        return f".{name}." in f".{self.path}."

    def rivals(self, other: "_Series") -> bool:
        """Whether both are intervals, or namesakes, in different structures."""
        both_intervals = self.is_intervals and other.is_intervals
        namesakes = self.name == other.name and self.name.lower() not in _SAYS_NOTHING
        return (both_intervals or namesakes) and (self.within != other.within or self.length != other.length)


def _fields(value: Any) -> dict[str, Any] | None:
    if isinstance(value, np.ndarray) and value.dtype.names:
        return {key: value[key] for key in value.dtype.names}
    if isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):  # cells, or structures
        return {str(number): item for number, item in enumerate(value if np.iterable(value) else (), 1)}
    return {str(key): item for key, item in value.items()} if isinstance(value, Mapping) else None


def _rates(fields: Mapping[str, Any]) -> dict[str, float]:
    """The sample rates among the fields, by the signal that each names, as fs_ecg does; under "" if for all."""
    found: dict[str, float] = {}
    for name, value in fields.items():
        if isinstance(value, np.ndarray | np.number | int | float) and np.size(value) == 1:
            number, words = as_number(np.ravel(value)[0]), squash(name)
            if name == "isi" and fields.get("isi_units") == "ms" and number > 0:  # as AcqKnowledge exports
                number, words = 1000 / number, "fs"
            elif name == "interval" and "values" in fields and number > 0:  # as Spike2 does
                number, words = 1 / number, "fs"
            owners = [squash(key) for key in fields if key != name] + [""]
            for owner in owners if 0 < number < 1e6 else ():
                rest = words.removeprefix(owner) if words.startswith(owner) else words.removesuffix(owner)
                if (words.startswith(owner) or words.endswith(owner)) and _RATE.fullmatch(rest):
                    found.setdefault(owner, number)
    return found


def _series_in(fields: Mapping[str, Any], within: str = "", rate: float | None = None) -> Iterator[_Series]:
    """The arrays of numbers, each with the rate that stands nearest to it."""
    rates = _rates(fields)
    for name, value in fields.items():
        own = rates.get(squash(name), rates.get("", rate))
        if (inner := _fields(value)) is not None:
            yield from _series_in(inner, f"{within}.{name}".removeprefix("."), own)
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.size > 2:
            yield from [_Series(name, np.squeeze(value), own, within)] * (np.squeeze(value).ndim in (1, 2))


def _all_rates(fields: Mapping[str, Any]) -> set[float]:
    inner = (_all_rates(each) for each in map(_fields, fields.values()) if each)
    return set(_rates(fields).values()).union(*inner)


def _as_waves(format: str, series: list[_Series], options: Reading) -> Raw:
    """Reads signals that have different sample rates as separate waves."""
    if options.rate:
        raise InputError("has signals at several rates, so --rate needs --sheet to name one", options=("rate", "sheet"))
    waves: list[Wave] = []
    for name, values, rate, within in series:
        table = np.atleast_2d(values if values.shape[-1] == max(values.shape) else values.T)
        limits.check(len(table), limits.MOST_COLUMNS, "columns", "Keep only the columns that you need")
        label = within.rpartition(".")[2] if within and name.lower() in _SAYS_NOTHING else name
        for number, samples in enumerate(table, 1):
            header = label if len(table) == 1 else f"{label} {number}"
            waves.append(Wave(header, len(waves) + 1, "", rate or 0, len(samples), InMemory(samples)))
    return Raw(format=format, waves=tuple(waves))


def _from_variables(format: str, variables: Mapping[str, Any], options: Reading) -> Stage:
    variables = {name: value for name, value in variables.items() if not name.startswith(("__", "#"))}
    found = list(_series_in(variables))
    wanted = [each for each in found if options.sheet is None or each.answers_to(options.sheet)]
    if not wanted:
        choices = ", ".join(each.path for each in found)
        held = f"no variable {options.sheet}: choose from {choices}" if found else "no series of numbers"
        raise InputError(Message("no-series", f"has {held}. Save the intervals or the signal as a vector", ("sheet",)))
    rates = {each.rate for each in wanted if each.rate}
    if len(rates) > 1 and not any(each.is_intervals for each in wanted):
        used = [each for each in wanted if each.rate]
        return _naming_the_rest(_as_waves(format, used, options), used, wanted)
    # The intervals if a name says so, else the longest; and with it every array of that length, but for namesakes.
    main = max(wanted, key=lambda each: (each.is_intervals, each.length))
    used = [each for each in wanted if each.length == main.length and (each is main or not each.rivals(main))]
    series: dict[str, Any] = {}
    for name, values, *_ in used:
        table = values.reshape(main.length, -1) if len(values) == main.length else values.T
        limits.check(table.shape[1], limits.MOST_COLUMNS, "columns", "Keep only the columns that you need")
        for column in table.T:
            plain = table.shape[1] > 1 or name in series or name.startswith("arr_")
            series[f"#{len(series)}" if plain else name] = column
    rates = rates or _all_rates(variables)  # a lone rate may stand in a header's structure
    stage = read_columns(format, series, options, rates.pop() if len(rates) == 1 else None)
    return _naming_the_rest(stage, used, wanted)


def _naming_the_rest(stage: Stage, used: list[_Series], wanted: list[_Series]) -> Stage:
    """Warns if one of the rest is of a kind with one that is used, as another session's or person's would be."""
    rest = [each for each in wanted if all(each is not other for other in used)]
    if not rest:
        return stage
    rivals = [each for each in rest if any(each.rivals(other) for other in used)]
    text = f"read {_listed(used)}, and not {_listed(rest)} (--sheet names a variable)"
    choices = tuple(Choice(each.path, {"sheet": each.within or each.name}) for each in rivals[:_MOST_LISTED])
    return stage.saying(Message("variables-unused", text, ("sheet",), choices, warns=bool(rivals)))


def _listed(series: list[_Series]) -> str:
    more = len(series) - _MOST_LISTED
    return ", ".join(each.path for each in series[:_MOST_LISTED]) + f" and {more} more" * (more > 0)


def _read_mat(source: Input) -> Stage:
    variables, objects = variables_of(source.file)
    text = f"{', '.join(objects)}: MATLAB's tables and other objects are not read. Save their columns as vectors, or "
    said = [caution("objects-unread", text + "use writetable for a CSV")] if objects else []
    try:
        return _from_variables("mat", variables, source.options).saying(*said)
    except InputError as error:
        if objects and message_of(error).code == "no-series":
            raise InputError(said[0]) from error
        raise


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


def _read_npy(source: Input) -> Stage:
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
    lambda file: file.head.startswith((b"MATLAB 5", b"MATLAB 7.3")) or (file.suffix == ".mat" and b"\0" in file.head),
    (".mat",),
)
NPY = Format(_read_npy, lambda file: file.head.startswith(b"\x93NUMPY") or file.suffix == ".npz", (".npy", ".npz"))
