"""A film's sound: beats, a camera's own, and voices over them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dynplot.core.runtime.ffmpeg import ffmpeg, file_url
from dynplot.media.footage.take import Clip, Footage
from dynplot.media.footage.voice import opening_voice

_RATE = 48_000
_TONES_HZ = (196.0, 523.0)  # a kept beat, and a rejected one
_TONE_S, _ATTACK_S, _DECAY_S, _LOUDNESS = 0.12, 0.002, 0.025, 0.4
_LOWERING = "sidechaincompress=threshold=0.004:ratio=6:attack=15:release=600:mix=0.8"  # under a voice, to a fifth
_CODECS = {"mp4": ["aac", "-b:a", "128k"], "webm": ["libopus", "-b:a", "96k"], "mov": ["pcm_s16le"]}


class Cut(NamedTuple):
    """A stretch of a clip's own sound."""

    clip: Clip
    start: float
    """From its first frame."""
    length: float
    at: float
    """In the film."""


def cuts_of(footage: Footage, span: tuple[float, float], at: float, begins: float = 0.0) -> Iterator[Cut]:
    """The sound of a span of time that is heard from `at` in the film. The take's first frame lies at `begins`."""
    for since, clip in footage.placed():
        opens = begins + since
        start, end = max(span[0], opens), min(span[1], opens + clip.duration)
        if end > start and clip.sound:
            yield Cut(clip, start - opens, end - start, at + start - span[0])


class Voice(NamedTuple):
    path: Path
    at: float
    """In the film."""


@dataclass(frozen=True)
class Soundtrack:
    beats: np.ndarray = field(default_factory=lambda: np.zeros((0, 2)))
    """A row for each: its time in the film, and 1 if it is rejected."""
    cuts: tuple[Cut, ...] = ()
    voices: tuple[Voice, ...] = ()

    def __bool__(self) -> bool:
        return bool(len(self.beats) or self.cuts or self.voices)

    def then(self, other: "Soundtrack", start: float) -> "Soundtrack":
        cuts = (*self.cuts, *(cut._replace(at=cut.at + start) for cut in other.cuts))
        voices = (*self.voices, *(voice._replace(at=voice.at + start) for voice in other.voices))
        return Soundtrack(np.concatenate([self.beats, other.beats + np.array([start, 0])]), cuts, voices)


def _tones() -> np.ndarray:
    time = np.arange(int(_TONE_S * _RATE)) / _RATE
    envelope = np.minimum(time / _ATTACK_S, 1) * np.exp(-time / _DECAY_S) * (1 - time / _TONE_S)
    phases = 2 * np.pi * np.outer(_TONES_HZ, time)
    return _LOUDNESS * envelope * (np.sin(phases) + 0.35 * np.sin(2 * phases))  # the overtone carries on small speakers


def beat_samples(beats: np.ndarray, length: float) -> Iterator[np.ndarray]:
    """The beats' track as 16-bit samples, a second at a time."""
    tones, order = _tones(), np.argsort(beats[:, 0])
    starts, kinds = np.rint(beats[order, 0] * _RATE).astype(int), beats[order, 1].astype(int)
    size, total = tones.shape[1], round(length * _RATE)
    for first in range(0, total, _RATE):
        samples = np.zeros(_RATE + 2 * size)
        heard = slice(*np.searchsorted(starts, (first - size, first + _RATE)).tolist())
        for start, kind in zip(starts[heard] - first + size, kinds[heard]):
            samples[start : start + size] += tones[kind]
        second = samples[size : size + min(_RATE, total - first)]
        yield (np.clip(second, -1, 1) * 32767).astype("<i2").view(np.uint8)


def _copy_out(cut: Cut, path: Path) -> None:
    """Writes the samples in one format, stamped from the cut's start. A camera's own format may change midway."""
    assert cut.clip.sound is not None
    start = cut.clip.sound.origin + cut.start
    filters = f"asetpts=PTS-({start:.6f})/TB,atrim=start=0:end={cut.length:.6f}"
    samples = ["-af", filters, "-ar", str(_RATE), "-ac", "2", "-c:a", "pcm_s16le", "-f", "nut", file_url(path)]
    with ffmpeg([*cut.clip.sound_from(start), "-map", f"0:{cut.clip.sound.stream}", *samples], strict=False):
        pass


def sound_arguments(sound: Soundtrack, format: str, scratch: Path) -> tuple[list[str], list[str]]:
    """ffmpeg's inputs, from number 1, and its outputs. The first input is a pipe, for the `beat_samples`."""
    inputs = ["-f", "s16le", "-ar", str(_RATE), "-ac", "1", "-i", "pipe:0"]
    graph = ["[1:a]pan=stereo|c0=c0|c1=c0[s1]"]
    for number, cut in enumerate(sound.cuts, 2):
        _copy_out(cut, samples := scratch / f"sound-{number}.nut")
        inputs += ["-i", file_url(samples)]
        by_stamps = "aresample=async=1:min_hard_comp=0.005:first_pts=0"
        graph.append(f"[{number}:a:0]{by_stamps},adelay={round(cut.at * _RATE)}S:all=1[s{number}]")
    below = range(1, len(graph) + 1)
    for number, voice in enumerate(sound.voices, below.stop):
        inputs += opening_voice(voice.path)
        alike = f"asetpts=N/SR/TB,aresample={_RATE},aformat=channel_layouts=stereo"
        graph.append(f"[{number}:a:0]{alike},adelay={round(voice.at * _RATE)}S:all=1[s{number}]")
    if sound.voices:
        graph += [
            f"{_mixed(range(below.stop, len(graph) + 1), 'longest')},apad,asplit[voices][trigger]",
            f"{_mixed(below, 'first')},asplit[below][length];[length]volume=0[silence]",
            f"[below][trigger]{_LOWERING}[lowered];[silence][lowered][voices]amix=3:duration=first:normalize=0[sound]",
        ]
    else:
        graph.append(f"{_mixed(below, 'first')}[sound]")
    return inputs, ["-filter_complex", ";".join(graph), "-map", "[sound]", "-c:a", *_CODECS[format]]


def _mixed(numbers: range, duration: str) -> str:
    return "".join(f"[s{number}]" for number in numbers) + f"amix={len(numbers)}:duration={duration}:normalize=0"
