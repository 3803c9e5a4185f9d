"""The command lines that the page shows, so that they run in the user's own shell."""

import os
import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from dynplot.core.options.chosen import Chosen
from dynplot.core.options.commands import RENDER
from dynplot.core.options.declaring import spell
from dynplot.core.options.settings import Settings
from dynplot.data.recordings.sources import stem_of

_PLAIN = re.compile(r"[\w.:/\\=+-]+")
_NOT_IN_QUOTES = re.compile(r'["%$`!\n]|\\$')  # cmd and PowerShell would each need its own escape


def line(words: list[str], *, windows: bool = os.name == "nt") -> str:
    if not windows:
        return shlex.join(words)
    return " ".join(word if _PLAIN.fullmatch(word) else f'"{word}"' for word in words)


def as_argument(name: str) -> str:
    """The file name, spelled so that a command cannot take it for a flag."""
    return f".{os.sep}{name}" if name.startswith("-") else name


def export_stem(path: Path) -> str:
    return re.sub(r"[^\w.-]+", "-", stem_of(path))[:60].strip("-.") or "recording"


def group_flags(others: list[list[str]], align: str | None) -> list[str]:
    flags = [word for names in others for word in ("--beside", *map(as_argument, names))]
    return flags + [f"--align={align}"] * bool(align and others)


def extra_flags(files: Mapping[str, Path], spelled: Callable[[Path], object] = Path.absolute) -> list[str]:
    return [f"--{name}={spelled(path)}" for name, path in files.items()]


def render_command(
    names: list[str],
    stem: str,
    settings: Settings,
    video: Sequence[str] = (),
    more: Sequence[str] = (),
    *,
    as_file: bool = False,
    windows: bool = os.name == "nt",
) -> str:
    """The command that renders this film. Edits and events are too many for a line, so it names their file."""
    flags = _flags(settings)
    if (
        as_file
        or settings.has_edits
        or settings.events
        or settings.stops
        or (windows and any(map(_NOT_IN_QUOTES.search, flags)))
    ):
        flags = ["--settings", f"{stem}.toml"]
    flags += [word for part in video for word in ("--video", as_argument(part))]
    output = f"{stem}-dynplot.mp4" if any(Path(part).name == f"{stem}.mp4" for part in video) else f"{stem}.mp4"
    return line(["dynplot", "render", *map(as_argument, names), *flags, *more, "-o", output], windows=windows)


def _flags(settings: Settings) -> list[str]:
    on_paper = (each for each in RENDER if each.heading == "on paper")
    chosen, words = Chosen({"settings": settings}, RENDER).without_saved(on_paper), []
    for option in (each for each in RENDER if each.name in settings.options and each.name in chosen.given):
        value = settings.options[option.name]
        if isinstance(value, bool):
            words += [option.flag] if value else [f"--no-{option.flag[2:]}"] * (option.form == "switch")
        else:
            words += [f"{option.flag}={spell(value)}"] if spell(value).startswith("-") else [option.flag, spell(value)]
    return words
