"""Draw a figure for a journal: the strips with windows or phases marked, and their Poincaré plots.

examples:
  dynplot figure beats.txt --at 2min,8min --window 2min -o figure.pdf
  dynplot figure tilt.csv --events phases.csv --width 85mm --font-size 7 --theme print -o figure.tif"""

from typing import Any

from dynplot.apps.cli import options as shared
from dynplot.core.options.commands import FIGURE


def add_options(parser: shared.Parser) -> None:
    shared.add_files(parser)
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help=".pdf, .svg, .png or .tif")
    shared.add_declared(parser, FIGURE)


def run(options: dict[str, Any]) -> None:
    from dynplot.film.figures.figure import figure

    files, path, quiet = options.pop("files"), options.pop("output"), options.pop("quiet")
    figure(files, path, **options)
    if not quiet:
        print(shared.written(path, "one figure"))
