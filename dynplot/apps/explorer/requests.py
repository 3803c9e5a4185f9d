"""What the page sends, checked as it comes in. Any other error is dynplot's own fault."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from starlette.requests import Request

from dynplot.apps.explorer.story import Table, stops_of
from dynplot.core.options.settings import SavedEvent, saved_time
from dynplot.data.readers import limits
from dynplot.film.timeline.gliding import Limits

_MOST_JSON = 20_000_000


class BadRequest(Exception):
    """A request that the explorer's own page would never send."""


@contextmanager
def parsing() -> Iterator[None]:
    """Turns any error in taking a request apart into a `BadRequest`."""
    try:
        yield
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise BadRequest(repr(error)) from error


async def body_of(request: Request) -> dict[str, Any]:
    content = bytearray()
    async for piece in request.stream():
        content += piece
        limits.check(len(content), _MOST_JSON, "bytes of settings", "Make fewer, longer edits")
    with parsing():
        return dict(json.loads(content))


def _finite(value: str | float) -> float:
    if not math.isfinite(number := float(value)):
        raise ValueError(value)
    return number


def numbers_of(request: Request, *names: str) -> list[float]:
    with parsing():
        return [_finite(request.query_params[name]) for name in names]


@dataclass(frozen=True)
class Screen:
    box: tuple[int, int]
    """The pixels that there is room for."""
    shows_film: bool

    @classmethod
    def of(cls, body: dict[str, Any]) -> "Screen":
        with parsing():
            return cls((int(body["box"][0]), int(body["box"][1])), bool(body.get("picture", True)))


@dataclass(frozen=True)
class Change:
    revision: int
    options: dict[str, Any]
    events: tuple[SavedEvent, ...]
    stops: tuple[Table, ...] | None
    """None if they stay."""

    @classmethod
    def of(cls, body: dict[str, Any]) -> "Change":
        with parsing():
            events = tuple(
                (saved_time(start), None if end is None else saved_time(end), str(label))
                for start, end, label in body["events"]
            )
            stops = stops_of(body["stops"]) if "stops" in body else None
            return cls(int(body["revision"]), dict(body["options"]), events, stops)


@dataclass(frozen=True)
class Edit:
    """A verdict on rows, or a beat to remove, to add, or both."""

    layout: str
    """Names the rows that the page had."""
    rows: tuple[tuple[int, int], ...]
    verdict: str
    add: float | None
    remove: float | None

    @classmethod
    def of(cls, body: dict[str, Any]) -> "Edit":
        with parsing():
            rows = tuple((int(first), int(last)) for first, last in body.get("rows", ()))
            add, remove = (None if body.get(name) is None else _finite(body[name]) for name in ("add", "remove"))
            return cls(str(body["layout"]), rows, str(body.get("verdict", "")), add, remove)


@dataclass(frozen=True)
class View:
    """What to make a stop of: a stretch, with any zoom; or else a frame of the film."""

    window: Limits | None
    zoom: Limits | None
    frame: int
    box: tuple[int, int]
    forget: bool
    """Whether it drops the ghost that earlier stops compared."""

    @classmethod
    def of(cls, body: dict[str, Any]) -> "View":
        with parsing():
            spans = (body.get(name) for name in ("window", "zoom"))
            window, zoom = (span and (_finite(span[0]), _finite(span[1])) for span in spans)
            return cls(window, zoom, int(body.get("frame", 0)), Screen.of(body).box, bool(body.get("forget")))
