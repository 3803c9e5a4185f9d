"""What the page is told of a file that was refused."""

import dataclasses
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from dynplot.apps.explorer.session import Session, chosen_of
from dynplot.apps.explorer.views import in_the_form, plainly
from dynplot.core.arrays import typical
from dynplot.core.errors import DynplotError, muted
from dynplot.core.messages import Choice, Message
from dynplot.core.options.extents import spell_count, spell_duration
from dynplot.data.readers.cells.decoding import opening_text
from dynplot.data.readers.format import File
from dynplot.data.recordings.contents import Contents
from dynplot.data.recordings.sources import Source

_MOST_BYTES, _SKETCHED_VALUES = 20_000_000, 800


def problem(message: Message, hidden: Path, session: Session | None = None) -> dict[str, Any]:
    """The cause; the fields that would settle it; and the readings to choose from, each with a sketch."""
    ready = [choice for choice in message.choices if None not in choice.options.values()]
    asked = [name for choice in message.choices for name, value in choice.options.items() if value is None]
    unready = [each for each in message.choices if each not in ready]
    text = message.text + "".join(f". For {each.meaning}, fill in below" for each in unready)
    unread = session if session and session.unfiltered is None else None
    return {
        "code": message.code,
        "message": plainly(text, hidden),
        "fields": [name for name in dict.fromkeys([*asked, *message.fields]) if name in in_the_form()],
        "choices": [
            {"meaning": each.meaning, "options": dict(each.options), **_sketch(unread, each)}
            for each in message.choices
            if each in ready or each.column
        ],
        "opening": _first_lines(unread) if unread else "",
    }


def _first_lines(session: Session) -> str:
    with suppress(OSError, DynplotError):
        text = opening_text(File(session.paths[0]).head, session.chosen.reading)
        if not re.search("[\x00-\x08\ufffd]", text[:-4]):
            return "\n".join(line[:160] for line in text.splitlines()[:7])
    return ""


def _sketch(session: Session | None, choice: Choice) -> dict[str, Any]:
    """What choosing it gives: beats as their Poincaré plot, and samples as a trace.

    A trace of an ECG's samples would look right under any reading, even one that takes each for an interval.
    """
    lacks_a_value = None in choice.options.values()
    options = {"channels": str(choice.column)} if lacks_a_value else dict(choice.options)
    with suppress(OSError, DynplotError), muted():
        if session and sum(path.stat().st_size for path in session.paths) < _MOST_BYTES:
            settings = dataclasses.replace(session.settings, options=session.settings.options | options)
            contents = Source(session.paths).read(chosen_of(settings))
            name = contents.resolve(str(choice.column)) if lacks_a_value else contents.shown[0]
            values = contents.channels[name].values[:_SKETCHED_VALUES]
            plot = "cloud" if name == "IBI" else "trace"
            return {"plot": plot, "values": values[np.isfinite(values)].tolist(), "caption": _caption(contents, name)}
    return {"plot": "trace", "values": [], "caption": ""}


def _caption(contents: Contents, name: str) -> str:
    rows = f"{spell_count(len(contents))} {contents.origin.row_name}s"
    if name != "IBI":
        return rows
    return f"{rows} in {spell_duration(contents.duration)}, of {typical(contents.channels[name].values):.0f} ms"
