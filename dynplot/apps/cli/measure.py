"""Write descriptors as CSV: a row for each channel, lag and window. By default the window is the whole recording.

examples:
  dynplot measure beats.txt
  dynplot measure beats.txt --window 5min --step 30s -o table.csv
  dynplot measure beats.txt --lag 1-20 --metrics pacf"""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dynplot.apps.cli import options as shared
from dynplot.core.errors import note
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.commands import MEASURE

if TYPE_CHECKING:
    from dynplot.measures.table import Table


def add_options(parser: shared.Parser) -> None:
    shared.add_files(parser)
    parser.add_argument("-o", "--output", metavar="OUT.csv", help="default: standard output")
    shared.add_declared(parser, MEASURE)


def _noting_doubts(tables: Iterable["Table"]) -> Iterator["Table"]:
    """The verdict is a table's last column but two, which a terminal may not show."""
    from dynplot.measures.quality.wording import doubts_in_words

    reasons: Counter[str] = Counter()
    for table in tables:
        reasons.update(table["quality_reason"].tolist())
        yield table
    if words := doubts_in_words(reasons):
        note(words)


def run(options: dict[str, Any]) -> None:
    from dynplot.core.runtime.output import check_writable, write_csv
    from dynplot.data.recordings.loading import load_group
    from dynplot.measures.measuring import tables_of
    from dynplot.measures.table import streamed_rows

    files, path, quiet = options.pop("files"), options.pop("output", "-"), options.pop("quiet")
    shared.check_table_path(path, files)
    group, chosen = load_group(files, Chosen(options, MEASURE))
    rows = streamed_rows(_noting_doubts(tables_of(group, chosen)))
    if path == "-":
        shared.print_rows(rows)
        return
    check_writable(Path(path), group.files)
    counter = count()
    write_csv(Path(path), (row for row, _ in zip(rows, counter)))
    if not quiet:
        print(shared.written(path, f"{next(counter) - 1} rows"))
