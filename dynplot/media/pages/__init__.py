"""HTML pages from templates. Every value is escaped, so users' text stays text."""

from functools import cache
from pathlib import Path
from typing import Any

from dynplot._version import __version__
from dynplot.core.runtime.output import write_bytes


@cache
def _templates() -> Any:
    import jinja2

    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    return jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )


def page(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(version=__version__, **values)


def write_page(path: Path, template: str, **values: Any) -> None:
    write_bytes(path, page(template, **values).encode("utf-8", "replace"))
