"""The player: one HTML file that holds the film and every frame's numbers."""

import base64
import html
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dynplot.core.errors import warn
from dynplot.core.runtime.output import atomic_file, spell_size
from dynplot.media.export.tracks import Tracks
from dynplot.media.pages import page

_FILM_GOES_HERE = "<!--film-->"  # users' text cannot imitate it, since their < is escaped
_PIECE = 3 << 20
_TOO_LARGE_TO_OPEN = 350_000_000


def _packed(columns: Mapping[str, np.ndarray]) -> dict[str, str]:
    """The columns as base64 doubles, which are exact, and shorter than digits."""
    return {name: base64.b64encode(np.asarray(values, "<f8").tobytes()).decode() for name, values in columns.items()}


def write_player(
    path: Path, film: Path, *, frames: int, fps: float, size: tuple[int, int], tracks: Tracks,
    title: str, subtitle: str, settings: Mapping[str, str], descriptors: Sequence[tuple[str, str]] = (),
    windows: Mapping[str, np.ndarray] | None = None, channels: Sequence[dict[str, Any]] = (),
) -> None:  # fmt: skip
    data = {
        "frames": frames,
        "fps": fps,
        "has_sound": bool(tracks.sound),
        "cues": [(start, end, html.escape(text, quote=False)) for start, end, text in tracks.cues],
        "stops": [
            {"first": frames.start, "still": still, "last": frames[-1], "title": title}
            for frames, still, title, _ in tracks.chapters
        ],
        "descriptors": descriptors,
        "windows": _packed(windows or {}),
        "channels": [channel | {"values": _packed(channel["values"])} for channel in channels],
    }
    before, after = page("player.html", title=title, subtitle=subtitle, settings=settings, size=size, data=data).split(
        _FILM_GOES_HERE
    )
    with atomic_file(path) as partial, partial.open("wb") as stream, film.open("rb") as source:
        stream.write(before.encode("utf-8", "replace"))
        while piece := source.read(_PIECE):
            stream.write(base64.b64encode(piece) + b"\n")
        stream.write(after.encode("utf-8", "replace"))
    if film.stat().st_size > _TOO_LARGE_TO_OPEN:
        warn(
            f"the film takes {spell_size(film.stat().st_size)}, more than browsers open from a page: "
            "choose a longer --step"
        )
