"""Render the paper's animation, on a simulated recording of a patient with pheochromocytoma.

examples:
  dynplot demo
  dynplot demo --scene trends --theme dark -o trends.mp4"""

from typing import Any

from dynplot.apps.cli import options as shared
from dynplot.apps.cli.render import OUTPUT_HELP, render_and_report
from dynplot.core.options.commands import DEMO


def add_options(parser: shared.Parser) -> None:
    parser.add_argument("-o", "--output", default="dynplot-demo.mp4", metavar="OUT", help=OUTPUT_HELP)
    shared.add_declared(parser, DEMO)


def run(options: dict[str, Any]) -> None:
    from dynplot.data.recordings.simulation import simulate

    render_and_report(simulate("pheochromocytoma", seed=options.pop("seed", 0)), options)
