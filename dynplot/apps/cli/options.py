"""The declared options as command-line flags. Values stay text: the library checks them, for Python callers too."""

import argparse
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from dynplot.core.options.declaring import Option

Parser = argparse.ArgumentParser


def add_files(parser: Parser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="one recording, whose signals may lie in several files"
    )


class _LastCounts(argparse.Action):
    def __call__(self, parser: Parser, given: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        if getattr(given, self.dest) not in (None, value):
            hint = ". For a file beside each recording, write it as {}_events.csv" * (self.dest == "events")
            print(f"warning: {flag} is given more than once, and only the last counts{hint}", file=sys.stderr)
        setattr(given, self.dest, value)


def add_declared(parser: Parser, options: Iterable[Option]) -> None:
    groups: dict[str, Any] = {}
    for option in options:
        if option.form == "python":
            continue
        if option.heading not in groups:
            groups[option.heading] = parser.add_argument_group(option.heading)
        forms: dict[str, dict[str, Any]] = {
            "value": {"metavar": option.metavar, "action": _LastCounts},
            "repeated": {"metavar": option.metavar, "action": "append"},
            "several": {"metavar": option.metavar, "nargs": "+", "action": "append"},
            "optional": {"metavar": option.metavar, "nargs": "?", "const": True},
            "switch": {"action": argparse.BooleanOptionalAction},
        }
        groups[option.heading].add_argument(option.flag, help=option.help.replace("%", "%%"), **forms[option.form])


def check_table_path(path: str, files: list[str]) -> None:
    from dynplot.core.runtime.output import check_csv

    if path != "-":
        check_csv(Path(path), map(Path, files))


def print_rows(rows: Iterable[Sequence[Any]]) -> None:
    from dynplot.core.runtime.output import write_rows

    write_rows(sys.stdout, rows)


def written(path: str | Path, what: str) -> str:
    """The closing line: path, length and size."""
    from dynplot.core.runtime.output import spell_size

    files = [item for item in Path(path).rglob("*") if item.is_file()] if Path(path).is_dir() else [Path(path)]
    return f"{path}: {what}, {spell_size(sum(item.stat().st_size for item in files))}"
