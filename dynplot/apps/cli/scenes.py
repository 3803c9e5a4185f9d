"""List the scenes that --scene takes.

examples:
  dynplot scenes"""

from typing import Any

from dynplot.apps.cli import options as shared
from dynplot.film.presets.catalogue import SCENES


def add_options(parser: shared.Parser) -> None:
    """This command has no options of its own."""


def run(options: dict[str, Any]) -> None:
    for name, shows in SCENES.items():
        print(f"{name:15}{shows}")
