"""A take's frames on an even grid of times, scaled by ffmpeg, and read in order with one seek at each start."""

import os
import re
import subprocess
import tempfile
import weakref
from contextlib import suppress
from fractions import Fraction
from typing import IO

import numpy as np

from dynplot.core.errors import warn
from dynplot.core.runtime.ffmpeg import as_child, executable
from dynplot.core.runtime.pipe import widen
from dynplot.media.footage.probing import damaged
from dynplot.media.footage.take import Clip, Footage

_MOST_SKIPPED = 45  # frames; a seek costs about as much
_MOST_LOST_S = 2.0  # at a clip's end
_TONE_MAP = (  # nearly up to paper white, colours stay as they are
    "zscale=t=linear:npl=203,format=gbrpf32le,zscale=p=bt709,"
    "tonemap=mobius:param=0.85:desat=0,zscale=t=iec61966-2-1,format=gbrp"
)
# Only once a frame has come out: after a seek, the packets before the key frame fail too.
_BAD_FRAME = re.compile(
    rb"Output #0.*?(Error submitting packet|[Dd]ecoding error|Error while decoding|corrupt decoded)", re.DOTALL
)
_MOST_LOG_BYTES = 1_000_000


class Decoder:
    """Frame `n` is the one that shows `start + n * step` seconds after the take's first."""

    def __init__(self, footage: Footage, size: tuple[int, int], start: float, step: float) -> None:
        self._clips, self._duration = list(footage.placed()), footage.duration
        self._size, self._start, self._step = size, start, step
        self._pixels = np.zeros((size[1], size[0], 4), np.uint8)
        self._run: _Run | None = None
        self._held, self._warned = -1, set[Clip]()

    def frame(self, number: int) -> np.ndarray | None:
        """RGBA, good until the next call. None outside the take."""
        moment = self._start + number * self._step
        if not -self._step / 2 <= moment < self._duration + self._step / 2:
            return None
        begins, clip = [each for each in self._clips if each[0] <= max(moment + 1e-4, 0)][-1]
        stamp = clip.first + moment - begins
        if self._run is None or self._run.clip is not clip or not 0 <= number - self._held <= _MOST_SKIPPED:
            self._run, self._held = _Run(clip, self._arguments(clip, min(stamp, clip.last))), number - 1
        while self._held < number:
            # A clip's last frame stays for as long as it lasts.
            if not self._run.read_into(self._pixels) and (stamp < clip.last - _MOST_LOST_S or not self._run.has_begun):
                self._run = None
                raise damaged(clip.path, f"cannot be decoded at about {stamp - clip.first:.0f} s")
            self._held += 1
        if clip not in self._warned and self._run.has_bad_frames():
            self._warned.add(clip)
            warn(f"{clip.path.name} has damaged frames. Where one is lost, the one before it stays")
        return self._pixels

    def _arguments(self, clip: Clip, stamp: float) -> list[str]:
        """Each frame goes where its own stamp says, so a variable rate cannot drift.

        ffmpeg builds the filters anew when the picture changes size. So none of them counts frames: the output does.
        """
        look, (width, height) = clip.look, self._size
        rate = Fraction(1 / self._step).limit_denominator(1_000_000)
        filters = ["yadif"] * look.is_interlaced
        filters += ["settb=AVTB", f"setpts=PTS-({stamp:.6f})/TB", f"fps={rate}:eof_action=pass", "trim=start_pts=0"]
        # A part of another shape is never stretched.
        fitted = f"w='if(lt(dar,{0.98 * width / height}),{height}*dar,{width})'"
        fitted += f":h='if(gt(dar,{1.02 * width / height}),{width}/dar,{height})'"
        if look.hdr:
            tags = f"setparams=colorspace={look.matrix.replace('2020', '2020nc').replace('bt601', 'smpte170m')}"
            tags += ":color_primaries=bt2020" * (look.matrix == "bt2020")
            filters += [tags, f"zscale=w={width + width % 2}:h={height + height % 2}", _TONE_MAP]
        filters += [f"scale={fitted}:flags=bilinear:in_color_matrix={look.matrix}", "format=rgba"]
        filters.append(f"pad={width}:{height}:-1:-1:black@0")
        output = ["-map", "0:V:0", "-vf", ",".join(filters), "-fps_mode", "cfr", "-r", str(rate)]
        return [*clip.picture_from(stamp), *output, "-f", "rawvideo", "pipe:1"]


class _Run:
    """One ffmpeg, which ends when this is dropped."""

    def __init__(self, clip: Clip, arguments: list[str]) -> None:
        self.clip, self.has_begun, self._seen = clip, False, 0
        self._log = tempfile.TemporaryFile("a+b", 0)  # noqa: SIM115
        command = [executable(), "-nostdin", "-hide_banner", "-nostats", *arguments]
        self._process = subprocess.Popen(
            command, 0, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=self._log, **as_child()
        )
        assert self._process.stdout is not None
        widen(self._process.stdout)
        weakref.finalize(self, _stop, self._process, self._log)

    def read_into(self, pixels: np.ndarray) -> bool:
        space = pixels.reshape(-1).data
        while len(space):
            count = self._process.stdout.readinto(space)  # type: ignore[union-attr]
            if not count:
                return False
            space = space[count:]
        self.has_begun = True
        return True

    def has_bad_frames(self) -> bool:
        size = os.fstat(self._log.fileno()).st_size
        if size == self._seen or self._seen > _MOST_LOG_BYTES:
            return False
        self._seen = size
        self._log.seek(0)
        return bool(_BAD_FRAME.search(self._log.read(_MOST_LOG_BYTES)))


def _stop(process: subprocess.Popen[bytes], log: IO[bytes]) -> None:
    with suppress(OSError), log, process:
        process.kill()
