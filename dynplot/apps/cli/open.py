"""Open the explorer in a browser: play the film, check the beats, and take the results away. Ctrl-C ends it.

examples:
  dynplot open
  dynplot open beats.txt --window 5min
  dynplot open beats.txt --scene my_scene.py
  dynplot open study/"""

import sys
from pathlib import Path
from typing import Any

from dynplot.apps.cli import options as shared
from dynplot.core.errors import InputError
from dynplot.core.options.chosen import Chosen
from dynplot.core.options.commands import OPEN
from dynplot.core.options.picture import is_python_file
from dynplot.core.options.values import whole_number


def add_options(parser: shared.Parser) -> None:
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="one recording, or a study's folder; or drop them on the page"
    )
    parser.add_argument("--port", default=0, metavar="N", help="default: any free one")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    shared.add_declared(parser, OPEN)


def run(options: dict[str, Any]) -> None:
    from dynplot.apps.explorer.serving import serve
    from dynplot.data.readers.files import as_paths
    from dynplot.data.readers.registry import file_set_of

    files, port = options.pop("files"), whole_number(options.pop("port"), "--port", 0, 65535)
    browser, quiet = not options.pop("no_browser"), options.pop("quiet")
    chosen, paths = Chosen(options, OPEN), as_paths(files) if files else list[Path]()
    if options and not paths:
        raise InputError("options are for a recording: name its FILE, or set them on the page")
    scene = [Path(chosen.arrangement.scene)] if is_python_file(chosen.arrangement.scene) else []
    if missing := [path for path in (*paths, *scene) if not path.exists() and not file_set_of(path)]:
        raise InputError(f"{missing[0]}: no such file. Check the name and the folder")

    def announce(address: str) -> None:
        print(address, flush=True)
        if not quiet:
            print("The explorer is at that address, on this machine only. Ctrl-C ends it.", file=sys.stderr)

    serve(paths, chosen, port, browser, announce)
