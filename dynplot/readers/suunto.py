"""Suunto SML logs."""

import io
import re

import numpy as np

from dynplot.errors import InputError
from dynplot.readers.format import Format, Source
from dynplot.readers.table.decoding import decode
from dynplot.readers.table.stamps import parse_stamps
from dynplot.signals import Signals
from dynplot.signals.timing import from_intervals


def _read(source: Source) -> Signals:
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
    if odd := next((cell for cell in cells if not re.fullmatch(r"\d{1,9}(\.\d*)?", cell)), None):
        raise InputError(f"has {odd!r} among its intervals, which is not a number. Export it again")
    signals = from_intervals("suunto", np.array(cells, float))
    origin, clock = parse_stamps([start.strip()], None, [])
    if np.isfinite(origin[0]) and signals.time is not None:
        signals.time, signals.clock = signals.time + origin[0], clock
    return signals


SUUNTO = Format(_read, lambda file: file.opening.startswith((b"<?xml", b"<sml", b"<header")), (".sml",))
