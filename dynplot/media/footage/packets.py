"""The stamps of a stream's packets, which ffmpeg lists without decoding them."""

import re
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dynplot.core.arrays import Bools, Floats, Ints
from dynplot.core.runtime.ffmpeg import as_child, executable, file_url

# A playlist would have ffmpeg open whatever it names.
_CONTAINERS = "mov,mp4,matroska,webm,avi,mpegts,mpeg,asf,flv,mxf,ogg,dv,gif,yuv4mpegpipe"
_LEAST_LEAP_S = 1.0
# ffmpeg would mend stamps that run backwards as it lists them. So packets are numbered, and the stamp rides beyond.
_BEYOND, _MARK = 1 << 40, 1 << 20
_NUMBERED = rf"setts=dts=N:pts={_BEYOND}+if(eq(PTS\,NOPTS)\,DTS\,PTS)"
# A sound's packet has only one stamp, so that counts on, and leaps ahead where its own leaps back.
_LEAPS_MARKED = rf"setts=ts=if(N\,PREV_OUTDTS+1+{_MARK}*lt(PTS\,PREV_INPTS-{_LEAST_LEAP_S}/TB)\,0)"
_ROW = re.compile(rb"^0, *\d+, *(-?\d+), *(\d+), *\d+, *\w+(?:, F=0x(\w+))?", re.MULTILINE)
_FAULT = re.compile(rb"partial file|Invalid (data|NAL)|ended prematurely|Error applying")
_KEY, _DISCARDED = 1, 4


class Packets(NamedTuple):
    """In the file's order, and in seconds."""

    stamps: Floats
    lengths: Floats
    is_key: Bools
    is_shown: Bools
    """False for those that an edit has trimmed away."""
    faults: int

    def runs(self) -> list[range]:
        """The packets of each clip. Where files were joined end to end, the stamps start again.

        Frames are stored out of order too, but a key frame is never earlier than those before it.
        """
        leaps, keys = np.flatnonzero(np.diff(self.stamps) < -_LEAST_LEAP_S) + 1, np.flatnonzero(self.is_key)
        leaps = leaps[leaps <= keys.max(initial=-1)]
        return _cut_at(
            leaps[self.stamps[keys[np.searchsorted(keys, leaps)]] < self.stamps[leaps - 1]], len(self.stamps)
        )


def _cut_at(edges: Ints, count: int) -> list[range]:
    return list(map(range, [0, *edges.tolist()], [*edges.tolist(), count]))


def opening(path: Path) -> list[str]:
    """The arguments that open a video, and leave its stamps as they are."""
    return ["-copyts", "-protocol_whitelist", "file", "-format_whitelist", _CONTAINERS, "-i", file_url(path)]


def run(*arguments: str) -> subprocess.CompletedProcess[bytes]:
    command = [executable(), "-hide_banner", "-nostdin", "-nostats", *arguments]
    return subprocess.run(command, capture_output=True, check=False, **as_child())


def _listed(path: Path, stream: str, filters: str) -> tuple[subprocess.CompletedProcess[bytes], Ints]:
    """ffmpeg's answer; and each packet's stamp, length and flags. It reads the whole file, which takes moments."""
    copy = ["-map", stream, "-c", "copy", "-copyinkf", "-bsf", filters, "-avoid_negative_ts", "disabled"]
    answer = run("-v", "error", *opening(path), *copy, "-f", "framecrc", "-")
    rows = [(int(pts), int(length), int(flags or b"1", 16)) for pts, length, flags in _ROW.findall(answer.stdout)]
    return answer, np.array(rows, np.int64).reshape(-1, 3).T


def picture_packets(path: Path, check: str) -> Packets:
    """`check` is a bitstream filter that fails on a damaged packet, or empty."""
    answer, (stamps, lengths, flags) = _listed(path, "0:V:0", ",".join(filter(None, (check, _NUMBERED))))
    base = re.search(rb"#tb 0: (\d+)/(\d+)", answer.stdout)
    tick = int(base[1]) / int(base[2]) if base else 0.0
    faults = len(_FAULT.findall(answer.stderr)) + bool(answer.returncode)
    return Packets((stamps - _BEYOND) * tick, lengths * tick, flags & _KEY > 0, flags & _DISCARDED == 0, faults)


def sound_runs(path: Path, stream: int) -> list[range]:
    """The packets of each clip's sound."""
    _, (marked, _, _) = _listed(path, f"0:{stream}", _LEAPS_MARKED)
    return _cut_at(np.flatnonzero(np.diff(marked) > _MARK / 2) + 1, len(marked))
