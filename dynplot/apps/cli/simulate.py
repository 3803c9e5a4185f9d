"""Write a simulated recording as CSV.

examples:
  dynplot simulate healthy -o healthy.csv
  dynplot simulate af --beats 10000 --seed 2 -o af.csv"""

from pathlib import Path
from typing import Any

from dynplot.apps.cli import options as shared
from dynplot.core.options.analysis import Simulating
from dynplot.core.options.declaring import declared


def add_options(parser: shared.Parser) -> None:
    parser.add_argument("kind", metavar="KIND", help="pheochromocytoma, healthy, ectopic, af, white, pink or brown")
    parser.add_argument("-o", "--output", required=True, metavar="OUT.csv")
    shared.add_declared(parser, declared(Simulating))


def run(options: dict[str, Any]) -> None:
    from dynplot.core.runtime.output import check_csv
    from dynplot.data.recordings.simulation import simulate, write_recording

    path, quiet = Path(options.pop("output")), options.pop("quiet")
    check_csv(path)
    recording = simulate(**options, filter="none")
    write_recording(recording, path)
    if not quiet:
        print(shared.written(path, f"{len(recording)} simulated {recording.row_name}s"))
