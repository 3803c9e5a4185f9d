"""Make a film and a descriptor table for each of many recordings, a summary table and an index page.

Run it again, and it redoes only what is missing or changed.

examples:
  dynplot batch study/ -o results
  dynplot batch study/ --story -o stories
  dynplot batch study/ --window 5min --size 720p -o results --scheduler tcp://127.0.0.1:8786"""

import sys
from typing import Any

from dynplot.apps.cli import options as shared
from dynplot.core.options.commands import BATCH


def add_options(parser: shared.Parser) -> None:
    parser.add_argument("inputs", nargs="+", metavar="FILE_OR_DIR", help="recordings, folders to search, or patterns")
    parser.add_argument("-o", "--output", required=True, metavar="DIR")
    shared.add_declared(parser, BATCH)


def run(options: dict[str, Any]) -> int:
    from dynplot.apps.studies.batch import batch

    folder, quiet = options.pop("output"), options.pop("quiet")
    study = batch(options.pop("inputs"), folder, progress=not quiet, **options)
    return report(study, f"{len(study.done)} made, {len(study.skipped)} up to date", quiet)


def report(study: Any, what: str, quiet: bool) -> int:
    """Prints what a study did, and returns an exit status that tells of any recording that failed."""
    for error in study.failed.values():
        print(f"error: {error}", file=sys.stderr)
    if not quiet:
        print(shared.written(study.folder, what + f", {len(study.failed)} failed" * bool(study.failed)))
    return study.status
