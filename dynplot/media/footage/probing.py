"""What video files hold. Times come from their packets and their first frame, and never from ffmpeg's banner."""

import re
import shlex
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from dynplot.core.errors import InputError
from dynplot.media.footage.packets import Packets, opening, picture_packets, run, sound_runs
from dynplot.media.footage.take import Clip, Footage, Look, Sound

_RAW = (".h264", ".h265", ".hevc")  # known, so that they are refused as videos
SUFFIXES = (
    ".mp4",
    ".mov",
    ".m4v",
    ".mkv",
    ".webm",
    ".avi",
    ".mts",
    ".m2ts",
    ".ts",
    ".mpg",
    ".wmv",
    ".3gp",
    ".mxf",
    *_RAW,
)
_CHECKS = {"h264": "h264_mp4toannexb", "hevc": "hevc_mp4toannexb"}  # they walk through each packet's parts
_MATRICES = {"bt709": "bt709", "bt2020": "bt2020", "bt2020nc": "bt2020", "bt470bg": "bt601", "smpte170m": "bt601"}
_HDR_CURVES, _HD_LINES = ("smpte2084", "arib-std-b67"), 720
_ALWAYS_BT601 = ("mjpeg", "mpeg4")  # as webcams and OpenCV write them, at any size
_MOST_LOST, _FEW_FRAMES = 0.1, 10


def damaged(path: Path, how: str) -> InputError:
    return InputError(f"{path}: {how}. Copy it from the camera again, or export it as MP4", options=("video",))


def probe(paths: Sequence[Path]) -> Footage:
    """The parts of one take, in order."""
    parts = []
    for path in paths:
        if not path.is_file():
            raise InputError(f"{path}: no such video. Check the name and the folder", options=("video",))
        status = path.stat()
        parts.append(_probed(path.absolute(), status.st_size, status.st_mtime_ns))
    return Footage(sum((part.clips for part in parts), ()), sum((part.faults for part in parts), ()))


@lru_cache(maxsize=64)
def _probed(path: Path, size: int, changed: int) -> Footage:
    shown = run(*opening(path), "-map", "0:V:0", "-frames:v", "1", "-vf", "settb=AVTB,showinfo", "-f", "null", "-")
    said = shown.stderr.decode(errors="replace")
    if "not on whitelist" in said and _is_raw(path):
        raise InputError(
            f"{path}: is a raw stream, which holds no times. Wrap it with the camera's frame rate: "
            f"ffmpeg -r 30 -i {shlex.quote(path.name)} -c copy {shlex.quote(path.stem + '.mp4')}",
            options=("video",),
        )
    stream = re.search(r"^  Stream #0:\d+\S*: Video: (\w+)(?!.*attached pic).*", said, re.MULTILINE)
    frame = re.search(
        r"^\[Parsed_showinfo.* n: +0 pts: *(-?\d+) .*sar:(\d+)/(\d+) s:(\d+)x(\d+) i:(.)", said, re.MULTILINE
    )
    if not stream or not frame:
        raise damaged(path, "is no video that can be read, or is damaged")
    codec = stream[1]
    packets = picture_packets(path, _CHECKS.get(codec, "") if re.search("avc1|hvc1|hev1", stream[0]) else "")
    clips = _clips(path, said, packets, int(frame[1]) / 1e6, _look(said, codec, frame))
    return Footage(clips, _faults(path, said, packets, sum(clip.duration for clip in clips)))


def _is_raw(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(4).startswith((b"\0\0\0\1", b"\0\0\1"))


def _look(said: str, codec: str, frame: re.Match[str]) -> Look:
    wide, narrow, width, height = map(int, frame.groups()[1:5])
    tags = re.search(r"color_space:(\S+) color_primaries:(\S+) color_trc:(\S+)", said)
    space, primaries, curve = tags.groups() if tags else ("", "", "")
    hdr, is_hd = curve if curve in _HDR_CURVES else "", min(width, height) >= _HD_LINES and codec not in _ALWAYS_BT601
    assumed = "bt2020" if hdr else "bt709" if is_hd else "bt601"
    matrix = _MATRICES.get(space) or _MATRICES.get(primaries) or assumed
    return Look(width * (wide / narrow if wide and narrow else 1) / height, frame[6] != "P", matrix, hdr)


def _clips(path: Path, said: str, packets: Packets, first: float, look: Look) -> tuple[Clip, ...]:
    """`first` is the stamp of the first frame that can be decoded."""
    runs, clips, stream = packets.runs(), list[Clip](), _sound_stream(path, said)
    container = re.findall(r"^Input #0, (\w+)", said, re.MULTILINE)[0]
    # AVI stamps frames as they are stored. Decoded, each is late by as many as are stored out of order.
    late = first - packets.stamps[0] if container == "avi" and len(packets.stamps) else 0.0
    stamps = packets.stamps + late
    sounds = sound_runs(path, stream) if runs[1:] and stream is not None else [None]
    for number, own in enumerate(runs):
        keys = own.start + np.flatnonzero(packets.is_key[own])
        shown = own.start + np.flatnonzero(packets.is_shown[own])
        if not (keys.size and shown.size):
            continue
        begins, latest = stamps[keys[0]] if clips else first, shown[np.argmax(stamps[shown])]
        lasts = packets.lengths[latest] or (stamps[latest] - begins) / max(1, len(shown) - 1)
        # MPEG leaves some stamps out, the last among them, but its frames still take their time.
        at_least = np.count_nonzero(stamps[shown] >= begins - 1e-6) * packets.lengths[shown].min()
        has_sound = stream is not None and len(sounds) == len(runs)
        clips.append(
            Clip(
                path,
                look,
                first=float(begins),
                last=float(stamps[latest]),
                end=float(max(stamps[latest] + lasts, begins + at_least)),
                key_stamps=stamps[keys],
                key_packets=keys,
                has_index=container in ("mov", "matroska"),
                packets=own if runs[1:] else None,
                sound=Sound(stream or 0, float(begins - late), sounds[number]) if has_sound else None,
            )
        )
    if not clips:
        raise damaged(path, "is damaged: it has no whole frame")
    return tuple(clips)


def _sound_stream(path: Path, said: str) -> int | None:
    """The default track or, if that cannot be decoded, the first that can."""
    tracks = re.findall(r"^  Stream #0:(\d+)\S*: Audio: (.*)", said, re.MULTILINE)
    for number, _ in sorted(tracks, key=lambda track: "(default)" not in track[1]):
        if not run(*opening(path), "-map", f"0:{number}", "-frames:a", "1", "-f", "null", "-").returncode:
            return int(number)
    return None


def _faults(path: Path, said: str, packets: Packets, readable: float) -> tuple[str, ...]:
    """A few lost frames are warned of. More are refused, since a good copy may still be had."""
    if not packets.faults:
        return ()
    stated = re.search(r"^  Duration: (\d+):(\d+):([\d.]+)", said, re.MULTILINE)
    length = 3600 * int(stated[1]) + 60 * int(stated[2]) + float(stated[3]) if stated else readable
    if readable < (1 - _MOST_LOST) * length or packets.faults > max(_FEW_FRAMES, _MOST_LOST * len(packets.stamps)):
        raise damaged(path, "is damaged or cut short")
    return (f"{path.name} is unfinished or has damaged frames. The {readable:.1f} s that can be read are used",)
