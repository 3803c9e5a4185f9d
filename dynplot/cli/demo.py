"""Render the paper's animation, on a simulated recording of a patient with pheochromocytoma.

examples:
  dynplot demo
  dynplot demo --scene trends --theme dark -o trends.mp4"""

from typing import Any

from dynplot.cli import options as shared
from dynplot.cli.render import OUTPUT_HELP, add_rendering, render_and_report


def add_options(parser: shared.Parser) -> None:
    parser.add_argument("-o", "--output", default="dynplot-demo.mp4", metavar="OUT", help=OUTPUT_HELP)
    parser.add_argument("--seed", default=0, help="another seed simulates another recording")
    for option in ("--channels", "--filter", "--start", "--end", "--events"):
        parser.add_argument(option, help="as for render")
    add_rendering(parser)


def run(options: dict[str, Any]) -> None:
    from dynplot.simulation import simulate

    render_and_report(simulate("pheochromocytoma", seed=options.pop("seed")), options)
