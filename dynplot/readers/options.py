"""The user's overrides of what the readers would guess."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from dynplot.channels import tidy_unit
from dynplot.errors import InputError, one_of
from dynplot.extents import comma_list, positive_number

FORMATS = ("table", "workbook", "polar-hrm", "fit", "suunto", "empatica-e4", "wfdb", "wfdb-waveform", "edf", "zip")
SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "none": "", "comma": ",", "space": " "}
_DECIMALS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    channels: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    """By channel; the key of a bare unit is empty."""
    rate: float | None = None
    time: str | None = None
    flags: str | None = None
    columns: tuple[str, ...] = ()
    sheet: str | None = None
    format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    among_others: bool = False
    """Whether this is one of several files, so that a named column may be in another."""

    @classmethod
    def parse(cls, **given: Any) -> "ReadOptions":
        parsers: dict[str, Any] = {
            "channels": _names,
            "columns": _names,
            "unit": _units,
            "rate": lambda value: positive_number(value, "--rate"),
            "format": lambda value: one_of("format", value, FORMATS),
            "encoding": _encoding,
            "separator": lambda value: _symbol("separator", value, SEPARATORS),
            "decimal": lambda value: _symbol("decimal mark", value, _DECIMALS),
            "date_order": lambda value: one_of("date order", value, ("dmy", "mdy", "ymd")),
        }
        parsed = {key: parsers.get(key, str)(value) for key, value in given.items() if value is not None}
        return cls(units=parsed.pop("unit", {}), **parsed)


def _names(value: Any) -> tuple[str, ...]:
    return tuple(str(item) for item in comma_list(value))


def _units(value: Any) -> dict[str, str]:
    if isinstance(value, Mapping):
        return {str(name): tidy_unit(str(unit)) for name, unit in value.items()}
    items = [part.rpartition("=") for item in comma_list(value) for part in comma_list(str(item))]
    if not all(unit.strip() for _, _, unit in items):
        raise InputError(f"--unit takes CHANNEL=UNIT, such as IBI=s, not {value!r}")
    return {name.strip(): tidy_unit(unit) for name, _, unit in items}


def _symbol(option: str, value: str, names: dict[str, str]) -> str:
    value = value.replace("\\t", "\t")
    return value if value in names.values() else names[one_of(option, value, names)]


def _encoding(value: str) -> str:
    try:
        b"test".decode(value, "ignore")
        return codecs.lookup(value).name
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {value!r}: give one such as utf-8, cp1250 or gbk") from None
