"""Fonts, and text as coverage masks put together from cached pieces."""

import logging
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from itertools import product

import numpy as np
from matplotlib import font_manager
from PIL import Image, ImageDraw, ImageFont

from dynplot.core.errors import InputError

CAP_HEIGHT = 0.73
LINE_HEIGHT = 1.3
_PIECES = re.compile(r"\d|\D+")
_MEASURING_SIZE = 100


def printable(text: object) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f\ud800-\udfff]", " ", str(text))


@contextmanager
def quiet_font_search() -> Iterator[None]:
    """matplotlib logs each time that a fallback font has no bold face."""
    log = logging.getLogger("matplotlib.font_manager")
    log.addFilter(about_other_things := lambda record: not str(record.msg).startswith("findfont"))
    try:
        yield
    finally:
        log.removeFilter(about_other_things)


@cache
def font_path(family: str, bold: bool) -> str:
    wanted = font_manager.FontProperties(family=[family], weight="bold" if bold else "normal")
    try:
        with quiet_font_search():
            return font_manager.findfont(wanted, fallback_to_default=False)
    except ValueError:
        raise InputError(f"the font {family!r} is not installed: choose another, such as 'DejaVu Sans'") from None


def _has(path: str, character: str) -> bool:
    try:
        return bool(font_manager.get_font(path).get_char_index(ord(character)))
    except (OSError, RuntimeError):
        return False


@cache
def family_for(character: str, family: str) -> str | None:
    """The family itself if it has the character, else an installed one that does, else None."""
    needs_no_glyph = unicodedata.category(character) in ("Cf", "Mn")
    if character.isascii() or needs_no_glyph or _has(font_path(family, False), character):
        return family
    fonts = [font for font in font_manager.fontManager.ttflist if font.style == "normal"]
    fonts.sort(key=lambda font: (font.name != "DejaVu Sans", "Sans" not in font.name, font.name))
    usable = (font for font in fonts if not re.search("Last ?Resort|Emoji|STIXNon", font.name))
    return next((font.name for font in usable if _has(font.fname, character)), None)


def families_for(text: str, family: str) -> list[str]:
    found = [] if text.isascii() else [family_for(character, family) for character in text]
    return list(dict.fromkeys([family, *filter(None, found)]))


@lru_cache(maxsize=256)
def _font(family: str, bold: bool, pixels: float, layout: ImageFont.Layout | None = None) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(str(font_path(family, bold)), pixels, layout_engine=layout)


def _runs(text: str, family: str) -> list[tuple[str, str]]:
    """Stretches of the text that one family can draw."""
    if text.isascii():
        return [(text, family)]
    runs: list[tuple[str, str]] = []
    for character in text:
        own = family_for(character, family) or family
        runs.append((runs.pop()[0] + character, own) if runs and runs[-1][1] == own else (character, own))
    return runs


@lru_cache(maxsize=4096)
def text_width(text: str, family: str, bold: bool, pixels: float) -> float:
    """The widest line's width in pixels. Small type is fitted to whole pixels, which can make it wider."""
    widths = []
    for line, size in product(printable(text).split("\n"), (_MEASURING_SIZE, max(1, round(pixels)))):
        runs = (_font(own, bold, size, ImageFont.Layout.BASIC).getlength(run) for run, own in _runs(line, family))
        widths.append(sum(runs) * pixels / size)
    return max(widths)


def baselines(lines: int, valign: str) -> list[float]:
    """How far below the anchor each line's baseline lies, in units of the type size."""
    drops = {"baseline": 0.0, "top": CAP_HEIGHT, "center": (CAP_HEIGHT - (lines - 1) * LINE_HEIGHT) / 2}
    if valign not in drops:
        raise InputError(f"valign must be baseline, center or top, not {valign!r}")
    return [drops[valign] + line * LINE_HEIGHT for line in range(lines)]


class Typeface:
    """One font at one size. Each digit is a piece of its own, so a changing number costs no font work."""

    def __init__(self, family: str, bold: bool, pixels: float) -> None:
        self._style, self._family = (bold, max(pixels, 1.0)), family
        self.ascent = int(pixels * 1.1) + 1
        self._height = self.ascent + int(pixels * 0.35) + 1
        self._digit = max(round(_font(family, *self._style).getlength(digit)) for digit in "0123456789")
        self._piece = lru_cache(maxsize=256)(self._draw)

    def _draw(self, piece: str) -> np.ndarray:
        masks = []
        for run, family in _runs(printable(piece), self._family):
            font = _font(family, *self._style)
            left, _, right, _ = font.getbbox(run, anchor="ls")
            width = self._digit if run.isdigit() and run.isascii() else max(round(font.getlength(run)), int(right) - 1)
            indent = max(0, -int(left) - 1)
            image = Image.new("L", (max(1, width + indent), self._height))
            ImageDraw.Draw(image).text((indent, self.ascent), run, 255, font, anchor="ls")
            masks.append(np.asarray(image))
        return np.concatenate(masks, axis=1)

    def mask(self, line: str) -> np.ndarray:
        return np.concatenate([*map(self._piece, _PIECES.findall(line or " "))], axis=1)
