"""What the page sends, checked as it comes in. Any other error is dynplot's own fault."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from starlette.requests import Request

from dynplot.options.cleaning import RowRange
from dynplot.options.extents import Extent
from dynplot.options.settings import SavedEvent
from dynplot.readers import limits

_MOST_JSON = 20_000_000


class BadRequest(Exception):
    """It is not what the explorer's own page sends."""


@contextmanager
def parsing() -> Iterator[None]:
    """Around code that only takes a request apart."""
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


def numbers_of(request: Request, *names: str) -> list[float]:
    with parsing():
        numbers = [float(request.query_params[name]) for name in names]
        for number in numbers:
            int(number)  # it must be finite
        return numbers


@dataclass(frozen=True)
class Change:
    revision: int
    fingerprint: str | None
    options: dict[str, Any]
    events: tuple[SavedEvent, ...]
    edits: tuple[tuple[RowRange, ...], tuple[RowRange, ...]] | None
    """The rows to exclude and to keep."""

    @classmethod
    def of(cls, body: dict[str, Any]) -> "Change":
        with parsing():
            events = tuple((_time(start), end and _time(end), str(label)) for start, end, label in body["events"])
            edits = None if body["exclude"] is None else (_ranges(body["exclude"]), _ranges(body["keep"]))
            return cls(int(body["revision"]), body["fingerprint"], dict(body["options"]), events, edits)


def _time(value: float | str) -> float | str:
    """A settings file may spell it, as in "5min"."""
    return value if isinstance(value, str) else float(value)


def _ranges(pairs: list[list[int]]) -> tuple[RowRange, ...]:
    return tuple(RowRange(Extent(int(first), False), Extent(int(last), False)) for first, last in pairs)
