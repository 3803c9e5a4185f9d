"""Tell a recording's story: the whole, each change that matters, and a summary.

examples:
  dynplot story beats.txt -o story.mp4
  dynplot story tilt.txt --events phases.csv -o talk.pptx
  dynplot story beats.txt --most 2 --voice en_US-ljspeech-medium.onnx -o spoken.mp4
  dynplot story beats.txt -o story.toml    (edit it, and give it to render as --settings)"""

from pathlib import Path
from typing import Any

from dynplot.apps.cli import options as shared
from dynplot.apps.cli.render import OUTPUT_HELP, render_and_report
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.commands import STORY


def add_options(parser: shared.Parser) -> None:
    shared.add_files(parser)
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help=f".toml for its stops; {OUTPUT_HELP}")
    shared.add_declared(parser, STORY)


def run(options: dict[str, Any]) -> None:
    files = options.pop("files")
    if Path(options["output"]).suffix.lower() != ".toml":
        render_and_report(files, options, story=True)
        return
    from dynplot.film.stories.storing import write_story

    path = Path(options.pop("output"))
    stops = write_story(files, path, Chosen(options, STORY))
    if not options["quiet"]:
        print(shared.written(path, f"{stops} stops"))
