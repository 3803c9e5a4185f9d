"""The settings file: options, edits by hand and events, as TOML. It holds only data, and can name no code or host."""

import json
import re
import tomllib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar

from dynplot.errors import InputError, one_of, refuse_unknown
from dynplot.options.analysis import Analysis, Columns, Comparing, Leading, Phasing
from dynplot.options.cleaning import Cleaning, RowRange, parse_spans
from dynplot.options.declaring import Option, declared, option
from dynplot.options.picture import Arrangement, Look, Printing, Writing
from dynplot.options.reading import Excerpt, Reading
from dynplot.presets.catalogue import SCENES

FORMAT = 1
_NEVER_SAVED = ("settings", "events", "scheduler", "executor", "workers", "progress", "quiet", "at")
_MOST_BYTES = 20_000_000
SavedEvent = tuple[float | str, float | str | None, str]


@dataclass(frozen=True)
class Owner:
    """The beats that edits were made on."""

    name: str
    rows: int
    fingerprint: str


@dataclass(frozen=True)
class Settings:
    options: dict[str, Any] = field(default_factory=dict)
    """As a user writes them."""
    exclude: tuple[RowRange, ...] = ()
    keep: tuple[RowRange, ...] = ()
    events: tuple[SavedEvent, ...] = ()
    owner: Owner | None = None
    path: Path | None = field(default=None, repr=False)
    for_many: bool = False
    """Whether it serves a study, in which the edits belong to one recording of many."""

    def as_options(self) -> dict[str, Any]:
        return self.options | ({"events": list(self.events)} if self.events else {})


def savable() -> dict[str, Option]:
    groups = (
        Arrangement,
        Analysis,
        Leading,
        Phasing,
        Look,
        Writing,
        Printing,
        Reading,
        Cleaning,
        Excerpt,
        Columns,
        Comparing,
    )
    return {each.name: each for group in groups for each in declared(group) if each.name not in _NEVER_SAVED}


def checked_options(given: dict[str, Any]) -> dict[str, Any]:
    options, known = {name.replace("-", "_"): value for name, value in given.items()}, savable()
    if barred := [name for name in options if name in _NEVER_SAVED]:
        raise InputError(f"{barred[0]} cannot be a setting: give --{barred[0]} on the command line")
    refuse_unknown(options, known)
    for name, value in options.items():
        items = value if isinstance(value, list) else value.values() if isinstance(value, dict) else [value]
        if not all(isinstance(item, str | int | float) for item in items):
            raise InputError(f"{name} takes text, a number or true or false. Put a time in quotes")
        if name == "scene":
            one_of("scene", value, SCENES)  # never a file of code
        try:
            known[name].parse(value)
        except (TypeError, AttributeError):
            raise InputError(f"{known[name].flag} cannot be {value!r}") from None
    return options


def parse_settings(text: str) -> Settings:
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"is not TOML ({error}). Correct it, or save it again") from None
    version = document.get("format")
    if type(version) is not int or version < 1:
        raise InputError(f"is not a dynplot settings file: its first setting must be format = {FORMAT}")
    if version > FORMAT:
        raise InputError(f"is in format {version}, and this dynplot reads up to {FORMAT}. Install a later one")
    refuse_unknown(document, ("format", "options", "recording", "edits", "events"))
    try:
        edits, recording = document.get("edits", {}), document.get("recording")
        refuse_unknown(edits, ("exclude", "keep"))
        exclude, keep = (parse_spans(edits.get(name, []), name) for name in ("exclude", "keep"))
        events = tuple((each["start"], each.get("end"), str(each["label"])) for each in document.get("events", ()))
        owner = recording and Owner(str(recording["name"]), int(recording["rows"]), str(recording["fingerprint"]))
        settings = Settings(checked_options(document.get("options", {})), exclude, keep, events, owner)
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise InputError(f"has a part that is missing or of the wrong kind ({error}). Save it again") from None
    if (exclude or keep) and not owner:
        raise InputError("has [edits] but no [recording] that they belong to. Put exclude and keep under [options]")
    return settings


def read_settings(value: Any, flag: str = "--settings") -> Settings:
    if isinstance(value, Settings):
        return value
    path = Path(value)
    try:
        with path.open("rb") as stream:
            content = stream.read(_MOST_BYTES)
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return replace(parse_settings(text), path=path)
    except OSError as error:
        raise InputError(f"{path}: cannot read the settings: {error.strerror}") from error
    except UnicodeError:
        raise InputError(f"{path}: is not UTF-8 text. Save it as that") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_value(key)} = {_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        rows = [", ".join(map(_value, value[first : first + 8])) for first in range(0, len(value), 8)]
        return f"[{''.join(rows)}]" if len(rows) < 2 else "[\n" + "".join(f"    {row},\n" for row in rows) + "]"
    # JSON's plain values are TOML's, but for a few characters.
    return re.sub("[\x7f\ud800-\udfff]", "\ufffd", json.dumps(value, ensure_ascii=False))


def _table(title: str, values: dict[str, Any]) -> list[str]:
    return ["", title, *(f"{key} = {_value(value)}" for key, value in values.items() if value is not None)]


def settings_text(settings: Settings) -> str:
    lines = ["# dynplot settings. Give them to any command with --settings.", f"format = {FORMAT}"]
    lines += _table("[options]", settings.options)
    if settings.owner:
        lines += _table("[recording]  # the beats that the edits and events were made on", vars(settings.owner))
    if settings.exclude or settings.keep:
        edits = {"exclude": list(map(str, settings.exclude)), "keep": list(map(str, settings.keep))}
        lines += _table("[edits]  # rows count from 1, and both ends are included", edits)
    for start, end, label in settings.events:
        lines += _table("[[events]]", {"start": start, "end": end, "label": label})
    return "\n".join(lines) + "\n"


@dataclass(frozen=True)
class Saving:
    heading: ClassVar[str] = "saved settings"

    settings: Settings | None = option(
        None, "saved options, edits and events. The command line wins over them", read_settings, metavar="FILE.toml"
    )
