"""Suunto's logs: SML, and the app's JSON."""

import io
import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from dynplot.core.errors import InputError
from dynplot.data.readers.cells.decoding import decode
from dynplot.data.readers.cells.stamps import parse_stamps, zone_of
from dynplot.data.readers.format import File, Format, Input
from dynplot.data.signals.stages import Beats, SourceClock
from dynplot.data.signals.timing import from_intervals


def _read(source: Input) -> Beats:
    cells, start = (_from_json if source.file.opening.startswith(b"{") else _from_xml)(source)
    if odd := next((cell for cell in cells if not re.fullmatch(r"\d{1,9}(\.\d*)?", cell)), None):
        raise InputError(f"has {odd!r} among its intervals, which is not a number. Export it again")
    (origin,), kind = parse_stamps([start.strip()], None, [])
    clock = SourceClock(kind, zone_of(start)) if np.isfinite(origin) else SourceClock()
    return replace(from_intervals("suunto", np.array(cells, float), np.nan_to_num(origin)), clock=clock)


def _from_json(source: Input) -> tuple[list[str], str]:
    """The intervals stand under R-R, or in pieces under IBI, at a depth that depends on the app's version."""
    cells: list[str] = []
    starts = []

    def visit(node: dict[str, Any]) -> dict[str, Any]:
        for key, value in node.items():
            if key in ("R-R", "IBI"):
                items = value.get("Data", []) if isinstance(value, dict) else value
                cells.extend(map(str, items) if isinstance(items, list) else str(items).replace(",", " ").split())
            elif key == "DateTime":
                starts.append(str(value))
        return node

    try:
        json.loads(decode(source.file.content, source.options, []), object_hook=visit)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is damaged JSON ({error}). Export it again") from error
    if not cells:
        raise InputError("is a Suunto log with no beat-to-beat intervals (R-R). Record with a chest strap")
    return cells, starts[0] if starts else ""


def _from_xml(source: Input) -> tuple[list[str], str]:
    from defusedxml import ElementTree

    # Older logs have several top-level elements, so every log gets a root of ours.
    body = re.sub(r"<\?xml.*?\?>", "", decode(source.file.content, source.options, []), count=1)
    cells: list[str] = []
    start = ""
    try:
        for _, element in ElementTree.iterparse(io.StringIO(f"<log>{body}</log>")):
            tag = element.tag.rpartition("}")[2].lower()
            if tag in ("r-r", "ibi"):
                cells += " ".join(element.itertext()).replace(",", " ").split()
            elif tag == "datetime" and not start:
                start = element.text or ""
            elif tag == "sample":
                element.clear()
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"is damaged XML ({error}). Export it again") from error
    if not cells:
        raise InputError(
            "is XML with no beat-to-beat intervals (Suunto's <R-R>); GPX and TCX hold only averaged heart rate. "
            "Record with a chest strap, and use the watch's own SML or FIT file"
        )
    return cells, start


def _recognises(file: File) -> bool:
    is_log = file.opening.startswith(b"{") and re.search(rb'"DeviceLog"|suunto/sml', file.opening)
    return bool(is_log) or file.opening.startswith((b"<?xml", b"<sml", b"<header"))


SUUNTO = Format(_read, _recognises, (".sml",), in_json=True)
