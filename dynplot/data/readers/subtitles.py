"""Subtitles in SRT or WebVTT. Nothing is skipped in silence: what is ill-formed is refused by its line."""

import html
import re
from itertools import pairwise
from pathlib import Path

from dynplot.core.errors import InputError, note
from dynplot.core.messages import Message
from dynplot.core.options.reading import Reading
from dynplot.data.readers.cells.decoding import decode

Caption = tuple[float, float, str]
_MOST_BYTES = 5_000_000
_STAMP = r"(?:(\d{1,3}):)?([0-5]?\d):([0-5]?\d)(?:[.,](\d{1,6}))?"
_TIMES = re.compile(rf"\s*{_STAMP}\s*-->\s*{_STAMP}(?:\s+\S+:\S+)*\s*")
_MEANT_AS_TIMES = re.compile(r"\s*-?\d+[:.]\d+[:.,]\S*\s*[-–—]*>|.*\d\s*-->|.*-->\s*\d+:")
_SRT_MARKUP = re.compile(r"</?(?:[biu]|font(?: [^<>]*)?)>|\{\\[^{}]*\}", re.IGNORECASE)
_VTT_MARKUP = re.compile(r"</?(?:[biucv]|lang|ruby|rt)(?:[ .][^<>]*)?>|<[\d:.]+>")
_NOT_CUES = ("WEBVTT", "NOTE", "STYLE", "REGION")


def read_subtitles(path: Path) -> list[Caption]:
    """In order. Those that overlap are shown together."""
    try:
        captions = _parsed(re.split(r"\r\n|\r|\n", _text(path)))
    except OSError as error:
        raise InputError(f"{path}: cannot read the captions: {error.strerror}", options=("captions",)) from None
    except InputError as error:
        raise InputError(f"{path}: {error}", options=("captions",)) from None
    if all(earlier[1] <= later[0] for earlier, later in pairwise(captions)):
        return captions
    edges = sorted({edge for start, end, _ in captions for edge in (start, end)})
    shown = [(*span, [text for start, end, text in captions if start <= span[0] < end]) for span in pairwise(edges)]
    return [(start, end, "\n".join(texts)) for start, end, texts in shown if texts]


def _text(path: Path) -> str:
    with path.open("rb") as stream:
        content, said = stream.read(_MOST_BYTES + 1), list[Message]()
    try:
        text = decode(content, Reading(), said) if len(content) <= _MOST_BYTES else None
    except InputError:
        text = None
    if text is None:
        raise InputError("is no file of subtitles. Give one in SRT or WebVTT")
    for message in said:
        note(f"{path}: {message.text.partition(' (')[0]}. If its letters look wrong, save it as UTF-8")
    return text


def _parsed(lines: list[str]) -> list[Caption]:
    is_vtt, captions = lines[0].startswith("WEBVTT"), []
    starts = [number for number, line in enumerate(lines) if _MEANT_AS_TIMES.match(line)]
    if not starts:
        raise InputError("has no line of times, such as 00:00:01,000 --> 00:00:04,000. Give SRT or WebVTT")
    if not is_vtt and any(line.strip() and not line.strip().isdigit() for line in lines[: starts[0]]):
        raise InputError(f"has words before its first times, in line {starts[0] + 1}. Give them times, or delete them")
    for first, following in pairwise([*starts, len(lines)]):
        start, end = _times(lines[first], first + 1)
        words = _words(lines[first + 1 : following], first + 2, is_vtt, is_last=following == len(lines))
        text = html.unescape(_VTT_MARKUP.sub("", words)) if is_vtt else _SRT_MARKUP.sub("", words)
        if text.strip():
            captions.append((start, end, text.replace("\u2060", "")))
    if not captions:
        raise InputError("has times but no words")
    return sorted(captions)


def _times(line: str, number: int) -> tuple[float, float]:
    if not (found := _TIMES.fullmatch(line)):
        raise InputError(f"line {number}, {line[:50]!r}, is not two times. Write them as 00:00:01,000 --> 00:00:04,000")
    start, end = (
        3600 * int(hours or 0) + 60 * int(minutes) + float(f"{seconds}.{fraction or 0}")
        for hours, minutes, seconds, fraction in (found.groups()[:4], found.groups()[4:])
    )
    if end <= start:
        raise InputError(f"in line {number}, the caption ends no later than it starts. Correct its times")
    return start, end


def _words(lines: list[str], number: int, is_vtt: bool, *, is_last: bool) -> str:
    """Of the lines from one caption's times to the next one's, which may end with that one's number or name."""
    lines = [line.strip() for line in lines]
    if not is_last and lines and (lines[-1].isdigit() or (is_vtt and lines[-2:-1] == [""])):
        lines.pop()
    own, *others = "\n".join(lines).split("\n\n")
    for block in (block.strip() for block in others):
        if block and not (is_vtt and block.startswith(_NOT_CUES)):
            line = number + lines.index(block.split("\n")[0])
            raise InputError(f"line {line}, {block[:40]!r}, has no times. Give it some, or delete the blank line above")
    return own.strip()
