"""What a scene puts around its grid: the header, the phases' key, captions, and overviews above strips that zoom."""

from collections.abc import Sequence

import numpy as np

from dynplot.film.panels.base import Panel, bound_recording, in_lane
from dynplot.film.panels.header import NARROW, Logo
from dynplot.film.panels.lead_map import DelayMap
from dynplot.film.panels.overview import HEIGHT, Overview
from dynplot.film.panels.strip import EVENT_ROOM
from dynplot.film.panels.tachogram import Tachogram
from dynplot.film.panels.trend import Trend
from dynplot.film.panels.wave import Wave
from dynplot.film.staging.grid import Box
from dynplot.film.timeline.stops import listed

MARGIN, KEY_HEIGHT = 6.0, 18.0
_STACKED = 30.0  # points: strips that are no further apart share one overview
_TIMED = (Tachogram, Trend, Wave, DelayMap)
_LOGO_HEIGHT, _LOGO_SHARE = 36.0, 0.13  # at most: points; of the header's width
_LOWEST = 70.0  # points that the strips keep


def header_height(width: float, *, clock: bool = True, titled: bool = True, subtitled: bool = True) -> float:
    """In a frame of so many points across."""
    if clock and width - 2 * MARGIN < NARROW:
        return 80.0
    return 48.0 if clock or titled else 30.0 if subtitled else MARGIN


def with_logo(header: Panel, box: Box, logo: np.ndarray | None) -> list[tuple[Panel, Box]]:
    """The logo takes the header's right end."""
    if logo is None:
        return [(header, box)]
    (left, bottom, width, height), aspect = box, logo.shape[1] / logo.shape[0]
    wide = min(aspect * _LOGO_HEIGHT, _LOGO_SHARE * width)
    corner = (left + width - 8 - wide, bottom + height - 24 - wide / aspect / 2)
    return [(Logo(logo), (*corner, wide, wide / aspect)), (header, (left, bottom, width - wide - 8, height))]


def caption_height(width: float) -> float:
    return 72.0 if width - 2 * MARGIN < NARROW else 50.0


def with_overviews(boxes: Sequence[tuple[Panel, Box]], *, has_events: bool) -> list[tuple[Panel, Box]]:
    """Each column of strips makes room above itself for an overview."""
    placed, overviews = dict(enumerate(boxes)), []
    for column in _columns({number: box for number, (panel, box) in placed.items() if isinstance(panel, _TIMED)}):
        first, (left, bottom, width, height) = placed[column[0]]
        top, base = bottom + height, placed[column[-1]][1][1]
        if top - base < _LOWEST + HEIGHT:
            continue
        overhang = EVENT_ROOM * (
            has_events and isinstance(first, Tachogram) and first.event_labels and first.labels is not None
        )
        shrink = 1 - HEIGHT / (top - base)
        for number in column:
            panel, (x, y, wide, high) = placed[number]
            placed[number] = panel, (x, base + (y - base) * shrink, wide, high * shrink)
        overview = Overview(next(iter(listed(getattr(first, "channel", None))), None))
        overviews.append(
            (in_lane(overview, bound_recording(first), None), (left, top - HEIGHT + overhang, width, HEIGHT))
        )
    return [*placed.values(), *overviews]


def _columns(boxes: dict[int, Box]) -> list[list[int]]:
    """The boxes that lie one right below another, each column from its top."""
    columns: list[list[int]] = []
    for number, (left, bottom, width, height) in sorted(
        boxes.items(), key=lambda item: (round(item[1][0]), -item[1][1])
    ):
        above = boxes[columns[-1][-1]] if columns else None
        if above and abs(above[0] - left) + abs(above[2] - width) < 1 and above[1] - (bottom + height) < _STACKED:
            columns[-1].append(number)
        else:
            columns.append([number])
    return columns
