"""MP4, WebM and QuickTime: frames streamed to ffmpeg as yuv420p or, if they are transparent, as RGBA."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import numpy as np

from dynplot.core.runtime.ffmpeg import ffmpeg, file_url
from dynplot.drawing.canvas import Canvas

# A constant quantiser needs no look-ahead, which is a quarter of x264's time on these frames. Key frames are made
# fine (ipratio), since the backdrop lasts. No B-frames, so that segments join with their times intact.
LESSON = "lesson"
_VP9 = "-c:v libvpx-vp9 -row-mt 1 -lag-in-frames 0 -b:v 0 -deadline"
_CODECS = {
    "mp4": {
        "draft": "-c:v libx264 -preset ultrafast -qp 35 -x264-params ipratio=4",
        "standard": "-c:v libx264 -preset ultrafast -qp 28 -x264-params ipratio=3:chroma-qp-offset=-5",
        "high": "-c:v libx264 -preset veryfast -crf 15 -bf 0 -x264-params chroma-qp-offset=-4",
        "small": "-c:v libx264 -preset medium -bf 0 -crf {crf}",
        # Lessons are slow to paint, which leaves the encoder time, and are never cut into segments.
        LESSON: "-c:v libx264 -preset veryfast -qp 28 -x264-params "
        "b-adapt=0:weightp=0:pbratio=1:keyint=1200:chroma-qp-offset=-3",
    },
    "webm": {
        "draft": f"{_VP9} realtime -cpu-used 8 -crf 40",
        "standard": f"{_VP9} realtime -cpu-used 8 -crf 28",
        "high": f"{_VP9} good -cpu-used 4 -crf 18",
        "small": f"{_VP9} good -cpu-used 5 -crf {{crf}}",
    },
}
_CODECS["mov"] = _CODECS["mp4"]
_PRORES = "-c:v prores_ks -profile:v 4444 -vendor apl0 -alpha_bits 8 -qscale:v"
_PRORES_STEPS = {"draft": 12, "standard": 6, "high": 2, "small": 16}
_MOST_KEYS = 2000  # more would not fit a command line
COARSEST = 13
"""Steps beyond `small`. After these, numbers smear."""
_SMALL_CRF = {"mp4": (26, 1.0), "mov": (26, 1.0), "webm": (42, 1.5)}  # and its rise with each step
_BT709 = ["-color_range", "tv", "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "bt709"]


def container_arguments(format: str, path: Path) -> list[str]:
    index_first = [] if format == "webm" else ["-movflags", "+faststart"]
    return [*index_first, "-f", format, file_url(path)]


@dataclass(frozen=True)
class Video:
    format: str
    size: tuple[int, int]
    fps: float
    quality: str = "standard"
    threads: int = 0
    """0 leaves it to the encoder."""
    coarser: int = 0
    key_frames: Sequence[int] = ()
    is_clear: bool = False

    @property
    def rate(self) -> Fraction:
        return Fraction(self.fps).limit_denominator(1001)

    def input_arguments(self) -> list[str]:
        # The colours are declared on the input too; else ffmpeg would convert to what the output is tagged.
        pixels = ["-pix_fmt", "rgba"] if self.is_clear else ["-pix_fmt", "yuv420p", *_BT709]
        raw = ["-f", "rawvideo", *pixels, "-s", "{}x{}".format(*self.size), "-r", str(self.rate)]
        return ["-probesize", "32", *raw, "-threads", "1"]

    def codec_arguments(self) -> list[str]:
        least, rise = _SMALL_CRF[self.format]
        codec = _CODECS[self.format][self.quality].format(crf=round(least + rise * self.coarser))
        if self.is_clear:
            planes = "yuva444p10le" if self.format == "mov" else "yuva420p"
            codec = f"{_PRORES} {_PRORES_STEPS[self.quality]}" if self.format == "mov" else f"{codec} -auto-alt-ref 0"
            codec += f" -vf scale=out_color_matrix=bt709:out_range=tv,format={planes}"
        return [*codec.split(), "-g", "240", "-threads", str(self.threads), *_BT709]

    def write(self, canvases: Iterable[Canvas], path: Path, *, segment: range | None = None) -> None:
        """A segment goes into MP4 whatever its codec, since WebM rounds its times to milliseconds."""
        holder = self.format if self.is_clear else "mp4"  # which has no place for alpha
        container = ["-f", holder, file_url(path)] if segment else container_arguments(self.format, path)
        keys = [key - segment.start for key in self.key_frames if key in segment] if segment else self.key_frames
        if keys:
            times = ",".join(f"{float(key / self.rate):.6f}" for key in keys[:_MOST_KEYS])
            container = ["-force_key_frames", times, *container]
        with ffmpeg([*self.input_arguments(), "-i", "pipe:0", *self.codec_arguments(), *container]) as feed:
            held: deque[np.ndarray] = deque(maxlen=2)  # as the pipe needs
            for frame in self._frames(canvases):
                held.append(frame)
                feed(frame)

    def _frames(self, canvases: Iterable[Canvas]) -> Iterator[np.ndarray]:
        """The compiled code is loaded here, while ffmpeg starts."""
        if self.is_clear:
            from dynplot.media.export.overlay import overlay

            return (overlay(canvas).ravel() for canvas in canvases)
        from dynplot.media.export.planes import Planes

        return map(Planes(*self.size).update, canvases)

    def join(self, segments: Sequence[Path], path: Path) -> None:
        """Joins segments without encoding again. Each frame's time is set from its number, so no rounding builds up."""
        listing = segments[0].with_name("segments.txt")
        listing.write_text("".join(f"file '{segment.name}'\n" for segment in segments), encoding="ascii")
        timing = f"setts=ts=round(N*{self.rate.denominator}/({self.rate.numerator}*TB))"
        copy = ["-c", "copy", "-bsf:v", timing, *_BT709]
        copy += ["-metadata:s:v:0", "alpha_mode=1"] * (self.is_clear and self.format == "webm")
        # From within the folder, since concat reads names as URLs, and would cut a path at # or ?.
        with ffmpeg(
            ["-f", "concat", "-i", listing.name, *copy, *container_arguments(self.format, path)], listing.parent
        ):
            pass
