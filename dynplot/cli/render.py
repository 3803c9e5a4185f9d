"""Render a recording to a film, a player or a still.

examples:
  dynplot render beats.txt -o beats.mp4
  dynplot render rest.rea --window 5min --theme dark -o rest.gif
  dynplot render rr.csv temperature.csv --channels IBI,TEMP -o film.html
  dynplot render data.csv --scene my_scene.py --at 10min -o look.png"""

from typing import Any

from dynplot.cli import options as shared

OUTPUT_HELP = ".mp4, .webm, .gif or .html; .png, .svg or .pdf for one frame; or a folder/ of PNGs"


def add_options(parser: shared.Parser) -> None:
    shared.add_files(parser)
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help=OUTPUT_HELP)
    add_rendering(parser)
    shared.add_reading(parser)


def add_rendering(parser: shared.Parser) -> None:
    parser.add_argument("--at", metavar="TIME", help="for a still: the row or time that its window is centred on")
    shared.add_scene(parser)
    shared.add_analysis(parser)
    shared.add_look(parser)
    shared.add_workers(parser)


def run(options: dict[str, Any]) -> None:
    render_and_report(options.pop("files"), options)


def render_and_report(source: Any, options: dict[str, Any]) -> None:
    from dynplot.export.formats import STILLS, format_of
    from dynplot.rendering import render_clip

    path, scene = options.pop("output"), options.pop("scene", "decomposition")
    clip = render_clip(source, path, scene, options | {"progress": True})
    length = "one frame" if format_of(path) in STILLS else f"{clip.duration:.1f} s, {len(clip)} frames"
    if not options["quiet"]:
        print(shared.written(path, f"{length} of {clip.size[0]}x{clip.size[1]}"))
