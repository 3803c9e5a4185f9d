"""BIDS physio: samples in a table with no header, and a JSON sidecar with their rate and names."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from dynplot.core.errors import InputError
from dynplot.data.readers import limits
from dynplot.data.readers.format import FileSet, Format, Input
from dynplot.data.readers.spool import Spool, line_batches, numbers_in
from dynplot.data.readers.table.waves import plotted_as_it_is
from dynplot.data.readers.text import read_text
from dynplot.data.signals.channels import tidy_unit
from dynplot.data.signals.stages import Raw, Stage
from dynplot.data.signals.waves import Timebase

_NAME = re.compile(r"(.*)\.(?:tsv(?:\.gz)?|json)", re.IGNORECASE)


def _sidecars(path: Path) -> list[Path]:
    """A table's sidecars, from the data set's top to beside it. BIDS lets it inherit any whose entities it has."""
    name = _NAME.fullmatch(path.name)
    if not name:
        return []
    own, parts, found = path.with_name(f"{name[1]}.json"), set(name[1].split("_")), list[Path]()
    for folder in path.absolute().parents[:4] if "physio" in parts else ():
        fitting = [each for each in folder.glob("*physio.json") if set(each.stem.split("_")) <= parts]
        found = sorted(fitting, key=lambda each: (each.stem.count("_"), each.name)) + found
        if (folder / "dataset_description.json").is_file():
            break
    found = [each for each in found or [own] if each.is_file()]
    return found if any(b"SamplingFrequency" in each.read_bytes() for each in found) else []


def facts_of(table: Path) -> dict[str, object]:
    """A nearer sidecar's keys win over a farther one's."""
    facts: dict[str, object] = {}
    for sidecar in _sidecars(table):
        try:
            facts |= json.loads(limits.read_bytes(sidecar))
        except (ValueError, TypeError):
            raise InputError(f"its sidecar {sidecar.name} is not a JSON object. Correct it") from None
    return facts


def _table_of(path: Path) -> Path | None:
    tables = (path.with_suffix(suffix) for suffix in (".tsv.gz", ".tsv")) if path.suffix == ".json" else [path]
    return next((table for table in tables if table.is_file() and _sidecars(table)), None)


def _file_set(path: Path) -> FileSet | None:
    table = _table_of(path) if _NAME.fullmatch(path.name) else None
    return FileSet(table, table, [table, *_sidecars(table)]) if table else None


def _read(source: Input) -> Stage:
    file_set = _file_set(source.file.path)
    if file_set is None:
        raise InputError("needs its sidecar, a .json of the same name with SamplingFrequency and Columns, beside it")
    if file_set.main != source.file.path:
        return source.read_file(file_set.main, source.options)
    if plotted_as_it_is(source.options):
        return read_text(source)
    facts: dict[str, Any] = facts_of(file_set.main)
    try:
        rate, names = float(facts["SamplingFrequency"]), [str(name) for name in facts["Columns"]]
        start = float(facts.get("StartTime", 0))
    except (ValueError, KeyError, TypeError):
        rate, names, start = 0, [], 0
    if not 0 < rate < 1e6 or not names or not np.isfinite(start):
        raise InputError(f"its sidecar {file_set.files[-1].name} lacks a SamplingFrequency or Columns. Correct it")
    spool, rate = Spool(len(names)), source.options.rate or rate
    for lines in line_batches(source.file, source.options):
        spool.add(numbers_in(lines, len(names), spool.rows + 1))
    timebase = Timebase.of_blocks(np.zeros(1, int), np.array([start]), spool.rows, rate)
    units = [str(about.get("Units", "")) if isinstance(about := facts.get(name), dict) else "" for name in names]
    waves = [spool.wave(index, name, tidy_unit(units[index]), rate, timebase) for index, name in enumerate(names)]
    return Raw(format="bids", waves=tuple(waves))


PHYSIO = Format(_read, lambda file: _file_set(file.path) is not None, file_set=_file_set)
