"""Captions and chapters as text, in which users' words stay words."""

import html
import re
from collections.abc import Sequence
from typing import NamedTuple

from dynplot.drawing.glyphs import printable

_JOINER = "\u2060"  # unseen, and it breaks up what would be markup


class Cue(NamedTuple):
    start: float
    end: float
    text: str


class Chapter(NamedTuple):
    """A tour's stop, or a film's scene."""

    frames: range
    """From setting out to leaving."""
    still: int
    """The first frame in which all has arrived."""
    title: str
    words: str


def stamp(seconds: float) -> str:
    minutes, milliseconds = divmod(round(seconds * 1000), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds / 1000:06.3f}"


def one_line(text: str) -> str:
    return re.sub(r"[ \n\x85\u2028\u2029]+", " ", printable(text)).strip()


def as_vtt(cues: Sequence[Cue]) -> str:
    """WebVTT reads < and & as markup, and a blank line as the cue's end."""
    texts = (html.escape(one_line(cue.text), quote=False) for cue in cues)
    return "WEBVTT\n" + "".join(
        f"\n{stamp(cue.start)} --> {stamp(cue.end)}\n{text}\n" for cue, text in zip(cues, texts)
    )


def as_srt(cues: Sequence[Cue]) -> str:
    """SRT has no escapes, and players look in it for tags, for overrides in braces, and for times."""
    blocks = []
    for number, cue in enumerate(cues, 1):
        times = f"{stamp(cue.start)} --> {stamp(cue.end)}".replace(".", ",")
        text = re.sub(r"<(?=\S)|[{\\]|-(?=>)", lambda found: found[0] + _JOINER, one_line(cue.text))
        blocks.append(f"{number}\n{times}\n{text}\n\n")
    return "".join(blocks)


def as_metadata(chapters: Sequence[Chapter], fps: float) -> str:
    """The chapters, for ffmpeg."""
    lines = [";FFMETADATA1"]
    for chapter in chapters:
        start, end = (round(1000 * frame / fps) for frame in (chapter.frames.start, chapter.frames.stop))
        title = one_line(chapter.title).encode("utf-8", "replace")[:250].decode("utf-8", "ignore")  # as MP4 allows
        title = re.sub(r"[=;#\\]", r"\\\g<0>", title) + " " * title.endswith("\\")  # ffmpeg would join the next line
        lines += ["[CHAPTER]", "TIMEBASE=1/1000", f"START={start}", f"END={end}", f"title={title}"]
    return "\n".join(lines) + "\n"
