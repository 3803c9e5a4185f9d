"""MP4 and WebM: frames streamed to ffmpeg as yuv420p."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from dynplot.drawing.canvas import Canvas
from dynplot.export.ffmpeg import ffmpeg, file_url

# A constant quantiser needs no look-ahead, which is a quarter of x264's time on these frames.
# No B-frames, so that segments join with their times intact.
_CODECS = {
    "mp4": {
        "draft": "-c:v libx264 -preset ultrafast -qp 30",
        "standard": "-c:v libx264 -preset ultrafast -qp 25 -x264-params chroma-qp-offset=-3",
        "high": "-c:v libx264 -preset veryfast -crf 15 -bf 0 -x264-params chroma-qp-offset=-4",
    },
    "webm": {
        "draft": "-c:v libvpx-vp9 -deadline realtime -cpu-used 8 -row-mt 1 -lag-in-frames 0 -b:v 0 -crf 40",
        "standard": "-c:v libvpx-vp9 -deadline realtime -cpu-used 8 -row-mt 1 -lag-in-frames 0 -b:v 0 -crf 28",
        "high": "-c:v libvpx-vp9 -deadline good -cpu-used 4 -row-mt 1 -lag-in-frames 0 -b:v 0 -crf 18",
    },
}
_BT709 = ["-color_range", "tv", "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc", "bt709"]


@dataclass(frozen=True)
class Video:
    format: str
    size: tuple[int, int]
    fps: float
    quality: str = "standard"
    threads: int = 0
    """0 leaves it to the encoder."""

    @property
    def rate(self) -> Fraction:
        return Fraction(self.fps).limit_denominator(1001)

    def input_arguments(self) -> list[str]:
        # The colours are declared on the input too; else ffmpeg would convert to what the output is tagged.
        raw = ["-f", "rawvideo", "-pix_fmt", "yuv420p", "-s", "{}x{}".format(*self.size), "-r", str(self.rate)]
        return ["-probesize", "32", *raw, *_BT709, "-threads", "1"]

    def codec_arguments(self) -> list[str]:
        return [*_CODECS[self.format][self.quality].split(), "-g", "240", "-threads", str(self.threads), *_BT709]

    def _container(self, path: Path) -> list[str]:
        index_first = ["-movflags", "+faststart"] if self.format == "mp4" else []
        return [*index_first, "-f", self.format, file_url(path)]

    def write(self, canvases: Iterable[Canvas], path: Path, *, segment: bool = False) -> None:
        """A segment goes into MP4 whatever its codec, since WebM rounds its times to milliseconds."""
        container = ["-f", "mp4", file_url(path)] if segment else self._container(path)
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
        with ffmpeg(["-f", "concat", "-i", file_url(listing), *copy, *self._container(path)]):
            pass
