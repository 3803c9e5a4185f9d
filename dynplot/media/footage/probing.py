"""What a video file holds, by ffmpeg's own account."""

import re
import subprocess
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from dynplot.core.errors import InputError
from dynplot.core.runtime.ffmpeg import executable, file_url

SUFFIXES = (".mp4", ".mov", ".m4v", ".mkv", ".webm", ".avi", ".mts", ".m2ts", ".ts", ".mpg", ".wmv", ".3gp", ".mxf")
# A playlist would have ffmpeg open whatever it names.
_CONTAINERS = "mov,mp4,matroska,webm,avi,mpegts,mpeg,asf,flv,mxf,ogg,dv,gif,yuv4mpegpipe"
_CHECKS = {"h264": "h264_mp4toannexb", "hevc": "hevc_mp4toannexb"}  # they walk through each packet's parts
_HD_LINES = 720


@dataclass(frozen=True)
class Footage:
    path: Path
    aspect: float
    """Width over height, as it is shown."""
    first: float
    """The first frame's time, from the file's start."""
    duration: float
    has_sound: bool
    is_hdr: bool
    is_interlaced: bool
    matrix: str
    """For its colours."""

    @property
    def input_arguments(self) -> list[str]:
        return _opening(self.path)


def _opening(path: Path) -> list[str]:
    return ["-protocol_whitelist", "file", "-format_whitelist", _CONTAINERS, "-i", file_url(path)]


def _said(*arguments: str) -> subprocess.CompletedProcess[str]:
    command = [executable(), "-hide_banner", "-nostdin", "-nostats", *arguments, "-f", "null", "-"]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)


def damaged(path: Path, how: str) -> InputError:
    return InputError(f"{path}: {how}. Copy it from the camera again, or export it as MP4", options=("video",))


def probe(path: Path) -> Footage:
    if not path.is_file():
        raise InputError(f"{path}: no such video. Check the name and the folder", options=("video",))
    status = path.stat()
    return _probed(path.absolute(), status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=8)
def _probed(path: Path, size: int, changed: int) -> Footage:
    opened = _said(*_opening(path), "-map", "0:V:0", "-frames:v", "1", "-vf", "showinfo").stderr
    stream = re.search(r"^  Stream #0:\d+\S*: Video: (\w+)(?!.*attached pic).*", opened, re.MULTILINE)
    frame = re.search(
        r"^\[Parsed_showinfo.*pts_time:(-?[\d.e-]+) .*sar:(\d+)/(\d+) s:(\d+)x(\d+)", opened, re.MULTILINE
    )
    if not stream or not frame:
        raise damaged(path, "is no video that can be read, or is damaged")
    first, wide, narrow, width, height = float(frame[1]), *map(int, frame.groups()[1:])
    tagged = re.search(r"bt709|bt2020|bt470|smpte170m", stream[0])
    return Footage(
        path,
        aspect=width * (wide / narrow if wide and narrow else 1) / height,
        first=first,
        duration=_end(path, stream[1], stream[0]) - first,
        has_sound=bool(re.search(r"^  Stream #0:\d+\S*: Audio:", opened, re.MULTILINE)),
        is_hdr=bool(re.search("smpte2084|arib-std-b67", stream[0])),
        is_interlaced=bool(re.search(r"(top|bottom) (coded )?first", stream[0])),
        matrix="auto" if tagged else "bt709" if min(width, height) >= _HD_LINES else "bt601",
    )


def _end(path: Path, codec: str, description: str) -> float:
    """Every packet is read, which takes moments and finds a file that is cut short or has holes."""
    check = ["-bsf:v", _CHECKS[codec]] if codec in _CHECKS and re.search("avc1|hvc1|hev1", description) else []
    command = [executable(), "-nostdin", "-v", "error", *_opening(path), "-map", "0:V:0", "-c", "copy", *check]
    read = subprocess.run([*command, "-f", "framecrc", "-"], capture_output=True, check=False)
    base = re.search(rb"#tb 0: (\d+)/(\d+)", read.stdout)
    packets = [line.split(b",") for line in read.stdout.splitlines()[-64:] if line.startswith(b"0,")]
    faults = re.search(rb"partial file|Invalid (data|NAL)|ended prematurely|corrupt|Error applying", read.stderr)
    if read.returncode or faults or not base or not packets:
        raise damaged(path, "is damaged or cut short")
    last = max(int(pts) for _, _, pts, *_ in packets) + min(int(length) for _, _, _, length, *_ in packets)
    return last * int(base[1]) / int(base[2])
