"""The way from one stretch of an axis to another."""

import math
from typing import NamedTuple

import numpy as np

from dynplot.core.arrays import Floats

Limits = tuple[float, float]
_RHO = 1.4  # how readily a far jump zooms out; what van Wijk and Nuij's viewers liked


class Glide(NamedTuple):
    limits: Floats
    """A low and a high end for each share of the way."""
    panned: Floats
    """How much of the way between the centres is done."""
    octaves: float
    """The way's length, as the doublings of a plain zoom that would be as long."""


def holds(outer: Limits, inner: Limits) -> bool:
    slack = 1e-6 * (outer[1] - outer[0])
    return outer[0] - slack <= inner[0] and inner[1] <= outer[1] + slack


def glide(first: Limits, second: Limits, shares: Floats) -> Glide:
    """Zooms evenly in the logarithm of the span, and out and in again for a far jump (van Wijk and Nuij 2003)."""
    (middle, width), (to_middle, to_width) = ((sum(ends) / 2, ends[1] - ends[0]) for ends in (first, second))
    if holds(first, second) or holds(second, first):  # then one point stands still
        length = abs(math.log(to_width / width))
        widths = width * (to_width / width) ** shares
        panned = (widths - width) / (to_width - width) if length > 1e-9 else shares
    else:
        far = _RHO**2 * abs(to_middle - middle)
        start = -math.asinh((to_width**2 - width**2 + far**2) / (2 * width * far))
        end = -math.asinh((to_width**2 - width**2 - far**2) / (2 * to_width * far))
        length, along = end - start, start + shares * (end - start)
        widths = width * math.cosh(start) / np.cosh(along)
        panned = width / far * np.sinh(along - start) / np.cosh(along)
    middles = middle + panned * (to_middle - middle)
    limits = np.column_stack([middles - widths / 2, middles + widths / 2])
    limits[shares <= 0], limits[shares >= 1] = first, second  # to the digit, so that at rest nothing stirs
    return Glide(limits, np.where(shares >= 1, 1.0, panned), length / math.log(2))


def kept_within(limits: Floats, whole: Limits) -> Floats:
    """Shifts each pair of limits into `whole`, and cuts those that are wider."""
    shift = np.maximum(whole[0] - limits[..., :1], 0) - np.maximum(limits[..., 1:] - whole[1], 0)
    return np.clip(limits + shift, *whole)
