"""Write every beat with its time, its values and, if it is rejected, the reason. The file reads back the same.

examples:
  dynplot beats beats.txt -o checked.csv
  dynplot beats beats.txt --exclude 60s..90s --keep 57 -o checked.csv"""

from typing import Any

from dynplot.apps.cli import options as shared
from dynplot.core.options.commands import READ


def add_options(parser: shared.Parser) -> None:
    shared.add_files(parser)
    parser.add_argument("-o", "--output", metavar="OUT.csv", help="default: standard output")
    shared.add_declared(parser, READ)


def run(options: dict[str, Any]) -> None:
    from dynplot.data.recordings.beat_rows import beat_rows
    from dynplot.data.recordings.reading import read
    from dynplot.data.recordings.recording import contents_of

    files, path, quiet = options.pop("files"), options.pop("output", "-"), options.pop("quiet")
    shared.check_table_path(path, files)
    recording = read(files, **options)
    if path == "-":
        shared.print_rows(beat_rows(contents_of(recording)))
        return
    recording.to_csv(path)
    if not quiet:
        print(shared.written(path, f"{len(recording)} {recording.row_name}s, {recording.rejected.sum()} rejected"))
