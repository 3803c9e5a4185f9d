"""Render a recording to a film, a player or a still.

examples:
  dynplot render beats.txt -o beats.mp4
  dynplot render rest.rea --window 5min --theme dark -o rest.gif
  dynplot render rr.csv temperature.csv --channels IBI,TEMP -o film.html
  dynplot render ecg.edf --scene wave --sound beats -o wave.mp4
  dynplot render ecg.edf --video tilt.mov --video-at 3s -o both.mp4
  dynplot render data.csv --scene my_scene.py --at 10min -o look.png"""

from typing import Any

from dynplot.apps.cli import options as shared
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.commands import RENDER, STORY

OUTPUT_HELP = (
    ".mp4, .webm, .mov, .gif, .html or .pptx; .png, .svg, .pdf or .tif for one frame; .srt or .vtt for the captions; "
    "or a folder/ of PNGs"
)


def add_options(parser: shared.Parser) -> None:
    shared.add_files(parser)
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help=OUTPUT_HELP)
    shared.add_declared(parser, RENDER)


def run(options: dict[str, Any]) -> None:
    render_and_report(options.pop("files"), options)


def render_and_report(source: Any, options: dict[str, Any], *, story: bool = False) -> None:
    from dynplot.film.rendering import render_reel
    from dynplot.media.export.formats import STILLS, SUBTITLES, format_of

    path = options.pop("output")
    reel = render_reel(source, path, Chosen(options | {"progress": True}, STORY if story else RENDER), story=story)
    length = "one frame" if format_of(path) in STILLS else f"{reel.duration:.1f} s, {len(reel)} frames"
    what = f"{len(reel.cues())} captions" if format_of(path) in SUBTITLES else "{} of {}x{}".format(length, *reel.size)
    if not options["quiet"]:
        print(shared.written(path, what))
