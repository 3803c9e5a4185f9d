"""MP4 and WebM: frames streamed to ffmpeg as yuv420p."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from dynplot.drawing.canvas import Canvas
from dynplot.export.ffmpeg import ffmpeg, file_url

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
_MOST_KEYS = 2000  # more would not fit a command line
COARSEST = 13
"""Steps beyond `small`. After these, numbers smear."""
_SMALL_CRF = {"mp4": (26, 1.0), "webm": (42, 1.5)}  # and its rise with each step
_BT709 = ["-color_range", "tv", "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "bt709"]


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

    @property
    def rate(self) -> Fraction:
        return Fraction(self.fps).limit_denominator(1001)

    def input_arguments(self) -> list[str]:
        # The colours are declared on the input too; else ffmpeg would convert to what the output is tagged.
        raw = ["-f", "rawvideo", "-pix_fmt", "yuv420p", "-s", "{}x{}".format(*self.size), "-r", str(self.rate)]
        return ["-probesize", "32", *raw, *_BT709, "-threads", "1"]

    def codec_arguments(self) -> list[str]:
        least, rise = _SMALL_CRF[self.format]
        codec = _CODECS[self.format][self.quality].format(crf=round(least + rise * self.coarser))
        return [*codec.split(), "-g", "240", "-threads", str(self.threads), *_BT709]

    def _container(self, path: Path) -> list[str]:
        index_first = ["-movflags", "+faststart"] if self.format == "mp4" else []
        return [*index_first, "-f", self.format, file_url(path)]

    def write(self, canvases: Iterable[Canvas], path: Path, *, segment: range | None = None) -> None:
        """A segment goes into MP4 whatever its codec, since WebM rounds its times to milliseconds."""
        container = ["-f", "mp4", file_url(path)] if segment else self._container(path)
        keys = [key - segment.start for key in self.key_frames if key in segment] if segment else self.key_frames
        if keys:
            times = ",".join(f"{float(key / self.rate):.6f}" for key in keys[:_MOST_KEYS])
            container = ["-force_key_frames", times, *container]
        with ffmpeg([*self.input_arguments(), "-i", "pipe:0", *self.codec_arguments(), *container]) as feed:
            from dynplot.export.planes import Planes  # while ffmpeg starts

            planes = Planes(*self.size)
            for canvas in canvases:
                feed(planes.update(canvas))

    def join(self, segments: Sequence[Path], path: Path) -> None:
        """Without encoding again. Each frame's time is set from its number, so no rounding builds up."""
        listing = segments[0].with_name("segments.txt")
        listing.write_text("".join(f"file '{segment.name}'\n" for segment in segments), encoding="ascii")
        timing = f"setts=ts=round(N*{self.rate.denominator}/({self.rate.numerator}*TB))"
        copy = ["-c", "copy", "-bsf:v", timing, *_BT709]
        # From within the folder, since concat reads names as URLs, and would cut a path at # or ?.
        with ffmpeg(["-f", "concat", "-i", listing.name, *copy, *self._container(path)], listing.parent):
            pass
