"""Write descriptors as CSV: a row for each channel, lag and window. By default the window is the whole recording.

examples:
  dynplot measure beats.txt
  dynplot measure beats.txt --window 5min --step 30s -o table.csv
  dynplot measure beats.txt --lag 1-20 --metrics pacf"""

from typing import Any

from dynplot.cli import options as shared
from dynplot.options.commands import MEASURE


def add_options(parser: shared.Parser) -> None:
    shared.add_files(parser)
    parser.add_argument("-o", "--output", metavar="OUT.csv", help="default: standard output")
    shared.add_declared(parser, MEASURE)


def run(options: dict[str, Any]) -> None:
    from dynplot.measures.measuring import measure
    from dynplot.measures.table import rows_of

    files, path, quiet = options.pop("files"), options.pop("output", "-"), options.pop("quiet")
    shared.check_table_path(path, files)
    table = measure(files, **options)
    if path == "-":
        shared.print_rows(rows_of(table))
    else:
        table.to_csv(path)
        if not quiet:
            print(shared.written(path, f"{len(table)} rows"))
