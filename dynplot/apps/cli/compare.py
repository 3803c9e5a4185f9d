"""Measure every recording in two or more groups, and write tables, box plots, ROC curves and lag curves.

examples:
  dynplot compare --group NSR=nsr2db --group CHF=chf2db --filter range -o out
  dynplot compare --group "rest=data/*_rest.csv" --group "tilt=data/*_tilt.csv" --paired -o out
  dynplot compare study/ --events phases.csv --by label --paired -o out"""

from typing import Any

from dynplot.apps.cli import options as shared
from dynplot.apps.cli.batch import report
from dynplot.core.errors import InputError
from dynplot.core.options.commands import COMPARE


def add_options(parser: shared.Parser) -> None:
    meaning = "the recordings: one group with --by, or in those that their --settings name"
    parser.add_argument("inputs", nargs="*", metavar="FILE_OR_DIR", help=meaning)
    parser.add_argument("--group", action="append", metavar="NAME=DIR_OR_GLOB", help="give two or more")
    parser.add_argument("-o", "--output", required=True, metavar="DIR")
    shared.add_declared(parser, COMPARE)


def run(options: dict[str, Any]) -> int:
    from dynplot.apps.studies.compare import compare

    groups: dict[str, list[str]] = {}
    inputs = options.pop("inputs")
    if inputs and "group" in options:
        raise InputError(f"{inputs[0]} is in no group. Put a pattern in quotes, so that the shell leaves it whole")
    for group in options.pop("group", ()):
        name, _, place = group.partition("=")
        if not name.strip() or not place:
            raise InputError(f"--group takes NAME=DIR_OR_GLOB, such as controls=data/controls, not {group!r}")
        groups.setdefault(name.strip(), []).append(place)
    folder, quiet = options.pop("output"), options.pop("quiet")
    study = compare(inputs or groups, folder, progress=not quiet, **options)
    return report(study, f"{len(study.done)} recordings" + f" in {len(groups)} groups" * (len(groups) > 1), quiet)
