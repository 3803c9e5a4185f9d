"""A video's frames on an even grid of times, scaled by ffmpeg, and read in order with one seek at each start."""

import subprocess
import weakref
from contextlib import suppress
from fractions import Fraction

import numpy as np

from dynplot.core.runtime.ffmpeg import executable, own_group
from dynplot.core.runtime.pipe import widen
from dynplot.media.footage.probing import Footage, damaged

_MOST_SKIPPED = 45  # frames; a seek costs about as much
_TONE_MAP = (
    "zscale=t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,tonemap=mobius:desat=0,zscale=t=iec61966-2-1,format=gbrp"
)


class Decoder:
    """Frame `n` is the one that shows `start + n * step` seconds after the video's first."""

    def __init__(self, footage: Footage, size: tuple[int, int], start: float, step: float) -> None:
        self._footage, self._size, self._start, self._step = footage, size, start, step
        self._pixels = np.zeros((size[1], size[0], 4), np.uint8)
        self._run: _Run | None = None
        self._held = -1

    def frame(self, number: int) -> np.ndarray | None:
        """RGBA, good until the next call. None outside the video."""
        if not -self._step / 2 <= self._start + number * self._step < self._footage.duration + self._step / 2:
            return None
        if self._run is None or not 0 <= number - self._held <= _MOST_SKIPPED:
            self._run, self._held = _Run(self._arguments(number)), number - 1
        while self._held < number:
            if not self._run.read_into(self._pixels):
                self._run = None
                moment = self._start + number * self._step
                raise damaged(self._footage.path, f"cannot be decoded at about {moment:.0f} s")
            self._held += 1
        return self._pixels

    def _arguments(self, number: int) -> list[str]:
        """Times are taken from the frames' own stamps, so a variable rate cannot drift."""
        footage, (width, height) = self._footage, self._size
        moment = footage.first + self._start + number * self._step
        seek = max(0.0, min(moment, footage.first + footage.duration) - 1)
        rate = Fraction(1 / self._step).limit_denominator(1_000_000)
        filters = ["yadif"] * footage.is_interlaced + ["tpad=stop=-1:stop_mode=clone", "settb=AVTB"]
        filters += [f"setpts=PTS-{moment - seek:.6f}/TB", f"fps={rate}:start_time=0"]
        if footage.is_hdr:
            filters += [f"zscale=w={width + width % 2}:h={height + height % 2}", _TONE_MAP]
        filters.append(f"scale={width}:{height}:flags=bilinear:in_color_matrix={footage.matrix}")
        seeking = ["-noaccurate_seek", "-ss", f"{seek:.6f}"] if seek else []
        output = ["-map", "0:V:0", "-vf", ",".join(filters), "-fps_mode", "passthrough", "-pix_fmt", "rgba"]
        return [*seeking, *footage.input_arguments, *output, "-f", "rawvideo", "pipe:1"]


class _Run:
    """One ffmpeg, which ends when this is dropped."""

    def __init__(self, arguments: list[str]) -> None:
        command = [executable(), "-nostdin", "-v", "quiet", "-xerror", *arguments]
        self._process = subprocess.Popen(command, 0, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, **own_group())
        assert self._process.stdout is not None
        widen(self._process.stdout)
        weakref.finalize(self, _stop, self._process)

    def read_into(self, pixels: np.ndarray) -> bool:
        space = pixels.reshape(-1).data
        while len(space):
            count = self._process.stdout.readinto(space)  # type: ignore[union-attr]
            if not count:
                return False
            space = space[count:]
        return True


def _stop(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), process:
        process.kill()
