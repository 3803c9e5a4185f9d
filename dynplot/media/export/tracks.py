"""Joins sound, subtitles and chapters to a finished picture, which is not encoded again."""

import mmap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from dynplot.core.runtime.ffmpeg import ffmpeg, file_url
from dynplot.media.export.sound import Soundtrack, beat_samples, sound_arguments
from dynplot.media.export.subtitles import Chapter, Cue, as_metadata, as_srt, as_vtt
from dynplot.media.export.video import container_arguments


class Tracks(NamedTuple):
    sound: Soundtrack
    cues: Sequence[Cue] = ()
    chapters: Sequence[Chapter] = ()


def add_tracks(picture: Path, tracks: Tracks, frames: int, fps: float, format: str, path: Path) -> None:
    """`picture` lies in a scratch folder. Of a video only the samples are taken: its metadata may name a place."""
    inputs, outputs = ["-copyts", "-i", file_url(picture)], ["-map", "0:v", "-c:v", "copy", "-map_metadata", "0"]

    def add_text(name: str, kind: str, text: str) -> str:
        picture.with_name(name).write_text(text, "utf-8", "replace")
        inputs.extend(["-f", kind, "-i", file_url(picture.with_name(name))])
        return str(inputs.count("-i") - 1)

    if tracks.sound:
        sources, mixing = sound_arguments(tracks.sound, format, picture.parent)
        inputs, outputs = inputs + sources, outputs + mixing
    if tracks.cues and format == "webm":
        outputs += ["-map", add_text("words.vtt", "webvtt", as_vtt(tracks.cues)), "-c:s", "copy", "-disposition:s", "0"]
    elif tracks.cues:
        outputs += ["-map", add_text("words.srt", "srt", as_srt(tracks.cues)), "-c:s", "mov_text"]
    chapters = add_text("chapters.txt", "ffmetadata", as_metadata(tracks.chapters, fps)) if tracks.chapters else "-1"
    if format != "webm":  # left to itself, ffmpeg 9 counts so finely that a chapter's length overflows
        outputs += ["-movie_timescale", "1000"]
    with ffmpeg([*inputs, *outputs, "-map_chapters", chapters, *container_arguments(format, path)]) as feed:
        for second in beat_samples(tracks.sound.beats, frames / fps) if tracks.sound else ():
            feed(second)
    if tracks.cues and format != "webm" and path.is_file():
        _switch_off_subtitles(path)


def _boxes(film: mmap.mmap, kind: bytes, within: range) -> Iterator[range]:
    """The contents of an MP4's boxes of one kind."""
    start = within.start
    while start + 8 <= within.stop and (size := int.from_bytes(film[start : start + 4])) >= 8:
        if film[start + 4 : start + 8] == kind:
            yield range(start + 8, start + size)
        start += size


def _switch_off_subtitles(path: Path) -> None:
    """The frames show the captions already, and ffmpeg always marks a lone subtitle track to be shown."""
    with path.open("r+b") as stream, mmap.mmap(stream.fileno(), 0) as film:
        for track in _boxes(film, b"trak", next(_boxes(film, b"moov", range(len(film))))):
            handler = next(_boxes(film, b"hdlr", next(_boxes(film, b"mdia", track)))).start
            if film[handler + 8 : handler + 12] in (b"sbtl", b"text"):
                film[next(_boxes(film, b"tkhd", track)).start + 3] &= ~1  # the flag "enabled"
