"""Write a simulated recording as CSV.

examples:
  dynplot simulate healthy -o healthy.csv
  dynplot simulate af --beats 10000 --seed 2 -o af.csv"""

from pathlib import Path
from typing import Any

from dynplot.cli import options as shared


def add_options(parser: shared.Parser) -> None:
    parser.add_argument("kind", metavar="KIND", help="pheochromocytoma, healthy, ectopic, af, white, pink or brown")
    parser.add_argument("-o", "--output", required=True, metavar="OUT.csv")
    parser.add_argument("--beats", metavar="N", help="rows (default 4000; pheochromocytoma: 346 minutes)")
    parser.add_argument("--seed", metavar="S", help="the same seed gives the same data (default 0)")


def run(options: dict[str, Any]) -> None:
    from dynplot.output import check_csv
    from dynplot.simulation import simulate, write_recording

    path, quiet = Path(options.pop("output")), options.pop("quiet")
    check_csv(path)
    recording = simulate(**options, filter="none")
    write_recording(recording, path)
    if not quiet:
        print(shared.written(path, f"{len(recording)} simulated {recording.row_name}s"))
